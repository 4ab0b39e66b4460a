//! Splits one violation into a case for each pattern of errors.
//!
//! The swept variables are those that a pattern sets: the error and the erasure mask. Linear forms
//! first cancel what they can. If only swept variables are left, the data plays no part, and a
//! pattern with few free bits is just a few inputs to simulate, one in each of the simulator's
//! lanes. Any other pattern goes to the solver, with the variables that it fixes as constants.

use std::ops::Range;
use std::sync::Arc;

use itertools::Itertools;

use crate::math::sampling::Draw;
use crate::math::{Bits, binomial};
use crate::prove::graph::{Graph, Lit, Variable};
use crate::prove::property::{Cases, Context, Plan, countable, pattern, pattern_count};
use crate::prove::query::{Query, Witness};
use crate::prove::solve::{
    Answer, Effort, LANES, Lanes, MAX_FORM_BYTES, Methods, Program, Propagator, Simulator,
    decide_with, normalise,
};

/// A pattern with no more free bits than this has all their values simulated.
pub const MAX_SIMULATED_BITS: usize = 12;
/// About so many lanes make a batch.
const BATCH_LANES: u64 = 1 << 17;

/// Patterns that need only the propagator are quick, so a few of them share its set-up.
const LINEAR_BATCH: u64 = 8;

/// The swept variables that are 1, and those that may be anything. The others are 0.
#[derive(Default)]
pub struct Pattern {
    pub ones: Vec<Variable>,
    pub free: Vec<Variable>,
}

pub enum Patterns<'a> {
    /// Each pattern that the function can draw. All have the same number of free bits.
    Drawn(Box<dyn Fn(&mut Draw) -> Pattern + Send + Sync + 'a>),
    /// Each choice of so many ones. There can be billions, and drawing them would be too slow.
    OfWeight(Range<Variable>, usize),
}

impl Patterns<'_> {
    fn count(&self) -> Result<u64, String> {
        match self {
            Patterns::Drawn(draw) => pattern_count(draw),
            Patterns::OfWeight(variables, weight) => countable(binomial(variables.len(), *weight)),
        }
    }

    fn at(&self, index: u64) -> Pattern {
        match self {
            Patterns::Drawn(draw) => pattern(index, draw),
            Patterns::OfWeight(variables, weight) => {
                let ones = pattern(index, |draw| draw.subset(variables.len(), *weight));
                let ones = ones.into_iter().map(|one| variables.start + one).collect();
                Pattern { ones, free: Vec::new() }
            }
        }
    }

    /// Turns `pattern` into the next one, whose number is `index`. Subsets are in colexicographic
    /// order: the lowest one that can move up does, and those below it go back to the start.
    fn advance(&self, pattern: &mut Pattern, index: u64) {
        let Patterns::OfWeight(variables, _) = self else { return *pattern = self.at(index) };
        let ones = &mut pattern.ones;
        let moved =
            ones.windows(2).position(|pair| pair[0] + 1 < pair[1]).unwrap_or(ones.len() - 1);
        ones[moved] += 1;
        ones[..moved].iter_mut().zip(variables.clone()).for_each(|(one, lowest)| *one = lowest);
    }
}

pub struct Sweep<'a> {
    pub query: Query,
    pub violation: Lit,
    /// A bit for each variable. Those that are not swept are always free.
    pub swept: Bits,
    pub patterns: Vec<Patterns<'a>>,
    /// Whether to try SAT on all patterns at once, for which `violation` must imply that the
    /// swept variables hold one. `None` leaves that to when the data does not cancel.
    pub tries_whole: Option<bool>,
}

/// The violation after linear forms, shared by all cases.
struct Reduced {
    query: Query,
    graph: Graph,
    violation: Lit,
    program: Program,
    swept: Bits,
}

