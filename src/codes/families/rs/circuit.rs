//! The encoder, and the decoder: syndrome, a search for the errors that suits T, then correction.

use anyhow::Result;
use itertools::Itertools;

use super::construction::Checks;
use super::{RsCode, double, general, single};
use crate::codes::DecoderNets;
use crate::codes::shared::algebraic::{Arithmetic, weighted_sum};
use crate::hardware::netlist::{Builder, Net};

/// What a search makes of the syndrome.
pub struct Located {
    /// For each position, whether to add its value.
    pub in_error: Vec<Net>,
    pub values: Vec<Net>,
    pub corrected: Net,
    pub uncorrectable: Net,
}

pub fn encoder(code: &RsCode, b: &Builder, data: Net) -> Result<Net> {
    b.stage("parity", "each check symbol is a sum of constant multiples of the data symbols.");
    let check = b.name("check", b.linear_word(&code.matrix.check_equations(), data)?);
    Ok(b.concat(&[data, check]))
}

pub fn decoder(code: &RsCode, b: &Builder, word: Net, erased: Option<Net>) -> Result<DecoderNets> {
    let (checks, field) = (&code.checks, &code.checks.field);
    let gf = Arithmetic { b, field };
    b.stage("syndrome", "each symbol Si is a sum of constant multiples of the word's symbols.");
    let sum = |(i, row): (usize, &Vec<_>)| {
        b.linear_word(&weighted_sum(field, row), word).map(|sum| b.name(format!("s{i}"), sum))
    };
    let syndromes: Vec<Net> = checks.rows.iter().enumerate().map(sum).try_collect()?;
    let syndrome = b.name("syndrome", b.concat(&syndromes));

    let located = match (code.correct, erased) {
        (1, None) => single::locate(checks, gf, &syndromes)?,
        (2, None) => double::locate(checks, gf, &syndromes)?,
        _ => general::locate(code, gf, syndrome, erased)?,
    };

    b.stage("correction", "add its error value to each symbol in error.");
    let symbols = b.split(word, field.degree());
    let repaired = (0..symbols.len())
        .map(|at| b.xor(symbols[at], b.gate(located.in_error[at], located.values[at])))
        .collect_vec();
    let (data, check) = repaired.split_at(checks.data_symbols());
    let data = b.name("data", b.concat(data));
    let repaired = b.concat(&[data, b.concat(check)]);
    let Located { corrected, uncorrectable, .. } = located;
    Ok(DecoderNets { data, repaired, syndrome, corrected, uncorrectable })
}

/// For each position, whether the inverse of its locator is a root of `polynomial`.
pub fn roots(checks: &Checks, gf: Arithmetic, polynomial: &[Net]) -> Result<Net> {
    gf.b.stage("root search", "the symbol with locator X is in error when 1/X is a root.");
    let roots = gf.roots_among(polynomial, &checks.locators)?;
    Ok(gf.b.name("is_root", gf.b.concat(&roots)))
}

/// For each position, the error that adds `constant + slope X` to power sum 0.
pub fn values_on_line(
    checks: &Checks,
    gf: Arithmetic,
    constant: Net,
    slope: Net,
) -> Result<Vec<Net>> {
    let field = gf.field;
    let terms = gf.terms_at(&[(0, constant), (1, slope)], checks.length(), |at, degree, x| {
        checks.unscaled(at, field.mul(x, field.pow(checks.locators[at], degree)))
    })?;
    let value =
        |(at, terms): (usize, &Vec<Net>)| gf.b.name(format!("value{at}"), gf.b.xor_all(terms));
    Ok(terms.iter().enumerate().map(value).collect())
}
