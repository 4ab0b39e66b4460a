//! Parity, Hamming and SEC-DAEC codes, and the code of a user's own check matrix.

mod hamming;
mod symbol;
mod systematic;

pub use hamming::Hamming;

use super::Family;

pub const FAMILIES: &[Family] = &[Family::of::<Hamming>()];

const MAX_DATA_BITS: usize = 8192;
