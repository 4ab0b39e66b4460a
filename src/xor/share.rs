//! Greedy sharing under a depth bound.
//!
//! This is Paar's algorithm, widened from pairs to cells: build the cell that saves the most, and
//! use it in each row that has the room for it. A large matrix is worked a tile at a time.

use std::collections::{BTreeMap, BinaryHeap};

use fastrand::Rng;

use super::network::{Signal, XorNetwork};
use super::timing::{Room, Timing};
use crate::math::BitMatrix;

/// The rows and columns that are searched together for common terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tile {
    pub height: usize,
    pub width: usize,
}

pub fn share(
    matrix: &BitMatrix,
    timing: &Timing,
    bound: Option<u32>,
    tile: Tile,
    rng: &mut Rng,
) -> XorNetwork {
    let mut sharing = Sharing {
        network: XorNetwork::new(matrix.column_count()),
        levels: timing.arrival.clone(),
        room: Room::new(timing.fan_in, bound),
        fan_in: timing.fan_in,
        rng,
        slack: Vec::new(),
        rows: Vec::new(),
        terms: Vec::new(),
        counts: Vec::new(),
        partners: Vec::new(),
        reach: Vec::new(),
    };
    let mut order: Vec<usize> = (0..matrix.row_count()).collect();
    if tile.height < order.len() && sharing.rng.bool() {
        order.sort_by_cached_key(|_| sharing.rng.u32(..));
    }
    let mut outputs = vec![None; order.len()];
    for band in order.chunks(tile.height) {
        let rows: Vec<Vec<Signal>> =
            band.iter().map(|&row| matrix.rows()[row].ones().collect()).collect();
        for (&row, sum) in band.iter().zip(sharing.band(&rows, tile.width)) {
            sharing.levels.extend((sum.len() > 1).then(|| timing.join(&sum, &sharing.levels)));
            outputs[row] = sharing.network.sum(sum);
        }
    }
    XorNetwork { outputs, ..sharing.network }
}

/// A signal as an operand of some rows of the current tile.
struct Term {
    signal: Signal,
    level: u32,
    /// The room that it takes in a row.
    taken: i64,
    rows: Vec<usize>,
}

/// A cell worth building: its terms, the rows that would use it, and the operands that it saves.
#[derive(Default)]
struct Cell {
    terms: Vec<usize>,
    rows: Vec<usize>,
    gain: usize,
}

struct Sharing<'a> {
    network: XorNetwork,
    levels: Vec<u32>,
    room: Room,
    fan_in: usize,
    rng: &'a mut Rng,
    /// The room left in each row of the band.
    slack: Vec<i64>,
    /// The terms of each row, within the tile.
    rows: Vec<Vec<usize>>,
    terms: Vec<Term>,
    // Scratch space of `best_cell`.
    counts: Vec<u32>,
    partners: Vec<usize>,
    reach: Vec<usize>,
}

