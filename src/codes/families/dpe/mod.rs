//! Roth's codes for dot-product engines ("Fault-Tolerant Dot-Product Engines").
//!
//! Each row of the matrix gets check columns so that some weighted sums of the row are 0 modulo
//! constants. The same then holds for any product of a vector with the matrix.

mod circuit;
mod claims;
mod code;
mod construct;
mod datasheet;
mod model;
mod report;
mod roots;
mod scheme;
mod trials;

use anyhow::Result;
use clap::{Args, ValueEnum};
use itertools::Itertools;
use serde::{Deserialize, Serialize};

use self::code::DotProductCode;
use self::scheme::Scheme;
use crate::codes::shared::integer::symbol_errors;
use crate::codes::{Code, Family, Need, Offer, Parameters};
use crate::hardware::netlist::ModuleCost;
use crate::math::bits_for;
use crate::math::is_prime;
use crate::support::error::{refusal, require_range};
use crate::support::table::Table;

pub const FAMILIES: &[Family] = &[Family::of::<Dpe>()];

const MAX_ROWS: usize = 4096;
const MAX_DATA_COLUMNS: usize = 1024;
const MAX_LEVELS: usize = 256;
const MAX_DETECTED: usize = 5;
/// The widest error in the Hamming metric, for which a prime field must be tabulated.
const MAX_ERROR_BITS: usize = 19;

#[derive(Args, Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct Dpe {
    /// Rows of the crossbar, 1 to 4096
    #[arg(long, value_name = "L")]
    pub rows: usize,

    /// Columns that hold data, 1 to 1024; the check columns are added to them
    #[arg(long, value_name = "K")]
    pub data_columns: usize,

    /// Levels of a matrix entry and of an input, 2 to 256
    #[arg(long, value_name = "Q")]
    pub levels: usize,

    /// Errors to correct: 0 to 4 in the L1 metric, 0 to 2 in the Hamming metric
    #[arg(long, value_name = "T")]
    pub correct: usize,

    /// Errors that never pass as a success, up to 5 [default: T, and at least 1]
    #[arg(long, value_name = "D")]
    pub detect: Option<usize>,

    /// How errors are counted
    #[arg(long, value_enum, default_value_t)]
    #[serde(default)]
    pub metric: Metric,

    /// In the Hamming metric, the most by which a wrong sum is off [default: any amount]
    #[arg(long, value_name = "E")]
    pub max_error: Option<usize>,

    /// In the Hamming metric, add the port erased_i, for columns known to be bad
    #[arg(long)]
    #[serde(default)]
    pub erasures: bool,

    /// The construction in the L1 metric; it decides the check columns [default: the one with
    /// the fewest, and of those the first]
    #[arg(long, value_enum)]
    pub scheme: Option<Construction>,
}

#[derive(ValueEnum, Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Metric {
    /// A sum that is off by e counts as |e| errors
    #[default]
    L1,
    /// A wrong sum counts as one error
    Hamming,
}

/// The order settles ties, so it is part of the storage format. A new construction must never
/// join the default choice.
#[derive(ValueEnum, Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Construction {
    /// One parity column: detects 1
    Parity,
    /// One weighted sum: T + D up to 3
    Single,
    /// Two weighted sums: T + D up to 5
    Double,
    /// A Berlekamp code on the entries: needs a prime p with T + D <= p <= Q
    LargeAlphabet,
    /// Stored syndromes, protected in turn: any T and Q
    Recursive,
}

impl Construction {
    fn name(self) -> String {
        self.to_possible_value().map(|value| value.get_name().into()).unwrap_or_default()
    }
}

impl Parameters for Dpe {
    const FAMILY: &str = "dpe";
    const ABOUT: &str = "code for dot-product engines";
    const GUARANTEE: &str = "corrects T errors in a crossbar's sums";
    const EXAMPLE: &str = "--rows 8 --data-columns 10 --levels 4 --correct 2 --detect 3";
    const TINY_DESIGNS: &[&str] = &["--rows 2 --data-columns 3 --levels 2 --correct 1"];
    const TEST_RANGES: &str = "\
        --rows 0..6, --data-columns 1..6, --levels 2..8, --correct 0..3, ?--detect 1..5, \
        ?--metric l1|hamming|hamming, ?--max-error 0..4, ?--erasures, \
        ?--scheme parity|single|double|large-alphabet|recursive";

    fn candidates(_need: &Need) -> Offer {
        Err("protects analog dot products, not stored words")
    }

    fn report_tables(code: &dyn Code, _modules: &[ModuleCost]) -> Vec<Table> {
        code.downcast().map(report::schemes).into_iter().collect()
    }

    fn build(&self) -> Result<Box<dyn Code>> {
        Ok(Box::new(self.code()?))
    }
}

impl Dpe {
    fn detects(&self) -> usize {
        self.detect.unwrap_or(self.correct.max(1))
    }

    /// One less than the distance that the scheme needs.
    fn strength(&self) -> usize {
        self.correct + self.detects()
    }

    fn entry_bits(&self) -> usize {
        bits_for(self.levels as u64 - 1)
    }

    fn max_sum(&self) -> u64 {
        self.rows as u64 * (self.levels as u64 - 1).pow(2)
    }

