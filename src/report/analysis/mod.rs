//! What a code does beyond its guarantee, and the reliability models.

pub mod errors;
mod markov;
pub mod mttdl;
pub mod programming;
