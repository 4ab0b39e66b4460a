//! Patterns a second in `analyze errors` on the (72,64) code: the whole command, on all cores.

use anyhow::{Result, ensure};

use crate::workbench::{Workbench, number, print_head};

/// The decoder's flags, the number of wrong bits, and the method that this leads to. The strict
/// decoder is never sampled, since its counts can be derived.
const RUNS: [(&str, usize, &str); 2] = [("strict", 6, "enumerated"), ("fast", 7, "sampled")];
const PATTERNS: &str = "2e8";

pub fn run(bench: &Workbench) -> Result<()> {
    print_head("flags | wrong bits | method | patterns | seconds | million a second | MB");
    for (flags, size, method) in RUNS {
        bench.generate(&format!("hsiao --data-bits 64 --flags {flags}"))?;
        let arguments = format!("--fault bits --size {size} --patterns {PATTERNS}");
        let run = bench.timed(&format!("analyze errors rtl_out/d {arguments}"))?;
        let row = &run.result["outcomes"][0];
        ensure!(row["method"] == method, "{row} was not {method}");
        let patterns = number(&row["patterns"])?;
        println!(
            "| {flags} | {size} | {method} | {patterns} | {:.2} | {:.0} | {:.0} |",
            run.seconds,
            patterns / run.seconds / 1e6,
            run.megabytes
        );
    }
    Ok(())
}
