//! Streams every planned vector through a simulator and compares every output bit.

use std::ops::Range;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};

use super::mismatch::{Mismatch, input_values, output_values};
use super::simulator::Response;
use super::{Budget, Plan, Simulator};
use crate::algebra::Bits;
use crate::netlist::Batch;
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
    /// The time spent waiting for the simulator, without the model's.
    pub simulator_time: Duration,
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
            let interface = &self.units[*unit].interface;
            let bits = interface.input_bits() + interface.output_bits();
            let size = (BATCH_BITS / bits).clamp(1, MAX_BATCH_VECTORS);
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
            let indices = end.saturating_sub(TRACED_VECTORS)..end;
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
        let interface = &self.units[unit].interface;
        let vectors = plan.generate(indices.clone());
        let mut inputs = Batch::new(interface.input_bits());
        let mut expected = Batch::new(interface.output_bits());
        for vector in &vectors {
            inputs.push(&vector.inputs);
            expected.push(&vector.outputs);
        }

        let start = Instant::now();
        let response = simulator.respond(unit, &inputs)?;
        outcome.simulator_time += start.elapsed();
        ensure!(response.values.count() == vectors.len(), "the simulator skipped vectors");

        let failure = first_failure(&vectors, &expected, &response);
        outcome.vectors += failure.as_ref().map_or(vectors.len(), |(index, _)| *index) as u64;
        outcome.mismatch = failure.map(|(index, problem)| {
            let circuit = response.values.vector(index);
            let unknown =
                response.unknown.map_or(Bits::zeros(circuit.width()), |all| all.vector(index));
            Mismatch {
                module: interface.module_name(self.design),
                case: plan.case.label.clone(),
                vector: indices.start + index as u64,
                seed: self.seed,
                problem,
                inputs: input_values(interface, &vectors[index]),
                outputs: output_values(interface, &vectors[index], &circuit, &unknown),
            }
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

fn first_failure(
    vectors: &[Vector],
    expected: &Batch,
    response: &Response,
) -> Option<(usize, String)> {
    let has_unknown =
        |index| response.unknown.as_ref().is_some_and(|all| !all.vector(index).is_zero());
    vectors.iter().enumerate().find_map(|(index, vector)| {
        let problem = if expected.words_of(index) != response.values.words_of(index) {
            "the circuit differs from the reference model".into()
        } else if has_unknown(index) {
            "the circuit has unknown (X or Z) outputs".into()
        } else {
            format!("the guarantee is broken: this word should {}", vector.broken_promise?)
        };
        Some((index, problem))
    })
}
