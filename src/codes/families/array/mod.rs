//! Erasure array codes, which rebuild failed columns whose positions are known.

mod census;
mod circuit;
mod code;
mod cyclic;
mod datasheet;
mod index_array;
mod model;
mod monomials;
mod parameters;
mod slopes;
mod tables;
mod trials;
mod update;

pub use census::Census;
pub use code::ArrayCode;
pub use parameters::rc;

use crate::codes::Family;
use parameters::{CyclicMds, Evenodd, Rc};

pub const FAMILIES: &[Family] =
    &[Family::of::<Rc>(), Family::of::<Evenodd>(), Family::of::<CyclicMds>()];

#[cfg(test)]
mod tests;
