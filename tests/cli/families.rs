//! What must hold for every family, tried on the example that `list` gives for it.

use std::fs;
use std::sync::LazyLock;

use crate::support::{Design, Sandbox, generate};

/// A family's name and its example's arguments. A `custom` example reads `h.txt`.
pub fn examples() -> Vec<String> {
    let list = Sandbox::new().run("list --format json").exits(0).json();
    let example = |row: &serde_json::Value| {
        format!("{} {}", row["family"].as_str().unwrap(), row["example"].as_str().unwrap())
    };
    let examples: Vec<String> = list["families"].as_array().unwrap().iter().map(example).collect();
    assert!(!examples.is_empty());
    examples
}

/// The examples, with smaller ones where Icarus is slow. The families' own tests have those sizes.
pub fn quick_examples() -> Vec<String> {
    // `make test-long` sets it.
    if std::env::var_os("PARITYFORGE_FULL_EXAMPLES").is_some() {
        return examples();
    }
    let smaller = |example: String| match example.split(' ').next() {
        Some("rc") => "rc --prime 5 --data-columns 4 --symbol-bits 2".into(),
        Some("cyclic-mds") => "cyclic-mds --prime 7 --redundancy 2 --symbol-bits 2".into(),
        Some("alm") => "alm --cells 8 --levels 12 --magnitude 2 --correct 1".into(),
        Some("rs") => "rs --data-symbols 3 --symbol-bits 3 --correct 2 --erasures".into(),
        _ => example,
    };
    examples().into_iter().map(smaller).collect()
}

pub fn sandbox_with_matrix() -> Sandbox {
    static MATRIX: LazyLock<String> =
        LazyLock::new(|| generate("hsiao --data-bits 16").read(".matrix.txt"));
    let sandbox = Sandbox::new();
    sandbox.write("h.txt", &*MATRIX);
    sandbox
}

pub fn generate_example(example: &str, options: &str) -> Design {
    println!("gen {example} {options}");
    sandbox_with_matrix().design(&format!("gen {example} {options}"))
}

#[test]
fn every_example_lints_and_passes_all_simulators_and_its_testbench() {
    for example in quick_examples() {
        let design = generate_example(&example, "--corrected-code");
        design.check_quickly();
        design.verify("--vectors 2000");
        design.verify("--sim verilator --vectors 500");
        assert!(design.testbench().exits(0).stdout.starts_with("PASS "));
    }
}

#[test]
fn optimiser_options_never_change_the_vectors() {
    let options =
        ["--effort 0", "--goal area --target lut4", "--goal delay --target lut6 --seed 9"];
    for example in quick_examples() {
        let plain = generate_example(&example, "");
        for options in options {
            let design = generate_example(&example, options);
            design.lint();
            for vectors in ["_enc.hex", "_dec.hex"] {
                assert!(design.read(vectors) == plain.read(vectors), "{vectors} differs");
            }
        }
    }
}

#[test]
fn the_command_in_the_header_gives_the_same_bytes_on_one_thread() {
    for example in examples() {
        let design = generate_example(&example, "--seed 3 --name demo");
        let verilog = design.read("_enc.v");
        let (_, command) = verilog.split_once("//   parityforge ").unwrap();
        let command = command.split_once("\n\n").unwrap().0.replace("\\\n//", "");
        if design.file(".matrix.txt").exists() {
            fs::copy(design.file(".matrix.txt"), design.sandbox.path("demo.matrix.txt")).unwrap();
        }
        for command in [&command, "gen --config rtl_out/demo/demo.json"] {
            design
                .sandbox
                .command(command)
                .arg("--check")
                .env("RAYON_NUM_THREADS", "1")
                .assert()
                .success();
        }
    }
}
