//! The part of a campaign that runs the benches of a design's blocks.

use std::fmt;
use std::ops::Range;

use anyhow::{Result, bail};

use super::Simulator;
use super::mismatch::{Mismatch, input_values};
use super::transactions::Runs;
use crate::blocks::Block;
use crate::hardware::bench::{Recorded, Scenario};
use crate::support::text::counted;
use crate::support::tool::Deadline;

/// A longer run would find no more than another one from a reset, with other clocks and stalls.
const MAX_RUN_LENGTH: u64 = 250;

/// The transactions that a scenario is given.
#[derive(Clone, Copy)]
pub struct Workload {
    runs: u64,
    length: usize,
}

impl Workload {
    pub fn of(transactions: u64) -> Self {
        let runs = transactions.div_ceil(MAX_RUN_LENGTH).max(1);
        Self { runs, length: transactions.div_ceil(runs) as usize }
    }
}

/// One scenario of one block, with its runs fixed.
pub struct ScenarioPlan<'a> {
    /// The block's number among the design's top-level modules.
    pub module: usize,
    pub block: &'a Block<'a>,
    pub scenario: &'a Scenario<'a>,
    pub workload: Workload,
    pub seed: u64,
}

impl<'a> ScenarioPlan<'a> {
    /// `first` is the number of the first block.
    pub fn all(blocks: &'a [Block<'a>], first: usize, workload: Workload, seed: u64) -> Vec<Self> {
        let trials = (first..).zip(blocks).flat_map(|(module, block)| {
            block.scenarios.iter().map(move |scenario| Self {
                module,
                block,
                scenario,
                workload,
                seed,
            })
        });
        trials.collect()
    }

    pub fn run_count(&self) -> u64 {
        self.workload.runs
    }

    /// A run depends only on the seed and its number, so it is the same under every simulator.
    fn runs(&self, numbers: Range<u64>) -> Runs<'a> {
        let seeds = numbers.map(|number| self.seed.rotate_left(32) ^ number);
        Runs::new(&self.block.interface, self.scenario, seeds, self.workload.length)
    }

    /// Returns the transactions that passed in the runs with these numbers, or the first mismatch.
    pub fn run(
        &self,
        design: &str,
        numbers: Range<u64>,
        simulator: &mut dyn Simulator,
        deadline: Option<Deadline>,
    ) -> Result<Result<u64, Mismatch>> {
        let (mut next, mut transactions) = (numbers.start, 0);
        while next < numbers.end {
            let mut session = simulator.open(self.module);
            let end = numbers.end.min(next + session.lanes() as u64);
            match self.runs(next..end).complete(&mut *session, deadline)? {
                Ok(count) => (transactions, next) = (transactions + count, end),
                Err(failure) => {
                    return Ok(Err(Mismatch {
                        module: self.block.interface.module_name(design),
                        case: self.scenario.label.into(),
                        vector: next + failure.lane as u64,
                        cycle: Some(failure.cycle),
                        seed: self.seed,
                        problem: failure.problem,
                        inputs: input_values(&self.block.interface, &failure.inputs),
                        outputs: Vec::new(),
                    }));
                }
            }
        }
        Ok(Ok(transactions))
    }
}

/// "a sample of 4 runs".
impl fmt::Display for ScenarioPlan<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "a sample of {}", counted(self.workload.runs as usize, "run"))
    }
}

/// One run of each of the block's scenarios, one after the other, as its bench accepted them.
pub fn record(
    block: &Block,
    module: usize,
    length: usize,
    seed: u64,
    simulator: &mut dyn Simulator,
) -> Result<Vec<Vec<Recorded>>> {
    let mut session = simulator.open(module);
    let record = |scenario: &Scenario| {
        let mut runs = Runs::new(&block.interface, scenario, std::iter::once(seed), length);
        runs.is_recorded = true;
        match runs.complete(&mut *session, None)? {
            Ok(_) => Ok(runs.record),
            Err(failure) => bail!(
                "internal error: the design failed its own check, so nothing was written\n{}: {}, in cycle {} of \"{}\"",
                block.interface.suffix,
                failure.problem,
                failure.cycle,
                scenario.label
            ),
        }
    };
    block.scenarios.iter().map(record).collect()
}
