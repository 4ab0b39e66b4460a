//! Verilog that tools read differently is refused by line, and correct rewrites are proved.

use std::fs;

use super::{newer_yosys, prove_under};
use crate::support::{Design, generate};

pub const COMBINATIONAL: &str = "hsiao --data-bits 4 --name d";
pub const PIPELINED: &str = "hsiao --data-bits 4 --name d --pipeline 1";

/// The decoder with `lines` at its end, which drive `output` from `good`, its right value.
pub fn rewritten(decoder: &str, output: &str, lines: &str) -> String {
    let decoder = decoder.replace(&format!("assign {output} ="), "wire good =");
    decoder.replace("endmodule", &format!("{lines}\nendmodule"))
}

/// `OUT` stands for `corrected_o`. The line that a refusal must name has the comment `/*!*/`.
fn with_each(arguments: &str, cases: &[(&str, &str)], check: impl Fn(&Design, &str, &str)) {
    let design = generate(arguments);
    let original = design.read("_dec.v");
    for (label, lines) in cases {
        let text = rewritten(&original, "corrected_o", &lines.replace("OUT", "corrected_o"));
        fs::write(design.file("_dec.v"), text).unwrap();
        check(&design, label, lines);
    }
}

const REFUSED: &[(&str, &str)] = &[
    ("two drivers", "assign OUT = good;\n/*!*/ assign data_o[3] = 1'bx;"),
    ("two drivers", "assign OUT = good;\n/*!*/ assign OUT = 1'bz;"),
    ("two drivers", "wire t = 0;\n/*!*/ assign t = 1;\nassign OUT = good | t;"),
    ("two drivers", "assign OUT = good;\n/*!*/ assign code_i[0] = 1'b0;"),
    ("two drivers", "reg r;\nalways @* r = good;\n/*!*/ always @* r = code_i[0];\nassign OUT = r;"),
    ("no driver", "/*!*/ wire t;\nassign OUT = good ^ t ^ t;"),
    ("is X", "/*!*/ wire [1:0] t = {1'bx, good};\nwire [1:0] u = t - 2'd0;\nassign OUT = u[0];"),
    ("is X", "wire [2:0] t = {3{good}};\n/*!*/ assign OUT = t[code_i[1:0]];"),
    ("X or Z", "/*!*/ assign OUT = code_i == 8'h12 ? 1'bx : good;"),
    ("X or Z", "/*!*/ assign OUT = good & (code_i[0] !== 1'bx);"),
    ("X or Z", "reg r;\nalways @* case (good)\n/*!*/ 1'bx: r = 0;\ndefault: r = good;\nendcase"),
    ("X or Z", "reg r, t;\nalways @* begin\n/*!*/ t = 1'bx;\nif (t) r = 0; else r = good;\nend"),
    ("outside its signal", "/*!*/ assign OUT = good | code_i[8];"),
    ("divide by zero", "/*!*/ assign OUT = good & |(8'hff / code_i);"),
    ("varying index", "wire t [0:1];\n/*!*/ assign OUT = t[code_i[1:0]];"),
    ("`ifdef", "/*!*/ `ifdef SYNTHESIS\nassign OUT = good;\n`endif"),
    ("`ifndef", "assign OUT = good\n/*!*/ `ifndef YOSYS\n& 1'b0\n`endif\n;"),
    ("`define", "/*!*/ `define ON 1\nassign OUT = good & `ON;"),
    ("`include", "/*!*/ `include \"other.vh\"\nassign OUT = good;"),
    ("`timescale", "/*!*/ `timescale 1ns/1ps assign OUT = 0;\nassign OUT = good;"),
    ("`default_nettype", "/*!*/ `default_nettype wand\nassign OUT = good;"),
    (
        "translate_off",
        "assign OUT =\n/*!*/ // synthesis translate_off\n1'b0 &\n// synthesis translate_on\ngood;",
    ),
    ("translate_off", "assign OUT = good;\n/*!*/ /* Pragma Translate Off */"),
    ("full_case", "reg r;\n/*!*/ always @* case (good) // synopsys full_case\n1: r = 1;\nendcase"),
    ("parallel_case", "reg r;\nalways @*\n/*!*/ (* parallel_case *) case (good) 1: r = 1; endcase"),
    ("blackbox", "assign OUT = good;\nendmodule\n/*!*/ (* blackbox *) module d_b;"),
    ("control character", "assign OUT = good /*!*/ // \r & 1'b0\n;"),
    ("sensitivity list", "reg r;\n/*!*/ always @(code_i[0]) r = good;\nassign OUT = r;"),
    ("sensitivity list", "reg r;\n/*!*/ always @(good or code_i[0]) r = good | ^code_i & 0;"),
    ("never runs", "reg r;\n/*!*/ always @* r = 1'b0;\nassign OUT = good | r;"),
    ("never runs", "reg r;\n/*!*/ always @* if (0) r = good; else r = 0;\nassign OUT = good | r;"),
    ("read before", "reg r, t;\nalways @* begin\n/*!*/ r = t;\nt = good;\nend\nassign OUT = r;"),
    (
        "read before",
        "reg r, t;\nalways @* begin\n/*!*/ if (t) r = 0; else r = good;\nt = code_i[0];\nend\nassign OUT = r;",
    ),
    (
        "read before",
        "function f(input a); reg t; begin\n/*!*/ f = t;\nt = a; end endfunction\nassign OUT = f(good);",
    ),
    (
        "not waiting",
        "reg r, t;\nwire w = t;\n/*!*/ always @* begin r = w; t = good; end\nassign OUT = r;",
    ),
    (
        "also uses it",
        "reg r, t;\n/*!*/ always @(good) begin t <= good; r <= t; end\nassign OUT = r;",
    ),
    (
        "miss its changes",
        "function f(input a);\n/*!*/ f = good;\nendfunction\nassign OUT = f(code_i[0]);",
    ),
    ("never runs", "reg r;\n/*!*/ always @* r = 0 ? good : 1'b0;\nassign OUT = good | r;"),
    ("never runs", "reg r, t;\n/*!*/ always @* begin r = t; r = 0; end\nassign OUT = good | r;"),
    ("wrong kind", "wire r;\n/*!*/ always @* r = good;\nassign OUT = r;"),
    (
        "two drivers",
        "wire [3:0] t;\nassign t[1:0] = 0;\n/*!*/ assign t[3:1] = 7;\nassign OUT = good;",
    ),
    (
        "two drivers",
        "genvar g;\nfor (g = 0; g < 2; g = g + 1) begin : b\n/*!*/ assign OUT = g ? good : 0;\nend",
    ),
    ("a latch", "reg r;\n/*!*/ always @* if (code_i[0]) r = good;\nassign OUT = r;"),
    ("loop", "assign OUT = good;\n/*!*/ wire t = ~t & good;"),
    ("initial", "reg r;\n/*!*/ initial r = 1;\nassign OUT = good & r;"),
    ("initial value", "/*!*/ reg r = 1;\nassign OUT = good & r;"),
    ("force", "assign OUT = good;\n/*!*/ always @(good) force OUT = 0;"),
    ("a delay", "/*!*/ assign #100 OUT = good;"),
    ("a delay", "/*!*/ buf #(100) (OUT, good);"),
    ("defparam", "assign OUT = good;\n/*!*/ defparam u.P = 0;"),
    ("$finish", "assign OUT = good;\n/*!*/ always @(good) $finish;"),
    ("$random", "/*!*/ assign OUT = good | $random;"),
    ("hierarchical", "/*!*/ assign OUT = d_tb.good;"),
    ("wand", "/*!*/ wand t = good;\nassign OUT = t;"),
    ("weak0", "/*!*/ assign (weak0, weak1) OUT = good;"),
    ("32 bits", "/*!*/ assign OUT = good & 'h100000000 != 0;"),
    ("also defined", "assign OUT = good;\nendmodule\n/*!*/ module d_enc;"),
    ("no source has", "/*!*/ d_none u (OUT, good);"),
    (
        "extend",
        "/*!*/ d_b u (~good, OUT);\nendmodule\nmodule d_b(input [1:0] a, output y);\nassign y = ~a[0];",
    ),
];

