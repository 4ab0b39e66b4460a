//! `analyze errors`, `analyze mttdl` and `analyze programming`.

use serde_json::Value;

use crate::support::{Design, Run, Sandbox, generate, refusals};

/// The analyses do not depend on the effort.
fn design(arguments: &str) -> Design {
    generate(&format!("{arguments} --effort 0"))
}

#[track_caller]
fn errors(design: &Design, arguments: &str) -> Value {
    design.run("analyze errors", &format!("{arguments} --format json")).exits(0).json()
}

#[track_caller]
fn row<'a>(result: &'a Value, fault: &str, size: u64) -> &'a Value {
    let rows = result["outcomes"].as_array().unwrap();
    rows.iter().find(|row| row["fault"] == fault && row["size"] == size).unwrap()
}

/// Corrected, flagged, miscorrected and undetected.
#[track_caller]
fn counts(row: &Value) -> [u64; 4] {
    ["corrected", "flagged", "miscorrected", "undetected"].map(|key| row[key].as_u64().unwrap())
}

#[track_caller]
fn assert_close(found: &Value, expected: f64, tolerance: f64) {
    let found = found.as_f64().unwrap();
    assert!((found / expected - 1.0).abs() < tolerance, "{found} is not {expected}");
}

#[test]
fn the_report_for_secded_with_rates() {
    let arguments = "--error-rate 1e-12 --words 1e9 --scrub-hours 24";
    let run = design("hsiao --data-bits 64").run("analyze errors", arguments);
    insta::assert_snapshot!(run.exits(0).stdout);
}

#[test]
fn derived_weights_are_the_known_ones() {
    // The weight enumerators of the (15,11) Hamming code and the (15,5) BCH code.
    let codes = [
        ("hamming --data-bits 11", [(3, 35), (4, 105), (5, 168), (7, 435)]),
        ("bch --data-bits 5 --correct 3", [(6, 0), (7, 15), (8, 15), (9, 0)]),
    ];
    for (code, weights) in codes {
        let result = errors(&design(code), "--fault bits --size 3,4,5,6,7,8,9 --patterns 1");
        for (weight, codewords) in weights {
            let row = row(&result, "bits", weight);
            assert!(row["undetected"] == codewords && row["method"] == "derived", "{row}");
        }
    }
}

#[test]
fn a_long_reed_solomon_code_has_exact_counts_and_rates_that_do_not_underflow() {
    let design = design("rs --data-symbols 60 --correct 4");
    let result = errors(&design, "--fault symbols --size 5 --error-rate 1e-18");
    // Five errors are miscorrected just when they are five of a codeword's nine symbols.
    let (ways_5, ways_9) = (10_424_128u128, 49_280_065_120u128);
    let row = row(&result, "symbols", 5);
    assert_eq!(row["patterns"], (ways_5 * 255u128.pow(5)).to_string());
    assert_eq!(row["miscorrected"], (ways_9 * 255 * 126) as u64);
    let silent = &result["word_failures"][1];
    assert_close(&silent["probability"], (ways_9 * 126) as f64 / 255f64.powi(4) * 1e-90, 1e-6);
    assert_close(&silent["at_most"], silent["probability"].as_f64().unwrap(), 1e-6);
}

#[test]
fn fit_follows_the_memory_and_the_scrub_interval() {
    let arguments = "--size 1 --error-rate 1e-15 --words 1e6 --scrub-hours 10";
    let result = errors(&design("hsiao --data-bits 32"), arguments);
    // Any two of 39 bits, each wrong with 1e-14, in a million words, 1e8 times in 1e9 hours.
    assert_eq!(result["fit"][0]["outcome"], "flagged");
    assert_close(&result["fit"][0]["fit"], 741.0 * 1e-28 * 1e6 * 1e8, 1e-6);
}

