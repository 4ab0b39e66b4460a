//! Each promise of a header is a property: a fault that breaks only that promise is refuted.

use std::fs;

use super::refute;
use crate::prove::prove;
use crate::support::{Design, generate};

const DOUBLE: &str = "dpe --rows 2 --data-columns 3 --levels 2 --correct 2";
const ERASURES: &str =
    "dpe --rows 2 --data-columns 3 --levels 2 --correct 1 --metric hamming --erasures";
/// Its sums fill their fields, so none can be read too high.
const FULL_SCALE: &str = "dpe --rows 3 --data-columns 3 --levels 2 --correct 2";
/// It has too many syndromes for `every-syndrome`.
const WIDE: &str = "dpe --rows 2 --data-columns 48 --levels 2 --correct 2 --effort 0";

/// Drives the signal `output` with `value`, in which `$` stands for what drove it. Returns the text
/// before.
pub fn rewrite(design: &Design, output: &str, value: &str) -> String {
    let (original, start) = (design.read("_dec.v"), format!("assign {output} ="));
    let (head, rest) = original.split_once(&start).unwrap();
    let (old, tail) = rest.split_once(';').unwrap();
    let value = value.replace('$', &format!("({old})"));
    fs::write(design.file("_dec.v"), format!("{head}{start} {value};{tail}")).unwrap();
    original
}

#[track_caller]
fn each_is_refuted(faults: &[(&str, &str, &str, &str)]) {
    for (arguments, output, value, property) in faults {
        let design = generate(arguments);
        let original = rewrite(&design, output, value);
        let example = refute(&design, "_dec.v", &original);
        assert_eq!(example["property"], *property, "{arguments}: {output} = {value}");
    }
}

#[test]
fn the_flags_and_the_range_check_of_a_dot_product_decoder() {
    each_is_refuted(&[
        (DOUBLE, "out_of_range", "1'b0", "range"),
        (DOUBLE, "uncorrectable_o", "1'b0", "flags"),
        (DOUBLE, "corrected_o", "$ & ((data_o[3:0] ^ code_i[3:0]) != 4'b0101)", "flags"),
        (ERASURES, "corrected_o", "$ & ~|erased_i", "flags"),
        (FULL_SCALE, "out_of_range", "1'b0", "range"),
        (FULL_SCALE, "found", "1'b1", "every-syndrome"),
        (DOUBLE, "data_o", "$ ^ {5'd0, ~found}", "every-syndrome"),
        (WIDE, "out_of_range", "1'b0", "range"),
    ]);
}

#[test]
fn the_data_under_uncorrectable() {
    let flip = "$ ^ uncorrectable_o";
    each_is_refuted(
        &[
            ("hsiao --data-bits 16 --invert", flip),
            ("hsiao --data-bits 16 --flags fast", flip),
            ("hsiao --data-bits 64 --flags fast", flip),
            ("parity --data-bits 1", "code_i[1]"),
            ("sec-daec --data-bits 8", flip),
            ("olsc --data-bits 9 --correct 2", flip),
            ("bch --data-bits 16 --correct 2", "$ ^ {3{uncorrectable_o}}"),
            ("rs --data-symbols 4 --symbol-bits 4 --correct 1", flip),
            (
                "rs --data-symbols 4 --symbol-bits 4 --correct 1 --detect 2",
                "$ ^ {5{uncorrectable_o}}",
            ),
            ("evenodd --prime 3 --redundancy 2 --symbol-bits 1", "$ | (&erased_i & code_i[0])"),
            ("evenodd --prime 3 --redundancy 2 --symbol-bits 1 --erased 1", flip),
        ]
        .map(|(arguments, value)| (arguments, "data_o", value, "data-on-failure")),
    );
}

#[test]
fn what_the_memory_options_and_the_fast_flags_add() {
    each_is_refuted(&[
        // The second lane's data, when only the first has failed.
        (
            "gtb --data-symbols 4 --symbol-bits 1 --correct 1 --interleave 2",
            "data_o",
            "$ ^ {uncorrectable_o, 1'b0}",
            "lanes",
        ),
        (
            "hsiao --data-bits 8 --address-bits 2",
            "data_o",
            "$ ^ (uncorrectable_o & addr_i[1])",
            "address",
        ),
        // The all-one syndrome is of even weight, and no two columns add up to it.
        ("hsiao --data-bits 58 --flags fast", "uncorrectable_o", "$ & ~&syndrome_o", "even-errors"),
    ]);
}

#[test]
fn what_is_no_promise_is_not_refuted() {
    let design = generate("gtb --data-symbols 4 --symbol-bits 2 --correct 1");
    rewrite(&design, "data_o", "$ ^ uncorrectable_o");
    assert!(!prove(&design, "", 0).0.contains_key("data-on-failure"));
}

#[test]
fn the_checker_asserts_these_promises_too() {
    for (arguments, signal, value) in [
        ("dpe --rows 2 --data-columns 1 --levels 2 --correct 1", "out_of_range", "1'b0"),
        ("dpe --rows 1 --data-columns 1 --levels 2 --correct 2", "corrected_o", "$ & |data_o"),
        ("hsiao --data-bits 5", "data_o", "$ ^ uncorrectable_o"),
        ("hsiao --data-bits 4 --pipeline 1", "corrected_o", "$ | ~valid_o"),
    ] {
        let design = generate(&format!("{arguments} --assertions"));
        let (name, sources) = (&design.name, design.read(".f").replace('\n', " "));
        let cycles = if arguments.contains("pipeline") { 3 } else { 1 };
        let script = format!(
            "read_verilog {sources}; read_verilog -formal -sv {name}_checker.sv; \
             prep -flatten -top {name}_checker; memory_map; async2sync; \
             sat -seq {cycles} -prove-asserts -verify"
        );
        fs::write(design.file(".ys"), script).unwrap();
        design.tool("yosys", &format!("-q -s {name}.ys")).exits(0);
        rewrite(&design, signal, value);
        let run = design.tool("yosys", &format!("-q -s {name}.ys"));
        assert!(run.stderr.contains("proof did fail"), "{arguments}: {}", run.stderr);
    }
}
