//! Group-testing based (GTB) codes over symbols of any width, with XORs and no field arithmetic.
//!
//! Algorithms, definitions and sections are those of Bu, Karpovsky and Kinsy, "Design of reliable
//! storage and compute systems with lightweight group testing based non-binary error correction
//! codes". docs/gtb.md says where these codes differ from it.

mod base;
mod candidates;
mod checks;
mod circuit;
mod classes;
mod code;

mod distance;
mod estimate;
mod layout;
mod locator;
mod model;
mod plan;

use anyhow::Result;
use clap::{Args, ValueEnum};
use serde::{Deserialize, Serialize};

pub(in crate::codes) use base::BaseCode;
pub(in crate::codes) use checks::Checks;
pub(in crate::codes) use circuit::no_single_error_in_grid;
pub use plan::{Diagnosis, TestPlan};

use crate::codes::{Code, Family, Need, Offer, Parameters};
use crate::hardware::netlist::ModuleCost;
use crate::support::error::{refusal, require_range};
use crate::support::table::Table;
use crate::support::text::counted;
use code::GtbCode;
use layout::{base_for, hamming_rows, most_check_symbols};
use locator::{certain_extra_blocks, least_blocks};

pub const FAMILIES: &[Family] = &[Family::of::<Gtb>()];

const MAX_DATA_SYMBOLS: usize = 4096;
const MAX_SYMBOL_BITS: usize = 128;
const MAX_ERRORS: usize = 10;
const MAX_DIMENSION: usize = 6;
const MAX_CODE_BITS: usize = 1 << 15;
/// Of the textbook encoder and decoder together, roughly.
const MAX_GATES: usize = 4_000_000;
/// Narrower symbols save gates, but none of the work on the matrix.
const LEAST_COUNTED_BITS: usize = 8;

#[derive(Args, Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct Gtb {
    /// Data symbols in a word, 1 to 4096
    #[arg(long, value_name = "K")]
    pub data_symbols: usize,

    /// Bits in a symbol, 1 to 128
    #[arg(long, value_name = "B", default_value_t = 8)]
    pub symbol_bits: usize,

    /// Symbol errors to correct, 1 to 10
    #[arg(long, value_name = "M")]
    pub correct: usize,

    /// Blocks of checks beyond the least; with fewer than the default, correction is only
    /// probable [default: as many as make it certain]
    #[arg(long, value_name = "N")]
    pub extra_blocks: Option<usize>,

    /// The rule for the check matrix; it decides the codewords
    #[arg(long, value_enum, default_value_t)]
    pub construction: Construction,

    /// Dimension of the Reed-Solomon base code, 2 to 6; a higher one can save check symbols in
    /// long words, for more gates
    #[arg(long, value_name = "D", default_value_t = 2)]
    pub base_dimension: usize,

    /// Add the port erased_i, for symbols known to be bad
    #[arg(long)]
    pub erasures: bool,
}

#[derive(ValueEnum, Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Construction {
    /// A superimposed code from a Reed-Solomon code; also flags one more error than it corrects
    #[default]
    Rs,
    /// A binary Hamming matrix: the fewest check symbols, for --correct 1 only
    Hamming,
}

impl Parameters for Gtb {
    const FAMILY: &str = "gtb";
    const ABOUT: &str = "group-testing byte code";
    const GUARANTEE: &str = "corrects M symbol errors, with XORs only";
    const EXAMPLE: &str = "--data-symbols 8 --symbol-bits 4 --correct 2";
    const TINY_DESIGNS: &[&str] =
        &["--data-symbols 4 --symbol-bits 2 --correct 1 --construction hamming"];
    const TEST_RANGES: &str = "\
        --data-symbols 0..12, --symbol-bits 0..5, --correct 1..3, ?--extra-blocks 0..2, \
        ?--construction rs|hamming, ?--base-dimension 1..3, ?--erasures";

    fn candidates(need: &Need) -> Offer {
        Ok(candidates::offer(need))
    }

    fn report_tables(code: &dyn Code, modules: &[ModuleCost]) -> Vec<Table> {
        let decoder = modules.iter().find(|module| module.module.ends_with("_dec"));
        let table = code.downcast().zip(decoder).map(|(code, cost)| estimate::table(code, cost));
        table.into_iter().collect()
    }

    fn build(&self) -> Result<Box<dyn Code>> {
        Ok(Box::new(self.code()?))
    }
}

