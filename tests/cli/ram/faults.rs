//! `--ram-harden` and `analyze faults`.

use itertools::Itertools;
use serde_json::Value;

use super::storage::{cell_models, synthesize};
use crate::support::{Design, generate};

const HARDENED: &str =
    "hsiao --data-bits 8 --ram 4 --pipeline 1 --enc-pipeline 1 --ram-harden --name d";

fn rows<'a>(result: &'a Value, fault: &'a str, module: &'a str) -> impl Iterator<Item = &'a Value> {
    let rows = result["faults"].as_array().unwrap().iter();
    rows.filter(move |row| row["fault"] == fault && row["module"] == module)
}

/// Flips each flip-flop of the synthesized controller in a run of its own. Returns how many there
/// are, and the lines that name those that alert_o missed or a false alert.
fn upsets_after(design: &Design, synthesis: &str, library: &str) -> (usize, String) {
    let read = "read_verilog -lib d_ram_storage.v; read_verilog d_enc.v d_dec.v d_ram.v";
    synthesize(
        design,
        &format!("{read}; {synthesis} -top d_ram; write_verilog -noexpr -noattr gates.v"),
    );
    let gates = std::fs::read_to_string(design.file("_ram.v").with_file_name("gates.v")).unwrap();
    let cells = gates.lines().filter_map(|line| line.split_whitespace().next_tuple());
    let flip_flops = cells
        .filter(|(kind, _)| kind.contains("DFF") && !kind.starts_with('.'))
        .map(|(_, name)| name)
        .collect_vec();
    let upsets = flip_flops
        .iter()
        .enumerate()
        .map(|(number, name)| format!("traffic; u.{name} .Q = ~u.{name} .Q; judge({number});\n"));
    let bench = format!(
        "module t;
  reg clk = 0, rst_n = 0; reg [29:0] noise; wire alert;
  d_ram u (.clk_i(clk), .rst_ni(rst_n), .req_valid_i(noise[0]), .req_write_i(noise[1]),
    .req_addr_i(noise[3:2]), .req_data_i(noise[11:4]), .req_strobe_i(noise[12]),
    .req_inject_i(noise[25:13] & noise[29:17]), .scrub_interval_i(2), .irq_enable_i(2'd3),
    .clear_i(1'b0), .alert_o(alert));
  task tick; begin noise = $random; #1 clk = 1; #1 clk = 0; end endtask
  task traffic; begin
    rst_n = 0; tick; rst_n = 1; repeat (8 + {{$random}} % 8) tick;
    if (alert !== 1'b0) $display(\"false alert\");
  end endtask
  task judge(input integer number); reg at_once; begin
    #1 at_once = alert; repeat (3) tick;
    if ({{at_once, alert}} !== 2'b11) $display(\"missed %0d\", number);
  end endtask
  initial begin
{}  end
endmodule",
        { upsets }.join("")
    );
    design.sandbox.write("t.v", bench);
    let sources = format!("{} gates.v d_ram_storage.v ../../t.v", cell_models(design, library));
    design.tool("iverilog", &format!("-s t -o t.vvp {sources}")).exits(0);
    (flip_flops.len(), design.tool("vvp", "-n t.vvp").exits(0).stdout)
}

#[test]
fn after_synthesis_an_upset_of_any_flip_flop_raises_the_alert_at_once_and_for_good() {
    let design = generate(HARDENED);
    for (synthesis, library) in
        [("synth -flatten", "simcells.v"), ("synth_ice40", "ice40/cells_sim.v")]
    {
        let (count, missed) = upsets_after(&design, synthesis, library);
        assert!(count > 200 && missed.is_empty(), "{synthesis}: {count} flip-flops\n{missed}");
    }
    // Without one of the checks, its register and its parity bit are missed.
    design.edit("_ram.v", "init_done_q ^ init_done_parity_q", "1'b1");
    assert_eq!(upsets_after(&design, "synth -flatten", "simcells.v").1.lines().count(), 2);
}

#[test]
fn hardening_leaves_no_upset_silent() {
    let upsets = |options: &str| {
        let design = generate(&format!("{options} --ram-bus axi4-lite"));
        design.run("analyze faults", "--upsets 2 --vectors 64 --format json").exits(0).json()
    };
    let (hardened, plain) = (upsets(HARDENED), upsets(&HARDENED.replace("--ram-harden", "")));
    for module in ["d_enc", "d_dec", "d_ram", "d_ram_axi"] {
        let row = rows(&hardened, "upset", module).next().unwrap();
        assert!(row["silent"] == 0 && row["flagged"].as_u64() > Some(0), "{row}");
    }
    let mut culprits = plain["registers"].as_array().unwrap().iter();
    assert!(culprits.any(|row| row["register"] == "init_done_q"), "{plain}");
}

#[test]
fn stuck_gates_are_counted_exactly_in_a_small_code() {
    // The encoder is one XOR, and the decoder two. Any stuck gate of the encoder spoils the parity
    // of some word, which a read flags, unless a second error hides it. In the decoder only the
    // syndrome's gate held at 0 raises no flag on clean words, and each fault misses some error.
    let design = generate("parity --data-bits 2 --name d");
    let result = design.run("analyze faults", "--format json").exits(0).json();
    let counts = |module| {
        let rows =
            rows(&result, "stuck-at", module).inspect(|row| assert_eq!(row["count"], "exact"));
        rows.map(|row| ["harmless", "flagged", "silent"].map(|key| row[key].as_u64().unwrap()))
            .collect_vec()
    };
    assert_eq!(counts("d_enc"), [[0, 2, 0], [0, 0, 2]]);
    assert_eq!(counts("d_dec"), [[1, 3, 0], [1, 0, 3]]);

    let sampled =
        generate("hsiao --data-bits 32 --name d").run("analyze faults", "--vectors 64").exits(0);
    assert!(sampled.stdout.contains("sampled") && !sampled.stdout.contains("exact"));
}
