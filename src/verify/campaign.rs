//! Streams every planned vector through a simulator and compares every output bit.

use std::ops::Range;

use anyhow::{Result, ensure};

use super::mismatch::{Mismatch, input_values, output_values};
use super::scenarios::{ScenarioPlan, Workload};
use super::simulator::{Response, Session};
use super::stream::{Step, reset_inputs, steps};
use super::{Budget, CasePlan, Simulator};
use crate::blocks::Block;
use crate::hardware::netlist::{Batch, Interface};
use crate::hardware::top_module::{TopModule, Vector};
use crate::math::Bits;
use crate::support::finding::{Finding, Verdict};
use crate::support::progress::Progress;
use crate::support::shard::Shard;
use crate::support::table::{Table, row};
use crate::support::tool::Deadline;

/// Bounds the memory of a run, whatever its length.
const BATCH_BITS: usize = 1 << 24;
const MAX_BATCH_VECTORS: usize = 1 << 13;

/// A waveform of a whole run would be too long to open, so it shows this many vectors a case.
const TRACED_VECTORS: u64 = 32;

/// A pipeline's lane gets at least this many vectors, so that it meets stalls and bubbles.
const MIN_LANE_VECTORS: usize = 64;

pub struct Campaign<'a> {
    design: &'a str,
    modules: &'a [TopModule<'a>],
    seed: u64,
    shard: Shard,
    deadline: Option<Deadline>,
    /// Each case's plan, with the number of its module.
    plans: Vec<(usize, CasePlan<'a>)>,
    /// The scenarios of the blocks, which follow the plans.
    scenarios: Vec<ScenarioPlan<'a>>,
}

#[derive(Default)]
pub struct Outcome {
    /// The vectors that passed.
    pub vectors: u64,
    /// The cases that passed in full. After a mismatch, the next one is the one that failed.
    cases: usize,
    /// The transactions of each scenario that passed. They count among the vectors too.
    transactions: Vec<u64>,
    pub mismatch: Option<Mismatch>,
}

