//! Boolean functions as a graph of AND and XOR gates, with inversions on the edges.
//!
//! A gate that exists already is not built again, so two copies of the same logic on the same
//! inputs are one, and their comparison is false by construction. XOR is a gate of its own, since
//! most of a decoder is linear.

use std::ops::Not;

use fixedbitset::{Block, FixedBitSet};
use rustc_hash::FxHashMap;

use crate::math::Bits;

/// The number of a free input.
pub type Variable = usize;

/// A node or its inverse.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Lit(u32);

/// The lowest bit comes first.
pub type Word = Vec<Lit>;

impl Lit {
    pub const FALSE: Lit = Lit(0);
    pub const TRUE: Lit = Lit(1);

    pub fn of(node: usize) -> Self {
        Self((node as u32) << 1)
    }

    pub fn node(self) -> usize {
        (self.0 >> 1) as usize
    }

    pub fn is_inverted(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn inverted_if(self, condition: bool) -> Self {
        Self(self.0 ^ u32::from(condition))
    }

    pub fn value(self) -> Option<bool> {
        (self.node() == 0).then_some(self.is_inverted())
    }
}

impl From<bool> for Lit {
    fn from(value: bool) -> Self {
        Self(value.into())
    }
}

impl Not for Lit {
    type Output = Self;

    fn not(self) -> Self {
        self.inverted_if(true)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    False,
    Input(u32),
    And(Lit, Lit),
    /// Neither operand is inverted.
    Xor(Lit, Lit),
    /// A buffer that marks a bit of an adder's output. It is never merged with another node, so
    /// that the proofs modulo M can tell which adder a signal comes from. A copy of a graph has
    /// none.
    Tap(Lit),
}

impl Node {
    pub fn operands(self) -> impl Iterator<Item = Lit> {
        let pair = match self {
            Node::False | Node::Input(_) => [None, None],
            Node::Tap(a) => [Some(a), None],
            Node::And(a, b) | Node::Xor(a, b) => [Some(a), Some(b)],
        };
        pair.into_iter().flatten()
    }
}

/// Every node comes after its operands.
#[derive(Clone)]
pub struct Graph {
    nodes: Vec<Node>,
    known: FxHashMap<Node, Lit>,
    variables: usize,
}

/// Nodes of a graph at which a copy stops, each with the signal that takes its place.
pub type Cut = FxHashMap<usize, Lit>;

impl Graph {
    /// A graph in which so many variables are taken.
    pub fn new(variables: usize) -> Self {
        Self { nodes: vec![Node::False], known: FxHashMap::default(), variables }
    }

    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    pub fn variable_count(&self) -> usize {
        self.variables
    }

    pub fn input(&mut self, variable: Variable) -> Lit {
        self.shared(Node::Input(variable as u32))
    }

    /// A word of new variables, numbered from [`Self::variable_count`] up.
    pub fn fresh(&mut self, width: usize) -> Word {
        self.variables += width;
        (self.variables - width..self.variables).map(|variable| self.input(variable)).collect()
    }

    fn shared(&mut self, node: Node) -> Lit {
        *self.known.entry(node).or_insert_with(|| {
            self.nodes.push(node);
            Lit::of(self.nodes.len() - 1)
        })
    }

    /// Disconnects `node` from its operands, and makes it a new variable. Whatever then holds for
    /// all values of the variables also held before.
    pub fn release(&mut self, node: usize) {
        self.known.remove(&self.nodes[node]);
        self.nodes[node] = Node::Input(self.variables as u32);
        self.known.insert(self.nodes[node], Lit::of(node));
        self.variables += 1;
    }

    pub fn tap(&mut self, a: Lit) -> Lit {
        self.nodes.push(Node::Tap(a));
        Lit::of(self.nodes.len() - 1)
    }

    pub fn and(&mut self, a: Lit, b: Lit) -> Lit {
        match (a.min(b), a.max(b)) {
            (Lit::TRUE, b) => b,
            (a, b) if a == Lit::FALSE || a == !b => Lit::FALSE,
            (a, b) if a == b => a,
            (a, b) => match (self.nodes[a.node()], self.nodes[b.node()]) {
                // !(x & y) & !(!x & !y) is how a netlist without XOR cells spells x ^ y.
                (Node::And(x, y), other)
                    if a.is_inverted() && b.is_inverted() && other == Node::And(!x, !y) =>
                {
                    self.xor(x, y)
                }
                _ => self.shared(Node::And(a, b)),
            },
        }
    }

    pub fn or(&mut self, a: Lit, b: Lit) -> Lit {
        !self.and(!a, !b)
    }

