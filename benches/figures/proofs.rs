//! The time and memory of `prove`, beside Yosys's `sat` on the checker of the same design.

use std::time::Instant;

use anyhow::Result;

use crate::workbench::{Workbench, print_head};

/// Yosys is stopped after this many seconds.
const PATIENCE: u32 = 60;

const BESIDE_YOSYS: [&str; 7] = [
    "hsiao --data-bits 16",
    "hsiao --data-bits 64",
    "hsiao --data-bits 1024",
    "bch --data-bits 128 --correct 2",
    "rs --data-symbols 16 --correct 1",
    "gtb --data-symbols 12 --symbol-bits 8 --correct 2",
    "rc --prime 11",
];

/// Near the largest of each kind that is decided in a minute or so.
const LARGE: [&str; 0] = [];

pub fn run(bench: &Workbench) -> Result<()> {
    print_head("gen | prove, s | MB | Yosys sat, s");
    for design in BESIDE_YOSYS {
        bench.generate(&format!("{design} --assertions"))?;
        let proof = bench.timed("prove rtl_out/d")?;
        println!(
            "| `{design}` | {:.1} | {:.0} | {} |",
            proof.seconds,
            proof.megabytes,
            yosys(bench)?
        );
    }
    Ok(())
}

pub fn large(bench: &Workbench) -> Result<()> {
    print_head("gen | prove, s | MB");
    for design in LARGE {
        bench.generate(design)?;
        let proof = bench.timed("prove rtl_out/d")?;
        println!("| `{design}` | {:.1} | {:.0} |", proof.seconds, proof.megabytes);
    }
    Ok(())
}

fn yosys(bench: &Workbench) -> Result<String> {
    let script = "read_verilog rtl_out/d/d_enc.v rtl_out/d/d_dec.v; read_verilog -formal -sv rtl_out/d/d_checker.sv; \
                  prep -flatten -top d_checker; sat -prove-asserts -verify";
    bench.write("sat.ys", script)?;
    let start = Instant::now();
    let status =
        bench.command("timeout", &format!("{PATIENCE} yosys -q -s sat.ys")).output()?.status;
    anyhow::ensure!(matches!(status.code(), Some(0 | 124)), "Yosys failed with {status}");
    Ok(if status.success() {
        format!("{:.1}", start.elapsed().as_secs_f64())
    } else {
        format!("over {PATIENCE}")
    })
}
