//! The right words from each format, and back through each that is written.

use std::collections::BTreeMap;

use itertools::Itertools;
use parityforge::internals::readers::whole_image;

use super::{encoded, hsiao, read};
use crate::support::{Design, Run, Sandbox};

pub fn mif(settings: &str, entries: &str) -> String {
    format!("DEPTH = 16;\n{settings}\nCONTENT BEGIN\n{entries}\nEND;\n")
}

pub fn coe(radix: u32, vector: &str) -> String {
    format!("memory_initialization_radix={radix};\nmemory_initialization_vector={vector}\n")
}

/// `words` is a hex image, in which only jumps have an `@`.
#[track_caller]
fn assert_reads(design: &Design, text: &str, options: &str, words: &str) {
    design.sandbox.write("in.txt", text);
    design.sandbox.write("words.txt", words);
    let found = encoded(design, &format!("--file in.txt {options}"));
    assert_eq!(found, encoded(design, "--file words.txt"), "{text}");
}

#[test]
fn coe_is_read_in_every_radix() {
    let design = hsiao("32");
    let cases = [
        (coe(16, "11111111,\n22222222,\n33333333;"), "11111111 22222222 33333333"),
        (coe(10, "\n10,\n255,\n12345678;"), "a ff bc614e"),
        (coe(10, "-1 -2147483648 4294967295 -0;"), "ffffffff 80000000 ffffffff 0"),
        (coe(2, "\n1010, 11111111,\n;"), "a ff"),
        (coe(8, "37777777777, 400;"), "ffffffff 100"),
        (coe(16, "\n; boot\n1,\n; 2,\n3\n; that was all"), "1 3"),
        ("; radix = 2;\nMEMORY_INITIALIZATION_RADIX = 16; hex\nmemory_initialization_vector = 10;".into(), "10"),
        ("radix=10; coefdata=1,-2; two taps".into(), "1 fffffffe"),
    ];
    cases.iter().for_each(|(text, words)| assert_reads(&design, text, "", words));
}

#[test]
fn mif_is_read_in_every_radix_and_with_ranges() {
    let design = hsiao("12");
    let cases = [
        ("WIDTH = 12;", "0 : abc; 1:1 2\n3; a : 4;", "abc 1 2 3 @a 4"),
        ("width=12; address_radix=uns; data_radix=dec;", "10 : -1 -2048 4095;", "@a fff 800 fff"),
        ("WIDTH=12; ADDRESS_RADIX=BIN; DATA_RADIX=OCT;", "11 : 7777; 10 : 10;", "@2 8 fff"),
        ("WIDTH=12; ADDRESS_RADIX=OCT; DATA_RADIX=BIN;", "10 : 101;", "@8 5"),
        ("WIDTH=12; ADDRESS_RADIX=DEC; DATA_RADIX=UNS;", "[10..11] : 100;", "@a 64 64"),
        ("WIDTH=16;", "[0..7] : 1 2 3; 3 : f; [5 .. 6]: e;", "1 2 3 f 2 e e 2"),
        ("% WIDTH = 8;\n-- % WIDTH = 12; -- 5%", "0 : 1 % 2 % 3;-- 2 : 4;", "1 3"),
    ];
    for (settings, entries, words) in cases {
        assert_reads(&design, &mif(settings, entries), "", words);
    }
    assert_reads(&design, &mif("WIDTH=12;", "4 : 1; 6 : 2;"), "--base 4", "1 @2 2");
    // The pattern keeps its phase from one block to the next.
    let long = mif("WIDTH=12;", "[0..11fff] : 1 2 3;").replace("16", "73728");
    assert_reads(&design, &long, "", &"1 2 3 ".repeat(0x6000));
}

#[test]
fn records_may_come_in_any_order_and_wrap_within_a_segment() {
    let design = hsiao("32");
    let backwards = ":020006000708E9\n:03000300040506EB\n:03000000010203F7\n:00000001FF\n";
    assert_reads(&design, backwards, "", "04030201 08070605");
    assert_reads(&design, backwards, "--byte-order big", "01020304 05060708");
    let wrapping = ":020000021000EC\n:04FFFE0001020304F5\n:00000001FF\n";
    assert_reads(&design, wrapping, "--pad ff", "ffff0403 @3fff 0201ffff");
    let bytes = "@00000004\n55 66 77 88\n@00000000\n11 22\n33 44\n";
    assert_reads(&design, bytes, "--input-format bytes", "44332211 88776655");
}

#[test]
fn binary_words_are_read_where_they_leave_no_doubt() {
    let design = hsiao("12");
    assert_reads(&design, "000000000001\n@4 1010_1011_1100 // c\n", "", "1 @4 abc");
    assert_reads(&design, "101 0b11 12'b1_0", "--input-format readmemb", "5 3 2");
    assert_reads(&design, "101 011", "", "0x101 0x011");
}

