//! The decoder: the syndrome is matched against each column and each sum of two neighbours.

use anyhow::Result;
use itertools::Itertools;

use crate::codes::DecoderNets;
use crate::codes::families::classic::systematic::Systematic;
use crate::hardware::circuits::Predecoder;
use crate::hardware::netlist::{Builder, Net};

pub fn decoder(code: &Systematic, b: &Builder, word: Net) -> Result<DecoderNets> {
    let (n, k) = (code.code_bits(), code.data_bits());
    let syndrome = code.build_syndrome(b, word)?;

    b.stage("match", "single[j]: bit j alone is wrong. pair[j]: bits j and j + 1 are.");
    let (columns, predecoder) = (code.matrix.columns(), Predecoder::new(b, syndrome));
    let singles = columns.iter().map(|column| predecoder.is_within(column, 0)).collect_vec();
    let pairs =
        columns.iter().tuple_windows().map(|(low, high)| predecoder.is_within(&(low ^ high), 0));
    let pair = b.name("pair", b.concat(&pairs.collect_vec()));
    let single = b.name("single", b.concat(&singles));
    let start = b.name("error_starts", b.or(single, b.resize(pair, n)));

    b.stage("correction", "flip the bit at which the error starts, and after a pair the next.");
    let second = b.concat(&[b.zeros(1), pair]);
    let repair = |name: &str, offset, width| {
        let error = b.or(b.slice(start, offset, width), b.slice(second, offset, width));
        b.xor(b.slice(word, offset, width), b.name(name, error))
    };
    let (data, check) = (repair("data_error", 0, k), repair("check_error", k, n - k));

    b.stage("flags", "a syndrome that is not zero and matches nothing is uncorrectable.");
    let corrected = b.name("located", b.any(start));
    let uncorrectable = b.and(b.any(syndrome), b.not(corrected));
    Ok(DecoderNets { data, repaired: b.concat(&[data, check]), syndrome, corrected, uncorrectable })
}
