//! The list decoder's interpolation beside Koetter's standard one, by the number of errors.

use std::time::Instant;

use anyhow::Result;
use itertools::Itertools;
use parityforge::internals::list_decoding::Trials;

use crate::workbench::{Workbench, print_head};

const THESIS_CODE: &str = "rs --data-symbols 15 --symbol-bits 5 --correct 8";

/// A design, a radius, the numbers of errors, and the words to try for each.
const CASES: [(&str, usize, &[usize], usize); 4] = [
    (THESIS_CODE, 9, &[0, 1, 2, 3, 4, 5, 6, 7, 8, 9], 2000),
    (THESIS_CODE, 10, &[0, 5, 10], 1),
    ("rs --data-symbols 8 --correct 8", 10, &[0, 5, 10], 1000),
    ("rs --data-symbols 36 --correct 1 --detect 2", 2, &[0, 2], 1),
];

pub fn run(_: &Workbench) -> Result<()> {
    for (design, radius, error_counts, words) in CASES {
        let multiplicity = Trials::new(design, radius, 0, 0)?.multiplicity();
        println!("\n`{design}`, radius {radius}, multiplicity {multiplicity}, ms a word:");
        print_head(
            "errors | cost: most | mean | least | standard | least first | speed-up | whole decoder",
        );
        for &errors in error_counts {
            let trials = Trials::new(design, radius, errors, words)?;
            let (standard, ()) = timed(words, || trials.interpolate_standard());
            let (least_first, ()) = timed(words, || trials.interpolate_least_first());
            let (whole, costs) = timed(words, || trials.decode());
            let (least, most) = costs.iter().copied().minmax().into_option().unwrap_or_default();
            let mean = costs.iter().sum::<usize>() as f64 / words as f64;
            println!(
                "| {errors} | {most} | {mean:.2} | {least} | {standard:.3} | {least_first:.3} | \
                 {:.2} | {whole:.3} |",
                standard / least_first
            );
        }
    }
    Ok(())
}

/// Milliseconds a word in the fastest of three runs, and the result.
fn timed<T>(words: usize, run: impl Fn() -> T) -> (f64, T) {
    let once = |_| {
        let (start, result) = (Instant::now(), run());
        (start.elapsed(), result)
    };
    let (time, result) = (0..3).map(once).min_by_key(|(time, _)| *time).expect("there are runs");
    (time.as_secs_f64() * 1e3 / words as f64, result)
}