const REFUSED_IN_A_PIPELINE: &[(&str, &str)] = &[
    ("X data", "/*!*/ assign OUT = good ^ code_i[0] ^ code_i[0];"),
    ("no reset", "reg r;\nalways @(posedge clk_i) r <= r;\n/*!*/ assign OUT = good ^ r ^ r;"),
    (
        "race",
        "reg a, b;\n/*!*/ always @(posedge clk_i) a = valid_i;\nalways @(posedge clk_i) b <= a;",
    ),
    ("another clock", "reg r;\n/*!*/ always @(negedge clk_i) r <= good;\nassign OUT = r;"),
    (
        "not the reset port",
        "reg r;\n/*!*/ always @(posedge clk_i or posedge valid_i) if (valid_i) r <= 0; else r <= 1;\nassign OUT = good;",
    ),
    (
        "no constant",
        "reg r;\n/*!*/ always @(posedge clk_i or negedge rst_ni) if (!rst_ni) r <= good; else r <= 1;\nassign OUT = good;",
    ),
];

const ACCEPTED: &[(&str, &str)] = &[
    (
        "a complete case",
        "reg r;\nalways @* case ({good, code_i[0]}) 0, 1: r = 0; 2: r = 1; 3: r = 1; endcase\nassign OUT = r;",
    ),
    (
        "an X that is never chosen",
        "reg r;\nalways @(*) case (good) 0: r = 0; 1: r = 1; default: r = 1'bx; endcase\nassign OUT = r;",
    ),
    (
        "casez",
        "reg r;\nalways @(good, code_i) casez ({good, code_i[0]}) 2'b1?: r = 1; 2'b0?: r = 0; endcase\nassign OUT = r;",
    ),
    (
        "casex",
        "reg r;\nalways @* casex ({good, code_i[0]}) 2'b1x: r <= 1; default r <= 0; endcase\nassign OUT = r;",
    ),
    (
        "keep_hierarchy",
        "(* dont_touch = \"true\" *) d_b #(.P(1)) u (.a(good), .y(OUT));\nendmodule\n(* keep_hierarchy *) module d_b #(parameter P = 0) (input a, output y);\nassign y = a & P[0];",
    ),
    (
        "directives",
        "assign OUT = good;\nendmodule\n`timescale 1 ns / 1 ps // fine\n`default_nettype none\n`resetall\nmodule d_b;",
    ),
    (
        "prose",
        "// synthesis is slow, and `ifdef is no directive here\nassign OUT = good /* synthesis syn_keep = 1 */;",
    ),
    ("unused X", "wire [1:0] t = {1'bx, good};\nassign OUT = t[0];"),
    (
        "a select in range",
        "wire [4:1] t = {4{good}};\nwire [2:0] i = code_i[1:0] + 3'd1;\nassign OUT = t[i];",
    ),
    ("a select of the right bit", "wire [3:0] t = 4'b0100;\nassign OUT = t[{good, 1'b0}];"),
    ("gates", "wire n;\nnot (n, good);\nnand g (OUT, n, n);"),
    (
        "a chain in a loop",
        "reg [3:0] c;\ninteger i;\nalways @* begin c[0] = good; for (i = 1; i < 4; i = i + 1) c[i] = ~c[i-1]; end\nassign OUT = ~c[3];",
    ),
    (
        "a shared counter",
        "reg [1:0] a, b;\ninteger i;\nalways @* for (i = 0; i < 2; i = i + 1) a[i] = good;\nalways @* for (i = 0; i < 2; i = i + 1) b[i] = a[i];\nassign OUT = &b;",
    ),
    (
        "a temporary",
        "reg r, t;\nalways @* begin r = 0; if (good) begin if (code_i[0]) t = 0; else t = 0; r = ~t; end end\nassign OUT = r;",
    ),
    (
        "a function",
        "function f;\ninput a;\nreg t;\nbegin t = ~a; f = ~t; end\nendfunction\nassign OUT = f(good);",
    ),
    (
        "generate",
        "wire t [0:2];\nassign t[0] = good;\ngenvar g;\ngenerate for (g = 0; g < 2; g = g + 1) begin : b assign t[g+1] = ~t[g]; end endgenerate\nassign OUT = t[2];",
    ),
];

