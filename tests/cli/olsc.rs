//! The olsc family, and `--interleave`.

use crate::support::{Sandbox, covers_all, generate, refusals};

#[test]
fn full_and_shortened_squares_lint_and_simulate() {
    for (k, t, n) in [(1, 1, 3), (2, 1, 5), (7, 1, 13), (1, 3, 7), (9, 2, 21), (17, 2, 36)] {
        let design = generate(&format!("olsc --data-bits {k} --correct {t}"));
        assert_eq!(design.name, format!("olsc_{n}_{k}"));
        design.check_quickly();
    }
}

#[test]
fn every_triple_error_is_corrected() {
    let design = generate("olsc --data-bits 25 --correct 3 --corrected-code");
    assert!(covers_all(&design.verify("--vectors 26235"), "3 bit errors"));
}

#[test]
fn interleaving_makes_symbols_of_olsc_and_hsiao_codes() {
    let lanes = [("olsc --data-bits 9 --correct 2", 21, 2), ("hsiao --data-bits 8", 13, 1)];
    for ((lane, symbols, corrects), options) in lanes.into_iter().zip(["", "--corrected-code"]) {
        let design = generate(&format!("{lane} --interleave 3 {options}"));
        let manifest = design.manifest();
        assert!(manifest["symbol_bits"] == 3 && manifest["code_bits"] == 3 * symbols);
        assert!(manifest["guarantee"]["unit"] == "symbol");
        assert!(manifest["guarantee"]["corrects"] == corrects);
        design.check_quickly();
        assert!(covers_all(&design.verify("--vectors 10290"), "2 symbol errors"));
        assert_eq!(design.cost("enc", "xor"), 3 * generate(lane).cost("enc", "xor"));
    }
}

#[test]
fn each_lane_of_an_interleaved_code_is_decoded_alone() {
    let design = generate("hsiao --data-bits 4 --interleave 4");
    let decode = |word| design.run("decode", word);
    assert_eq!(decode("00000f00").exits(0).stdout, "0000 corrected\n");
    assert_eq!(decode("00008421").exits(0).stdout, "0000 corrected\n");
    assert_eq!(decode("00000013").exits(1).stdout, "0011 uncorrectable\n");
}

/// This is a storage format: hex digit j holds bit j of each of the four lanes.
#[test]
fn an_interleaved_word_has_bit_j_of_every_lane_in_symbol_j() {
    let encode = |options, data| {
        generate(&format!("olsc --data-bits 4 --correct 1 {options}")).run("encode", data).stdout
    };
    assert_eq!(encode("", "1 2 4 8"), "51\n92\n64\na8\n");
    assert_eq!(encode("--interleave 4", "8421"), "a5c38421\n");
}

#[test]
fn parameters_with_no_code_are_refused() {
    let commands = [
        "gen olsc --data-bits 0 --correct 1",
        "gen olsc --data-bits 8193 --correct 1",
        "gen olsc --data-bits 16 --correct 0",
        "gen olsc --data-bits 16 --correct 11",
        "gen olsc --data-bits 16 --correct 2 --interleave 0",
        "gen olsc --data-bits 4096 --correct 2 --interleave 16",
        "gen gtb --data-symbols 4 --correct 1 --interleave 2",
    ];
    insta::assert_snapshot!(refusals(&Sandbox::new(), &commands));
}
