//! The erasures and errors that verification injects into an array.

use itertools::Itertools;

use super::code::ArrayCode;
use crate::codes::{ErrorClass, Expect, Promises, Trial};
use crate::math::Bits;
use crate::math::sampling::Draw;
use crate::support::text::counted;

pub fn error_classes(code: &ArrayCode) -> Vec<ErrorClass<'_>> {
    match &code.fixed_pattern {
        None => run_time_classes(code),
        Some(columns) => fixed_classes(code, columns),
    }
}

fn run_time_classes(code: &ArrayCode) -> Vec<ErrorClass<'_>> {
    let (count, redundancy) = (code.array.column_count(), code.array.redundancy());
    let (always, promises) = (code.census.always_recovered(), Promises::of(code));
    let mixed = |erased: usize, wrong: usize| {
        let parts = [(erased, "erased column"), (wrong, "wrong column")];
        let parts = parts.into_iter().filter(|part| part.0 > 0);
        let label = parts.map(|(count, noun)| counted(count, noun)).join(" and ");
        let class = ErrorClass::new(label, promises.expect(wrong, erased), move |draw, trial| {
            let columns = draw.subset(count, erased);
            erase(code, &columns, draw, trial);
            corrupt(code, &columns, wrong, draw, trial);
        });
        ErrorClass { essential: erased + wrong == 1, ..class }
    };
    let clustered = |(size, clusters)| {
        let label = format!("{size} erased columns in {}", counted(clusters, "cluster"));
        let is_sure = code.census.recovers_all(size, clusters);
        let expect = if is_sure { Expect::Corrected } else { promises.expect(0, size) };
        ErrorClass::new(label, expect, move |draw, trial| {
            erase(code, &draw.subset_in_runs(count, size, clusters), draw, trial);
        })
    };

    let mut classes = (1..=always).map(|size| mixed(size, 0)).collect_vec();
    classes.extend(code.census.classes().filter(|&(size, _)| size > always).map(clustered));
    classes.push(mixed(redundancy + 1, 0));
    classes.extend((0..=redundancy).map(|erased| mixed(erased, 1)));
    classes.extend((2..=always).map(|wrong| mixed(always - wrong, wrong)));
    classes
}

fn fixed_classes<'a>(code: &'a ArrayCode, columns: &'a [usize]) -> Vec<ErrorClass<'a>> {
    let promises = Promises::of(code);
    let class = |wrong: usize| {
        let (label, expect) = match wrong {
            0 => ("the erased columns overwritten".into(), Expect::Recovered),
            _ => (counted(wrong, "wrong column"), promises.expect(wrong, 0)),
        };
        ErrorClass::new(label, expect, move |draw, trial| {
            draw.only_sample();
            overwrite(code, columns, draw, trial);
            corrupt(code, columns, wrong, draw, trial);
        })
    };
    (0..=code.detected_columns() + 1).map(class).collect()
}

fn erase(code: &ArrayCode, columns: &[usize], draw: &mut Draw, trial: &mut Trial) {
    columns.iter().for_each(|&column| trial.erased.set(column, true));
    overwrite(code, columns, draw, trial);
}

fn overwrite(code: &ArrayCode, columns: &[usize], draw: &mut Draw, trial: &mut Trial) {
    for &column in columns {
        trial.add_error(column, &Bits::random(code.column_bits(), &mut draw.rng));
    }
}

/// Damages `wrong` columns that are not `erased`. Half the errors are of one bit, since a random
/// value would be noticed even by a check that misses most lanes.
fn corrupt(code: &ArrayCode, erased: &[usize], wrong: usize, draw: &mut Draw, trial: &mut Trial) {
    let survivors = (0..code.array.column_count()).filter(|column| !erased.contains(column));
    let (survivors, width) = (survivors.collect_vec(), code.column_bits());
    for index in draw.subset(survivors.len(), wrong) {
        let rng = &mut draw.rng;
        let mut error = if rng.bool() { Bits::random(width, rng) } else { Bits::zeros(width) };
        error.set(rng.u64(..width as u64) as usize, true);
        trial.add_error(survivors[index], &error);
    }
}
