//! Gives each erased column one of a few slots, so that one small solver serves every pattern.
//!
//! A slot that no erased column needs takes a surviving one. That column's unknown is zero if the
//! survivors fit a codeword, which is how a contradiction shows.

use itertools::Itertools;

use crate::hardware::circuits::PrefixOr;
use crate::hardware::netlist::{Builder, Net};

/// What a slot may take.
pub struct Demand {
    pub name: String,
    /// It takes the first of these that is erased and has no slot yet.
    pub columns: Vec<usize>,
    /// Unless this column is erased, which then has the slot to itself.
    pub owner: Option<usize>,
}

pub struct Slot {
    /// Each column that the slot may hold, with the bit that says that it does.
    pub picks: Vec<(usize, Net)>,
    /// Whether it holds no erased column.
    pub is_spare: Net,
}

pub struct Slots {
    pub slots: Vec<Slot>,
    /// Whether an erased column found no slot.
    overflow: Net,
}

impl Slots {
    /// Slots are filled two at a time. Two that compete for columns must list them in opposite
    /// orders, so that they clash only over the last one left.
    pub fn assign(b: &Builder, erased: Net, demands: &[Demand]) -> Self {
        b.stage("slots", "each erased column gets a slot, as a one-hot choice among the columns.");
        let (mut waiting, mut slots) = (b.bits(erased), Vec::new());
        for pair in demands.chunks(2) {
            let at_start = waiting.clone();
            let mut is_free = vec![b.number(1, 1); waiting.len()];
            for Demand { name, columns, owner } in pair {
                let is_owned = owner.map_or(b.zeros(1), |column| b.bit(erased, column));
                let firsts = PrefixOr::Sklansky
                    .lowest_one(b, &columns.iter().map(|&column| at_start[column]).collect_vec());
                let take = |(&column, first): (&usize, Net)| {
                    let pick = b.and(first, b.and(b.not(is_owned), is_free[column]));
                    b.name(format!("{name}_holds{column}"), pick);
                    is_free[column] = b.not(pick);
                    waiting[column] = b.and(waiting[column], is_free[column]);
                    (column, pick)
                };
                let mut picks = columns.iter().zip(firsts).map(take).collect_vec();
                picks.extend(owner.map(|column| (column, is_owned)));
                owner.iter().for_each(|&column| waiting[column] = b.zeros(1));
                let is_used = b.or_all(&picks.iter().map(|pick| pick.1).collect_vec());
                let is_spare = b.name(format!("{name}_is_spare"), b.not(is_used));
                slots.push(Slot { picks, is_spare });
            }
        }
        Self { slots, overflow: b.name("too_many_erasures", b.or_all(&waiting)) }
    }

    /// Slots that take any column, from the two ends of `columns` by turns.
    pub fn from_both_ends(b: &Builder, erased: Net, columns: &[usize], count: usize) -> Self {
        let demand = |slot: usize| Demand {
            name: format!("slot{slot}"),
            columns: from_end(slot, columns.to_vec()),
            owner: None,
        };
        Self::assign(b, erased, &(0..count).map(demand).collect_vec())
    }

    /// Whether to give up: an erased column has no slot, the system is `singular`, or the unknown
    /// of a spare slot is not zero.
    pub fn failure(&self, b: &Builder, singular: Net, unknowns: &[Net]) -> Net {
        b.stage(
            "flags",
            "a spare slot's unknown is zero unless the survivors contradict each other.",
        );
        let objects = |(slot, &unknown): (&Slot, &Net)| b.and(slot.is_spare, b.any(unknown));
        let objections = self.slots.iter().zip(unknowns).map(objects).collect_vec();
        let contradiction = b.name("contradiction", b.or_all(&objections));
        let failed = b.name("failed", b.or_all(&[self.overflow, singular, contradiction]));
        b.stage("rebuild", "each erased column takes its slot's unknown, unless decoding failed.");
        failed
    }

    /// What `unknown_of` gives for the slot that holds `column`; zero if none does, or on failure.
    pub fn deliver(
        &self,
        b: &Builder,
        column: usize,
        failed: Net,
        unknown_of: impl Fn(usize) -> Net,
    ) -> Net {
        let offers = self.slots.iter().enumerate().filter_map(|(index, slot)| {
            let (_, pick) = slot.picks.iter().find(|pick| pick.0 == column)?;
            Some(b.gate(b.and(*pick, b.not(failed)), unknown_of(index)))
        });
        b.or_all(&offers.collect_vec())
    }
}

/// `columns` as slot number `slot` searches them: backwards for the second of a pair.
pub fn from_end(slot: usize, mut columns: Vec<usize>) -> Vec<usize> {
    if slot % 2 == 1 {
        columns.reverse();
    }
    columns
}

impl Slot {
    /// The picks, and for a spare slot the first column of `pool` that is not erased.
    pub fn picks_or_survivor(&self, b: &Builder, erased: Net, pool: &[usize]) -> Vec<(usize, Net)> {
        let survives = pool.iter().map(|&column| b.not(b.bit(erased, column))).collect_vec();
        let stand_ins = PrefixOr::Sklansky
            .lowest_one(b, &survives)
            .into_iter()
            .map(|bit| b.and(self.is_spare, bit));
        self.picks.iter().copied().chain(pool.iter().copied().zip(stand_ins)).collect()
    }
}
