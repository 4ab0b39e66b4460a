//! Streams every planned vector through a simulator and compares every output bit.

use std::ops::Range;

use anyhow::{Result, ensure};

use super::mismatch::{Mismatch, input_values, output_values};
use super::simulator::Response;
use super::stream::{Step, reset_inputs, steps};
use super::{Budget, Plan, Simulator};
use crate::hardware::netlist::{Batch, Interface};
use crate::hardware::top_module::{Unit, Vector};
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

pub struct Campaign<'a> {
    design: &'a str,
    units: &'a [Unit<'a>],
    seed: u64,
    shard: Shard,
    deadline: Option<Deadline>,
    /// Each case's plan, with the number of its unit.
    plans: Vec<(usize, Plan<'a>)>,
}

#[derive(Default)]
pub struct Outcome {
    /// The vectors that passed.
    pub vectors: u64,
    /// The cases that passed in full. After a mismatch, the next one is the one that failed.
    cases: usize,
    pub mismatch: Option<Mismatch>,
}

impl<'a> Campaign<'a> {
    /// `budget` is asked for each unit, by its number.
    pub fn new(
        design: &'a str,
        units: &'a [Unit<'a>],
        budget: impl Fn(usize) -> Budget,
        seed: u64,
    ) -> Self {
        let plans = units.iter().enumerate().flat_map(|(number, unit)| {
            Plan::for_unit(unit, budget(number), seed).into_iter().map(move |plan| (number, plan))
        });
        Self {
            design,
            units,
            seed,
            shard: Shard::default(),
            deadline: None,
            plans: plans.collect(),
        }
    }

    /// Keeps only this shard's part of each case. The vectors keep their numbers.
    pub fn shard(self, shard: Shard) -> Self {
        Self { shard, ..self }
    }

    pub fn until(self, deadline: Option<Deadline>) -> Self {
        Self { deadline, ..self }
    }

    fn part(&self, plan: &Plan) -> Range<u64> {
        self.shard.part_of(plan.vectors)
    }

    fn vectors_of(&self, plan: &Plan) -> u64 {
        let part = self.part(plan);
        part.end - part.start
    }

    fn batches(&self, unit: usize, plan: &Plan) -> impl Iterator<Item = Range<u64>> {
        let (part, size) = (self.part(plan), batch_size(&self.units[unit].interface));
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
        for (unit, plan) in &self.plans {
            for indices in self.batches(*unit, plan) {
                self.deadline.map_or(Ok(()), |deadline| deadline.check("the run"))?;
                self.check(simulator, *unit, plan, indices.clone(), &mut outcome)?;
                if outcome.mismatch.is_some() {
                    return Ok(outcome);
                }
                progress.advance(indices.end - indices.start);
            }
            outcome.cases += 1;
        }
        Ok(outcome)
    }

    /// Applies again what a waveform should show: the vectors up to the mismatch, or else the
    /// first ones of each case.
    pub fn replay(&self, simulator: &mut dyn Simulator, outcome: &Outcome) -> Result<()> {
        let mut apply = |unit: usize, plan: &Plan, indices: Range<u64>| match indices.is_empty() {
            true => Ok(()),
            false => self.check(simulator, unit, plan, indices, &mut Outcome::default()),
        };
        let Some(mismatch) = &outcome.mismatch else {
            return self.plans.iter().try_for_each(|(unit, plan)| {
                let part = self.part(plan);
                apply(*unit, plan, part.start..part.end.min(part.start + TRACED_VECTORS))
            });
        };
        let ((unit, plan), end) = (&self.plans[outcome.cases], mismatch.vector + 1);
        // A pipeline's stalls depend on the whole batch, so its failure needs all of it again.
        let batch = self.units[*unit]
            .interface
            .pipeline
            .and_then(|_| self.batches(*unit, plan).find(|batch| batch.contains(&mismatch.vector)));
        apply(*unit, plan, batch.unwrap_or(end.saturating_sub(TRACED_VECTORS)..end))
    }

    fn check(
        &self,
        simulator: &mut dyn Simulator,
        unit: usize,
        plan: &Plan,
        indices: Range<u64>,
        outcome: &mut Outcome,
    ) -> Result<()> {
        let mut interface = self.units[unit].interface.clone();
        interface.pipeline.take_if(|_| !simulator.has_clock());
        let ports = interface.with_control_ports();
        if let Some(pipeline) = interface.pipeline {
            let mut reset = Batch::new(ports.input_bits());
            reset.push(&reset_inputs(&interface, pipeline));
            simulator.respond(unit, &reset)?;
        }

        let vectors = plan.generate(indices.clone());
        let steps = steps(&interface, &vectors, self.seed ^ indices.start);
        let mut inputs = Batch::new(ports.input_bits());
        steps.iter().for_each(|step| inputs.push(&step.inputs));

        let response = simulator.respond(unit, &inputs)?;

        ensure!(response.values.count() == steps.len(), "the simulator skipped vectors");

        let Some((failed, problem)) = first_failure(&ports, &steps, &vectors, &response) else {
            outcome.vectors += vectors.len() as u64;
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
            vector: indices.start + last_vector as u64,
            seed: self.seed,
            problem,
            inputs: match step.vector {
                Some(vector) => input_values(&interface, &vectors[vector].inputs),
                None => input_values(&ports, &step.inputs),
            },
            outputs: output_values(&ports, step, &circuit, &unknown),
        });
        Ok(())
    }

    /// What the run covered, for the cases that passed.
    pub fn coverage(&self, outcome: &Outcome) -> Table {
        let rows = self.plans[..outcome.cases].iter().map(|(unit, plan)| {
            let module = self.units[*unit].interface.module_name(self.design);
            let coverage = match (plan.is_exhaustive(), self.vectors_of(plan) == plan.vectors) {
                (true, true) => "exhaustive",
                (true, false) => "part of exhaustive",
                (false, _) => "sampled",
            };
            let patterns = plan.patterns.and_then(|patterns| u64::try_from(patterns).ok());
            row![module, plan.case.label, self.vectors_of(plan), patterns, coverage]
        });
        let columns = ["module", "case", "vectors", "patterns", "coverage"];

        Table::new("cases", format!("Cases that passed (seed {})", self.seed), &columns, rows)
    }

    /// The cases that passed, and the one that failed.
    pub fn findings(&self, outcome: &Outcome) -> Vec<Finding> {
        let finding = |(unit, plan): &(usize, Plan), verdict, how| Finding {
            module: self.units[*unit].interface.module_name(self.design),
            property: plan.case.label.clone(),
            verdict,
            how,
        };
        let passed = self.plans[..outcome.cases]
            .iter()
            .map(|case| finding(case, Verdict::Passed, format!("{}, seed {}", case.1, self.seed)));
        let failed = outcome.mismatch.iter().map(|Mismatch { problem, vector, seed, .. }| {
            let how = format!("{problem} at vector {vector}, seed {seed}");
            finding(&self.plans[outcome.cases], Verdict::Failed, how)
        });
        passed.chain(failed).collect()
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
