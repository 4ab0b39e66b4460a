//! `--pipeline` and `--enc-pipeline`.

use serde_json::Value;

use crate::families::{generate_example, quick_examples};
use crate::support::{Design, Sandbox, generate, refusals};

fn stages(design: &Design, module: usize, figure: &str) -> Vec<u64> {
    let figure = |stage: &Value| stage[figure].as_u64().unwrap();
    design.manifest()["modules"][module]["pipeline"]
        .as_array()
        .unwrap()
        .iter()
        .map(figure)
        .collect()
}

#[test]
fn every_family_streams_with_either_handshake_and_reset() {
    let options = [
        "--pipeline 1 --enc-pipeline 2 --reset sync-high",
        "--pipeline 3 --enc-pipeline 1 --handshake ready --corrected-code",
    ];
    for example in quick_examples() {
        let plain = generate_example(&example, "--corrected-code");
        for (options, cuts) in options.into_iter().zip([1, 3]) {
            let design = generate_example(&example, options);
            design.check_quickly();
            assert!(
                design.cost("dec", "depth") <= plain.cost("dec", "depth").div_ceil(cuts + 1) + 1
            );
        }
    }
}

#[test]
fn all_four_styles_pass_verilator_icarus_and_the_testbench() {
    for handshake in ["valid", "ready"] {
        for reset in ["async-low", "sync-high"] {
            let options =
                format!("--pipeline 2 --enc-pipeline 1 --handshake {handshake} --reset {reset}");
            let design =
                generate(&format!("hsiao --data-bits 11 --invert --address-bits 3 {options}"));
            design.check_quickly();
            design.verify("--sim verilator --vectors 3000");
            assert!(design.testbench().exits(0).stdout.starts_with("PASS "));
        }
    }
}

#[test]
fn every_stage_count_keeps_its_share_of_the_depth() {
    let arguments = "hsiao --data-bits 26 --interleave 2";
    let depth = generate(arguments).cost("dec", "depth");
    for cuts in 1..=depth {
        let design = generate(&format!("{arguments} --pipeline {cuts}"));
        let depths = stages(&design, 1, "depth");
        assert_eq!(
            (depths.len() as u64, &design.manifest()["latency"]["decoder"]),
            (cuts + 1, &cuts.into())
        );
        assert!(depths.iter().all(|&stage| stage <= depth.div_ceil(cuts + 1) + 1), "{depths:?}");
    }
    generate(&format!("{arguments} --pipeline {depth} --handshake ready")).check_quickly();
}

#[test]
fn the_cut_is_the_narrowest_that_the_depth_allows() {
    // The parity of 8 bits has 3 levels, so a stage may have 2: the cut can take 4 or 2 signals.
    let sandbox = Sandbox::new();
    sandbox.write("parity.txt", "11111111\n");
    let design = sandbox.design("xor parity.txt --pipeline 1");
    assert_eq!(stages(&design, 0, "flip_flops"), [2 + 1, 0]);
    design.check_quickly();
}

#[test]
fn yosys_counts_the_flip_flops_that_the_report_gives() {
    let design = generate("hsiao --data-bits 32 --pipeline 2 --name d");
    design.sandbox.write(
        "count.ys",
        "read_verilog d_dec.v; proc; techmap; opt_clean; select -count t:$_DFF*",
    );
    let log = design.tool("yosys", "-s ../../count.ys").exits(0).stdout;
    assert!(log.contains(&format!("\n{} objects", design.cost("dec", "flip_flops"))), "{log}");
}

#[test]
fn faults_in_the_control_are_caught() {
    let faults = [
        ("valid_q <= 2'd0", "valid_q <= 2'd1"),
        ("ready_i | ~valid_o", "1'b1"),
        ("always @(posedge clk_i) if (ready_o)", "always @(posedge clk_i)"),
        ("assign valid_o = valid_q[1]", "assign valid_o = valid_q[0]"),
        (" or negedge rst_ni", ""),
        (" & valid_o;", ";"),
    ];
    for (right, wrong) in faults {
        let design = generate("hsiao --data-bits 8 --pipeline 2 --handshake ready");
        design.edit("_dec.v", right, wrong);
        assert!(design.run("verify", "--sim icarus").exits(1).stdout.contains("FAIL "), "{wrong}");
        assert!(design.testbench().stdout.contains("\nFAIL "), "{wrong}");
    }
}

#[test]
fn more_stages_than_levels_are_refused() {
    let commands = [
        "gen hsiao --data-bits 4 --effort 0 --enc-pipeline 3",
        "gen hsiao --data-bits 1 --enc-pipeline 1",
    ];
    insta::assert_snapshot!(refusals(&Sandbox::new(), &commands));
    assert!(Sandbox::new().refusal("gen hsiao --data-bits 8 --pipeline 99").contains("decoder's"));
}
