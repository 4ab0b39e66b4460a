//! A flat list of one- and two-input gates: what is counted and simulated.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Logic;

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
    Register(Bit),
    /// A pipeline's `valid_o`.
    Valid,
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
            Gate::Source | Gate::Valid => (None, None),
            Gate::Not(a) | Gate::Register(a) => (Some(a), None),
            Gate::Binary(_, a, b) => (Some(a), Some(b)),
        };
        first.into_iter().chain(second)
    }

    /// The gate's depth, given that of other bits. Inverters add no level: a cell library folds
    /// them into NAND, NOR and XNOR.
    pub fn depth(self, depth_of: impl Fn(Bit) -> u32) -> u32 {
        match self {
            Gate::Source | Gate::Register(_) | Gate::Valid => 0,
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
pub struct Gates {
    pub list: Vec<Placed>,
    /// The bits of all output ports, side by side.
    pub outputs: Vec<Bit>,
    pub input_count: usize,
    /// The owner of new gates.
    pub owner: u32,
}

impl Gates {
    pub fn new(input_count: usize) -> Self {
        let source = Placed { gate: Gate::Source, depth: 0, owner: 0 };
        let list = vec![source; FIRST_INPUT as usize + input_count];
        Self { list, outputs: Vec::new(), input_count, owner: 0 }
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

    /// Copies `other` in with its inputs bound to `inputs`, and returns its outputs.
    pub fn inline(&mut self, other: &Gates, inputs: &[Bit]) -> Vec<Bit> {
        let mut copies: Vec<Bit> = [ZERO, ONE].iter().chain(inputs).copied().collect();
        for placed in &other.list[copies.len()..] {
            copies.push(self.copy(placed.gate, &copies));
        }
        other.outputs.iter().map(|&bit| copies[bit as usize]).collect()
    }

    fn copy(&mut self, gate: Gate, copies: &[Bit]) -> Bit {
        match gate {
            Gate::Source => unreachable!("sources come before all gates"),
            Gate::Not(a) => self.not(copies[a as usize]),
            Gate::Register(a) => self.push(Gate::Register(copies[a as usize])),
            Gate::Valid => self.push(gate),
            Gate::Binary(logic, a, b) => self.binary(logic, copies[a as usize], copies[b as usize]),
        }
    }

    /// Only the gates that `outputs` depend on, with one inverter for each inverted bit.
    /// Also returns what each bit has become, or `DEAD`.
    pub fn cone(&self, outputs: &[Bit]) -> (Gates, Vec<Bit>) {
        let mut live = vec![false; self.list.len()];
        outputs.iter().for_each(|&bit| live[bit as usize] = true);
        for (index, placed) in self.list.iter().enumerate().rev() {
            if live[index] {
                placed.gate.operands().for_each(|bit| live[bit as usize] = true);
            }
        }
        let mut cone = Gates::new(self.input_count);
        let mut copies: Vec<Bit> = (0..cone.list.len() as Bit).collect();
        let mut inverters = vec![None; self.list.len()];
        for (index, placed) in self.list.iter().enumerate().skip(copies.len()) {
            cone.owner = placed.owner;
            copies.push(match placed.gate {
                _ if !live[index] => DEAD,
                gate @ Gate::Not(a) => {
                    *inverters[a as usize].get_or_insert_with(|| cone.copy(gate, &copies))
                }
                gate => cone.copy(gate, &copies),
            });
        }
        cone.outputs = outputs.iter().map(|&bit| copies[bit as usize]).collect();
        (cone, copies)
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
