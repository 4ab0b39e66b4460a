//! The adders of a module: which signals are sums of simple ones, and how large each sum can get.

use std::collections::BTreeMap;
use std::sync::{Mutex, MutexGuard, PoisonError};

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::prove::graph::{Lit, Node, Variable, Word};
use crate::prove::solve::{Answer, Effort, decide};
use crate::prove::verilog::Module;

/// Weights are fixed-point numbers, since a sum may use only the high bits of another.
const FRACTION_BITS: usize = 48;
/// The sums of a code are far narrower. The weights have no room for more.
const MAX_ADDER_BITS: usize = 48;

/// The groups of inputs that a signal depends on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    Constant,
    Group(usize),
    Several,
}

impl Reach {
    fn with(self, other: Self) -> Self {
        match (self, other) {
            (Reach::Constant, only) | (only, Reach::Constant) => only,
            _ if self == other => self,
            _ => Reach::Several,
        }
    }
}

pub struct Adders<'a> {
    pub module: &'a Module,
    pub reach: Vec<Reach>,
    /// The adder of each tap, among the adders that join several groups.
    adder_of: FxHashMap<usize, usize>,
    /// For each adder, what its operands together do not exceed.
    totals: Mutex<FxHashMap<usize, u128>>,
    maxima: Mutex<FxHashMap<Word, u128>>,
}

impl<'a> Adders<'a> {
    /// A function of one group of inputs is simple: it can be tried on all its values.
    pub fn new(module: &'a Module, group_of: impl Fn(Variable) -> usize) -> Self {
        let usable =
            module.adders.iter().enumerate().filter(|(_, a)| a.sum.len() <= MAX_ADDER_BITS);
        let taps =
            usable.flat_map(|(index, adder)| adder.sum.iter().map(move |tap| (tap.node(), index)));
        let mut adder_of: FxHashMap<usize, usize> = taps.collect();
        let mut reach: Vec<Reach> = Vec::new();
        for (index, node) in module.graph.nodes().iter().enumerate() {
            let operands = match adder_of.get(&index) {
                Some(&adder) => module.adders[adder].operands.concat(),
                None => node.operands().collect(),
            };
            reach.push(match node {
                Node::Input(variable) => Reach::Group(group_of(*variable as usize)),
                _ => operands.iter().fold(Reach::Constant, |all, lit| all.with(reach[lit.node()])),
            });
        }
        adder_of.retain(|&tap, _| reach[tap] == Reach::Several);
        Self { module, reach, adder_of, totals: Mutex::default(), maxima: Mutex::default() }
    }

    pub fn reach_of(&self, signals: &[Lit]) -> Reach {
        signals.iter().fold(Reach::Constant, |all, signal| all.with(self.reach[signal.node()]))
    }

    pub fn adder_of(&self, node: usize) -> Option<usize> {
        self.adder_of.get(&node).copied()
    }

    /// For each node, whether adders alone make it of simple signals and of `sources`.
    pub fn pure_nodes(&self, sources: &[Lit]) -> Vec<bool> {
        let mut is_pure = self.reach.iter().map(|&reach| reach != Reach::Several).collect_vec();
        sources.iter().for_each(|source| is_pure[source.node()] = true);
        for adder in self.module.adders.iter().filter(|adder| adder.sum.len() <= MAX_ADDER_BITS) {
            if adder.operands.iter().flatten().all(|operand| is_pure[operand.node()]) {
                adder.sum.iter().for_each(|tap| is_pure[tap.node()] = true);
            }
        }
        is_pure
    }

    /// Whether the bounds leave it open that the adder overflows.
    pub fn may_overflow(&self, adder: usize, effort: Effort) -> bool {
        self.total(adder, effort) >> self.module.adders[adder].sum.len() > 0
    }

    /// What the adder's output never exceeds.
    pub fn bound(&self, adder: usize, effort: Effort) -> u64 {
        self.total(adder, effort).min((1 << self.module.adders[adder].sum.len()) - 1) as u64
    }

    /// Goes back through the adders. No output exceeds the sum of its operands, so weighted bits
    /// of an output are at most the operands times the highest ratio of a weight to its place.
    fn total(&self, adder: usize, effort: Effort) -> u128 {
        if let Some(&known) = lock(&self.totals).get(&adder) {
            return known;
        }
        let (mut weights, mut total) = (BTreeMap::<usize, u128>::new(), 0u128);
        let mut next = Some((adder, 1 << FRACTION_BITS));
        while let Some((index, scale)) = next {
            for operand in &self.module.adders[index].operands {
                let is_tap = |lit: Lit| !lit.is_inverted() && self.adder_of(lit.node()).is_some();
                let others = operand.iter().map(|&lit| if is_tap(lit) { Lit::FALSE } else { lit });
                total = total
                    .saturating_add(self.maximum(others.collect(), effort).saturating_mul(scale));
                for (place, tap) in operand.iter().enumerate().filter(|&(_, &lit)| is_tap(lit)) {
                    let weight = weights.entry(tap.node()).or_default();
                    *weight = weight.saturating_add(scale.saturating_mul(1 << place));
                }
            }
            next = self.next_adder(&mut weights, &mut total);
        }
        let total = total >> FRACTION_BITS;
        lock(&self.totals).insert(adder, total);
        total
    }

    /// Takes the last adder's bits out of `weights`. Low bits alone are better taken as all ones.
    fn next_adder(
        &self,
        weights: &mut BTreeMap<usize, u128>,
        total: &mut u128,
    ) -> Option<(usize, u128)> {
        loop {
            let adder = self.adder_of(*weights.last_key_value()?.0)?;
            let taps = self.module.adders[adder].sum.iter();
            let own = taps.map(|tap| weights.remove(&tap.node()).unwrap_or(0)).collect_vec();
            if own.last() != Some(&0) {
                let ratios =
                    own.iter().enumerate().map(|(place, weight)| weight.div_ceil(1 << place));
                return Some((adder, ratios.max()?));
            }
            *total = own.into_iter().fold(*total, u128::saturating_add);
        }
    }

    /// The largest value of a word. Only the bits that are simple functions are looked into.
    fn maximum(&self, word: Word, effort: Effort) -> u128 {
        let graph = &self.module.graph;
        let is_simple = |lit: &Lit| {
            self.reach[lit.node()] != Reach::Several
                && graph.nodes()[lit.node()].operands().count() > 0
        };
        let (simple, others): (Vec<_>, Vec<_>) =
            word.iter().zip(0..).partition(|(lit, _)| is_simple(lit));
        let free: u128 =
            others.iter().map(|&(&lit, place)| u128::from(lit != Lit::FALSE) << place).sum();
        if simple.is_empty() {
            return free;
        }
        if let Some(&known) = lock(&self.maxima).get(&word) {
            return known;
        }
        let (mut own, bits) = graph.excerpt(&simple.iter().map(|bit| *bit.0).collect_vec());
        let (mut most, mut so_far) = (free, Lit::TRUE);
        for (&bit, (_, place)) in bits.iter().zip(&simple).rev() {
            let with_bit = own.and(so_far, bit);
            match decide(&own, with_bit, effort.brief()) {
                Answer::Never(_) => {}
                Answer::When(_) => (most, so_far) = (most + (1 << place), with_bit),
                Answer::Unknown => most += 1 << place,
            }
        }
        lock(&self.maxima).insert(word, most);
        most
    }
}

fn lock<T>(cache: &Mutex<T>) -> MutexGuard<'_, T> {
    cache.lock().unwrap_or_else(PoisonError::into_inner)
}
