//! The rewrites of the local search: kicks that may cost gates, and repairs that do not.
//!
//! No move changes the value of an output. Operands cancel freely, so the search reaches networks
//! that no sharing of common terms can.

use fastrand::Rng;

use super::graph::{CELL, Graph, Id};

/// The most cells that one rewrite of a kick may cost, drawn for each kick.
const DEAREST_IN_GATES: [i64; 4] = [2, 2, 4, 16];
const DEAREST_IN_LUTS: [i64; 4] = [1, 1, 1, 2];
/// How many sums one repair looks at. Some repairs gain nothing and could go round for ever.
const REPAIR_STEPS: usize = 30;
/// How many of the sums that overlap it a sum is tried against.
const OVERLAPS_TRIED: usize = 4;
/// How many shifts are tried to save a LUT.
const SHIFTS_TRIED: usize = 12;
/// Longer sums have too many pairs to look up.
const LONGEST_LOOKED_UP: usize = 6;

pub struct Mover {
    pub graph: Graph,
    pub rng: Rng,
    fan_in: usize,
    /// The sums that were changed and may now have something to gain.
    changed: Vec<Id>,
    overlapping: Vec<Id>,
    common: Vec<Id>,
}

/// Which of a sum's operands a rewrite keeps.
enum Rest<'a> {
    Only(&'a [Id]),
    AllBut([Id; 2]),
}

/// A random index. `Rng::usize` would differ between 32-bit and 64-bit machines.
#[inline]
fn index_below(count: usize, rng: &mut Rng) -> usize {
    ((u64::from(rng.u32(..)) * count as u64) >> 32) as usize
}

#[inline]
fn take_any(list: &mut Vec<Id>, rng: &mut Rng) -> Option<Id> {
    (!list.is_empty()).then(|| list.swap_remove(index_below(list.len(), rng)))
}

impl Mover {
    pub fn new(graph: Graph, fan_in: usize, rng: Rng) -> Self {
        Self { graph, rng, fan_in, changed: vec![], overlapping: vec![], common: vec![] }
    }

    /// Makes a few random rewrites in one place. False if none took.
    pub fn kick(&mut self) -> bool {
        self.changed.clear();
        let limits = if self.fan_in == 2 { DEAREST_IN_GATES } else { DEAREST_IN_LUTS };
        let dearest = CELL * limits[index_below(limits.len(), &mut self.rng)];
        let mut sum = self.rng.u32(self.graph.slots());
        loop {
            self.graph.work += 4;
            if self.graph[sum].operands.len() > 1 {
                if self.rng.bool() {
                    self.substitute_neighbour(sum, dearest);
                } else {
                    let holder = self.any_sum_at(sum);
                    let shifted = self.any_operand(holder);
                    self.shift(sum, shifted, dearest);
                }
            }
            if self.changed.is_empty() || index_below(3, &mut self.rng) == 0 {
                return !self.changed.is_empty();
            }
            sum = self.changed[index_below(self.changed.len(), &mut self.rng)];
        }
    }

    /// Takes the gains to be had around the last kick, in random order.
    pub fn repair(&mut self) {
        for _ in 0..REPAIR_STEPS {
            let Some(sum) = take_any(&mut self.changed, &mut self.rng) else { return };
            if self.graph[sum].operands.len() > 1
                && !self.shed(sum)
                && !self.reuse_known_values(sum)
            {
                self.share_with_neighbour(sum);
            }
        }
    }

    fn any_operand(&mut self, sum: Id) -> Id {
        let operands = &self.graph[sum].operands;
        operands[index_below(operands.len(), &mut self.rng)]
    }

    /// A reader of `node`, or `node` itself if it is a sum.
    fn any_sum_at(&mut self, node: Id) -> Id {
        let readers = &self.graph[node].readers;
        let choices = readers.len() + usize::from(node >= self.graph.slots().start);
        readers.get(index_below(choices, &mut self.rng)).copied().unwrap_or(node)
    }

    /// With g = a + b, turns s = a + c into g + b + c, or s = g + c into a + b + c.
    fn substitute_neighbour(&mut self, sum: Id, dearest: i64) {
        let operand = self.any_operand(sum);
        let source = self.any_sum_at(operand);
        let graph = &mut self.graph;
        let members = graph[source].operands.iter().chain([&source]);
        let growth = members.map(|&member| if graph.reads(sum, member) { -1 } else { 1 }).sum();
        graph.work += 4 + graph[source].operands.len() as u64;
        if source != sum
            && graph.price_of_growth(sum, growth) <= dearest
            && !graph.depends(source, sum)
        {
            let limit = graph.energy + dearest;
            graph.substitute(sum, source);
            graph.end_edit(limit, &mut self.changed);
        }
    }

