//! The proofs of the RAM, its buses and the FIFO, and the faults that they must refute.

use std::fs;

use super::{newer_yosys, prove, prove_under};
use crate::support::{Design, Sandbox, generate};

const PIPELINED: &str = "hsiao --data-bits 16 --name d --ram 6 --pipeline 1 --enc-pipeline 1";
const PLAIN: &str = "hsiao --data-bits 8 --name d";

/// A file's suffix, the text to replace, its replacement, and the property that then fails.
type Fault<'a> = (&'a str, &'a str, &'a str, &'a str);

/// Checks that each of `properties`, written as `suffix:name`, is among those proved.
#[track_caller]
fn proves(design: &Design, properties: &str) -> String {
    let (_, result) = prove(design, "", 0);
    for (suffix, name) in properties.split(' ').filter_map(|both| both.split_once(':')) {
        let mut rows = result["properties"].as_array().unwrap().iter();
        let row =
            rows.find(|row| row["module"] == format!("d_{suffix}") && row["property"] == name);
        assert_eq!(row.map(|row| &row["verdict"]).unwrap(), "proved", "{name} of {suffix}");
    }
    result["left_out"].to_string()
}

#[track_caller]
fn refutes(design: &Design, faults: &[Fault]) {
    for &(suffix, old, new, property) in faults {
        let original = design.read(suffix);
        design.edit(suffix, old, new);
        let run = design.run("prove", "--format json");
        let result = run.json();
        assert_eq!(result["counterexample"]["property"], property, "{new}: {result}");
        assert!(!result["counterexample"]["trace"].as_array().unwrap().is_empty());
        run.exits(1);
        fs::write(design.file(suffix), original).unwrap();
    }
}

fn preloaded(arguments: &str) -> Design {
    let sandbox = Sandbox::new();
    sandbox.write("image.hex", "12\n34\n56\n");
    sandbox.design(&format!("gen {PLAIN} --ram 5 --ram-init image.hex {arguments}"))
}

#[test]
fn a_ram_is_proved_with_each_option() {
    for options in [
        "--ram 5 --ram-init keep --ram-latency 2 --reset sync-high --ram-write-back switched",
        "--ram 4 --flags fast --interleave 2 --ram-storage external --ram-scrub-wait 3",
        "--ram 6 --ram-ports simple-dual --enc-pipeline 1 --address-bits 4 --handshake ready",
        "--ram 3 --ram-ports dual --pipeline 1 --enc-pipeline 1",
    ] {
        proves(&generate(&format!("{PLAIN} {options}")), "ram:responses ram:reads ram:progress");
    }
    proves(&generate("parity --data-bits 9 --name d --ram 4 --ram-write-back never"), "ram:reads");
}

#[test]
fn faults_in_the_controller_and_the_storage_are_refuted() {
    let design = generate(PIPELINED);
    proves(&design, "ram:responses ram:reads ram:progress");
    let rare = ".data_i(issue_data ^ {15'd0, repair_q & (result_q == 16'hbeef)})";
    refutes(
        &design,
        &[
            ("_ram.v", "assign rsp_data_o = ", "assign rsp_data_o = ~", "reads"),
            ("_ram.v", "assign is_fresh = ", "assign is_fresh = 1'b1 | ", "reads"),
            ("_ram.v", " & ~failed", "", "reads"),
            ("_ram.v", "~merging_q", "1'b1", "responses"),
            (
                "_ram.v",
                "assign req_ready_o = ",
                "assign req_ready_o = ~req_addr_i[0] & ",
                "progress",
            ),
            ("_ram.v", "assign rsp_corrected_o = ", "assign rsp_corrected_o = 1'b0 & ", "reads"),
            ("_ram.v", ".data_i(issue_data)", rare, "reads"),
            ("_ram.v", ".valid_i(read_2)", ".valid_i(read_1)", "reads"),
            ("_ram_storage.v", "words[addr_i] <=", "words[addr_i & 3'd3] <=", "reads"),
            ("_ram_storage.v", "<= data_i", "<= data_i | 22'd1", "reads"),
        ],
    );
}

#[test]
fn a_trace_starts_after_the_fill_and_names_the_expected_word() {
    let design = generate(&format!("{PLAIN} --ram 200"));
    design.edit("_ram.v", "assign rsp_data_o = ", "assign rsp_data_o = ~");
    let text = design.run("prove", "").exits(1).stdout;
    for part in ["REFUTED reads of d_ram", "cycles 0 to 198: a reset", ": read ", "expected "] {
        assert!(text.contains(part), "{text}");
    }
}

#[test]
fn an_image_must_hold_the_words_of_the_spec() {
    let design = preloaded("");
    proves(&design, "ram:reads");
    refutes(&design, &[("_ram_init.hex", "34\n", "35\n", "reads")]);
}

#[test]
fn verilog_that_differs_from_the_hints_is_proved_by_a_deeper_induction() {
    let design = generate(&format!("{PLAIN} --ram 4"));
    fs::write(design.file("_ram.v"), design.read("_ram.v").replace("host_1", "asked")).unwrap();
    proves(&design, "ram:responses ram:reads ram:progress");
}

