//! Hands a graph to the SAT solver, with a variable and a few clauses for each gate (Tseitin).

use batsat::{Callbacks, ClauseKind, Solver, SolverInterface, SolverOpts, lbool};

use super::{Answer, Effort, Methods};
use crate::math::Bits;
use crate::prove::graph::{Graph, Lit, Node};

/// The solver asks whether to stop at every decision, which is too often to read the clock.
const CONFLICTS_BETWEEN_CHECKS: u64 = 64;

struct Watch<'a> {
    effort: Effort<'a>,
    conflicts: u64,
    is_over: bool,
}

impl Callbacks for Watch<'_> {
    fn on_new_clause(&mut self, _clause: &[batsat::Lit], kind: ClauseKind) {
        if kind == ClauseKind::Learnt {
            self.conflicts += 1;
            self.is_over = self.conflicts >= self.effort.conflicts
                || self.conflicts.is_multiple_of(CONFLICTS_BETWEEN_CHECKS) && self.effort.is_over()
                || self.is_over;
        }
    }

    fn stop(&self) -> bool {
        self.is_over
    }
}

pub fn solve(graph: &Graph, root: Lit, effort: Effort) -> Answer {
    let watch = Watch { effort, conflicts: 0, is_over: false };
    let mut solver = Solver::new(SolverOpts::default(), watch);
    let nodes = graph.nodes();
    let atoms: Vec<_> = nodes.iter().map(|_| solver.new_var_default()).collect();
    let atom = |lit: Lit| batsat::Lit::new(atoms[lit.node()], !lit.is_inverted());
    let mut clause = Vec::new();
    let mut require = |lits: &[Lit]| {
        clause.clear();
        clause.extend(lits.iter().copied().map(atom));
        solver.add_clause_reuse(&mut clause);
    };
    for node in graph.cone(&[root]).ones() {
        gate_clauses(graph, node, &mut require);
    }
    require(&[root]);

    let result = solver.solve_limited(&[]);
    if result == lbool::TRUE {
        let ones = nodes.iter().zip(&atoms).filter_map(|(node, &atom)| match node {
            Node::Input(variable) if solver.value_var(atom) == lbool::TRUE => {
                Some(*variable as usize)
            }
            _ => None,
        });
        Answer::When(Bits::from_ones(graph.variable_count(), ones))
    } else if result == lbool::FALSE {
        Answer::Never(Methods::SAT)
    } else {
        Answer::Unknown
    }
}

/// Hands `require` the clauses that tie `node` to its operands.
pub fn gate_clauses(graph: &Graph, node: usize, mut require: impl FnMut(&[Lit])) {
    let gate = Lit::of(node);
    let clauses: &[&[Lit]] = match graph.nodes()[node] {
        Node::Input(_) => &[],
        Node::False => &[&[!gate]],
        Node::Tap(a) => &[&[!gate, a], &[gate, !a]],
        Node::And(a, b) => &[&[!gate, a], &[!gate, b], &[gate, !a, !b]],
        Node::Xor(a, b) => &[&[!gate, a, b], &[!gate, !a, !b], &[gate, !a, b], &[gate, a, !b]],
    };
    clauses.iter().for_each(|clause| require(clause));
}
