//! Every option of the RAM and the FIFO, against the model and under each simulator.

use fastrand::Rng;
use itertools::Itertools;

use crate::support::{Design, Sandbox, generate, refusals};

const DESIGNS: [&str; 7] = [
    "--data-bits 13 --ram 21 --enc-pipeline 2 --pipeline 1 --address-bits 9 --ram-bus axi4 \
     --reset sync-high --ram-log split --ram-write-back switched",
    "--data-bits 40 --ram 12 --ram-bus apb --flags fast --ram-scrub-wait 3 --ram-latency 2",
    "--data-bits 16 --ram 12 --ram-ports dual --ram-init keep --enc-pipeline 1",
    "--data-bits 16 --ram 12 --ram-ports simple-dual --pipeline 1 --ram-harden --ram-scrub-wait 1",
    "--data-bits 16 --ram 12 --ram-ports simple-dual --ram-clocks 2 --fifo 8 --fifo-clocks 2",
    "--data-bits 16 --ram 16 --ram-ports dual --ram-clocks 2 --ram-storage external --fifo 7",
    "--data-bits 8 --ram 20000 --ram-bus axi4-lite --ram-write-back never",
];

#[track_caller]
fn check(design: &Design, simulators: &[&str]) {
    design.lint();
    assert!(design.testbench().stdout.contains("PASS "));
    for simulator in simulators {
        let result = design.verify(&format!("--sim {simulator}"));
        let cases = result["cases"].as_array().unwrap();
        for block in design.manifest()["blocks"].as_array().unwrap() {
            let is_covered = |case: &serde_json::Value| {
                case["module"] == block["module"] && case["vectors"] != 0
            };
            assert!(cases.iter().any(is_covered), "{result}");
        }
    }
}

#[test]
fn each_option_passes_lint_its_testbench_and_its_model() {
    for options in DESIGNS {
        println!("{options}");
        check(&generate(&format!("hsiao {options}")), &["builtin --vectors 2000"]);
    }
}

#[test]
fn a_ram_that_takes_too_long_to_fill_is_proved_and_named_as_not_simulated() {
    let design = generate("hsiao --data-bits 8 --ram 16777216 --fifo 16777216 --name d");
    assert!(design.testbench().stdout.contains("PASS "));
    let verdict = design.run("verify", "--vectors 20").exits(0).stdout;
    assert!(
        verdict.contains("d_fifo. Left out: the RAM d_ram, which takes 16777216 cycles"),
        "{verdict}"
    );
    assert!(
        design.run("prove", "").exits(0).stdout.contains("holds in d_enc, d_dec, d_ram, d_fifo.")
    );
}

