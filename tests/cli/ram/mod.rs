//! `--ram` and `--fifo`. The tests here drive the single port with tb/ram_tb.v.

mod buses;
mod faults;
mod options;
mod released;
mod storage;

use std::fs;

use crate::families::{examples, sandbox_with_matrix};
use crate::support::{Design, generate};

const TESTBENCH: &str = include_str!("../../../tb/ram_tb.v");

/// A word that, as an error pattern, the code flags.
fn poison(design: &Design) -> String {
    let clean = design.run("encode", "0").exits(0).stdout;
    let (high, low) = clean.trim().split_at(clean.trim().len().saturating_sub(7));
    let bits = design.manifest()["code_bits"].as_u64().unwrap().min(28);
    let candidates = (1..500u64).map(|number| number * 0x9e37_79b9 % (1 << bits));
    let mut flagged = candidates.filter(|error| {
        let word = format!("{high}{:07x}", u64::from_str_radix(low, 16).unwrap() ^ error);
        design.run("decode", &word).status == 1
    });
    format!("{:x}", flagged.next().expect("the code flags nothing"))
}

/// Writes tb/ram_tb.v into the design folder, after the definitions that it needs.
fn install_testbench(design: &Design, operations: u32) {
    let manifest = design.manifest();
    let ram = &manifest["ram"];
    let mut definitions = vec![
        format!("RAM {}_ram", design.name),
        format!("DEPTH {}", ram["depth"]),
        format!("ADDR_BITS {}", ram["address_bits"]),
        format!("LATENCY {}", ram["latency"]),
        format!("DATA_BITS {}", manifest["data_bits"]),
        format!("CODE_BITS {}", manifest["code_bits"]),
        format!("SYNDROME_BITS {}", manifest["syndrome_bits"]),
        format!("POISON 'h{}", poison(design)),
        format!("OPERATIONS {operations}"),
    ];
    definitions.extend((manifest["spec"]["reset"] == "sync-high").then(|| "SYNC_RESET".into()));
    definitions.extend(
        (manifest["erasure_bits"] != 0).then(|| format!("ERASED {}'d0", manifest["erasure_bits"])),
    );
    let definitions: String = definitions.iter().map(|line| format!("`define {line}\n")).collect();
    fs::write(design.file("_system.v"), definitions + TESTBENCH).unwrap();
}

fn run_under_icarus(design: &Design, operations: u32) -> String {
    install_testbench(design, operations);
    design
        .tool("iverilog", &format!("-s ram_tb -o ram.vvp -f {0}.f {0}_system.v", design.name))
        .exits(0);
    design.tool("vvp", "-n ram.vvp").exits(0).stdout
}

#[track_caller]
fn assert_passes(log: &str) {
    assert!(log.starts_with("PASS "), "{log}");
}

#[test]
fn a_million_operations_with_upsets_lose_no_write() {
    let design = generate("hsiao --data-bits 64 --ram 24 --pipeline 1 --invert --address-bits 5");
    install_testbench(&design, 1_000_000);
    let build = format!(
        "--binary -Wno-lint -Wno-fatal --unroll-count 1 -MAKEFLAGS OPT_FAST=-O0 -o tb --top-module ram_tb -f {0}.f {0}_system.v",
        design.name
    );
    design.tool("verilator", &build).exits(0);
    assert_passes(
        &design
            .tool(design.sandbox.path(&design.folder).join("obj_dir/tb").to_str().unwrap(), "")
            .stdout,
    );
}

#[test]
fn every_latency_and_option_passes_with_no_x_on_a_flag() {
    let designs = [
        "--data-bits 32 --ram 16",
        "--data-bits 1 --ram 2 --reset sync-high",
        "--data-bits 13 --ram 21 --enc-pipeline 2 --corrected-code --address-bits 9",
        "--data-bits 16 --ram 32 --pipeline 3 --enc-pipeline 1 --handshake ready --reset sync-high",
        "--data-bits 8 --ram 20 --interleave 3 --flags fast --pipeline 1",
    ];
    for options in designs {
        let design = generate(&format!("hsiao {options} --ram-bus axi4-lite"));
        design.lint();
        assert_passes(&run_under_icarus(&design, 1500));
    }
}

#[test]
fn every_family_that_decodes_stored_words_gets_a_ram() {
    let mut refused = Vec::new();
    for example in examples() {
        let command = format!("gen {example} --ram 8 --ram-bus axi4-lite --fifo 4");
        println!("{command}");
        let design = match sandbox_with_matrix().try_design(&command) {
            Ok(design) => design,
            Err(refusal) => {
                assert!(refusal.contains("decodes sums of words"), "{refusal}");
                refused.push(example.split(' ').next().unwrap().to_owned());
                continue;
            }
        };
        design.lint();
        design.verify("--vectors 20");
        // The testbench has flipped bits corrected, which is not the way in which levels go wrong.
        let guarantee = &design.manifest()["guarantee"];
        if guarantee["unit"] != "level" && guarantee["corrects"] != 0 {
            assert_passes(&run_under_icarus(&design, 100));
        }
    }
    assert_eq!(refused, ["dpe"]);
}

#[test]
fn each_testbench_and_verify_catch_lost_writes_and_laundered_words() {
    let faults = [
        ("corrected & is_fresh", "corrected"),
        ("fresh_2 & ~(issue_store & (addr_0 == addr_2))", "fresh_2"),
        ("fresh_2 <= ~(issue_store & (addr_0 == addr_1))", "fresh_2 <= 1'b1"),
        ("merge_2 & ~failed", "merge_2"),
        ("is_open & ~merging_q;", "is_open;"),
        ("read_2 & dec_corrected", "dec_corrected"),
        ("rsp_data_o = result_q", "rsp_data_o = ~result_q"),
    ];
    for (right, wrong) in faults {
        let design = generate("hsiao --data-bits 16 --ram 16 --enc-pipeline 1");
        design.edit("_ram.v", right, wrong);
        assert!(run_under_icarus(&design, 300).contains("\nFAIL "), "{wrong}");
        assert!(design.testbench().stdout.contains("\nFAIL "), "{wrong}");
        let verdict = design.run("verify", "--sim icarus --vectors 1000").exits(1).stdout;
        assert!(verdict.contains("_ram: ") && verdict.contains(" of run "), "{verdict}");
    }
    let design = generate("hsiao --data-bits 16 --ram 16");
    design.edit("_ram.v", " & ~(&failed_count_q)", "");
    assert!(run_under_icarus(&design, 300).contains("a counter did not saturate"));
}