    pub fn xor(&mut self, a: Lit, b: Lit) -> Lit {
        let plain = match (a.node().min(b.node()), a.node().max(b.node())) {
            (0, other) => Lit::of(other),
            (low, high) if low == high => Lit::FALSE,
            (low, high) => match self.nodes[high] {
                // x ^ (x ^ y), which is what remains of a multiplexer whose select is known.
                Node::Xor(x, y) if x.node() == low => y,
                Node::Xor(x, y) if y.node() == low => x,
                _ => self.shared(Node::Xor(Lit::of(low), Lit::of(high))),
            },
        };
        plain.inverted_if(a.is_inverted() != b.is_inverted())
    }

    /// Built as `low ^ (select & (high ^ low))`, so that what the two have in common cancels, and
    /// is not hidden behind an AND.
    pub fn mux(&mut self, select: Lit, high: Lit, low: Lit) -> Lit {
        match (select.value(), high.value(), low.value()) {
            (Some(select), ..) => [low, high][usize::from(select)],
            (_, Some(false), _) => self.and(!select, low),
            (_, Some(true), _) => self.or(select, low),
            (.., Some(false)) => self.and(select, high),
            (.., Some(true)) => self.or(!select, high),
            _ => {
                let difference = self.xor(high, low);
                let change = self.and(select, difference);
                self.xor(low, change)
            }
        }
    }

    /// The nodes that `roots` depend on, as far back as the nodes at which it `stops`.
    pub fn cone_until(&self, roots: &[Lit], stops: impl Fn(usize) -> bool) -> FixedBitSet {
        let mut cone = FixedBitSet::with_capacity(self.nodes.len());
        roots.iter().for_each(|root| cone.insert(root.node()));
        // From the last node down, a block at a time, which is kinder to the cache than a stack.
        for block in (0..cone.as_slice().len()).rev() {
            let mut unvisited = Block::MAX;
            while let Some(bit) = (cone.as_slice()[block] & unvisited).checked_ilog2() {
                unvisited = (1 << bit) - 1;
                let node = block * Block::BITS as usize + bit as usize;
                match self.nodes[node] {
                    Node::And(a, b) | Node::Xor(a, b) if !stops(node) => {
                        cone.insert(a.node());
                        cone.insert(b.node());
                    }
                    Node::Tap(a) if !stops(node) => cone.insert(a.node()),
                    _ => {}
                }
            }
        }
        cone
    }

    pub fn cone(&self, roots: &[Lit]) -> FixedBitSet {
        self.cone_until(roots, |_| false)
    }

    /// Copies in the `roots` of `source`, with `input` for each of its variables.
    pub fn copy(
        &mut self,
        source: &Graph,
        roots: &[Lit],
        cut: &Cut,
        mut input: impl FnMut(&mut Graph, Variable) -> Lit,
    ) -> Word {
        let is_cut = |node: usize| !cut.is_empty() && cut.contains_key(&node);
        let mut copies = vec![Lit::FALSE; source.nodes.len()];
        let copy_of = |copies: &[Lit], lit: Lit| copies[lit.node()].inverted_if(lit.is_inverted());
        for node in source.cone_until(roots, is_cut).ones() {
            copies[node] = match source.nodes[node] {
                Node::False => Lit::FALSE,
                _ if is_cut(node) => cut[&node],
                Node::Input(variable) => input(self, variable as usize),
                Node::And(a, b) => self.and(copy_of(&copies, a), copy_of(&copies, b)),
                Node::Xor(a, b) => self.xor(copy_of(&copies, a), copy_of(&copies, b)),
                Node::Tap(a) => copy_of(&copies, a),
            };
        }
        roots.iter().map(|&root| copy_of(&copies, root)).collect()
    }

    /// `roots` alone in a new graph, over the same variables.
    pub fn excerpt(&self, roots: &[Lit]) -> (Graph, Word) {
        let mut graph = Graph::new(self.variables);
        let roots = graph.copy(self, roots, &Cut::default(), Graph::input);
        (graph, roots)
    }

    /// `root` alone in a new graph, with some variables fixed.
    pub fn restricted(&self, root: Lit, fixed: impl Fn(Variable) -> Option<bool>) -> (Graph, Lit) {
        let mut graph = Graph::new(self.variables);
        let input = |graph: &mut Graph, variable| {
            fixed(variable).map_or_else(|| graph.input(variable), Lit::from)
        };
        let root = graph.copy(self, &[root], &Cut::default(), input)[0];
        (graph, root)
    }

    /// The value of `word` when each variable has its bit of `assignment`.
    pub fn evaluate(&self, word: &[Lit], assignment: &Bits) -> Bits {
        let input = |_: &mut Graph, variable| assignment.get(variable).into();
        let values = Graph::new(0).copy(self, word, &Cut::default(), input);
        Bits::from_fn(word.len(), |bit| values[bit] == Lit::TRUE)
    }
}
