use crate::input::matrix::tests::{assert_all_read, assert_all_refused};
use crate::input::matrix::{Inversion, MatrixFile, parse};

#[test]
fn every_style_gives_the_same_matrix() {
    assert_all_read(&[
        "assign p[0] = d[0] ^ d[2];\nassign p[1] = d[1] ^ d[2];",
        "assign p[1] = d[2]^d[1], p[0] = (d[0]\n ^ d[2]);",
        "Parity equations (rev 2)\np1 = d1 \u{2295} d3\np2 = d2 \u{2295} d3",
        "x = a ^ c\ny = c ^ b",
        "P(0) <= D(0) XOR d(2); -- a ^ b # (c)\np(1) <= d(1) xor d(2);",
        "p[0] = d[0] ^ d[1] ^ d[2] ^ d[1] ^ 0;\np[1] = ~d[1] ^ !d[2];",
        "p(0) <= not (d(0) xnor d(2));\np(1) <= d(1) xor '1' xor not d(2);",
        "p0 = ((d >> 0) ^ (d >> 2)) & 1;\np1 = ((d >> 1) & 0x1) ^ ((d >> 2) & 1u);",
        "assign p[0] = t ^ d[0];\nassign p[1] = t ^ d[1];\nassign t = d[2];",
        "assign p[0] = d[0] ^ d[2];\nassign p[1] = p[0] ^ d[0] ^ d[1];",
        "assign p[0] = d[0] ^ d[2];\nassign p[1] = ^(d & 3'h6);",
        "assign p = {^d[2:1], ^{d[0], d[2]}};",
        "p[0] = d[0];\np[0] ^= d[2];\nt = d[1];\nt = t ^ d[2];\np[1] = t;",
        "`timescale 1ns/1ps\nmodule e (input wire [3:1] d,\n output logic [1:0] p\n);\n\
         wire unused = d[1];\nalways_comb begin\np = d[2:1] ^ {d[3], d[3]};\nend\nendmodule",
        "module e (d, p);\ninput [2:0] d;\noutput [1:0] p;\nwire t;\nassign t = ^d;\n\
         assign p[0] = t ^ d[1];\nassign p[1] = t ^ d[0];\nendmodule",
        "library ieee;\nuse ieee.std_logic_1164.all;\nentity e is\nport (d : in \
         std_logic_vector(2 downto 0);\np : out std_logic_vector(1 downto 0));\nend entity;\n\
         architecture rtl of e is\nsignal t : std_logic;\nbegin\nt <= d(2);\n\
         p(0) <= d(0) xor t;\np(1) <= d(1) xor t;\nend rtl;",
        "#include <stdint.h>\nvoid enc(const uint8_t d[3], uint8_t *p) {\n  uint8_t t = d[2];\n\
         p[0] = d[0] ^ t;\n  p[1] = d[1] ^ t;\n}",
        // Titles, and no equations.
        "g(x) = x^2 + x + 1\n101\n011",
        "g = x^2 + x + 1\n3'h5\n3'h6",
        "H = GF([[1, 0, 1], [0, 1, 1]], order=2);",
    ]);
}

#[test]
fn each_guess_is_noted_and_inversions_keep_their_lines() {
    let text = "t = ~d[1];\ns1 = c[0] ^ d[0];\ns2 = t ^ c[0];";
    let mut notes = Vec::new();
    let source = parse(text, &mut notes).unwrap();
    assert_eq!(source.matrix.to_string(), "101\n011\n");
    assert_eq!(source.inversions, [Inversion { row: 1, line: 3 }]);
    let expected = [
        "these were taken for intermediate signals, not outputs: t",
        "d[0] to d[1] are columns 0 to 1, c[0] is column 2",
        "s1 to s2 are rows 0 to 1",
    ];
    assert_eq!(notes, expected);
    let refusal = format!("{:#}", MatrixFile::of_text(text).unwrap_err());
    assert_eq!(refusal, "line 3: the equation inverts its result");
}

#[test]
fn what_is_no_plain_sum_is_refused_by_its_line() {
    let first = "assign p[0] = d[0] ^ d[1];\n";
    let slips = [
        ("assign p[1] = d[0] & d[1];", "line 2: the AND of two signals"),
        ("assign p[1] = d[0] | d[1];", "line 2: \"|\""),
        ("assign p[1] = d[0] + d[1];", "line 2: \"+\""),
        ("p(1) <= d(0) and d(1);", "line 2: \"and\""),
        ("p(1) <= d(0)\nwhen e else d(1);", "line 3"),
        ("assign p[1] = d[0] d[1];", "line 2"),
        ("assign p[1] = d[0] ^", "line 2: the file ends"),
        ("assign p[1] = d[i];", "line 2: the index \"i\""),
        ("assign p[1] = d[99999];", "line 2: bit 99999 is too high"),
        ("assign p[1] = ^d;", "line 2: the parity is of a vector of unknown width"),
        ("assign p[1] = d;", "line 2: d and the other bits"),
        ("assign p[1] = d[1:0];", "line 2: the widths 1 and 2"),
        ("assign p[0] = d[1];", "line 2: p[0] is driven in line 1 too"),
        ("assign p[2] = d[1];", "line 1: p[1] is never assigned"),
        ("assign p[1] = p[2];", "line 2: p[2] is no input"),
        ("assign p[1] = p[1] ^ d[0];", "line 2: p[1] depends on itself"),
        ("p[1] = t;\nt = d[0];", "line 2: t is read before it is assigned"),
        ("assign #1 p[1] = d[0];", "line 2"),
        ("#ifdef A\np[1] = d[0];\n#endif", "line 2"),
        ("`ifdef A\nassign p[1] = d[0];\n`endif", "line 2"),
        ("if (e)\np[1] = d[0];", "line 2: \"if\""),
        ("always @(posedge c) p[1] <= d[0];", "line 2"),
        ("endmodule\nmodule b (c, s);", "line 3: a second module"),
        (&format!("wire [9999:0] w = {}w;", "w ^ ".repeat(999)), "line 2: the equations have over"),
        ("input [0:0] d;", "line 1: d[1] lies outside"),
        (&format!("assign p[1] = {}d[0];", "~".repeat(9999)), "line 2: the expression is nested"),
    ];
    for (text, cause) in slips {
        assert_all_refused(&[(&format!("{first}{text}"), cause)]);
    }
}
