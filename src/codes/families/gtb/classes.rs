//! The errors and erasures that verification injects.

use super::code::GtbCode;
use crate::codes::{Code, ErrorClass, Expect, Promises, Trial};
use crate::math::Bits;
use crate::math::sampling::Draw;
use crate::support::text::counted;

pub fn error_classes(code: &GtbCode) -> Vec<ErrorClass<'_>> {
    let (shape, guarantee) = (code.shape(), code.guarantee());
    let promises = Promises::of(code);
    let expect = |count| promises.expect(count, 0);
    // Of a long run of flagged counts, the ends are enough.
    let counts = (1..=(guarantee.detects + 2).min(shape.symbol_count()))
        .filter(|&count| count <= code.errors + 2 || count >= guarantee.detects);
    let mut classes: Vec<_> =
        counts.flat_map(|count| ErrorClass::of_weight(shape, count, expect(count))).collect();
    let masking = (2..=code.errors + 1).filter(|&count| count >= guarantee.corrects);
    classes.extend(masking.map(|count| masked_errors(code, count, expect(count))));
    if code.regeneration.is_some() {
        classes.extend(erasure_classes(code, guarantee.erasures));
    }
    classes
}

/// Symbols that share checks, which uniform choices in a long word rarely do. Half the time all
/// share one with the first, and else each with any earlier one.
fn cluster(code: &GtbCode, count: usize, draw: &mut Draw) -> Vec<usize> {
    draw.only_sample();
    let (checks, rng) = (&code.layout.checks, &mut draw.rng);
    let is_star = rng.bool();
    let mut pick = |list: &[usize]| list[rng.u64(..list.len() as u64) as usize];
    let all: Vec<usize> = (0..checks.columns.len()).collect();
    let mut chosen = vec![pick(&all)];
    while chosen.len() < count {
        let centre = if is_star { chosen[0] } else { pick(&chosen) };
        let row = &checks.rows[pick(&checks.columns[centre])];
        let unchosen = |symbols: &[usize]| -> Vec<usize> {
            symbols.iter().copied().filter(|symbol| !chosen.contains(symbol)).collect()
        };
        let near = Some(unchosen(row)).filter(|near| !near.is_empty());
        let next = pick(&near.unwrap_or_else(|| unchosen(&all)));
        chosen.push(next);
    }
    chosen
}

fn masked_errors(code: &GtbCode, count: usize, expect: Expect) -> ErrorClass<'_> {
    let label = format!("{count} equal errors that share checks");
    ErrorClass::new(label, expect, move |draw, trial| {
        let error = draw.nonzero(code.symbol_bits);
        cluster(code, count, draw).into_iter().for_each(|symbol| trial.add_error(symbol, &error));
    })
}

/// An erased symbol holds anything, the right value included.
fn erase(code: &GtbCode, symbols: &[usize], draw: &mut Draw, trial: &mut Trial) {
    for &symbol in symbols {
        trial.erased.set(symbol, true);
        trial.add_error(symbol, &Bits::random(code.symbol_bits, &mut draw.rng));
    }
}

fn erasure_classes(code: &GtbCode, most: usize) -> Vec<ErrorClass<'_>> {
    let (symbols, promises) = (code.layout.symbols(), Promises::of(code));
    let anywhere = |count: usize| {
        let expect = promises.expect(0, count);
        ErrorClass::new(counted(count, "erasure"), expect, move |draw, trial| {
            erase(code, &draw.subset(symbols, count), draw, trial);
        })
    };
    let mut classes: Vec<_> = (1..=most + 1).map(anywhere).collect();
    let label = format!("{most} erasures that share checks");
    classes.push(ErrorClass::new(label, promises.expect(0, most), move |draw, trial| {
        erase(code, &cluster(code, most, draw), draw, trial);
    }));
    let label = format!("{} and 1 error", counted(most - 1, "erasure"));
    classes.push(ErrorClass::new(label, promises.expect(1, most - 1), move |draw, trial| {
        let damaged = cluster(code, most, draw);
        trial.add_error(damaged[0], &draw.nonzero(code.symbol_bits));
        erase(code, &damaged[1..], draw, trial);
    }));
    classes
}
