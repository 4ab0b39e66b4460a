//! Rewrites a graph so that whatever cancels over GF(2) is gone.
//!
//! A form is the XOR of some variables, held as a row of bits. Each signal is written as a form XOR
//! a remainder, which is a node of the new graph. An XOR gate adds the forms and the remainders. An
//! AND gate needs its operands as nodes, so only then is a form built from gates, and equal forms
//! get the same node. A decoder's syndrome is a form in the errors alone, so no AND behind it sees
//! the data.

use std::cell::RefCell;

use multiversion::multiversion;
use rustc_hash::FxHashMap;

use crate::math::Bits;
use crate::prove::graph::{Graph, Lit, Node, Variable};

/// A graph whose forms would take more than this goes to the other methods as it is.
pub const MAX_FORM_BYTES: usize = 768 << 20;

thread_local! {
    /// Kept between calls, since fresh pages would cost more than the work on them.
    static SPARE_ROWS: RefCell<Vec<u64>> = const { RefCell::new(Vec::new()) };
}

/// A function that equals the one it was made from.
pub struct Normalised {
    pub graph: Graph,
    pub root: Lit,
    /// The variable of each bit of a form.
    pub columns: Vec<Variable>,
    /// The linear nodes that the rest of the function reads, each with its form.
    pub leaves: FxHashMap<usize, Bits>,
}

/// An index into the rows. Form 0 is zero, and the next ones are the variables.
type Form = u32;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Signal {
    form: Form,
    rest: Lit,
}

struct FormEntry {
    /// The XOR of a random number for each variable in the form. It only picks out the rows that
    /// are worth comparing, so a collision does no harm.
    hash: u64,
    /// The two forms whose sum it is. Building it from those keeps the sharing of the XOR network.
    summands: [Form; 2],
    /// Its node in the new graph, once it has been built.
    node: Option<Lit>,
}

struct Forms {
    graph: Graph,
    columns: Vec<Variable>,
    stride: usize,
    rows: Vec<u64>,
    entries: Vec<FormEntry>,
    built: FxHashMap<u64, Form>,
    form_of_node: FxHashMap<usize, Form>,
}

/// `root` with the `fixed` variables at their values. `None` if it is too large.
pub fn normalise(
    source: &Graph,
    root: Lit,
    fixed: impl Fn(Variable) -> Option<bool>,
) -> Option<Normalised> {
    let (cone, nodes) = (source.cone(&[root]), source.nodes());
    let (mut columns, mut xors) = (Vec::new(), 0);
    for node in cone.ones() {
        match nodes[node] {
            Node::Input(variable) if fixed(variable as usize).is_none() => {
                columns.push(variable as usize);
            }
            Node::Xor(..) => xors += 1,
            _ => {}
        }
    }
    let mut forms = Forms::new(source.variable_count(), columns, xors)?;

    let (mut signals, mut last_variable) = (vec![Signal::default(); nodes.len()], 0);
    let signal_of = |signals: &[Signal], lit: Lit| {
        let Signal { form, rest } = signals[lit.node()];
        Signal { form, rest: rest.inverted_if(lit.is_inverted()) }
    };
    for node in cone.ones() {
        signals[node] = match nodes[node] {
            Node::False => Signal::default(),
            Node::Input(variable) => match fixed(variable as usize) {
                Some(value) => Signal { form: 0, rest: value.into() },
                None => {
                    last_variable += 1;
                    Signal { form: last_variable, rest: Lit::FALSE }
                }
            },
            Node::Tap(a) => signal_of(&signals, a),
            Node::And(a, b) => forms.and(signal_of(&signals, a), signal_of(&signals, b)),
            Node::Xor(a, b) => forms.xor(signal_of(&signals, a), signal_of(&signals, b)),
        };
    }
    let root = forms.build(signal_of(&signals, root));
    Some(forms.finish(root))
}

impl Forms {
    fn new(variables: usize, columns: Vec<Variable>, xors: usize) -> Option<Self> {
        let (stride, count) = (columns.len().div_ceil(64), 1 + columns.len());
        let words = (count + xors) * stride;
        if words * size_of::<u64>() > MAX_FORM_BYTES {
            return None;
        }
        let mut rows = SPARE_ROWS.take();
        rows.resize(words.max(rows.len()), 0);
        rows[..count * stride].fill(0);
        let mut entries = Vec::with_capacity(count + xors);
        entries.push(FormEntry { hash: 0, summands: [0, 0], node: Some(Lit::FALSE) });
        let mut rng = fastrand::Rng::with_seed(0);
        for column in 0..columns.len() {
            rows[(column + 1) * stride + column / 64] = 1 << (column % 64);
            entries.push(FormEntry { hash: rng.u64(..), summands: [0, 0], node: None });
        }
        let (built, form_of_node) = Default::default();
        let graph = Graph::new(variables);
        Some(Self { graph, columns, stride, rows, entries, built, form_of_node })
    }

    fn row(&self, form: Form) -> &[u64] {
        &self.rows[form as usize * self.stride..][..self.stride]
    }

    fn xor(&mut self, a: Signal, b: Signal) -> Signal {
        Signal { form: self.sum(a.form, b.form), rest: self.graph.xor(a.rest, b.rest) }
    }

