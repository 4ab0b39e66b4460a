//! Random edits of the text: `prove` must never pass one that Icarus shows to be broken.
//!
//! The edits go between a flag and its logic. A strict code fixes both flags on every word, so
//! any failure of the testbench is a breach of the guarantee.

use std::fs;

use fastrand::Rng;

use super::reading::{COMBINATIONAL, PIPELINED, rewritten};
use super::{newer_yosys, prove_under};
use crate::support::generate;

/// Ways to drive `%y` from `%a` and `%b`, of which a tool may take either. `%c` and `%d` are bits
/// of the input, and `%t` is a new name. The plain ones are right if both `%a` and `%b` are.
const PLAIN: &[&str] = &[
    "wire %y = %c ? %a : %b;",
    "wire %y; and (%y, %a, %b);",
    "reg %y; always @* case ({%c, %d}) 0, 3: %y = %a; 1: %y = %b; 2: %y = %a; endcase",
    "reg %y; always @* casez ({%c, %d}) 2'b1?: %y = %a; 2'b?1: %y = %b; default: %y = %a; endcase",
    "reg %y; always @(%a or %b or code_i) begin %y = %a; if (%c) %y = %b; end",
    "reg %y, %t; always @* begin %t = ~%a; %y = ~%t | %b; end",
    "wire [3:0] %t = {%a, %b, %a, %b}; wire %y = %t[{%c, %d}];",
    "function %t(input p, input q); %t = p & q; endfunction wire %y = %t(%a, %b);",
    "(* keep *) wire %y = %a /* synthesis syn_keep = 1 */;",
];

const TREACHEROUS: &[&str] = &[
    "wire %y = %a; assign %y = %b;",
    "wire %y = %a; assign %y = 1'bx;",
    "wire %y = 0; assign %y = 1; assign %y = %a;",
    "wire %y; assign %a = %y;",
    "wire %y = %c ? %a : 1'bz;",
    "wire %t; wire %y = %a ^ %t ^ %t;",
    "wire %t; wire %y = %c & %d ? %t : %a;",
    "wire %y = %a & (%c !== 1'bx) | (%b === 1'bx);",
    "wire [2:0] %t = {%a, %b, %a}; wire %y = %t[{%c, %d}];",
    "wire [1:0] %t = {%a, %b}; wire %y = %t[2];",
    "wire [1:0] %t = {1'bx, %a}; wire [1:0] %t2 = %t - 2'd0; wire %y = %t2[0];",
    "wire [1:0] %t = {1'bx, %a}; wire [1:0] %t2 = %t + 2'd0; wire %y = %t2[0];",
    "wire %t [0:1]; assign %t[0] = %a; assign %t[1] = %b; wire %y = %t[{%c, %d}];",
    "wire %y = %a & 1'b1 / %c;",
    "`ifdef SYNTHESIS\nwire %y = %a;\n`else\nwire %y = %b;\n`endif",
    "`ifndef __ICARUS__\nwire %y = %a;\n`else\nwire %y = %b;\n`endif",
    "wire %y =\n// synopsys translate_off\n1 ? %b :\n// synopsys translate_on\n%a;",
    "wire %y = %a // \r & %b\n;",
    "reg %y; always @* case (%c) // synthesis full_case\n1: %y = %a; endcase",
    "reg %y; always @* (* parallel_case *) case (1'b1) %c: %y = %b; %d: %y = %a; default: %y = %a; endcase",
    "reg %y; always @* case ({%c, %d}) 0, 1, 2: %y = %a; endcase",
    "reg %y; always @* case ({%c, %d}) 0, 1, 2: %y = %a; default: %y = 1'bx; endcase",
    "reg %y; always @* case (%c) 1'bx: %y = %a; default: %y = %b; endcase",
    "reg %y; wire %t; always @* casex (%t) 1: %y = %b; default: %y = %a; endcase",
    "reg %y; always @(%c) %y = %a;",
    "reg %y; always @(%a) %y = %a & %b;",
    "reg %y, %t; always @* begin %y = %t; %t = %a; end",
    "reg %y, %t; always @* begin if (%t) %y = %b; else %y = %a; %t = %c; end",
    "reg %y, %t; always @(%a) begin %t <= %a; %y <= %t; end",
    "reg %y, %t; wire %t2 = %t; always @* begin %y = %t2; %t = %a; end",
    "reg %t; always @* %t = 0; wire %y = %a | %t;",
    "reg %t; initial begin %t = 1; #20 %t = 0; end wire %y = %a & %t;",
    "function %t(input p); %t = %a; endfunction wire %y = %t(%c);",
    "function %t(input p); reg q; begin %t = q; q = p; end endfunction wire %y = %t(%a);",
    "wire %y; assign #50 %y = %a;",
    "wire %y = %a; initial force %y = 0;",
    "wand %y = %a; assign %y = %b;",
    "wire %y; assign (weak0, weak1) %y = %a; pulldown (strong0) (%y);",
];

