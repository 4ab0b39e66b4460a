//! `gen custom`.

use std::fs;

use crate::support::{Design, Sandbox, covers_all, generate, refusals};

/// A matrix file whose column j is `columns[j]`, row 0 lowest.
fn matrix(rows: usize, columns: impl IntoIterator<Item = u64> + Clone) -> String {
    let row =
        |row: usize| columns.clone().into_iter().map(move |column| (column >> row & 1).to_string());
    (0..rows).map(|index| row(index).collect::<String>() + "\n").collect()
}

/// Column j is x^j modulo the generator polynomial.
fn cyclic(length: usize, generator: u64) -> String {
    let times_x = |&power: &u64| Some((power << 1).min(power << 1 ^ generator));
    matrix(generator.ilog2() as usize, std::iter::successors(Some(1), times_x).take(length))
}

fn golay() -> String {
    cyclic(23, 0o5343)
}

fn custom(text: &str, options: &str) -> Design {
    let sandbox = Sandbox::new();
    sandbox.write("h.txt", text);
    sandbox.design(&format!("gen custom --matrix h.txt {options}"))
}

fn corrects_and_detects(design: &Design) -> (u64, u64) {
    let guarantee = &design.manifest()["guarantee"];
    (guarantee["corrects"].as_u64().unwrap(), guarantee["detects"].as_u64().unwrap())
}

fn notes(text: &str, options: &str) -> String {
    let sandbox = Sandbox::new();
    sandbox.write("h.txt", text);
    sandbox.run(&format!("gen custom --matrix h.txt {options}")).exits(0).stderr
}

#[test]
fn the_matrix_of_a_design_gives_its_codewords_and_syndromes_again() {
    for family in
        ["hsiao --data-bits 32", "hamming --data-bits 32 --extended", "hamming --data-bits 20"]
    {
        let original = generate(family);
        let copy = custom(&original.read(".matrix.txt"), "");
        for file in ["_enc.hex", "_dec.hex", ".matrix.txt"] {
            assert!(copy.read(file) == original.read(file), "{file} of {family} differs");
        }
    }
}

#[test]
fn the_golay_code_trades_correction_for_detection() {
    for (options, expected) in
        [("--correct 0", (0, 6)), ("--correct 1", (1, 5)), ("--correct 2", (2, 4)), ("", (3, 3))]
    {
        let design = custom(&golay(), &format!("{options} --corrected-code"));
        assert_eq!(corrects_and_detects(&design), expected);
        assert!(design.read("_dec.v").contains("The minimum distance is 7."));
        design.check_quickly();
        assert!(covers_all(&design.verify("--vectors 9000"), "4 bit errors"));
    }
}

#[test]
fn every_double_error_of_a_bch_matrix_passes_through_verilator() {
    let result =
        custom(&cyclic(44, 0o12471), "--correct 2").verify("--sim verilator --vectors 946");
    assert!(covers_all(&result, "2 bit errors"));
}

#[test]
fn a_long_repetition_code_needs_no_table() {
    let design = custom(&cyclic(41, (1 << 41) - 1), "");
    assert_eq!(corrects_and_detects(&design), (20, 20));
    assert!(design.cost("dec", "gates") < 2000);
    design.check_quickly();
}

#[test]
fn check_bits_may_lie_among_the_data() {
    // Hamming's own numbering, in which bit j has the column j + 1.
    let (short, long) = (matrix(3, 1..=7), matrix(4, 1..=15));
    let encoded = |design: &Design| design.run("encode", "1 2 8").exits(0).stdout;
    assert_eq!(encoded(&custom(&short, "")), "61\n52\n78\n");
    assert!(notes(&short, "").contains("add --check-positions 0,1,3"));
    assert_eq!(encoded(&custom(&short, "--check-positions 3,0-1")), "07\n19\n4b\n");

    // Its last four columns are dependent.
    let design = custom(&long, "--corrected-code --invert-mask 9");
    assert_eq!(encoded(&design), "0086\n0098\n00ca\n");
    assert!(notes(&long, "").contains("the check bits are bits 0, 1, 3, 7;"));
    design.check_quickly();
}

#[test]
fn dependent_rows_keep_their_syndrome_bits() {
    // A parity for each row and each column of a 4 x 4 square; their sums are the same.
    let square = matrix(8, (0..16).map(|bit| 1 << (bit / 4) | 16 << (bit % 4)));
    assert!(notes(&square, "").contains("the 8 rows have rank 7"));
    let with_repeats = format!("{}{}\n{}", cyclic(15, 0o721), "0".repeat(15), cyclic(15, 0o721));
    let cases = [
        (&square, "--correct 0", (9, 8)),
        (&square, "--flags fast", (9, 8)),
        (&square, "--invert --address-bits 3", (9, 8)),
        (&with_repeats, "--correct 2", (7, 17)),
    ];
    for (text, options, (data_bits, syndrome_bits)) in cases {
        let design = custom(text, &format!("{options} --corrected-code"));
        let manifest = design.manifest();
        assert!(manifest["data_bits"] == data_bits && manifest["syndrome_bits"] == syndrome_bits);
        assert_eq!(design.read(".matrix.txt"), *text);
        design.check_quickly();
    }
}

