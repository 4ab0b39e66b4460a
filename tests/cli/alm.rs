//! The alm family.

use crate::support::{Sandbox, covers_all, generate, refusals};

/// A design for each construction and each kind of inner code.
const CONSTRUCTIONS: [&str; 11] = [
    "--cells 8 --levels 8 --magnitude 1 --correct 1",
    "--cells 15 --levels 5 --magnitude 1 --correct 3",
    "--cells 2 --levels 6 --magnitude 1 --correct 1 --modulus 3",
    "--cells 13 --levels 9 --magnitude 2 --correct 1",
    "--cells 10 --levels 16 --magnitude 3 --correct 2",
    "--cells 7 --levels 16 --magnitude 5 --correct 2",
    "--cells 8 --levels 12 --magnitude 1 --correct 1 --systematic --inner hamming",
    "--cells 5 --levels 32 --magnitude 3 --correct 1 --systematic",
    "--cells 9 --levels 18 --magnitude 2 --correct 2 --systematic",
    "--cells 7 --levels 12 --magnitude 2 --correct 2 --symmetric 1",
    "--cells 9 --levels 4 --magnitude 1 --correct 0 --symmetric 1",
];

#[test]
fn each_construction_lints_and_simulates_without_a_divider() {
    for flags in CONSTRUCTIONS {
        println!("{flags}");
        let design = generate(&format!("alm {flags}"));
        design.lint();
        design.verify("--sim icarus --vectors 8");
        design.assert_no_division();
    }
}

#[test]
fn every_covered_error_in_either_direction_passes_through_verilator() {
    let design = generate("alm --cells 7 --levels 12 --magnitude 2 --correct 2 --symmetric 1");
    let result = design.verify("--sim verilator --vectors 840");
    assert!(covers_all(&result, "3 upward errors"));
    assert!(covers_all(&result, "2 upward errors and 1 downward error"));
}

#[test]
fn the_inner_decoder_is_the_module_that_its_own_family_makes() {
    let body = |text: String| text.split_once(");\n").unwrap().1.to_owned();
    let wrapper = generate("alm --cells 31 --levels 8 --magnitude 1 --correct 2");
    let alone = generate("bch --data-bits 21 --correct 2 --corrected-code");
    assert_eq!(body(wrapper.read("_inner_dec.v")), body(alone.read("_dec.v")));
    assert!(wrapper.read("_dec.v").contains(&format!("{}_inner_dec u_inner (", wrapper.name)));
}

#[test]
fn the_commands_take_plain_binary_data_and_levels() {
    // Example 2.4 of the thesis. Cell 0 rises from 15 to 18, which carries into its top bit.
    let design = generate("alm --cells 5 --levels 32 --magnitude 3 --correct 1 --systematic");
    let stored = design.run("encode", "1234f").exits(0).stdout;
    let stored = u32::from_str_radix(stored.trim(), 16).unwrap();
    assert_eq!(stored & 0xfffff, 0x1234f);
    assert_eq!(
        design.run("decode", &format!("{:x}", stored + 3)).exits(0).stdout,
        "1234f corrected\n"
    );

    let design = generate("alm --cells 4 --levels 12 --magnitude 2 --correct 1");
    assert!(design.run("decode", "000c").exits(1).stdout.ends_with(" uncorrectable\n"));
}

#[test]
fn the_report_sets_the_bits_stored_against_the_bound_and_symmetric_codes() {
    let design = generate("alm --cells 63 --levels 16 --magnitude 1 --correct 1");
    let report = design.run("report", "--format json").exits(0).json();
    let bits =
        report["capacity"].as_array().unwrap().iter().map(|row| row["data_bits"].as_f64().unwrap());
    assert_eq!(bits.map(f64::round).collect::<Vec<_>>(), [246.0, 246.0, 244.0, 220.0]);
    let chosen = report["inner_codes"].as_array().unwrap().iter().find(|row| row["chosen"] == true);
    assert_eq!(chosen.unwrap()["inner"], "hamming");
}

#[test]
fn what_no_construction_covers_is_refused_with_the_nearest() {
    let commands = [
        "--cells 16 --levels 2 --magnitude 1 --correct 1",
        "--cells 16 --levels 4 --magnitude 3 --correct 1",
        "--cells 16 --levels 6 --magnitude 3 --correct 1 --symmetric 1",
        "--cells 16 --levels 8 --magnitude 0 --correct 1",
        "--cells 16 --levels 8 --magnitude 1 --correct 0",
        "--cells 4 --levels 8 --magnitude 1 --correct 2",
        "--cells 3 --levels 8 --magnitude 1 --correct 1 --inner hsiao",
        "--cells 2049 --levels 8 --magnitude 1 --correct 1",
        "--cells 16 --levels 8 --magnitude 1 --correct 2 --inner hamming",
        "--cells 16 --levels 8 --magnitude 2 --correct 1 --inner hsiao",
        "--cells 16 --levels 8 --magnitude 2 --correct 3 --inner bch",
        "--cells 64 --levels 8 --magnitude 1 --correct 9 --inner bch",
        "--cells 2048 --levels 16 --magnitude 3 --correct 3",
        "--cells 16 --levels 8 --magnitude 2 --correct 1 --modulus 2",
        "--cells 16 --levels 8 --magnitude 1 --correct 1 --systematic --symmetric 1",
        "--cells 16 --levels 8 --magnitude 1 --correct 1 --interleave 2",
    ];
    let commands = commands.map(|flags| format!("gen alm {flags}"));
    insta::assert_snapshot!(refusals(&Sandbox::new(), &commands.each_ref().map(String::as_str)));
}