fn refuses_all(yosys: &str) {
    let check = |design: &Design, cause: &str, lines: &str| {
        let line =
            1 + design.read("_dec.v").split('\n').position(|line| line.contains("/*!*/")).unwrap();
        let message = prove_under(design, yosys).stderr;
        let has_line =
            [":", ","].iter().any(|end| message.contains(&format!("d_dec.v:{line}{end}")));
        assert!(has_line && message.contains(cause), "{lines}\nline {line}: {message}");
    };
    with_each(COMBINATIONAL, REFUSED, check);
    with_each(PIPELINED, REFUSED_IN_A_PIPELINE, check);
}

fn accepts_all(yosys: &str) {
    with_each(COMBINATIONAL, ACCEPTED, |design, label, _| {
        let run = prove_under(design, yosys);
        assert_eq!(run.status, 0, "{label}: {}{}", run.stdout, run.stderr);
        design.edit("_dec.v", "wire good =", "wire good = code_i == 8'h01 ? 1'b0 :");
        assert_eq!(prove_under(design, yosys).status, 1, "{label}");
    });
}

fn accepts_netlists(yosys: &str) {
    for (arguments, passes) in [
        (COMBINATIONAL, "synth -flatten -top d_dec; abc; opt_clean -purge; write_verilog -noattr"),
        (COMBINATIONAL, "hierarchy -top d_dec; proc; write_verilog"),
        (PIPELINED, "synth -flatten -top d_dec; write_verilog"),
    ] {
        let design = generate(arguments);
        fs::write(design.file(".ys"), format!("read_verilog d_dec.v; {passes} d_dec.v")).unwrap();
        design.tool(yosys, "-q -s d.ys").exits(0);
        assert!(design.read("_dec.v").contains("Generated by Yosys"));
        prove_under(&design, yosys).exits(0);
    }
}

#[test]
fn what_tools_read_differently_is_refused_with_its_line() {
    refuses_all("yosys");
}

#[test]
fn a_correct_rewrite_is_proved_and_a_fault_behind_it_refuted() {
    accepts_all("yosys");
}

#[test]
fn so_is_a_netlist_from_yosys() {
    accepts_netlists("yosys");
}

#[test]
fn the_model_of_an_sram_may_use_the_rest_of_verilog_but_not_reach_outside() {
    let design = generate("hsiao --data-bits 4 --name d --ram 4");
    let model = "`ifndef SYNTHESIS\ninitial #1 $display(\"a model\");\n`endif\nendmodule";
    design.edit("_ram_storage.v", "endmodule", model);
    assert!(design.run("prove", "").exits(0).stdout.contains("d_ram_storage, whose Verilog"));
    design.edit("_ram_storage.v", "$display(\"a model\")", "force u_dec.corrected_o = 0");
    assert!(design.run("prove", "").exits(2).stderr.contains("d_ram_storage.v:"));
}

mod long {
    use super::*;

    #[test]
    fn the_newer_yosys_reads_alike() {
        refuses_all(&newer_yosys());
        accepts_all(&newer_yosys());
        accepts_netlists(&newer_yosys());
    }
}
