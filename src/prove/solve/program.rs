//! A graph as a list of gates on numbered slots, for running it many times.

use crate::prove::graph::{Graph, Lit, Node, Variable};

#[derive(Clone, Copy)]
pub struct Gate {
    /// The result's, and then the operands'.
    pub slots: [u32; 3],
    pub is_xor: bool,
    /// For each operand. Those of an XOR never are.
    pub is_inverted: [bool; 2],
}

/// Slot 0 is false, and the variables follow it.
pub struct Program {
    /// Those that the root depends on.
    pub variables: Vec<Variable>,
    pub variable_count: usize,
    pub gates: Vec<Gate>,
    pub slot_count: usize,
    /// Its node is a slot.
    pub root: Lit,
}

impl Program {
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
            let (is_xor, operands) = match nodes[node] {
                Node::False | Node::Input(_) => continue,
                Node::And(a, b) => (false, [a, b]),
                Node::Xor(a, b) => (true, [a, b]),
                Node::Tap(a) => (false, [a, Lit::TRUE]),
            };
            let [a, b] = operands.map(Lit::node);
            let is_dead = |&operand: &usize| {
                last_use[operand] == node && slot_of[operand] as usize > variables.len()
            };
            spare.extend([a, b].into_iter().filter(is_dead).map(|operand| slot_of[operand]));
            slot_of[node] = spare.pop().unwrap_or(slots);
            slots = slots.max(slot_of[node] + 1);
            let slots = [slot_of[node], slot_of[a], slot_of[b]];
            gates.push(Gate { slots, is_xor, is_inverted: operands.map(Lit::is_inverted) });
        }
        let root = Lit::of(slot_of[root.node()] as usize).inverted_if(root.is_inverted());
        Self {
            variables,
            variable_count: graph.variable_count(),
            gates,
            slot_count: slots as usize,
            root,
        }
    }
}
