//! `decode --list` and `analyze list-bounds`.

use serde_json::{Value, json};

use crate::support::{Design, Sandbox, generate, refusals};

const DATA: &str = "0123456789abcdef012";

/// The list decoder works from the manifest alone, so the cheapest circuit will do.
fn reed_solomon(arguments: &str) -> Design {
    generate(&format!("rs {arguments} --effort 0 --name d"))
}

/// A word in hex, as symbols of `bits` bits.
struct Word {
    bits: usize,
    symbols: Vec<u32>,
}

impl Word {
    fn encoded(design: &Design, arguments: &str) -> Self {
        let (manifest, hex) = (design.manifest(), design.run("encode", arguments).exits(0).stdout);
        let [bits, width] =
            ["symbol_bits", "code_bits"].map(|key| manifest[key].as_u64().unwrap() as usize);
        let digits: Vec<u32> = hex.trim().chars().rev().map(|c| c.to_digit(16).unwrap()).collect();
        let bit = |at: usize| digits[at / 4] >> (at % 4) & 1;
        let symbol = |start: usize| (0..bits).map(|at| bit(start + at) << at).sum();
        Self { bits, symbols: (0..width).step_by(bits).map(symbol).collect() }
    }

    /// In hex, with the low bit of each of these symbols flipped.
    fn damaged(&self, positions: &[usize]) -> String {
        let symbol =
            |at: usize| self.symbols.get(at).map_or(0, |s| s ^ u32::from(positions.contains(&at)));
        let bit = |at: usize| symbol(at / self.bits) >> (at % self.bits) & 1;
        let digit =
            |start: usize| char::from_digit((0..4).map(|at| bit(start + at) << at).sum(), 16);
        (0..self.bits * self.symbols.len()).step_by(4).rev().filter_map(digit).collect()
    }
}

fn candidates(design: &Design, arguments: &str) -> Vec<Value> {
    let result = design.run("decode", &format!("--list {arguments} --format json")).json();
    result["candidates"].as_array().unwrap().clone()
}

fn column(table: &Value, key: &str) -> Value {
    table.as_array().unwrap().iter().map(|row| row[key].clone()).collect()
}

#[test]
fn the_31_15_code_recovers_words_that_its_hardware_flags() {
    let design = reed_solomon("--data-symbols 15 --symbol-bits 5 --correct 8");
    let word = Word::encoded(&design, DATA);
    let nine = word.damaged(&[0, 3, 4, 9, 14, 15, 21, 22, 30]);
    assert!(design.run("decode", &nine).exits(1).stdout.ends_with(" uncorrectable\n"));
    let found = design.run("decode", &format!("--list --radius 9 {nine}")).exits(0).stdout;
    let missed = design.run("decode", &format!("--list --radius 8 {nine}")).exits(1).stdout;

    // Each of 14 wrong symbols has the right value as its second guess.
    let wrong: Vec<usize> = (0..28).step_by(2).collect();
    let rows = wrong.iter().map(|&at| format!("{at} {:x} 0.4\n", word.symbols[at]));
    design.sandbox.write("soft.txt", String::from_iter(rows));
    let arguments = format!("--list --reliabilities soft.txt {}", word.damaged(&wrong));
    let soft = design.run("decode", &arguments).exits(0).stdout;
    assert!(found.contains(DATA) && soft.contains(DATA));

    design.sandbox.write("sum.txt", "1 0 0.7\n1 1 0.7\n");
    let commands = [
        "decode rtl_out/d --list --radius 11 0",
        "decode rtl_out/d --list --radius 9 --erased 1,2,3 0",
        "decode rtl_out/d --list 0",
        "decode rtl_out/d --list --radius 1 --erased 31 0",
        "decode rtl_out/d --list --radius 0 --erased 0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16 0",
        "decode rtl_out/d --list --reliabilities soft.txt --multiplicity 500 0",
        "decode rtl_out/d --list --reliabilities soft.txt 0 0",
        "decode rtl_out/d --list --reliabilities sum.txt 0",
        "analyze list-bounds rtl_out/d --radius 11",
    ];
    insta::assert_snapshot!([found, missed, soft, refusals(&design.sandbox, &commands)].join("\n"));
}

