//! Measures the figures in docs/performance.md with the release binary, and prints them as
//! Markdown tables. Arguments name the benchmarks to run; without any, all run.

mod clock_rate;
mod generation;
mod peers;
mod plot;
mod simulators;
mod synthesis;
mod workbench;
mod xor;

use anyhow::{Result, ensure};
use itertools::Itertools;

use workbench::Workbench;

type Benchmark = fn(&Workbench) -> Result<()>;

const BENCHMARKS: [(&str, Benchmark); 9] = [
    ("generation", generation::run),
    ("simulators", simulators::run),
    ("gates", synthesis::encoder_gates),
    ("secded", synthesis::secded),
    ("secded-other", synthesis::secded_at_other_widths),
    ("bch-rs", synthesis::bch_and_rs),
    ("newer-yosys", synthesis::under_newer_yosys),
    ("xor", xor::run),
    ("clock-rate", clock_rate::run),
];

fn main() -> Result<()> {
    let wanted = std::env::args().skip(1).filter(|argument| argument != "--bench").collect_vec();
    let names = BENCHMARKS.map(|(name, _)| name);
    for name in &wanted {
        ensure!(names.contains(&&**name), "no benchmark `{name}`; there are {}", names.join(", "));
    }
    for (name, run) in BENCHMARKS {
        if wanted.is_empty() || wanted.iter().any(|wanted| wanted == name) {
            println!("\n## {name}");
            run(&Workbench::new()?)?;
        }
    }
    Ok(())
}
