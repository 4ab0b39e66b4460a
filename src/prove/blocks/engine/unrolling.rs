//! Consecutive cycles of a system in one graph, and a SAT solver that keeps what it learns of them.

use batsat::{Callbacks, ClauseKind, Solver, SolverInterface, SolverOpts, lbool};

use super::System;
use crate::math::Bits;
use crate::prove::graph::{Cut, Graph, Lit, Node, Word};
use crate::prove::solve::gate_clauses;
use crate::support::tool::Deadline;

const CONFLICTS_BETWEEN_CHECKS: u64 = 64;

struct Limits {
    deadline: Deadline,
    conflicts_left: u64,
}

impl Callbacks for Limits {
    fn on_new_clause(&mut self, _clause: &[batsat::Lit], kind: ClauseKind) {
        if kind == ClauseKind::Learnt && self.conflicts_left > 0 {
            self.conflicts_left -= 1;
            let is_due = self.conflicts_left.is_multiple_of(CONFLICTS_BETWEEN_CHECKS);
            if is_due && self.deadline.has_passed() {
                self.conflicts_left = 0;
            }
        }
    }

    fn stop(&self) -> bool {
        self.conflicts_left == 0
    }
}

pub enum Outcome {
    Impossible,
    Possible(Values),
    Unknown,
}

/// A value for each node of a graph.
pub struct Values(Vec<bool>);

impl Values {
    /// `input` gets the node and the variable of each input.
    pub fn new(graph: &Graph, input: impl Fn(usize, usize) -> bool) -> Self {
        let mut values = Self(Vec::with_capacity(graph.nodes().len()));
        for (index, &node) in graph.nodes().iter().enumerate() {
            values.0.push(match node {
                Node::False => false,
                Node::Input(variable) => input(index, variable as usize),
                Node::And(a, b) => values.bit(a) & values.bit(b),
                Node::Xor(a, b) => values.bit(a) ^ values.bit(b),
                Node::Tap(a) => values.bit(a),
            });
        }
        values
    }

    pub fn bit(&self, lit: Lit) -> bool {
        self.0[lit.node()] != lit.is_inverted()
    }

    pub fn word(&self, word: &[Lit]) -> Bits {
        Bits::from_fn(word.len(), |bit| self.bit(word[bit]))
    }
}

pub struct Unrolling<'a> {
    system: &'a System,
    pub graph: Graph,
    /// For each cycle, the signal of each of the system's variables.
    cycles: Vec<Word>,
    /// The registers of the cycle that comes next.
    state: Word,
    solver: Solver<Limits>,
    /// The solver's variable for each node that it has been given.
    atoms: Vec<Option<batsat::Var>>,
}

impl<'a> Unrolling<'a> {
    /// `start` gives the registers that are not free in the first cycle, by their index.
    pub fn new(
        system: &'a System,
        deadline: Deadline,
        start: impl Fn(usize) -> Option<bool>,
    ) -> Self {
        let mut graph = Graph::new(0);
        let state = (0..system.registers.len())
            .map(|index| start(index).map_or_else(|| graph.fresh(1)[0], Lit::from))
            .collect();
        let solver = Solver::new(SolverOpts::default(), Limits { deadline, conflicts_left: 0 });
        Self { system, graph, cycles: Vec::new(), state, solver, atoms: Vec::new() }
    }

    /// `is_first` is the first register of a system.
    pub fn from_power_up(system: &'a System, deadline: Deadline) -> Self {
        Self::new(system, deadline, |index| (index == 0).then_some(true))
    }

    pub fn len(&self) -> usize {
        self.cycles.len()
    }

    /// Adds a cycle, in which the system's assumptions hold.
    pub fn extend(&mut self) {
        let system = self.system;
        let mut variables = self.graph.fresh(system.variable_count());
        for (&(variable, _), &value) in system.registers.iter().zip(&self.state) {
            variables[variable] = value;
        }
        self.cycles.push(variables);
        let next: Word = system.registers.iter().map(|register| register.1).collect();
        self.state = self.at(self.len() - 1, &next);
        self.at(self.len() - 1, &system.assumptions).into_iter().for_each(|lit| self.assert(lit));
    }

    /// The system's `signals` in this cycle.
    pub fn at(&mut self, cycle: usize, signals: &[Lit]) -> Word {
        let variables = &self.cycles[cycle];
        self.graph.copy(self.system, signals, &Cut::default(), |_, variable| variables[variable])
    }

    /// The system's variables in one cycle of a run.
    pub fn variables_at(&self, cycle: usize, run: &Values) -> Vec<bool> {
        self.cycles[cycle].iter().map(|&signal| run.bit(signal)).collect()
    }

    pub fn assert(&mut self, lit: Lit) {
        let mut clause = vec![self.atom(lit)];
        self.solver.add_clause_reuse(&mut clause);
    }

    /// Gives the solver what `root` depends on, as far as it lacks that.
    fn atom(&mut self, root: Lit) -> batsat::Lit {
        self.atoms.resize(self.graph.nodes().len(), None);
        let (mut waiting, mut added) = (vec![root.node()], Vec::new());
        while let Some(node) = waiting.pop() {
            if self.atoms[node].is_none() {
                self.atoms[node] = Some(self.solver.new_var_default());
                waiting.extend(self.graph.nodes()[node].operands().map(Lit::node));
                added.push(node);
            }
        }
        let (atoms, mut clause) = (&self.atoms, Vec::new());
        let atom = |lit: Lit| {
            batsat::Lit::new(atoms[lit.node()].expect("its cone was added"), !lit.is_inverted())
        };
        for node in added {
            gate_clauses(&self.graph, node, |lits| {
                clause.clear();
                clause.extend(lits.iter().copied().map(atom));
                self.solver.add_clause_reuse(&mut clause);
            });
        }
        atom(root)
    }

    /// Whether all of `wanted` can be true, as far as so many conflicts tell.
    pub fn solve(&mut self, wanted: &[Lit], conflicts: u64) -> Outcome {
        if wanted.contains(&Lit::FALSE) {
            return Outcome::Impossible;
        }
        if self.solver.cb().deadline.has_passed() {
            return Outcome::Unknown;
        }
        let wanted: Vec<_> = wanted.iter().map(|&lit| self.atom(lit)).collect();
        self.solver.cb_mut().conflicts_left = conflicts;
        let result = self.solver.solve_limited(&wanted);
        if result == lbool::TRUE {
            let atom = |node: usize| self.atoms.get(node).copied().flatten();
            Outcome::Possible(Values::new(&self.graph, |node, _| {
                atom(node).is_some_and(|atom| self.solver.value_var(atom) == lbool::TRUE)
            }))
        } else if result == lbool::FALSE {
            Outcome::Impossible
        } else {
            Outcome::Unknown
        }
    }
}
