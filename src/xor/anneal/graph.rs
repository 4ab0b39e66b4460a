//! A network of sums that is edited in place, with a log by which to take edits back.
//!
//! A *sum* is the XOR of any number of operands; it becomes a tree of cells only after the search.
//! An *edit* is one rewrite, and `end_edit` keeps or undoes it. A step of the annealer is several
//! edits, which `commit` or `roll_back` settle together.

use fastrand::Rng;

use crate::xor::network::XorNetwork;
use crate::xor::timing::{Room, Timing, tree_cells};

pub type Id = u32;

/// The energy of one full cell. A tenth of it divides evenly among the 1, 3 or 5 XORs of a cell.
pub const CELL: i64 = 300;

#[derive(Clone, Default)]
pub struct Node {
    /// Empty for an input and for a free slot.
    pub operands: Vec<Id>,
    pub readers: Vec<Id>,
    /// The node's value on 64 random input vectors, which stands for its linear form. Two different
    /// forms get the same value once in 2^64 times.
    pub value: u64,
    /// Greater than every operand's, so it orders the nodes. Under a depth bound, it is the node's
    /// term in Kraft's inequality; see [`Room`].
    pub height: i64,
    pub is_output: bool,
    is_listed_free: bool,
    /// The number of the last traversal that met it, which saves clearing marks.
    visited: u64,
}

enum Change {
    /// An operand was toggled in a sum. The others hold the old height or value.
    Edge(Id, Id),
    Height(Id, i64),
    Value(Id, u64),
}

pub struct Graph {
    /// The sum of the nodes' prices.
    pub energy: i64,
    /// Steps of work so far, each a few nanoseconds.
    pub work: u64,
    nodes: Vec<Node>,
    input_count: Id,
    outputs: Vec<Option<Id>>,
    fan_in: usize,
    room: Option<Room>,
    /// The price of a sum, by its number of operands.
    prices: Vec<i64>,
    /// Nodes by the low bits of their value. An entry may be stale or overwritten.
    index: Vec<Id>,
    free: Vec<Id>,
    log: Vec<Change>,
    /// Where the current edit starts in the log.
    edit_start: usize,
    pending: Vec<Id>,
    visit: u64,
}

impl std::ops::Index<Id> for Graph {
    type Output = Node;

    #[inline]
    fn index(&self, id: Id) -> &Node {
        &self.nodes[id as usize]
    }
}

/// Nine tenths of the price go by the cells, and one tenth by the XORs in them. So a LUT that is
/// not full is a little cheaper, which leads the search towards emptying it.
fn price(operands: usize, fan_in: usize) -> i64 {
    let (joins, per_cell) = (operands.saturating_sub(1), fan_in - 1);
    (9 * CELL * tree_cells(fan_in, operands) as i64 + CELL * joins as i64 / per_cell as i64) / 10
}

impl Graph {
    /// `None` if `network` does not fit `bound`.
    pub fn new(
        network: &XorNetwork,
        timing: &Timing,
        bound: Option<u32>,
        rng: &mut Rng,
    ) -> Option<Self> {
        let size = network.signal_count();
        let mut graph = Self {
            energy: 0,
            work: 0,
            nodes: vec![Node::default(); size],
            input_count: network.input_count as Id,
            outputs: network.outputs.iter().map(|output| output.map(|id| id as Id)).collect(),
            fan_in: timing.fan_in,
            room: bound.map(|_| Room::new(timing.fan_in, bound)),
            prices: (0..=size).map(|operands| price(operands, timing.fan_in)).collect(),
            index: vec![0; (16 * size).next_power_of_two()],
            free: Vec::new(),
            log: Vec::new(),
            edit_start: 0,
            pending: Vec::new(),
            visit: 0,
        };
        network.outputs.iter().flatten().for_each(|&output| graph.nodes[output].is_output = true);
        for (node, &arrival) in graph.nodes.iter_mut().zip(&timing.arrival) {
            node.value = rng.u64(..);
            node.height = graph.room.as_ref().map_or(0, |room| room.taken(arrival));
        }
        for (signal, gate) in (network.input_count..).zip(&network.gates) {
            for &operand in gate {
                graph.nodes[signal].operands.push(operand as Id);
                graph.nodes[operand].readers.push(signal as Id);
                graph.nodes[signal].value ^= graph.nodes[operand].value;
            }
            graph.nodes[signal].height = graph.least_height(signal as Id)?;
            graph.energy += graph.prices[gate.len()];
        }
        (0..size as Id).for_each(|id| graph.index_value(id));
        Some(graph)
    }

    pub fn network(&mut self) -> XorNetwork {
        let mut network = XorNetwork::new(self.input_count as usize);
        let mut order: Vec<Id> = self.slots().collect();
        order.sort_by_key(|&id| self[id].height);
        let mut names: Vec<_> = (0..self.nodes.len()).map(Some).collect();
        for id in order {
            let operands = self[id].operands.iter().filter_map(|&operand| names[operand as usize]);
            names[id as usize] = network.sum(operands.collect());
            self.work += 32 + 4 * self[id].operands.len() as u64;
        }
        network.outputs = self.outputs.iter().map(|output| names[(*output)? as usize]).collect();
        network.flattened()
    }