#[test]
fn with_fast_flags_no_word_is_written_back_unless_its_syndrome_is_a_column() {
    const TRIPLES: &str = "module t;
  reg clk = 0, rst_n = 0, valid = 0, write = 0; reg [12:0] inject = 0;
  wire ready, done, corrected, failed; wire [7:0] data; integer i, j, k, laundered = 0;
  d_ram u (.clk_i(clk), .rst_ni(rst_n), .req_valid_i(valid), .req_write_i(write), .req_addr_i(1'b0),
    .req_data_i(8'h5a), .req_strobe_i(1'b1), .req_inject_i(inject), .scrub_interval_i(0),
    .irq_enable_i(2'd0), .clear_i(1'b0), .req_ready_o(ready), .rsp_valid_o(done),
    .rsp_data_o(data), .rsp_corrected_o(corrected), .rsp_uncorrectable_o(failed));
  always #1 clk = ~clk;
  task request(input is_write); begin
    while (!ready) @(negedge clk);
    {valid, write} = {1'b1, is_write}; @(negedge clk) valid = 0;
    while (!done) @(negedge clk);
  end endtask
  initial begin
    @(negedge clk) rst_n = 1;
    for (i = 0; i < 13; i = i + 1) for (j = 0; j < i; j = j + 1) for (k = 0; k < j; k = k + 1) begin
      inject = 1 << i | 1 << j | 1 << k; request(1); request(0); request(0);
      laundered = laundered + (!corrected && !failed);
    end
    $display(\"%0d\", laundered); $finish;
  end
endmodule";
    let design = generate("hsiao --data-bits 8 --flags fast --ram 2 --name d");
    design.sandbox.write("t.v", TRIPLES);
    design.tool("iverilog", "-s t -o t.vvp -f d.f ../../t.v").exits(0);
    let laundered: usize = design.tool("vvp", "-n t.vvp").stdout.trim().parse().unwrap();

    let rows = design.read(".matrix.txt");
    let column = |bit| {
        rows.lines().fold(0, |column, row| 2 * column + u32::from(row.as_bytes()[bit] - b'0'))
    };
    let columns: Vec<u32> = (0..13).map(column).collect();
    let sums = columns.iter().combinations(3).map(|three| three[0] ^ three[1] ^ three[2]);
    let unseen = sums.filter(|sum| columns.contains(sum)).count();
    assert!(unseen < 286 && laundered == unseen, "{laundered} against {unseen}");
}

#[test]
fn options_that_cannot_go_together_are_refused_and_nothing_is_written() {
    let commands = [
        "--ram 1",
        "--ram-bus axi4-lite",
        "--ram-harden",
        "--ram 100 --address-bits 6",
        "--ram 8 --ram-clocks 2",
        "--ram 8 --ram-clocks 3",
        "--ram 8 --ram-latency 0",
        "--ram 8 --ram-ports dual --ram-bus apb",
        "--ram 8 --ram-ports dual --ram-clocks 2 --ram-write-back always",
        "--ram 8 --ram-ports dual --ram-clocks 2 --ram-scrub-wait 4",
        "--ram 8 --ram-ports dual --ram-clocks 2 --ram-harden",
        "--ram 8 --ram-id-bits 2",
        "--ram 8 --ram-init-base 100",
        "--ram 8 --ram-init image.hex --ram-storage external",
        "--ram 2 --ram-init image.hex",
        "--ram 8 --ram-init kep",
        "--fifo-clocks 2",
        "--fifo 12 --fifo-clocks 2",
        "--timescale 1ps/1ns",
        "--timescale 2ns",
    ];
    let commands = commands.map(|options| format!("gen hsiao --data-bits 8 {options}"));
    let sandbox = Sandbox::new();
    sandbox.write("image.hex", "11\n22\n33\n");
    insta::assert_snapshot!(refusals(&sandbox, &commands.each_ref().map(String::as_str)));
    assert!(!sandbox.path("rtl_out").exists());
}

mod long {
    use super::*;

    #[test]
    fn each_option_passes_under_icarus_and_verilator() {
        for options in DESIGNS {
            println!("{options}");
            check(
                &generate(&format!("hsiao {options}")),
                &["icarus --vectors 100", "verilator --vectors 100"],
            );
        }
    }

    #[test]
    fn options_crossed_at_random_pass_or_are_refused() {
        const CHOICES: [&[&str]; 15] = [
            &[
                "hsiao --data-bits 24",
                "hsiao --data-bits 5 --flags fast --interleave 2",
                "parity --data-bits 40",
                "rs --data-symbols 2 --symbol-bits 4 --correct 1 --erasures",
            ],
            &["--ram 2", "--ram 7", "--ram 16", "--ram 700"],
            &[
                "",
                "",
                "--ram-ports dual",
                "--ram-ports simple-dual",
                "--ram-ports dual --ram-clocks 2 --ram-storage external",
                "--ram-ports simple-dual --ram-clocks 2",
                "--ram-bus apb",
                "--ram-bus axi4 --ram-id-bits 1",
                "--ram-bus axi4-lite",
            ],
            &["", "--ram-init keep"],
            &["", "", "--ram-latency 3"],
            &["", "", "--ram-write-back never", "--ram-write-back switched"],
            &["", "", "--ram-scrub-wait 2"],
            &["", "--ram-log split"],
            &["", "", "--ram-harden"],
            &["", "--pipeline 1", "--pipeline 2 --handshake ready"],
            &["", "--enc-pipeline 1"],
            &["", "--reset sync-high"],
            &["", "", "--address-bits 10"],
            &["", "--fifo 3", "--fifo 2 --fifo-clocks 2"],
            &["", "", "--effort 0"],
        ];
        let (mut rng, mut built) = (Rng::with_seed(1), 0);
        for _ in 0..40 {
            let options = CHOICES.map(|choices| choices[rng.usize(..choices.len())]).join(" ");
            println!("{options}");
            if let Ok(design) = Sandbox::new().try_design(&format!("gen {options}")) {
                check(&design, &["builtin --vectors 2000"]);
                built += 1;
            }
        }
        assert!(built >= 20);
    }
}
