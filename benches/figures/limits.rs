//! What a refusal costs, and what `gen` costs at ten times each family's usual size.

use std::fs::{self, File};

use anyhow::{Context, Result, ensure};
use itertools::Itertools;

use crate::workbench::{PARITYFORGE, Workbench, print_head};

/// A plain range, and then each limit that takes some work to find or to explain.
const REFUSED: [&str; 14] = [
    "gen hsiao --data-bits 8193",
    "gen hsiao --data-bits 18446744073709551615",
    "gen hsiao --data-bits 8192 --pipeline 4294967296",
    "gen hsiao --data-bits 8192 --ram 4294967296",
    "gen bch --data-bits 4096 --correct 8 --address-bits 64 --invert --interleave 128",
    "gen rs --data-symbols 65000 --symbol-bits 16 --correct 8",
    "gen gtb --data-symbols 4096 --symbol-bits 128 --correct 10 --base-dimension 6",
    "gen rc --prime 61 --symbol-bits 9",
    "gen evenodd --prime 67 --redundancy 4",
    "gen alm --cells 2048 --levels 16 --magnitude 3 --correct 9",
    "gen dpe --rows 4096 --data-columns 1024 --levels 256 --correct 2 --metric hamming",
    "gen custom --matrix wide.txt",
    "xor wide.txt",
    "xor huge.txt",
];

/// A family's arguments with N for its size, a usual N, and the N for ten times the data bits.
const SIZES: [(&str, usize, usize); 14] = [
    ("hsiao --data-bits N", 64, 640),
    ("parity --data-bits N", 64, 640),
    ("hamming --data-bits N --extended", 64, 640),
    ("sec-daec --data-bits N", 64, 640),
    ("custom --matrix hN/h.matrix.txt", 64, 640),
    ("bch --data-bits N --correct 2", 128, 1280),
    ("rs --data-symbols N --correct 2", 16, 160),
    ("gtb --data-symbols N --correct 2", 16, 160),
    ("olsc --data-bits N --correct 2", 64, 640),
    ("rc --prime N", 11, 37),
    ("evenodd --prime N --redundancy 3", 11, 37),
    ("cyclic-mds --prime N --redundancy 2", 11, 31),
    ("alm --cells N --levels 8 --magnitude 1 --correct 2", 64, 640),
    ("dpe --rows 64 --data-columns N --levels 4 --correct 2", 64, 640),
];

pub fn run(bench: &Workbench) -> Result<()> {
    refusals(bench)?;
    for bits in [64, 640] {
        bench
            .parityforge(&format!("gen hsiao --data-bits {bits} --effort 0 --name h -o h{bits}"))?;
    }
    print_head("gen | N | seconds | MB | N | seconds | MB");
    for (arguments, usual, large) in SIZES {
        let cells = |size: usize| {
            let run = bench.timed(&format!("gen {}", arguments.replace('N', &size.to_string())))?;
            anyhow::Ok(format!("{size} | {:.2} | {:.0}", run.seconds, run.megabytes))
        };
        println!("| `{arguments}` | {} | {} |", cells(usual)?, cells(large)?);
    }
    Ok(())
}

fn refusals(bench: &Workbench) -> Result<()> {
    bench.write("wide.txt", &("1".repeat(1 << 20) + "\n").repeat(4))?;
    File::create(bench.path().join("huge.txt"))?.set_len(1 << 32)?;
    print_head("refused | seconds | MB");
    for arguments in REFUSED {
        let mut command = bench.command("/usr/bin/time", "-q -f %e,%M -o time.txt");
        let output = command.arg(PARITYFORGE).args(arguments.split(' ')).output()?;
        ensure!(output.status.code() == Some(2), "`{arguments}` was not refused");
        let figures = fs::read_to_string(bench.path().join("time.txt"))?;
        let (seconds, kilobytes) =
            figures.trim().split(',').collect_tuple().context("time printed no figures")?;
        println!("| `{arguments}` | {seconds} | {:.0} |", kilobytes.parse::<f64>()? / 1000.0);
    }
    Ok(())
}