#[test]
fn base_moves_the_addresses_of_a_hex_image() {
    let (design, text) = (hsiao("32"), "@20000000\n11111111 22222222\n");
    assert_reads(&design, text, "--base 20000000", "11111111 22222222");
    assert_reads(&design, text, "--base 20000000 --depth 4", "11111111 22222222 0 0");
    assert_reads(&design, text, "--base 1ffffffe", "@2 11111111 22222222");
    let refusal = design.sandbox.refusal("encode rtl_out/d --file in.txt --depth 4");
    assert!(refusal.contains("line 1") && refusal.contains("add --base 20000000"), "{refusal}");
}

#[test]
fn the_name_of_the_output_chooses_its_format() {
    let design = hsiao("8");
    let cases = [
        (
            "o.mif",
            "DEPTH = 2;\nWIDTH = 13;\nADDRESS_RADIX = HEX;\nDATA_RADIX = HEX;\nCONTENT BEGIN\n0 : 07a4;\n1 : 0fff;\nEND;\n",
        ),
        ("o.coe", "memory_initialization_radix=16;\nmemory_initialization_vector=\n07a4,\n0fff;\n"),
        ("o.memb", "0011110100100\n0111111111111\n"),
        ("o.ihex", ":04000000A407FF0F43\n:00000001FF\n"),
        ("o.srec", "S0030000FC\nS30900000000A407FF0F3D\nS5030001FB\nS70500000000FA\n"),
        ("o.hex", "07a4\n0fff\n"),
    ];
    for (file, text) in cases {
        encoded(&design, &format!("a4 ff -o {file}"));
        assert_eq!(String::from_utf8(read(&design, file)).unwrap(), text);
        assert_eq!(
            design.run("decode", &format!("--file {file}")).exits(0).stdout,
            "a4 ok\nff ok\n"
        );
    }
    // The contents decide what is read, whatever the name.
    encoded(&design, "a4 -o hex.mif --output-format hex");
    assert_eq!(design.run("decode", "--file hex.mif").exits(0).stdout, "a4 ok\n");
}

#[test]
fn every_address_of_an_image_is_the_one_that_was_folded_in() {
    let design = hsiao("8 --address-bits 24");
    let (low, high) = (encoded(&design, "--address 10 11 22"), encoded(&design, "--address 14 33"));
    let expected = format!("@10\n{low}@14\n{high}");
    let pipe = |text: String| {
        Run::of(design.sandbox.command("encode rtl_out/d --address 10").write_stdin(text))
    };
    assert_eq!(pipe("11 22 @14 33".into()).exits(0).stdout, expected);
    assert!(pipe("1 2 @14 3".into()).exits(0).stdout.starts_with("@10\n"));
    design.sandbox.write("in.hex", "11 22 @14 33");
    assert_eq!(encoded(&design, "--address 10 --file in.hex"), expected);
    for file in ["o.hex", "o.memb", "o.mif", "o.ihex", "o.srec"] {
        encoded(&design, &format!("--address 10 --file in.hex -o {file}"));
        for options in ["--base 0", "--address 10"] {
            design.run("decode", &format!("--file {file} {options} -o back.hex")).exits(0);
            assert_eq!(read(&design, "back.hex"), b"@10\n11\n22\n@14\n33\n", "{file} {options}");
        }
    }

    // A file can be searched for a late address, and a pipe cannot.
    let late = "11\n".repeat(100_000) + "@20000 33";
    design.sandbox.write("late.hex", &late);
    assert!(encoded(&design, "--address 10 --file late.hex").starts_with("@10\n"));
    assert!(pipe(late).exits(2).stderr.contains("put @10 before the first word"));
    design.sandbox.write("mail.hex", "// me@example\n11 22");
    assert_eq!(encoded(&design, "--address 10 --file mail.hex"), low);
}

#[test]
fn icarus_loads_a_binary_image() {
    let design = hsiao("8");
    design.sandbox.write("in.hex", "a4 @2 ff");
    encoded(&design, "--file in.hex -o rtl_out/d/rom.memb");
    let bench = r#"module t; reg [12:0] m [0:2];
      initial begin $readmemb("rom.memb", m); $display("%h %h %h", m[0], m[1], m[2]); end
    endmodule"#;
    design.sandbox.write("rtl_out/d/t.v", bench);
    design.tool("iverilog", "-o t.vvp t.v").exits(0);
    assert_eq!(design.tool("vvp", "-n t.vvp").stdout.lines().last(), Some("07a4 xxxx 0fff"));
}

#[test]
fn a_whole_image_is_read_by_index_within_its_depth() {
    let sandbox = Sandbox::new();
    sandbox.write("in.mif", mif("WIDTH=12;", "[1..2] : abc; 5 : 1;"));
    let words = [(1, "abc"), (2, "abc"), (5, "001")].map(|(index, word)| (index, word.to_owned()));
    assert_eq!(whole_image(&sandbox.path("in.mif"), 12, 6).unwrap(), BTreeMap::from(words));
    let error = whole_image(&sandbox.path("in.mif"), 12, 5).unwrap_err().chain().join(": ");
    assert!(
        error.ends_with("line 4: the image has a word at @5, and the memory ends at @4"),
        "{error}"
    );
}
