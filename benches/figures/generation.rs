//! The time and memory that `gen` takes, self-check and files included.

use anyhow::Result;

use crate::workbench::{Workbench, print_head};

const DESIGNS: [&str; 16] = [
    "hsiao --data-bits 64",
    "hsiao --data-bits 1024",
    "hsiao --data-bits 8192",
    "hsiao --data-bits 64 --construction tuned-v1",
    "hsiao --data-bits 1024 --construction tuned-v1",
    "hsiao --data-bits 8192 --construction tuned-v1",
    "bch --data-bits 512 --correct 2",
    "bch --data-bits 4096 --correct 8",
    "rs --data-symbols 32 --symbol-bits 8 --correct 2",
    "gtb --data-symbols 360 --symbol-bits 16 --correct 10 --extra-blocks 0",
    "rc --prime 11",
    "rc --prime 13",
    "rc --prime 29",
    "alm --cells 512 --levels 16 --magnitude 1 --correct 2",
    "alm --cells 512 --levels 16 --magnitude 3 --correct 2",
    "dpe --rows 128 --data-columns 128 --levels 4 --correct 2",
];

pub fn run(bench: &Workbench) -> Result<()> {
    let gtb = itertools::iproduct!([1, 2], [4, 8, 16, 32, 64]).map(|(m, bits)| {
        format!("gtb --data-symbols {} --symbol-bits {bits} --correct {m}", 512 / bits)
    });
    print_head("gen | seconds | MB");
    for design in DESIGNS.map(String::from).into_iter().chain(gtb) {
        let run = bench.timed(&format!("gen {design}"))?;
        println!("| `{design}` | {:.2} | {:.0} |", run.seconds, run.megabytes);
    }
    Ok(())
}
