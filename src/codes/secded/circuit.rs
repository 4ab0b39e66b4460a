//! The encoder, and the decoder in four stages: syndrome, match, correction, flags.

use anyhow::Result;
use itertools::Itertools;

use super::{Flags, SingleErrorCode};
use crate::algebra::Bits;
use crate::codes::DecoderNets;
use crate::netlist::{Builder, Net};

pub fn encoder(code: &SingleErrorCode, b: &Builder, data: Net) -> Result<Net> {
    b.stage("parity", "check bit i is the XOR of the data bits in row i of the check matrix.");
    let check = b.name("check", b.linear_word(&code.check_equations, data)?);
    Ok(b.concat(&[data, check]))
}

pub fn decoder(code: &SingleErrorCode, b: &Builder, word: Net) -> Result<DecoderNets> {
    b.stage("syndrome", "bit i is the XOR of the word's bits in row i of the check matrix.");
    let syndrome = b.name("syndrome", b.linear_word(&code.matrix, word)?);

    b.stage("match", "a bit is in error when the syndrome equals its column.");
    let matches =
        code.matrix.columns().iter().map(|column| matches(b, syndrome, column)).collect_vec();
    let k = code.data_bits();
    let data_error = b.name("data_error", b.concat(&matches[..k]));
    let check_error = b.name("check_error", b.concat(&matches[k..]));

    b.stage("correction", "flip the bit in error.");
    let data = b.xor(b.slice(word, 0, k), data_error);
    let check = b.xor(b.slice(word, k, check_error.width()), check_error);
    let repaired = b.concat(&[data, check]);

    let corrected = match (code.flags, &code.parity_rows) {
        (Flags::Fast, Some(rows)) => {
            b.stage("flags", "an odd number of errors is taken for one.");
            b.xor_all(&rows.ones().map(|row| b.bit(syndrome, row)).collect_vec())
        }
        _ => {
            b.stage("flags", "a syndrome that is not zero and matches no column is uncorrectable.");
            b.or(b.any(data_error), b.any(check_error))
        }
    };
    let corrected = b.name("single_error", corrected);
    let uncorrectable = b.and(b.any(syndrome), b.not(corrected));
    Ok(DecoderNets { data, repaired, syndrome, corrected, uncorrectable })
}

fn matches(b: &Builder, syndrome: Net, column: &Bits) -> Net {
    if b.settings().is_textbook() {
        return b.equal(syndrome, b.constant(column.clone()));
    }
    predecoded(b, syndrome, column, 0, column.width())
}

/// Whether `width` syndrome bits from `offset` equal the column's. It is one AND of two halves,
/// and columns that agree in a half share its gates.
fn predecoded(b: &Builder, syndrome: Net, column: &Bits, offset: usize, width: usize) -> Net {
    if width == 1 {
        let bit = b.bit(syndrome, offset);
        return if column.get(offset) { bit } else { b.not(bit) };
    }
    let half = |offset: usize, width: usize| {
        let net = predecoded(b, syndrome, column, offset, width);
        let (top, value) = (offset + width - 1, column.field(offset, width));
        if width == 1 { net } else { b.name(format!("s{top}_{offset}_is_{value:0width$b}"), net) }
    };
    let low = width / 2;
    b.and(half(offset, low), half(offset + low, width - low))
}
