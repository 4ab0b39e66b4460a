//! The hsiao family.

use std::collections::HashSet;

use crate::support::{Design, Sandbox, covers_all, generate, refusals};

const TUNED: &str = "hsiao --construction tuned-v1";

#[test]
fn both_sides_of_each_check_bit_step_lint_and_simulate() {
    let steps = [
        (1, 4),
        (2, 6),
        (4, 8),
        (5, 10),
        (11, 16),
        (12, 18),
        (26, 32),
        (27, 34),
        (57, 64),
        (58, 66),
        (120, 128),
        (121, 130),
    ];
    // Each of these is taken below a step and above one.
    let options = ["strict", "fast --construction tuned-v1", "strict --construction tuned-v1"];
    for ((k, n), options) in steps.into_iter().zip(options.iter().cycle()) {
        let design = generate(&format!("hsiao --data-bits {k} --flags {options}"));
        assert_eq!(design.name, format!("hsiao_{n}_{k}"));
        design.check_quickly();
    }
}

#[test]
fn every_single_and_double_error_passes_through_both_simulators() {
    let design = generate("hsiao --data-bits 64 --corrected-code");
    for simulator in ["builtin", "icarus", "verilator"] {
        let result = design.verify(&format!("--sim {simulator} --vectors 2556"));
        assert!(covers_all(&result, "1 bit error") && covers_all(&result, "2 bit errors"));
        assert!(!covers_all(&result, "3 bit errors"));
    }
}

#[test]
fn the_textbook_encoder_shares_nothing_and_the_default_one_much() {
    for (k, textbook, most, depth) in
        [(32, 89, 72, 4), (64, 200, 146, 5), (128, 463, 300, 6), (256, 1030, 610, 7)]
    {
        assert_eq!(
            generate(&format!("hsiao --data-bits {k} --effort 0")).cost("enc", "xor"),
            textbook
        );
        let design = generate(&format!("hsiao --data-bits {k}"));
        let found = (design.cost("enc", "xor"), design.cost("enc", "depth"));
        assert!(found.0 <= most && found.1 == depth, "{k} bits: {found:?}");
    }
}

#[test]
fn tuned_circuits_keep_their_size_and_depth() {
    // The encoder's XORs and depth, then the decoder's gates and depth.
    let bounds = [
        (32, "fast", [66, 4, 160, 8]),
        (64, "fast", [133, 5, 324, 9]),
        (128, "fast", [266, 6, 596, 10]),
        (256, "strict", [532, 7, 1235, 19]),
    ];
    for (k, flags, most) in bounds {
        let design = generate(&format!("{TUNED} --data-bits {k} --flags {flags} --goal delay"));
        let figures = [("enc", "xor"), ("enc", "depth"), ("dec", "gates"), ("dec", "depth")];
        let found = figures.map(|(module, figure)| design.cost(module, figure));
        assert!(found.iter().zip(most).all(|(&found, most)| found <= most), "{k} bits: {found:?}");
    }
}

#[test]
fn goal_target_and_effort_change_the_circuit_but_no_output() {
    let options = ["", "--goal area", "--target lut4", "--target lut6", "--effort 0"];
    let designs =
        options.map(|with| generate(&format!("{TUNED} --data-bits 40 --flags fast {with}")));
    let body = |design: &Design| design.read("_dec.v").split_once("\nmodule").unwrap().1.to_owned();
    assert_eq!(designs.iter().map(body).collect::<HashSet<_>>().len(), options.len());
    for design in &designs {
        design.verify("--sim builtin");
        // Errors in check bits 0 and 1: outside row 6, that is the column of a data bit.
        assert_eq!(
            design.run("decode", "030000000000").exits(1).stdout,
            "0000200000 uncorrectable\n"
        );
    }
}

#[test]
fn only_the_recursive_construction_points_to_the_other() {
    let says =
        |options| Sandbox::new().run(&format!("gen {options} --data-bits 8")).exits(0).stderr;
    assert!(says("hsiao").contains("--construction tuned-v1"));
    assert_eq!(says(TUNED), "");
}

#[test]
fn only_strict_flags_catch_a_syndrome_that_matches_no_column() {
    // Errors in five check bits: an odd syndrome that no column of the (22,16) code has.
    let decode =
        |flags| generate(&format!("hsiao --data-bits 16 --flags {flags}")).run("decode", "1f0000");
    assert_eq!(decode("strict").exits(1).stdout, "0000 uncorrectable\n");
    assert!(decode("fast").exits(0).stdout.ends_with(" corrected\n"));
}

#[test]
fn widths_outside_the_limits_are_refused() {
    let commands = ["gen hsiao --data-bits 0", "gen hsiao --data-bits 8193"];
    insta::assert_snapshot!(refusals(&Sandbox::new(), &commands));
}
