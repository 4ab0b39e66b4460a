//! The reference model: Berlekamp-Massey, a trial of every position, and interpolation.

use itertools::Itertools;

use crate::codes::shared::integer::{PowerSumCode, deflated, recurrence};
use crate::math::Element;

/// The positions that are erased or wrong, each with what was added to its symbol.
pub fn find_errors(
    code: &PowerSumCode,
    symbols: &[u64],
    erased: &[usize],
    corrects: usize,
) -> Option<Vec<(usize, u64)>> {
    let (field, locators) = (&code.field, &code.locators);
    let sums = code.sums_of(symbols.iter().copied().enumerate());
    let radius = corrects.min(sums.len().checked_sub(erased.len())? / 2);
    // Forney's step: s[j + 1] - X s[j] has no share of the position with locator X. It leaves one
    // sum fewer.
    let without = |sums: Vec<Element>, &position: &usize| {
        let next = |pair: &[Element]| field.sub(pair[1], field.mul(locators[position], pair[0]));
        sums.windows(2).map(next).collect_vec()
    };
    let polynomial = recurrence(field, &erased.iter().fold(sums.clone(), without));
    if polynomial.len() - 1 > radius {
        return None;
    }
    let is_root = |&position: &usize| deflated(field, &polynomial, locators[position]).is_some();
    let roots = (0..locators.len()).filter(is_root);
    let positions = roots.chain(erased.iter().copied()).unique().collect_vec();

    let error_at = |&position: &usize| {
        let alone = |sums| positions.iter().filter(|&&other| other != position).fold(sums, without);
        let (share, of_one) = (alone(sums.clone()), alone(code.sums_of([(position, 1)])));
        let value = field.mul(share[0], field.inverse(of_one[0])?);
        let symbol = match &code.binary_symbols[..] {
            [] => Some(value.into()).filter(|&value| value < code.prime()),
            elements => elements.iter().position(|&e| e == value).map(|symbol| symbol as u64),
        };
        Some((position, symbol?))
    };
    let errors: Vec<(usize, u64)> = positions.iter().map(error_at).collect::<Option<_>>()?;
    (code.sums_of(errors.iter().copied()) == sums).then_some(errors)
}
