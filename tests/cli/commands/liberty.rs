//! The cell libraries that `report --synth` takes, and those that it refuses.

use std::fs;
use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;

use crate::prove::newer_yosys;
use crate::support::{Design, Run, Sandbox};

fn osu() -> String {
    fs::read_to_string("/usr/share/qflow/tech/osu018/osu018_stdcells.lib").unwrap()
}

/// The library with just the cells that are `wanted`.
fn with_cells(wanted: impl Fn(&str) -> bool) -> String {
    let osu = osu();
    let mut parts = osu.trim_end().strip_suffix('}').unwrap().split("\ncell (");
    let head = parts.next().unwrap().to_owned();
    let cells = parts.filter(|cell| wanted(cell.split(')').next().unwrap()));
    cells.fold(head, |text, cell| text + "\ncell (" + cell) + "}\n"
}

fn network(options: &str) -> Design {
    let sandbox = Sandbox::new();
    sandbox.write("parity.txt", "111111\n");
    sandbox.design(&format!("xor parity.txt {options}"))
}

fn figures(run: Run) -> (f64, u64) {
    let row = &run.exits(0).json()["synthesis"][0];
    (row["area"].as_f64().unwrap(), row["delay_ps"].as_u64().unwrap())
}

#[test]
fn a_library_may_be_packed_split_or_thinned_out() {
    let design = network("");
    let measure = |options: &str| {
        figures(design.run("report", &format!("--target asic --format json {options}")))
    };
    let is_xor = |cell: &str| cell.starts_with('X');
    let mut packed = GzEncoder::new(Vec::new(), Compression::fast());
    packed.write_all(with_cells(is_xor).as_bytes()).unwrap();
    design.sandbox.write("xor.lib.gz", packed.finish().unwrap());
    design.sandbox.write("rest.lib", with_cells(|cell| !is_xor(cell)));

    let (whole, rest) = (measure(""), measure("--liberty rest.lib"));
    assert_ne!(rest, whole);
    assert_eq!(measure("--liberty rest.lib --liberty xor.lib.gz"), whole);
    assert_eq!(measure("--dont-use XOR2X? --dont-use XN*"), rest);
}

#[test]
fn a_library_that_cannot_serve_is_refused_by_its_cause() {
    let (design, osu) = (network(""), osu());
    design.sandbox.write("whole.lib", &osu);
    for (text, options, cause) in [
        (osu.replace("area :", "aria :"), "", "has no areas"),
        (with_cells(|cell| cell.starts_with("DFF")), "", "has no usable gates"),
        (osu.replace("area :", "dont_use : true; area :"), "", "has no usable gates"),
        (osu.clone(), "--dont-use *", "has no usable gates"),
        (osu.clone(), "--dont-use *AND* --dont-use OR* --dont-use NOR*", "among AND2"),
        (osu.clone(), "--dont-use INV*", "has no usable inverter"),
        (osu.clone(), "--dont-use *BUF*", "has no usable buffer"),
        (osu.replace("timing()", "other()"), "", "has no delay tables"),
        (osu[..osu.len() / 2].into(), "", "cut short"),
        (osu.clone(), "--liberty whole.lib", "both have a cell"),
        (osu.replace("\"1ns\"", "\"1ps\""), "--liberty whole.lib", "differ in their time_unit"),
    ] {
        design.sandbox.write("cells.lib", text);
        let message = design
            .sandbox
            .refusal(&format!("report {} --liberty cells.lib {options}", design.folder));
        assert!(message.contains(cause), "{cause}: {message}");
    }
}

#[test]
fn the_newer_yosys_gives_a_delay_and_a_pipeline_says_what_that_leaves_out() {
    let design = network("--pipeline 1");
    let report = |yosys: &str, format: &str| {
        let arguments = format!("report {} --target asic --format {format}", design.folder);
        Run::of(design.sandbox.command(&arguments).env("PARITYFORGE_YOSYS", yosys))
    };
    let (older, newer) =
        (figures(report("yosys", "json")), figures(report(&newer_yosys(), "json")));
    assert!((older.1 / 2..older.1 * 2).contains(&newer.1), "{older:?} {newer:?}");
    assert!(report("yosys", "text").stdout.contains("clock-to-output and setup"));
    let refusal = design.run("report", "--dont-use DFF*").exits(2).stderr;
    assert!(refusal.contains("no usable flip-flop"), "{refusal}");
}
