use itertools::Itertools;

use super::*;

const ALIST: &str = "3 2\n2 2\n1 1 2\n2 2\n1 0\n2 0\n1 2\n1 3\n2 3\n";

fn read(text: &str) -> Result<String> {
    Ok(parse(text, &mut Vec::new())?.matrix.to_string())
}

#[track_caller]
pub(super) fn assert_all_read(spellings: &[&str]) {
    for text in spellings {
        assert_eq!(read(text).expect(text), "101\n011\n", "{text}");
    }
}

#[track_caller]
pub(super) fn assert_all_refused(slips: &[(&str, &str)]) {
    for (text, cause) in slips {
        let error = describe(&read(text).expect_err(text));
        assert!(error.contains(cause) && error.contains("\nhelp: "), "{error}");
    }
}

#[test]
fn every_spelling_of_digits_gives_the_same_matrix() {
    assert_all_read(&[
        "101\n011",
        "# a comment\n\n1 0 1 // first\n0\t1\t\t1\n\n",
        "/* two\nlines */ 1 /* and */ 0 1\n% MATLAB\n011",
        "```text\n10|1\n01|1\n```",
        "Check matrix of bank 1\n\"1\",\"0\",\"1\"\n\"0\",\"1\",\"1\"",
        "Inverted with 0x2A\n101\n011",
        "1.000e+00 0.000e+00 1.000e+00\n0.000e+00 1.000e+00 1.000e+00",
        "1E+00,0E-01,1E+00\n0,1,1",
        "1,0;0,0;1,0\n\"0,00\",\"1,00\",\"1,00\"",
        "TRUE,FALSE,TRUE\nFALSE,TRUE,TRUE",
        "[[1. 0.\n  1.]\n [0. 1. 1.]]",
        "array([[1, 0, 1],\n       [0, 1, 1]], dtype=uint8)",
        "GF([[1, 0, 1],\n    [0, 1, 1]], order=2)",
        "H = [1 0 1; 0 1 1];",
        "H = [1 0 ...\n 1; ...\n 0 1 1];",
        "Matrix 1\n========\n1_01\n\u{feff}0_11",
        "| a | b | c |\n|---|:--|---|\n| 1 | 0 | 1 |\n| 0 | 1 | 1 |",
        "H = [\n1 0 1\n0 1 1\n]",
        "H =\n\n   1   0   1\n   0   1   1\n",
    ]);
}

#[test]
fn headings_are_heeded() {
    assert_all_read(&[
        "c0,c1,c2\n1,0,1\n0,1,1\n",
        "d0,p0,p1\n1,0,1\n0,1,1\n",
        "0;1;2\n1;0;1;\n0;1;1;\n;;\n",
        "b2 b1 b0\n1 0 1\n1 1 0",
        ",0,1,2\n0,1,0,1\n1,0,1,1",
        "\"\",\"V1\",\"V2\",\"V3\"\n\"1\",1,0,1\n\"2\",0,1,1",
        "2 3\n101\n011",
        "bit 2,bit 1,bit 0\n1,0,1\n1,1,0",
        "C[2] c[1] c[0]\n1 0 1\n1 1 0",
        ",a,b,c\n0,1,0,1\n1,0,1,1",
        "check,d0,p0,p1\ns0,1,0,1\ns1,0,1,1",
        "DDR5 rev2\ns[0]: 1 0 1\ns[1]: 0 1 1",
    ]);
    assert_eq!(read("0 1\n1 0\n1 1").unwrap(), "01\n10\n11\n");

    let mut notes = Vec::new();
    parse("Bank 1 matrix\n,3,2,1\n1,1,0,1\n2,1,1,0", &mut notes).unwrap();
    let expected = [
        "line 1 was taken for a title",
        "the first column was taken for row numbers",
        "the columns were sorted by their numbers in line 2",
    ];
    assert_eq!(notes, expected);
}

#[test]
fn a_slip_in_digits_is_never_passed_over() {
    assert_all_refused(&[
        ("10x1\n0111", "line 1: \"10x1\""),
        ("l0110101\n01110000", "line 1: \"l0110101\""),
        ("l 0 1\n0 1 1", "line 1: \"l\""),
        ("101\n\n01", "line 3: this row has 2 entries"),
        ("101\ntitle\n011", "line 2"),
        ("1 0 2\n0 1 1", "line 1"),
        ("#N/A,0,1\n0,1,1", "line 1: a cell holds the spreadsheet error #N/A"),
        ("1,,1\n1,,1", "line 1: a cell is empty"),
        ("1\t\t1\n\t1\t1", "line 1: a cell is empty"),
        ("1 0 1; 0 1 1", "either entries or rows"),
        ("c0,c1,c2\n1,0,\n0,1,", "line 1 gives 3 columns"),
        ("d0,d1,p0\n1,0,\n0,1,", "line 1 gives 3 columns"),
        ("p0 d1 d0\n1 0 1\n1 1 0", "the labels in line 1 do not ascend"),
        ("s1 1 0 1\ns0 0 1 1", "line 1"),
        ("1 _ 1\n0 _ 1", "line 1"),
        ("[[1 0 1]\n ...\n [0 1 1]]", "savetxt"),
        ("[[1 0 ...\n 1]]", "savetxt"),
        ("Columns 1 through 2\n1 0\n0 1\nColumn 3\n1\n1", "mat2str"),
        ("PK\x03\x04\0", "binary file"),
        ("3 3\n101\n011", "line 1 gives the size 3 x 3"),
        ("[1 0 1; 0 1 1]'", "transposing"),
        ("[[1 0 ... 1]]", "savetxt"),
        ("f0\n11\n10", "`hex N`"),
        ("[[1 0 1]", "never closed"),
        ("101 /* 011", "never closed"),
        ("# nothing\n", "empty"),
        (&"1".repeat(MAX_SIDE + 1), "too large"),
    ]);
}

