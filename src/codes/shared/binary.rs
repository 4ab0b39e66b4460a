//! What every binary code with its data in the low bits says and builds in the same way.

use anyhow::Result;

use crate::codes::{ErrorUnit, Guarantee};
use crate::hardware::netlist::{Builder, Net};
use crate::math::BitMatrix;
use crate::support::text::counted;

/// The datasheet's sentence for a word of `n` bits, `k` of them data.
pub fn layout(n: usize, k: usize) -> String {
    let checks = match n - k {
        1 => format!("bit {k} the check bit"),
        _ => format!("[{}:{k}] the check bits", n - 1),
    };
    format!("Codeword bits [{}:0] are the data, and {checks}.", k - 1)
}

/// The guarantee of a decoder that flags every word which it cannot correct.
pub fn strict_guarantee(corrects: usize, detects: usize) -> Guarantee {
    let flags =
        if detects > corrects { format!(" and flags any {detects}") } else { String::new() };
    let statement = format!(
        "Corrects any {}{flags}. Every word that is not within {} of a codeword is flagged.",
        counted(corrects, "bit error"),
        counted(corrects, "bit"),
    );
    Guarantee { corrects, detects, erasures: 0, unit: ErrorUnit::Bit, strict: true, statement }
}

/// Row i of `equations` lists the data bits of check bit i. `how` is the stage's comment.
pub fn encoder(b: &Builder, how: &str, equations: &BitMatrix, data: Net) -> Result<Net> {
    b.stage("parity", how);
    Ok(codeword(b, data, b.linear_word(equations, data)?))
}

pub fn codeword(b: &Builder, data: Net, check: Net) -> Net {
    b.concat(&[data, b.name("check", check)])
}
