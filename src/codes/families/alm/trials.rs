//! Test words: cells move by a few levels, and stay within the levels that there are.

use fastrand::Rng;
use itertools::{Itertools, iproduct};

use super::code::CellCode;
use crate::codes::{Code, ErrorClass, Expect, Promises, Trial};
use crate::math::Bits;
use crate::support::text::counted;

/// Words that are tried for one that has room for the errors.
const ATTEMPTS: usize = 16;
/// Of a long run of error counts, only this many at each end are tried.
const END_COUNTS: usize = 3;

/// Some words have the cells at the bottom of their range, and some at the top.
pub fn random_data(code: &CellCode, rng: &mut Rng) -> Bits {
    match rng.u8(..8) {
        0 => Bits::zeros(code.data_bits()),
        1 => Bits::all_ones(code.data_bits()),
        _ => Bits::random(code.data_bits(), rng),
    }
}

pub fn error_classes(code: &CellCode) -> Vec<ErrorClass<'_>> {
    let (spec, detects) = (&code.spec, code.guarantee().detects);
    let promises = Promises::of(code);
    let ends = |most: usize| (0..=most).filter(move |&n| n < END_COUNTS || n + END_COUNTS > most);
    let shapes = iproduct!(ends(spec.cells.min(detects + 1)), ends(spec.either_way() + 1));
    let shapes =
        shapes.filter(|&(count, down)| count > 0 && down <= count).filter_map(|(count, down)| {
            let expect = match (promises.expect(count, 0), down) {
                // Upward errors cannot cancel.
                (Expect::Recovered, 0) => Expect::Corrected,
                (expect, 0) => expect,
                // A cell that is always at level 0 has no downward error.
                (expect, _) if expect.is_right() && down <= spec.either_way() => Expect::Recovered,
                _ if down == count => Expect::Anything,
                _ => return None,
            };
            Some(moved_cells(code, count, down, expect))
        });
    let mut classes = shapes.collect_vec();
    classes[0].essential = true;

    let (width, levels) = (spec.cell_bits(), spec.levels);
    let misread = |label, expect, first: usize, end: usize| {
        ErrorClass::new(label, expect, move |draw, trial| {
            let (cell, level) = (draw.choose(spec.cells), first + draw.choose(end - first));
            trial.word.set_field(cell * width, width, level as u64);
        })
    };
    classes.push(misread("1 cell at any level", Expect::Anything, 0, levels));
    if levels < 1 << width {
        classes.push(misread("1 cell beyond the levels", Expect::Flagged, levels, 1 << width));
    }
    classes
}

/// `count` cells move by up to the magnitude, `down` of them downward.
fn moved_cells(code: &CellCode, count: usize, down: usize, expect: Expect) -> ErrorClass<'_> {
    let parts = [(count - down, "upward error"), (down, "downward error")];
    let label =
        parts.iter().filter(|part| part.0 > 0).map(|&(n, noun)| counted(n, noun)).join(" and ");
    ErrorClass::new(label, expect, move |draw, trial| {
        let (cells, downward) = (draw.subset(code.spec.cells, count), draw.subset(count, down));
        let errors = cells.into_iter().enumerate().map(|(index, cell)| {
            let size = draw.choose(code.spec.magnitude) as i64 + 1;
            (cell, if downward.contains(&index) { -size } else { size })
        });
        let errors = errors.collect_vec();
        disturb(code, &errors, &mut draw.rng, trial);
    })
}

/// Adds `errors` to a word that has room for them. Upward ones always have it in the word of all
/// zeros. Else an error stops at the end of the range.
fn disturb(code: &CellCode, errors: &[(usize, i64)], rng: &mut Rng, trial: &mut Trial) {
    let (width, top) = (code.spec.cell_bits(), code.spec.levels as i64 - 1);
    let moved =
        |word: &Bits, &(cell, error): &(usize, i64)| word.field(cell * width, width) as i64 + error;
    for attempt in (0..ATTEMPTS).rev() {
        if errors.iter().all(|error| (0..=top).contains(&moved(&trial.clean_word, error))) {
            break;
        }
        let settles = attempt == 0 && errors.iter().all(|error| error.1 > 0);
        trial.data = if settles { Bits::zeros(code.data_bits()) } else { random_data(code, rng) };
        trial.clean_word = code.encode(&trial.data);
    }
    trial.word = trial.clean_word.clone();
    for error in errors {
        let level = moved(&trial.clean_word, error).clamp(0, top);
        trial.word.set_field(error.0 * width, width, level as u64);
    }
}
