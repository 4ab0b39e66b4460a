//! `gen custom --form`, and matrices that are written as equations.

use itertools::Itertools;

use crate::support::{Design, Sandbox, refusals};

/// Rows of the (7,4) Hamming code, with the data in the high bits.
const DATA_HIGH: &str = "1101000\n0110100\n1110010\n1010001\n";
/// The shifts of 1 + x + x^3, so that no codeword holds its data as it is.
const SHIFTS: &str = "1101000\n0110100\n0011010\n0001101\n";
const DATA_REVERSED: &str = "0001110\n0010101\n0100011\n1000111\n";
const EQUATIONS: &str = "\
assign t = d[2] ^ d[3];
assign p[0] = d[0] ^ t;
assign p[1] = d[1] ^ t;
assign p[2] = d[0] ^ d[1] ^ d[3];
";

fn sandbox(text: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("m.txt", text);
    sandbox
}

fn custom(text: &str, options: &str) -> Design {
    sandbox(text).design(&format!("gen custom --matrix m.txt {options}"))
}

/// The codewords of the data 0 to `count` - 1.
fn codewords(design: &Design, count: u64) -> Vec<u64> {
    let data = (0..count).map(|data| format!("{data:x}")).join(" ");
    let words = design.run("encode", &data).exits(0).stdout;
    words.lines().map(|word| u64::from_str_radix(word, 16).unwrap()).collect()
}

fn times(data: u64, generator: &str) -> u64 {
    let number = |row: &str| u64::from_str_radix(&row.chars().rev().join(""), 2).unwrap();
    let rows = generator.lines().enumerate().filter(|(bit, _)| data >> bit & 1 == 1);
    rows.fold(0, |sum, (_, row)| sum ^ number(row))
}

#[test]
fn a_generator_matrix_gives_its_own_codewords_however_it_is_arranged() {
    let double_errors = (0..7).map(|shift| format!("{:0<15}\n", "0".repeat(shift) + "100010111"));
    for generator in
        [DATA_HIGH, SHIFTS, DATA_REVERSED, "11111\n", &double_errors.collect::<String>()]
    {
        let design = custom(generator, "--form generator --corrected-code");
        let count = 1 << generator.lines().count();
        let expected = (0..count).map(|data| times(data, generator)).collect_vec();
        assert_eq!(codewords(&design, count), expected, "{generator}");
        let damaged = design.run("decode", &format!("{:x}", expected[1] ^ 4)).exits(0).stdout;
        assert_eq!(damaged.trim_start_matches('0'), "1 corrected\n");

        let checks = design.read(".matrix.txt");
        let mut syndromes = expected.iter().cartesian_product(checks.lines());
        assert!(syndromes.all(|(word, row)| (word & times(1, row)).count_ones().is_multiple_of(2)));
        design.check_quickly();
        design.run("prove", "").exits(0);
        let manifest = design.file(".json");
        design.sandbox.run(&format!("gen --config {} --check", manifest.display())).exits(0);

        let verilog = design.read("_enc.v");
        let (_, command) = verilog.split_once("//   parityforge ").unwrap();
        let command = command.split_once("\n\n").unwrap().0.replace("\\\n//", "");
        design.tool(env!("CARGO_BIN_EXE_parityforge"), &format!("{command} -o . --check")).exits(0);
    }
}

#[test]
fn fast_flags_are_proved_of_a_code_that_mixes_its_data() {
    let extended = "11010001\n01101001\n00110101\n00011011\n";
    custom(extended, "--form generator --flags fast").run("prove", "").exits(0);
}

#[test]
fn every_way_to_write_an_encoder_gives_the_same_codewords() {
    let generator = "1000101\n0100011\n0010110\n0001111\n";
    let expected = (0..16).map(|data| times(data, generator)).collect_vec();
    let whole_word = format!("{EQUATIONS}assign c = {{p[2:0], d[3:0]}};");
    for (text, options) in [
        (EQUATIONS, "--form encoder"),
        ("p[0] = ^(d & 4'hd);\np[1] = ^(d & 4'he);\np[2] = ^(d & 4'hb);", "--form encoder"),
        ("101\n011\n110\n111\n", "--form encoder --transpose"),
        (&whole_word, "--form generator"),
        ("s0 = p0 ^ d0 ^ d2 ^ d3\ns1 = p1 ^ d1 ^ d2 ^ d3\ns2 = p2 ^ d0 ^ d1 ^ d3", ""),
    ] {
        assert_eq!(codewords(&custom(text, options), 16), expected, "{text}");
    }

    let inverted = custom(&EQUATIONS.replace("t = d[2]", "t = ~d[2]"), "--form encoder");
    assert_eq!(codewords(&inverted, 16), expected.iter().map(|word| word ^ 0x30).collect_vec());
    let scattered = custom(EQUATIONS, "--form encoder --check-positions 0,1,3");
    assert_eq!(codewords(&scattered, 3), [0, 0b0001101, 0b0011010]);
}

#[test]
fn a_file_that_looks_like_another_form_gets_a_warning_that_names_it() {
    let low_rate = "10011011\n01010111\n00101111\n";
    for (text, options, advice) in [
        (DATA_HIGH, "", Some("--form generator")),
        (&format!("G =\n{low_rate}"), "", Some("--form generator")),
        (EQUATIONS, "", Some("--form encoder")),
        ("11011010\n10110110\n01110001\n00001111\n", "", Some("--form encoder")),
        ("# check matrix\n1101100\n1011010\n0111001\n", "--form generator", Some("--form check")),
        ("1101100\n1011010\n0111001\n", "--form encoder", Some("--form check")),
        ("c[0] = d[0];\nc[1] = d[1];\nc[2] = d[0] ^ d[1];", "--form encoder", Some("generator")),
        (low_rate, "", None),
        (DATA_HIGH, "--form check", None),
        (&format!("H =\n{DATA_HIGH}"), "", None),
        (EQUATIONS, "--form encoder", None),
    ] {
        let command = format!("gen custom --matrix m.txt --correct 0 --effort 0 {options}");
        let said = sandbox(text).run(&command).exits(0).stderr;
        let warning = said.lines().find(|line| line.starts_with("warning: "));
        assert_eq!(warning.is_some(), advice.is_some(), "{text}{said}");
        assert!(warning.zip(advice).is_none_or(|(line, advice)| line.contains(advice)), "{said}");
    }
}

#[test]
fn what_gives_no_code_in_its_form_is_refused() {
    let sandbox = sandbox(DATA_HIGH);
    sandbox.write("dependent.txt", "11010\n01101\n10111\n");
    sandbox.write("unchecked.txt", "1000\n0111\n");
    sandbox.write("shifts.txt", SHIFTS);
    sandbox.write("gap.txt", "1101\n0101\n");
    sandbox.write("not.v", "c[0] = ~d[0];\nc[1] = d[0];\nc[2] = d[0];");
    let commands = [
        "gen custom --matrix dependent.txt --form generator",
        "gen custom --matrix unchecked.txt --form generator",
        "gen custom --matrix m.txt --form generator --transpose",
        "gen custom --matrix m.txt --form generator --check-positions 0-2",
        "gen custom --matrix gap.txt --form encoder",
        "gen custom --matrix not.v --form generator",
        "gen custom --matrix not.v --form generator --invert-mask 1",
        "gen custom --matrix not.v --form check",
        "gen custom --matrix not.v --form check --transpose",
        "gen custom --matrix shifts.txt --form generator --address-bits 2",
        "xor not.v",
    ];
    insta::assert_snapshot!(refusals(&sandbox, &commands));
}