    fn sum_bits(&self) -> usize {
        bits_for(self.max_sum())
    }

    /// The largest value that a field of the decoder's input can hold.
    fn full_scale(&self) -> u64 {
        (1 << self.sum_bits()) - 1
    }

    /// In the Hamming metric, the prime must be above this: twice the largest error, or else any
    /// value that is read, since a sum is then known by its remainder.
    fn error_span(&self) -> u64 {
        let bounded = self.max_error.filter(|_| !self.erasures);
        bounded.map_or(u64::MAX, |most| (most as u64).saturating_mul(2)).min(self.full_scale())
    }

    fn code(&self) -> Result<DotProductCode> {
        self.check_ranges()?;
        self.check_metric()?;
        let mut schemes: Vec<Scheme> = match self.metric {
            Metric::Hamming => vec![construct::hamming(self)],
            Metric::L1 => {
                let all = Construction::value_variants().iter();
                all.filter_map(|&construction| construct::l1(self, construction)).collect()
            }
        };
        let alternatives = schemes.iter().map(|s| (s.name(), s.columns - self.data_columns));
        let alternatives = alternatives.collect_vec();
        let chosen = match self.scheme {
            None => schemes.iter().position_min_by_key(|scheme| scheme.columns),
            forced => schemes.iter().position(|scheme| scheme.construction == forced),
        };
        let chosen = chosen.ok_or_else(|| self.misfit(&alternatives))?;
        Ok(DotProductCode { spec: self.clone(), scheme: schemes.remove(chosen), alternatives })
    }

    fn check_ranges(&self) -> Result<()> {
        require_range("--rows", self.rows, 1..=MAX_ROWS)?;
        require_range("--data-columns", self.data_columns, 1..=MAX_DATA_COLUMNS)?;
        require_range("--levels", self.levels, 2..=MAX_LEVELS)?;
        let (metric, limit) = match self.metric {
            Metric::L1 => ("L1", roots::MAX_ERRORS),
            Metric::Hamming => ("Hamming", symbol_errors::MAX_ERRORS),
        };
        if self.correct > limit {
            let cause =
                format!("the decoder corrects at most {limit} errors in the {metric} metric");
            let other = match self.metric {
                Metric::L1 => "for large errors in few columns, use --metric hamming",
                Metric::Hamming => "--metric l1 corrects up to 4 small errors",
            };
            return Err(refusal(cause, format!("use --correct {limit}; {other}")));
        }
        require_range("--detect", self.detects(), self.correct.max(1)..=MAX_DETECTED)
    }

    fn check_metric(&self) -> Result<()> {
        if self.metric == Metric::L1 {
            let flags = [("--max-error", self.max_error.is_some()), ("--erasures", self.erasures)];
            return flags.iter().find(|flag| flag.1).map_or(Ok(()), |(flag, _)| {
                let cause = format!("no construction in the L1 metric takes {flag}");
                Err(refusal(cause, format!("add --metric hamming, or drop {flag}")))
            });
        }
        if self.scheme.is_some() {
            let cause = "--scheme picks among the constructions of the L1 metric";
            return Err(refusal(cause, "drop --scheme, or --metric hamming"));
        }
        if let Some(most) = self.max_error {
            require_range("--max-error", most, 1..=self.full_scale() as usize)?;
        }
        if bits_for(self.error_span()) > MAX_ERROR_BITS {
            let cause = format!(
                "errors of up to {} have more than the 2^{MAX_ERROR_BITS} values that the decoder \
                 can tell apart",
                self.max_error.filter(|_| !self.erasures).map_or(self.max_sum(), |e| e as u64),
            );
            let remedy = format!(
                "give --max-error {} or less and no --erasures, or use at most {} rows",
                (1 << (MAX_ERROR_BITS - 1)) - 1,
                ((1 << MAX_ERROR_BITS) - 1) / (self.levels - 1).pow(2),
            );
            return Err(refusal(cause, remedy));
        }
        Ok(())
    }

    /// Why the forced construction does not apply.
    fn misfit(&self, alternatives: &[(String, usize)]) -> anyhow::Error {
        let (t, d) = (self.correct, self.detects());
        let reason = match self.scheme {
            Some(Construction::Parity) => "it only detects 1 error".into(),
            Some(Construction::Single) => "it needs T + D <= 3".into(),
            Some(Construction::Double) => "it needs T + D <= 5".into(),
            _ if self.strength() < 2 => "it needs T + D >= 2".into(),
            _ => {
                let least = ((t + d) | 1..).find(|&p| is_prime(p as u32)).unwrap_or_default();
                format!("it needs at least {least} levels")
            }
        };
        let name = self.scheme.map(Construction::name).unwrap_or_default();
        let others = alternatives.iter().sorted_by_key(|(_, checks)| checks);
        let others = others.map(|(name, checks)| format!("{name} ({checks})")).join(", ");
        refusal(
            format!("--scheme {name} cannot correct {t} and detect {d}: {reason}"),
            format!("drop --scheme, or choose one that fits (check columns): {others}"),
        )
    }
}

#[cfg(test)]
mod tests;