    /// The ids after the inputs': sums and free slots.
    #[inline]
    pub fn slots(&self) -> std::ops::Range<Id> {
        self.input_count..self.nodes.len() as Id
    }

    /// What it would cost to give `sum` so many more operands.
    #[inline]
    pub fn price_of_growth(&self, sum: Id, more: isize) -> i64 {
        let operands = self[sum].operands.len();
        self.prices[operands.wrapping_add_signed(more)] - self.prices[operands]
    }

    /// Makes `id` the node that `find` returns for its value.
    #[inline]
    pub fn index_value(&mut self, id: Id) {
        let slot = self[id].value as usize & (self.index.len() - 1);
        self.index[slot] = id;
    }

    #[inline]
    pub fn find(&self, value: u64) -> Option<Id> {
        let id = self.index[value as usize & (self.index.len() - 1)];
        let is_live = || id < self.input_count || !self[id].operands.is_empty();
        (self[id].value == value && is_live()).then_some(id)
    }

    #[inline]
    pub fn reads(&self, sum: Id, operand: Id) -> bool {
        let (operands, readers) = (&self[sum].operands, &self[operand].readers);
        let (list, id) =
            if operands.len() <= readers.len() { (operands, operand) } else { (readers, sum) };
        position(list, id).is_some()
    }

    /// Lists the sums that have two or more nodes in common with `sum`, each counting itself.
    pub fn list_overlapping(&mut self, sum: Id, found: &mut Vec<Id>) {
        let (once, twice) = (self.visit + 1, self.visit + 2);
        self.visit = twice;
        found.clear();
        self.nodes[sum as usize].visited = twice;
        for at in 0..=self[sum].operands.len() {
            let member = self[sum].operands.get(at).copied().unwrap_or(sum);
            let readers = std::mem::take(&mut self.nodes[member as usize].readers);
            let mut count = |other: Id| {
                let visited = &mut self.nodes[other as usize].visited;
                if *visited == once {
                    found.push(other);
                }
                *visited = if *visited >= once { twice } else { once };
            };
            count(member);
            readers.iter().for_each(|&reader| count(reader));
            self.work += 2 + readers.len() as u64;
            self.nodes[member as usize].readers = readers;
        }
    }

    /// Whether `node` is the sum `source` or is computed from it.
    pub fn depends(&mut self, node: Id, source: Id) -> bool {
        // Heights fall along every path towards the inputs, so none leads back up to `source`.
        let floor = self[source].height;
        if self[node].height <= floor {
            return node == source;
        }
        self.visit += 1;
        self.pending.clear();
        self.pending.push(node);
        while let Some(id) = self.pending.pop() {
            self.work += 2 + self[id].operands.len() as u64;
            for at in 0..self[id].operands.len() {
                let operand = self[id].operands[at];
                if operand == source {
                    return true;
                }
                let node = &mut self.nodes[operand as usize];
                if node.height > floor && node.visited != self.visit {
                    node.visited = self.visit;
                    self.pending.push(operand);
                }
            }
        }
        false
    }

    /// A new sum of `operands`, which nothing reads yet.
    pub fn create(&mut self, operands: &[Id]) -> Id {
        let id = loop {
            let Some(id) = self.free.pop() else {
                self.nodes.push(Node::default());
                self.prices.push(price(self.prices.len(), self.fan_in));
                break self.nodes.len() as Id - 1;
            };
            self.nodes[id as usize].is_listed_free = false;
            if self[id].operands.is_empty() {
                break id;
            }
        };
        self.log.push(Change::Height(id, std::mem::take(&mut self.nodes[id as usize].height)));
        self.set_value(id, operands.iter().fold(0, |value, &operand| value ^ self[operand].value));
        operands.iter().for_each(|&operand| self.toggle(id, operand));
        id
    }

    pub fn set_value(&mut self, id: Id, value: u64) {
        let old = std::mem::replace(&mut self.nodes[id as usize].value, value);
        self.log.push(Change::Value(id, old));
        self.index_value(id);
    }

    /// Adds `operand` to `sum`, or cancels it there.
    #[inline]
    pub fn toggle(&mut self, sum: Id, operand: Id) {
        self.flip(sum, operand);
        self.log.push(Change::Edge(sum, operand));
    }

    /// Adds `source` and its operands, which together are zero, to `sum`.
    pub fn substitute(&mut self, sum: Id, source: Id) {
        self.toggle(sum, source);
        for at in 0..self[source].operands.len() {
            self.toggle(sum, self[source].operands[at]);
        }
    }

    pub fn clear(&mut self, sum: Id) {
        while let Some(&operand) = self[sum].operands.last() {
            self.toggle(sum, operand);
        }
    }

