//! The encoder, and the decoder in the paper's five stages with its flags.
//!
//! A *check* is the XOR of some symbols, and *fails* if that syndrome is not zero. The *support*
//! has a bit for each check that fails. The checks come in *blocks*, and each symbol is in exactly
//! one check of each block. Two symbols share few checks, so a wrong symbol makes most of its own
//! checks fail, and few of any other symbol's. A check that holds just one wrong symbol has that
//! symbol's error as its syndrome, which is called the *magnitude*.
//!
//! Logic on one bit of each symbol or check works on whole vectors, which keeps the Verilog short.

mod encoder;
mod erasures;
mod flags;
mod grid;
mod location;
mod magnitude;

use std::ops::Range;

use anyhow::Result;
use itertools::Itertools;

pub use encoder::encoder;
pub use grid::no_single_error_in_grid;

use super::checks::Checks;
use super::code::GtbCode;
use crate::codes::DecoderNets;
use crate::hardware::netlist::{Builder, Net};

pub const STAGES: [&str; 5] = ["syndrome", "support", "location", "magnitude row", "correction"];

/// The decoder after its first two stages.
struct Decoder<'a> {
    code: &'a GtbCode,
    checks: &'a Checks,
    b: &'a Builder,
    /// A symbol for each check.
    syndromes: Vec<Net>,
    /// A bit for each check.
    support: Net,
}

pub fn decoder(code: &GtbCode, b: &Builder, word: Net, erased: Option<Net>) -> Result<DecoderNets> {
    let checks = &code.layout.checks;
    let symbols = b.split(word, code.symbol_bits);

    b.stage(STAGES[0], "syndrome i is the XOR of the symbols in check i.");
    let syndromes = numbered(b, "syndrome", b.linear(&checks.matrix(), &symbols)?);

    b.stage(STAGES[1], "bit i is 1 if check i fails.");
    let failures = syndromes.iter().map(|&syndrome| b.any(syndrome)).collect_vec();
    let support = b.name("support", b.concat(&failures));

    let decoder = Decoder { code, checks, b, syndromes, support };
    let mut located = b.name("located", decoder.locate());
    let any_erased = erased.map(|erased| b.name("any_erased", b.any(erased)));
    if let Some(any_erased) = any_erased {
        located = b.name("located_unless_erasures", b.gate(b.not(any_erased), located));
    }
    let magnitudes = decoder.magnitudes(located);
    let regenerated = erased.map(|erased| decoder.regenerate(erased)).transpose()?;

    b.stage(
        STAGES[4],
        "a located symbol's error is the magnitude of its checks; those that hold another located \
         symbol give 0. XOR the error into the symbol.",
    );
    let errors = decoder.errors(located, &magnitudes, code.most_shared_checks() + 1);
    let errors = numbered(b, "error", errors);
    let repair = |(j, &symbol): (usize, &Net)| match &regenerated {
        Some(found) => b.xor(symbol, b.or(errors[j], b.gate(found.is_valid, found.errors[j]))),
        None => b.xor(symbol, errors[j]),
    };
    let symbols = symbols.iter().enumerate().map(repair).collect_vec();
    let (data, check) = symbols.split_at(code.layout.data_symbols());
    let data = b.name("data", b.concat(data));
    let repaired = b.concat(&[data, b.name("check", b.concat(check))]);

    let mut uncorrectable = decoder.uncorrectable(located, &errors)?;
    if let Some((any_erased, found)) = any_erased.zip(regenerated) {
        uncorrectable = b.mux(any_erased, b.not(found.is_valid), uncorrectable);
    }
    let uncorrectable = b.name("uncorrectable", uncorrectable);
    let corrected = b.and(b.any(support), b.not(uncorrectable));
    let syndrome = b.concat(&decoder.syndromes);
    Ok(DecoderNets { data, repaired, syndrome, corrected, uncorrectable })
}

