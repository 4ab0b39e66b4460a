//! Counted outcomes as a table.

use std::f64::consts::LOG10_2;

use num_bigint::BigUint;
use serde_json::Value;

use super::tally::log2;
use super::{CONFIDENCE, Method, Tally};
use crate::support::table::{Table, row};

/// Readers of JSON round larger integers.
const LARGEST_NUMBER: u64 = 1 << 53;

/// How to write a count that is too large to be a number.
#[derive(Clone, Copy)]
pub enum LargeCounts {
    /// Four digits and an exponent, for people.
    Rounded,
    /// Every digit, for programs.
    InFull,
}

impl LargeCounts {
    fn cell(self, count: &BigUint) -> Value {
        match (u64::try_from(count), self) {
            (Ok(count), _) if count <= LARGEST_NUMBER => count.into(),
            (_, Self::InFull) => count.to_string().into(),
            (_, Self::Rounded) => {
                let magnitude = log2(count) * LOG10_2;
                // Just enough that 9.9996 becomes 1.000 and not 10.000.
                let exponent = (magnitude - 0.99995f64.log10()).floor();
                format!("{:.3}e{exponent}", 10f64.powf(magnitude - exponent)).into()
            }
        }
    }
}

pub fn outcome_table(tallies: &[Tally], large: LargeCounts) -> Table {
    let rows = tallies.iter().map(|tally| {
        let silent = tally.silent(CONFIDENCE);
        let interval =
            (tally.method == Method::Sampled).then_some((silent.at_least, silent.at_most));
        let (at_least, at_most) = interval.unzip();
        let mut cells = row![tally.fault.to_string(), tally.size, large.cell(&tally.total())];
        cells.extend(tally.counts.iter().map(|count| large.cell(count)));
        cells.extend(row![silent.estimate, at_least, at_most, tally.method.as_str()]);
        cells
    });
    let columns = [
        "fault",
        "size",
        "patterns",
        "corrected",
        "flagged",
        "miscorrected",
        "undetected",
        "silent",
        "at least",
        "at most",
        "method",
    ];
    Table::new("outcomes", "Outcomes by fault", &columns, rows)
}
