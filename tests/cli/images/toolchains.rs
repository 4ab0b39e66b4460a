//! Images against binutils and srec_cat, in both directions.

use std::fs;

use super::{encoded, hsiao, random_bytes, read};
use crate::support::{Design, Run};

/// Runs a program beside the images.
#[track_caller]
fn tool(design: &Design, command: &str) {
    let mut words = command.split_whitespace();
    let mut command = assert_cmd::Command::new(words.next().unwrap());
    Run::of(command.args(words).current_dir(design.sandbox.path(""))).exits(0);
}

/// Code in flash, data that is loaded after a gap and runs in RAM, and `.bss`. The first segment
/// holds the file's headers, and `.text` ends within a word.
fn link_program(design: &Design) {
    let source = ".text\n.byte 1,2,3,4,5,6\n.section .rodata\n.byte 7,8,9\n\
                  .data\n.byte 0xa,0xb,0xc,0xd,0xe\n.bss\n.zero 64\n";
    let script = "SECTIONS {
      . = 0x8000000 + SIZEOF_HEADERS;
      .text 0x8000400 : { *(.text) }
      .rodata 0x8000407 : { *(.rodata) }
      .data 0x20000000 : AT(0x8000420) { *(.data) }
      .bss : { *(.bss) }
      /DISCARD/ : { *(.note*) }
    }";
    design.sandbox.write("fw.s", source);
    design.sandbox.write("fw.ld", script);
    tool(design, "as fw.s -o fw.o");
    tool(design, "ld -T fw.ld -e 0x8000400 fw.o -o fw.elf");
}

#[test]
fn a_program_gives_the_same_words_in_every_format_of_objcopy() {
    let design = hsiao("32");
    link_program(&design);
    let sparse = [encoded(&design, "04030201 07000605 0908"), encoded(&design, "0d0c0b0a 0e")];
    tool(&design, "objcopy -O binary fw.elf fw.bin");
    for (format, options) in
        [("", ""), ("ihex", ""), ("srec", ""), ("verilog", "--input-format bytes")]
    {
        let file = if format.is_empty() { "fw.elf" } else { "fw.txt" };
        if !format.is_empty() {
            tool(&design, &format!("objcopy -O {format} fw.elf fw.txt"));
        }
        let input = format!("--file {file} {options}");
        let run = design.run("encode", &input).exits(0);
        assert_eq!(run.stdout, sparse.join("@8\n"), "{format}");
        assert!(run.stderr.contains("lowest address, 8000400,"), "{}", run.stderr);
        let based = encoded(&design, &format!("{input} --base 8000000"));
        assert_eq!(based, format!("@100\n{}", sparse.join("@108\n")));
        for output in ["--depth 12", "--output-format coe"] {
            let raw = encoded(&design, &format!("--file fw.bin {output}"));
            assert_eq!(encoded(&design, &format!("{input} {output}")), raw, "{format} {output}");
        }
        let mut piped = design.sandbox.command(&format!("encode rtl_out/d {options}"));
        assert_eq!(Run::of(piped.write_stdin(read(&design, file))).stdout, run.stdout);
    }
    tool(&design, "objcopy -O verilog --verilog-data-width 4 -j .text fw.elf words.txt");
    let refusal = design.sandbox.refusal("encode rtl_out/d --file words.txt --input-format bytes");
    assert!(refusal.contains("line 2") && refusal.contains("--verilog-data-width"), "{refusal}");
}

#[test]
fn an_elf_file_states_its_byte_order() {
    let design = hsiao("32");
    design.sandbox.write("six.bin", [1, 2, 3, 4, 5, 6]);
    for bits in [32, 64] {
        for (order, words) in [("big", "01020304 05060000"), ("little", "04030201 0605")] {
            tool(&design, &format!("objcopy -I binary -O elf{bits}-{order} six.bin six.elf"));
            assert_eq!(encoded(&design, "--file six.elf"), encoded(&design, words));
            let stated = encoded(&design, "--file six.elf --byte-order little");
            assert_eq!(stated, encoded(&design, "04030201 0605"));
        }
    }
}

#[test]
fn an_elf_file_that_is_no_whole_program_is_refused() {
    let design = hsiao("32");
    link_program(&design);
    let program = read(&design, "fw.elf");
    design.sandbox.write("cut.elf", &program[..program.len() - 1]);
    design.sandbox.write("fw.img", &program);
    tool(&design, "objcopy --change-section-lma .data=0x8000404 fw.elf overlap.elf");
    tool(&design, "objcopy --change-section-lma .data=0x20000000 fw.elf far.elf");
    design.sandbox.write("call.s", ".data\n.long elsewhere\n");
    tool(&design, "as call.s -o call.o");
    let cases = [
        ("cut.elf", "truncated"),
        ("fw.img", "--input-format elf"),
        ("overlap.elf", "overlaps"),
        ("far.elf -o out.bin", "section .data: the gap"),
        ("fw.elf --base 8000404", "section .text: the image has data at 8000400, below --base"),
        ("call.o", "link it first"),
    ];
    for (arguments, cause) in cases {
        let refusal = design.sandbox.refusal(&format!("encode rtl_out/d --file {arguments}"));
        assert!(refusal.contains(cause), "{refusal}");
    }
    assert_eq!(
        encoded(&design, "--file fw.img --input-format elf"),
        encoded(&design, "--file fw.elf")
    );
}

