//! The encoder: digits from the data, the inner encoder on their remainders, and the check cells.

use anyhow::Result;
use itertools::Itertools;

use super::{compose, from_gray, grouped_level, remainders, symbol_difference};
use crate::codes::families::alm::code::{CellCode, CellFormat};
use crate::codes::shared::integer::{Number, places, split_digits};
use crate::hardware::netlist::{Builder, Net};

pub fn encoder(code: &CellCode, b: &Builder, data: Net) -> Result<Net> {
    let (inner, k, width) = (&code.inner, code.inner.data_symbols(), code.spec.cell_bits());
    b.stage(
        "packing",
        "split the data into digits, by long division if the radix is no power of two.",
    );
    let digits = digits(code, b, data);
    let data_cells = &digits[..code.data_cells()];

    b.stage("remainders", format!("the data cells' levels modulo {}.", inner.modulus));
    let remainders = match code.format {
        CellFormat::Symmetric { .. } => data_cells.to_vec(),
        _ => remainders(b, data_cells, inner.modulus),
    };
    b.stage("inner code", "the check symbols of those remainders.");
    let symbols = inner.build_encoder(b, "inner", &remainders[..k])?;

    let mut cells = data_cells.to_vec();
    match &code.format {
        CellFormat::Plain => {
            b.stage("levels", "a check cell is a digit times the modulus, plus a check symbol.");
            let max = code.digit_runs()[1].0 - 1;
            let checks = digits.iter().zip(symbols).skip(k);
            cells.extend(
                checks.map(|(&net, symbol)| compose(b, inner, Number { max, net }, symbol)),
            );
        }
        CellFormat::Gray { bits } => {
            b.stage("levels", "a check cell's level has its check bits as its Gray code.");
            cells.extend(symbols[k..].chunks(*bits).map(|bits| from_gray(b, bits)));
        }
        CellFormat::Grouped { digits: size } => {
            b.stage(
                "levels",
                "a check cell holds several check symbols as digits. From each but the lowest, the \
                 remainder of one data cell is subtracted, which protects that cell too.",
            );
            let mut partners = remainders[k..].iter();
            for group in symbols[k..].chunks(*size) {
                let high_digits = group[1..].iter().zip(&mut partners);
                let high_digits = high_digits
                    .map(|(&symbol, &partner)| symbol_difference(b, inner, symbol, partner));
                cells.push(grouped_level(
                    b,
                    inner,
                    &[group[0]].into_iter().chain(high_digits).collect_vec(),
                ));
            }
        }
        CellFormat::Symmetric { bits, upper } => {
            b.stage("upper code", "a binary code on the Gray codes of the levels' upper parts.");
            let gray = upper.build_encoder(b, "upper", &digits[k..])?;
            b.stage("levels", "a cell is its upper part times the modulus, plus its symbol.");
            let level = |(bits, symbol)| compose(b, inner, Number::of(from_gray(b, bits)), symbol);
            cells = gray.chunks(*bits).zip(symbols).map(level).collect();
        }
    }
    Ok(b.concat(&cells.iter().map(|&level| b.resize(level, width)).collect_vec()))
}

fn digits(code: &CellCode, b: &Builder, data: Net) -> Vec<Net> {
    let (mut digits, mut offset) = (Vec::new(), 0);
    for group in &code.groups {
        let (shift, radix) = (group.shift(), group.odd_radix());
        let highs = (radix > 1).then(|| {
            let number = b.slice(data, offset + group.digits * shift, group.number_bits());
            split_digits(b, Number::of(number), &places(radix, group.digits), radix)
        });
        for index in 0..group.digits {
            let low = (shift > 0).then(|| b.slice(data, offset + index * shift, shift));
            digits.push(match (low, &highs) {
                (low, None) => low.unwrap_or_else(|| b.zeros(1)),
                (low, Some(highs)) => {
                    let parts = low.into_iter().chain([highs[index]]).collect_vec();
                    b.name(format!("digit{}", digits.len()), b.concat(&parts))
                }
            });
        }
        offset += group.bits();
    }
    digits
}
