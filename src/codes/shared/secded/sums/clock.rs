//! Time in ticks, which are fine enough to count a gate's readers as well as its level.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::xor::{Target, XorNetwork};

/// The most ticks in a level.
pub const PHASES: usize = 5;

/// A signal of a network, after the tick at which it is ready.
pub type Timed = (u32, usize);

#[derive(Clone, Copy)]
pub struct Clock {
    pub fan_in: usize,
    /// The delay of a cell with one reader.
    pub level: u32,
    /// What each further reader adds to a cell's delay.
    cell_load: u32,
    /// The same for an input, whose driver is stronger.
    input_load: u32,
}

impl Clock {
    pub fn new(target: Target) -> Self {
        match target {
            // In a 180 nm library an XOR takes 157 ps, and a second reader adds 58 ps to that.
            Target::Asic => Self { fan_in: 2, level: PHASES as u32, cell_load: 2, input_load: 1 },
            Target::Lut4 | Target::Lut6 => Self::levels(target.fan_in()),
        }
    }

    /// A tick for each level of cells, whatever their load.
    pub fn levels(fan_in: usize) -> Self {
        Self { fan_in, level: 1, cell_load: 0, input_load: 0 }
    }

    /// The delay that its readers add to a signal. Two are free at an input: none has fewer.
    pub fn load(&self, is_input: bool, readers: u32) -> u32 {
        if is_input {
            self.input_load * readers.saturating_sub(2)
        } else {
            self.cell_load * readers.saturating_sub(1)
        }
    }

    /// The levels of cells that reduce `operands` signals to one.
    pub fn depth(&self, operands: u64) -> u32 {
        match (operands, self.fan_in) {
            (0 | 1, _) => 0,
            (_, 2) => (operands - 1).ilog2() + 1,
            (_, fan_in) => (operands - 1).ilog(fan_in as u64) + 1,
        }
    }

    /// The cells that do so.
    pub fn cells(&self, operands: usize) -> usize {
        operands.saturating_sub(1).div_ceil(self.fan_in - 1)
    }

    /// The room that an operand ready at `tick` takes in a tree, for each phase within a level.
    /// The tree can end at `phase + depth * level` exactly when its operands' room in that phase
    /// sums to at most `fan_in^depth` (Kraft's inequality).
    pub fn room(&self, tick: u32) -> [u64; PHASES] {
        let levels = |phase: usize| tick.saturating_sub(phase as u32).div_ceil(self.level);
        std::array::from_fn(|phase| (self.fan_in as u64).saturating_pow(levels(phase)))
    }

    /// The end of the fastest tree over operands that take `room` in all.
    pub fn end(&self, room: &[u64; PHASES]) -> u32 {
        let end = |phase: u32| phase + self.level * self.depth(room[phase as usize]);
        (0..self.level).map(end).min().unwrap_or(0)
    }

    /// Adds that tree to `network`, with at most `last_fan_in` operands in its last cell.
    pub fn join(
        &self,
        network: &mut XorNetwork,
        operands: &[Timed],
        last_fan_in: usize,
    ) -> Option<Timed> {
        let mut ready: BinaryHeap<_> = operands.iter().copied().map(Reverse).collect();
        while ready.len() > 1 {
            // The one cell that is not full takes the earliest operands.
            let size = match ready.len().checked_sub(last_fan_in + 1) {
                Some(excess) => 2 + excess % (self.fan_in - 1),
                None => ready.len(),
            };
            let taken: Vec<Timed> = (0..size).filter_map(|_| ready.pop()).map(|at| at.0).collect();
            let sum = network.sum(taken.iter().map(|&(_, signal)| signal).collect())?;
            ready.push(Reverse((taken[size - 1].0 + self.level, sum)));
        }
        ready.pop().map(|last| last.0)
    }

    /// When each output is ready, in a network whose gates are single cells.
    pub fn outputs(&self, network: &XorNetwork) -> Vec<u32> {
        let mut readers = vec![0; network.signal_count()];
        let reads = network.gates.iter().flatten().chain(network.outputs.iter().flatten());
        reads.for_each(|&signal| readers[signal] += 1);
        let mut ticks: Vec<u32> = Vec::with_capacity(readers.len());
        for (signal, &readers) in readers.iter().enumerate() {
            let latest = network.operands(signal).iter().map(|&operand| ticks[operand]).max();
            let unloaded = latest.map_or(0, |tick| tick + self.level);
            ticks.push(unloaded + self.load(latest.is_none(), readers));
        }
        network.outputs.iter().map(|output| output.map_or(0, |signal| ticks[signal])).collect()
    }
}
