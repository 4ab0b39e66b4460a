//! Faults that simulation would miss are refuted, with a counterexample that replays.

mod promises;
mod rewrites;
mod verdicts;

use std::fs;

use serde_json::Value;

use super::prove;
use crate::support::{Design, generate};

/// The counterexample of a proof that must fail. Its testbench must fail too, and pass once the
/// file with this suffix is `mended`.
#[track_caller]
fn refute(design: &Design, suffix: &str, mended: &str) -> Value {
    let example = prove(design, "", 1).1["counterexample"].clone();
    let replay = || {
        let testbench = example["testbench"].as_str().unwrap();
        design.tool("iverilog", &format!("-o tb.vvp -f {}.f {testbench}", design.name)).exits(0);
        design.tool("vvp", "tb.vvp").stdout
    };
    assert!(replay().contains("FAIL"));
    fs::write(design.file(suffix), mended).unwrap();
    assert!(replay().starts_with("PASS"));
    example
}

/// Flips the lowest bit of `output` when `input` holds `hex`, and only then.
fn plant(design: &Design, suffix: &str, output: &str, input: &str, hex: &str) -> String {
    let original = design.read(suffix);
    let (head, body) = original.split_at(original.find("\n);\n").unwrap() + 4);
    let declaration =
        head.lines().find(|line| line.starts_with("  output") && line.contains(output)).unwrap();
    let inner = declaration.replace("output", "").replace(output, "inner").replace(',', "");
    let fault = format!("assign {output} = inner ^ ({input} == {}'h{hex});", 4 * hex.len());
    let body = body.replace(&format!("assign {output}"), "assign inner");
    fs::write(design.file(suffix), format!("{head}{inner};\n{fault}\n{body}")).unwrap();
    original
}

fn with_flips(hex: &str, digits: &[usize]) -> String {
    let flip = |(index, digit): (usize, char)| {
        digit.to_digit(16).unwrap() ^ u32::from(digits.contains(&index))
    };
    hex.chars().enumerate().map(|digit| format!("{:x}", flip(digit))).collect()
}

#[test]
fn a_fault_on_one_word_is_refuted_with_that_word() {
    let data = "0123456789abcdef".repeat(2);
    for (arguments, data, output, flips, status) in [
        ("hsiao --data-bits 128", &data[..], "data_o", &[][..], "ok"),
        ("hsiao --data-bits 128", &data, "corrected_o", &[20], "corrected"),
        ("hsiao --data-bits 128 --flags fast", &data, "uncorrectable_o", &[9, 33], "uncorrectable"),
        ("bch --data-bits 64 --correct 2", &data[..16], "data_o", &[7, 12], "corrected"),
        ("rs --data-symbols 16 --correct 1", &data[..32], "data_o", &[20, 21], "corrected"),
        ("alm --cells 12 --levels 8 --magnitude 2 --correct 1", "1234567", "data_o", &[], "ok"),
    ] {
        let design = generate(arguments);
        let word = with_flips(design.run("encode", data).exits(0).stdout.trim(), flips);
        let original = plant(&design, "_dec.v", output, "code_i", &word);

        let example = refute(&design, "_dec.v", &original);
        assert_eq!(example["inputs"]["code_i"], word, "{arguments}");
        assert_ne!(example["found"][output], example["expected"][output]);
        let answer = format!("{} {status}\n", example["expected"]["data_o"].as_str().unwrap());
        assert_eq!(design.run("decode", &word).stdout, answer);
    }
}

#[test]
fn so_is_one_in_an_encoder() {
    for (arguments, data) in [
        ("hsiao --data-bits 128 --address-bits 8", "00112233445566778899aabbccddeeff"),
        ("dpe --rows 4 --data-columns 16 --levels 4 --correct 1", "1b2c3d4e"),
    ] {
        let design = generate(arguments);
        let original = plant(&design, "_enc.v", "code_o", "data_i", data);
        assert_eq!(refute(&design, "_enc.v", &original)["inputs"]["data_i"], data);
    }
}

#[test]
fn the_text_gives_the_commands_that_replay_it() {
    let design =
        generate("rs --data-symbols 2 --symbol-bits 4 --correct 1 --erasures --address-bits 2");
    design.edit(
        "_dec.v",
        "assign corrected_o =",
        "assign corrected_o = erased_i == 4'h5 && addr_i == 2'd3 ? 1'b0 :",
    );
    let text = design.run("prove", "").exits(1).stdout;
    let command = text.lines().find_map(|line| line.split_once("parityforge ")).unwrap().1;
    assert!(command.ends_with("--erased 0,2 --address 3"), "{text}");
    assert!(design.sandbox.run(command).exits(0).stdout.ends_with(" corrected\n"));
}

#[test]
fn a_pipeline_is_refuted_with_the_cycles_that_show_its_fault() {
    for (old, new) in [
        ("assign ready_o = ready_i | ~valid_o;", "assign ready_o = ready_i;"),
        ("always @(posedge clk_i) if (ready_o)", "always @(posedge clk_i)"),
        ("valid_q <= 2'd0;", "valid_q <= 2'd1;"),
        ("posedge clk_i or negedge rst_ni", "posedge clk_i"),
        ("& valid_o;", "& valid_q[0];"),
    ] {
        let design = generate("hsiao --data-bits 8 --pipeline 2 --handshake ready");
        let original = design.read("_dec.v");
        design.edit("_dec.v", old, new);
        let example = refute(&design, "_dec.v", &original);
        assert!(example["property"] == "pipeline" && example["cycles"].is_array(), "{new}");
    }
}

#[test]
fn a_weakened_manifest_hides_no_fault() {
    let design = generate("hsiao --data-bits 8");
    design.edit("_dec.v", "assign uncorrectable_o =", "assign uncorrectable_o = 1 ? 1'b0 :");
    design.edit(".json", "\"detects\": 2", "\"detects\": 1");
    design.edit(".json", "\"strict\": true", "\"strict\": false");
    let run = design.run("prove", "");
    assert!(run.stdout.contains("REFUTED") || run.stderr.contains("manifest"), "{}", run.stdout);
    assert!(!run.stdout.contains("PROVED"));
}
