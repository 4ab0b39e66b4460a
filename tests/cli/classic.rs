//! The parity, hamming, sec-daec and custom families.

mod custom;
mod forms;

use crate::support::{Sandbox, covers_all, generate, refusals};

#[test]
fn parity_is_even_and_corrects_nothing() {
    for k in [1, 2, 65] {
        generate(&format!("parity --data-bits {k} --corrected-code")).check_quickly();
    }
    let design = generate("parity --data-bits 8");
    assert_eq!(design.run("encode", "00 01 ff 7f").exits(0).stdout, "000\n101\n0ff\n17f\n");
    assert_eq!(design.run("decode", "101 001").exits(1).stdout, "01 ok\n01 uncorrectable\n");
    assert_eq!((design.cost("enc", "gates"), design.cost("dec", "gates")), (7, 8));
}

#[test]
fn hamming_codes_on_both_sides_of_each_check_bit_step_lint_and_simulate() {
    let steps = [
        (1, 3),
        (2, 5),
        (4, 7),
        (5, 9),
        (11, 15),
        (12, 17),
        (26, 31),
        (27, 33),
        (57, 63),
        (58, 65),
        (120, 127),
        (121, 129),
    ];
    let variants = [("", 0), ("--extended", 1), ("--extended --flags fast", 1)];
    for (step, (k, n)) in steps.into_iter().enumerate() {
        for (variant, (flags, extra)) in variants.into_iter().enumerate() {
            let design = generate(&format!("hamming --data-bits {k} {flags}"));
            assert_eq!(design.name, format!("hamming_{}_{k}", n + extra));
            assert_eq!(design.manifest()["guarantee"]["detects"], 1 + extra);
            if k == 1 || step % 3 == variant {
                design.check_quickly();
            }
        }
    }
}

#[test]
fn symbol_hamming_codes_correct_every_value_in_every_symbol() {
    // (5,3), (21,18) and (9,7) are perfect, and one more data symbol takes another check symbol.
    let sizes = [
        (2, 1, 3),
        (2, 3, 5),
        (2, 4, 7),
        (2, 18, 21),
        (2, 19, 23),
        (3, 7, 9),
        (4, 16, 19),
        (8, 8, 10),
    ];
    for (width, k, n) in sizes {
        let size = format!("--data-bits {} --symbol-bits {width}", k * width);
        let design = generate(&format!("hamming {size} --corrected-code"));
        assert_eq!(design.name, format!("hamming_{n}_{k}_b{width}"));
        design.check_quickly();
        assert!(covers_all(&design.verify("--vectors 3000"), "1 symbol error"));
    }
    generate("hamming --data-bits 32 --symbol-bits 16 --effort 0").lint();
}

#[test]
fn sec_daec_lints_and_simulates_on_both_sides_of_each_check_bit_step() {
    for (k, n) in
        [(1, 5), (3, 7), (4, 9), (10, 15), (11, 17), (25, 31), (26, 33), (56, 63), (57, 65)]
    {
        let design = generate(&format!("sec-daec --data-bits {k} --corrected-code"));
        assert_eq!(design.name, format!("sec_daec_{n}_{k}"));
        design.check_quickly();
    }
}

#[test]
fn sec_daec_corrects_every_adjacent_pair_in_the_verilog() {
    let design = generate("sec-daec --data-bits 32");
    let result = design.verify("--sim icarus --vectors 100");
    assert!(covers_all(&result, "1 bit error") && covers_all(&result, "2 adjacent bit errors"));
    // Within the data, across its border with the check bits, and within those.
    let decoded = design.run("decode", "6 180000000 6000000000").exits(0).stdout;
    assert_eq!(decoded, "00000000 corrected\n".repeat(3));
}

#[test]
fn memory_options_work_with_each_family() {
    let codes = [
        "hamming --data-bits 16 --extended",
        "hamming --data-bits 16 --symbol-bits 4",
        "sec-daec --data-bits 16",
    ];
    for code in codes {
        generate(&format!("{code} --invert --address-bits 4 --corrected-code")).check_quickly();
    }
    generate("parity --data-bits 7 --invert --interleave 4").check_quickly();
}

#[test]
fn parameters_that_do_not_fit_are_refused() {
    let commands = [
        "gen parity --data-bits 0",
        "gen sec-daec --data-bits 8193",
        "gen hamming --data-bits 8193",
        "gen hamming --data-bits 34 --symbol-bits 17",
        "gen hamming --data-bits 10 --symbol-bits 4",
        "gen hamming --data-bits 16 --symbol-bits 4 --extended",
        "gen hamming --data-bits 16 --flags fast",
    ];
    insta::assert_snapshot!(refusals(&Sandbox::new(), &commands));
}
