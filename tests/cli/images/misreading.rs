//! Damaged and doubtful images: a refusal with the line, or at least a note.

use std::fs;
use std::path::Path;

use fastrand::Rng;
use parityforge::internals::readers;

use super::formats::{coe, mif};
use super::{encoded, hsiao, read};

const DATA: &str = ":0400000001020304F2\n";
const END: &str = ":00000001FF\n";
const S_DATA: &str = "S107000001020304EE\n";

#[test]
fn bad_input_names_its_line_and_leaves_the_output_alone() {
    let design = hsiao("32");
    let entries = |entries| mif("WIDTH = 32;", entries);
    let cases: Vec<(String, &str)> = vec![
        (format!("{DATA}:0400040001020304EF\n{END}"), "line 2: the checksum is EF"),
        (format!("{DATA}:0400020001020304F0\n{END}"), "line 2: address 2 overlaps"),
        (format!("{DATA}:04000400010203\n"), "line 2: the record has 7 bytes"),
        (format!("{DATA}:04000400010"), "line 2: the record is cut short"),
        (DATA.into(), "line 1: the file ends where the end-of-file record"),
        (format!("{DATA}{END}{DATA}"), "line 3: there is more after"),
        (format!("{DATA}:00000006FA\n{END}"), "line 2: Intel HEX has no record of type 06"),
        (format!("{DATA}:02000004FFFFFC\n{DATA}{END}"), "line 3: the gap of"),
        (format!("{S_DATA}S107000401020304EB\n"), "line 2: the checksum is EB"),
        (format!("{S_DATA}S5030002FA\n"), "line 2: the count of data records is 2"),
        (format!("{S_DATA}{S_DATA}S9030000FC\n"), "line 2: address 0 overlaps"),
        (S_DATA.into(), "line 1: the file ends where a count"),
        (coe(16, "1,\n2,"), "line 3: the file ends where the `;`"),
        (coe(16, "1;\n2;"), "line 3: there is more after"),
        (coe(16, "1; 2;"), "line 2: there is more after"),
        (coe(16, "1,,2;"), "line 2: \",\" stands where a word"),
        (coe(10, "1,\nff;"), "line 3: \"ff\" is no number in radix 10"),
        (coe(10, "4294967296;"), "line 2: 4294967296 does not fit"),
        (coe(10, "-2147483649;"), "line 2: -2147483649 does not fit"),
        (coe(8, "40000000000;"), "line 2: 40000000000 does not fit"),
        (coe(16, "0x000000;"), "line 2: \"0x000000\" is no number"),
        (coe(12, "1;"), "line 1: \"12\" stands where the radix"),
        ("memory_initialization_vector=10;".into(), "where memory_initialization_radix should"),
        (mif("WIDTH = 8;", "0 : 1;"), "line 2: WIDTH is 8"),
        (mif("WIDTH = 64;", "0 : 1;"), "line 2: WIDTH is 64"),
        (mif("", "0 : 1;"), "line 3: \"CONTENT\" stands where WIDTH"),
        (entries("0 : 1;\n0 : 2;"), "line 5: address 0 overlaps"),
        (entries("f : 1 2;"), "line 4: address 16 (decimal) lies beyond"),
        (entries("[3..2] : 1;"), "line 4: the range ends before"),
        (entries("[2..3] : 1 2 3;"), "line 4: the range has more words"),
        (entries("0 : 1\n1 : 2;"), "line 5: \":\" stands where"),
        (entries("0 : -1;"), "line 4: \"-1\" is no number"),
        (entries("0 : 1; % open"), "line 4: a % comment is never closed"),
        (entries("0 : 1;").replace("END;", ""), "line 4: the file ends"),
        (entries("[0..ffffffffff] : 0;").replace("16", "1099511627776"), "line 4: with this range"),
        ("1\n@ffffffffff 2".into(), "line 2: the words jump"),
        ("Boot ROM\nradix = 10\n10".into(), "line 2: \"radix = 10\" has a keyword"),
        ("CONTENT BEGIN\n10".into(), "line 1: \"CONTENT BEGIN\" has a keyword"),
        (
            "The first word 11111111\n22222222".into(),
            "line 1: \"The first word 11111111\" is neither",
        ),
        ("reset vector: 80\n22222222".into(), "line 1: \"reset vector: 80\" is neither"),
        ("first 1f\n22222222".into(), "line 1: \"first 1f\" is neither"),
        ("Boot ROM at @100\n22222222".into(), "line 1: \"Boot ROM at @100\" is neither"),
        ("000000 11223344 deadbeef\n000008\n".into(), "line 1: this is a dump"),
        ("00000000 11223344\n00000004 deadbeef\n".into(), "line 1: this is a dump"),
        ("00000000: 4433 2211  D3\".\n".into(), "line 1: this is a dump"),
        ("0x2000 <buf>:\t0x00000001\n".into(), "line 1: this is a dump"),
        ("00000000  44 33 22 11  |D3\".|\n00000004\n".into(), "line 1: this is a dump"),
        ("00000001\n0000z000\n".into(), "x and z are no values"),
    ];
    design.sandbox.write("out.bin", "earlier");
    for (text, cause) in cases {
        design.sandbox.write("in.txt", &text);
        let refusal = design.sandbox.refusal("encode rtl_out/d --file in.txt -o out.bin");
        assert!(refusal.contains(cause), "{text}\n{refusal}");
        assert_eq!(read(&design, "out.bin"), b"earlier");
    }
    assert_eq!(fs::read_dir(design.sandbox.path("")).unwrap().count(), 3);
}

