//! The decoders. The one that corrects has a test for each set of wrong data bits.
//!
//! In standard form a wrong check bit changes one syndrome bit. So w data bits are the wrong ones
//! exactly when the syndrome is within T - w bits of the sum of their columns, and errors in check
//! bits need no entries of their own.

use anyhow::Result;
use itertools::Itertools;

use super::BoundedDistance;
use crate::codes::DecoderNets;
use crate::codes::families::classic::systematic::Systematic;
use crate::hardware::circuits::Predecoder;
use crate::hardware::netlist::{Builder, Net};
use crate::math::Bits;

pub fn detector(code: &Systematic, b: &Builder, word: Net) -> Result<DecoderNets> {
    let syndrome = code.build_syndrome(b, word)?;
    b.stage("flags", "nothing is corrected, so any syndrome but zero is uncorrectable.");
    let (data, uncorrectable) = (b.slice(word, 0, code.data_bits()), b.any(syndrome));
    Ok(DecoderNets { data, repaired: word, syndrome, corrected: b.zeros(1), uncorrectable })
}

pub fn corrector(decoder: &BoundedDistance, b: &Builder, word: Net) -> Result<DecoderNets> {
    let (code, most) = (&decoder.code, decoder.corrects);
    let syndrome = code.build_syndrome(b, word)?;

    let rule = format!(
        "w data bits are the wrong ones when the syndrome is within {most} - w bits of the sum of \
         their columns, the rest being wrong check bits."
    );
    b.stage("match", rule);
    let columns = code.matrix.columns();
    let mut table = SyndromeTable {
        b,
        predecoder: Predecoder::new(b, syndrome),
        columns: &columns[..code.data_bits()],
        terms: vec![Vec::new(); code.data_bits()],
    };
    let is_near = table.add_sets(&Bits::zeros(syndrome.width()), 0, most);
    let data_error = b.concat(&table.terms.iter().map(|terms| b.or_all(terms)).collect_vec());
    let data_error = b.name("data_error", data_error);

    b.stage("flags", "a syndrome that matches no set is uncorrectable.");
    let is_near = b.name("near_a_codeword", is_near);
    let (corrected, uncorrectable) = (b.and(b.any(syndrome), is_near), b.not(is_near));

    b.stage(
        "correction",
        "flip the wrong data bits. The rest of the syndrome is wrong check bits.",
    );
    let data = b.name("repaired_data", b.xor(b.slice(word, 0, code.data_bits()), data_error));
    let explained = b.name("data_error_syndrome", b.linear_word(&code.equations, data_error)?);
    let check_error = b.name("check_error", b.gate(is_near, b.xor(syndrome, explained)));
    let check = b.xor(b.slice(word, code.data_bits(), syndrome.width()), check_error);
    Ok(DecoderNets { data, repaired: b.concat(&[data, check]), syndrome, corrected, uncorrectable })
}

/// The sets form a tree, in which a child adds one higher bit. A bit is wrong if there is a match
/// under a node that adds it, which takes two ORs for each set whatever its size.
struct SyndromeTable<'a> {
    b: &'a Builder,
    predecoder: Predecoder<'a>,
    columns: &'a [Bits],
    /// For each data bit, the nodes that add it.
    terms: Vec<Vec<Net>>,
}

impl SyndromeTable<'_> {
    /// Whether the set with this `sum` of columns matches, alone or with bits from `first` on.
    fn add_sets(&mut self, sum: &Bits, first: usize, radius: usize) -> Net {
        let mut matches = vec![self.predecoder.is_within(sum, radius)];
        if let Some(radius) = radius.checked_sub(1) {
            for bit in first..self.columns.len() {
                let child = self.add_sets(&(sum ^ &self.columns[bit]), bit + 1, radius);
                self.terms[bit].push(child);
                matches.push(child);
            }
        }
        self.b.or_all(&matches)
    }
}