impl<'a> Campaign<'a> {
    /// `budget` is asked for each module, by its number.
    pub fn new(
        design: &'a str,
        modules: &'a [TopModule<'a>],
        budget: impl Fn(usize) -> Budget,
        seed: u64,
    ) -> Self {
        let plans = modules.iter().enumerate().flat_map(|(number, module)| {
            CasePlan::for_module(module, budget(number), seed)
                .into_iter()
                .map(move |plan| (number, plan))
        });
        Self {
            design,
            modules,
            seed,
            shard: Shard::default(),
            deadline: None,
            plans: plans.collect(),
            scenarios: Vec::new(),
        }
    }

    /// Adds the design's blocks, whose numbers follow those of the modules.
    pub fn with_blocks(self, blocks: &'a [Block<'a>], workload: Workload) -> Self {
        Self {
            scenarios: ScenarioPlan::all(blocks, self.modules.len(), workload, self.seed),
            ..self
        }
    }

    /// Keeps only this shard's part of each case. The vectors keep their numbers.
    pub fn shard(self, shard: Shard) -> Self {
        Self { shard, ..self }
    }

    pub fn until(self, deadline: Option<Deadline>) -> Self {
        Self { deadline, ..self }
    }

    fn part(&self, plan: &CasePlan) -> Range<u64> {
        self.shard.part_of(plan.vectors)
    }

    fn vectors_of(&self, plan: &CasePlan) -> u64 {
        let part = self.part(plan);
        part.end - part.start
    }

    fn batches(&self, module: usize, plan: &CasePlan) -> impl Iterator<Item = Range<u64>> {
        let (part, size) = (self.part(plan), batch_size(&self.modules[module].interface));
        let end = part.end;
        part.step_by(size).map(move |first| first..end.min(first.saturating_add(size as u64)))
    }

    pub fn vectors(&self) -> u64 {
        self.plans.iter().fold(0, |sum, (_, plan)| sum.saturating_add(self.vectors_of(plan)))
    }

    /// Stops at the first mismatch.
    pub fn run(&self, simulator: &mut dyn Simulator) -> Result<Outcome> {
        let progress = Progress::new(format!("checking {}", self.design), self.vectors());
        let mut outcome = Outcome::default();
        for (module, plan) in &self.plans {
            let mut session = simulator.open(*module);
            for indices in self.batches(*module, plan) {
                self.deadline.map_or(Ok(()), |deadline| deadline.check("the run"))?;
                self.check(&mut *session, *module, plan, indices.clone(), &mut outcome)?;
                if outcome.mismatch.is_some() {
                    return Ok(outcome);
                }
                progress.advance(indices.end - indices.start);
            }
            outcome.cases += 1;
        }
        for plan in &self.scenarios {
            let runs = self.shard.part_of(plan.run_count());
            match plan.run(self.design, runs, simulator, self.deadline)? {
                Ok(transactions) => {
                    outcome.vectors += transactions;
                    outcome.transactions.push(transactions);
                }
                Err(mismatch) => return Ok(Outcome { mismatch: Some(mismatch), ..outcome }),
            }
        }
        Ok(outcome)
    }

    /// Applies again what a waveform should show: the vectors up to the mismatch, or else the
    /// first ones of each case.
    pub fn replay(&self, simulator: &mut dyn Simulator, outcome: &Outcome) -> Result<()> {
        let mut apply =
            |module: usize, plan: &CasePlan, indices: Range<u64>| match indices.is_empty() {
                true => Ok(()),
                false => self.check(
                    &mut *simulator.open(module),
                    module,
                    plan,
                    indices,
                    &mut Outcome::default(),
                ),
            };
        let Some(mismatch) = &outcome.mismatch else {
            self.plans.iter().try_for_each(|(module, plan)| {
                let part = self.part(plan);
                apply(*module, plan, part.start..part.end.min(part.start + TRACED_VECTORS))
            })?;
            let mut first_runs = self.scenarios.iter();
            return first_runs
                .try_for_each(|plan| plan.run(self.design, 0..1, simulator, None).map(drop));
        };
        if mismatch.cycle.is_some() {
            let (plan, run) = (&self.scenarios[outcome.transactions.len()], mismatch.vector);
            return plan.run(self.design, run..run + 1, simulator, None).map(drop);
        }
        let ((module, plan), end) = (&self.plans[outcome.cases], mismatch.vector + 1);
        // A pipeline's stalls depend on the whole batch, so its failure needs all of it again.
        let batch = self.modules[*module].interface.pipeline.and_then(|_| {
            self.batches(*module, plan).find(|batch| batch.contains(&mismatch.vector))
        });
        apply(*module, plan, batch.unwrap_or(end.saturating_sub(TRACED_VECTORS)..end))
    }

    fn check(
        &self,
        session: &mut dyn Session,
        module: usize,
        plan: &CasePlan,
        indices: Range<u64>,
        outcome: &mut Outcome,
    ) -> Result<()> {
        let interface = &self.modules[module].interface;
        let (ports, vectors) = (interface.with_control_ports(), plan.generate(indices.clone()));
        let size = vectors.len().div_ceil(session.lanes()).max(MIN_LANE_VECTORS);
        let lanes: Vec<(u64, &[Vector])> =
            indices.step_by(size).zip(vectors.chunks(size)).collect();
        let batch_of = |inputs: &mut dyn Iterator<Item = &Vec<Bits>>| {
            let mut batch = Batch::new(interface.with_all_ports().input_bits());
            match interface.pipeline {
                Some(_) => {
                    inputs.for_each(|ports| batch.push(&[Bits::from(true), Bits::concat(ports)]))
                }
                None => inputs.for_each(|ports| batch.push(ports)),
            }
            batch
        };
        if let Some(pipeline) = interface.pipeline {
            let reset = batch_of(&mut [reset_inputs(interface, pipeline)].iter());
            session.run(&vec![reset; lanes.len()])?;
        }

        let steps: Vec<Vec<Step>> = lanes
            .iter()
            .map(|&(first, vectors)| steps(interface, vectors, self.seed ^ first))
            .collect();
        let inputs = steps.iter().map(|steps| batch_of(&mut steps.iter().map(|step| &step.inputs)));
        let responses = session.run(&inputs.collect::<Vec<_>>())?;

        let mut failure = None;
        for (((first, vectors), steps), response) in lanes.into_iter().zip(&steps).zip(responses) {
            ensure!(response.values.count() == steps.len(), "the simulator skipped vectors");
            if let Some(found) = first_failure(&ports, steps, vectors, &response) {
                failure = Some((first, vectors, steps, response, found));
                break;
            }
            outcome.vectors += vectors.len() as u64;
        }
        let Some((first, vectors, steps, response, (failed, problem))) = failure else {
            return Ok(());
        };
        let last_vector = steps[..=failed].iter().rev().find_map(|step| step.vector).unwrap_or(0);
        let (step, circuit) = (&steps[failed], response.values.vector(failed));
        let unknown =
            response.unknown.map_or(Bits::zeros(circuit.width()), |all| all.vector(failed));
        outcome.vectors += last_vector as u64;
        outcome.mismatch = Some(Mismatch {
            module: interface.module_name(self.design),
            case: plan.case.label.clone(),
            vector: first + last_vector as u64,
            cycle: None,
            seed: self.seed,
            problem,
            inputs: match step.vector {
                Some(vector) => {
                    input_values(interface, &vectors[vector].inputs.in_order(&interface.inputs))
                }
                None => input_values(&ports, &step.inputs),
            },
            outputs: output_values(&ports, step, &circuit, &unknown),
        });
        Ok(())
    }

    /// What the run covered, for the cases that passed.
    pub fn coverage(&self, outcome: &Outcome) -> Table {
        let rows = self.plans[..outcome.cases].iter().map(|(module, plan)| {
            let module = self.modules[*module].interface.module_name(self.design);
            let coverage = match (plan.is_exhaustive(), self.vectors_of(plan) == plan.vectors) {
                (true, true) => "exhaustive",
                (true, false) => "part of exhaustive",
                (false, _) => "sampled",
            };
            let patterns = plan.patterns.and_then(|patterns| u64::try_from(patterns).ok());
            row![module, plan.case.label, self.vectors_of(plan), patterns, coverage]
        });
        let rows =
            rows.chain(self.scenarios.iter().zip(&outcome.transactions).map(|(plan, count)| {
                let module = plan.block.interface.module_name(self.design);
                row![module, plan.scenario.label, count, None::<u64>, "sampled"]
            }));
        let columns = ["module", "case", "vectors", "patterns", "coverage"];
        Table::new("cases", format!("Cases that passed (seed {})", self.seed), &columns, rows)
    }

    /// The cases that passed, and the one that failed.
    pub fn findings(&self, outcome: &Outcome) -> Vec<Finding> {
        let plans = self.plans.iter().map(|(module, plan)| {
            (&self.modules[*module].interface, plan.case.label.as_str(), plan.to_string())
        });
        let scenarios = self
            .scenarios
            .iter()
            .map(|plan| (&plan.block.interface, plan.scenario.label, plan.to_string()));
        let passed = outcome.cases + outcome.transactions.len();
        let findings =
            plans.chain(scenarios).enumerate().map_while(|(index, (interface, label, extent))| {
                let (verdict, how) = match &outcome.mismatch {
                    _ if index < passed => (Verdict::Passed, extent),
                    Some(mismatch) if index == passed => {
                        (Verdict::Failed, format!("{} at {}", mismatch.problem, mismatch.place()))
                    }
                    _ => return None,
                };
                let (module, how) =
                    (interface.module_name(self.design), format!("{how}, seed {}", self.seed));
                Some(Finding { module, property: label.into(), verdict, how })
            });
        findings.collect()
    }
}