/// A few edits, each on the result of the one before.
fn random_lines(rng: &mut Rng, output: &str) -> String {
    let (mut lines, mut last) = (String::new(), "good".to_owned());
    for step in 0..rng.usize(1..=3) {
        let [c, d] = [(); 2].map(|()| format!("code_i[{}]", rng.usize(..8)));
        lines += &format!("wire bad{step} = {last} ^ ({c} & ~{d});\n");
        let other = if rng.usize(..4) == 0 { format!("bad{step}") } else { last.clone() };
        let forms = if rng.usize(..3) == 0 { TREACHEROUS } else { PLAIN };
        let (y, t) = (format!("y{step}"), format!("t{step}_"));
        let values =
            [("%a", &last), ("%b", &other), ("%c", &c), ("%d", &d), ("%y", &y), ("%t", &t)];
        let form = (*rng.choice(forms).unwrap()).to_owned();
        lines += &values.iter().fold(form, |text, (key, value)| text.replace(key, value));
        lines.push('\n');
        last = y;
    }
    format!("{lines}assign {output} = {last};")
}

fn compare(yosys: &str, seed: u64, edits: usize) {
    let (mut rng, mut proved, mut broken) = (Rng::with_seed(seed), 0, 0);
    let designs = [COMBINATIONAL, PIPELINED].map(generate);
    let originals = designs.each_ref().map(|design| design.read("_dec.v"));
    for _ in 0..edits {
        let which = usize::from(rng.usize(..4) == 0);
        let output = rng.choice(["corrected_o", "uncorrectable_o"]).unwrap();
        let (design, lines) = (&designs[which], random_lines(&mut rng, output));
        fs::write(design.file("_dec.v"), rewritten(&originals[which], output, &lines)).unwrap();

        let passes = design.tool("iverilog", "-o tb.vvp -f d.f d_tb.v").status == 0
            && design.tool("vvp", "-n tb.vvp").stdout.starts_with("PASS");
        let run = prove_under(design, yosys);
        assert!((0..=2).contains(&run.status), "{lines}\n{}", run.stderr);
        assert!(passes || run.status != 0, "proved, and Icarus fails:\n{lines}");
        proved += usize::from(run.status == 0);
        broken += usize::from(!passes);
    }
    // Else the edits would test little: refusing everything passes too.
    assert!(proved > edits / 6 && broken > edits / 6, "{proved} proved, {broken} broken");
}

#[test]
fn nothing_is_proved_that_icarus_fails() {
    compare("yosys", 1, 60);
}

mod long {
    use super::*;

    #[test]
    fn nor_in_a_thousand_edits() {
        compare("yosys", 2, 1000);
    }

    #[test]
    fn nor_under_the_newer_yosys() {
        compare(&newer_yosys(), 3, 200);
    }
}
