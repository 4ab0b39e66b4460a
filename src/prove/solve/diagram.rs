//! Decides a function by its reduced ordered binary decision diagram (Bryant, 1986).
//!
//! SAT cannot see that two adder trees give the same sum, and the proofs modulo M need the adders
//! marked as such, which a gate-level netlist does not do. But a bit of a weighted sum has a small
//! diagram in any order of the variables: a node need only know the sum so far. The variables are
//! tested in the order of their numbers, which keeps the bits of a cell together.

use rustc_hash::FxHashMap;

use super::{Answer, Effort, Methods};
use crate::math::Bits;
use crate::prove::graph::{Graph, Lit, Node};

/// The pairs of nodes that one gate may visit. It bounds the memory at some tens of megabytes.
const MAX_PAIRS: usize = 1 << 20;
/// The nodes of all diagrams that are still needed, at 12 bytes each.
const MAX_LIVE_NODES: usize = 1 << 25;
/// [`Product::join`] recurses once for each variable.
const MAX_VARIABLES: usize = 2048;

/// An index into [`Diagram::nodes`]. 0 and 1 are the constants.
type Index = u32;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Decision {
    variable: u32,
    /// Where to go on when the variable is 0, and when it is 1.
    branches: [Index; 2],
}

/// Each gate has a diagram of its own, which is freed after its last use.
struct Diagram {
    nodes: Vec<Decision>,
    root: Index,
}

impl Diagram {
    fn zero() -> Self {
        let constant = |value| Decision { variable: u32::MAX, branches: [value; 2] };
        Self { nodes: vec![constant(0), constant(1)], root: 0 }
    }

    fn of_variable(variable: u32) -> Self {
        let mut nodes = Self::zero().nodes;
        nodes.push(Decision { variable, branches: [0, 1] });
        Self { nodes, root: 2 }
    }

    /// The variables that are 1 on some path to the constant `value`. In a reduced diagram, every
    /// node but the other constant has such a path.
    fn path_to(&self, value: bool) -> Option<Vec<usize>> {
        let (mut index, mut ones, other) = (self.root, Vec::new(), Index::from(!value));
        while index > 1 {
            let Decision { variable, branches: [low, high] } = self.nodes[index as usize];
            ones.extend((low == other).then_some(variable as usize));
            index = if low == other { high } else { low };
        }
        (index != other).then_some(ones)
    }
}

/// The diagram of a gate, while it is built from those of its operands.
struct Product<'a> {
    operands: [&'a Diagram; 2],
    /// The gate's value, indexed by those of the operands.
    table: [[Index; 2]; 2],
    nodes: Vec<Decision>,
    known_nodes: FxHashMap<Decision, Index>,
    known_pairs: FxHashMap<[Index; 2], Index>,
}

impl<'a> Product<'a> {
    /// `None` if it grows too large.
    fn of(operands: [&'a Diagram; 2], gate: impl Fn(bool, bool) -> bool) -> Option<Diagram> {
        let table = [false, true].map(|a| [false, true].map(|b| gate(a, b).into()));
        let (nodes, (known_nodes, known_pairs)) = (Diagram::zero().nodes, Default::default());
        let mut product = Self { operands, table, nodes, known_nodes, known_pairs };
        let root = product.join(operands.map(|operand| operand.root))?;
        Some(Diagram { nodes: product.nodes, root })
    }

    fn join(&mut self, pair: [Index; 2]) -> Option<Index> {
        let table = self.table;
        match pair.map(|index| index as usize) {
            [a @ ..2, b @ ..2] => return Some(table[a][b]),
            [a @ ..2, _] if table[a][0] == table[a][1] => return Some(table[a][0]),
            [_, b @ ..2] if table[0][b] == table[1][b] => return Some(table[0][b]),
            _ if self.known_pairs.len() > MAX_PAIRS => return None,
            _ => {}
        }
        if let Some(&known) = self.known_pairs.get(&pair) {
            return Some(known);
        }
        let nodes = [0, 1].map(|side| self.operands[side].nodes[pair[side] as usize]);
        let variable = nodes[0].variable.min(nodes[1].variable);
        let pair_when = |value: usize| {
            let is_tested = |side: usize| nodes[side].variable == variable;
            [0, 1]
                .map(|side| if is_tested(side) { nodes[side].branches[value] } else { pair[side] })
        };
        let branches = [self.join(pair_when(0))?, self.join(pair_when(1))?];
        let node = Decision { variable, branches };
        let index = match branches {
            [low, high] if low == high => low,
            _ => *self.known_nodes.entry(node).or_insert_with(|| {
                self.nodes.push(node);
                self.nodes.len() as Index - 1
            }),
        };
        self.known_pairs.insert(pair, index);
        Some(index)
    }
}

/// Unknown if the diagrams grow too large, as they do for most logic but sums.
pub fn solve(graph: &Graph, root: Lit, effort: Effort) -> Answer {
    match build(graph, root, effort).map(|diagram| diagram.path_to(!root.is_inverted())) {
        Some(Some(ones)) => Answer::When(Bits::from_ones(graph.variable_count(), ones)),
        Some(None) => Answer::Never(Methods::DIAGRAM),
        None => Answer::Unknown,
    }
}

/// The diagram of the node of `root`.
fn build(graph: &Graph, root: Lit, effort: Effort) -> Option<Diagram> {
    let (cone, nodes) = (graph.cone(&[root]), graph.nodes());
    let variables = cone.ones().filter(|&node| matches!(nodes[node], Node::Input(_)));
    (variables.count() <= MAX_VARIABLES).then_some(())?;
    let mut last_use = vec![usize::MAX; nodes.len()];
    for node in cone.ones() {
        nodes[node].operands().for_each(|operand| last_use[operand.node()] = node);
    }

    let (mut diagrams, mut live_nodes) = (FxHashMap::<usize, Diagram>::default(), 0);
    for node in cone.ones() {
        let gate = |a: Lit, b: Lit, gate: fn(bool, bool) -> bool| {
            let operands = [a, b].map(|operand| &diagrams[&operand.node()]);
            Product::of(operands, |x, y| gate(x != a.is_inverted(), y != b.is_inverted()))
        };
        let diagram = match nodes[node] {
            Node::False => Diagram::zero(),
            Node::Input(variable) => Diagram::of_variable(variable),
            Node::Tap(a) => gate(a, a, |x, _| x)?,
            Node::And(a, b) => gate(a, b, |x, y| x && y)?,
            Node::Xor(a, b) => gate(a, b, |x, y| x != y)?,
        };
        live_nodes += diagram.nodes.len();
        diagrams.insert(node, diagram);
        for operand in nodes[node].operands().filter(|operand| last_use[operand.node()] == node) {
            live_nodes -= diagrams.remove(&operand.node()).map_or(0, |dead| dead.nodes.len());
        }
        (live_nodes <= MAX_LIVE_NODES && !effort.is_over()).then_some(())?;
    }
    diagrams.remove(&root.node())
}
