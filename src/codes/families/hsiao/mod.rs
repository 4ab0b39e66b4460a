//! Hsiao's odd-weight-column SEC-DED codes.

mod recursive;
mod tuned;

use anyhow::Result;
use clap::{Args, ValueEnum};
use serde::{Deserialize, Serialize};

use crate::codes::shared::secded::{Flags, SingleErrorCode};
use crate::codes::{Code, Family, Need, Offer, Parameters};
use crate::math::{BitMatrix, Bits};
use crate::support::error::require_range;

pub const FAMILIES: &[Family] = &[Family::of::<Hsiao>()];

const MAX_DATA_BITS: usize = 8192;

const TUNED_NOTE: &str = "for a new design, try --construction tuned-v1: its strict decoder is \
    smaller and faster at most widths. Its codewords differ.";

#[derive(Args, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct Hsiao {
    /// Data bits in a word, 1 to 8192
    #[arg(long, value_name = "K")]
    pub data_bits: usize,

    /// The rule for the check matrix; it decides the codewords
    #[arg(long, value_enum, default_value_t)]
    pub construction: Construction,

    /// What the decoder's flags promise beyond two errors
    #[arg(long, value_enum, default_value_t)]
    pub flags: Flags,
}

#[derive(ValueEnum, Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Construction {
    /// Hsiao's own conditions: fewest ones, evenly spread over the rows
    #[default]
    Recursive,
    /// The same conditions, with the columns chosen for a smaller and faster strict decoder
    TunedV1,
}

impl Parameters for Hsiao {
    const FAMILY: &str = "hsiao";
    const ABOUT: &str = "Hsiao SEC-DED code";
    const GUARANTEE: &str = "corrects 1 bit error, detects 2";
    const EXAMPLE: &str = "--data-bits 64";
    const TINY_DESIGNS: &[&str] =
        &["--data-bits 8 --corrected-code", "--data-bits 3 --interleave 2 --address-bits 2"];
    const TEST_RANGES: &str =
        "--data-bits 0..40, ?--construction recursive|tuned-v1, ?--flags strict|fast";

    fn candidates(need: &Need) -> Offer {
        need.check_single_error()?;
        let variants = [
            ("", ""),
            (" fast", "--flags fast"),
            (" tuned-v1", "--construction tuned-v1"),
            (" tuned-v1 fast", "--construction tuned-v1 --flags fast"),
        ];
        Ok(need.binary(Self::FAMILY, &variants))
    }

    fn build(&self) -> Result<Box<dyn Code>> {
        require_range("--data-bits", self.data_bits, 1..=MAX_DATA_BITS)?;
        let matrix = check_matrix(self.data_bits, self.construction);
        let (n, k) = (matrix.column_count(), self.data_bits);
        let (name, title) = (format!("hsiao_{n}_{k}"), format!("({n},{k}) Hsiao SEC-DED code"));
        let mut code = SingleErrorCode::new(name, title, matrix, self.flags)?;
        if self.construction == Construction::Recursive {
            code.notes.push(TUNED_NOTE.into());
        }
        Ok(Box::new(code))
    }
}

/// The least r with 2^(r-1) odd-weight columns for the data and the check bits together.
fn check_bits(data_bits: usize) -> usize {
    (3..).find(|&rows| data_bits + rows <= 1 << (rows - 1)).expect("the search is unbounded")
}

/// The data's columns, then the identity.
fn check_matrix(data_bits: usize, construction: Construction) -> BitMatrix {
    let rows = check_bits(data_bits);
    let data_columns = match construction {
        Construction::Recursive => recursive::data_columns(data_bits, rows),
        Construction::TunedV1 => tuned::data_columns(data_bits, rows),
    };
    let columns = data_columns.into_iter().chain((0..rows).map(|row| 1 << row));
    BitMatrix::from_columns(rows, columns.map(|column| Bits::from_u64(rows, column)).collect())
}

#[cfg(test)]
mod tests;
