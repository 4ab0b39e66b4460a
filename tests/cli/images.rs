//! `encode --file` and `decode --file`.

mod formats;
mod misreading;
mod toolchains;

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};

use serde_json::json;

use crate::support::{Design, Run, generate, refusals};

fn hsiao(arguments: &str) -> Design {
    generate(&format!("hsiao --data-bits {arguments} --effort 0 --name d"))
}

fn random_bytes(count: usize) -> Vec<u8> {
    let mut bytes = vec![0; count];
    fastrand::Rng::with_seed(5).fill(&mut bytes);
    bytes
}

fn read(design: &Design, file: &str) -> Vec<u8> {
    fs::read(design.sandbox.path(file)).unwrap()
}

fn encoded(design: &Design, arguments: &str) -> String {
    design.run("encode", arguments).exits(0).stdout
}

fn piped(design: &Design, arguments: &str) -> Child {
    let mut command = Command::new(env!("CARGO_BIN_EXE_parityforge"));
    command.current_dir(design.sandbox.path("")).args(arguments.split_whitespace());
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap()
}

#[test]
fn an_image_of_many_blocks_comes_back_through_every_form() {
    let (design, data) = (hsiao("64 --invert --address-bits 20"), random_bytes(300_000));
    design.sandbox.write("data.bin", &data);
    for (file, order) in [("code.hex", "little"), ("code.bin", "little"), ("code.IMG", "big")] {
        let options = format!("--address 100 --byte-order {order}");
        assert_eq!(encoded(&design, &format!("--file data.bin -o {file} {options}")), "");
        let run = design.run("decode", &format!("--file {file} -o back.bin {options}")).exits(0);
        assert_eq!(
            run.stdout,
            "37500 words: 37500 ok, 0 corrected, 0 uncorrectable\nWrote back.bin.\n"
        );
        assert!(read(&design, "back.bin") == data);
    }
    // A single word goes through the model, and an image through tables.
    let last = u64::from_le_bytes(*data.last_chunk().unwrap());
    let word = encoded(&design, &format!("--address {:x} {last:x}", 0x100 + 37_499));
    assert!(read(&design, "code.hex").ends_with(word.as_bytes()));
    let misread = design.run("decode", "--file code.IMG --address 100").exits(1);
    assert!(misread.stderr.contains("warning: few words are codewords"), "{}", misread.stderr);
}

#[test]
fn byte_order_padding_and_depth_are_as_documented() {
    let design = hsiao("32");
    design.sandbox.write("six.bin", [1, 2, 3, 4, 5, 6]);
    design.sandbox.write("sparse.hex", "@1 11111111\n@3 33333333");
    let cases = [
        ("--file six.bin", "04030201 0605"),
        ("--file six.bin --byte-order big --pad ff", "01020304 0506ffff"),
        ("--file six.bin --depth 3 --pad a5", "04030201 a5a50605 a5a5a5a5"),
        ("--file sparse.hex --depth 5", "0 11111111 0 33333333 0"),
        ("--depth 2", "0 0"),
    ];
    for (arguments, words) in cases {
        assert_eq!(encoded(&design, arguments), encoded(&design, words), "{arguments}");
    }
    let note = design.run("encode", "--file six.bin").stderr;
    assert_eq!(note, "note: six.bin: the last word was completed with 2 bytes of 00\n");

    let word = u64::from_str_radix(encoded(&design, "04030201").trim(), 16).unwrap();
    encoded(&design, "04030201 -o little.raw");
    encoded(&design, "04030201 -o big --output-format raw --byte-order big");
    assert_eq!(read(&design, "little.raw"), word.to_le_bytes()[..5]);
    assert_eq!(read(&design, "big"), word.to_be_bytes()[3..]);

    let narrow = hsiao("12");
    narrow.sandbox.write("one.bin", [0x12]);
    assert_eq!(encoded(&narrow, "--file one.bin --pad ff --depth 2"), encoded(&narrow, "f12 fff"));
}

