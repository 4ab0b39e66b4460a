//! Runs a system on given inputs. Every counterexample is confirmed and shortened in this way.

use rustc_hash::FxHashMap;

use super::unrolling::Values;
use super::{System, Trace};
use crate::math::Bits;
use crate::prove::graph::{Lit, Word};
use crate::support::tool::Deadline;

/// A value for each of a system's variables.
pub type Cycle = Vec<bool>;

/// Where runs begin.
pub struct Start {
    /// The cycles since power-up: one of reset, and then some with every input low.
    pub skipped: usize,
    pub registers: Cycle,
    /// The memory's words. If there are none, all bits are 1.
    pub contents: Vec<Bits>,
}

pub struct Machine<'a> {
    system: &'a System,
    start: &'a Start,
    registers: Cycle,
    /// The words that were written since the start.
    written: FxHashMap<usize, Bits>,
}

impl System {
    pub(super) fn assign(&self, cycle: &mut Cycle, input: &[Lit], value: &Bits) {
        for (bit, &lit) in input.iter().enumerate() {
            cycle[self.variable(lit)] = bit < value.width() && value.get(bit);
        }
    }

    pub(super) fn broken_goal(&self, values: &Values) -> Option<&'static str> {
        self.goals.iter().find(|goal| !values.bit(goal.holds)).map(|goal| goal.name)
    }
}

fn index(values: &Values, address: &Word) -> usize {
    values.word(address).ones().fold(0, |sum, bit| sum | 1 << bit.min(30))
}

impl<'a> Machine<'a> {
    /// `first` has the registers' values.
    pub fn new(system: &'a System, start: &'a Start, first: &Cycle) -> Self {
        Self { system, start, registers: first.clone(), written: FxHashMap::default() }
    }

    fn word(&self, index: usize, width: usize) -> Bits {
        let word = self.written.get(&index).or(self.start.contents.get(index));
        word.cloned().unwrap_or_else(|| Bits::all_ones(width))
    }

    /// All signals under the `inputs`, unless those break an assumption.
    pub fn settle(&self, inputs: &Cycle) -> Option<Values> {
        let (system, mut cycle) = (self.system, inputs.clone());
        system
            .registers
            .iter()
            .for_each(|&(variable, _)| cycle[variable] = self.registers[variable]);
        // No address depends on a word that is read in the same cycle.
        let mut values = Values::new(system, |_, variable| cycle[variable]);
        if let Some(array) = &system.array {
            for [address, data] in &array.reads {
                system.assign(&mut cycle, data, &self.word(index(&values, address), data.len()));
            }
            values = Values::new(system, |_, variable| cycle[variable]);
        }
        system.assumptions.iter().all(|&lit| values.bit(lit)).then_some(values)
    }

    /// The clock's edge.
    pub fn advance(&mut self, values: &Values) {
        let system = self.system;
        for (array, write) in system.array.iter().flat_map(|x| x.writes.iter().map(move |w| (x, w)))
        {
            let (index, enabled) = (index(values, &write.address), values.word(&write.enables));
            if index < array.depth && !enabled.is_zero() {
                let mut word = self.word(index, write.data.len());
                enabled.ones().for_each(|bit| word.set(bit, values.bit(write.data[bit])));
                self.written.insert(index, word);
            }
        }
        for &(variable, next) in &system.registers {
            self.registers[variable] = values.bit(next);
        }
    }
}

impl Start {
    pub fn power_up(system: &System) -> Self {
        let mut registers = vec![false; system.variable_count()];
        [system.is_first, system.reset].iter().for_each(|&x| registers[system.variable(x)] = true);
        let contents = system.array.as_ref().map_or(Vec::new(), |array| array.contents.clone());
        Self { skipped: 0, registers, contents }
    }

    /// So many cycles after this start, or fewer if a goal is about to fail.
    pub fn after_idling(&self, system: &System, cycles: usize, deadline: Deadline) -> Option<Self> {
        let (array, quiet) = (system.array.as_ref()?, vec![false; self.registers.len()]);
        let (mut machine, mut skipped) = (Machine::new(system, self, &self.registers), 0);
        while skipped < cycles {
            let values = machine.settle(if skipped == 0 { &self.registers } else { &quiet });
            let values = values.filter(|_| !deadline.has_passed())?;
            if system.broken_goal(&values).is_some() {
                break;
            }
            machine.advance(&values);
            skipped += 1;
        }
        let width = array.reads.first()?[1].len();
        let contents = (0..array.depth).map(|index| machine.word(index, width)).collect();
        (skipped > 0).then_some(Self { skipped, registers: machine.registers, contents })
    }

    /// The run up to the first goal that it breaks, if it does. Its first cycle has the registers.
    fn replay(&self, system: &System, run: &[Cycle]) -> Option<Trace> {
        let (mut machine, mut cycles) = (Machine::new(system, self, run.first()?), Vec::new());
        for inputs in run {
            let values = machine.settle(inputs)?;
            let shown = system.shown.iter().filter(|(.., when)| values.bit(*when));
            cycles.push(shown.map(|(name, word, _)| (name.clone(), values.word(word))).collect());
            if let Some(property) = system.broken_goal(&values) {
                return Some(Trace { property, skipped: self.skipped, cycles });
            }
            machine.advance(&values);
        }
        None
    }

    /// The same, without the cycles and the inputs that the failure does not need.
    pub fn trace(&self, system: &System, mut run: Vec<Cycle>) -> Option<Trace> {
        let mut best = self.replay(system, &run)?;
        run.truncate(best.cycles.len());
        let mut attempt = |run: &mut Vec<Cycle>, edit: &dyn Fn(&mut Vec<Cycle>)| {
            let mut edited = run.clone();
            edit(&mut edited);
            if let Some(trace) = (edited != *run).then(|| self.replay(system, &edited)).flatten() {
                edited.truncate(trace.cycles.len());
                (*run, best) = (edited, trace);
            }
        };
        let zero = Bits::zeros(0);
        let clear = |cycle: &mut Cycle, input: &Word| system.assign(cycle, input, &zero);
        for (input, _) in &system.inputs {
            attempt(&mut run, &|run| run.iter_mut().for_each(|cycle| clear(cycle, input)));
        }
        for cycle in (0..run.len()).rev() {
            attempt(&mut run, &|run| {
                if (1..run.len()).contains(&cycle) {
                    run.remove(cycle);
                }
            });
            attempt(&mut run, &|run| {
                let inputs = system.inputs.iter().map(|(input, _)| input);
                inputs
                    .for_each(|x| run.iter_mut().skip(cycle).take(1).for_each(|own| clear(own, x)));
            });
        }
        Some(best)
    }
}