    /// Ends an edit. It stays if the energy is at most `limit` and the depth bound holds, and
    /// then the sums that it changed are added to `changed`.
    pub fn end_edit(&mut self, limit: i64, changed: &mut Vec<Id>) -> bool {
        // Simplifying adds to the log, and those changes are looked at in their turn.
        let mut next = self.edit_start;
        while let Some(change) = self.log.get(next) {
            if let Change::Edge(sum, operand) = *change {
                self.simplify(sum);
                self.simplify(operand);
            }
            next += 1;
        }
        if self.energy > limit || self.update_heights().is_none() {
            self.undo_to(self.edit_start);
            return false;
        }
        for change in &self.log[self.edit_start..] {
            if let Change::Edge(sum, _) = *change
                && !self[sum].operands.is_empty()
                && position(changed, sum).is_none()
            {
                changed.push(sum);
            }
        }
        self.edit_start = self.log.len();
        true
    }

    /// The nodes that gained or lost an operand or a reader since `commit`, with repeats.
    pub fn touched(&self) -> impl Iterator<Item = Id> {
        let ends = |change: &Change| match *change {
            Change::Edge(sum, operand) => Some([sum, operand]),
            _ => None,
        };
        self.log.iter().filter_map(ends).flatten()
    }

    pub fn commit(&mut self) {
        self.log.clear();
        self.edit_start = 0;
    }

    /// Takes back every edit since `commit`.
    pub fn roll_back(&mut self) {
        self.undo_to(0);
        self.edit_start = 0;
    }

    fn undo_to(&mut self, length: usize) {
        for at in (length..self.log.len()).rev() {
            match self.log[at] {
                Change::Edge(sum, operand) => self.flip(sum, operand),
                Change::Height(id, old) => self.nodes[id as usize].height = old,
                Change::Value(id, old) => {
                    self.nodes[id as usize].value = old;
                    if self.find(old).is_none() {
                        self.index_value(id);
                    }
                }
            }
        }
        self.log.truncate(length);
    }

    fn flip(&mut self, sum: Id, operand: Id) {
        let node = &mut self.nodes[sum as usize];
        let count = node.operands.len();
        toggle_in(&mut node.operands, operand);
        self.energy += self.prices[node.operands.len()] - self.prices[count];
        if node.operands.is_empty() && !std::mem::replace(&mut node.is_listed_free, true) {
            self.free.push(sum);
        }
        let readers = &mut self.nodes[operand as usize].readers;
        toggle_in(readers, sum);
        self.work += 6 + (count + readers.len()) as u64 / 8;
    }

    /// Dissolves a sum that has fewer than two operands, or is no output and has one reader.
    #[inline]
    fn simplify(&mut self, id: Id) {
        let node = &self[id];
        let is_needed = node.operands.len() > 1 && (node.is_output || node.readers.len() > 1);
        if is_needed || id < self.input_count {
            return;
        }
        if !node.is_output {
            while let Some(&reader) = self[id].readers.last() {
                self.substitute(reader, id);
            }
            self.clear(id);
        } else if let [twin] = node.operands[..]
            && twin >= self.input_count
        {
            // The output takes over the readers of its one operand, which then dissolves into it.
            while let Some(&reader) = self[twin].readers.iter().find(|&&reader| reader != id) {
                self.substitute(reader, id);
            }
        }
    }

    /// `None` if the sum would end beyond the depth bound.
    fn least_height(&self, sum: Id) -> Option<i64> {
        let heights = self[sum].operands.iter().map(|&operand| self[operand].height);
        match &self.room {
            Some(room) => room.round_up(heights.sum()),
            // Without a bound any order will do, and never lowering saves most of the updates.
            None => Some(heights.fold(self[sum].height, |height, below| height.max(below + 1))),
        }
    }

    /// Carries the current edit's changes of height downstream. `None` if one breaks the bound.
    fn update_heights(&mut self) -> Option<()> {
        self.visit += 1;
        self.pending.clear();
        for at in self.edit_start..self.log.len() {
            if let Change::Edge(sum, _) = self.log[at] {
                self.enqueue(sum);
            }
        }
        let mut next = 0;
        while let Some(&id) = self.pending.get(next) {
            next += 1;
            self.work += 4 + self[id].operands.len() as u64 / 2;
            self.nodes[id as usize].visited = 0;
            let (old, new) = (self[id].height, self.least_height(id)?);
            if new != old {
                self.nodes[id as usize].height = new;
                self.log.push(Change::Height(id, old));
                (0..self[id].readers.len()).for_each(|at| self.enqueue(self[id].readers[at]));
            }
        }
        Some(())
    }

    #[inline]
    fn enqueue(&mut self, id: Id) {
        if std::mem::replace(&mut self.nodes[id as usize].visited, self.visit) != self.visit {
            self.pending.push(id);
        }
    }
}

#[inline]
fn position(list: &[Id], id: Id) -> Option<usize> {
    list.iter().position(|&listed| listed == id)
}

#[inline]
fn toggle_in(list: &mut Vec<Id>, id: Id) {
    match position(list, id) {
        Some(at) => _ = list.swap_remove(at),
        None => list.push(id),
    }
}
