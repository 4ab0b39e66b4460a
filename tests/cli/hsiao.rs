//! The hsiao family.

use crate::support::{Sandbox, covers_all, generate, refusals};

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
    for (k, n) in steps {
        for flags in ["strict", "fast"] {
            let design = generate(&format!("hsiao --data-bits {k} --flags {flags}"));
            assert_eq!(design.name, format!("hsiao_{n}_{k}"));
            design.check_quickly();
        }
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
