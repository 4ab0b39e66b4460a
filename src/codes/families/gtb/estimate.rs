//! Section 10.1's estimate of the decoder, set beside the gates that it has.

use super::circuit::STAGES;
use super::code::GtbCode;
use crate::hardware::netlist::ModuleCost;
use crate::support::table::{Table, row};

/// The two-input gates of each of the five stages. The paper's formulas assume A rows of l ones
/// and columns of m + 1; here they take the weights that shortening has left.
fn stage_gates(code: &GtbCode) -> [usize; 5] {
    let (checks, b) = (&code.layout.checks, code.symbol_bits);
    let (rows, symbols, ones) = (checks.rows.len(), checks.columns.len(), checks.weight());
    let row_counter = |row: &Vec<usize>| 2.5 * row.len() as f64 + (row.len() as f64).log2() - 1.0;
    [
        b * (ones - rows),
        rows * (b - 1),
        ones - symbols,
        checks.rows.iter().map(row_counter).sum::<f64>().round() as usize,
        b * ones + b * (rows + symbols),
    ]
}

pub fn table(code: &GtbCode, decoder: &ModuleCost) -> Table {
    let estimates = stage_gates(code);
    let stages = decoder.stages.iter().map(|stage| {
        let index = STAGES.iter().position(|name| *name == stage.stage);
        row![stage.stage, stage.cost.gates, index.map(|index| estimates[index])]
    });
    let total = row!["total", decoder.cost.gates, estimates.iter().sum::<usize>()];
    Table::new(
        "estimate",
        "Decoder gates beside the estimate of Bu, Karpovsky and Kinsy (section 10.1)",
        &["stage", "gates", "estimate"],
        stages.chain([total]),
    )
}
