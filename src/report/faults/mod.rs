//! `analyze faults`: what a fault in the design's own logic does, by simulation of its netlists.

mod stuck;
mod upsets;

use anyhow::Result;

pub use upsets::RegisterTally;

use crate::design::{Stored, build_all};

/// What a fault came to. Of several outcomes of one fault, the last in this order counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effect {
    Harmless,
    /// A flag rose that would not have, and no wrong data passed as good.
    Flagged,
    Silent,
}

/// The faults of one kind in one module, under one workload.
pub struct FaultTally {
    pub module: String,
    pub fault: &'static str,
    pub workload: String,
    /// The faults with each [`Effect`].
    pub effects: [usize; 3],
    /// Whether every fault met every input that the workload stands for.
    pub is_exact: bool,
}

#[derive(Clone, Copy)]
pub struct Effort {
    /// The most words in a workload of stuck-at faults.
    pub vectors: usize,
    /// The cycles in which each flip-flop is upset, each in a run of its own.
    pub upsets: usize,
    pub seed: u64,
}

pub struct FaultReport {
    pub tallies: Vec<FaultTally>,
    pub registers: Vec<RegisterTally>,
}

fn counted(effects: impl IntoIterator<Item = Effect>) -> [usize; 3] {
    let mut counts = [0; 3];
    effects.into_iter().for_each(|effect| counts[effect as usize] += 1);
    counts
}

pub fn analyze(design: &Stored, effort: Effort) -> Result<FaultReport> {
    let (name, code) = (&design.manifest.name, &*design.codec()?.code);
    let (modules, settings) = (design.modules(), design.spec.options.settings);
    let [encoder, decoder] = [0, 1].map(|module| modules[module].build_combinational(settings));
    let mut tallies = stuck::tallies(name, code, &encoder?, &decoder?, effort);

    let (netlists, blocks) = (build_all(&modules, settings)?, design.checked_blocks()?);
    let blocks = blocks.quick_to_start().unwrap_or(blocks);
    let built = blocks.build(&netlists, settings)?;
    let mut workloads = upsets::of_pipelines(code, &netlists, effort.seed);
    workloads.extend(upsets::of_blocks(&blocks.modules(), &built, effort.seed)?);
    let mut registers = Vec::new();
    for workload in workloads {
        let (tally, by_register) = workload.tally(name, code, effort);
        tallies.push(tally);
        registers.extend(by_register);
    }
    Ok(FaultReport { tallies, registers })
}
