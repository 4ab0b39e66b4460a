//! The bch family.

use crate::support::{Run, Sandbox, covers_all, generate, python, refusals};

/// Compares `encode` with the codewords that the Python package galois gives for this family.
pub fn agrees_with_galois(family: &str) {
    let codes = Run::of(python("galois_codewords.py").arg(family));
    assert_eq!(codes.status, 0, "{}`make tools` installs galois in .venv", codes.stderr);
    assert!(codes.stdout.lines().count() >= 8, "{}", codes.stdout);

    let digits = |hex: &str| hex.trim_start_matches('0').to_owned();
    for line in codes.stdout.lines() {
        let (arguments, pairs) = line.split_once(": ").unwrap();
        let pairs = pairs.split(' ').map(|pair| pair.split_once('=').unwrap());
        let (data, expected): (Vec<_>, Vec<_>) = pairs.map(|(d, word)| (d, digits(word))).unzip();
        let design = generate(&format!("{arguments} --effort 0"));
        let found = design.run("encode", &data.join(" ")).exits(0).stdout;
        assert_eq!(found.lines().map(digits).collect::<Vec<_>>(), expected, "{arguments}");
    }
}

#[test]
fn codewords_equal_those_of_galois() {
    agrees_with_galois("bch");
}

#[test]
fn every_single_and_double_error_of_128_bits_passes_through_both_simulators() {
    let design = generate("bch --data-bits 128 --correct 2");
    design.lint();
    let result = design.verify("--sim verilator --vectors 10296");
    assert!(covers_all(&result, "1 bit error") && covers_all(&result, "2 bit errors"));
    assert!(covers_all(&design.verify("--sim icarus --vectors 24"), "1 bit error"));
}

#[test]
fn dec_ted_flags_every_triple_error() {
    let design = generate("bch --data-bits 32 --correct 2 --extended --corrected-code");
    assert_eq!(design.manifest()["guarantee"]["detects"], 3);
    assert!(covers_all(&design.verify("--vectors 14190"), "3 bit errors"));
}

#[test]
fn each_kind_of_decoder_lints_and_simulates_on_both_sides_of_a_field_step() {
    let sizes = [(1, 1, 3), (2, 1, 5), (1, 2, 7), (7, 2, 15), (8, 2, 18), (5, 3, 15), (6, 3, 21)];
    for (k, t, n) in sizes {
        let design = generate(&format!("bch --data-bits {k} --correct {t}"));
        assert_eq!(design.name, format!("bch_{n}_{k}_t{t}"));
        design.check_quickly();
        generate(&format!("bch --data-bits {k} --correct {t} --extended --corrected-code"))
            .check_quickly();
    }
}

#[test]
fn each_goal_gets_the_double_error_decoder_that_is_best_at_it() {
    let costs = ["area", "balanced", "delay"].map(|goal| {
        let design = generate(&format!("bch --data-bits 240 --correct 2 --extended --goal {goal}"));
        (design.cost("dec", "gates"), design.cost("dec", "depth"))
    });
    assert!(costs.is_sorted_by(|a, b| a.0 < b.0 && a.1 > b.1), "{costs:?}");
}

#[test]
fn every_strength_passes_its_own_check() {
    for correct in 1..=8 {
        let design = generate(&format!("bch --data-bits 12 --correct {correct} --extended"));
        assert_eq!(design.manifest()["guarantee"]["corrects"], correct);
    }
}

#[test]
fn a_root_in_a_shortened_position_is_a_failure() {
    // Check bits of the full (31,21) code, read with zero data by the (18,8) code within it.
    let full = generate("bch --data-bits 21 --correct 2");
    let check = |data: u64| {
        let word = full.run("encode", &format!("{data:x}")).exits(0).stdout;
        u64::from_str_radix(word.trim(), 16).unwrap() >> 21
    };
    let short = generate("bch --data-bits 8 --correct 2");
    let decode = |data: u64| short.run("decode", &format!("{:x}", check(data) << 8));
    assert_eq!(decode(0x81).exits(0).stdout, "81 corrected\n");
    for beyond in [0x100, 0x101, 0x300] {
        assert!(decode(beyond).exits(1).stdout.ends_with(" uncorrectable\n"));
    }
}

#[test]
fn parameters_outside_the_limits_are_refused() {
    let commands = [
        "gen bch --data-bits 0 --correct 2",
        "gen bch --data-bits 4097 --correct 2",
        "gen bch --data-bits 64 --correct 0",
        "gen bch --data-bits 64 --correct 9",
    ];
    insta::assert_snapshot!(refusals(&Sandbox::new(), &commands));
}
