//! The reference model: polynomial division, Euclid's algorithm and Forney's formula.

use itertools::Itertools;

use super::RsCode;
use super::construction::{Checks, Construction};
use crate::codes::shared::algebraic::model::{Solution, evaluate, remainder, with_roots};
use crate::codes::{Decoded, Status};
use crate::math::{Bits, Element};

fn symbols(checks: &Checks, word: &Bits) -> Vec<Element> {
    word.fields(checks.field.degree()).into_iter().map(|symbol| symbol as Element).collect()
}

fn word_of(checks: &Checks, symbols: &[Element]) -> Bits {
    Bits::from_fields(checks.field.degree(), &symbols.iter().map(|&x| x.into()).collect_vec())
}

fn check_symbols(checks: &Checks, data: &[Element]) -> Vec<Element> {
    let (field, count) = (&checks.field, checks.count());
    match checks.construction {
        Construction::PAndQ => vec![evaluate(field, data, 1), evaluate(field, data, field.exp(1))],
        Construction::Cyclic { first_root } => {
            let generator = with_roots(field, (0..count).map(|i| field.exp(first_root + i)));
            let mut rest = remainder(field, &[&vec![0; count], data].concat(), &generator);
            rest.resize(count, 0);
            rest
        }
    }
}

pub fn encode(checks: &Checks, data: &Bits) -> Bits {
    Bits::concat([data, &word_of(checks, &check_symbols(checks, &symbols(checks, data)))])
}

pub fn decode(code: &RsCode, word: &Bits, erased: &Bits) -> Decoded {
    let (checks, field) = (&code.checks, &code.checks.field);
    let read = symbols(checks, word);
    let mut sums = vec![0; checks.count()];
    for (at, &symbol) in read.iter().enumerate() {
        let mut term = field.mul(symbol, checks.multipliers[at]);
        for sum in &mut sums {
            *sum ^= term;
            term = field.mul(term, checks.locators[at]);
        }
    }
    let (repaired, status) = match repair(code, &read, &sums, erased) {
        Some(codeword) if codeword == read => (codeword, Status::Ok),
        Some(codeword) => (codeword, Status::Corrected),
        None if code.corrects_before_checking() => {
            (repair(code, &read, &sums[..2], erased).unwrap_or(read), Status::Uncorrectable)
        }
        None => (read, Status::Uncorrectable),
    };
    Decoded {
        data: word_of(checks, &repaired[..checks.data_symbols()]),
        repaired: word_of(checks, &repaired),
        syndrome: code.matrix.apply(word),
        status,
    }
}

/// The word within reach of `read` that makes all of `sums` zero.
fn repair(
    code: &RsCode,
    read: &[Element],
    sums: &[Element],
    erased: &Bits,
) -> Option<Vec<Element>> {
    let (checks, field) = (&code.checks, &code.checks.field);
    let erased = erased.ones().map(|at| checks.locators[at]).collect_vec();
    let solution = Solution::find(field, sums, &erased)?;
    let positions = solution.positions(field, &checks.locators);
    if positions.len() < solution.degree() || positions.len() > code.correct + erased.len() {
        return None;
    }
    let mut repaired = read.to_vec();
    for at in positions {
        repaired[at] ^= checks.unscaled(at, solution.value(field, checks.locators[at])?);
    }
    Some(repaired)
}