    fn sum(&mut self, a: Form, b: Form) -> Form {
        if a == 0 || b == 0 {
            return a | b;
        }
        let hash = self.entries[a as usize].hash ^ self.entries[b as usize].hash;
        if hash == 0 && self.row(a) == self.row(b) {
            return 0;
        }
        let (form, stride) = (self.entries.len(), self.stride);
        let (earlier, row) = self.rows.split_at_mut(form * stride);
        let [a_row, b_row] = [a, b].map(|form| &earlier[form as usize * stride..][..stride]);
        xor_rows(&mut row[..stride], a_row, b_row);
        self.entries.push(FormEntry { hash, summands: [a, b], node: None });
        form as Form
    }

    fn and(&mut self, a: Signal, b: Signal) -> Signal {
        for (one, other) in [(a, b), (b, a)] {
            if let (0, Some(value)) = (one.form, one.rest.value()) {
                return if value { other } else { one };
            }
        }
        let (a, b) = (self.build(a), self.build(b));
        let product = self.graph.and(a, b);
        match self.form_of_node.get(&product.node()) {
            Some(&form) => Signal { form, rest: product.is_inverted().into() },
            None => Signal { form: 0, rest: product },
        }
    }

    /// The signal as a node of the new graph. The summands that have no node yet are built first,
    /// without recursion, since XOR chains can be very long.
    fn build(&mut self, signal: Signal) -> Lit {
        let mut waiting = Vec::new();
        let mut next = Some(signal.form);
        while let Some(form) = next {
            let FormEntry { hash, summands, node } = self.entries[form as usize];
            let summands = summands.map(|half| self.entries[half as usize].node.ok_or(half));
            let node = match (node.or_else(|| self.existing_node(form)), summands) {
                (Some(node), _) => node,
                (None, [Ok(a), Ok(b)]) => self.graph.xor(a, b),
                (None, [Err(half), _] | [_, Err(half)]) => {
                    waiting.push(form);
                    next = Some(half);
                    continue;
                }
            };
            if self.entries[form as usize].node.replace(node).is_none() {
                self.built.entry(hash).or_insert(form);
                self.form_of_node.insert(node.node(), form);
            }
            next = waiting.pop();
        }
        let linear = self.entries[signal.form as usize].node.unwrap_or_default();
        self.graph.xor(linear, signal.rest)
    }

    /// The node of an equal form, or of the form's only variable.
    fn existing_node(&mut self, form: Form) -> Option<Lit> {
        let twin = self.built.get(&self.entries[form as usize].hash);
        if let Some(&twin) = twin.filter(|&&twin| self.row(twin) == self.row(form)) {
            return self.entries[twin as usize].node;
        }
        let mut words = self.row(form).iter().enumerate().filter(|(_, word)| **word != 0);
        let (index, word) = words.next().filter(|(_, word)| word.is_power_of_two())?;
        let column = words.next().is_none().then(|| index * 64 + word.ilog2() as usize)?;
        Some(self.graph.input(self.columns[column]))
    }

    fn finish(self, root: Lit) -> Normalised {
        let cone = self.graph.cone_until(&[root], |node| self.form_of_node.contains_key(&node));
        let leaf =
            |node| Some((node, Bits::from_fields(64, self.row(*self.form_of_node.get(&node)?))));
        let leaves = cone.ones().filter_map(leaf).collect();
        SPARE_ROWS.set(self.rows);
        Normalised { graph: self.graph, root, columns: self.columns, leaves }
    }
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn xor_rows(sum: &mut [u64], a: &[u64], b: &[u64]) {
    for ((sum, a), b) in sum.iter_mut().zip(a).zip(b) {
        *sum = a ^ b;
    }
}

impl Normalised {
    /// The function with the variables of all but the `kept` columns at 0.
    pub fn reduced(&self, kept: &Bits) -> (Graph, Lit) {
        let variables = kept.ones().map(|column| self.columns[column]);
        let free = Bits::from_ones(self.graph.variable_count(), variables);
        self.graph.restricted(self.root, |variable| (!free.get(variable)).then_some(false))
    }

    /// The columns that some leaf mentions.
    pub fn support(&self) -> Bits {
        Bits::from_ones(self.columns.len(), self.leaves.values().flat_map(Bits::ones))
    }

    /// The leaves that reach the root through ANDs alone, each with the value that it must have for
    /// the root to be true.
    pub fn needed_equations(&self) -> Vec<(&Bits, bool)> {
        let (mut equations, mut waiting) = (Vec::new(), vec![self.root]);
        let mut seen = Bits::zeros(self.graph.nodes().len());
        while let Some(lit) = waiting.pop() {
            match (self.leaves.get(&lit.node()), self.graph.nodes()[lit.node()]) {
                (Some(form), _) => equations.push((form, !lit.is_inverted())),
                (None, Node::And(a, b)) if !lit.is_inverted() && !seen.get(lit.node()) => {
                    seen.set(lit.node(), true);
                    waiting.extend([a, b]);
                }
                _ => {}
            }
        }
        equations
    }
}
