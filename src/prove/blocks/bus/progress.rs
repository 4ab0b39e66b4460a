//! A response that is owed comes within so many cycles in which the RAM is ready.
//!
//! A timer counts those cycles. The hints bound the cycles that are still to come, by where the
//! beat is: in the RAM, waiting for it, or behind others.

use super::Beat;
use crate::prove::blocks::Statement;
use crate::prove::blocks::engine::System;
use crate::prove::blocks::signals::Signals;
use crate::prove::graph::Lit;
use crate::prove::words::{gated, number};

pub const PROPERTY: Statement = (
    "progress",
    "a response that is owed comes within a bound on the cycles in which the RAM is ready",
);

pub struct Progress<'a> {
    /// As [`super::beats_in_flight`] gives them.
    pub beats: &'a [Beat],
    pub ram_is_ready: Lit,
    pub wires: &'a Signals,
}

/// The most cycles that a response takes.
pub fn limit(latency: usize) -> usize {
    6 * (latency + 1)
}

impl Progress<'_> {
    /// `is_owed` says that a response is due and is not offered. `are_its` has a bit for each beat,
    /// which is true if it brings that response. If none does, `turns` has a true bit for each beat
    /// that may yet go through the waiting place, up to the one that does.
    pub fn require(&self, system: &mut System, is_owed: Lit, are_its: &[Lit], turns: &[Lit]) {
        let latency = self.beats.len() - 1;
        let (most, cycles) = (limit(latency) as u64, |count: usize| number(count as u64));
        let timer = system.tally(number(most).len() + 1, |system, timer| {
            let later = system.plus(timer, &[self.ram_is_ready]);
            system.gate(is_owed, &later)
        });
        let is_in_time = system.at_most(&timer, most);
        system.require(PROPERTY.0, &[], is_in_time);

        // A beat for a register waits until the RAM is empty, and any other takes one cycle.
        let (in_ram, waiting) = (&self.beats[..latency], &self.beats[latency]);
        let stays = system.and(waiting.is_valid, !self.wires.bit_or_zero("uses_ram_q"));
        let mut leaves = cycles(1);
        for (age, beat) in in_ram.iter().enumerate() {
            let blocks = system.and(stays, beat.is_valid);
            leaves = system.choose(blocks, &cycles(age + 2), &leaves);
        }
        let turns = system.sum(turns.iter().map(|&turn| gated(turn, latency as u64 + 1)));
        let behind = system.sum([leaves.clone(), cycles(latency), turns]);
        let waits = system.sum([leaves, cycles(latency)]);
        let mut left = system.choose(are_its[latency], &waits, &behind);
        for age in (0..latency).rev() {
            left = system.choose(are_its[age], &cycles(age + 1), &left);
        }
        let total = system.add(&timer, &left);
        let is_in_time = system.at_most(&total, most);
        system.hint("the time to a response", &[is_owed], is_in_time);
    }
}
