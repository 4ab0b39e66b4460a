//! The delay model of `delay.rs`, rounded to five ticks a gate.
//!
//! In whole ticks, the time at which a tree of XORs ends follows from a few running sums over its
//! operands, with no need to build the tree. The search in `columns/` asks for it at every step.
//!
//! The sums are those of Kraft's inequality (see `timing.rs`), which counts in levels. So a time is
//! taken apart as `phase + levels * level`. To end in a given phase, a tree can use an operand only
//! from the next tick of that phase on, so each phase has a Kraft sum of its own.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::delay::{GATE, GATE_READER, INPUT_READER};
use super::timing::tree_depth;
use super::{Target, XorNetwork};

/// The ticks in a gate's delay. Five are enough to tell the load of a gate from that of an input.
pub const PHASES: usize = 5;

/// The tick at which a signal of a network is ready, and the signal.
pub type Timed = (u32, usize);

#[derive(Clone, Copy)]
pub struct Ticks {
    pub fan_in: usize,
    /// The delay of a cell with one reader.
    pub level: u32,
    /// What each further reader adds to a cell's delay.
    cell_load: u32,
    /// The same for an input, whose driver is stronger.
    input_load: u32,
}

impl Ticks {
    pub fn new(target: Target) -> Self {
        let ticks = |delay: u32| (delay * PHASES as u32 + GATE / 2) / GATE;
        match target {
            Target::Asic => Self {
                fan_in: 2,
                level: ticks(GATE),
                cell_load: ticks(GATE_READER),
                input_load: ticks(INPUT_READER),
            },
            Target::Lut4 | Target::Lut6 => Self::levels(target.fan_in()),
        }
    }

    /// A tick for each level of cells, whatever their load.
    pub fn levels(fan_in: usize) -> Self {
        Self { fan_in, level: 1, cell_load: 0, input_load: 0 }
    }

    /// The delay that its readers add to a signal. Two readers are free at an input: a data bit
    /// lies in at least two checks, so that much load delays every network alike.
    pub fn load(&self, is_input: bool, readers: u32) -> u32 {
        if is_input {
            self.input_load * readers.saturating_sub(2)
        } else {
            self.cell_load * readers.saturating_sub(1)
        }
    }

    /// The levels of cells that reduce `operands` signals to one.
    pub fn depth(&self, operands: u64) -> u32 {
        tree_depth(self.fan_in, operands)
    }

    /// What an operand that is ready at `tick` adds to the Kraft sum of each phase. A tree can end
    /// at `phase + depth * level` exactly when that phase's sum is at most `fan_in^depth`.
    pub fn kraft_terms(&self, tick: u32) -> [u64; PHASES] {
        let levels = |phase: usize| tick.saturating_sub(phase as u32).div_ceil(self.level);
        std::array::from_fn(|phase| (self.fan_in as u64).saturating_pow(levels(phase)))
    }

    /// The end of the fastest tree over operands with these Kraft sums.
    pub fn end(&self, kraft_sums: &[u64; PHASES]) -> u32 {
        let end = |phase: u32| phase + self.level * self.depth(kraft_sums[phase as usize]);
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
