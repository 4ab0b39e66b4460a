//! The gtb family and `locate`.

use serde_json::{Value, json};

use crate::support::{Design, Sandbox, covers_all, generate, refusals};

const STAGES: [&str; 5] = ["syndrome", "support", "location", "magnitude row", "correction"];

fn gtb(data_symbols: usize, symbol_bits: usize, rest: &str) -> Design {
    generate(&format!("gtb --data-symbols {data_symbols} --symbol-bits {symbol_bits} {rest}"))
}

fn estimate(design: &Design) -> Vec<Value> {
    design.run("report", "--format json").exits(0).json()["estimate"].as_array().unwrap().clone()
}

#[test]
fn every_kind_of_decoder_lints_and_simulates() {
    let designs = [
        (1, 1, "--correct 1"),
        (2, 128, "--correct 1 --effort 0"),
        (7, 3, "--correct 1 --base-dimension 3 --erasures"),
        (1, 1, "--correct 1 --construction hamming"),
        (12, 4, "--correct 1 --construction hamming --erasures --corrected-code"),
        (1, 2, "--correct 2"),
        (3, 1, "--correct 2 --erasures"),
        (8, 2, "--correct 2 --extra-blocks 1"),
        (3, 2, "--correct 2 --base-dimension 3"),
        (4, 2, "--correct 3 --extra-blocks 0 --corrected-code"),
    ];
    for (k, b, rest) in designs {
        println!("{k} symbols of {b} bits, {rest}");
        gtb(k, b, rest).check_quickly();
    }
}

#[test]
fn every_masked_pair_and_set_of_erasures_passes_through_verilator() {
    let design = gtb(8, 2, "--correct 2 --erasures --corrected-code");
    let result = design.verify("--sim verilator --vectors 15504");
    for case in ["2 symbol errors", "3 symbol errors of equal value", "5 erasures"] {
        assert!(covers_all(&result, case), "{case}");
    }
}

#[test]
fn erasures_that_no_single_check_gives_are_solved_for() {
    let design = gtb(12, 2, "--correct 2 --base-dimension 3 --extra-blocks 0 --erasures");
    assert_eq!(design.manifest()["guarantee"]["erasures"], 7);
    assert!(design.read("_dec.v").contains("Gauss-Jordan"));
    design.lint();
    design.verify("--sim verilator --vectors 300");
}

#[test]
fn the_five_stages_are_sections_of_the_verilog_and_rows_of_the_report() {
    for rest in ["--correct 1", "--correct 1 --construction hamming", "--correct 2", "--correct 3"]
    {
        let design = gtb(12, 4, rest);
        let (rows, verilog) = (estimate(&design), design.read("_dec.v").to_lowercase());
        let stages: Vec<&str> = rows.iter().map(|row| row["stage"].as_str().unwrap()).collect();
        assert_eq!(stages, [&STAGES[..], &["flags", "total"]].concat());
        assert!(STAGES.iter().all(|stage| verilog.contains(&format!("\n  // {stage}: "))));
    }
}

#[test]
fn an_unshortened_code_gets_the_papers_own_estimate() {
    // A = 15, l = 5, N = 25, m = 2, b = 8.
    let rows = estimate(&gtb(12, 8, "--correct 2"));
    let figures: Vec<&Value> = rows.iter().map(|row| &row["estimate"]).collect();
    assert_eq!(json!(figures), json!([480, 105, 50, 207, 920, null, 1762]));
}

#[test]
fn decoders_for_512_bits_stay_within_the_estimate_or_twice_it() {
    for (b, m) in [4, 8, 16, 32, 64].into_iter().flat_map(|b| [(b, 1), (b, 2)]) {
        let total = estimate(&gtb(512 / b, b, &format!("--correct {m}"))).pop().unwrap();
        let figure = |key: &str| total[key].as_u64().unwrap();
        assert!(figure("gates") <= m * figure("estimate"), "b = {b}, m = {m}: {total}");
    }
}

#[test]
fn the_verilog_does_not_grow_with_the_symbol_width() {
    for suffix in ["_enc.v", "_dec.v"] {
        let statements = |b| gtb(12, b, "--correct 2").read(suffix).matches("assign ").count();
        assert!(statements(128) <= statements(4) + 4, "{suffix}");
    }
}

