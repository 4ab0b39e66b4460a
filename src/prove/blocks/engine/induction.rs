//! Proves goals and hints together by k-induction, and drops those that fail (Houdini).
//!
//! A set of claims holds for all time if it holds in the first k cycles from power-up, and if any k
//! cycles in a row in which it holds, reachable or not, are followed by another.

use itertools::Itertools;

use super::System;
use super::unrolling::{Outcome, Unrolling, Values};
use crate::math::Bits;
use crate::prove::graph::{Lit, Word};
use crate::prove::words::constant;
use crate::support::tool::Deadline;

/// The first failures are the ones nearest to their cause.
const FAILURES_KEPT: usize = 2;
const BRIEF_CONFLICTS: u64 = 200;

pub struct Induction<'a> {
    system: &'a System,
    /// The goals, and then the hints.
    claims: Word,
    /// Those that hold in the first `depth` cycles.
    starts_well: Vec<bool>,
    is_proved: Vec<bool>,
    pub depth: usize,
    /// The values of the system's suspects where a step first failed.
    pub suspects: Vec<Bits>,
    failures: usize,
}

impl<'a> Induction<'a> {
    pub fn new(system: &'a System) -> Self {
        let claims: Word = system.goals.iter().chain(&system.hints).map(|own| own.holds).collect();
        let (starts_well, is_proved) = (vec![true; claims.len()], vec![false; claims.len()]);
        Self { system, claims, starts_well, is_proved, depth: 0, suspects: Vec::new(), failures: 0 }
    }

    /// Whether there are goals of this name, and all are proved.
    pub fn has_proved(&self, name: &str) -> bool {
        let goals = self.system.goals.iter().zip(&self.is_proved);
        goals.filter(|(goal, _)| goal.name == name).map(|x| *x.1).all_equal_value() == Ok(true)
    }

    pub fn is_done(&self) -> bool {
        self.is_proved[..self.system.goals.len()].iter().all(|&is_proved| is_proved)
    }

    /// The names of the hints that are not proved, which point to where the Verilog differs.
    pub fn failed_hints(&self) -> Vec<&'static str> {
        let hints = self.system.hints.iter().zip(&self.is_proved[self.system.goals.len()..]);
        hints.filter(|(_, is_proved)| !**is_proved).map(|(hint, _)| hint.name).unique().collect()
    }

    /// Tries the next depth. `None` if the time ends first, and then nothing has changed.
    pub fn deepen(&mut self, deadline: Deadline) -> Option<()> {
        let depth = self.depth + 1;
        let mut base = Unrolling::from_power_up(self.system, deadline);
        (0..depth).for_each(|_| base.extend());
        let starts_well = self.survivors(&mut base, self.starts_well.clone(), false)?;

        let mut step = Unrolling::new(self.system, deadline, |_| None);
        (0..=depth).for_each(|_| step.extend());
        let survivors = self.survivors(&mut step, starts_well.clone(), true)?;
        (self.depth, self.starts_well, self.is_proved) = (depth, starts_well, survivors);
        Some(())
    }

    /// `values` are a run in which all of `failure` is true. A word without which there is no such
    /// run is likely the one that a fault waits for, and is noted many times over.
    fn note_suspects(&mut self, run: &mut Unrolling, failure: &[Lit], values: &Values) {
        let cycle = run.len() - 2;
        let variables = run.variables_at(cycle, values);
        let before = Values::new(self.system, |_, variable| variables[variable]);
        for suspect in &self.system.suspects {
            let (value, word) = (before.word(suspect), run.at(cycle, suspect));
            let differs = !run.graph.equal(&word, &constant(&value));
            let other = run.solve(&[failure, &[differs]].concat(), BRIEF_CONFLICTS);
            let is_needed = matches!(other, Outcome::Impossible) && !value.is_zero();
            let times = if is_needed { self.system.suspects.len() } else { 1 };
            if is_needed || !self.suspects.contains(&value) {
                self.suspects.extend(std::iter::repeat_n(value, times));
            }
        }
    }

    /// The largest part of `alive` that holds in the last cycle of `run`. In a step, that part is
    /// assumed of the earlier cycles.
    fn survivors(
        &mut self,
        run: &mut Unrolling,
        mut alive: Vec<bool>,
        is_step: bool,
    ) -> Option<Vec<bool>> {
        let last = run.len() - 1;
        let cycles = (0..=last).map(|cycle| run.at(cycle, &self.claims)).collect_vec();
        let (proved, open): (Vec<_>, Vec<_>) =
            (0..alive.len()).partition(|&claim| self.is_proved[claim]);
        for (cycle, &claim) in cycles.iter().cartesian_product(&proved) {
            run.assert(cycle[claim]);
        }
        let premises = &cycles[..if is_step { last } else { 0 }];

        // A claim that is dropped may have been the reason for another, so all are tried again
        // until a whole round drops none. The hints go first, since the goals follow from them.
        let mut is_settled = false;
        while !is_settled {
            is_settled = true;
            for &claim in open.iter().rev() {
                if !alive[claim] {
                    continue;
                }
                let assumed =
                    open.iter().filter(|&&other| alive[other]).cartesian_product(premises);
                let mut wanted: Word = assumed.map(|(&other, cycle)| cycle[other]).collect();
                wanted.push(!cycles[last][claim]);
                match run.solve(&wanted, u64::MAX) {
                    Outcome::Impossible => {}
                    Outcome::Unknown => return None,
                    Outcome::Possible(values) => {
                        open.iter().for_each(|&own| alive[own] &= values.bit(cycles[last][own]));
                        (alive[claim], is_settled) = (false, !is_step);
                        self.failures += 1;
                        if is_step && self.failures <= FAILURES_KEPT {
                            self.note_suspects(run, &wanted, &values);
                        }
                    }
                }
            }
        }
        Some(alive)
    }
}
