//! The code families. Nothing outside this module knows one from another.

pub mod candidates;
pub mod claims;
mod code;
mod errors;
mod family;

mod memory;
mod units;

mod algebraic;
mod alm;
pub mod array;
mod bch;
mod classic;
mod dpe;
pub mod gtb;
mod hsiao;
mod integer;
mod olsc;
pub mod rs;
mod secded;

pub use code::{Code, Datasheet, Decoded, DecoderNets, Guarantee, Levels, Shape, Status};
pub use errors::{ErrorClass, Expect, Trial, counted};
pub use family::{Family, Parameters};

pub use memory::{AddressFold, Codec, Inverted, MemoryOptions};
pub use units::{decoder_unit, encoder_unit};

/// The registry, in the order of `list` and `--help`.
pub fn families() -> impl Iterator<Item = &'static Family> {
    const REGISTRY: &[&[Family]] = &[
        hsiao::FAMILIES,
        classic::FAMILIES,
        bch::FAMILIES,
        rs::FAMILIES,
        gtb::FAMILIES,
        olsc::FAMILIES,
        array::FAMILIES,
        alm::FAMILIES,
        dpe::FAMILIES,
    ];
    REGISTRY.iter().copied().flatten()
}
