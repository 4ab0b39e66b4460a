//! The dpe family.

use std::fs;

use crate::support::{Design, Sandbox, covers_all, generate, refusals};

/// A design for each construction, and for each way of locating errors.
const CONSTRUCTIONS: [&str; 11] = [
    "--rows 3 --data-columns 3 --levels 2 --correct 0",
    "--rows 1 --data-columns 1 --levels 2 --correct 1 --detect 2",
    "--rows 3 --data-columns 9 --levels 3 --correct 1 --detect 2",
    "--rows 3 --data-columns 11 --levels 8 --correct 1 --detect 2 --scheme single",
    "--rows 3 --data-columns 10 --levels 2 --correct 2",
    "--rows 2 --data-columns 4 --levels 6 --correct 2 --detect 3 --scheme double",
    "--rows 1 --data-columns 1 --levels 11 --correct 4 --scheme large-alphabet",
    "--rows 1 --data-columns 3 --levels 4 --correct 3",
    "--rows 3 --data-columns 6 --levels 4 --correct 2 --metric hamming --max-error 1",
    "--rows 3 --data-columns 4 --levels 2 --correct 1 --metric hamming --erasures",
    "--rows 32 --data-columns 2 --levels 16 --correct 1 --metric hamming",
];

#[test]
fn each_construction_lints_and_simulates_without_a_divider() {
    for flags in CONSTRUCTIONS {
        println!("{flags}");
        let design = generate(&format!("dpe {flags}"));
        design.lint();
        design.verify("--sim icarus --vectors 4");
        design.assert_no_division();
    }
}

impl Design {
    #[track_caller]
    pub fn assert_no_division(&self) {
        for file in self.read(".f").lines() {
            let text = self.read(&file[self.name.len()..]);
            let mut code = text.lines().filter(|line| !line.trim_start().starts_with("//"));
            assert_eq!(code.find(|line| line.contains(['%', '/'])), None);
        }
    }
}

#[test]
fn every_double_error_passes_through_verilator() {
    let design = generate("dpe --rows 3 --data-columns 10 --levels 2 --correct 2");
    let result = design.verify("--sim verilator --vectors 840");
    for case in
        ["1 level error in 1 column", "2 level errors in 1 column", "2 level errors in 2 columns"]
    {
        assert!(covers_all(&result, case), "{case}");
    }
}

#[test]
fn a_simulated_crossbar_between_the_two_modules_gives_the_right_products() {
    let design = generate("dpe --rows 8 --data-columns 10 --levels 4 --correct 2 --name engine");
    fs::write(design.file("_crossbar.v"), include_str!("dpe/crossbar_tb.v")).unwrap();
    let columns = design.manifest()["code_bits"].as_u64().unwrap() / 2;
    let run = |errors: usize| {
        let sizes = format!("-DROWS=8 -DDATA=10 -DLEVELS=4 -DCOLUMNS={columns} -DERRORS={errors}");
        design
            .tool("iverilog", &format!("-g2005 {sizes} -o bar.vvp -f engine.f engine_crossbar.v"))
            .exits(0);
        design.tool("vvp", "-n bar.vvp").exits(0).stdout
    };
    assert!(run(2).starts_with("PASS 60 products"));
    assert!(run(3).starts_with("FAIL "));
}

#[test]
fn the_commands_encode_a_row_and_decode_a_product() {
    // Roth's Example 2: the first row, and the read vector.
    let design = generate("dpe --rows 3 --data-columns 10 --levels 2 --correct 1");
    assert_eq!(design.run("encode", "12d").exits(0).stdout, "5d2d\n");
    assert_eq!(design.run("decode", "265a5895").exits(0).stdout, "a5c95 corrected\n");

    let design = generate(
        "dpe --rows 3 --data-columns 2 --levels 4 --correct 1 --metric hamming --erasures",
    );
    assert_eq!(design.run("decode", "3ff --erased 0,1").exits(0).stdout, "000 corrected\n");
    assert_eq!(design.run("decode", "000 --erased 0,1,2").exits(1).stdout, "000 uncorrectable\n");

    let design = generate("dpe --rows 3 --data-columns 2 --levels 3 --correct 1");
    assert!(design.run("encode", "d").exits(2).stderr.contains("entry 1 of the row d is 3"));
}

#[test]
fn the_report_shows_that_the_default_has_the_fewest_columns() {
    let design = generate("dpe --rows 4 --data-columns 20 --levels 8 --correct 2");
    let report = design.run("report", "--format json").exits(0).json();
    let schemes = report["schemes"].as_array().unwrap();
    let row = |row: &serde_json::Value| {
        format!("{} {} {}", row["scheme"], row["check_columns"], row["chosen"])
    };
    let expected = [r#""double" 5 false"#, r#""large-alphabet" 4 true"#, r#""recursive" 20 false"#];
    assert_eq!(schemes.iter().map(row).collect::<Vec<_>>(), expected);
}

#[test]
fn what_no_construction_covers_is_refused_with_the_nearest() {
    let commands = [
        "--rows 0 --levels 4 --correct 1",
        "--rows 8 --levels 1 --correct 1",
        "--rows 8 --levels 4 --correct 5",
        "--rows 8 --levels 4 --correct 3 --metric hamming",
        "--rows 8 --levels 4 --correct 2 --detect 1",
        "--rows 8 --levels 4 --correct 1 --max-error 3",
        "--rows 8 --levels 4 --correct 1 --erasures",
        "--rows 8 --levels 4 --correct 1 --metric hamming --max-error 128",
        "--rows 8 --levels 4 --correct 1 --metric hamming --scheme single",
        "--rows 128 --levels 256 --correct 1 --metric hamming",
        "--rows 8 --levels 4 --correct 2 --scheme single",
        "--rows 8 --levels 4 --correct 3 --scheme large-alphabet",
        "--rows 8 --levels 4 --correct 1 --invert",
    ];
    let commands = commands.map(|flags| format!("gen dpe --data-columns 16 {flags}"));
    insta::assert_snapshot!(refusals(&Sandbox::new(), &commands.each_ref().map(String::as_str)));
}