impl Sharing<'_> {
    /// Shares among `rows`, `width` columns at a time. Returns the operands left in each.
    fn band(&mut self, rows: &[Vec<Signal>], width: usize) -> Vec<Vec<Signal>> {
        self.slack = rows.iter().map(|row| self.room.left(row, &self.levels)).collect();
        let mut columns = vec![Vec::new(); self.network.input_count];
        for (index, row) in rows.iter().enumerate() {
            row.iter().for_each(|&input| columns[input].push(index));
        }
        let mut columns: Vec<_> = columns.into_iter().enumerate().collect();
        columns.retain(|(_, rows)| !rows.is_empty());
        let columns = self.merge_equal_columns(columns);

        let mut sums = vec![Vec::new(); rows.len()];
        for strip in columns.chunks(width) {
            self.rows = vec![Vec::new(); rows.len()];
            self.terms.clear();
            strip.iter().for_each(|(signal, rows)| self.add_term(*signal, rows.clone()));
            self.share_tile();
            for (sum, row) in sums.iter_mut().zip(&self.rows) {
                sum.extend(row.iter().map(|&term| self.terms[term].signal));
            }
        }
        sums
    }

    /// Full cells over equal columns of equal level cost no room, and need no search.
    fn merge_equal_columns(
        &mut self,
        columns: Vec<(Signal, Vec<usize>)>,
    ) -> Vec<(Signal, Vec<usize>)> {
        let mut groups: BTreeMap<(u32, Vec<usize>), Vec<Signal>> = BTreeMap::new();
        for (signal, rows) in columns {
            groups.entry((self.levels[signal], rows)).or_default().push(signal);
        }
        let mut merged = Vec::new();
        while let Some(((level, rows), mut signals)) = groups.pop_first() {
            while signals.len() >= self.fan_in {
                let cell = self.add_gate(signals.split_off(signals.len() - self.fan_in), level + 1);
                groups.entry((level + 1, rows.clone())).or_default().push(cell);
            }
            merged.extend(signals.into_iter().map(|signal| (signal, rows.clone())));
        }
        merged.sort_unstable();
        merged
    }

    fn add_gate(&mut self, operands: Vec<Signal>, level: u32) -> Signal {
        self.network.gates.push(operands);
        self.levels.push(level);
        self.levels.len() - 1
    }

    fn add_term(&mut self, signal: Signal, rows: Vec<usize>) {
        rows.iter().for_each(|&row| self.rows[row].push(self.terms.len()));
        let level = self.levels[signal];
        self.terms.push(Term { signal, level, taken: self.room.taken(level), rows });
        self.counts.resize(self.terms.len(), 0);
    }

    /// A term's best gain seldom rises, so the queue holds old gains and renews only its top.
    fn share_tile(&mut self) {
        let mut queue: BinaryHeap<_> =
            (0..self.terms.len()).map(|term| self.entry(term, usize::MAX)).collect();
        let mut cell = Cell::default();
        while let Some((promised, _, term)) = queue.pop() {
            self.best_cell(term, &mut cell);
            if cell.gain == 0 {
                continue;
            }
            if cell.gain >= promised {
                self.build(&cell);
                queue.push(self.entry(self.terms.len() - 1, cell.gain));
            }
            queue.push(self.entry(term, cell.gain));
        }
    }

    /// Equal gains go to the term in the fewest rows, which has the fewest other chances.
    fn entry(&mut self, term: usize, gain: usize) -> (usize, u64, usize) {
        let rarity = u64::from(u32::MAX) - self.terms[term].rows.len() as u64;
        (gain, rarity << 32 | u64::from(self.rng.u32(..)), term)
    }

    /// Grows a cell from `seed`, a term at a time, and leaves the best size of it in `best`.
    fn best_cell(&mut self, seed: usize, best: &mut Cell) {
        best.gain = 0;
        best.terms.clear();
        best.terms.push(seed);
        self.reach.clone_from(&self.terms[seed].rows);
        let mut best_size = 0;
        while best.terms.len() < self.fan_in && self.reach.len() > 1 {
            let Some(partner) = self.best_partner(&best.terms) else { break };
            best.terms.push(partner);
            self.reach.retain(|row| self.terms[partner].rows.binary_search(row).is_ok());
            let (_, cost) = self.level_and_cost(&best.terms);
            let users = self.reach.iter().filter(|&&row| cost <= self.slack[row]);
            let saved = users.clone().count() * (best.terms.len() - 1);
            let gain = saved.saturating_sub(self.fan_in - 1);
            if gain > best.gain {
                (best.gain, best_size) = (gain, best.terms.len());
                best.rows.clear();
                best.rows.extend(users);
            }
        }
        best.terms.truncate(best_size);
    }

    /// The term that joins `chosen` in the most rows that have room for the difference in levels.
    fn best_partner(&mut self, chosen: &[usize]) -> Option<usize> {
        let Self { terms, counts, partners, .. } = self;
        let latest = chosen.iter().map(|&term| terms[term].taken).max()?;
        let taken: i64 = chosen.iter().map(|&term| terms[term].taken).sum();
        let size = chosen.len() as i64 + 1;
        for &row in &self.reach {
            let spare = self.slack[row] + taken;
            for &term in &self.rows[row] {
                let own = terms[term].taken;
                counts[term] += u32::from(size * latest.max(own) - own <= spare);
            }
        }
        chosen.iter().for_each(|&term| counts[term] = 0);
        let mut most = 2;
        partners.clear();
        for &row in &self.reach {
            for &term in &self.rows[row] {
                let count = std::mem::take(&mut counts[term]);
                if count >= most {
                    if count > most {
                        partners.clear();
                    }
                    most = count;
                    partners.push(term);
                }
            }
        }
        let level = terms[chosen[0]].level;
        partners.iter().copied().min_by_key(|&term| {
            let Term { level: own, rows, .. } = &terms[term];
            (own.abs_diff(level), rows.len(), self.rng.u32(..))
        })
    }

    /// The level of a cell over `terms`, and the room that a row loses by using it.
    fn level_and_cost(&self, terms: &[usize]) -> (u32, i64) {
        let level = terms.iter().fold(0, |level, &term| level.max(self.terms[term].level + 1));
        let freed: i64 = terms.iter().map(|&term| self.terms[term].taken).sum();
        (level, self.room.taken(level) - freed)
    }

    fn build(&mut self, cell: &Cell) {
        let (level, cost) = self.level_and_cost(&cell.terms);
        for &row in &cell.rows {
            self.slack[row] -= cost;
            self.rows[row].retain(|term| !cell.terms.contains(term));
        }
        for &term in &cell.terms {
            self.terms[term].rows.retain(|row| cell.rows.binary_search(row).is_err());
        }
        let operands = cell.terms.iter().map(|&term| self.terms[term].signal).collect();
        let signal = self.add_gate(operands, level);
        self.add_term(signal, cell.rows.clone());
    }
}
