//! An XOR network described by its columns, with a cost that is cheap to update.
//!
//! An input must reach every row in which its column has a one. A *term* is a set of rows, and
//! stands for the XOR of some inputs that must all reach those rows. A term of one row is that
//! row's output. A larger term is *split* into disjoint parts, which are terms again, and its value
//! is an operand of each part. So the operands of a term are the input with just that column, if
//! there is one, and the larger terms that have it as a part.
//!
//! For example, let the columns {0,1,2} and {0,1,3} be split into {0,1} and the rest. Then the term
//! {0,1} XORs the two inputs once, and rows 0 and 1 share that gate.
//!
//! The parts of a split cover each row of the term exactly once. So whichever splits are chosen,
//! each input reaches each of its rows along one path, and the network computes the matrix.

use crate::xor::XorNetwork;
use crate::xor::ticks::{PHASES, Ticks, Timed};
use crate::xor::timing::tree_cells;

/// Bit i is row i.
pub type Rows = u16;

/// Disjoint sets whose union is a term, followed by empty ones.
pub type Split = [Rows; 6];

/// The energy of one cell. The search works in integers, so this sets its resolution.
pub const CELL: i64 = 1024;

/// More ticks than a chain of splits through every row can take.
const TICK_LIMIT: u32 = 512;

#[derive(Clone, Copy, Default)]
struct Term {
    /// Over the operands; see [`Ticks::kraft_terms`].
    kraft_sums: [u64; PHASES],
    split: Split,
    operands: u32,
    /// The tick at which its parts can use its value; `None` while it has no operands.
    ready: Option<u32>,
    /// Its index in `SplitPlan::shared`.
    place: u16,
    is_column: bool,
}

/// When an output must be ready, as a bound on the Kraft sum of its operands in one phase.
#[derive(Clone, Copy)]
pub struct RowDeadline {
    phase: usize,
    kraft_bound: u64,
    /// The most operands of the output's last cell.
    last_fan_in: usize,
}

impl RowDeadline {
    pub fn new(ticks: &Ticks, tick: u32, last_fan_in: usize) -> Self {
        let below = (ticks.fan_in as u64).pow((tick / ticks.level).saturating_sub(1));
        Self {
            phase: (tick % ticks.level) as usize,
            kraft_bound: below * last_fan_in as u64,
            last_fan_in,
        }
    }
}

pub struct SplitPlan<'a> {
    ticks: Ticks,
    columns: &'a [Rows],
    deadlines: &'a [RowDeadline],
    /// Indexed by their rows.
    terms: Vec<Term>,
    /// The terms in use that have two or more rows.
    shared: Vec<Rows>,
    /// [`term_energy`] for each number of operands.
    energies: Vec<i64>,
    /// [`Ticks::kraft_terms`] for each tick.
    kraft_terms: Vec<[u64; PHASES]>,
    size_energy: i64,
}

impl<'a> SplitPlan<'a> {
    /// The columns are distinct and not zero. `first_split` is asked for every possible term.
    pub fn new(
        ticks: Ticks,
        columns: &'a [Rows],
        deadlines: &'a [RowDeadline],
        mut first_split: impl FnMut(Rows) -> Split,
    ) -> Self {
        let mut terms = vec![Term::default(); 1 << deadlines.len()];
        for (rows, term) in terms.iter_mut().enumerate().filter(|(rows, _)| rows.count_ones() > 1) {
            term.split = first_split(rows as Rows);
        }
        let energies = (0..=columns.len()).map(|operands| term_energy(&ticks, operands)).collect();
        let kraft_terms = (0..TICK_LIMIT).map(|tick| ticks.kraft_terms(tick)).collect();
        let mut plan = Self {
            ticks,
            columns,
            deadlines,
            terms,
            shared: Vec::new(),
            energies,
            kraft_terms,
            size_energy: 0,
        };
        for &column in columns {
            plan.terms[usize::from(column)].is_column = true;
            plan.replace_operand(column, None, Some(0));
        }
        plan
    }

    pub fn shared(&self) -> &[Rows] {
        &self.shared
    }

    /// Whether `rows` is an output or has operands, so that making it a part adds no term.
    pub fn is_in_use(&self, rows: Rows) -> bool {
        rows.is_power_of_two() || self.terms[usize::from(rows)].operands > 0
    }

    pub fn split(&self, rows: Rows) -> Split {
        self.terms[usize::from(rows)].split
    }

    /// The sum of [`term_energy`] over all terms.
    pub fn size_energy(&self) -> i64 {
        self.size_energy
    }

    pub fn cells(&self) -> usize {
        let outputs = (0..self.deadlines.len()).map(|row| 1 << row);
        let terms = self.shared.iter().map(|&rows| usize::from(rows)).chain(outputs);
        terms.map(|rows| tree_cells(self.ticks.fan_in, self.terms[rows].operands as usize)).sum()
    }

