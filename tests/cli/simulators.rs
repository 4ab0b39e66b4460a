//! `verify` and the testbench: they pass what is right, and fail what is wrong.

use std::fs;

use crate::support::{Design, Run, Sandbox, generate, refusals};

/// The first XOR gate of the file becomes an OR.
fn with_one_wrong_gate(file: &str) -> Design {
    let design = generate("hsiao --data-bits 16 --name demo");
    design.edit(file, "] ^ ", "] | ");
    design
}

fn testbench_under_verilator(design: &Design) -> Run {
    let build = format!(
        "--binary -o tb --top-module {0}_tb -f {0}.f {0}_tb.v -MAKEFLAGS OPT_FAST=-O0",
        design.name
    );
    assert_eq!(design.tool("verilator", &build).exits(0).stderr, "");
    rerun_under_verilator(design)
}

fn rerun_under_verilator(design: &Design) -> Run {
    design.tool(design.sandbox.path(&design.folder).join("obj_dir/tb").to_str().unwrap(), "")
}

#[test]
fn each_simulator_fails_one_wrong_gate_and_traces_it() {
    for (file, input) in [("_enc.v", "data_i"), ("_dec.v", "code_i")] {
        let [icarus, verilator] = ["icarus", "verilator"].map(|simulator| {
            let design = with_one_wrong_gate(file);
            let run = design.run("verify", &format!("--sim {simulator} --seed 7 --trace")).exits(1);
            let waveform = design.read(".vcd");
            assert!(waveform.contains("syndrome_o") && waveform.contains("\n#1"), "{waveform}");
            run.stdout
        });
        assert_eq!(icarus, verilator);
        let module = format!("\nFAIL demo{}: ", file.trim_end_matches(".v"));
        for part in [&module, ", seed 7\n", input, " model ", " circuit ", "<- differs"] {
            assert!(icarus.contains(part), "{icarus}");
        }
    }
}

#[test]
fn the_builtin_simulator_does_not_vouch_for_edited_verilog() {
    let run = with_one_wrong_gate("_dec.v").run("verify", "").exits(1);
    assert!(run.stdout.starts_with("FAIL demo_dec.v is missing or was edited"));
}

fn record(design: &Design, run: &str) -> serde_json::Value {
    let file = format!("{}/evidence/{}.verify-{run}.json", design.folder, design.name);
    serde_json::from_slice(&fs::read(design.sandbox.path(&file)).unwrap()).unwrap()
}

#[test]
fn the_shards_of_a_pipeline_add_up_to_the_whole_and_each_leaves_a_record() {
    let arguments = "hsiao --data-bits 8 --name d --pipeline 2 --enc-pipeline 1 --handshake ready";
    let design = generate(arguments);
    let vectors = |shard: &str| {
        let result = design.verify(&format!("--sim icarus --vectors 80 --trace --shard {shard}"));
        let cases = result["cases"].as_array().unwrap().iter();
        cases.map(|case| case["vectors"].as_u64().unwrap()).collect::<Vec<_>>()
    };
    let parts = ["1/3", "2/3", "3/3"].map(vectors);
    for (case, whole) in vectors("1/1").into_iter().enumerate() {
        assert_eq!(parts.iter().map(|part| part[case]).sum::<u64>(), whole);
    }
    let (whole, part) = (record(&design, "icarus"), record(&design, "icarus.2of3"));
    assert_eq!((&part["shard"], &part["digest"]), (&"2/3".into(), &whole["digest"]));
    assert_eq!(part["findings"][0]["verdict"], "passed");
    design.sandbox.run(&format!("gen {arguments} --check")).exits(0);
    assert!(design.run("verify", "--shard 0/3").exits(2).stderr.contains("from 1 to 3"));
}

#[test]
fn a_record_follows_the_verilog_and_an_unwritable_one_is_only_a_warning() {
    let design = generate("hsiao --data-bits 16 --name demo");
    design.sandbox.write("rtl_out/demo/evidence", "a file is in the way");
    let run = design.run("verify", "--vectors 9").exits(0);
    assert!(run.stderr.starts_with("warning: the result is not recorded"), "{}", run.stderr);
    fs::remove_file(design.sandbox.path("rtl_out/demo/evidence")).unwrap();

    design.verify("--vectors 9");
    design.edit("_enc.v", "] ^ ", "] | ");
    design.run("verify", "--sim icarus").exits(1);
    let (before, after) = (record(&design, "builtin"), record(&design, "icarus"));
    assert_ne!(before["digest"], after["digest"]);
    assert_eq!(after["findings"].as_array().unwrap().last().unwrap()["verdict"], "failed");
}

#[test]
fn icarus_fails_an_undriven_output() {
    let design = generate("hsiao --data-bits 4");
    design.edit("_dec.v", "assign uncorrectable_o =", "wire lost =");
    let result = design.run("verify", "--sim icarus --format json").exits(1).json();
    assert_eq!(result["mismatch"]["outputs"][3]["circuit"], "x");
    assert!(design.testbench().exits(1).stdout.contains("\nFAIL "));
}