#[test]
fn every_family_adds_up_and_keeps_its_guarantee() {
    let families = Sandbox::new().run("list --format json").exits(0).json();
    let families = families["families"].as_array().unwrap();
    assert!(families.len() >= 14);
    for family in families {
        let (name, example) =
            (family["family"].as_str().unwrap(), family["example"].as_str().unwrap());
        let sandbox = Sandbox::new();
        sandbox.write("h.txt", "1101100\n1011010\n0111001\n");
        let arguments = if name == "custom" { "--matrix h.txt" } else { example };
        let design = sandbox.design(&format!("gen {name} {arguments} --effort 0"));
        let result = errors(&design, "--patterns 300 --error-rate 1e-6");
        let guarantee = |key: &str| result["guarantee"][key].as_u64().unwrap();
        for row in result["outcomes"].as_array().unwrap() {
            let Some(patterns) = row["patterns"].as_u64() else { continue };
            let ([corrected, flagged, ..], size) = (counts(row), row["size"].as_u64().unwrap());
            assert_eq!(counts(row).iter().sum::<u64>(), patterns, "{name}: {row}");
            assert_eq!(row["method"] == "sampled", row["at_most"].is_number(), "{name}: {row}");
            let (mended, noticed) = match row["fault"].as_str().unwrap() {
                "bits" | "symbols" | "shifts" => (guarantee("corrects"), guarantee("detects")),
                "erasures" => (guarantee("erasures"), guarantee("erasures")),
                _ => continue,
            };
            assert!(size > mended || corrected == patterns, "{name}: {row}");
            assert!(size > noticed || corrected + flagged == patterns, "{name}: {row}");
        }
        assert!(result["word_failures"][1]["at_most"].as_f64() < Some(1e-6), "{name}: {result}");
    }
}

#[test]
fn erasure_clusters_in_the_circuit_are_the_counted_ones() {
    let result = errors(&design("rc --prime 5 --symbol-bits 1"), "--size 4 --patterns 2000");
    assert_eq!(counts(row(&result, "erasures-1-cluster", 4)), [11, 0, 0, 0]);
    assert_eq!(counts(row(&result, "erasures-2-clusters", 4)), [163, 2, 0, 0]);
    assert_eq!(counts(row(&result, "erasures-3-clusters", 4)), [454, 41, 0, 0]);
    assert_eq!(counts(row(&result, "erasures", 4)), [846, 155, 0, 0]);
}

#[test]
fn equal_errors_cancel_in_columns_wider_than_a_machine_word() {
    let design = design("evenodd --prime 5 --redundancy 2 --symbol-bits 20");
    let result = errors(&design, "--fault equal-symbols,symbols --size 3 --patterns 1e5");
    // Of the 35 sets of three columns, the first with both parities holds any one value.
    assert_close(&row(&result, "equal-symbols", 3)["silent"], 1.0 / 35.0, 0.06);
    assert_close(&row(&result, "symbols", 3)["silent"], 0.5f64.powi(160), 1e-6);
}

#[test]
fn a_wrong_address_is_never_counted_as_corrected() {
    let result =
        errors(&design("hsiao --data-bits 64 --address-bits 10 --pipeline 1"), "--fault address");
    assert_eq!(counts(row(&result, "address", 3)), [0, 120, 0, 0]);
    let [corrected, flagged, miscorrected, undetected] = counts(row(&result, "address", 4));
    assert!((corrected, miscorrected, flagged + undetected) == (0, 0, 210) && undetected > 0);
}

#[test]
fn codes_over_levels_are_only_ever_sampled() {
    let flash =
        errors(&design("alm --cells 16 --levels 8 --magnitude 1 --correct 1"), "--patterns 2000");
    assert!(flash["outcomes"].as_array().unwrap().iter().all(|row| row["method"] == "sampled"));
    // The inner code sees levels modulo 2, so a shift by 2 leaves no trace.
    assert_eq!(counts(row(&flash, "long-shift", 2)), [0, 0, 0, 2000]);

    let sums = "dpe --rows 4 --data-columns 4 --levels 4 --correct 1 --metric hamming --erasures";
    let sums = errors(&design(sums), "--patterns 500");
    let recovered = sums["guarantee"]["erasures"].as_u64().unwrap();
    assert_eq!(counts(row(&sums, "erasures", recovered)), [500, 0, 0, 0]);
}

#[test]
fn samples_follow_the_seed_and_not_the_threads() {
    let design = design("gtb --data-symbols 4 --symbol-bits 70 --correct 1");
    let run = |threads, seed| {
        let arguments = format!("analyze errors {} --patterns 5000 --seed {seed}", design.folder);
        let run = Run::of(design.sandbox.command(&arguments).env("RAYON_NUM_THREADS", threads));
        run.exits(0).stdout.replace(&format!("seed {seed}"), "")
    };
    assert_eq!(run("1", 7), run("5", 7));
    assert_ne!(run("1", 7), run("1", 8));
}

