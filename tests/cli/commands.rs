//! `encode`, `decode`, `report`, `list` and the help.

use std::fs;
use std::process::{Command, Stdio};

use crate::support::{Run, Sandbox, generate, refusals};

#[test]
fn encode_and_decode_agree_and_the_exit_status_tells_of_a_lost_word() {
    let design = generate("hsiao --data-bits 8");
    assert_eq!(design.run("encode", "0 0xA4 f_f").exits(0).stdout, "0000\n07a4\n0fff\n");
    assert_eq!(
        design.run("decode", "07a4 07a5 17a4").exits(0).stdout,
        "a4 ok\na4 corrected\na4 corrected\n"
    );
    assert!(design.run("decode", "07a7 07a4").exits(1).stdout.ends_with(" uncorrectable\na4 ok\n"));
}

#[test]
fn words_come_from_standard_input_or_a_file_in_any_encoding() {
    let design = generate("hsiao --data-bits 8");
    let text = "// image\r\n@10 00 /* two\r\nlines */ A4\r\n\r\nff # end";
    let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let forms = [
        text.into(),
        text.replace("\r\n", "\r").into(),
        [b"\xef\xbb\xbf", text.as_bytes()].concat(),
        [b"// caf\xe9\n", text.as_bytes()].concat(),
        [b"\xff\xfe", &utf16[..]].concat(),
        utf16,
    ];
    for bytes in forms {
        design.sandbox.write("image.hex", &bytes);
        let piped =
            Run::of(design.sandbox.command("encode").arg(&design.folder).write_stdin(bytes));
        for run in [design.run("encode", "--file image.hex"), piped] {
            assert_eq!(run.exits(0).stdout, "@10\n0000\n07a4\n0fff\n");
        }
    }
}

#[test]
fn bad_words_are_refused() {
    let sandbox = generate("hsiao --data-bits 8 --name d").sandbox;
    sandbox.write("bad.hex", "// fine\n\n0g\n");
    sandbox.write("open.hex", "/* never closed\n");
    let commands = [
        "encode rtl_out/d 00 100",
        "encode rtl_out/d 0x",
        "decode rtl_out/d 2000",
        "decode rtl_out/d 0 --erased 1",
        "encode rtl_out/d --file bad.hex",
        "encode rtl_out/d --file open.hex",
        "encode rtl_out/d --file missing.hex",
    ];
    insta::assert_snapshot!(refusals(&sandbox, &commands));
}

#[test]
fn a_closed_pipe_ends_the_command_quietly() {
    let design = generate("hsiao --data-bits 8");
    design.sandbox.write("long.hex", "a5\n".repeat(200_000));
    let mut command = Command::new(env!("CARGO_BIN_EXE_parityforge"));
    command.current_dir(design.sandbox.path("")).args([
        "encode",
        &design.folder,
        "--file",
        "long.hex",
    ]);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[test]
fn the_report_comes_in_three_formats() {
    let design = generate("hsiao --data-bits 8 --effort 0 --enc-pipeline 1");
    for format in ["text", "md"] {
        insta::assert_snapshot!(
            format!("report_{format}"),
            design.run("report", &format!("--format {format}")).exits(0).stdout
        );
    }
    let report = design.run("report", "--format json").exits(0).json();
    let decoder = &report["modules"][1];
    let stages = report["stages"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|row| row["module"] == decoder["module"]);
    assert_eq!(stages.map(|row| row["gates"].as_u64().unwrap()).sum::<u64>(), decoder["gates"]);
}

#[test]
fn synthesis_gives_the_known_figures_of_a_small_network() {
    let sandbox = Sandbox::new();
    sandbox.write("parity.txt", "111111\n");
    let design = sandbox.design("xor parity.txt");
    let figures = &design.run("report", "--synth --format json").exits(0).json()["synthesis"][0];
    // Five XOR cells of the OSU library, of 56 square micrometres each.
    assert_eq!(figures["area"], 280.0);
    assert!((300..600).contains(&figures["delay_ps"].as_u64().unwrap()), "{figures}");
    assert_eq!(
        ["lut4", "lut4_levels", "lut6", "lut6_levels"].map(|key| &figures[key]),
        [2, 2, 1, 1]
    );

    let commands = [
        "report rtl_out/xor_1x6 --liberty parity.txt",
        "report rtl_out/xor_1x6 --liberty none.lib",
        "report rtl_out/xor_1x6 --drop z_o",
    ];
    insta::assert_snapshot!(refusals(&design.sandbox, &commands));
}

#[test]
fn every_command_has_an_example_in_its_help() {
    let sandbox = Sandbox::new();
    let help = sandbox.run("--help").exits(0).stdout;
    let listed = help.split_once("Commands:\n").unwrap().1.split_once("  help ").unwrap().0;
    let commands: Vec<&str> = listed
        .lines()
        .filter_map(|line| line[2..].split(' ').next())
        .filter(|word| !word.is_empty())
        .collect();
    assert!(commands.contains(&"gen") && commands.contains(&"list"));
    for command in commands {
        assert!(
            sandbox
                .run(&format!("{command} --help"))
                .exits(0)
                .stdout
                .contains(&format!("\n  parityforge {command} "))
        );
    }
}

/// The `sh` blocks of these pages run in order, in one folder.
#[test]
fn the_walkthroughs_in_the_docs_run() {
    for page in ["README.md", "docs/ram.md", "docs/memory.md", "docs/verification.md"] {
        let text = fs::read_to_string(format!("{}/{page}", env!("CARGO_MANIFEST_DIR"))).unwrap();
        let blocks = text.split("```sh\n").skip(1).map(|block| block.split_once("```").unwrap().0);
        let lines = blocks
            .flat_map(str::lines)
            .map(|line| line.replace("cargo run --release --", "parityforge"));
        let script: Vec<String> = lines
            .filter(|line| !line.starts_with("make ") && !line.starts_with("cargo "))
            .collect();
        assert!(script.len() > 2, "{page} has no walkthrough");

        let (sandbox, mut shell) = (Sandbox::new(), assert_cmd::Command::new("sh"));
        let script = format!("parityforge() {{ \"$0\" \"$@\"; }}\n{}", script.join("\n"));
        shell.current_dir(sandbox.path("")).args([
            "-exc",
            &script,
            env!("CARGO_BIN_EXE_parityforge"),
        ]);
        Run::of(&mut shell).exits(0);
    }
}
