//! What was released stays: the codewords, and design folders of every earlier format.

use std::fs;
use std::path::{Path, PathBuf};

use itertools::Itertools;

use crate::commands::options_of;
use crate::families::examples;
use crate::support::Sandbox;

const CODEWORDS: &str = include_str!("released/codewords.txt");

fn released(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cli/released").join(path)
}

struct Pin {
    arguments: &'static str,
    data: Vec<&'static str>,
    codewords: Vec<&'static str>,
}

fn pins() -> Vec<Pin> {
    let pin = |block: &'static str| {
        let mut lines = block.lines();
        let arguments = lines.next().unwrap();
        let (data, codewords) = lines.map(|line| line.split_once(' ').unwrap()).unzip();
        Pin { arguments, data, codewords }
    };
    CODEWORDS.split("\n\n").filter(|block| !block.starts_with('#')).map(pin).collect()
}

#[test]
fn the_codewords_are_those_that_were_released() {
    for Pin { arguments, data, codewords } in pins() {
        let sandbox = Sandbox::new();
        for matrix in ["h.txt", "transposed.txt"] {
            fs::copy(released(matrix), sandbox.path(matrix)).unwrap();
        }
        let design = sandbox.design(&format!("gen {arguments} --effort 0"));
        let address = if arguments.contains("--address-bits") { "--address 5" } else { "" };
        let encoded = design.run("encode", &format!("{address} {}", data.join(" "))).exits(0);
        assert!(data.len() >= 3);
        assert_eq!(encoded.stdout.lines().collect_vec(), codewords, "gen {arguments}");
    }
}

#[test]
fn every_family_construction_and_memory_option_has_a_pin() {
    const LEAVE_THE_CODEWORDS_ALONE: [&str; 7] =
        ["--help", "--flags", "--erased", "--corrected-code", "--ram", "--ram-bus", "--erasures"];
    let pins = pins();
    for example in examples() {
        let family = example.split(' ').next().unwrap();
        for option in options_of(&format!("gen {family}")) {
            let prefix = match &*option.section {
                _ if LEAVE_THE_CODEWORDS_ALONE.contains(&&*option.flag) => continue,
                "Options" => format!("{family} "),
                "Memory" => String::new(),
                _ => continue,
            };
            let choices = option.choices.iter().map(|choice| format!("{} {choice} ", option.flag));
            for wanted in choices.chain([format!("{} ", option.flag)]) {
                let mut lines = pins.iter().map(|pin| format!("{} ", pin.arguments));
                let is_pinned =
                    lines.any(|line| line.starts_with(&prefix) && line.contains(&wanted));
                assert!(is_pinned, "released/codewords.txt has nothing for {prefix}{wanted}");
            }
        }
    }
}
