//! What benches/ and fuzz/ need from inside the crate. It is no part of the library's interface.

pub mod list_decoding;
pub mod readers;
mod simulation;

pub use simulation::decoder_simulation;
