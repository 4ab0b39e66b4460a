//! What tests/, benches/ and fuzz/ need from inside the crate. It is no part of the
//! library's interface.

pub mod list_decoding;
pub mod readers;
mod shape;
mod simulation;

pub use shape::code_bits;
pub use simulation::decoder_simulation;

/// Each family's name, and the values from which tests draw its options.
pub fn family_ranges() -> impl Iterator<Item = (&'static str, &'static str)> {
    crate::codes::families().map(|family| (family.name, family.test_ranges))
}
