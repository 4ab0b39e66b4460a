//! A flat list of one- and two-input gates: what is counted and simulated.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Logic;
use super::sequential::{FlipFlop, MemoryBits};

/// An index into [`Gates::list`].
pub type Bit = u32;

pub const ZERO: Bit = 0;
pub const ONE: Bit = 1;
pub const FIRST_INPUT: Bit = 2;
pub const DEAD: Bit = Bit::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gate {
    /// A constant or an input bit.
    Source,
    Not(Bit),
    Binary(Logic, Bit, Bit),
    /// The output of a flip-flop, or of a memory's read port.
    Stored,
    /// A bit that was read before it was built, and what it came to. No finished netlist has one.
    Forward(Bit),
}

/// A bit that is no inverter's output, or its inverse.
#[derive(Clone, Copy)]
pub struct Literal {
    pub bit: Bit,
    pub inverted: bool,
}

impl Gate {
    pub fn operands(self) -> impl Iterator<Item = Bit> {
        let (first, second) = match self {
            Gate::Source | Gate::Stored => (None, None),
            Gate::Not(a) | Gate::Forward(a) => (Some(a), None),
            Gate::Binary(_, a, b) => (Some(a), Some(b)),
        };
        first.into_iter().chain(second)
    }

    /// An inverter or a two-input gate, as the simulators evaluate it.
    pub fn as_binary(self) -> Option<(Logic, Bit, Bit)> {
        match self {
            Gate::Binary(logic, a, b) => Some((logic, a, b)),
            Gate::Not(a) => Some((Logic::Xor, a, ONE)),
            Gate::Source | Gate::Stored | Gate::Forward(_) => None,
        }
    }

    /// The gate's depth, given that of other bits. Inverters add no level: a cell library folds
    /// them into NAND, NOR and XNOR.
    pub fn depth(self, depth_of: impl Fn(Bit) -> u32) -> u32 {
        match self {
            Gate::Source | Gate::Stored | Gate::Forward(_) => 0,
            Gate::Not(a) => depth_of(a),
            Gate::Binary(_, a, b) => depth_of(a).max(depth_of(b)) + 1,
        }
    }
}

#[derive(Clone, Copy)]
pub struct Placed {
    pub gate: Gate,
    pub depth: u32,
    /// The index of the node that it was lowered from.
    pub owner: u32,
}

/// The constants, then the input bits, then each gate after its operands.
///
/// Constants are folded, but nothing is shared here, so the counts are those of the Verilog.
#[derive(Clone)]
pub struct Gates {
    pub list: Vec<Placed>,
    /// The bits of all output ports, side by side.
    pub outputs: Vec<Bit>,
    pub input_count: usize,
    /// The owner of new gates.
    pub owner: u32,
    pub(super) flip_flops: Vec<FlipFlop>,
    pub(super) memories: Vec<MemoryBits>,
}

impl Gates {
    pub fn new(input_count: usize) -> Self {
        let source = Placed { gate: Gate::Source, depth: 0, owner: 0 };
        let list = vec![source; FIRST_INPUT as usize + input_count];
        let (flip_flops, memories) = (Vec::new(), Vec::new());
        Self { list, outputs: Vec::new(), input_count, owner: 0, flip_flops, memories }
    }

    pub fn depth(&self, bit: Bit) -> u32 {
        self.list[bit as usize].depth
    }

    pub fn literal(&self, bit: Bit) -> Literal {
        match self.list[bit as usize].gate {
            Gate::Not(bit) => Literal { bit, inverted: true },
            _ => Literal { bit, inverted: false },
        }
    }

    pub fn push(&mut self, gate: Gate) -> Bit {
        let depth = gate.depth(|bit| self.depth(bit));
        self.list.push(Placed { gate, depth, owner: self.owner });
        (self.list.len() - 1) as Bit
    }

    pub fn not(&mut self, a: Bit) -> Bit {
        match (a, self.list[a as usize].gate) {
            (ZERO, _) => ONE,
            (ONE, _) => ZERO,
            (_, Gate::Not(inverse)) => inverse,
            _ => self.push(Gate::Not(a)),
        }
    }

    pub fn binary(&mut self, logic: Logic, a: Bit, b: Bit) -> Bit {
        let (a, b) = (a.min(b), a.max(b));
        match (logic, a) {
            (Logic::And, ZERO) | (Logic::Or, ONE) => a,
            (Logic::And, ONE) | (Logic::Or | Logic::Xor, ZERO) => b,
            (Logic::Xor, ONE) => self.not(b),
            (Logic::Xor, _) if a == b => ZERO,
            _ if a == b => a,
            _ => self.push(Gate::Binary(logic, a, b)),
        }
    }

    /// The shallowest tree over at least one bit.
    pub fn reduce(&mut self, logic: Logic, bits: &[Bit]) -> Bit {
        let timed = bits.iter().map(|&bit| (self.depth(bit), bit)).collect();
        join_earliest_first(timed, |a, b| {
            let bit = self.binary(logic, a, b);
            (self.depth(bit), bit)
        })
    }

    /// Copies `other` in as `instance`, with its inputs bound to `inputs`. Returns its outputs.
    pub fn inline(&mut self, instance: &str, other: &Gates, inputs: &[Bit]) -> Vec<Bit> {
        let mut copies: Vec<Bit> = [ZERO, ONE].iter().chain(inputs).copied().collect();
        for placed in &other.list[copies.len()..] {
            copies.push(self.copy(placed.gate, &copies));
        }
        let copy_of = |bit: Bit| copies[bit as usize];
        for flip_flop in &other.flip_flops {
            let mut copy = flip_flop.mapped(copy_of);
            copy.register = format!("{instance}.{}", copy.register).into();
            self.flip_flops.push(copy);
        }
        self.memories.extend(other.memories.iter().map(|memory| memory.mapped(copy_of)));
        other.outputs.iter().copied().map(copy_of).collect()
    }

    /// `gate` again, over the `copies` of its operands.
    pub(super) fn copy(&mut self, gate: Gate, copies: &[Bit]) -> Bit {
        match gate {
            Gate::Source => unreachable!("sources come before all gates"),
            Gate::Not(a) => self.not(copies[a as usize]),
            Gate::Stored => self.push(gate),
            Gate::Forward(a) => copies[a as usize],
            Gate::Binary(logic, a, b) => self.binary(logic, copies[a as usize], copies[b as usize]),
        }
    }
}

/// Folds (arrival, item) pairs into one item, always joining the two that arrive first.
/// That gives the least depth. Ties go in the order given, so neighbours are paired.
pub fn join_earliest_first<T: Copy>(
    timed: Vec<(u32, T)>,
    mut join: impl FnMut(T, T) -> (u32, T),
) -> T {
    let mut items: Vec<T> = timed.iter().map(|&(_, item)| item).collect();
    let mut queue: BinaryHeap<_> =
        timed.iter().enumerate().map(|(index, &(arrival, _))| Reverse((arrival, index))).collect();
    loop {
        let Reverse((_, first)) = queue.pop().expect("a tree has at least one leaf");
        let Some(Reverse((_, second))) = queue.pop() else {
            return items[first];
        };
        let (arrival, joined) = join(items[first], items[second]);
        queue.push(Reverse((arrival, items.len())));
        items.push(joined);
    }
}