#[test]
fn the_invert_mask_flips_the_check_bits_of_every_codeword() {
    let text = generate("hsiao --data-bits 32").read(".matrix.txt");
    let (plain, inverted) = (custom(&text, ""), custom(&text, "--flags fast --invert-mask 0x2A"));
    for data in ["0", "deadbeef"] {
        let word = |design: &Design| {
            u64::from_str_radix(design.run("encode", data).exits(0).stdout.trim(), 16).unwrap()
        };
        assert_eq!(word(&plain) ^ word(&inverted), 0x2a << 32);
    }
    inverted.check_quickly();
}

#[test]
fn fast_flags_without_an_overall_parity_are_strict() {
    let text = cyclic(15, 0o721);
    assert!(notes(&text, "--flags fast").contains("the flags are strict"));
    assert_eq!(corrects_and_detects(&custom(&text, "--flags fast")), (1, 3));
}

#[test]
fn a_design_from_any_spelling_regenerates_from_its_own_folder() {
    let spellings = [
        ("1 0 0\n0 1 0\n1 1 0\n0 0 1\n1 0 1\n0 1 1\n1 1 1\n", "--transpose"),
        ("7'h55\n7'h66\n7'h78\n", ""),
        (
            "7 3\n3 4\n1 1 2 1 2 2 3\n4 4 4\n1\n2\n1 2\n3\n1 3\n2 3\n1 2 3\n1 3 5 7\n2 3 6 7\n4 5 6 7\n",
            "",
        ),
    ];
    for (text, option) in spellings {
        let design = custom(text, &format!("{option} --check-positions 0,1,3 --invert-mask 0x5"));
        assert_eq!(design.read(".matrix.txt"), matrix(3, 1..=7));
        fs::remove_file(design.sandbox.path("h.txt")).unwrap();
        design.sandbox.run("gen --config rtl_out/custom_7_4/custom_7_4.json --check").exits(0);

        let verilog = design.read("_enc.v");
        let (_, command) = verilog.split_once("//   parityforge ").unwrap();
        let command = command.split_once("\n\n").unwrap().0.replace("\\\n//", "");
        design.tool(env!("CARGO_BIN_EXE_parityforge"), &format!("{command} -o . --check")).exits(0);
    }
}

#[test]
fn a_repeated_column_still_detects() {
    assert_eq!(corrects_and_detects(&custom("1110\n1101\n", "--correct 0")), (0, 1));
}

#[test]
fn what_a_matrix_cannot_do_is_refused_with_the_cause() {
    let sandbox = Sandbox::new();
    let files = [
        ("hamming.txt", matrix(3, 1..=7)),
        ("golay.txt", golay()),
        ("zero.txt", matrix(3, [3, 0, 5, 1, 2, 4])),
        ("repeated.txt", matrix(3, [3, 5, 6, 5, 1, 2, 4])),
        ("square.txt", matrix(3, [1, 2, 4])),
        ("transposed.txt", matrix(7, [0x55, 0x66, 0x78])),
        ("masks.txt", "0x55\n0x66\n0x78\n".into()),
        ("bch.txt", cyclic(127, 0o11554743)),
        ("residue.txt", cyclic(47, 0o43073357)),
        ("wide.txt", matrix(1, [1; 8194])),
        ("large.txt", matrix(40, [1; 8000])),
    ];
    files.iter().for_each(|(name, text)| sandbox.write(name, text));
    let commands = [
        "zero.txt --correct 0",
        "repeated.txt",
        "square.txt",
        "transposed.txt",
        "masks.txt",
        "wide.txt",
        "large.txt",
        "hamming.txt --correct 2",
        "golay.txt --correct 4",
        "bch.txt --correct 3",
        "residue.txt --correct 5",
        "hamming.txt --flags fast",
        "golay.txt --flags fast --correct 2",
        "hamming.txt --invert-mask 0x2A",
        "hamming.txt --invert-mask all",
        "hamming.txt --check-positions 0,1",
        "hamming.txt --check-positions 0,1,1",
        "hamming.txt --check-positions 0,1,2",
        "hamming.txt --check-positions 0,1,7",
    ];
    let commands = commands.map(|arguments| format!("gen custom --matrix {arguments}"));
    insta::assert_snapshot!(refusals(&sandbox, &commands.each_ref().map(String::as_str)));
}
