//! The mathematics that code families share.

mod bits;
mod matrix;

pub use bits::Bits;
pub use matrix::BitMatrix;