fn batch_size(interface: &Interface) -> usize {
    (BATCH_BITS / (interface.input_bits() + interface.output_bits())).clamp(1, MAX_BATCH_VECTORS)
}

/// The first step that went wrong, and how.
fn first_failure(
    ports: &Interface,
    steps: &[Step],
    vectors: &[Vector],
    response: &Response,
) -> Option<(usize, String)> {
    let mut expected = Batch::new(ports.output_bits());
    steps.iter().for_each(|step| expected.push(&step.outputs));
    let is_flag = ports.outputs.iter().map(|port| Bits::from_fn(port.width, |_| port.is_flag));
    let mut flags = Batch::new(ports.output_bits());
    flags.push(&is_flag.collect::<Vec<_>>());

    steps.iter().enumerate().find_map(|(index, step)| {
        let counts = |(word, bits): (usize, u64)| {
            bits & step.vector.map_or(flags.words[word], |_| u64::MAX) != 0
        };
        let pairs = expected.words_of(index).iter().zip(response.values.words_of(index));
        let unknown = response.unknown.as_ref().map_or(&[][..], |all| all.words_of(index));
        let problem = if unknown.iter().copied().enumerate().any(counts) {
            "the circuit has unknown (X or Z) outputs".into()
        } else if pairs.map(|(model, circuit)| model ^ circuit).enumerate().any(counts) {
            "the circuit differs from the reference model".into()
        } else {
            format!(
                "the guarantee is broken: this word should {}",
                vectors[step.vector?].broken_promise?
            )
        };
        Some((index, problem))
    })
}