impl Gtb {
    fn code(&self) -> Result<GtbCode> {
        require_range("--data-symbols", self.data_symbols, 1..=MAX_DATA_SYMBOLS)?;
        require_range("--symbol-bits", self.symbol_bits, 1..=MAX_SYMBOL_BITS)?;
        require_range("--correct", self.correct, 1..=MAX_ERRORS)?;
        require_range("--base-dimension", self.base_dimension, 2..=MAX_DIMENSION)?;
        match self.construction {
            Construction::Rs => self.check_extra_blocks()?,
            Construction::Hamming => self.check_hamming()?,
        }
        self.check_size()?;
        Ok(GtbCode::new(self))
    }

    /// `None` for the Hamming construction.
    fn base(&self) -> Option<BaseCode> {
        let (errors, dimension) = (self.correct, self.base_dimension);
        let extra = self.extra_blocks.unwrap_or(certain_extra_blocks(errors, dimension));
        let blocks = least_blocks(errors, dimension) + extra;
        (self.construction == Construction::Rs)
            .then(|| base_for(self.data_symbols, dimension, blocks))
    }

    fn check_extra_blocks(&self) -> Result<()> {
        let most = (self.correct - 1) * (self.base_dimension - 1);
        match self.extra_blocks {
            Some(extra) if extra > most => Err(refusal(
                format!(
                    "--extra-blocks {extra} is too many: {} can mask at most {} of a symbol",
                    counted(self.correct, "error"),
                    counted(most, "check"),
                ),
                format!("use --extra-blocks {most}, which makes correction certain"),
            )),
            _ => Ok(()),
        }
    }

    fn check_hamming(&self) -> Result<()> {
        let (cause, remedy) = if self.correct > 1 {
            ("has distance 3, so it corrects only 1 symbol", "use --correct 1")
        } else if self.extra_blocks.is_some_and(|extra| extra > 0) {
            ("has no blocks to add to", "drop --extra-blocks")
        } else if self.base_dimension != 2 {
            ("has no base code", "drop --base-dimension")
        } else {
            return Ok(());
        };
        let cause = format!("a Hamming matrix {cause}");
        Err(refusal(cause, format!("{remedy}, or use --construction rs")))
    }

    /// Judged before shortening, so that a refusal comes at once.
    fn fits(&self) -> bool {
        let (check_symbols, column_weight) = match self.base() {
            Some(base) => (most_check_symbols(&base), base.blocks),
            None => (hamming_rows(self.data_symbols), hamming_rows(self.data_symbols) / 2),
        };
        let symbols = self.data_symbols + check_symbols;
        let encoder = match self.correct {
            1 => self.data_symbols * column_weight,
            _ => self.data_symbols * check_symbols / 2,
        };
        let passes = if self.erasures { 6 } else { 3 };
        let gates_a_bit = encoder + passes * symbols * column_weight;
        let gates = gates_a_bit * self.symbol_bits.max(LEAST_COUNTED_BITS);
        symbols * self.symbol_bits <= MAX_CODE_BITS && gates <= MAX_GATES
    }

    fn check_size(&self) -> Result<()> {
        if self.fits() {
            return Ok(());
        }
        let fewer = (1..self.data_symbols).rev();
        let fewer = fewer.map(|data_symbols| Self { data_symbols, ..*self }).find(Self::fits);
        let narrower = (1..self.symbol_bits).rev();
        let narrower = narrower.map(|symbol_bits| Self { symbol_bits, ..*self }).find(Self::fits);
        let flatter = (2..self.base_dimension).rev();
        let flatter = flatter.map(|base_dimension| Self { base_dimension, ..*self });
        let mut flatter = flatter.filter(|code| code.check_extra_blocks().is_ok());
        let nearest = [
            flatter
                .find(Self::fits)
                .map(|code| format!("--base-dimension {}", code.base_dimension)),
            fewer.map(|code| format!("--data-symbols {}", code.data_symbols)),
            narrower.map(|code| format!("--symbol-bits {}", code.symbol_bits)),
        ];
        let nearest: Vec<String> = nearest.into_iter().flatten().collect();
        let remedy = match nearest.is_empty() {
            true => "use fewer data symbols and a lower --base-dimension".into(),
            false => format!("the nearest that works is {}", nearest.join(", or ")),
        };
        let cause = format!(
            "this code is too large: the limits are {MAX_CODE_BITS} bits a word, and about {} \
             million gates with symbols of {LEAST_COUNTED_BITS} bits or more",
            MAX_GATES / 1_000_000
        );
        Err(refusal(cause, remedy))
    }
}

#[cfg(test)]
pub(in crate::codes) mod tests;