#[test]
fn a_fault_beyond_the_search_is_undecided() {
    let design = generate(&format!("{PLAIN} --ram 4"));
    let late = "assign rsp_data_o = {8{&corrected_count_o}} ^ ";
    design.edit("_ram.v", "assign rsp_data_o = ", late);
    let (rows, _) = prove(&design, "--timeout 5", 2);
    assert_eq!(rows["reads"]["verdict"], "undecided");
}

#[test]
fn a_block_is_conditional_on_the_codec_and_is_read_as_strictly() {
    let design = generate(&format!("{PLAIN} --ram 4"));
    assert_eq!(prove(&design, "--shard 1/2", 0).0["reads"]["verdict"], "conditional");
    assert!(prove(&design, "--shard 2/2", 0).0["reads"]["verdict"].is_null());
    let original = design.read("_ram.v");
    for (old, new, cause) in [
        ("endmodule", "initial init_done_q = 1;\nendmodule", "initial"),
        ("d_dec u_dec", "d_dec #(.P(1)) u_dec", "param"),
        (".clk_i(clk_i)", ".clk_i(~clk_i)", "clock"),
    ] {
        design.edit("_ram.v", old, new);
        let error = design.run("prove", "").exits(2).stderr;
        assert!(error.contains(cause), "{error}");
        fs::write(design.file("_ram.v"), &original).unwrap();
    }
}

#[test]
fn a_hardened_design_raises_no_false_alert() {
    let design = generate(&format!("{PLAIN} --ram 4 --pipeline 1 --enc-pipeline 1 --ram-harden"));
    proves(&design, "enc:no-alert dec:no-alert enc:pipeline ram:reads ram:no-alert");
    let fault = "assign alert_o = (valid_o & corrected_o) | ";
    refutes(&design, &[("_dec.v", "assign alert_o = ", fault, "no-alert")]);
}

#[test]
fn the_handshakes_of_axi4_lite_and_apb_are_proved_and_refuted() {
    let design = generate(&format!("{PLAIN} --ram 4 --ram-bus axi4-lite"));
    proves(&design, "ram_axi:handshake ram_axi:responses ram_axi:progress");
    refutes(
        &design,
        &[
            ("_ram_axi.v", "assign r_pop = ", "assign r_pop = r_valid | ", "handshake"),
            ("_ram_axi.v", "assign b_push = ", "assign b_push = answers | ", "responses"),
            ("_ram_axi.v", "assign r_push = ", "assign r_push = ~answer_failed & ", "progress"),
        ],
    );
    let design = generate(&format!("{PLAIN} --ram 4 --ram-bus apb"));
    proves(&design, "ram_apb:responses ram_apb:progress");
    refutes(&design, &[("_ram_apb.v", "~is_started_q", "1'b1", "responses")]);
}

#[test]
fn a_fifo_is_proved_and_refuted() {
    let design = generate(&format!("{PLAIN} --fifo 3 --pipeline 1 --enc-pipeline 1"));
    proves(&design, "fifo:handshake fifo:level fifo:order");
    let rare = "assign m_axis_tdata = {7'd0, out_head[7:0] == 8'h5a} ^ ";
    refutes(
        &design,
        &[
            ("_fifo.v", "~is_full", "1'b1", "level"),
            ("_fifo.v", "assign gives = ", "assign gives = out_valid | ", "handshake"),
            ("_fifo.v", "assign m_axis_tdata = ", rare, "order"),
        ],
    );
}

#[test]
fn blocks_with_two_clocks_are_named_as_left_out() {
    let options = "--ram 4 --ram-ports dual --ram-clocks 2 --fifo 4 --fifo-clocks 2";
    let left_out = proves(&generate(&format!("{PLAIN} {options}")), "dec:corrects");
    for part in ["RAM controller d_ram", "FIFO d_fifo", "two clocks"] {
        assert!(left_out.contains(part), "{left_out}");
    }
}

mod long {
    use super::*;

    #[test]
    fn axi4_keeps_its_ids_and_bursts_in_order() {
        let design = generate(&format!("{PLAIN} --ram 4 --ram-bus axi4"));
        proves(&design, "ram_axi4:handshake ram_axi4:responses ram_axi4:progress");
        refutes(
            &design,
            &[
                (
                    "_ram_axi4.v",
                    "assign s_axi_rlast = ",
                    "assign s_axi_rlast = 1'b1 | ",
                    "responses",
                ),
                ("_ram_axi4.v", "assign s_axi_bid = ", "assign s_axi_bid = ~", "responses"),
            ],
        );
    }

    #[test]
    fn the_newer_yosys_reads_blocks_alike() {
        let design = preloaded("--ram-ports dual --pipeline 1 --ram-harden --fifo 4");
        prove_under(&design, &newer_yosys()).exits(0);
        design.edit("_ram.v", "assign a_bypass = ", "assign a_bypass = 1'b0 & ");
        prove_under(&design, &newer_yosys()).exits(1);
    }
}
