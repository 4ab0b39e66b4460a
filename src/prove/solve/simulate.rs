//! Evaluates a graph for 1024 assignments at once.

use multiversion::multiversion;

use crate::algebra::Bits;
use crate::prove::graph::{Graph, Lit, Node, Variable};

const WORDS: usize = 16;
pub const LANES: usize = 64 * WORDS;

/// One signal's value in each assignment.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Lanes(pub [u64; WORDS]);

impl Lanes {
    pub fn all(value: bool) -> Self {
        Self([if value { u64::MAX } else { 0 }; WORDS])
    }

    /// Bit `bit` of each lane's number.
    pub fn counting(bit: usize) -> Self {
        let word =
            |word: usize| (0..64).map(|lane| ((word * 64 + lane) as u64 >> bit & 1) << lane).sum();
        Self(std::array::from_fn(word))
    }

    pub fn get(&self, lane: usize) -> bool {
        self.0[lane / 64] >> (lane % 64) & 1 == 1
    }

    pub fn set(&mut self, lane: usize) {
        self.0[lane / 64] |= 1 << (lane % 64);
    }
}

/// Without branches, since the kinds of the gates follow no pattern.
#[derive(Clone, Copy)]
struct Gate {
    slots: [u32; 3],
    /// All ones for an XOR, for an inverted first operand, and for an inverted second one.
    masks: [i8; 3],
}

#[derive(Clone)]
pub struct Simulator {
    /// The variables that the root depends on. Variable i of these is in slot i + 1.
    pub variables: Vec<Variable>,
    variable_count: usize,
    gates: Vec<Gate>,
    root: Lit,
    slots: Vec<Lanes>,
}

impl Simulator {
    pub fn new(graph: &Graph, root: Lit) -> Self {
        let (cone, nodes) = (graph.cone(&[root]), graph.nodes());
        let (mut slot_of, mut last_use) = (vec![0; nodes.len()], vec![usize::MAX; nodes.len()]);
        let mut variables = Vec::new();
        for node in cone.ones() {
            if let Node::Input(variable) = nodes[node] {
                variables.push(variable as usize);
                slot_of[node] = variables.len() as u32;
            }
            nodes[node].operands().for_each(|operand| last_use[operand.node()] = node);
        }

        // A slot is reused once its value is dead, which keeps the live ones in the cache.
        let (mut gates, mut spare, mut slots) =
            (Vec::new(), Vec::new(), variables.len() as u32 + 1);
        for node in cone.ones() {
            let (is_xor, a, b) = match nodes[node] {
                Node::False | Node::Input(_) => continue,
                Node::And(a, b) => (false, a, b),
                Node::Xor(a, b) => (true, a, b),
                Node::Tap(a) => (false, a, Lit::TRUE),
            };
            let operands = [a, b].map(Lit::node);
            let is_dead = |&operand: &usize| {
                last_use[operand] == node && slot_of[operand] as usize > variables.len()
            };
            spare.extend(operands.into_iter().filter(is_dead).map(|operand| slot_of[operand]));
            slot_of[node] = spare.pop().unwrap_or(slots);
            slots = slots.max(slot_of[node] + 1);
            gates.push(Gate {
                slots: [slot_of[node], slot_of[operands[0]], slot_of[operands[1]]],
                masks: [is_xor, a.is_inverted(), b.is_inverted()].map(|flag| -i8::from(flag)),
            });
        }
        Self {
            variables,
            variable_count: graph.variable_count(),
            gates,
            root: Lit::of(slot_of[root.node()] as usize).inverted_if(root.is_inverted()),
            slots: vec![Lanes::all(false); slots as usize],
        }
    }

    pub fn gate_count(&self) -> usize {
        self.gates.len()
    }

    /// The values of [`Self::variables`]. A run leaves them as they are.
    pub fn inputs(&mut self) -> &mut [Lanes] {
        &mut self.slots[1..=self.variables.len()]
    }

    /// The assignment in the first of the first `count` lanes that makes the root true.
    pub fn find(&mut self, count: usize) -> Option<Bits> {
        run(&self.gates, &mut self.slots);
        let inverse = Lanes::all(self.root.is_inverted()).0[0];
        let words = self.slots[self.root.node()].0.iter().map(|word| word ^ inverse);
        let (index, word) = words.enumerate().find(|&(_, word)| word != 0)?;
        let lane =
            Some(index * 64 + word.trailing_zeros() as usize).filter(|&lane| lane < count)?;
        let ones = self.variables.iter().zip(&self.slots[1..]).filter(|(_, lanes)| lanes.get(lane));
        Some(Bits::from_ones(self.variable_count, ones.map(|(&variable, _)| variable)))
    }
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn run(gates: &[Gate], slots: &mut [Lanes]) {
    for &Gate { slots: [result, a, b], masks } in gates {
        let [is_xor, a_inverse, b_inverse] = masks.map(|mask| mask as u64);
        let (mut a, b) = (slots[a as usize].0, slots[b as usize].0);
        for (a, b) in a.iter_mut().zip(b) {
            *a = ((*a ^ b) & is_xor) | ((*a ^ a_inverse) & (b ^ b_inverse) & !is_xor);
        }
        slots[result as usize].0 = a;
    }
}
