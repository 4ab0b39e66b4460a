//! The annealer's rewrites: random ones that may cost cells, and a greedy descent that may not.
//!
//! Below, + is XOR. Each rewrite adds something that is zero to a sum, such as g + a + b for a node
//! g = a + b, so no output changes its value. Operands may cancel, so the search reaches networks
//! that sharing common terms alone cannot.

use fastrand::Rng;

use super::graph::{CELL, Graph, Id};

/// The most cells that one random rewrite may cost. Each step draws one of these, so that most
/// steps are small and a few go far.
const MOST_COST_IN_GATES: [i64; 4] = [2, 2, 4, 16];
const MOST_COST_IN_LUTS: [i64; 4] = [1, 1, 1, 2];
/// How many sums one descent looks at. It also takes rewrites that gain nothing, and so could go
/// round for ever.
const DESCENT_STEPS: usize = 30;
/// How many of the sums that overlap it a sum is tried against.
const OVERLAPS_TRIED: usize = 4;
/// How many shifts are tried to save a LUT.
const SHIFTS_TRIED: usize = 12;
/// Longer sums have too many pairs to look up.
const LONGEST_LOOKED_UP: usize = 6;

pub struct Rewriter {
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

impl Rewriter {
    pub fn new(graph: Graph, fan_in: usize, rng: Rng) -> Self {
        Self { graph, rng, fan_in, changed: vec![], overlapping: vec![], common: vec![] }
    }

    /// Makes random rewrites, three on average, each at a sum that an earlier one changed. False if
    /// the first is too costly or breaks the depth bound.
    pub fn perturb(&mut self) -> bool {
        self.changed.clear();
        let limits = if self.fan_in == 2 { MOST_COST_IN_GATES } else { MOST_COST_IN_LUTS };
        let most_cost = CELL * limits[index_below(limits.len(), &mut self.rng)];
        let mut sum = self.rng.u32(self.graph.slots());
        loop {
            self.graph.work += 4;
            if self.graph[sum].operands.len() > 1 {
                if self.rng.bool() {
                    self.substitute_neighbour(sum, most_cost);
                } else {
                    let holder = self.any_sum_at(sum);
                    let shifted = self.any_operand(holder);
                    self.shift(sum, shifted, most_cost);
                }
            }
            if self.changed.is_empty() || index_below(3, &mut self.rng) == 0 {
                return !self.changed.is_empty();
            }
            sum = self.changed[index_below(self.changed.len(), &mut self.rng)];
        }
    }

    /// Takes the gains to be had around the last [`Self::perturb`], in random order.
    pub fn descend(&mut self) {
        for _ in 0..DESCENT_STEPS {
            let Some(sum) = take_any(&mut self.changed, &mut self.rng) else { return };
            if self.graph[sum].operands.len() > 1
                && !self.save_a_lut(sum)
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
    fn substitute_neighbour(&mut self, sum: Id, most_cost: i64) {
        let operand = self.any_operand(sum);
        let source = self.any_sum_at(operand);
        let graph = &mut self.graph;
        let members = graph[source].operands.iter().chain([&source]);
        let growth = members.map(|&member| if graph.reads(sum, member) { -1 } else { 1 }).sum();
        graph.work += 4 + graph[source].operands.len() as u64;
        if source != sum
            && graph.price_of_growth(sum, growth) <= most_cost
            && !graph.depends(source, sum)
        {
            let limit = graph.energy + most_cost;
            graph.substitute(sum, source);
            graph.end_edit(limit, &mut self.changed);
        }
    }

    /// Adds a node x to a sum s that is no output, and to each reader of s, where the two cancel:
    /// r = s + c becomes (s + x) + x + c. If x was an operand of s, this moves it up into the
    /// readers, and if it was one of all the readers, down into s.
    fn shift(&mut self, sum: Id, shifted: Id, most_cost: i64) -> bool {
        let graph = &mut self.graph;
        graph.work += 2;
        if graph[sum].is_output || graph[sum].operands.is_empty() {
            return false;
        }
        let price = |&id: &Id| graph.price_of_growth(id, 1 - 2 * graph.reads(id, shifted) as isize);
        let price: i64 = graph[sum].readers.iter().chain([&sum]).map(price).sum();
        graph.work += 4 + 2 * graph[sum].readers.len() as u64;
        if price > most_cost || graph.depends(shifted, sum) {
            return false;
        }
        let limit = graph.energy + most_cost;
        graph.set_value(sum, graph[sum].value ^ graph[shifted].value);
        graph.toggle(sum, shifted);
        for at in 0..graph[sum].readers.len() {
            graph.toggle(graph[sum].readers[at], shifted);
        }
        graph.end_edit(limit, &mut self.changed)
    }

    /// If `sum` needs its last LUT for just one operand, tries to shift an operand into LUTs that
    /// have a free input. A cost limit of -1 allows only shifts that gain.
    fn save_a_lut(&mut self, sum: Id) -> bool {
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
        self.graph.index_value(sum);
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
    /// `share_with_neighbour`, since taking it first would favour undoing the perturbation.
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
            // Opening `lower` inside `upper` cancels what they have in common, and brings in the
            // rest of its operands. Under this condition, that does not lengthen `upper`.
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