    /// By how much the outputs' Kraft sums exceed their bounds: 0 if all meet their deadlines. An
    /// input that is ready at once counts 1. Unlike the lateness itself, this falls with every
    /// operand that leaves a late output, so the search can see its progress.
    pub fn overload(&self) -> i64 {
        let overload = |(row, deadline): (usize, &RowDeadline)| {
            self.terms[1 << row].kraft_sums[deadline.phase]
                .saturating_sub(deadline.kraft_bound)
                .min(1 << 32) as i64
        };
        self.deadlines.iter().enumerate().map(overload).sum()
    }

    pub fn set_split(&mut self, rows: Rows, split: Split) {
        let old = self.terms[usize::from(rows)];
        self.terms[usize::from(rows)].split = split;
        if old.operands > 0 {
            let ready = self.ready(&self.terms[usize::from(rows)]);
            self.terms[usize::from(rows)].ready = ready;
            parts(&old.split).for_each(|part| self.replace_operand(part, old.ready, None));
            parts(&split).for_each(|part| self.replace_operand(part, None, ready));
        }
    }

    /// Takes an operand ready at `old` from a term, and gives it one ready at `new`. If that
    /// changes when the term is ready, or whether it has a value at all, the same is done to its
    /// parts.
    fn replace_operand(&mut self, rows: Rows, old: Option<u32>, new: Option<u32>) {
        let term = &mut self.terms[usize::from(rows)];
        let before = term.operands;
        if let Some(tick) = old {
            term.operands -= 1;
            term.kraft_sums
                .iter_mut()
                .zip(self.kraft_terms[tick as usize])
                .for_each(|(sum, share)| *sum -= share);
        }
        if let Some(tick) = new {
            term.operands += 1;
            term.kraft_sums
                .iter_mut()
                .zip(self.kraft_terms[tick as usize])
                .for_each(|(sum, share)| *sum += share);
        }
        self.size_energy += self.energies[term.operands as usize] - self.energies[before as usize];
        if rows.is_power_of_two() {
            return;
        }

        let (place, was_ready, split) = (term.place, term.ready, term.split);
        if before == 0 {
            term.place = self.shared.len() as u16;
            self.shared.push(rows);
        } else if term.operands == 0 {
            self.shared.swap_remove(place.into());
            if let Some(&moved) = self.shared.get(usize::from(place)) {
                self.terms[usize::from(moved)].place = place;
            }
        }
        let ready = self.ready(&self.terms[usize::from(rows)]);
        if ready != was_ready {
            self.terms[usize::from(rows)].ready = ready;
            parts(&split).for_each(|part| self.replace_operand(part, was_ready, ready));
        }
    }

    fn ready(&self, term: &Term) -> Option<u32> {
        let is_input = term.is_column && term.operands == 1;
        let load = self.ticks.load(is_input, parts(&term.split).count() as u32);
        (term.operands > 0)
            .then(|| load + if is_input { 0 } else { self.ticks.end(&term.kraft_sums) })
    }

    /// The network, with a gate for each cell.
    pub fn network(&self) -> XorNetwork {
        let mut network = XorNetwork::new(self.columns.len());
        let mut operands: Vec<Vec<Timed>> = vec![Vec::new(); self.terms.len()];
        for (input, &column) in self.columns.iter().enumerate() {
            operands[usize::from(column)].push((0, input));
        }
        // A term is larger than its parts, so it comes before them.
        for (rows, term) in self.terms.iter().enumerate().rev() {
            let Some(ready) = term.ready else { continue };
            let sum = self.ticks.join(&mut network, &operands[rows], self.ticks.fan_in);
            for part in parts(&term.split) {
                operands[usize::from(part)].extend(sum.map(|(_, signal)| (ready, signal)));
            }
        }
        for (row, deadline) in self.deadlines.iter().enumerate() {
            let sum = self.ticks.join(&mut network, &operands[1 << row], deadline.last_fan_in);
            network.outputs.push(sum.map(|(_, signal)| signal));
        }
        network
    }
}

pub fn parts(split: &Split) -> impl Iterator<Item = Rows> + '_ {
    split.iter().copied().take_while(|&part| part != 0)
}

/// The cells of one term, and a small slope. Moving one operand between terms seldom changes the
/// number of cells, so with that number alone the search would wander on plateaus.
fn term_energy(ticks: &Ticks, operands: usize) -> i64 {
    let cells = CELL * tree_cells(ticks.fan_in, operands) as i64;
    match (operands as i64, ticks.fan_in as i64) {
        (0, _) => 0,
        // The logarithm rewards moving an operand from a small term to a large one. A term that
        // loses its last operand vanishes, which saves a gate in its parts.
        (_, 2) => cells + log2(operands as u32) / 4,
        // Half of a LUT's energy is spread over its inputs, which rewards emptying it.
        (operands, fan_in) => (cells + CELL * (operands - 1) / (fan_in - 1)) / 2,
    }
}

/// About 1024 log2(value), in integers so that every machine builds the same circuit.
pub fn log2(value: u32) -> i64 {
    let whole = value.ilog2();
    let fraction = (i64::from(value) << 10 >> whole) - 1024;
    // log2(1 + f) is close to f + 0.34 f (1 - f), and 0.34 is 1024 / 3000.
    1024 * i64::from(whole) + fraction + fraction * (1024 - fraction) / 3000
}
