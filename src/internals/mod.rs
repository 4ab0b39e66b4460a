//! What benches/ and fuzz/ need from inside the crate. It is no part of the library's interface.

pub mod list_decoding;
pub mod readers;
mod shape;
mod simulation;

pub use shape::code_bits;
pub use simulation::decoder_simulation;