/// Names the nets `stem0`, `stem1` and so on.
fn numbered(b: &Builder, stem: &str, nets: Vec<Net>) -> Vec<Net> {
    nets.into_iter().enumerate().map(|(index, net)| b.name(format!("{stem}{index}"), net)).collect()
}

/// Whether `word` has a 1 at any of the `positions`.
fn any_of(b: &Builder, word: Net, positions: &[usize]) -> Net {
    b.any(b.concat(&positions.iter().map(|&position| b.bit(word, position)).collect_vec()))
}

/// Each word if its bit is 1, else zero.
fn gated(
    b: &Builder,
    bits: impl IntoIterator<Item = Net>,
    words: impl IntoIterator<Item = Net>,
) -> Vec<Net> {
    bits.into_iter().zip(words).map(|(bit, word)| b.gate(bit, word)).collect()
}

impl Decoder<'_> {
    /// The support of one block's checks.
    fn block_support(&self, block: usize) -> Net {
        let rows = self.checks.block(block);
        self.b.slice(self.support, rows.start, rows.len())
    }

    /// Whether two or more checks of the block fail.
    fn two_fail(&self, block: usize) -> Net {
        let two = self.b.weight_at_least(2, self.block_support(block));
        self.b.name(format!("two_fail_in_block{block}"), two)
    }

    /// From a bit for each check of a block, a bit for each symbol: that of its check.
    fn spread_to_symbols(&self, block: usize, by_check: Net) -> Net {
        let first = self.checks.block(block).start;
        let bit = |rows: &Vec<usize>| self.b.bit(by_check, rows[block] - first);
        self.b.concat(&self.checks.columns.iter().map(bit).collect_vec())
    }

    /// From a bit for each symbol, a bit for each of `rows`: whether it has a marked symbol.
    fn any_in_check(&self, rows: Range<usize>, marked: Net) -> Net {
        let any = |row: &Vec<usize>| any_of(self.b, marked, row);
        self.b.concat(&self.checks.rows[rows].iter().map(any).collect_vec())
    }

    /// The same for two or more marked symbols. Vector `stem`k has the k-th symbol of each check.
    fn two_in_check(&self, rows: Range<usize>, marked: Net, stem: &str) -> Net {
        let (b, rows) = (self.b, &self.checks.rows[rows]);
        let members = |k: usize| {
            let bit = |row: &Vec<usize>| row.get(k).map_or(b.zeros(1), |&j| b.bit(marked, j));
            b.concat(&rows.iter().map(bit).collect_vec())
        };
        let longest = rows.iter().map(Vec::len).max().unwrap_or(0);
        b.at_least(2, &numbered(b, stem, (0..longest).map(members).collect()))
    }

    /// The syndromes after `errors` are corrected: zeros if that gives a codeword. The other checks
    /// are sums of the independent ones, so only those are computed.
    fn residual_syndromes(&self, errors: &[Net], stem: &str) -> Result<Vec<Net>> {
        let (b, explained) = (self.b, self.b.linear(&self.code.full_rank, errors)?);
        let residual = |(&row, explained): (&usize, Net)| {
            b.name(format!("{stem}{row}"), b.xor(self.syndromes[row], explained))
        };
        Ok(self.code.independent_rows.iter().zip(explained).map(residual).collect())
    }

    /// For each marked symbol, the OR of the `magnitudes` of its first `checks_read` checks. Each
    /// of those is the symbol's error or 0, so the OR selects it.
    fn errors(&self, marked: Net, magnitudes: &[Net], checks_read: usize) -> Vec<Net> {
        let error = |(j, rows): (usize, &Vec<usize>)| {
            let own = rows.iter().take(checks_read).map(|&row| magnitudes[row]).collect_vec();
            self.b.gate(self.b.bit(marked, j), self.b.or_all(&own))
        };
        self.checks.columns.iter().enumerate().map(error).collect()
    }
}
