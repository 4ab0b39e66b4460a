//! XOR networks for check matrices, which have few rows and use most of the light columns.
//!
//! Such a matrix needs little more than two XORs a column, and what is left to win is delay. So
//! this search counts fan-out as well as depth, and knows what the decoder does with each row.

mod anneal;
mod clock;
mod plan;

use anyhow::{Result, ensure};
use fastrand::Rng;
use itertools::Itertools;
use rayon::prelude::*;

use crate::hardware::netlist::{Builder, Net};
use crate::math::{BitMatrix, Bits};
use crate::support::progress::Progress;
use crate::xor::{Goal, Problem, Settings, Target, XorNetwork, optimize};
use clock::Clock;
use plan::{Due, Rows};

/// The products of a matrix with a word, and what they are for.
pub struct Sums<'a> {
    pub matrix: &'a BitMatrix,
    /// Whether a decoder follows. Its cells and delay then weigh in the trade between the two.
    pub is_syndrome: bool,
    /// Whether the last row is the overall parity, which only the flags wait for.
    pub ends_in_parity: bool,
}

/// Whether the least depth matters, and leaves the rows of `matrix` so little room that only the
/// general optimiser is likely to reach it. That cannot let a parity row be later than the rest.
pub fn is_tight(matrix: &BitMatrix, settings: &Settings) -> bool {
    let clock = Clock::new(settings.target);
    let heaviest = matrix.rows().iter().map(Bits::weight).max().unwrap_or(0) as u64;
    let depth_matters = match settings.goal {
        Goal::Area => false,
        Goal::Balanced => settings.target != Target::Asic,
        Goal::Delay => true,
    };
    depth_matters && clock.depth(heaviest + heaviest / 20) > clock.depth(heaviest)
}

/// One run of the search.
#[derive(Clone, Copy)]
struct Trial {
    clock: Clock,
    deadline: u32,
}

