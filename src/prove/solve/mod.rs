//! Decides whether a Boolean function can be true.
//!
//! [`decide`] first cancels all that is linear, and solves the linear equations that the function
//! needs in order to be true. What is left often depends on a few bits, such as a syndrome, and all
//! their values are tried. Otherwise it goes to SAT. Every step keeps the answer exact, and a limit
//! gives [`Answer::Unknown`], never a guess.

mod diagram;
mod echelon;
mod forms;
mod local;
mod program;
mod propagate;
mod rare;
mod sat;
mod simulate;
#[cfg(test)]
mod tests;

use std::ops::BitOr;
use std::sync::OnceLock;

use itertools::Itertools;

pub use echelon::Echelon;
pub use forms::{MAX_FORM_BYTES, normalise};
pub use local::merge_local;
pub use program::Program;
pub use propagate::Propagator;
pub use sat::gate_clauses;
pub use simulate::{LANES, Lanes, Simulator};

use self::forms::Normalised;
use super::graph::{Cut, Graph, Lit, Variable};
use crate::math::Bits;
use crate::support::tool::Deadline;

/// With more free bits than this, trying them all is out of the question.
const MAX_EXHAUSTED_BITS: usize = 40;
/// Gate evaluations of the simulator, about a millisecond, below which nothing else is tried.
const QUICK_EXHAUSTION: u64 = 500_000;
/// The gate evaluations that buy SAT one conflict. It then gets about a tenth of the time.
const EVALUATIONS_PER_CONFLICT: u64 = 30_000;

/// A second or two of SAT.
const BRIEF_CONFLICTS: u64 = 20_000;
/// Enough for what is local to a few adders, and little beside the cost of decision diagrams.
const CONFLICTS_BEFORE_DIAGRAMS: u64 = 5_000;

/// When to give up.
#[derive(Clone, Copy)]
pub struct Effort<'a> {
    deadline: Deadline,
    /// An earlier deadline, which another thread sets once it has found a counterexample.
    recall: Option<&'a OnceLock<Deadline>>,
    /// A limit on SAT, and on exhaustion in proportion. Unlike time, it is the same in every run.
    conflicts: u64,
}

impl<'a> Effort<'a> {
    pub fn until(deadline: Deadline) -> Self {
        Self { deadline, recall: None, conflicts: u64::MAX }
    }

    pub fn recalled_by(self, recall: &'a OnceLock<Deadline>) -> Self {
        Self { recall: Some(recall), ..self }
    }

    /// For an attempt that has another method behind it.
    pub fn brief(self) -> Self {
        Self { conflicts: BRIEF_CONFLICTS, ..self }
    }

    pub fn is_over(self) -> bool {
        let recall = self.recall.and_then(OnceLock::get);
        self.deadline.has_passed() || recall.is_some_and(|deadline| deadline.has_passed())
    }
}

/// The set of methods that a proof took.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Methods(u8);

impl Methods {
    pub const LINEAR: Self = Self(1);
    pub const MODULAR: Self = Self(2);
    pub const EXHAUSTION: Self = Self(4);
    pub const SAT: Self = Self(8);
    pub const DISTANCE: Self = Self(16);
    pub const DIAGRAM: Self = Self(32);
    pub const INDUCTION: Self = Self(64);

    pub fn names(self) -> Vec<&'static str> {
        let all = [
            "linear forms",
            "modular forms",
            "exhaustion",
            "SAT",
            "strict and the distance",
            "decision diagrams",
            "induction",
        ];
        all.into_iter().zip(0..).filter(|(_, bit)| self.0 >> bit & 1 == 1).map(|x| x.0).collect()
    }
}

impl BitOr for Methods {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// When a function is true: never, with the methods that proved it, or for these values of its
/// variables.
pub enum Answer<Witness = Bits> {
    Never(Methods),
    When(Witness),
    Unknown,
}

impl<Witness> Answer<Witness> {
    pub fn map<Other>(self, convert: impl FnOnce(Witness) -> Other) -> Answer<Other> {
        match self {
            Answer::Never(methods) => Answer::Never(methods),
            Answer::When(witness) => Answer::When(convert(witness)),
            Answer::Unknown => Answer::Unknown,
        }
    }

    /// Records a method that led up to the answer.
    pub fn after(self, earlier: Methods) -> Self {
        if let Answer::Never(methods) = self { Answer::Never(methods | earlier) } else { self }
    }

    /// Turns to another method if this one gave no answer.
    pub fn or_else(self, next: impl FnOnce() -> Self) -> Self {
        if let Answer::Unknown = self { next() } else { self }
    }