#[test]
fn probable_correction_is_announced_in_the_header_the_manifest_and_the_terminal() {
    for (extra, certain) in [("--extra-blocks 0", 1), ("--extra-blocks 1", 2), ("", 3)] {
        let design = gtb(4, 2, &format!("--correct 3 {extra}"));
        let again = format!("gen gtb --data-symbols 4 --symbol-bits 2 --correct 3 {extra}");
        let run = design.sandbox.run(&again).exits(0);
        assert_eq!(design.manifest()["guarantee"]["corrects"], certain);
        for text in [design.read("_dec.v"), design.read(".json"), run.stdout, run.stderr] {
            assert_eq!(text.contains("probable"), certain < 3, "{text}");
        }
    }
}

#[test]
fn decode_takes_the_erased_symbols() {
    let design = gtb(4, 8, "--correct 1 --erasures");
    let word = design.run("encode", "04030201").exits(0).stdout;
    let damaged = word.replace("04030201", "04ffffff");
    let decode = |erased| design.run("decode", &format!("{damaged} --erased {erased}"));
    assert_eq!(decode("0,1,2").exits(0).stdout, "04030201 corrected\n");
    assert_eq!(decode("0,1").exits(1).stdout, "04ffffff uncorrectable\n");
    assert_eq!(decode("0,1,2,8").exits(1).stdout, "04ffffff uncorrectable\n");
}

#[test]
fn parameters_with_no_code_are_refused() {
    let commands = [
        "gen gtb --data-symbols 0 --correct 1",
        "gen gtb --data-symbols 8 --correct 0",
        "gen gtb --data-symbols 8 --correct 11",
        "gen gtb --data-symbols 8 --correct 1 --symbol-bits 129",
        "gen gtb --data-symbols 8 --correct 1 --base-dimension 1",
        "gen gtb --data-symbols 8 --correct 3 --extra-blocks 3",
        "gen gtb --data-symbols 8 --correct 2 --construction hamming",
        "gen gtb --data-symbols 8 --correct 1 --construction hamming --extra-blocks 1",
        "gen gtb --data-symbols 8 --correct 1 --construction hamming --base-dimension 3",
        "gen gtb --data-symbols 4096 --correct 1 --symbol-bits 128",
        "gen gtb --data-symbols 4096 --correct 10",
        "gen gtb --data-symbols 8 --correct 10 --base-dimension 6 --symbol-bits 128",
        "locate --objects 0 --faulty 1",
        "locate --objects 2 --faulty 3",
        "locate --objects 9 --faulty 2 --results 0101",
        "locate --objects 9 --faulty 2 --results 00011001x",
        "locate --objects 9 --faulty 2 --positive 0,4",
    ];
    insta::assert_snapshot!(refusals(&Sandbox::new(), &commands));
}

#[test]
fn locate_prints_the_plan_and_reads_the_results_of_example_7() {
    let sandbox = Sandbox::new();
    let locate = |rest: &str| sandbox.run(&format!("locate --objects 9 --faulty 2 {rest}"));
    insta::assert_snapshot!(locate("").exits(0).stdout);
    assert_eq!(
        locate("--format json").json()["tests"][8],
        json!({"test": 9, "objects": [2, 4, 9]})
    );

    for results in ["--results 000110011", "--results 0,0,0,1,1,0,0,1,1", "--positive 4,5,8,9"] {
        assert_eq!(locate(results).exits(0).stdout, "Faulty objects: 4 5\nNeutralised tests: 2\n");
    }
    let found = locate("--positive 4,5,8,9 --format json").exits(0).json();
    assert_eq!((&found["faulty"], &found["neutralised"]), (&json!([4, 5]), &json!([2])));
    assert!(locate("--results 000000000").exits(0).stdout.starts_with("Faulty objects: none\n"));
    assert!(locate("--results 111111111").exits(1).stdout.starts_with("No set of at most 2"));
    let plain = locate("--positive 4,5,8,9 --no-neutralisation --format json").exits(1);
    assert_eq!(plain.json()["faulty"], Value::Null);
}
