//! Looks for a run from power-up that breaks a goal, by turns at random and by bounded model checking.
//!
//! The system here has the codec's real logic and a whole memory, so each run is one that the
//! Verilog makes. A RAM that fills itself is first simulated up to the end of that.

use std::time::Duration;

use fastrand::Rng;
use itertools::Itertools;

use super::simulation::{Cycle, Start};
use super::stimulus::random_run;
use super::unrolling::{Outcome, Unrolling};
use super::{Array, Role, System, Trace, Write};
use crate::math::Bits;
use crate::prove::graph::{Graph, Lit, Word};
use crate::prove::words::{constant, number};
use crate::support::tool::Deadline;

/// The random runs and the conflicts of the first round. They double in each.
const FIRST_RUNS: u64 = 400;
const FIRST_CONFLICTS: u64 = 3_000;
/// The most bits of unlike words that the solver is given.
const MAX_TABLE_BITS: usize = 1 << 18;

pub struct Search<'a> {
    system: &'a System,
    /// The end of the fill, if there is one, and power-up.
    starts: Vec<Start>,
    span: usize,
    suspects: Vec<Bits>,
    round: u32,
}

impl<'a> Search<'a> {
    /// `idle` cycles may pass before anything can happen, and a fault is sought in the `span` after
    /// them. `suspects` are words of data for which a fault may wait.
    pub fn new(
        system: &'a System,
        (idle, span): (usize, usize),
        suspects: Vec<Bits>,
        time: Duration,
    ) -> Self {
        let power_up = Start::power_up(system);
        let filled = power_up.after_idling(system, idle, Deadline::after(time));
        Self {
            system,
            starts: filled.into_iter().chain([power_up]).collect(),
            span,
            suspects,
            round: 0,
        }
    }

    /// Each call tries further.
    pub fn next_round(&mut self, deadline: Deadline) -> Option<Trace> {
        let (system, round) = (self.system, u64::from(self.round));
        self.round += 1;
        let runs = FIRST_RUNS << round.min(30);
        let seeds = runs..2 * runs;
        let at_random = seeds.take_while(|_| !deadline.has_passed()).find_map(|seed| {
            let suspect = self.suspects.get(Rng::with_seed(!seed).usize(..=self.suspects.len()));
            let run = random_run(system, &self.starts[0], self.span, suspect, seed)?;
            self.starts[0].trace(system, run)
        });
        let conflicts = FIRST_CONFLICTS << round.min(30);
        let by_sat = |start: &Start| start.trace(system, self.solve(start, conflicts, deadline)?);
        at_random.or_else(|| self.starts.iter().find_map(by_sat))
    }

    /// Real XOR trees are hard for SAT unless few words go through them. So the data is first all
    /// zeros or all ones, and only then free.
    fn solve(&self, start: &Start, conflicts: u64, deadline: Deadline) -> Option<Vec<Cycle>> {
        let system = self.system;
        if start.contents.iter().dedup().map(Bits::width).sum::<usize>() > MAX_TABLE_BITS {
            return None;
        }
        // Nothing depends on the monitor's choices until there is a request, so they stay free.
        let choices = system.choices.concat().into_iter().map(|x| system.variable(x)).collect_vec();
        let mut run = match start.skipped {
            0 => Unrolling::from_power_up(system, deadline),
            _ => Unrolling::new(system, deadline, |register| {
                let variable = system.registers[register].0;
                (!choices.contains(&variable)).then_some(start.registers[variable])
            }),
        };
        let goals: Word = system.goals.iter().map(|goal| goal.holds).collect();
        let (mut holds, mut limits, mut writes) = (Word::new(), Word::new(), Vec::new());
        for cycle in (0..self.span).take_while(|_| !deadline.has_passed()) {
            run.extend();
            if let Some(array) = &system.array {
                connect(&mut run, cycle, array, &start.contents, &mut writes);
            }
            holds.extend(run.at(cycle, &goals));
            for (input, _) in system.inputs.iter().filter(|(_, role)| *role == Role::Data) {
                let data = run.at(cycle, input);
                limits.push(run.graph.equal(&data, &vec![data[0]; data.len()]));
            }
        }
        let fails = !run.graph.all(&holds);
        let values = [&limits[..], &[]].into_iter().find_map(|limits| {
            match run.solve(&[limits, &[fails]].concat(), conflicts) {
                Outcome::Possible(values) => Some(values),
                _ => None,
            }
        })?;
        Some((0..run.len()).map(|cycle| run.variables_at(cycle, &values)).collect())
    }
}

/// Makes each read of this cycle give the last of the `writes` to its address, or else the word in
/// `contents`. Then adds the cycle's own writes.
fn connect(
    run: &mut Unrolling,
    cycle: usize,
    array: &Array,
    contents: &[Bits],
    writes: &mut Vec<Write>,
) {
    for read in &array.reads {
        let [address, data] = read.each_ref().map(|word| run.at(cycle, word));
        let graph = &mut run.graph;
        let mut word = word_at(graph, &address, contents, data.len());
        for write in writes.iter() {
            let hit = graph.equal(&write.address, &address);
            for (bit, value) in word.iter_mut().enumerate() {
                let is_written = graph.and(hit, write.enables[bit]);
                *value = graph.select(is_written, write.data[bit], *value);
            }
        }
        let is_read = graph.equal(&word, &data);
        run.assert(is_read);
    }
    for write in &array.writes {
        let [enables, address, data] =
            [&write.enables, &write.address, &write.data].map(|word| run.at(cycle, word));
        let exists = run.graph.subtract(&address, &number(array.depth as u64)).1;
        let enables = enables.iter().map(|&enable| run.graph.and(enable, exists)).collect();
        writes.push(Write { enables, address, data });
    }
}

/// The entry of `table` at `address`. Beyond its end that is any of them, or else all ones.
pub fn word_at(graph: &mut Graph, address: &[Lit], table: &[Bits], width: usize) -> Word {
    let Some(first) = table.first() else { return vec![Lit::TRUE; width] };
    let Some((&top, rest)) = address.split_last().filter(|_| !table.iter().all_equal()) else {
        return constant(first);
    };
    match table.split_at_checked(1 << rest.len().min(40)).filter(|(_, high)| !high.is_empty()) {
        None => word_at(graph, rest, table, width),
        Some((low, high)) => {
            let [low, high] = [low, high].map(|half| word_at(graph, rest, half, width));
            graph.mux_words(top, &high, &low)
        }
    }
}
