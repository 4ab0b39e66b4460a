//! Designs that are built otherwise than the generator builds them are still decided.

use std::fs;

use super::promises::rewrite;
use super::refute;
use crate::prove::prove;
use crate::support::{Design, generate};

const LOAD: &str = "always @(posedge clk_i) if (ready_o)";

/// Gives the registers of each stage, from the first, one of these enables.
fn with_enables(arguments: &str, enables: &[&str]) -> (Design, String) {
    let design = generate(&format!("{arguments} --handshake ready"));
    let original = design.read("_dec.v");
    assert_eq!(original.matches(LOAD).count(), enables.len());
    let enable = |text: String, enable: &&str| {
        text.replacen(LOAD, &format!("always @(posedge clk_i)  if ({enable})"), 1)
    };
    fs::write(design.file("_dec.v"), enables.iter().fold(original.clone(), enable)).unwrap();
    (design, original)
}

#[test]
fn what_an_empty_stage_holds_does_not_matter() {
    let early = ["ready_o || !valid_q[0]", "ready_o || !valid_q[1]", "ready_o"];
    let gated = ["ready_o && valid_i", "ready_o && valid_q[0]", "ready_o && valid_q[1]"];
    for enables in [early, gated] {
        prove(&with_enables("bch --data-bits 32 --correct 2 --pipeline 3", &enables).0, "", 0);
    }
    let (design, original) =
        with_enables("hsiao --data-bits 8 --pipeline 2", &["ready_o || !valid_i", "ready_o"]);
    assert_eq!(refute(&design, "_dec.v", &original)["property"], "pipeline");
}

#[test]
fn a_valid_bit_may_have_a_copy() {
    for (next, status) in [("~valid_q[0]", 0), ("~valid_i", 1)] {
        let design = generate("hsiao --data-bits 8 --pipeline 2 --handshake ready");
        let copy = format!(
            "reg empty_q;\n\
             always @(posedge clk_i or negedge rst_ni)\n\
             if (!rst_ni) empty_q <= 1'b1; else if (ready_o) empty_q <= {next};\n\
             assign ready_o = ready_i | empty_q;\nendmodule"
        );
        design.edit("_dec.v", "assign ready_o =", "wire unread =");
        design.edit("_dec.v", "endmodule", &copy);
        prove(&design, "", status);
    }
}

/// Replaces both modules by their gates.
fn synthesise(design: &Design, gates: &str) {
    let (name, sources) = (&design.name, design.read(".f").replace('\n', " "));
    for module in ["enc", "dec"] {
        let script = format!(
            "read_verilog {sources}; synth -flatten -top {name}_{module}; abc {gates}; \
             opt_clean -purge; write_verilog -noattr {name}_{module}.gates"
        );
        fs::write(design.file(".ys"), script).unwrap();
        design.tool("yosys", &format!("-q -s {name}.ys")).exits(0);
    }
    for module in ["_enc", "_dec"] {
        let [gates, source] = ["gates", "v"].map(|kind| design.file(&format!("{module}.{kind}")));
        fs::rename(gates, source).unwrap();
    }
}

#[test]
fn a_netlist_of_a_code_over_levels_is_proved_and_a_fault_in_it_refuted() {
    for (arguments, gates) in [
        ("dpe --rows 4 --data-columns 8 --levels 2 --correct 1", ""),
        ("alm --cells 12 --levels 8 --magnitude 2 --correct 1", ""),
        ("alm --cells 16 --levels 8 --magnitude 1 --correct 1", "-g AND"),
    ] {
        let design = generate(arguments);
        synthesise(&design, gates);
        prove(&design, "", 0);
        let original = rewrite(&design, "corrected_o", "$ & (code_i[7:0] != 8'h12)");
        refute(&design, "_dec.v", &original);
    }
}

#[test]
fn a_fault_in_the_sums_of_one_word_is_refuted() {
    for (arguments, word) in [
        ("dpe --rows 4 --data-columns 8 --levels 2 --correct 1", "2092092200"),
        ("dpe --rows 16 --data-columns 32 --levels 4 --correct 1", "1234567890abcdef1234567890"),
        ("alm --cells 32 --levels 8 --magnitude 2 --correct 1", "1234567890abcdef12345678"),
    ] {
        let design = generate(arguments);
        let fault = format!("$ ^ (code_i == {}'h{word})", 4 * word.len());
        let original = rewrite(&design, "syndrome_o", &fault);
        let example = refute(&design, "_dec.v", &original);
        assert_eq!(example["property"], "syndrome");
        assert_eq!(example["inputs"]["code_i"].as_str().unwrap().trim_start_matches('0'), word);
    }
}
