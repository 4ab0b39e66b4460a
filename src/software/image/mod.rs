//! Memory images, encoded and decoded in constant memory.
//!
//! Words travel in blocks, from a [`Source`](crate::input::image::Source) through an [`Encoder`] or
//! a [`Decoder`] to a [`Sink`].

mod addresses;
mod affine;
mod decoder;
mod encoder;
mod fill;
mod formats;
mod records;
mod sink;
mod summary;

pub use addresses::Addresses;
pub use decoder::Decoder;
pub use encoder::Encoder;
pub use fill::Filler;
pub use formats::OutputFormat;
pub use sink::Sink;
pub use summary::Summary;

use crate::input::image::Block;

fn xor_into(sum: &mut [u8], addend: &[u8]) {
    sum.iter_mut().zip(addend).for_each(|(sum, byte)| *sum ^= byte);
}

#[cfg(test)]
mod tests;