#[test]
fn icarus_loads_an_image_that_the_decoder_finds_clean_and_its_dump_reads_back() {
    let (design, data) = (hsiao("32 --invert --address-bits 8"), random_bytes(402));
    design.sandbox.write("data.bin", &data);
    encoded(&design, "--file data.bin --depth 256 -o rtl_out/d/rom.hex");
    let bench = r#"module rom_tb;
  reg [38:0] rom [0:255];
  reg [8:0] at;
  wire [31:0] data;
  wire corrected, uncorrectable;
  d_dec decoder (.code_i(rom[at[7:0]]), .addr_i(at[7:0]), .data_o(data), .syndrome_o(),
                 .corrected_o(corrected), .uncorrectable_o(uncorrectable));
  initial begin
    $readmemh("rom.hex", rom);
    for (at = 0; at < 256; at = at + 1) #1 $display("%h %b%b", data, corrected, uncorrectable);
    rom[77][3] = ~rom[77][3];
    $writememh("dump.hex", rom);
  end
endmodule
"#;
    design.sandbox.write("rtl_out/d/rom_tb.v", bench);
    design.tool("iverilog", "-g2005 -s rom_tb -o rom.vvp -f d.f rom_tb.v").exits(0);
    let whole = [data, vec![0; 1024 - 402]].concat();
    let line = |word: &[u8; 4]| format!("{:08x} 00\n", u32::from_le_bytes(*word));
    let expected: String = whole.as_chunks().0.iter().map(line).collect();
    assert_eq!(design.tool("vvp", "-n rom.vvp").exits(0).stdout, expected);

    let run = design.run("decode", "--file rtl_out/d/dump.hex -o back.bin --format json").exits(0);
    assert_eq!(
        run.json()["damaged"],
        json!([{"address": "4d", "status": "corrected", "bits": "3"}])
    );
    assert_eq!(read(&design, "back.bin"), whole);
}

#[test]
fn the_summary_shows_a_stuck_bit_and_lost_words_hold_the_output_back() {
    let (design, data) = (hsiao("64"), random_bytes(800));
    design.sandbox.write("data.bin", &data);
    encoded(&design, "--file data.bin -o dump.bin");
    let mut dump = read(&design, "dump.bin");
    dump.chunks_mut(9).take(60).for_each(|word| word[2] |= 1);
    dump[9 * 70 + 8] ^= 0x80;
    dump[9 * 99] ^= 3;
    design.sandbox.write("dump.bin", dump);

    design.sandbox.write("back.bin", "earlier");
    insta::assert_snapshot!(design.run("decode", "--file dump.bin -o back.bin").exits(1).stdout);
    assert_eq!(read(&design, "back.bin"), b"earlier");
    let run = design.run("decode", "--file dump.bin -o back.bin --salvage --format json").exits(1);
    assert_eq!((&run.json()["uncorrectable"], &run.json()["written"]), (&json!(1), &json!(true)));
    assert_eq!(read(&design, "back.bin")[..792], data[..792]);

    let lines = design.run("decode", "--file dump.bin").exits(1);
    assert_eq!(lines.stdout.lines().count(), 100);
    assert!(lines.stdout.ends_with(" uncorrectable\n") && lines.stderr.starts_with("100 words: "));
}

