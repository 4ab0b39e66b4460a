//! A scheme's conditions on a product, for the prover.

use itertools::Itertools;

use super::code::DotProductCode;
use super::scheme::{Decoder, DigitBlock};
use super::{Metric, model};
use crate::codes::claims::{
    Allowed, Check, Data, ErrorLocator, LevelClaims, Numeral, Role, Shifts, Term,
};
use crate::math::bits_for;

pub fn claims(code: &DotProductCode) -> LevelClaims<'_> {
    let (spec, scheme) = (&code.spec, &code.scheme);
    let (mut checks, mut offset) = (Vec::new(), 0);
    for sums in &scheme.checks {
        for row in &sums.rows {
            let terms = row.iter().map(|&factor| Term::Times(factor)).enumerate().collect();
            checks.push(Check { modulus: sums.modulus, terms, role: Role::Syndrome(offset) });
            offset += bits_for(sums.modulus - 1);
        }
    }

    let (mut numerals, mut start) = (Vec::new(), spec.data_columns);
    for DigitBlock { sums, places } in &scheme.blocks {
        let count = sums.rows.len();
        numerals.extend((start..start + count).map(|first| Numeral {
            digits: (first..).step_by(count).zip(places.iter().copied()).collect(),
            radix: spec.levels as u64,
            limit: sums.modulus,
        }));
        start += count * places.len();
    }

    let copies = |column| scheme.copies_of(column).skip(1).map(move |copy| (copy, column));
    LevelClaims {
        allowed: (0..scheme.columns).map(|_| Allowed::UpTo(spec.max_sum())).collect(),
        checks,
        copies: scheme.repeated.clone().flat_map(copies).collect_vec(),
        data: Data::Cells(spec.data_columns),
        numerals,
        repaired: scheme.repaired,
        shifts: if spec.metric == Metric::L1 { Shifts::Steps } else { Shifts::Cells },
        locator: locator(code),
    }
}

fn locator(code: &DotProductCode) -> Option<ErrorLocator<'_>> {
    let modulus = match &code.scheme.decoder {
        // The first finds no errors, and the second also looks at the copies, which no check sums.
        Decoder::Detect | Decoder::Recursive(_) => return None,
        Decoder::Hamming(inner) => Some(inner.prime()).filter(|&p| p > code.spec.full_scale()),
        _ => None,
    };
    let errors = Box::new(|read: &[u64], erased: &_| model::locate(code, read, erased));
    Some(ErrorLocator { errors, modulus })
}
