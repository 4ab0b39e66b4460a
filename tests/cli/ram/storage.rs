//! The storage: what it starts with, what a reset leaves of it, and what synthesis makes of it.

use crate::support::{Design, Sandbox, generate};

/// Icarus's arguments for one of the cell libraries that come with Yosys.
pub fn cell_models(design: &Design, library: &str) -> String {
    synthesize(design, &format!("write_file cells.v +/{library}"));
    "-DNO_ICE40_DEFAULT_ASSIGNMENTS cells.v".into()
}

pub fn synthesize(design: &Design, script: &str) {
    design.sandbox.write("map.ys", script);
    design.tool("yosys", "-q -s ../../map.ys").exits(0);
}

/// Prints the storage's writes during two resets, and then word 1.
fn through_resets(design: &Design, reset: &str, sources: &str) -> String {
    let bench = format!(
        "module t;
  reg clk = 0, reset = 1, valid = 0; wire ready, done, failed; wire [15:0] data; integer writes = 0;
  d_ram u (.clk_i(clk), {reset}, .req_valid_i(valid), .req_write_i(1'b0), .req_addr_i(1),
    .req_data_i(16'd0), .req_strobe_i(2'd0), .req_inject_i(22'd0), .scrub_interval_i(0),
    .irq_enable_i(2'd0), .clear_i(1'b0), .req_ready_o(ready), .rsp_valid_o(done),
    .rsp_data_o(data), .rsp_uncorrectable_o(failed));
  always #1 clk = ~clk;
  always @(posedge clk) if (reset && u.u_storage.write_i !== 1'b0) writes = writes + 1;
  initial begin
    repeat (2) begin
      reset = 1; repeat (4) @(negedge clk);
      reset = 0; repeat (2) @(negedge clk);
    end
    while (!ready) @(negedge clk);
    valid = 1; while (!done) @(negedge clk);
    $display(\"%0d %h %b\", writes, data, failed); $finish;
  end
endmodule"
    );
    design.sandbox.write("t.v", bench);
    design.tool("iverilog", &format!("-s t -o t.vvp {sources} ../../t.v")).exits(0);
    design.tool("vvp", "-n t.vvp").exits(0).stdout
}

/// Three words at 0x8000, as Intel HEX.
fn preloaded(options: &str) -> Design {
    let sandbox = Sandbox::new();
    sandbox.write("boot.ihex", ":068000001100EFBE330089\n:00000001FF\n");
    sandbox.design(&format!("gen hsiao --data-bits 16 --name d --ram-init boot.ihex {options}"))
}

#[test]
fn nothing_is_written_during_a_reset() {
    for (options, reset) in
        [("", ".rst_ni(~reset)"), ("--reset sync-high --enc-pipeline 1", ".rst_i(reset)")]
    {
        let design = generate(&format!("hsiao --data-bits 16 --ram 8 --name d {options}"));
        assert_eq!(through_resets(&design, reset, "-f d.f"), "0 0000 0\n");
    }
}

#[test]
fn an_image_is_there_from_the_start_and_outlasts_resets() {
    let design = preloaded("--ram 8 --address-bits 3 --ram-bus apb");
    design.lint();
    assert_eq!(through_resets(&design, ".rst_ni(~reset)", "-f d.f"), "0 beef 0\n");
    assert_eq!(design.read("_ram_data.hex"), "0011\nbeef\n0033\n");
    assert!(design.testbench().stdout.contains("PASS "));
    assert_eq!(design.run("verify", "--sim icarus --vectors 20").exits(0).stderr, "");

    // The manifest has the words, and the header's command names the folder's copy of them.
    std::fs::remove_file(design.sandbox.path("boot.ihex")).unwrap();
    design.sandbox.run("gen --config rtl_out/d/d.json --check").exits(0);
    assert!(design.read("_ram.v").contains("--ram-init d_ram_data.hex"));

    let last = design.read("_ram_init.hex").lines().last().unwrap().to_owned();
    std::fs::write(design.file("_ram_init.hex"), format!("{last}\n").repeat(8)).unwrap();
    assert!(design.run("report", "").exits(0).stdout.contains("out of date"));
    assert!(design.run("verify", "--sim icarus --vectors 20").exits(1).stdout.contains("word 0"));
    design.run("verify", "").exits(1);
}

#[test]
fn a_config_file_names_an_image_from_its_own_folder() {
    let sandbox = Sandbox::new();
    std::fs::create_dir(sandbox.path("soc")).unwrap();
    sandbox.write("soc/boot.hex", "11 22\n");
    let table = |name, init| {
        format!(
            "[[code]]\nfamily = 'parity'\ndata-bits = 8\nram = 4\nname = '{name}'\nram-init = '{init}'\n"
        )
    };
    sandbox.write("soc/ecc.toml", table("boot", "boot.hex") + &table("warm", "keep"));
    sandbox.run("gen --config soc/ecc.toml -o out").exits(0);
    let words = std::fs::read_to_string(sandbox.path("out/boot/boot_ram_init.hex")).unwrap();
    assert_eq!(words, "011\n022\n000\n000\n");
}

#[test]
fn an_image_reaches_the_block_ram() {
    let design = preloaded("--ram 256");
    synthesize(
        &design,
        "read_verilog d_ram_storage.v; synth_ice40; select -assert-any t:SB_RAM40_4K; write_verilog mapped.v",
    );
    let sources =
        format!("{} mapped.v d_enc.v d_dec.v d_ram.v", cell_models(&design, "ice40/cells_sim.v"));
    assert_eq!(through_resets(&design, ".rst_ni(~reset)", &sources), "0 beef 0\n");
}

#[track_caller]
fn assert_block_ram(options: &str, module: &str, flows: &[(&str, &str)]) {
    let design = generate(&format!("hsiao --data-bits 16 --name d {options}"));
    for (synthesis, block) in flows {
        let read = format!("read_verilog d_{module}_storage.v");
        // A latency above 1 takes a register of 22 bits.
        synthesize(
            &design,
            &format!(
                "{read}; {synthesis}; select -assert-any t:{block}; select -assert-max 50 t:*FF* t:FD*"
            ),
        );
    }
}

const FLOWS: [(&str, &str); 3] =
    [("synth_ecp5", "*DP*16KD"), ("synth_xilinx", "RAMB*"), ("synth_ice40", "SB_RAM40_4K")];

#[test]
fn yosys_maps_the_storage_to_block_ram() {
    assert_block_ram("--ram 1024", "ram", &FLOWS);
}

mod long {
    use super::*;

    #[test]
    fn yosys_maps_every_kind_of_storage_to_block_ram() {
        for options in
            ["--ram-latency 2", "--ram-ports simple-dual", "--ram-ports simple-dual --ram-clocks 2"]
        {
            assert_block_ram(&format!("--ram 1024 {options}"), "ram", &FLOWS);
        }
        // An iCE40 has no RAM with two write ports.
        for clocks in [1, 2] {
            assert_block_ram(
                &format!("--ram 1024 --ram-ports dual --ram-clocks {clocks}"),
                "ram",
                &FLOWS[..2],
            );
            assert_block_ram(&format!("--fifo 1024 --fifo-clocks {clocks}"), "fifo", &FLOWS);
        }
    }
}
