//! The built-in simulator against Verilator, on the (72,64) decoder, one thread each.

use std::time::Instant;

use anyhow::Result;
use parityforge::internals::decoder_simulation;

use crate::workbench::{Workbench, print_head, succeed};

const DESIGN: [&str; 3] = ["hsiao", "--data-bits", "64"];

/// As many words as verilator_loop.cpp has.
const WORDS: usize = 8192;
const ROUNDS: usize = 20_000;

/// The two take turns, since the speed of a shared machine drifts.
const TURNS: usize = 9;

pub fn run(bench: &Workbench) -> Result<()> {
    let mut simulate = decoder_simulation(&DESIGN, WORDS)?;
    bench.generate(&DESIGN.join(" "))?;
    bench.write("loop.cpp", include_str!("../verilator_loop.cpp"))?;
    let build = "--cc --exe --build -O3 --x-assign fast --x-initial fast -MAKEFLAGS OPT_FAST=-O2";
    succeed(&mut bench.command("verilator", &format!("{build} rtl_out/d/d_dec.v loop.cpp")))?;

    let mut rates = Vec::new();
    for _ in 0..TURNS {
        let start = Instant::now();
        (0..ROUNDS).for_each(|_| simulate());
        let builtin = (WORDS * ROUNDS) as f64 / start.elapsed().as_secs_f64();
        let printed = succeed(&mut bench.command(bench.path().join("obj_dir/Vd_dec"), ""))?.stdout;
        let verilator: f64 = String::from_utf8(printed)?.trim().parse()?;
        rates.push((builtin / verilator, builtin / 1e6, verilator / 1e6));
    }
    rates.sort_by(|a, b| a.0.total_cmp(&b.0));

    let (ratio, builtin, verilator) = rates[TURNS / 2];
    print_head("built-in, million vectors a second | Verilator | median ratio | least | most");
    println!(
        "| {builtin:.0} | {verilator:.1} | {ratio:.1} | {:.1} | {:.1} |",
        rates[0].0,
        rates[TURNS - 1].0
    );
    Ok(())
}
