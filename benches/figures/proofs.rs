//! The time and memory of `prove`, beside Yosys's `sat` on the checker of the same design.

use std::time::Instant;

use anyhow::Result;

use crate::workbench::{Workbench, print_head};

/// Yosys is stopped after this many seconds.
const PATIENCE: u32 = 60;

const BESIDE_YOSYS: [&str; 9] = [
    "hsiao --data-bits 8",
    "hsiao --data-bits 12",
    "hsiao --data-bits 16",
    "hsiao --data-bits 64",
    "hsiao --data-bits 1024",
    "bch --data-bits 128 --correct 2",
    "rs --data-symbols 16 --correct 1",
    "gtb --data-symbols 12 --symbol-bits 8 --correct 2",
    "rc --prime 11",
];

/// Designs, and the number of shards of which the first is timed.
const LARGE: [(&str, u32); 16] = [
    ("hsiao --data-bits 8192", 1),
    ("hsiao --data-bits 64 --invert --interleave 16 --address-bits 32 --pipeline 2", 1),
    ("bch --data-bits 512 --correct 2", 1),
    ("bch --data-bits 128 --correct 3", 1),
    ("olsc --data-bits 64 --correct 2", 1),
    ("rs --data-symbols 36 --correct 1 --detect 2", 1),
    ("rs --data-symbols 32 --correct 2", 32),
    ("gtb --data-symbols 64 --symbol-bits 8 --correct 1", 1),
    ("evenodd --prime 13 --redundancy 3", 1),
    ("alm --cells 512 --levels 16 --magnitude 1 --correct 1", 32),
    ("alm --cells 64 --levels 16 --magnitude 1 --correct 2", 1),
    ("dpe --rows 128 --data-columns 128 --levels 4 --correct 1", 1),
    ("dpe --rows 128 --data-columns 128 --levels 4 --correct 2", 32),
    ("hsiao --data-bits 32 --ram 1024 --pipeline 2 --enc-pipeline 1 --target lut4", 1),
    ("hsiao --data-bits 32 --ram 1024 --pipeline 2 --enc-pipeline 1 --ram-bus axi4", 1),
    ("hsiao --data-bits 64 --ram 65536 --ram-ports dual --pipeline 2 --fifo 1024", 1),
];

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
    print_head("gen | shard | prove, s | MB");
    for (design, shards) in LARGE {
        bench.generate(design)?;
        let proof = bench.timed(&format!("prove rtl_out/d --shard 1/{shards}"))?;
        println!("| `{design}` | 1/{shards} | {:.1} | {:.0} |", proof.seconds, proof.megabytes);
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
