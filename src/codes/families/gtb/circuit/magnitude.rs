//! Stage 4: the checks whose syndrome is the error of one symbol.

use super::{Decoder, STAGES, gated, numbered};
use crate::codes::families::gtb::locator::Locator;
use crate::hardware::netlist::Net;

impl Decoder<'_> {
    /// For each check that the correction reads, its syndrome, or 0 if that may mix two errors.
    /// The other errors share at most `shared` of a wrong symbol's checks, so one of its checks in
    /// blocks 0 to `shared` holds its error alone, and later blocks are not needed.
    pub(super) fn magnitudes(&self, located: Net) -> Vec<Net> {
        let (b, shared) = (self.b, self.code.most_shared_checks());
        let rows = 0..self.checks.block(shared).end;
        let usable = match self.code.locator {
            _ if self.code.errors == 1 => {
                b.stage(STAGES[3], "a single error is the syndrome of its symbol's first check.");
                let magnitudes = b.name("magnitudes", b.concat(&self.syndromes[rows]));
                return b.split(magnitudes, self.code.symbol_bits);
            }
            Locator::MaskedPair => {
                b.stage(
                    STAGES[3],
                    "if two checks of block 0 fail, each holds one error, which is its syndrome. \
                     Otherwise all errors lie in one check of block 0, so they lie in different \
                     checks of block 1, and those give the magnitudes.",
                );
                let apart = self.two_fail(0);
                let of_block = |block, bit| vec![bit; self.checks.block(block).len()];
                [of_block(0, apart), of_block(1, b.not(apart))].concat()
            }
            _ => {
                let description = format!(
                    "a check's syndrome is an error's magnitude unless it holds two located \
                     symbols. Each wrong symbol has such a check in blocks 0 to {shared}."
                );
                b.stage(STAGES[3], description);
                let two = self.two_in_check(rows, located, "located_member");
                b.bits(b.name("magnitude_row", b.not(two)))
            }
        };
        numbered(b, "magnitude", gated(b, usable, self.syndromes.iter().copied()))
    }
}