#[test]
fn inversion_addresses_and_erasures_are_heeded() {
    let design = reed_solomon("--data-symbols 2 --correct 3 --invert --address-bits 8");
    let word = Word::encoded(&design, "--address a4 beef");
    let next = Word::encoded(&design, "--address a5 cafe");
    let words = format!("{} {}", word.damaged(&[0, 1, 6, 7]), next.damaged(&[2, 3, 4, 5]));
    let found = candidates(&design, &format!("--radius 4 --address a4 {words}"));
    let expected = json!([
        {"address": "a4", "data": "beef", "errors": 4, "symbols": "0 1 6 7"},
        {"address": "a5", "data": "cafe", "errors": 4, "symbols": "2 3 4 5"},
    ]);
    assert_eq!(json!(found), expected);

    let five = word.damaged(&[0, 1, 2, 6, 7]);
    let found = candidates(&design, &format!("--radius 3 --erased 1,6 --address a4 {five}"));
    assert!(found.iter().any(|row| row["data"] == "beef" && row["symbols"] == "0 2 7"));

    // The values are those of the stored word, with its masks.
    let rows = (2..8).map(|at| format!("{at} {:x} 0.99\n", word.symbols[at]));
    design.sandbox.write("soft.txt", String::from_iter(rows));
    let lost = word.damaged(&[0, 2, 3, 4, 5, 6, 7]);
    let found = candidates(&design, &format!("--reliabilities soft.txt --address a4 {lost}"));
    assert_eq!(found[0]["data"], "beef");
}

#[test]
fn soft_input_ranks_the_candidates_of_a_p_and_q_code() {
    let design = reed_solomon("--data-symbols 4 --correct 1");
    // Data 1 has P = Q = 1. So 010000000000 is one symbol from data 0 and two from data 1.
    let ranked = |probability: f64| {
        design.sandbox.write("soft.txt", format!("0 1 {probability}\n4 1 {probability}\n5 0 0.5"));
        column(
            &json!(candidates(&design, "--radius 1 --reliabilities soft.txt 010000000000")),
            "data",
        )
    };
    assert_eq!(ranked(0.45), json!(["00000000", "00000001"]));
    assert_eq!(ranked(0.55), json!(["00000001", "00000000"]));
}

#[test]
fn other_families_and_endless_work_are_refused() {
    let sandbox = reed_solomon("--data-symbols 120 --symbol-bits 7 --correct 1 --detect 2").sandbox;
    let sandbox = sandbox.design("gen hsiao --data-bits 8 --name h").sandbox;
    let commands = [
        "decode rtl_out/d --list --radius 2 0",
        "decode rtl_out/h --list --radius 1 0",
        "analyze list-bounds rtl_out/h",
        "analyze list-bounds --length 31 --distance 32 --alphabet 32",
        "analyze list-bounds --length 31 --distance 17 --alphabet 1",
    ];
    insta::assert_snapshot!(refusals(&sandbox, &commands));
}

#[test]
fn the_list_sizes_are_those_of_table_5_2() {
    let table =
        &Sandbox::new().run("analyze list-bounds --format json").exits(0).json()["list_sizes"];
    assert_eq!(column(table, "any_alphabet"), json!([4, 31, 120, 10]));
    assert_eq!(column(table, "johnson"), json!([10, 51, 239, 18]));
    assert_eq!(column(table, "crossover"), json!([2, 11, 9, 8]));
}

#[test]
fn the_bounds_of_the_31_15_code_are_pinned() {
    let command = "analyze list-bounds --length 31 --distance 17 --alphabet 32 --radius 9";
    insta::assert_snapshot!(Sandbox::new().run(command).exits(0).stdout);
}

#[test]
fn bounds_at_the_edges_are_probabilities() {
    let sandbox = Sandbox::new();
    for (length, distance, alphabet) in
        [(2, 2, 2), (3, 2, 2), (3, 3, 2), (9, 9, 8), (5, 4, 4), (60, 9, 2), (65537, 40, 65536)]
    {
        let code = format!("--length {length} --distance {distance} --alphabet {alphabet}");
        let result =
            sandbox.run(&format!("analyze list-bounds {code} --format json")).exits(0).json();
        assert_eq!(result["miscorrection"].is_array(), length <= alphabet + 1);
        for row in result["miscorrection"].as_array().into_iter().flatten() {
            let chances =
                ["unique_decoding", "at_least", "at_most"].map(|key| row[key].as_f64().unwrap());
            assert!(chances.is_sorted() && chances[2] <= 1.0, "{code}: {row}");
        }
    }
}
