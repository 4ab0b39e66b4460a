//! The encoder, and the decoder in four stages: syndrome, majority, correction, flags.

use anyhow::Result;
use itertools::Itertools;

use super::LatinSquareCode;
use crate::codes::DecoderNets;
use crate::codes::families::gtb::no_single_error_in_grid;
use crate::codes::shared::binary;
use crate::hardware::netlist::{Builder, Net};

pub fn encoder(code: &LatinSquareCode, b: &Builder, data: Net) -> Result<Net> {
    let how = "check bit i is the XOR of the data bits in check i.";
    binary::encoder(b, how, &code.checks.matrix(), data)
}

pub fn decoder(code: &LatinSquareCode, b: &Builder, word: Net) -> Result<DecoderNets> {
    let (k, t) = (code.data_bits(), code.errors);
    b.stage("syndrome", "bit i is the XOR of check bit i and the data bits in check i.");
    let syndrome = b.name("syndrome", b.linear_word(&code.matrix, word)?);

    let description = format!(
        "bit j of vote i is 1 if data bit j's check in block i fails. A bit is wrong if it has {} \
         of its {} votes.",
        t + 1,
        2 * t
    );
    b.stage("majority", description);
    let vote = |block: usize| {
        let bits = code.checks.columns.iter().map(|rows| b.bit(syndrome, rows[block]));
        b.name(format!("vote{block}"), b.concat(&bits.collect_vec()))
    };
    let data_error = b.name("data_error", b.at_least(t + 1, &(0..2 * t).map(vote).collect_vec()));

    b.stage("correction", "flip the data bits in error.");
    let data = b.name("data", b.xor(b.slice(word, 0, k), data_error));

    b.stage("check errors", "what the data errors leave of the syndrome is in the check bits.");
    let explained = b.name("explained", b.linear_word(&code.checks.matrix(), data_error)?);
    let check_error = b.name("check_error", b.xor(syndrome, explained));
    let repaired = b.concat(&[data, b.xor(b.slice(word, k, syndrome.width()), check_error)]);

    let uncorrectable = if t == 1 && !b.settings().is_textbook() {
        b.stage("flags", "one error fails one check, or a row and a column that meet in a bit.");
        no_single_error_in_grid(b, &code.checks, syndrome)
    } else {
        b.stage("flags", format!("the word is uncorrectable if {} or more bits changed.", t + 1));
        b.weight_at_least(t + 1, b.name("changed", b.concat(&[data_error, check_error])))
    };
    let uncorrectable = b.name("uncorrectable", uncorrectable);
    let corrected = b.and(b.any(syndrome), b.not(uncorrectable));
    Ok(DecoderNets { data, repaired, syndrome, corrected, uncorrectable })
}