impl Sums<'_> {
    /// A net for each row.
    pub fn build(&self, b: &Builder, word: Net) -> Result<Vec<Net>> {
        let (settings, inputs) = (b.settings(), b.bits(word));
        let Some(columns) = self.short_columns().filter(|_| !settings.is_textbook()) else {
            return b.linear(self.matrix, &inputs);
        };
        let mut network = self.search(&columns, &settings);
        ensure!(network.matrix() == *self.matrix, "the XOR network differs from its matrix");

        // The optimiser can also cancel terms, and always reaches the least depth.
        let improve = |hint: &XorNetwork, goal| {
            let problem = Problem { hints: vec![hint.clone()], ..Problem::new(self.matrix) };
            optimize(&problem, &Settings { goal, ..settings })
        };
        let levels = Clock::levels(settings.target.fan_in());
        let is_deep =
            !self.ends_in_parity && self.end(&levels, &network) > self.least_depth(&levels);
        match settings.goal {
            Goal::Area => network = improve(&network, Goal::Area)?,
            Goal::Delay if is_deep => network = improve(&network, Goal::Delay)?,
            Goal::Balanced if is_deep && settings.target != Target::Asic => {
                let shallow = improve(&network, Goal::Delay)?;
                network = std::cmp::min_by_key(network, shallow, |with| self.rank(with, &settings));
            }
            Goal::Delay | Goal::Balanced => {}
        }
        Ok(b.xor_network(&network, &inputs))
    }

    /// The columns, if they are distinct, not zero, and a fair share of all that there could be.
    fn short_columns(&self) -> Option<Vec<Rows>> {
        let rows = self.matrix.row_count();
        if rows > Rows::BITS as usize || 1 << rows > 16 * self.matrix.column_count() {
            return None;
        }
        let columns = self.matrix.columns().iter().map(|c| c.field(0, rows) as Rows).collect_vec();
        columns.iter().chain(&[0]).all_unique().then_some(columns)
    }

    /// Tries each deadline once, then the best and the one before it again from other starts.
    fn search(&self, columns: &[Rows], settings: &Settings) -> XorNetwork {
        let size = columns.len() as u64;
        let (length, restarts) = [(1, 4), (4, 8), (12, 16)][usize::from(settings.effort) - 1];
        let steps = length * (1500 * size).min(400_000).max(150 * size);
        let trials = self.trials(settings);
        let progress = Progress::new("sharing XORs", (trials.len() + restarts) as u64);
        let pairable = Rows::MAX >> (Rows::BITS as usize - self.urgent_rows());
        let run = |(index, trial): (usize, Trial)| {
            let rng = &mut Rng::with_seed(settings.seed ^ (index as u64) << 32);
            let network =
                anneal::anneal(trial.clock, columns, &self.due(trial), pairable, steps, rng);
            progress.advance(1);
            (self.rank(&network, settings), index, network)
        };
        let best = |found: Vec<_>| {
            let key = |&(rank, index, _): &(_, usize, XorNetwork)| (rank, index);
            found.into_iter().min_by_key(key).expect("there are trials")
        };
        let first = best(trials.par_iter().copied().enumerate().map(run).collect());
        let retry =
            |index: usize| (trials.len() + index, trials[first.1.saturating_sub(index % 2)]);
        let again = (0..restarts).into_par_iter().map(retry);
        let mut found: Vec<_> = again.map(run).collect();
        found.push(first);
        best(found).2
    }

    fn trials(&self, settings: &Settings) -> Vec<Trial> {
        let clock = Clock::new(settings.target);
        let least = clock.level * self.least_depth(&clock);
        let slack: &[u32] = match (settings.target, settings.goal) {
            (_, Goal::Area) => &[3 * clock.level],
            // One, two or three shared terms on a path, or a level more.
            (Target::Asic, _) => &[2, 4, 6, 7],
            (Target::Lut4 | Target::Lut6, _) => &[0, 1],
        };
        let trials = slack.iter().map(|slack| Trial { clock, deadline: least + slack });
        let unloaded = Trial { clock: Clock::levels(2), deadline: least / clock.level };
        let counts_levels = (settings.target, settings.goal) == (Target::Asic, Goal::Delay);
        counts_levels.then_some(unloaded).into_iter().chain(trials).collect()
    }

    fn due(&self, Trial { clock, deadline }: Trial) -> Vec<Due> {
        let due = |row| {
            let is_open = row < self.urgent_rows() && self.leaves_last_xor(&clock);
            let last_fan_in = if is_open { 2 } else { clock.fan_in };
            Due::new(&clock, deadline + self.grace(&clock, row), last_fan_in)
        };
        (0..self.matrix.row_count()).map(due).collect()
    }

    /// The rows before the overall parity.
    fn urgent_rows(&self) -> usize {
        self.matrix.row_count() - usize::from(self.ends_in_parity)
    }

    /// Whether a level is saved if each row ends in an XOR of just two sums, which the LUTs that
    /// decode a third of the syndrome then take in. The flags need the parity to be apart.
    fn leaves_last_xor(&self, clock: &Clock) -> bool {
        let (rows, heaviest) = (self.urgent_rows(), self.heaviest());
        self.ends_in_parity
            && (clock.fan_in..=3 * (clock.fan_in / 2)).contains(&rows)
            && clock.fan_in > 2
            && clock.depth(heaviest.div_ceil(2)) < clock.depth(heaviest)
    }

    /// The ticks by which a row may miss the deadline, and still not delay the decoder.
    fn grace(&self, clock: &Clock, row: usize) -> u32 {
        if row < self.urgent_rows() {
            self.leaves_last_xor(clock).into()
        } else {
            clock.level * clock.depth(4)
        }
    }

    fn heaviest(&self) -> u64 {
        self.matrix.rows()[..self.urgent_rows()].iter().map(Bits::weight).max().unwrap_or(0) as u64
    }

    /// The earliest deadline that could be met, in levels.
    fn least_depth(&self, clock: &Clock) -> u32 {
        clock.depth(self.heaviest()) - u32::from(self.leaves_last_xor(clock))
    }

    /// The deadline that `network` meets.
    fn end(&self, clock: &Clock, network: &XorNetwork) -> u32 {
        let ticks = clock.outputs(network).into_iter().enumerate();
        ticks.map(|(row, tick)| tick.saturating_sub(self.grace(clock, row))).max().unwrap_or(0)
    }

    /// Lower is better.
    fn rank(&self, network: &XorNetwork, settings: &Settings) -> (usize, usize) {
        let (clock, size) = (Clock::new(settings.target), network.input_count);
        let (other_cells, other_ticks) = match (self.is_syndrome, settings.target) {
            (false, _) => (0, 0),
            (true, Target::Asic) => (size * 3 / 2, 4 * clock.level),
            (true, Target::Lut4 | Target::Lut6) => (size, 2),
        };
        let cells = network.gates.len() + other_cells;
        let product = cells * (self.end(&clock, network) + other_ticks) as usize;
        match settings.goal {
            Goal::Area => (cells, product),
            Goal::Balanced => (product, cells),
            Goal::Delay => (self.end(&Clock::levels(clock.fan_in), network) as usize, product),
        }
    }
}
