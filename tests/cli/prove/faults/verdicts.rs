//! A refutation ends the run, and a proof that rests on another is no more than conditional.

use super::promises::rewrite;
use crate::prove::prove;
use crate::support::generate;

#[test]
fn nothing_is_tried_after_a_refutation() {
    let design = generate("hsiao --data-bits 16");
    rewrite(&design, "corrected_o", "1'b0");
    let (rows, result) = prove(&design, "", 1);
    assert_eq!(result["counterexample"]["property"], "corrects");
    assert_eq!(rows["clean"]["verdict"], "proved");
    for later in ["strict", "detects", "exclusive-flags"] {
        assert_eq!(rows[later]["how"], "left, since corrects is refuted");
        assert_eq!(rows[later]["cases_proved"], 0);
    }
}

#[test]
fn what_rests_on_a_broken_property_is_not_proved() {
    for (arguments, output, value, premise) in [
        ("hsiao --data-bits 8 --interleave 2", "data_o", "$ ^ {&code_i, 1'b0}", "lanes"),
        ("hsiao --data-bits 8 --address-bits 2", "data_o", "$ ^ addr_i[0]", "address"),
        ("hsiao --data-bits 8 --pipeline 1", "corrected_o", "$ | ~valid_o", "pipeline"),
    ] {
        let design = generate(arguments);
        rewrite(&design, output, value);
        let rows = prove(&design, "", 1).0;
        assert_eq!(rows[premise]["verdict"], "refuted");
        assert_ne!(rows["clean"]["verdict"], "proved");
        assert!(rows["clean"]["how"].as_str().unwrap().contains(premise), "{}", rows["clean"]);
    }
}

#[test]
fn no_shard_calls_a_property_proved_that_rests_on_the_cases_of_others() {
    let design = generate("rs --data-symbols 4 --correct 1 --detect 2");
    rewrite(&design, "uncorrectable_o", "$ & (syndrome_o != 24'ha94806)");
    let mut conditional = 0;
    for shard in 1..=3 {
        let result = design.run("prove", &format!("--shard {shard}/3 --format json")).json();
        let rows = result["properties"].as_array().unwrap();
        let detects = rows.iter().find(|row| row["property"] == "detects").unwrap();
        if detects["cases_proved"] != 0 {
            let text = detects.to_string();
            assert!(text.contains("conditional") && text.contains("strict"), "{text}");
            conditional += 1;
        }
    }
    assert_eq!(conditional, 1);
    let report = design.run("report", "--format json").json();
    let mut rows = report["evidence"].as_array().unwrap().iter();
    let detects = rows.find(|row| row["property"].as_str().unwrap().starts_with("detects"));
    assert_ne!(detects.unwrap()["verdict"], "proved");
}
