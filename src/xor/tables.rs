//! Sharing by tables (the method of the Four Russians), in time linear in the matrix.
//!
//! The columns are cut into strips, and each pattern that occurs in a strip is built once. This is
//! the method for matrices with many dense rows.

use super::network::{Signal, XorNetwork};
use super::timing::{Room, Timing};
use crate::math::{BitMatrix, Bits};

const WIDEST_STRIP: usize = 16;

pub fn tabulate(matrix: &BitMatrix, timing: &Timing, bound: Option<u32>) -> XorNetwork {
    let columns = matrix.column_count();
    let width = strip_width(matrix, timing.fan_in);
    let room = Room::new(timing.fan_in, bound);
    let mut tables = Tables {
        network: XorNetwork::new(columns),
        levels: timing.arrival.clone(),
        timing,
        start: 0,
        built: Vec::new(),
    };
    let taken: Vec<i64> = timing.arrival.iter().map(|&level| room.taken(level)).collect();
    let left = |row: &Bits| row.ones().fold(room.whole(), |left, j| left - taken[j]);
    let mut slack: Vec<i64> = matrix.rows().iter().map(left).collect();
    let mut sums = vec![Vec::new(); matrix.row_count()];
    let mut pending = Vec::new();
    for start in (0..columns).step_by(width) {
        tables.start = start;
        tables.built = vec![None; 1 << width];
        for ((row, sum), slack) in matrix.rows().iter().zip(&mut sums).zip(&mut slack) {
            let pattern = row.field(start, width.min(columns - start)) as u32;
            pending.extend((pattern != 0).then_some(pattern));
            while let Some(pattern) = pending.pop() {
                let signal = tables.signal(pattern);
                let freed: i64 = ones(pattern).map(|bit| taken[start + bit]).sum();
                let cost = room.taken(tables.levels[signal]) - freed;
                if cost <= *slack || pattern.is_power_of_two() {
                    *slack -= cost;
                    sum.push(signal);
                } else {
                    pending.extend(parts(pattern, timing.fan_in));
                }
            }
        }
    }
    let mut network = tables.network;
    network.outputs = sums.into_iter().map(|sum| network.sum(sum)).collect();
    network
}

/// The width that about balances the cells in the tables against the cells that join them.
fn strip_width(matrix: &BitMatrix, fan_in: usize) -> usize {
    let (rows, columns) = (matrix.row_count(), matrix.column_count().max(1));
    let cells = |width: usize| {
        let strips = columns.div_ceil(width);
        (strips << width) + rows * (strips - 1) / (fan_in - 1)
    };
    (1..=WIDEST_STRIP).min_by_key(|&width| cells(width)).unwrap_or(1)
}

struct Tables<'a> {
    network: XorNetwork,
    levels: Vec<u32>,
    timing: &'a Timing,
    /// The first column of the current strip.
    start: usize,
    built: Vec<Option<Signal>>,
}

impl Tables<'_> {
    fn signal(&mut self, pattern: u32) -> Signal {
        if pattern.is_power_of_two() {
            return self.start + pattern.trailing_zeros() as usize;
        }
        if let Some(signal) = self.built[pattern as usize] {
            return signal;
        }
        let operands: Vec<Signal> =
            parts(pattern, self.timing.fan_in).map(|part| self.signal(part)).collect();
        self.levels.push(self.timing.join(&operands, &self.levels));
        self.network.gates.push(operands);
        self.built[pattern as usize] = Some(self.levels.len() - 1);
        self.levels.len() - 1
    }
}

fn ones(pattern: u32) -> impl Iterator<Item = usize> {
    let clear_lowest = |&rest: &u32| Some(rest & rest.wrapping_sub(1));
    let rests = std::iter::successors(Some(pattern), clear_lowest).take_while(|&rest| rest != 0);
    rests.map(|rest| rest.trailing_zeros() as usize)
}

/// A pattern of two or more ones, cut into the operands of the top cell of its shallowest tree.
fn parts(mut pattern: u32, fan_in: usize) -> impl Iterator<Item = u32> {
    let size = fan_in.pow((pattern.count_ones() - 1).ilog(fan_in as u32));
    std::iter::from_fn(move || {
        let part = ones(pattern).take(size).fold(0, |part, bit| part | 1 << bit);
        pattern ^= part;
        (part != 0).then_some(part)
    })
}
