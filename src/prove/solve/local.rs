//! Merges the nodes that are the same function of a few neighbouring variables, such as one cell's
//! bits.
//!
//! Each such node has its truth table worked out, and nodes with equal tables become one. A level
//! that was moved and then repaired thus becomes the level again, and the logic behind the two
//! merges too.

use rustc_hash::FxHashMap;

use crate::prove::graph::{Graph, Lit, Node, Variable};

/// The variables of a local function lie within so many of each other.
const WINDOW: usize = 8;

/// A truth table with 2^WINDOW rows. Variable v is bit `v % WINDOW` of the row's number. Neighbours
/// thus never collide, and tables can be combined without being rearranged.
type Table = [u128; 2];

#[derive(Clone, Copy)]
struct LocalFunction {
    table: Table,
    /// The first and the last variable that it depends on. For a constant, an empty range.
    span: (Variable, Variable),
}

impl LocalFunction {
    fn inverted_if(self, condition: bool) -> Self {
        Self { table: self.table.map(|half| if condition { !half } else { half }), ..self }
    }

    /// The function that `gate` makes of the two. `None` if their variables are too far apart.
    /// `patterns` are the tables of the single variables.
    fn join(self, other: Self, gate: fn(u128, u128) -> u128, patterns: &[Table]) -> Option<Self> {
        let (first, last) = (self.span.0.min(other.span.0), self.span.1.max(other.span.1));
        let table = [0, 1].map(|half| gate(self.table[half], other.table[half]));
        let matters = |variable: &Variable| match variable % WINDOW {
            top if top == WINDOW - 1 => table[0] != table[1],
            bit => table.iter().any(|half| (half ^ half << (1 << bit)) & patterns[bit][0] != 0),
        };
        (last.saturating_sub(first) < WINDOW).then(|| {
            let mut variables = (first..=last).filter(matters);
            let first = variables.next();
            let span =
                (first.unwrap_or(Variable::MAX), variables.next_back().or(first).unwrap_or(0));
            Self { table, span }
        })
    }
}

pub fn merge_local(source: &Graph, root: Lit) -> (Graph, Lit) {
    let pattern = |bit: usize| {
        [0, 128].map(|base| (0..128).map(|row| ((base + row) >> bit & 1) << row).sum())
    };
    let patterns: Vec<Table> = (0..WINDOW).map(pattern).collect();
    let zero = LocalFunction { table: [0, 0], span: (Variable::MAX, 0) };
    let mut known = FxHashMap::from_iter([((zero.table, zero.span.0), Lit::FALSE)]);
    let mut graph = Graph::new(source.variable_count());
    let mut copies = vec![(Lit::FALSE, Some(zero)); source.nodes().len()];
    for node in source.cone(&[root]).ones() {
        let copy_of = |lit: Lit| {
            let (copy, local) = copies[lit.node()];
            let is_inverted = lit.is_inverted();
            (copy.inverted_if(is_inverted), local.map(|local| local.inverted_if(is_inverted)))
        };
        let mut join = |a, b, build: fn(&mut Graph, Lit, Lit) -> Lit, gate| {
            let ((a, a_local), (b, b_local)) = (copy_of(a), copy_of(b));
            (
                build(&mut graph, a, b),
                a_local.zip(b_local).and_then(|(a, b)| a.join(b, gate, &patterns)),
            )
        };
        let (mut copy, local) = match source.nodes()[node] {
            Node::False => continue,
            Node::Tap(a) => copy_of(a),
            Node::And(a, b) => join(a, b, Graph::and, |a, b| a & b),
            Node::Xor(a, b) => join(a, b, Graph::xor, |a, b| a ^ b),
            Node::Input(variable) => {
                let variable = variable as usize;
                let local = LocalFunction {
                    table: patterns[variable % WINDOW],
                    span: (variable, variable),
                };
                (graph.input(variable), Some(local))
            }
        };
        if let Some(local) = local {
            let is_one_at_zero = local.table[0] & 1 == 1;
            let key = (local.inverted_if(is_one_at_zero).table, local.span.0);
            let first = known.entry(key).or_insert(copy.inverted_if(is_one_at_zero));
            copy = first.inverted_if(is_one_at_zero);
        }
        copies[node] = (copy, local);
    }
    (graph, copies[root.node()].0.inverted_if(root.is_inverted()))
}
