//! Text that speaks to one tool and not to another: directives, pragmas and attributes.

use itertools::Itertools;

use super::tokens::{Class, Token};

/// A line, a cause and a remedy.
type Checked<T> = Result<T, (usize, String, &'static str)>;

/// A comment is a pragma if it starts with one of these.
const VENDORS: [&str; 13] = [
    "synthesis",
    "synopsys",
    "pragma",
    "cadence",
    "ambit",
    "exemplar",
    "altera",
    "xilinx",
    "synplify",
    "mentor",
    "quartus",
    "rtl_synthesis",
    "$s",
];

/// Pragmas that make a synthesiser build other logic than is simulated. They are matched with
/// spaces and underscores left out.
const LOGIC_PRAGMAS: [&str; 15] = [
    "translate_off",
    "translate_on",
    "synthesis_off",
    "compile_off",
    "full_case",
    "parallel_case",
    "case = full",
    "case = parallel",
    "black_box",
    "read_comments_as_hdl",
    "dc_script_begin",
    "dc_tcl_script_begin",
    "map_to_",
    "one_hot",
    "one_cold",
];

/// Attributes that guide mapping and placement, or that Yosys leaves in a netlist.
const HARMLESS_ATTRIBUTES: &str = "\
    keep keep_hierarchy dont_touch dont_merge dont_retime dont_replicate preserve noprune \
    mark_debug max_fanout maxfan async_reg shreg_extract iob loc rloc use_dsp multstyle ram_style \
    rom_style ramstyle romstyle retiming_forward retiming_backward equivalent_register_removal \
    syn_keep syn_preserve syn_hier syn_noprune syn_maxfan syn_ramstyle syn_romstyle \
    src top hdlname scopename dynports cells_not_processed module_not_derived unused_bits \
    force_downto force_upto no_rw_check x_interface_info x_interface_parameter";

pub fn check_comment(comment: &Token) -> Checked<()> {
    let squeezed = |text: &str| text.to_lowercase().replace([' ', '\t', '_', '"'], "");
    for (offset, text) in comment.text.lines().enumerate() {
        let line = comment.line + offset;
        // Some tools end a comment, or the whole file, at one of these, and others read on.
        if let Some(odd) = text.chars().find(|c| c.is_ascii_control() && !"\t\x0c".contains(*c)) {
            let cause = format!("a comment holds the control character {odd:?}");
            return Err((line, cause, "remove it, and end lines with LF or CR LF"));
        }
        let text = text.trim_matches(['/', '*', ' ', '\t']).to_lowercase();
        let has_vendor = VENDORS.iter().any(|vendor| text.starts_with(vendor));
        if !has_vendor && text.contains(' ') {
            continue;
        }
        let text = squeezed(&text);
        let found = LOGIC_PRAGMAS.iter().find(|pragma| match has_vendor {
            true => text.contains(&squeezed(pragma)),
            false => text == squeezed(pragma),
        });
        if let Some(pragma) = found {
            let cause = format!("the pragma {pragma} can make synthesis differ from simulation");
            return Err((line, cause, "remove it"));
        }
    }
    Ok(())
}

/// The number of tokens in the directive that `tokens` start with, if it changes no logic.
pub fn directive_length(tokens: &[Token]) -> Checked<usize> {
    let Token { text: name, line, .. } = tokens[0];
    let is_argument =
        |token: &&Token| token.line == line && !matches!(token.class, Class::Comment | Class::End);
    let arguments =
        tokens[1..].iter().take_while(is_argument).map(|token| token.text).collect_vec();
    let (what, remedy) = match (name, &arguments[..]) {
        ("`resetall" | "`celldefine" | "`endcelldefine", _) => return Ok(1),
        ("`default_nettype", ["none" | "wire"]) => return Ok(2),
        ("`timescale", [_, _, "/", _, _]) => return Ok(6),
        ("`timescale", _) => {
            ("is not read alike by all tools here", "write `timescale 1ns/1ps on a line of its own")
        }
        ("`default_nettype", _) => {
            ("changes how wires are resolved", "give it none or wire, on a line of its own")
        }
        ("`include", _) => {
            ("brings in a file that the proof would not cover", "put the file's text in its place")
        }
        ("`ifdef" | "`ifndef" | "`elsif" | "`else" | "`endif", _) => {
            ("lets each tool see other logic", "keep only the branch that is to be built")
        }
        _ => (
            "is a macro or a directive, whose effect depends on the tool and on other files",
            "write out what it stands for, or use a localparam",
        ),
    };
    Err((line, format!("{name} {what}"), remedy))
}

/// The number of tokens in the `(* ... *)` that `tokens` start with, if it changes no logic.
pub fn attribute_length(tokens: &[Token]) -> Checked<usize> {
    let mut rest = &tokens[2..];
    while let [name, after @ ..] = rest {
        if !HARMLESS_ATTRIBUTES.split(' ').any(|known| known.eq_ignore_ascii_case(name.text)) {
            let cause =
                format!("the attribute {} may make synthesis differ from simulation", name.text);
            return Err((name.line, cause, "remove it"));
        }
        rest = match after {
            [equals, value, after @ ..] if equals.is("=") && value.class != Class::Directive => {
                after
            }
            _ => after,
        };
        match rest {
            [star, close, after @ ..] if star.is("*") && close.is(")") => {
                return Ok(tokens.len() - after.len());
            }
            [comma, after @ ..] if comma.is(",") => rest = after,
            _ => break,
        }
    }
    Err((tokens[0].line, "syntax error in an attribute".into(), "write it as (* name = value *)"))
}

/// Refuses the names and numbers that tools read differently.
pub fn check_spelling(token: &Token) -> Checked<()> {
    let Token { class, text, line } = *token;
    if class == Class::Escaped && ["`", "\"", "//", "/*"].iter().any(|part| text.contains(part)) {
        return Err((line, format!("a preprocessor may cut the name {text} apart"), "rename it"));
    }
    if class == Class::Number && is_long_and_unsized(text) {
        let cause = format!("{text} has no size, and tools differ on whether it is cut to 32 bits");
        return Err((line, cause, "give it a size"));
    }
    Ok(())
}

fn is_long_and_unsized(number: &str) -> bool {
    if !number.starts_with('\'') && number.contains('\'') {
        return false;
    }
    let plain = number.to_lowercase().replace(|c: char| !c.is_ascii_alphanumeric() || c == 's', "");
    let (radix, digits) = match plain.split_at_checked(1) {
        Some(("b", digits)) => (2, digits),
        Some(("o", digits)) => (8, digits),
        Some(("d", digits)) => (10, digits),
        Some(("h", digits)) => (16, digits),
        _ => return plain.parse::<i32>().is_err(),
    };
    u32::from_str_radix(&format!("0{}", digits.replace(['x', 'z'], "0")), radix).is_err()
}
