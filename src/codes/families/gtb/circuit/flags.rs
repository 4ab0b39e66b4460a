//! The failure flag: 1 unless at most m symbols are located and the corrected word is a codeword.
//!
//! The textbook circuit tests just that. For one and two errors the same answer follows from the
//! support and a few symbols, since the syndromes of every block have the same XOR.

use anyhow::Result;
use itertools::Itertools;

use super::{Decoder, gated, no_single_error_in_grid, numbered};
use crate::codes::families::gtb::locator::Locator;
use crate::hardware::netlist::Net;

impl Decoder<'_> {
    pub(super) fn uncorrectable(&self, located: Net, errors: &[Net]) -> Result<Net> {
        match self.code.locator {
            _ if self.b.settings().is_textbook() => self.by_definition(located, errors),
            Locator::ExactMatch => Ok(self.no_match_of_one_value(located)),
            Locator::Votes(blocks) if self.code.errors == 1 => Ok(self.no_single(located, blocks)),
            Locator::MaskedPair => Ok(self.no_single_or_pair(located)),
            Locator::Votes(_) => self.by_definition(located, errors),
        }
    }

    fn by_definition(&self, located: Net, errors: &[Net]) -> Result<Net> {
        let (b, m) = (self.b, self.code.errors);
        let description = format!(
            "the word is uncorrectable if the errors found leave a syndrome, or are more than {m}."
        );
        b.stage("flags", description);
        let left = self.syndromes_left(errors, "left")?;
        let unexplained = b.name("unexplained", b.any(b.or_all(&left)));
        Ok(b.or(unexplained, b.name("too_many", b.weight_at_least(m + 1, located))))
    }

    fn nothing_located(&self, located: Net) -> Net {
        let b = self.b;
        b.name("nothing_located", b.and(b.any(self.support), b.not(b.any(located))))
    }

    fn no_match_of_one_value(&self, located: Net) -> Net {
        let b = self.b;
        b.stage("flags", "one error fails just its symbol's checks, all with the same syndrome.");
        if self.code.symbol_bits == 1 {
            return self.nothing_located(located);
        }
        let zeros = |(row, &syndrome)| b.gate(b.bit(self.support, row), b.not(syndrome));
        let zeros = self.syndromes.iter().enumerate().map(zeros).collect_vec();
        let some_zero = b.name("zero_in_a_failed_check", b.or_all(&zeros));
        let some_one = b.name("one_in_a_failed_check", b.or_all(&self.syndromes));
        let unequal = b.name("unequal", b.any(b.and(some_zero, some_one)));
        b.or(unequal, self.nothing_located(located))
    }

    fn no_single(&self, located: Net, blocks: usize) -> Net {
        let b = self.b;
        b.stage(
            "flags",
            "one error fails one check in each block. Their syndromes are then equal, since every \
             block sums the whole word.",
        );
        if blocks == 2 {
            return no_single_error_in_grid(b, self.checks, self.support);
        }
        let faults = (0..blocks).map(|block| self.two_fail(block));
        b.or_all(&faults.chain([self.nothing_located(located)]).collect_vec())
    }

    fn no_single_or_pair(&self, located: Net) -> Net {
        let b = self.b;
        b.stage(
            "flags",
            "one or two errors fail at most two checks in a block, each with a located symbol. \
             Every block sums the whole word, so two errors fit all checks if each block that \
             parts them has the same first syndrome, or the sum's other part if it swaps them.",
        );
        let three = |block| b.weight_at_least(3, self.block_support(block));
        let mut faults = numbered(b, "three_fail_in_block", (0..3).map(three).collect());
        // Two checks a block leave room for three located symbols, but not for four.
        faults.push(b.name("three_located", b.and(self.two_fail(0), b.parity(located))));
        let covered = b.name("has_located", self.any_in_check(0..self.checks.rows.len(), located));
        faults.push(b.name("unexplained", b.any(b.and(self.support, b.not(covered)))));
        if self.code.symbol_bits > 1 {
            faults.push(b.name("unequal", self.values_differ()));
        }
        b.or_all(&faults)
    }

    /// Whether two blocks that part a pair of errors disagree on their values. It does not wait
    /// for the masked case: the values are then equal, and their order does not matter.
    fn values_differ(&self) -> Net {
        let b = self.b;
        let first_failed = [0, 1, 2].map(|block| {
            b.name(format!("first_failed{block}"), b.lowest_one(self.block_support(block)))
        });
        let syndromes = |block: usize| &self.syndromes[self.checks.block(block)];
        let first_syndrome = |block: usize| {
            b.or_all(&gated(b, b.bits(first_failed[block]), syndromes(block).iter().copied()))
        };
        let firsts = numbered(b, "first_syndrome", (0..3).map(first_syndrome).collect());
        let sum = b.name("error_sum", b.xor_all(syndromes(0)));

        let differ = |(s, t, third): (usize, usize, usize)| {
            let in_first = b.name(format!("in_first{t}"), self.by_symbol(t, first_failed[t]));
            let vote = self.by_symbol(third, self.block_support(third));
            let leading = b.name(format!("leads{t}_with_vote{third}"), b.and(in_first, vote));
            let meets = self.any_in_check(self.checks.block(s), leading);
            let meets = b.name(format!("meets{s}{t}"), meets);
            let in_order = b.name(format!("in_order{s}{t}"), b.any(b.and(first_failed[s], meets)));
            let gap = b.name(format!("gap{s}{t}"), b.xor(firsts[s], firsts[t]));
            let differs = b.mux(in_order, b.any(gap), b.any(b.xor(gap, sum)));
            b.name(
                format!("differ{s}{t}"),
                b.and_all(&[self.two_fail(s), self.two_fail(t), differs]),
            )
        };
        b.or_all(&[(0, 1, 2), (0, 2, 1), (1, 2, 0)].map(differ))
    }
}
