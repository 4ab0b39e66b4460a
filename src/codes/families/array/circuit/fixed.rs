//! The decoder for one fixed pattern, whose data path is all XOR gates.

use anyhow::{Context, Result};
use itertools::Itertools;

use super::{check_sums, outputs};
use crate::codes::DecoderNets;
use crate::codes::families::array::code::ArrayCode;
use crate::hardware::netlist::{Builder, Net};
use crate::math::{BitMatrix, Bits};

pub fn fixed_decoder(b: &Builder, code: &ArrayCode, word: Net) -> Result<DecoderNets> {
    let array = &code.array;
    let lost = array.elements_of(code.fixed_pattern.as_deref().unwrap_or_default());
    let mut elements = b.split(word, code.symbol_bits);

    b.stage("syndrome", "the checks over the surviving columns.");
    let kept = (0..elements.len()).filter(|element| !lost.contains(element)).collect_vec();
    let symbols = kept.iter().map(|&element| elements[element]).collect_vec();
    let syndrome = check_sums(b, code, &kept, &symbols, "syndrome")?;
    let sums = b.split(syndrome, code.symbol_bits);

    // A check whose parity element is lost says nothing about the data.
    let lost_data = array.data.iter().copied().filter(|at| lost.contains(at)).collect_vec();
    let checks = array.determining_checks(&lost).context("the pattern cannot be recovered")?;
    let used = checks.into_iter().filter(|&check| !lost.contains(&array.parity[check]));
    let (used, incidence) = (used.collect_vec(), array.incidence(&lost_data));
    b.stage("rebuild", "the lost data, from the first checks that determine it.");
    let mut rebuilt = Vec::new();
    if !used.is_empty() {
        let inputs = used.iter().map(|&check| sums[check]).collect_vec();
        rebuilt = b.linear(&inverse(&incidence.select_columns(&used).transposed()), &inputs)?;
    }
    for (&element, &symbol) in lost_data.iter().zip(&rebuilt) {
        let (column, row) = (array.column_of(element), element % array.height);
        elements[element] = b.name(format!("column{column}_element{row}"), symbol);
    }

    b.stage("flags", "with that data, each other check gives its lost parity, or must be zero.");
    let totals = match rebuilt.is_empty() {
        true => vec![b.zeros(code.symbol_bits); sums.len()],
        false => b.split(check_sums(b, code, &lost_data, &rebuilt, "share")?, code.symbol_bits),
    };
    let mut objections = Vec::new();
    for check in (0..sums.len()).filter(|check| !used.contains(check)) {
        let (rest, parity) = (b.xor(sums[check], totals[check]), array.parity[check]);
        match lost.contains(&parity) {
            true => elements[parity] = rest,
            false => objections.push(b.any(rest)),
        }
    }
    Ok(outputs(b, code, &elements, syndrome, b.zeros(1), b.or_all(&objections)))
}

fn inverse(matrix: &BitMatrix) -> BitMatrix {
    let size = matrix.row_count();
    let beside_identity = |(index, row)| Bits::concat([row, &Bits::from_ones(size, [index])]);
    let rows = matrix.rows().iter().enumerate().map(beside_identity).collect();
    let (reduced, _) = BitMatrix::from_rows(2 * size, rows).reduced(0..size);
    reduced.select_columns(&(size..2 * size).collect_vec())
}
