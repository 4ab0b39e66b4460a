//! The rewrites of the local search: kicks that may cost gates, and repairs that do not.
//!
//! No move changes the value of an output. Operands cancel freely, so the search reaches networks
//! that no sharing of common terms can.

use fastrand::Rng;

use super::graph::{CELL, Graph, Id};

/// How many sums one repair looks at. Some repairs gain nothing and could go round for ever.
const REPAIR_STEPS: usize = 30;
/// How many of the sums that overlap it a sum is tried against.
const OVERLAPS_TRIED: usize = 4;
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
        let dearest = CELL * [2, 2, 4, 16][index_below(4, &mut self.rng)];
        let mut sum = self.rng.u32(self.graph.slots());
        loop {
            self.graph.work += 4;
            if self.graph[sum].operands.len() > 1 {
                if self.rng.bool() {
                    self.substitute_neighbour(sum, dearest);
                } else {
                    self.shift_operand(sum, dearest);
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
            if self.graph[sum].operands.len() > 1 && !self.reuse_known_values(sum) {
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
    fn shift_operand(&mut self, sum: Id, dearest: i64) {
        if self.graph[sum].is_output {
            return;
        }
        let holder = self.any_sum_at(sum);
        let shifted = self.any_operand(holder);
        let graph = &mut self.graph;
        let price = |&id: &Id| graph.price_of_growth(id, 1 - 2 * graph.reads(id, shifted) as isize);
        let price: i64 = graph[sum].readers.iter().chain([&sum]).map(price).sum();
        graph.work += 4 + 2 * graph[sum].readers.len() as u64;
        if price <= dearest && !graph.depends(shifted, sum) {
            let limit = graph.energy + dearest;
            graph.set_value(sum, graph[sum].value ^ graph[shifted].value);
            graph.toggle(sum, shifted);
            for at in 0..graph[sum].readers.len() {
                graph.toggle(graph[sum].readers[at], shifted);
            }
            graph.end_edit(limit, &mut self.changed);
        }
    }

    /// Looks for a node anywhere that equals the whole of `sum`, all but one of its operands, or
    /// two of them, however that node was derived.
    fn reuse_known_values(&mut self, sum: Id) -> bool {
        let (value, count) = (self.graph[sum].value, self.graph[sum].operands.len());
        self.graph.work += 4;
        if let Some(twin) = self.graph.find(value)
            && twin != sum
            && self.rewrite(sum, twin, &[], true)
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
            if let Some(rest) = self.graph.find(value ^ self.graph[a].value)
                && self.rewrite(sum, rest, &[a], true)
            {
                return true;
            }
            for other in 0..if count > 3 { at } else { 0 } {
                let b = self.graph[sum].operands[other];
                if let Some(pair) = self.graph.find(self.graph[a].value ^ self.graph[b].value)
                    && self.rewrite(sum, pair, &[a, b], false)
                {
                    return true;
                }
            }
        }
        false
    }

    /// Toggles `known` and `others` in `sum`, after emptying it if `afresh`.
    fn rewrite(&mut self, sum: Id, known: Id, others: &[Id], afresh: bool) -> bool {
        let graph = &mut self.graph;
        // A node made of these very operands is left to `share_with_neighbour`. Taking it here
        // would favour undoing the kick.
        let is_plain = !others.is_empty()
            && matches!(graph[known].operands[..], [a, b] if graph.reads(sum, a) && graph.reads(sum, b));
        if is_plain || graph.depends(known, sum) {
            return false;
        }
        let limit = graph.energy;
        if afresh {
            graph.clear(sum);
        }
        graph.toggle(sum, known);
        others.iter().for_each(|&other| graph.toggle(sum, other));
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
