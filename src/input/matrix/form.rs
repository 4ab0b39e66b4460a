//! What the rows of a code's matrix are, and what a file's own words say about that.

use clap::ValueEnum;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Form {
    /// A row for each parity check, over the whole codeword
    Check,
    /// A row for each data bit, which is the codeword of that bit alone
    Generator,
    /// A row for each check bit, over the data bits alone
    Encoder,
}

/// The form that a title, a comment or the name of the first thing assigned suggests.
pub fn named_in(text: &str) -> Option<Form> {
    text.lines().find_map(|line| {
        let lower = line.to_ascii_lowercase();
        let has = |phrases: &[&str]| phrases.iter().any(|phrase| lower.contains(phrase));
        match (has(&["generator matrix"]), has(&["check matrix", "h matrix", "h-matrix"])) {
            (true, false) => Some(Form::Generator),
            (false, true) => Some(Form::Check),
            _ => of_name(&lower),
        }
    })
}

/// From `G = ...`, `G:` or `assign parity[0] = ...`.
fn of_name(line: &str) -> Option<Form> {
    let (target, value) = line.split_once('=').unwrap_or((line.trim().trim_end_matches(':'), ""));
    let is_whole_line = !line.contains('=');
    if is_whole_line && target.trim_start_matches(['#', '%', '/', ' ']).len() > 1 {
        return None;
    }
    let mut words = target.rsplit(|c: char| !c.is_ascii_alphabetic() && c != '_');
    let name = words.find(|word| !word.is_empty())?.split('_').next()?;
    let is_sum = value.contains('^') || value.contains("xor");
    match name {
        // Not `g = x^3 + x + 1`.
        "g" | "gen" | "generator" if value.trim().is_empty() || value.contains('[') && !is_sum => {
            Some(Form::Generator)
        }
        "h" | "syn" | "synd" | "syndrome" => Some(Form::Check),
        "s" if is_sum => Some(Form::Check),
        "p" | "par" | "parity" | "check" | "chk" | "ecc" if is_sum => Some(Form::Encoder),
        _ => None,
    }
}
