//! Streams every planned vector through a simulator and compares every output bit.

use std::ops::Range;

use anyhow::{Result, ensure};

use super::mismatch::{Mismatch, input_values, output_values};
use super::simulator::Response;
use super::stream::{Step, reset_inputs, steps};
use super::{Budget, Plan, Simulator};
use crate::algebra::Bits;
use crate::netlist::{Batch, Interface};
use crate::progress::Progress;
use crate::table::{Table, row};
use crate::unit::{Unit, Vector};

/// Bounds the memory of a run, whatever its length.
const BATCH_BITS: usize = 1 << 24;
const MAX_BATCH_VECTORS: usize = 1 << 13;

/// A waveform of a whole run would be too long to open, so it shows this many vectors a case.
const TRACED_VECTORS: u64 = 32;

pub struct Campaign<'a> {
    design: &'a str,
    units: &'a [Unit<'a>],
    seed: u64,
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
        Self { design, units, seed, plans: plans.collect() }
    }

    pub fn vectors(&self) -> u64 {
        self.plans.iter().fold(0, |sum, (_, plan)| sum.saturating_add(plan.vectors))
    }

    /// Stops at the first mismatch.
    pub fn run(&self, simulator: &mut dyn Simulator) -> Result<Outcome> {
        let progress = Progress::new(format!("checking {}", self.design), self.vectors());
        let mut outcome = Outcome::default();
        for (unit, plan) in &self.plans {
            let size = batch_size(&self.units[*unit].interface);
            for first in (0..plan.vectors).step_by(size) {
                let indices = first..plan.vectors.min(first + size as u64);
                self.check(simulator, *unit, plan, indices.clone(), &mut outcome)?;
                if outcome.mismatch.is_some() {
                    return Ok(outcome);
                }
                progress.advance(indices.end - first);
            }
            outcome.cases += 1;
        }
        Ok(outcome)
    }

    /// Applies again what a waveform should show: the vectors up to the mismatch, or else the
    /// first ones of each case.
    pub fn replay(&self, simulator: &mut dyn Simulator, outcome: &Outcome) -> Result<()> {
        let mut apply = |(unit, plan): &(usize, Plan), end: u64| {
            // A pipeline's stalls depend on the whole batch, so a failure needs all of it again.
            let interface = &self.units[*unit].interface;
            let (size, last) = (batch_size(interface) as u64, end - 1);
            let indices = match interface.pipeline.and(outcome.mismatch.as_ref()) {
                Some(_) => last / size * size..plan.vectors.min((last / size + 1) * size),
                None => end.saturating_sub(TRACED_VECTORS)..end,
            };
            self.check(simulator, *unit, plan, indices, &mut Outcome::default())
        };
        match &outcome.mismatch {
            Some(mismatch) => apply(&self.plans[outcome.cases], mismatch.vector + 1),
            None => self
                .plans
                .iter()
                .try_for_each(|case| apply(case, case.1.vectors.min(TRACED_VECTORS))),
        }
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
            let coverage = if plan.is_exhaustive() { "exhaustive" } else { "sampled" };
            let patterns = plan.patterns.and_then(|patterns| u64::try_from(patterns).ok());
            row![module, plan.case.label, plan.vectors, patterns, coverage]
        });
        let columns = ["module", "case", "vectors", "patterns", "coverage"];

        Table::new("cases", format!("Cases that passed (seed {})", self.seed), &columns, rows)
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
