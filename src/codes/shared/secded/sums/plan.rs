//! An XOR network described by its columns, with a cost that is cheap to update.
//!
//! A term is a set of rows, and stands for one sum that all those rows contain. Its operands are
//! the input with that column, if there is one, and the larger terms that read into it. A term of
//! one row is that row's output. Any other is split into parts, and is an operand of each part.
//! Every choice of splits gives a network for the matrix.

use super::clock::{Clock, PHASES, Timed};
use crate::xor::XorNetwork;

/// Bit i is row i.
pub type Rows = u16;

/// Disjoint sets whose union is a term, followed by empty ones.
pub type Split = [Rows; 6];

/// The cost of one cell.
pub const CELL: i64 = 1024;

/// More ticks than a chain of splits through every row can take.
const TICK_LIMIT: u32 = 512;

#[derive(Clone, Copy, Default)]
struct Term {
    /// The room that the operands take; see [`Clock::room`].
    room: [u64; PHASES],
    split: Split,
    operands: u32,
    /// When its parts see it; `None` while it has no operands.
    ready: Option<u32>,
    /// Its index in `Plan::shared`.
    place: u16,
    is_column: bool,
}

/// When an output is due, as a bound on its operands' room in one phase.
#[derive(Clone, Copy)]
pub struct Due {
    phase: usize,
    room: u64,
    last_fan_in: usize,
}

impl Due {
    pub fn new(clock: &Clock, tick: u32, last_fan_in: usize) -> Self {
        let below = (clock.fan_in as u64).pow((tick / clock.level).saturating_sub(1));
        Self { phase: (tick % clock.level) as usize, room: below * last_fan_in as u64, last_fan_in }
    }
}

pub struct Plan<'a> {
    clock: Clock,
    columns: &'a [Rows],
    due: &'a [Due],
    /// Indexed by their rows.
    terms: Vec<Term>,
    /// The terms in use that have two or more rows.
    shared: Vec<Rows>,
    /// By the number of operands.
    prices: Vec<i64>,
    /// By tick.
    rooms: Vec<[u64; PHASES]>,
    price: i64,
}

impl<'a> Plan<'a> {
    /// The columns are distinct and not zero. `first_split` is asked for every possible term.
    pub fn new(
        clock: Clock,
        columns: &'a [Rows],
        due: &'a [Due],
        mut first_split: impl FnMut(Rows) -> Split,
    ) -> Self {
        let mut terms = vec![Term::default(); 1 << due.len()];
        for (rows, term) in terms.iter_mut().enumerate().filter(|(rows, _)| rows.count_ones() > 1) {
            term.split = first_split(rows as Rows);
        }
        let prices = (0..=columns.len()).map(|operands| price(&clock, operands)).collect();
        let rooms = (0..TICK_LIMIT).map(|tick| clock.room(tick)).collect();
        let mut plan =
            Self { clock, columns, due, terms, shared: Vec::new(), prices, rooms, price: 0 };
        for &column in columns {
            plan.terms[usize::from(column)].is_column = true;
            plan.replace_operand(column, None, Some(0));
        }
        plan
    }

    pub fn shared(&self) -> &[Rows] {
        &self.shared
    }

    /// Whether reading into `rows` needs no new term.
    pub fn has(&self, rows: Rows) -> bool {
        rows.is_power_of_two() || self.terms[usize::from(rows)].operands > 0
    }

    pub fn split(&self, rows: Rows) -> Split {
        self.terms[usize::from(rows)].split
    }

    /// The cells, smoothed to guide a search.
    pub fn price(&self) -> i64 {
        self.price
    }

    pub fn cells(&self) -> usize {
        let outputs = (0..self.due.len()).map(|row| 1 << row);
        let terms = self.shared.iter().map(|&rows| usize::from(rows)).chain(outputs);
        terms.map(|rows| self.clock.cells(self.terms[rows].operands as usize)).sum()
    }

    /// How far the outputs are from being in time, in inputs too many.
    pub fn excess(&self) -> i64 {
        let excess = |(row, due): (usize, &Due)| {
            self.terms[1 << row].room[due.phase].saturating_sub(due.room).min(1 << 32) as i64
        };
        self.due.iter().enumerate().map(excess).sum()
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

    /// Takes an operand ready at `old` from a term, gives it one ready at `new`, and passes on
    /// whatever that changes.
    fn replace_operand(&mut self, rows: Rows, old: Option<u32>, new: Option<u32>) {
        let term = &mut self.terms[usize::from(rows)];
        let before = term.operands;
        if let Some(tick) = old {
            term.operands -= 1;
            term.room
                .iter_mut()
                .zip(self.rooms[tick as usize])
                .for_each(|(sum, room)| *sum -= room);
        }
        if let Some(tick) = new {
            term.operands += 1;
            term.room
                .iter_mut()
                .zip(self.rooms[tick as usize])
                .for_each(|(sum, room)| *sum += room);
        }
        self.price += self.prices[term.operands as usize] - self.prices[before as usize];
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
        let load = self.clock.load(is_input, parts(&term.split).count() as u32);
        (term.operands > 0).then(|| load + if is_input { 0 } else { self.clock.end(&term.room) })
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
            let sum = self.clock.join(&mut network, &operands[rows], self.clock.fan_in);
            for part in parts(&term.split) {
                operands[usize::from(part)].extend(sum.map(|(_, signal)| (ready, signal)));
            }
        }
        for (row, due) in self.due.iter().enumerate() {
            let sum = self.clock.join(&mut network, &operands[1 << row], due.last_fan_in);
            network.outputs.push(sum.map(|(_, signal)| signal));
        }
        network
    }
}

pub fn parts(split: &Split) -> impl Iterator<Item = Rows> + '_ {
    split.iter().copied().take_while(|&part| part != 0)
}

/// The cells of one term, plus a slope that leads a search to fewer of them.
fn price(clock: &Clock, operands: usize) -> i64 {
    let cells = CELL * clock.cells(operands) as i64;
    match (operands as i64, clock.fan_in as i64) {
        (0, _) => 0,
        // Concave, so that small terms drain into large ones and vanish.
        (_, 2) => cells + log2(operands as u32) / 4,
        // Half by the operand, so that a cell is seen to empty.
        (operands, fan_in) => (cells + CELL * (operands - 1) / (fan_in - 1)) / 2,
    }
}

/// About 1024 log2(value), in integers so that every machine builds the same circuit.
pub fn log2(value: u32) -> i64 {
    let whole = value.ilog2();
    let fraction = (i64::from(value) << 10 >> whole) - 1024;
    1024 * i64::from(whole) + fraction + fraction * (1024 - fraction) / 3000
}