/// The image is too large to stay in memory, and crosses many 64 KiB boundaries. Records of 7 and
/// 13 bytes make words straddle them, and are so many that an S6 has to count them.
#[test]
fn what_srec_cat_and_objcopy_write_is_read() {
    let design = hsiao("32");
    design.sandbox.write("data.bin", random_bytes(1_100_000));
    design.sandbox.write("small.bin", random_bytes(70_000));
    let cases = [
        (
            "data",
            "-offset 0x800fff0 -o in.txt -intel -obs=7 -execution-start-address=0x8000000",
            "",
        ),
        ("data", "-offset 0x800fff0 -o in.txt -motorola -obs=13", ""),
        ("small", "-offset 0xfff8 -o in.txt -intel -address-length=3", ""),
        ("small", "-o in.txt -motorola -execution-start-address=0", ""),
        ("small", "-offset 0x100 -o in.txt -vmem 8", "--input-format bytes"),
        ("small", "-byte-swap 4 -offset 0x100 -o in.txt -vmem 32", "--base 40"),
        ("small", "-byte-swap 4 -o in.txt -mif 4", ""),
    ];
    let compare = |data: &str, options: &str, command: &str| {
        tool(&design, command);
        encoded(&design, &format!("--file {data}.bin -o expected.bin"));
        encoded(&design, &format!("--file in.txt {options} -o found.bin"));
        assert!(read(&design, "found.bin") == read(&design, "expected.bin"), "{command}");
    };
    for (data, filters, options) in cases {
        compare(data, options, &format!("srec_cat {data}.bin -binary {filters}"));
    }
    // For COE, srec_cat puts a word's first byte highest, and fails on more than 32 bytes.
    design.sandbox.write("tiny.bin", random_bytes(32));
    tool(&design, "srec_cat tiny.bin -binary -byte-swap 4 -o swapped.bin -binary");
    compare("tiny", "", "srec_cat swapped.bin -binary -o in.txt -coe 4");
    // It passes from segment addresses to linear ones.
    compare("data", "", "objcopy -I binary -O ihex --change-addresses 0xffff8 data.bin in.txt");
}

/// Codewords of 39 bits take five bytes, so they straddle records.
#[test]
fn srec_cat_and_objcopy_read_what_is_written() {
    let (design, data) = (hsiao("32"), random_bytes(900_000));
    design.sandbox.write("data.bin", &data);
    let cases = [
        ("code.ihex", "little", "objcopy -I ihex -O binary code.ihex back.bin"),
        ("code.ihx", "big", "srec_cat code.ihx -intel -o back.bin -binary"),
        ("code.srec", "big", "objcopy -I srec -O binary code.srec back.bin"),
        ("code.S37", "little", "srec_cat code.S37 -o back.bin -binary"),
        ("code.mif", "little", "srec_cat code.mif -mif -o back.bin -binary"),
    ];
    for (file, order, command) in cases {
        for output in [file, "code.bin"] {
            encoded(&design, &format!("--file data.bin --byte-order {order} -o {output}"));
        }
        tool(&design, command);
        assert!(read(&design, "back.bin") == read(&design, "code.bin"), "{command}");
        fs::remove_file(design.sandbox.path("back.bin")).unwrap();
        design.run("decode", &format!("--file {file} --byte-order {order} -o again.bin")).exits(0);
        assert!(read(&design, "again.bin") == data, "{file}");
    }
}

#[test]
fn the_dumps_of_od_are_refused_by_name() {
    let design = hsiao("64");
    design.sandbox.write("data.bin", [random_bytes(22), vec![0; 64], random_bytes(7)].concat());
    for options in ["", "-Ax -tx4", "-Ad -tx1 -v", "-tx8", "-Ax -tx1z", "-Ax -tu4 -N 8", "-x -N 6"]
    {
        let dump = design.tool("od", &format!("{options} ../../data.bin")).exits(0).stdout;
        design.sandbox.write("dump.txt", dump);
        let refusal = design.sandbox.refusal("encode rtl_out/d --file dump.txt");
        assert!(refusal.contains("line 1: this is a dump with an offset"), "{options}: {refusal}");
    }
}
