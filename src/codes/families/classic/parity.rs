//! One bit of even parity.

use anyhow::Result;
use clap::Args;
use serde::{Deserialize, Serialize};

use super::MAX_DATA_BITS;
use super::bounded::BoundedDistance;
use super::systematic::Systematic;
use crate::codes::{Code, Need, Offer, Parameters};
use crate::math::{BitMatrix, Bits};
use crate::support::error::require_range;

#[derive(Args, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct Parity {
    /// Data bits in a word, 1 to 8192
    #[arg(long, value_name = "K")]
    pub data_bits: usize,
}

impl Parameters for Parity {
    const FAMILY: &str = "parity";
    const ABOUT: &str = "even parity";
    const GUARANTEE: &str = "detects any odd number of bit errors";
    const EXAMPLE: &str = "--data-bits 8";
    const TINY_DESIGNS: &[&str] = &["--data-bits 14"];
    const TEST_RANGES: &str = "--data-bits 0..70";

    fn candidates(need: &Need) -> Offer {
        match need.corrects {
            0 => Ok(need.binary(Self::FAMILY, &[("", "")])),
            _ => Err("corrects nothing"),
        }
    }

    fn build(&self) -> Result<Box<dyn Code>> {
        require_range("--data-bits", self.data_bits, 1..=MAX_DATA_BITS)?;
        let length = self.data_bits + 1;
        let code = Systematic::new(BitMatrix::from_rows(length, vec![Bits::all_ones(length)]));
        Ok(Box::new(BoundedDistance::new(code, Self::FAMILY, 2, 0)))
    }
}
