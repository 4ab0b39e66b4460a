//! Orthogonal Latin square codes (Hsiao, Bossen and Chien), decoded by one-step majority.

mod circuit;
mod model;

use anyhow::Result;
use clap::Args;
use serde::{Deserialize, Serialize};

use crate::codes::claims::{FailedData, FlipRule};
use crate::codes::families::gtb::{BaseCode, Checks};
use crate::codes::shared::binary;
use crate::codes::{
    Code, Datasheet, Decoded, DecoderNets, Family, Guarantee, Need, Offer, Parameters, Shape,
};
use crate::hardware::netlist::{Builder, Net};
use crate::math::{BitMatrix, Bits};
use crate::support::error::require_range;

pub const FAMILIES: &[Family] = &[Family::of::<Olsc>()];

const MAX_DATA_BITS: usize = 8192;
const MAX_ERRORS: usize = 10;

#[derive(Args, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct Olsc {
    /// Data bits in a word, 1 to 8192
    #[arg(long, value_name = "K")]
    pub data_bits: usize,

    /// Bit errors to correct, 1 to 10
    #[arg(long, value_name = "T")]
    pub correct: usize,
}

impl Parameters for Olsc {
    const FAMILY: &str = "olsc";
    const ABOUT: &str = "orthogonal Latin square code";
    const GUARANTEE: &str = "corrects T bit errors, by majority";
    const EXAMPLE: &str = "--data-bits 16 --correct 2";
    const TINY_DESIGNS: &[&str] = &["--data-bits 4 --correct 2"];
    const TEST_RANGES: &str = "--data-bits 0..30, --correct 0..4";

    fn candidates(need: &Need) -> Offer {
        Ok(need.binary(Self::FAMILY, &[("", &format!("--correct {}", need.detects))]))
    }

    fn build(&self) -> Result<Box<dyn Code>> {
        require_range("--data-bits", self.data_bits, 1..=MAX_DATA_BITS)?;
        require_range("--correct", self.correct, 1..=MAX_ERRORS)?;
        Ok(Box::new(LatinSquareCode::new(self.data_bits, self.correct)))
    }
}

struct LatinSquareCode {
    /// The side of the squares.
    order: usize,
    errors: usize,
    /// The data bits of each check. A bit is in 2t checks, and two bits share at most one.
    checks: Checks,
    /// `checks`, then the identity.
    matrix: BitMatrix,
}

impl LatinSquareCode {
    /// The rows and columns of a square and 2t - 2 orthogonal Latin squares are the digits of a
    /// Reed-Solomon code of dimension 2.
    fn new(data_bits: usize, errors: usize) -> Self {
        let base = BaseCode::least(2, 2 * errors, |base| base.word_count() >= data_bits);
        let checks = Checks::from_columns(base.columns(data_bits));
        let length = data_bits + checks.rows.len();
        let row = |(index, bits): (usize, &Vec<usize>)| {
            Bits::from_ones(length, bits.iter().copied().chain([data_bits + index]))
        };
        let matrix =
            BitMatrix::from_rows(length, checks.rows.iter().enumerate().map(row).collect());
        Self { order: base.order, errors, checks, matrix }
    }

    fn data_bits(&self) -> usize {
        self.checks.columns.len()
    }
}

impl Code for LatinSquareCode {
    fn shape(&self) -> Shape {
        Shape::new(self.data_bits(), self.matrix.column_count(), 1)
    }

    /// One data bit and its 2t check bits are a codeword, so no further error is always detected.
    fn guarantee(&self) -> Guarantee {
        binary::strict_guarantee(self.errors, self.errors)
    }

    fn is_bounded_distance(&self) -> bool {
        true
    }

    fn datasheet(&self) -> Datasheet {
        let (n, k, q) = (self.matrix.column_count(), self.data_bits(), self.order);
        Datasheet {
            name: format!("olsc_{n}_{k}"),
            title: format!("({n},{k}) orthogonal Latin square code"),
            layout: vec![
                binary::layout(n, k),
                format!(
                    "The data fills a square of side {q}, row by row. The checks lie in {} blocks: \
                     the rows, the columns, and the entries of each Latin square.",
                    2 * self.errors
                ),
            ],
            syndrome: "0 for a codeword; bit i is 1 if check i fails".into(),
            data_on_failure: FailedData::flipped(
                "the outcome of each bit's vote, which may be wrong",
                FlipRule::MostChecksFail,
            ),
            notes: Vec::new(),
        }
    }

    fn check_matrix(&self) -> Option<&BitMatrix> {
        Some(&self.matrix)
    }

    fn encode(&self, data: &Bits) -> Bits {
        model::encode(self, data)
    }

    fn decode(&self, word: &Bits, _erased: &Bits) -> Decoded {
        model::decode(self, word)
    }

    fn build_encoder(&self, b: &Builder, data: Net) -> Result<Net> {
        circuit::encoder(self, b, data)
    }

    fn build_decoder(&self, b: &Builder, word: Net, _erased: Option<Net>) -> Result<DecoderNets> {
        circuit::decoder(self, b, word)
    }
}

#[cfg(test)]
mod tests;