#[test]
fn the_testbench_fails_a_wrong_gate_under_both_simulators() {
    let design = with_one_wrong_gate("_dec.v");
    for run in [design.testbench(), testbench_under_verilator(&design)] {
        assert!(run.status != 0 && run.stdout.contains("\nFAIL ") && !run.stdout.contains("PASS"));
        assert!(
            run.stdout.starts_with("MISMATCH in demo_dec at vector ")
                && run.stdout.contains("seed 1)\n  code_i ")
        );
    }
}

#[test]
fn the_testbench_passes_with_its_vectors_and_fails_without() {
    let design = generate("hsiao --data-bits 8 --pipeline 1");
    let lines = design.read("_enc.hex").lines().count() + design.read("_dec.hex").lines().count();
    for run in [design.testbench(), testbench_under_verilator(&design)] {
        assert!(run.exits(0).stdout.starts_with(&format!("PASS {lines} vectors\n")));
    }
    fs::remove_file(design.file("_enc.hex")).unwrap();
    for run in [design.testbench(), rerun_under_verilator(&design)] {
        assert!(run.status != 0 && !run.stdout.contains("PASS"), "{}", run.stdout);
    }
}

#[test]
fn with_a_timescale_the_files_may_come_before_the_user_s() {
    const TOP: &str = "`timescale 1ns/1ps\nmodule top(input wire [7:0] d, output wire [12:0] c);\n  \
        d_enc u(.data_i(d), .code_o(c));\nendmodule\n";
    for (option, status) in [("", 1), ("--timescale 1ns/1ps", 0)] {
        let design =
            generate(&format!("hsiao --data-bits 8 --name d --ram 4 --assertions {option}"));
        design.sandbox.write("top.v", TOP);
        let files = "-f d.f d_tb.v d_checker.sv ../../top.v";
        design
            .tool("verilator", &format!("--lint-only --timing --top-module top {files}"))
            .exits(status);
        design.run("prove", "").exits(0);
        design.check_quickly();
    }
}

#[test]
fn a_module_is_never_called_what_a_simulator_reserves() {
    for name in ["wreal", "wone"] {
        let sandbox = Sandbox::new();
        sandbox.write("m.txt", "1 1\n0 1\n");
        assert!(sandbox.refusal(&format!("xor m.txt --name {name}")).contains("cannot compile"));
        sandbox.design(&format!("gen parity --data-bits 2 --name {name}")).check_quickly();
    }
}

#[test]
fn the_verilog_compiles_between_files_with_any_directives() {
    let design = generate("hsiao --data-bits 8 --name d --ram 4 --ram-bus axi4-lite --pipeline 1");
    design.sandbox.write(
        "strict.v",
        "`default_nettype none\n`timescale 1ns/1ps\nmodule strict;\nendmodule\n",
    );
    design
        .sandbox
        .write("implicit.v", "module implicit;\n  assign undeclared = 1'b0;\nendmodule\n");
    for files in ["../../strict.v -f d.f", "-f d.f ../../implicit.v"] {
        design
            .tool("verilator", &format!("--lint-only -Wno-IMPLICIT --top-module d_ram_axi {files}"))
            .exits(0);
    }
    let sources = design.read(".f").replace('\n', " ");
    for files in
        [format!("../../strict.v {sources}"), format!("{sources} ../../implicit.v ../../strict.v")]
    {
        design.tool("iverilog", &format!("-o tb.vvp {files} d_tb.v")).exits(0);
        assert!(design.tool("vvp", "-n tb.vvp").stdout.starts_with("PASS "));
    }
}

#[test]
fn a_missing_tool_is_named_with_its_package() {
    let design = generate("hsiao --data-bits 4");
    let commands = [
        ("verify --sim icarus", "iverilog"),
        ("verify --sim verilator", "verilator"),
        ("report --synth", "yosys"),
    ];
    for (command, tool) in commands {
        let run =
            Run::of(design.sandbox.command(command).arg(&design.folder).env("PATH", "")).exits(2);
        let expected = format!(
            "error: {tool} was not found on PATH\nhelp: install it, on Debian or Ubuntu with `sudo apt-get install {tool}`\n"
        );
        assert_eq!(run.stderr, expected);
    }
}

#[test]
fn verilog_that_does_not_compile_is_an_error_and_no_failure() {
    let design = generate("hsiao --data-bits 4 --name d");
    design.edit("_dec.v", "endmodule", "endmodul");
    for command in [
        "verify rtl_out/d --sim icarus",
        "verify rtl_out/d --sim verilator",
        "report rtl_out/d --synth",
    ] {
        let run = design.sandbox.run(command).exits(2);
        assert!(
            run.stderr.contains(" failed: ") && run.stderr.contains("d_dec.v"),
            "{}",
            run.stderr
        );
    }
    fs::remove_file(design.file("_enc.v")).unwrap();
    insta::assert_snapshot!(refusals(
        &design.sandbox,
        &["verify rtl_out/d --sim icarus", "verify rtl_out/d --trace"]
    ));
}
