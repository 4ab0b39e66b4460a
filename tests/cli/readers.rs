//! Files as people and other programs write them give what the clean file gives.

use std::fs;
use std::path::Path;

use parityforge::internals::readers;
use serde_json::{Value, json};

use crate::support::{Sandbox, generate, refusals};

const ROWS: [&str; 3] = ["1101100", "1011010", "0111001"];

/// `text` with each kind of line end and in each encoding. The code page is Latin-1.
fn as_saved(text: &str) -> Vec<Vec<u8>> {
    let windows = text.replace('\n', "\r\n");
    let marked = format!("\u{feff}{windows}");
    vec![
        text.into(),
        text.trim_end().replace('\n', "\r").into(),
        windows.chars().map(|c| c as u8).chain([0x1a]).collect(),
        windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        marked.into(),
    ]
}

/// The matrix with its entries spelt so.
fn spelt(zero: &str, one: &str, separator: &str) -> String {
    let entry = |digit| if digit == '1' { one } else { zero };
    ROWS.map(|row| row.chars().map(entry).collect::<Vec<_>>().join(separator) + "\n").concat()
}

fn matrix_of(sandbox: &Sandbox, file: &[u8], options: &str) -> Value {
    sandbox.write("m.txt", file);
    let run = sandbox.run(&format!("xor m.txt --effort 0 --format json {options}")).exits(0);
    run.json()["spec"]["matrix"].clone()
}

#[test]
fn a_matrix_is_read_in_every_form_and_encoding() {
    let forms = [
        spelt("0", "1", " "),
        spelt("0", "1", "\t").replace('\n', "\n\n"),
        format!("d0,d1,d2,d3,p0,p1,p2\n{}", spelt("0", "1", ",")),
        format!("sep=;\nPrüfmatrix für Bank 1;;;;;;\n;;;;;;\n{}", spelt("0", "1", ";")),
        spelt("0.000000000000000000e+00", "1.000000000000000000e+00", " "),
        "[[1 1 0 1 1 0 0]\n [1 0 1 1 0 1 0]\n [0 1 1 1 0 0 1]]\n".into(),
        "% Hamming\nH = [1 1 0 1 1 0 0; 1 0 1 1 0 1 0\n     0 1 1 1 0 0 1];\n".into(),
        "7'h1B // café\n7'h2_d\n7'b1001110\n".into(),
        "hex 7\n0x1b\n0X2D\n4e\n".into(),
        "7 3\n3 4\n2 2 2 3 1 1 1\n4 4 4\n1 2 0\n1 3 0\n2 3 0\n1 2 3\n1 0 0\n2 0 0\n3 0 0\n\
         1 2 4 5\n1 3 4 6\n2 3 4 7\n"
            .into(),
    ];
    let sandbox = Sandbox::new();
    for form in &forms {
        for file in as_saved(form) {
            assert_eq!(matrix_of(&sandbox, &file, ""), json!(ROWS), "{}", file.escape_ascii());
        }
    }
}

#[test]
fn an_ambiguous_matrix_names_what_settles_it() {
    let (sandbox, by_columns) = (Sandbox::new(), "110\n101\n011\n111\n100\n010\n001\n");
    assert_eq!(matrix_of(&sandbox, by_columns.as_bytes(), "--transpose"), json!(ROWS));
    // The design folder's matrix is as it was meant, and its command must not turn it again.
    let header = fs::read_to_string(sandbox.path("rtl_out/xor_3x7/xor_3x7.v")).unwrap();
    assert!(header.contains("xor xor_3x7.matrix.txt") && !header.contains("--transpose"));
    assert!(sandbox.refusal("gen custom --matrix m.txt").contains("add --transpose"));

    sandbox.write("masks.txt", "0x1b\n0x2d\n0x4e\n");
    assert!(sandbox.refusal("xor masks.txt").contains("the line `hex N`"));
}