#[test]
fn what_could_be_misread_is_refused_and_leaves_the_output_alone() {
    let sandbox = hsiao("12").sandbox;
    let files: [(&str, &[u8]); 9] = [
        ("text.bin", b"012\n345\n"),
        ("bytes.dat", b"#\x01\x02\x03"),
        ("wide.bin", b"\x01\x02\x03\xf4"),
        ("short.bin", b"\x00\x00\x00\x00"),
        ("empty.hex", b"// nothing\n"),
        ("gap.hex", b"001\n@5 002"),
        ("back.hex", b"@5 001\n@2 002"),
        ("late.hex", b"001\n002\noops\n"),
        ("out.hex", b"earlier"),
    ];
    files.iter().for_each(|(name, bytes)| sandbox.write(name, bytes));
    let commands = [
        "encode rtl_out/d --file text.bin",
        "encode rtl_out/d --file bytes.dat",
        "encode rtl_out/d --file wide.bin",
        "decode rtl_out/d --file short.bin",
        "decode rtl_out/d --file empty.hex",
        "encode rtl_out/d --file gap.hex -o out.bin",
        "encode rtl_out/d --file gap.hex --depth 5 -o out.hex",
        "encode rtl_out/d --file back.hex --depth 9 -o out.hex",
        "encode rtl_out/d --file late.hex -o out.hex",
        "encode rtl_out/d --file gap.hex --byte-order big",
        "encode rtl_out/d --file gap.hex --pad 100",
        "encode rtl_out/d 0 -o missing/out.hex",
        "encode rtl_out/d 0 -o rtl_out",
    ];
    insta::assert_snapshot!(refusals(&sandbox, &commands));
    assert_eq!(fs::read(sandbox.path("out.hex")).unwrap(), b"earlier");
    assert_eq!(fs::read_dir(sandbox.path("")).unwrap().count(), files.len() + 1);

    let stated = |arguments| sandbox.run(&format!("encode rtl_out/d {arguments}")).exits(0).stdout;
    assert_eq!(stated("--file text.bin --input-format hex"), stated("012 345"));
    assert_eq!(stated("--file bytes.dat --input-format raw"), stated("123 302"));
}

#[test]
fn a_file_of_bytes_for_wider_words_gets_a_note() {
    let design = hsiao("32");
    design.sandbox.write("objcopy.hex", "@00000000\n13 01 01 FF\n");
    let run = design.run("encode", "--file objcopy.hex").exits(0);
    assert!(
        run.stderr.contains("no word has more than 2 digits of the design's 8"),
        "{}",
        run.stderr
    );
}

#[cfg(unix)]
#[test]
fn a_link_is_written_through_and_a_pipe_directly() {
    let design = hsiao("8");
    design.sandbox.write("real.hex", "earlier");
    std::os::unix::fs::symlink("real.hex", design.sandbox.path("link.hex")).unwrap();
    encoded(&design, "a4 -o link.hex");
    assert_eq!(read(&design, "real.hex"), b"07a4\n");
    assert_eq!(encoded(&design, "a4 -o /dev/stdout"), "07a4\n");

    let mut command = design.sandbox.command("encode rtl_out/d --input-format raw");
    assert_eq!(Run::of(command.write_stdin([0xa4])).exits(0).stdout, "07a4\n");
}

#[test]
fn each_line_is_answered_before_the_next_is_sent() {
    let design = hsiao("8");
    let mut child = piped(&design, "encode rtl_out/d");
    let mut answers = BufReader::new(child.stdout.take().unwrap()).lines();
    for (word, answer) in [("0", "0000"), ("a4", "07a4")] {
        writeln!(child.stdin.as_ref().unwrap(), "{word}").unwrap();
        assert_eq!(answers.next().unwrap().unwrap(), answer);
    }
    assert!(child.wait().unwrap().success());
}

/// One line holds more text than the whole process may take.
#[cfg(target_os = "linux")]
#[test]
fn an_endless_line_is_not_held_in_memory() {
    let design = hsiao("64");
    let child = piped(&design, "decode rtl_out/d --format json");
    let piece = format!("{} /* {} */ ", "0 ".repeat(10_000), "-".repeat(980_000));
    (0..40).for_each(|_| child.stdin.as_ref().unwrap().write_all(piece.as_bytes()).unwrap());
    let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap();
    assert!(peak.trim_end_matches("kB").trim().parse::<u32>().unwrap() < 30_000, "{peak}");
    let output = child.wait_with_output().unwrap();
    assert!(String::from_utf8(output.stdout).unwrap().contains("\"ok\": 400000,"));
}
