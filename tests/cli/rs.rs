//! The rs family.

use crate::bch::agrees_with_galois;
use crate::support::{Sandbox, covers_all, generate, refusals};

#[test]
fn codewords_equal_those_of_galois() {
    agrees_with_galois("rs");
}

#[test]
fn every_single_symbol_error_of_ssc_dsd_passes_through_the_verilog() {
    let design = generate("rs --data-symbols 36 --correct 1 --detect 2");
    design.lint();
    assert!(covers_all(&design.verify("--sim verilator --vectors 9945"), "1 symbol error"));
    design.verify("--sim icarus --vectors 4");
}

#[test]
fn each_kind_of_decoder_lints_and_simulates() {
    let designs = [
        "--data-symbols 1 --symbol-bits 3 --correct 1",
        "--data-symbols 5 --symbol-bits 3 --correct 1 --erasures",
        "--data-symbols 2 --symbol-bits 16 --correct 1 --first-root 65534",
        "--data-symbols 4 --symbol-bits 3 --correct 1 --detect 2 --erasures",
        "--data-symbols 3 --symbol-bits 8 --correct 2 --detect 3 --poly 187 --first-root 1",
        "--data-symbols 1 --symbol-bits 3 --correct 3",
    ];
    for arguments in designs {
        let design = generate(&format!("rs {arguments} --corrected-code"));
        design.lint();
        design.verify("--sim icarus --vectors 6");
    }
}

#[test]
fn every_strength_passes_its_own_check() {
    for correct in 1..=8 {
        let arguments = format!("rs --data-symbols 3 --symbol-bits 5 --correct {correct}");
        assert_eq!(generate(&arguments).manifest()["code_bits"], 5 * (3 + 2 * correct));
    }
}

#[test]
fn two_dead_chips_are_recovered_only_when_both_are_named() {
    let design = generate("rs --data-symbols 8 --correct 1 --erasures");
    let word = design.run("encode", "0123456789abcdef").exits(0).stdout;
    let damaged = word.trim().replace("23", "00").replace("cd", "ff");
    let decode = |erased: &str| design.run("decode", &format!("{damaged} --erased {erased}"));
    assert_eq!(decode("1,6").exits(0).stdout, "0123456789abcdef corrected\n");
    for erased in ["1", "0,1,6"] {
        assert_eq!(decode(erased).exits(1).stdout, "0100456789abffef uncorrectable\n");
    }
}

#[test]
fn a_spec_may_give_the_polynomial_as_a_number() {
    let design = generate("rs --data-symbols 2 --symbol-bits 4 --correct 1 --poly 0x19");
    let mut manifest = design.manifest();
    manifest["spec"]["poly"] = 0x19.into();
    design.sandbox.write("spec.json", manifest.to_string());
    design.sandbox.run("gen --config spec.json -o again").exits(0);
    let again = design.sandbox.path(&format!("again/{}_enc.v", design.name));
    assert_eq!(std::fs::read_to_string(again).unwrap(), design.read("_enc.v"));
}

#[test]
fn bad_parameters_are_refused_with_what_would_work() {
    let commands = [
        "gen rs --data-symbols 0 --correct 1",
        "gen rs --data-symbols 16 --symbol-bits 4 --correct 1",
        "gen rs --data-symbols 254 --correct 1",
        "gen rs --data-symbols 1 --symbol-bits 3 --correct 4",
        "gen rs --data-symbols 18446744073709551615 --correct 1",
        "gen rs --data-symbols 4 --symbol-bits 2 --correct 1",
        "gen rs --data-symbols 4 --symbol-bits 17 --correct 1",
        "gen rs --data-symbols 8 --correct 9",
        "gen rs --data-symbols 8 --correct 2 --detect 1",
        "gen rs --data-symbols 8 --correct 1 --poly 0x11b",
        "gen rs --data-symbols 8 --correct 1 --poly 0x1d",
        "gen rs --data-symbols 8 --correct 1 --poly x^8+1",
        "gen rs --data-symbols 8 --correct 1 --first-root 255",
        "gen rs --data-symbols 60000 --symbol-bits 16 --correct 8",
        "gen rs --data-symbols 1025 --symbol-bits 16 --correct 1",
    ];
    insta::assert_snapshot!(refusals(&Sandbox::new(), &commands));
}