#[test]
fn hex_words_and_manifests_are_read_in_every_form_and_encoding() {
    let design = generate("hsiao --data-bits 8 --effort 0");
    let forms =
        ["00\na4\nff\n", "Données du cœur\n\ndata\n0x0\n0XA4 // é\nF_f\n", "8'h00, 8'hA4,\n'hff\n"];
    for file in forms.iter().flat_map(|form| as_saved(form)) {
        design.sandbox.write("words.txt", &file);
        let run = design.run("encode", "--file words.txt").exits(0);
        assert_eq!(run.stdout, "0000\n07a4\n0fff\n", "{}", file.escape_ascii());
    }
    for file in as_saved(&design.read(".json")) {
        fs::write(design.file(".json"), file).unwrap();
        assert_eq!(design.run("encode", "a4").exits(0).stdout, "07a4\n");
    }
}

#[test]
fn the_polynomial_is_spelt_like_any_hex_word() {
    let word = |poly: &str| {
        let design = generate(&format!("rs --data-symbols 2 --symbol-bits 4 --correct 1 {poly}"));
        design.run("encode", "f7").exits(0).stdout
    };
    assert_eq!(word("--poly 0X0_19"), word("--poly 19"));
    assert_ne!(word("--poly 19"), word(""));
}

#[test]
fn reliabilities_are_read_in_every_form_or_refused() {
    let design = generate("rs --data-symbols 4 --correct 1 --effort 0 --name d");
    let list = |file: &[u8]| {
        design.sandbox.write("soft.txt", file);
        design.run("decode", "--list --reliabilities soft.txt 010000000000").exits(0).stdout
    };
    let expected = list(b"0 01 0.6\n4 01 0.75\n");
    assert!(expected.contains("00000001"), "{expected}");
    let forms = [
        "# café\n0\t0x01\t.6\n\n4\t1\t7.5E-1 // soft\n",
        "Second read, page 7\nsymbol,value,probability\n0,01,0.6\n4,01,0.75\n",
        "Symbol;Value;Probability\n0;01;0,6\n;;\n4;01;0,75\n",
        "\"probability\",\"symbol\",\"value\",\"read count\"\n\"0,6\",\"0\",\"01\",9\n75%,4,01,9\n",
        "0, 01, 0.6\n4, 01, 0.75\n",
    ];
    for file in forms.iter().flat_map(|form| as_saved(form)) {
        assert_eq!(list(&file), expected, "{}", file.escape_ascii());
    }

    let slips = [
        ("position", "6 01 0.5"),
        ("value", "0 100 0.5"),
        ("probability", "0 01 60"),
        ("nan", "0 01 NaN"),
        ("first", "O 01 0.5\n1 01 0.5"),
        ("gap", "0;;0,1"),
        ("comma", "0,01,0,6"),
        ("twice", "0 01 0.2\n0 1 0.2"),
        ("order", "value,position,p\n01,0,0.5"),
        ("cell", "#REF!,01,0.5\n1,01,0.5"),
        ("empty", "symbol value probability"),
    ];
    let commands = slips.map(|(name, text)| {
        design.sandbox.write(name, text);
        format!("decode rtl_out/d 0 --list --reliabilities {name}")
    });
    insta::assert_snapshot!(refusals(&design.sandbox, &commands.each_ref().map(String::as_str)));
}

/// The seeds include every input on which a fuzzer once made a reader fail.
#[test]
fn the_fuzzers_seeds_pass_their_checks() {
    let replay = |target: &str, check: fn(&[u8])| {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("fuzz/seeds").join(target);
        let seeds = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
        assert!(seeds.map(|seed| check(&fs::read(seed).unwrap())).count() > 1);
    };
    replay("matrix", readers::matrix);
    replay("hex", readers::hex);
    replay("image", readers::image);
    replay("reliabilities", readers::reliabilities);
    replay("manifest", readers::manifest);
}
