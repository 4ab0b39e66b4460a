//! The code families. Nothing outside this module knows one from another.

pub mod candidates;
pub mod claims;
mod code;
mod errors;
mod family;
mod generator;
mod memory;
mod modules;
mod promises;

pub mod families;
mod shared;

pub use code::{
    Code, Datasheet, Decoded, DecoderNets, ErrorUnit, Guarantee, Levels, Shape, Status,
};
pub use errors::{ErrorClass, Expect, Trial};
pub use families::families;
pub use family::{Family, Parameters};
pub use generator::{Generator, data_bit_at_each_position};
pub use memory::{AddressFold, Codec, Inverted, MemoryOptions};
pub use modules::{decoder_module, encoder_module};
pub use promises::Promises;
