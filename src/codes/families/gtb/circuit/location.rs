//! Stage 3: a bit for each symbol, 1 if it is wrong.

use std::ops::Range;

use itertools::Itertools;

use super::{Decoder, STAGES, numbered};
use crate::codes::families::gtb::locator::Locator;
use crate::hardware::netlist::Net;

impl Decoder<'_> {
    pub(super) fn locate(&self) -> Net {
        let b = self.b;
        match self.code.locator {
            Locator::ExactMatch => {
                b.stage(STAGES[2], "a symbol is wrong if its checks fail and no others do.");
                let all = 0..self.checks.rows.len();
                let exactly = |rows: &Vec<usize>| self.fail_exactly(rows, all.clone());
                b.concat(&self.checks.columns.iter().map(exactly).collect_vec())
            }
            Locator::Votes(needed) => {
                let blocks = self.checks.columns[0].len();
                let description = format!(
                    "bit j of vote t is 1 if symbol j's check in block t fails. A symbol is \
                     wrong if it has {needed} of its {blocks} votes."
                );
                b.stage(STAGES[2], description);
                b.at_least(needed, &self.votes(blocks))
            }
            Locator::MaskedPair => {
                b.stage(
                    STAGES[2],
                    "bit j of vote t is 1 if symbol j's check in block t fails, and a symbol with \
                     all 3 votes is wrong. Two equal errors cancel in a check that they share, \
                     and its block is then silent: that masked check is the one with two \
                     suspects, whose other checks both fail.",
                );
                self.plain_or_masked()
            }
        }
    }

    fn votes(&self, blocks: usize) -> Vec<Net> {
        let vote = |block| self.by_symbol(block, self.block_support(block));
        numbered(self.b, "vote", (0..blocks).map(vote).collect())
    }

    /// Whether, of `rows`, just those in `own` fail. Symbols that agree in a half share its gates.
    fn fail_exactly(&self, own: &[usize], rows: Range<usize>) -> Net {
        let b = self.b;
        if rows.len() == 1 {
            let fails = b.bit(self.support, rows.start);
            return if own.contains(&rows.start) { fails } else { b.not(fails) };
        }
        let middle = rows.start.midpoint(rows.end);
        b.and(self.fail_exactly(own, rows.start..middle), self.fail_exactly(own, middle..rows.end))
    }

    fn plain_or_masked(&self) -> Net {
        let (b, votes) = (self.b, self.votes(3));
        let with_masked = |block: usize| {
            let others = b.and(votes[(block + 1) % 3], votes[(block + 2) % 3]);
            let suspects = b.name(format!("suspect{block}"), others);
            let stem = format!("suspect{block}_member");
            let two = self.two_in_check(self.checks.block(block), suspects, &stem);
            let support = self.block_support(block);
            let silent = b.name(format!("silent{block}"), b.not(b.any(support)));
            let masked = b.name(format!("masked{block}"), b.gate(silent, two));
            let involved = b.name(format!("failed_or_masked{block}"), b.or(support, masked));
            self.by_symbol(block, involved)
        };
        b.and_all(&numbered(b, "unmasked_vote", (0..3).map(with_masked).collect()))
    }
}
