//! The time that `compare` takes, and the figures and plots of docs/choosing.md.
//!
//! The comparisons are those of Bu, Karpovsky and Kinsy's paper on GTB codes, sections 8.1 and 10.2.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Result;
use itertools::Itertools;
use parityforge::internals::code_bits;

use crate::plot::{Lines, draw_lines};
use crate::workbench::{PROJECT, Workbench, number, print_head};

const DATA_BITS: usize = 512;
const SYMBOL_BITS: [usize; 5] = [4, 8, 16, 32, 64];
/// The symbols in a codeword, for the comparison of rates.
const LENGTH: usize = 625;

pub fn gtb_paper(bench: &Workbench) -> Result<()> {
    rates()?;
    let panels = [costs(bench, 1)?, costs(bench, 2)?];
    draw_lines(&in_docs("gtb-cost.svg"), &panels)
}

fn in_docs(file: &str) -> PathBuf {
    Path::new(PROJECT).join("docs").join(file)
}

pub fn times(bench: &Workbench) -> Result<()> {
    print_head("compare | codes | seconds | MB");
    for (bits, plot) in [(1, Some("compare-bits.svg")), (8, Some("compare-bytes.svg")), (64, None)]
    {
        let need = format!("--data-bits {DATA_BITS} --symbol-bits {bits} --correct 2");
        let run = bench.timed(&format!("compare {need} --plot plot.svg"))?;
        let codes = run.result["codes"].as_array().map_or(0, Vec::len);
        println!("| `{need}` | {codes} | {:.1} | {:.0} |", run.seconds, run.megabytes);
        plot.map(|plot| fs::copy(bench.path().join("plot.svg"), in_docs(plot))).transpose()?;
    }
    Ok(())
}

fn rates() -> Result<()> {
    // The flags before the number of data symbols, and the bits of a symbol.
    let families = [
        ("Reed-Solomon", "rs --symbol-bits 10 --data-symbols", 10),
        ("GTB, m + 1 blocks", "gtb --extra-blocks 0 --symbol-bits 1 --data-symbols", 1),
        ("GTB, certain", "gtb --symbol-bits 1 --data-symbols", 1),
        ("OLSC", "olsc --data-bits", 1),
    ];
    let (steps, sizes) = ((1..=10).collect_vec(), (1..LENGTH).collect_vec());
    print_head(&format!("data symbols in {LENGTH}, for m = | {}", steps.iter().join(" | ")));
    let line = |(name, flags, bits): (&'static str, &str, usize)| {
        let most_data = |m: &usize| {
            let length = |k: &usize| code_bits(&format!("{flags} {k} --correct {m}"));
            let most = sizes.partition_point(|k| length(k).is_ok_and(|n| n <= LENGTH * bits));
            // Where the tool's limits end the search, the code's own bound is not known.
            length(&(most + 1)).is_ok().then_some(most)
        };
        let data = steps.iter().map(most_data).collect_vec();
        print_row(name, data.iter().map(|k| k.map(|k| k.to_string())));
        (name, data.iter().map(|k| k.map(|k| k as f64 / LENGTH as f64)).collect())
    };
    let lines = families.map(line).into();
    let title = format!("Rate at a length of {LENGTH} symbols");
    let panel = Lines { title, across: "symbol errors corrected, m", steps, up: "rate", lines };
    draw_lines(&in_docs("gtb-rate.svg"), &[panel])
}

/// The arguments of `gen`, and how many such codes lie side by side.
type Design = (String, usize);

fn rivals(m: usize, b: usize) -> Vec<(&'static str, Option<Design>)> {
    let k = DATA_BITS / b;
    let in_lanes = |flags: &str| Some((format!("{flags} --data-bits {k}"), b));
    let rs = |k, bits| format!("rs --data-symbols {k} --symbol-bits {bits} --correct {m}");
    let mut rivals = vec![
        ("GTB", Some((format!("gtb --data-symbols {k} --symbol-bits {b} --correct {m}"), 1))),
        ("RS over GF(2^b)", (8..=16).contains(&b).then(|| (rs(k, b), 1))),
        ("RS over GF(256)", Some((rs(DATA_BITS / b.max(8), 8), b.div_ceil(8)))),
    ];
    let over_a_field = format!("hamming --data-bits {DATA_BITS} --symbol-bits {b}");
    rivals.extend(match m {
        1 => vec![
            ("interleaved Hamming", in_lanes("hamming")),
            ("Hamming over GF(2^b)", (b <= 16).then_some((over_a_field, 1))),
        ],
        _ => vec![("interleaved OLSC", in_lanes(&format!("olsc --correct {m}")))],
    });
    rivals
}

#[derive(Clone, Copy)]
struct Cost {
    check_bits: f64,
    gates: f64,
    luts: f64,
}

/// The paper's decoders have no flags and its FPGA has four-input LUTs, so the LUTs are counted so.
fn decoder_cost(bench: &Workbench, (arguments, copies): &Design) -> Result<Cost> {
    let design = bench.generate(arguments)?;
    bench.generate(&format!("{arguments} --target lut4"))?;
    let data_only = "--drop syndrome_o --drop corrected_o --drop uncorrectable_o";
    let report = bench.parityforge(&format!("report rtl_out/d --target lut4 {data_only}"))?;
    let all = |value| number(value).map(|one| one * *copies as f64);
    Ok(Cost {
        check_bits: all(&design["code_bits"])? - DATA_BITS as f64,
        gates: all(&design["modules"][1]["gates"])?,
        luts: all(&report["synthesis"][1]["lut4"])?,
    })
}

fn costs(bench: &Workbench, m: usize) -> Result<Lines> {
    let widths = SYMBOL_BITS.map(|b| format!("b = {b}")).join(" | ");
    print_head(&format!("m = {m}: check bits, gates, LUT4s | {widths}"));
    let by_width = SYMBOL_BITS.map(|b| rivals(m, b));
    let designs = by_width.iter().flatten().filter_map(|rival| rival.1.as_ref()).unique();
    let measured: HashMap<_, _> = designs
        .map(|design| decoder_cost(bench, design).map(|cost| (design, cost)))
        .try_collect()?;
    let mut lines = Vec::new();
    for (index, &(name, _)) in by_width[0].iter().enumerate() {
        let costs = by_width.each_ref().map(|rivals| rivals[index].1.as_ref().map(|d| measured[d]));
        let cell =
            |Cost { check_bits, gates, luts }: &Cost| format!("{check_bits}, {gates}, {luts}");
        print_row(name, costs.iter().map(|cost| cost.as_ref().map(cell)));
        lines.push((name, costs.iter().map(|cost| cost.as_ref().map(|cost| cost.luts)).collect()));
    }
    Ok(Lines {
        title: format!("Decoder for {DATA_BITS} data bits, m = {m}"),
        across: "bits in a symbol, b",
        steps: SYMBOL_BITS.into(),
        up: "LUT4s, without flags",
        lines,
    })
}

fn print_row(name: &str, cells: impl Iterator<Item = Option<String>>) {
    println!("| {name} | {} |", cells.map(|cell| cell.unwrap_or("-".into())).join(" | "));
}
