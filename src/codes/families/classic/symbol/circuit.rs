//! The decoder. Each position is tested directly, with no division.
//!
//! A column's leading entry is 1, so the syndrome symbol in that row is the error itself. The
//! position is in error when every other syndrome symbol is that error times the column's entry.

use std::collections::BTreeMap;

use anyhow::Result;
use itertools::Itertools;

use super::SymbolHamming;
use crate::codes::DecoderNets;
use crate::hardware::netlist::{Builder, Net};
use crate::math::{BitMatrix, Element};

pub fn decoder(code: &SymbolHamming, b: &Builder, word: Net) -> Result<DecoderNets> {
    let (width, k, rows) = (code.field.degree(), code.data_symbols(), code.check_symbols());
    let syndrome = code.binary.build_syndrome(b, word)?;
    let symbols = b.split(syndrome, width);

    b.stage("match", "a symbol is in error when the syndrome is a multiple of its column.");
    let tests = ratio_tests(code, b, &symbols)?;
    let matches = code.columns.iter().enumerate().map(|(position, column)| {
        let lead = leading_row(column);
        let others = (0..rows).filter(|&row| row != lead);
        let tests = others.map(|row| tests[&(lead, row, column[row])]).collect_vec();
        b.name(format!("fits_symbol_{position}"), b.and_all(&tests))
    });
    let matches = matches.collect_vec();

    b.stage("correction", "the error is the syndrome symbol in the row of the column's leading 1.");
    let error = |(column, &hit): (&Vec<Element>, &Net)| b.gate(hit, symbols[leading_row(column)]);
    let errors = code.columns.iter().zip(&matches).map(error).collect_vec();
    let data_error = b.name("data_error", b.concat(&errors[..k]));
    let check_error = b.name("check_error", b.concat(&errors[k..]));
    let data = b.xor(b.slice(word, 0, k * width), data_error);
    let check = b.xor(b.slice(word, k * width, rows * width), check_error);

    b.stage("flags", "shortening removes only columns whose leading 1 is in the last row.");
    let in_last_row = code.columns.iter().zip(&matches).filter(|(column, _)| column[rows - 1] != 0);
    let mut explained = in_last_row.map(|(_, &hit)| hit).collect_vec();
    let is_perfect = explained.len() as u64 == 1 << (width * (rows - 1));
    explained.push(b.not(b.any(symbols[rows - 1])));
    let is_near = if is_perfect { b.number(1, 1) } else { b.or_all(&explained) };
    let is_near = b.name("near_a_codeword", is_near);
    let (corrected, uncorrectable) = (b.and(b.any(syndrome), is_near), b.not(is_near));
    Ok(DecoderNets { data, repaired: b.concat(&[data, check]), syndrome, corrected, uncorrectable })
}

fn leading_row(column: &[Element]) -> usize {
    column.iter().rposition(|&entry| entry != 0).expect("no column is zero")
}

/// For each `(lead, row, factor)` that a column has: whether `s[row] == factor * s[lead]`.
fn ratio_tests(
    code: &SymbolHamming,
    b: &Builder,
    symbols: &[Net],
) -> Result<BTreeMap<(usize, usize, Element), Net>> {
    let width = code.field.degree();
    let mut tests = BTreeMap::new();
    for (lead, &error) in symbols.iter().enumerate() {
        let columns = code.columns.iter().filter(|column| leading_row(column) == lead);
        let entries = columns.flat_map(|column| column.iter().copied().enumerate());
        let entries = entries.filter(|&(row, _)| row != lead).sorted().dedup().collect_vec();
        let largest = entries.iter().map(|&(_, factor)| factor).max().unwrap_or(0);

        let times = |factor| code.field.matrix_of(|x| code.field.mul(factor, x)).rows().to_vec();
        let matrix = BitMatrix::from_rows(width, (0..=largest).flat_map(times).collect());
        let products = b.linear(&matrix, &b.bits(error))?;
        for (row, factor) in entries {
            let product = b.concat(&products[factor as usize * width..][..width]);
            let name = match factor {
                0 => format!("s{row}_is_0"),
                _ => format!("s{row}_is_{factor}_times_s{lead}"),
            };
            tests.insert((lead, row, factor), b.name(name, b.equal(symbols[row], product)));
        }
    }
    Ok(tests)
}