    pub fn is_never(&self) -> bool {
        matches!(self, Answer::Never(_))
    }
}

pub fn decide(graph: &Graph, root: Lit, effort: Effort) -> Answer {
    decide_with(graph, root, |_| None, effort)
}

/// For a function that compares sums, where SAT alone seldom gets anywhere.
pub fn decide_arithmetic(graph: &Graph, root: Lit, effort: Effort) -> Answer {
    if let Some(found) = rare::find(graph, root) {
        return Answer::When(found);
    }
    decide(
        graph,
        root,
        Effort { conflicts: effort.conflicts.min(CONFLICTS_BEFORE_DIAGRAMS), ..effort },
    )
    .or_else(|| diagram::solve(graph, root, effort))
    .or_else(|| decide(graph, root, effort))
}

/// With the `fixed` variables at their values.
pub fn decide_with(
    graph: &Graph,
    root: Lit,
    fixed: impl Fn(Variable) -> Option<bool> + Copy,
    effort: Effort,
) -> Answer {
    let answer = match normalise(graph, root, fixed) {
        Some(normal) => decide_normal(&normal, effort).after(Methods::LINEAR),
        None => {
            let (graph, root) = graph.restricted(root, fixed);
            search(&graph, root, effort)
        }
    };
    answer.map(|found| {
        Bits::from_fn(graph.variable_count(), |bit| fixed(bit).unwrap_or_else(|| found.get(bit)))
    })
}

fn decide_normal(normal: &Normalised, effort: Effort) -> Answer {
    if normal.root == Lit::FALSE {
        return Answer::Never(Methods::default());
    }
    let equations = normal.needed_equations();
    if !equations.is_empty() {
        return decide_on_solutions(normal, &equations, effort);
    }
    // The function sees the variables only through its leaves, which are a linear map of them. The
    // pivot columns span the image of that map, so the other variables can be 0 with no value lost.
    let mut echelon = Echelon::default();
    let pivots = normal.leaves.values().filter_map(|form| echelon.insert(form.clone()));
    let pivots = pivots.take(MAX_EXHAUSTED_BITS + 1).collect_vec();
    let (graph, root) = normal.reduced(&match pivots.len() {
        ..=MAX_EXHAUSTED_BITS => Bits::from_ones(normal.columns.len(), pivots),
        _ => normal.support(),
    });
    search(&graph, root, effort)
}

/// The function is false wherever one of `equations` fails. So this solves them for some of the
/// variables, substitutes those, and decides the function of the others.
fn decide_on_solutions(normal: &Normalised, equations: &[(&Bits, bool)], effort: Effort) -> Answer {
    let (mut echelon, constant) = (Echelon::default(), equations[0].0.width());
    for &(form, value) in equations {
        if echelon.insert(Bits::concat([form, &value.into()])) == Some(constant) {
            return Answer::Never(Methods::default());
        }
    }
    let mut graph = Graph::new(normal.graph.variable_count());
    let mut values =
        (0..graph.variable_count()).map(|variable| graph.input(variable)).collect_vec();
    for (pivot, row) in echelon.rows().iter().rev() {
        let term = |column| normal.columns.get(column).map_or(Lit::TRUE, |&other| values[other]);
        let terms = row.ones().skip(1).map(term).collect_vec();
        values[normal.columns[*pivot]] = graph.parity(&terms);
    }
    let value = |_: &mut Graph, variable: Variable| values[variable];
    let root = graph.copy(&normal.graph, &[normal.root], &Cut::default(), value)[0];
    decide(&graph, root, effort).map(|found| graph.evaluate(&values, &found))
}

/// Tries random inputs, then SAT, then all inputs. SAT is often far quicker than exhaustion, and
/// sometimes far slower, so it gets a fraction of what exhaustion would cost.
fn search(graph: &Graph, root: Lit, effort: Effort) -> Answer {
    if root == Lit::FALSE {
        return Answer::Never(Methods::default());
    }
    let program = Program::new(graph, root);
    let (mut simulator, bits) = (Simulator::new(&program), program.variables.len());
    let cost = (bits <= MAX_EXHAUSTED_BITS).then(|| runs(bits) * program.gates.len() as u64);
    if cost.is_some_and(|cost| cost <= QUICK_EXHAUSTION) {
        return exhaust(simulator, effort);
    }

    let mut rng = fastrand::Rng::with_seed(0);
    simulator.inputs().fill_with(|| Lanes(std::array::from_fn(|_| rng.u64(..))));
    if let Some(found) = simulator.find(LANES) {
        return Answer::When(found);
    }
    let worth = cost.map(|cost| cost / EVALUATIONS_PER_CONFLICT + 1);
    let worth = worth.filter(|&worth| worth <= effort.conflicts);
    let conflicts = worth.unwrap_or(effort.conflicts);
    let (graph, root) = merge_local(graph, root);
    match sat::solve(&graph, root, Effort { conflicts, ..effort }) {
        Answer::Unknown if worth.is_some() => exhaust(simulator, effort),
        answer => answer,
    }
}

const LANE_BITS: usize = LANES.ilog2() as usize;

fn runs(bits: usize) -> u64 {
    1 << bits.saturating_sub(LANE_BITS)
}

fn exhaust(mut simulator: Simulator, effort: Effort) -> Answer {
    let bits = simulator.program.variables.len();
    for (bit, input) in simulator.inputs().iter_mut().take(LANE_BITS).enumerate() {
        *input = Lanes::counting(bit);
    }
    for run in 0..runs(bits) {
        if run % 256 == 255 && effort.is_over() {
            return Answer::Unknown;
        }
        for (bit, input) in simulator.inputs().iter_mut().skip(LANE_BITS).enumerate() {
            *input = Lanes::all(run >> bit & 1 == 1);
        }
        if let Some(found) = simulator.find(LANES) {
            return Answer::When(found);
        }
    }
    Answer::Never(Methods::EXHAUSTION)
}