    /// Adds a node to an inner sum and to each of its readers, where the two cancel. This is
    /// `substitute_neighbour` as the transposed network sees it.
    fn shift(&mut self, sum: Id, shifted: Id, dearest: i64) -> bool {
        let graph = &mut self.graph;
        graph.work += 2;
        if graph[sum].is_output || graph[sum].operands.is_empty() {
            return false;
        }
        let price = |&id: &Id| graph.price_of_growth(id, 1 - 2 * graph.reads(id, shifted) as isize);
        let price: i64 = graph[sum].readers.iter().chain([&sum]).map(price).sum();
        graph.work += 4 + 2 * graph[sum].readers.len() as u64;
        if price > dearest || graph.depends(shifted, sum) {
            return false;
        }
        let limit = graph.energy + dearest;
        graph.set_value(sum, graph[sum].value ^ graph[shifted].value);
        graph.toggle(sum, shifted);
        for at in 0..graph[sum].readers.len() {
            graph.toggle(graph[sum].readers[at], shifted);
        }
        graph.end_edit(limit, &mut self.changed)
    }

    /// Saves the LUT that `sum` needs for just one operand, by moving an operand to LUTs with room.
    fn shed(&mut self, sum: Id) -> bool {
        let count = self.graph[sum].operands.len();
        let spills = self.fan_in > 2 && count > 2 && (count - 1) % (self.fan_in - 1) == 1;
        spills
            && (0..SHIFTS_TRIED).any(|_| {
                let (shifted, inner) = (self.any_operand(sum), self.any_operand(sum));
                self.shift(sum, shifted, -1) || self.shift(inner, shifted, -1)
            })
    }

    /// Looks for a node anywhere that equals the whole of `sum`, all but one of its operands, or
    /// two of them, however that node was derived.
    fn reuse_known_values(&mut self, sum: Id) -> bool {
        let (value, count) = (self.graph[sum].value, self.graph[sum].operands.len());
        self.graph.work += 4;
        if let Some(twin) = self.graph.find(value)
            && twin != sum
            && self.rewrite(sum, twin, Rest::Only(&[]))
        {
            return true;
        }
        self.graph.enter(sum);
        if !(3..=LONGEST_LOOKED_UP).contains(&count) {
            return false;
        }
        self.graph.work += (count * count) as u64 / 2;
        for at in 0..count {
            let a = self.graph[sum].operands[at];
            if let Some(others) = self.find_indirect(value ^ self.graph[a].value, sum)
                && self.rewrite(sum, others, Rest::Only(&[a]))
            {
                return true;
            }
            // Of three operands, each pair has just been tried.
            for other in (0..at).filter(|_| count > 3) {
                let b = self.graph[sum].operands[other];
                if let Some(pair) =
                    self.find_indirect(self.graph[a].value ^ self.graph[b].value, sum)
                    && self.rewrite(sum, pair, Rest::AllBut([a, b]))
                {
                    return true;
                }
            }
        }
        false
    }

    /// A node with `value`, unless it is just a pair of `sum`'s operands. That case is left to
    /// `share_with_neighbour`, since taking it first would favour undoing the kick.
    #[inline]
    fn find_indirect(&self, value: u64, sum: Id) -> Option<Id> {
        let graph = &self.graph;
        graph.find(value).filter(|&known| match graph[known].operands[..] {
            [a, b] => !graph.reads(sum, a) || !graph.reads(sum, b),
            _ => true,
        })
    }

    /// Makes `sum` of `known` and `rest`.
    fn rewrite(&mut self, sum: Id, known: Id, rest: Rest) -> bool {
        let graph = &mut self.graph;
        if graph.depends(known, sum) {
            return false;
        }
        let limit = graph.energy;
        match rest {
            Rest::Only(kept) => {
                graph.clear(sum);
                kept.iter().for_each(|&operand| graph.toggle(sum, operand));
            }
            Rest::AllBut(dropped) => dropped.into_iter().for_each(|id| graph.toggle(sum, id)),
        }
        graph.toggle(sum, known);
        graph.end_edit(limit, &mut self.changed)
    }

    /// Builds once what `sum` has in common with another sum.
    fn share_with_neighbour(&mut self, sum: Id) {
        let Self { graph, rng, overlapping, common, .. } = self;
        graph.list_overlapping(sum, overlapping);
        for _ in 0..OVERLAPS_TRIED {
            let Some(other) = take_any(overlapping, rng) else { return };
            let limit = graph.energy;
            common.clear();
            common.extend(graph[sum].operands.iter().filter(|&&id| graph.reads(other, id)));
            graph.work += 4 + 2 * graph[sum].operands.len() as u64;
            let (upper, lower) = if graph.reads(sum, other) { (sum, other) } else { (other, sum) };
            if graph.reads(upper, lower) && graph[lower].operands.len() <= 2 * common.len() + 1 {
                graph.substitute(upper, lower);
            } else if common.len() > 1 {
                // A smaller part may fit the depth bound where the whole does not.
                let keep = if rng.bool() { self.fan_in } else { common.len() };
                while common.len() > keep {
                    take_any(common, rng);
                }
                if common.len() == graph[other].operands.len() {
                    graph.substitute(sum, other);
                } else if common.len() == graph[sum].operands.len() {
                    graph.substitute(other, sum);
                } else {
                    let shared = graph.create(common);
                    graph.substitute(sum, shared);
                    graph.substitute(other, shared);
                }
            } else {
                continue;
            }
            if graph.end_edit(limit, &mut self.changed) {
                return;
            }
        }
    }
}