#[test]
fn a_dump_with_an_unknown_digit_or_a_partial_word_is_refused() {
    let design = hsiao("32");
    let cases = [
        ("0700000001\n0x00000000\n0000000000\n".into(), "in line 2"),
        ("0X00000000\n0700000001\n".into(), "in line 1"),
        ("// 0x00000000\n0x00000000\n".into(), "in line 2"),
        (format!("{DATA}{END}"), "line 1: a word of 5 bytes lacks the one at 4"),
        (mif("WIDTH = 40;", "0 : 8000000000;"), "line 4: 8000000000 does not fit"),
    ];
    for (text, cause) in cases {
        design.sandbox.write("dump.hex", text);
        let refusal = design.sandbox.refusal("decode rtl_out/d --file dump.hex");
        assert!(refusal.contains(cause), "{refusal}");
    }
    design.sandbox.write("prefixed.hex", "0x00000000\n0x0\n");
    design.run("decode", "--file prefixed.hex").exits(0);
    design.run("decode", "0x00000000").exits(0);
}

#[test]
fn hex_that_may_mean_something_else_gets_a_note() {
    let design = hsiao("32");
    let cases = [
        ("0b1010", "0b1010 was read as hex"),
        ("00000001\n0B11", "line 2: 0B11 was read as hex"),
        ("0000000000000101", "only 0s and 1s"),
        ("@00000000\n11 22 33 44", "--input-format bytes"),
        ("@00000000\n01020304 0506", "line 2: a short word"),
    ];
    for (text, note) in cases {
        design.sandbox.write("in.hex", text);
        let run = design.run("encode", "--file in.hex").exits(0);
        assert!(run.stderr.contains(note), "{text}: {}", run.stderr);
    }
    assert!(design.run("encode", "0b1010").exits(0).stderr.contains("was read as hex"));
}

#[test]
fn words_that_only_resemble_a_dump_are_read() {
    let design = hsiao("16");
    design.sandbox.write("counting.hex", "0000 0001\n0002 0003\n0004 0005\n");
    assert_eq!(encoded(&design, "--file counting.hex"), encoded(&design, "0 1 2 3 4 5"));
    design.sandbox.write("stated.hex", "0000 beef\n0002 cafe\n");
    let stated = encoded(&design, "--file stated.hex --input-format hex");
    assert_eq!(stated, encoded(&design, "0 beef 2 cafe"));
}

/// A cheap stand-in for `make fuzz`: the seeds, with bytes changed, dropped, repeated or cut off.
#[test]
fn mutated_images_break_no_reader() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("fuzz/seeds/image");
    for entry in fs::read_dir(folder).unwrap() {
        let (seed, mut rng) = (fs::read(entry.unwrap().path()).unwrap(), Rng::with_seed(1));
        for _ in 0..300 {
            let mut bytes = seed.clone();
            for _ in 0..rng.usize(1..4) {
                let start = rng.usize(..=bytes.len());
                let span = start..bytes.len().min(start + rng.usize(1..9));
                match rng.usize(..5) {
                    0 => bytes[span].fill(rng.choice(*b"\x00\xff0f9-%;\r").unwrap()),
                    1 => bytes[span].iter_mut().take(1).for_each(|byte| *byte = rng.u8(..)),
                    2 => drop(bytes.drain(span)),
                    3 => drop(bytes.splice(start..start, bytes[span].to_vec())),
                    _ => bytes.truncate(start.max(bytes.len() / 2)),
                }
            }
            let result = std::panic::catch_unwind(|| readers::image(&bytes));
            assert!(result.is_ok(), "{}", bytes.escape_ascii());
        }
    }
}
