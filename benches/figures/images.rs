//! `encode --file` and `decode --file`, from a file in the page cache to another.

use std::fs::{self, File};
use std::io::{BufWriter, Write};

use anyhow::{Context, Result, ensure};

use crate::workbench::{PARITYFORGE, Workbench, print_head, succeed};

const MEGABYTES: usize = 128;

const DESIGNS: [&str; 4] = [
    "hsiao --data-bits 64",
    "hsiao --data-bits 64 --invert --address-bits 32",
    "hsiao --data-bits 32",
    "rs --data-symbols 32 --correct 2",
];

/// Each may read what an earlier one wrote.
const COMMANDS: [&str; 12] = [
    "encode --file data.bin -o code.hex",
    "encode --file data.bin -o code.bin",
    "decode --file code.hex",
    "decode --file code.hex -o back.bin",
    "decode --file code.bin -o back.bin",
    "decode --file stuck.bin -o back.bin",
    "encode --file data.bin -o code.ihex",
    "decode --file code.ihex -o back.bin",
    "encode --file data.bin -o code.mif",
    "decode --file code.mif -o back.bin",
    "encode --file data.bin -o code.coe",
    "decode --file code.coe -o back.bin",
];

pub fn run(bench: &Workbench) -> Result<()> {
    let path = |file: &str| bench.path().join(file);
    let (mut data, mut rng) = (vec![0; MEGABYTES * 1_000_000], fastrand::Rng::with_seed(0));
    rng.fill(&mut data);
    fs::write(path("data.bin"), &data)?;

    println!("\n{MEGABYTES} MB of data. In stuck.bin, bit 0 of every word is stuck at 1.");
    print_head("gen | command | MB of data a second | a CPU second | MB of memory");
    for design in DESIGNS {
        let code_bits = bench.generate(design)?["code_bits"].as_u64().context("no code_bits")?;
        for command in COMMANDS {
            if command.contains("stuck.bin") {
                let mut stuck = BufWriter::new(File::create(path("stuck.bin"))?);
                for word in fs::read(path("code.bin"))?.chunks_mut(code_bits.div_ceil(8) as usize) {
                    word[0] |= 1;
                    stuck.write_all(word)?;
                }
                stuck.flush()?;
            }
            let [seconds, user, system, kilobytes] = timed(bench, command)?;
            if command.ends_with("back.bin") {
                ensure!(fs::read(path("back.bin"))? == data, "`{command}` lost data");
            }
            let (rate, cpu_rate) = (MEGABYTES as f64 / seconds, MEGABYTES as f64 / (user + system));
            let memory = kilobytes / 1000.0;
            println!("| `{design}` | `{command}` | {rate:.0} | {cpu_rate:.0} | {memory:.0} |");
        }
    }
    Ok(())
}

/// Elapsed, user and system seconds, and the peak memory in kB. Standard output goes to a file.
fn timed(bench: &Workbench, arguments: &str) -> Result<[f64; 4]> {
    let mut command = bench.command("/usr/bin/time", "-f %e,%U,%S,%M -o time.txt");
    command.arg(PARITYFORGE).args(arguments.split_whitespace()).arg("rtl_out/d");
    succeed(command.stdout(File::create(bench.path().join("stdout.txt"))?))?;
    let text = fs::read_to_string(bench.path().join("time.txt"))?;
    let figures: Vec<f64> = text.trim().split(',').map(str::parse).collect::<Result<_, _>>()?;
    figures.try_into().ok().context("time printed other figures")
}