impl<'a> Sweep<'a> {
    pub fn plan(self, context: &Context) -> Plan<'a> {
        let Sweep { query, violation, swept, patterns, tries_whole } = self;
        let (graph, reduced_violation) = match normalise(&query, violation, |_| None) {
            Some(normal) => normal.reduced(&normal.support()),
            None => query.restricted(violation, |_| None),
        };
        let program = Program::new(&graph, reduced_violation);
        let has_cancelled = program.variables.iter().all(|&variable| swept.get(variable));
        let counts: Result<Vec<u64>, String> = patterns.iter().map(Patterns::count).collect();
        if counts.is_err() && tries_whole != Some(false) {
            return Ok(vec![Cases::whole(query, violation)]);
        }
        if tries_whole.unwrap_or(!has_cancelled) {
            match query.ask(violation, Effort::until(context.deadline).brief()) {
                Answer::Unknown => context.check_time()?,
                answer => return Ok(vec![Cases::settled(answer)]),
            }
        }

        let reduced =
            Arc::new(Reduced { query, graph, violation: reduced_violation, program, swept });
        let cases = patterns.into_iter().zip(counts?).filter(|(_, count)| *count > 0);
        let cases = cases.map(|(patterns, count)| {
            let reduced = reduced.clone();
            let free_bits = patterns.at(0).free.len();
            if has_cancelled && free_bits <= MAX_SIMULATED_BITS {
                return Cases::in_batches(count, BATCH_LANES >> free_bits, move |range, _| {
                    let found = simulate_patterns(&reduced.program, &patterns, range);
                    let proved = Answer::Never(Methods::LINEAR | Methods::EXHAUSTION);
                    found.map_or(proved, |found| Answer::When(reduced.query.witness(&found)))
                });
            }
            let batch = if has_cancelled { 1 } else { LINEAR_BATCH };
            Cases::in_batches(count, batch, move |range, effort| {
                let (mut propagator, mut methods) =
                    (Propagator::new(&reduced.program), Methods::LINEAR);
                for index in range {
                    match reduced.decide(&mut propagator, &patterns.at(index), effort) {
                        Answer::Never(more) => methods = methods | more,
                        answer => return answer,
                    }
                }
                Answer::Never(methods)
            })
        });
        Ok(cases.collect())
    }
}

impl Reduced {
    fn fits_propagator(&self) -> bool {
        self.program.slot_count * self.program.variables.len() / 8 <= MAX_FORM_BYTES
    }

    fn decide(
        &self,
        propagator: &mut Propagator,
        pattern: &Pattern,
        effort: Effort,
    ) -> Answer<Witness> {
        let ones = Bits::from_ones(self.swept.width(), pattern.ones.iter().copied());
        let mut fixed = self.swept.clone();
        pattern.free.iter().for_each(|&variable| fixed.set(variable, false));
        let value = |variable| fixed.get(variable).then(|| ones.get(variable));
        if self.fits_propagator() && propagator.rules_out(value) {
            return Answer::Never(Methods::LINEAR);
        }
        decide_with(&self.graph, self.violation, value, effort)
            .map(|found| self.query.witness(&found))
    }
}

/// An assignment of one of these patterns for which the program's root is true.
fn simulate_patterns(program: &Program, patterns: &Patterns, range: Range<u64>) -> Option<Bits> {
    let (mut simulator, mut input_of) =
        (Simulator::new(program), vec![None; program.variable_count]);
    for (input, &variable) in program.variables.iter().enumerate() {
        input_of[variable] = Some(input);
    }
    let input_of = |variable: &Variable| input_of[*variable];
    let (mut pattern, mut lane) = (patterns.at(range.start), 0);
    for index in range.clone() {
        if index > range.start {
            patterns.advance(&mut pattern, index);
        }
        let free = pattern.free.iter().filter_map(input_of).collect_vec();
        for values in 0..1usize << free.len() {
            let inputs = simulator.inputs();
            let chosen = free.iter().enumerate().filter(|(bit, _)| values >> bit & 1 == 1);
            let ones =
                pattern.ones.iter().filter_map(input_of).chain(chosen.map(|(_, &input)| input));
            ones.for_each(|input| inputs[input].set(lane));
            lane = (lane + 1) % LANES;
            if lane == 0 {
                if let Some(found) = simulator.find(LANES) {
                    return Some(found);
                }
                simulator.inputs().fill(Lanes::all(false));
            }
        }
    }
    simulator.find(lane)
}