#[test]
fn mttdl_of_an_mds_design_is_the_closed_form() {
    let design = design("evenodd --prime 5 --redundancy 4 --symbol-bits 1");
    let arguments = "--mttf-hours 900 --mttr-hours 2 --format json";
    let result = design.run("analyze mttdl", arguments).exits(0).json();
    let (l, m) = (0.01f64, 0.5f64);
    let terms = (0..5).map(|i| f64::from(5 - i) * m.powi(i) * l.powi(4 - i));
    assert_close(&result["mttdl"][0]["hours"], terms.sum::<f64>() / l.powi(5), 1e-9);
}

#[test]
fn mttdl_of_rc_uses_the_counted_shares() {
    let sandbox = Sandbox::new();
    let command = "analyze mttdl --prime 11 --mttf-hours 1e9 --mttr-hours 1 --format json";
    let result = sandbox.run(command).exits(0).json();
    // With repairs this quick, the first unrecoverable set of four is all that counts.
    let lost = 1.0 - 12_937.0 / 14_950.0;
    assert_close(&result["mttdl"][0]["hours"], 1.0 / (26e-9f64.powi(4) * lost), 1e-5);

    let command = "analyze mttdl --prime 11 --mttf-hours 1e5 --mttr-hours 24 --cluster-hours 2000";
    insta::assert_snapshot!(sandbox.run(command).exits(0).stdout);
}

#[test]
fn programming_gives_the_savings_of_the_thesis_and_takes_other_cells() {
    let run = |arguments| {
        let command = format!("analyze programming {arguments} --format json");
        Sandbox::new().run(&command).exits(0).json()["programming"].take()
    };
    let saved = |row: &Value| format!("{:.2}", row["pulses_saved"].as_f64().unwrap());
    let table: Vec<String> = run("").as_array().unwrap().iter().map(saved).collect();
    assert_eq!(table, ["2.83", "4.49", "5.66", "6.57", "7.32", "7.95"]);

    // An overshoot of e^-2 halves the gap with each pulse.
    let halving = &run("--levels 16 --magnitude 3 --overshoot 0.1353352832366127")[0];
    assert_close(&halving["pulses_uncoded"], 3.0, 1e-9);
    assert_close(&halving["pulses_coded"], 1.0, 1e-9);
    assert_close(&halving["percent_saved"], 200.0 / 3.0, 1e-9);
}

#[test]
fn bad_input_says_what_is_possible() {
    let sandbox = design("hsiao --data-bits 8 --name d").sandbox;
    sandbox.run("gen evenodd --prime 3 --redundancy 2 --erased 1 --name fixed").exits(0);
    sandbox.write("m.txt", "11\n01\n");
    sandbox.run("xor m.txt --name x").exits(0);
    let commands = [
        "analyze errors rtl_out/d --error-rate 1.5",
        "analyze errors rtl_out/d --error-rate -1e-9",
        "analyze errors rtl_out/d --error-rate NaN",
        "analyze errors rtl_out/d --error-rate 1e-9 --words 1e6",
        "analyze errors rtl_out/d --error-rate 1e-9 --words 0 --scrub-hours 1",
        "analyze errors rtl_out/d --error-rate 1e-9 --words 8 --scrub-hours 0",
        "analyze errors rtl_out/d --error-rate 1e-9 --fault burst",
        "analyze errors rtl_out/d --fault erasures",
        "analyze errors rtl_out/d --size 14",
        "analyze errors rtl_out/d --size 0",
        "analyze errors rtl_out/d --patterns 0.5",
        "analyze errors rtl_out/x",
        "analyze mttdl rtl_out/d --mttf-hours 1e5 --mttr-hours 24",
        "analyze mttdl rtl_out/fixed --mttf-hours 1e5 --mttr-hours 24",
        "analyze mttdl --prime 9 --mttf-hours 1e5 --mttr-hours 24",
        "analyze mttdl --prime 11 --mttf-hours 0 --mttr-hours 24",
        "analyze mttdl --prime 11 --mttf-hours 1e5 --mttr-hours inf",
        "analyze mttdl --prime 11 --mttf-hours 1e5 --mttr-hours 24 --cluster-hours NaN",
        "analyze programming --overshoot 0.5",
        "analyze programming --levels 2",
        "analyze programming --rise 31",
        "analyze programming --levels 8 --magnitude 4",
    ];
    insta::assert_snapshot!(refusals(&sandbox, &commands));
}