#[test]
fn every_spelling_of_masks_gives_the_same_matrix() {
    assert_all_read(&[
        "3'h5\n3'H6",
        "3'b1_01, 3'b110",
        "Masks of the core\n3'h5 // row 0\n0x06",
        "hex 3\n5\n6",
        "HEX 3\nconst uint8_t h[2] = {\n  0x5u,\n  0X6U,\n};",
        "hex 3\nH = [0x5, 0x6]",
        "localparam logic [2:0] H [2] = '{3'h5,\n 3'h6};",
        "assign s[0] = ^(word & 3'h5);\n  s[1] <= ^(3'h6 & word);",
        "localparam H0 = 3'h5;\nlocalparam H1 = 3'h6;",
    ]);
    assert_eq!(read("hex 8\n0b\n10").unwrap(), "11010000\n00001000\n");
}

#[test]
fn doubtful_masks_are_refused() {
    assert_all_refused(&[
        ("0x5\n0x6", "line 1: the masks do not say how wide they are"),
        ("3'h5\n4'h6", "line 2: this mask has 4 bits"),
        ("3'h5\n3'hd", "line 2: the mask \"d\" does not fit"),
        ("3'b1010", "does not fit"),
        ("3'h5\n3'hx", "line 2: \"x\" is no number in base 16"),
        ("3'h5\n3h6\n3'h1", "line 2: \"3h6\" is not a mask"),
        ("3'h5\n3'h6\n011", "line 3: \"011\" is not a mask"),
        ("s[0] = ^(w & 3'h5);\nw ^= 3'h6;", "line 2"),
        ("s[0] = ^((w ^ 3'h4) & 3'h5);", "line 1"),
        ("s[0] = ^(w[5:3] & 3'h5);", "line 1"),
        ("s[1] = ^(w & 3'h6);\ns[0] = ^(w & 3'h5);", "row 0 follows row 1"),
        ("H = {3'h6, 3'h5};", "last row"),
        ("hex 3\nH = {\n3'h6, 3'h5};", "last row"),
        ("logic [1:0][2:0] H = '{3'h6, 3'h5};", "last row"),
        ("99999999999'h1", "too large"),
        ("hex 3", "empty"),
    ]);
}

#[test]
fn an_alist_is_read_with_or_without_padding_and_checked_against_itself() {
    assert_all_read(&[ALIST, &ALIST.replace(" 0", ""), &format!("Code of bank 1\n{ALIST}")]);
    assert_all_refused(&[
        (&ALIST.replace("1 3\n", "1 2\n"), "differ in row 1"),
        (&ALIST.replace("1 3\n", "1 4\n"), "line 8: \"4\" is out of range"),
        (&ALIST.replace("1 3\n", "3 3\n"), "has 3 twice"),
        (&ALIST.replace("2 3\n", ""), "ends early"),
        (&format!("{ALIST}1"), "line 10: \"1\" is past the end"),
        (&ALIST.replacen("3 2", "300000 200000", 1), "too large"),
    ]);
}

#[test]
fn damaged_files_are_read_or_refused_with_a_remedy() {
    let samples = [
        ALIST,
        "hex 3\ns[0] = ^(w & 3'h5);\n0x6",
        ",b0,b1,b2\n0,1,0,1",
        "H = [1 0; 1.0 1]",
        "input [2:0] d; wire t = ~d[0];\nassign p = {^d[2:1], t ^ d[2]};",
        "t <= d(0) xor d(1);\np0 <= t;\np1 := not t",
    ];
    let alphabet = "0123 \n\t,;[]{}'\"hbx=#/*.e^~()&:dt\u{e9}".chars().collect_vec();
    let mut rng = fastrand::Rng::with_seed(4);
    for sample in samples.iter().cycle().take(20_000) {
        let mut text = sample.chars().collect_vec();
        for _ in 0..rng.usize(1..4) {
            let (at, new) = (rng.usize(..text.len()), alphabet[rng.usize(..alphabet.len())]);
            text.splice(at..at + rng.usize(..2), rng.bool().then_some(new));
        }
        let text = String::from_iter(text);
        match read(&text) {
            Ok(rows) => assert_eq!(read(&rows).expect(&text), rows),
            Err(error) => assert!(describe(&error).contains("\nhelp: "), "{text}"),
        }
    }
}
