//! XOR networks for the check matrices of single-error-correcting codes.
//!
//! Such a matrix has few rows, and most of the light columns that there could be. Its network is
//! best described by how each column is split into lighter ones (see `plan.rs`), which reaches
//! little more than two XORs a column. What is left to win is delay. So unlike [`optimize`], this
//! search gives each row a deadline of its own, from what the decoder does with it.

mod anneal;
mod plan;

use anyhow::{Result, ensure};
use fastrand::Rng;
use itertools::Itertools;
use rayon::prelude::*;

use self::plan::{RowDeadline, Rows};
use super::ticks::Ticks;
use super::{Goal, Problem, Settings, Target, XorNetwork, optimize};
use crate::math::{BitMatrix, Bits};
use crate::support::progress::Progress;

/// A check matrix, or the encoder's part of one, and what its outputs are for.
pub struct CheckMatrixProblem<'a> {
    pub matrix: &'a BitMatrix,
    /// Whether a decoder follows. Its cells and delay then weigh in the trade between the two.
    pub is_syndrome: bool,
    /// Whether the last row is the overall parity, which only the flags wait for.
    pub ends_in_parity: bool,
}

/// Whether the goal calls for the least depth, and the heaviest row fills a tree of that depth to
/// within 5%. The search over splits then tends to miss it by a level, and [`optimize`] must finish
/// the network. That has one deadline for all rows, so the caller should add no overall parity row.
pub fn is_tight(matrix: &BitMatrix, settings: &Settings) -> bool {
    let ticks = Ticks::new(settings.target);
    let heaviest = matrix.rows().iter().map(Bits::weight).max().unwrap_or(0) as u64;
    let depth_matters = match settings.goal {
        Goal::Area => false,
        Goal::Balanced => settings.target != Target::Asic,
        Goal::Delay => true,
    };
    depth_matters && ticks.depth(heaviest + heaviest / 20) > ticks.depth(heaviest)
}

/// One annealing run: its delay model, and the tick by which the rows should be ready.
#[derive(Clone, Copy)]
struct Run {
    ticks: Ticks,
    deadline: u32,
}

impl CheckMatrixProblem<'_> {
    /// `None` for the textbook circuit, and for a matrix that this search does not suit.
    pub fn optimize(&self, &settings: &Settings) -> Result<Option<XorNetwork>> {
        let Some(columns) = self.dense_columns().filter(|_| !settings.is_textbook()) else {
            return Ok(None);
        };
        let mut network = self.search(&columns, &settings);
        ensure!(network.matrix() == *self.matrix, "the XOR network differs from its matrix");

        // The general optimiser takes this network as a hint. It can also make terms cancel, which
        // saves gates, and it always reaches the least depth.
        let improve = |hint: &XorNetwork, goal| {
            let problem = Problem { hints: vec![hint.clone()], ..Problem::new(self.matrix) };
            optimize(&problem, &Settings { goal, ..settings })
        };
        let levels = Ticks::levels(settings.target.fan_in());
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
        Ok(Some(network))
    }

    /// The columns, if they are distinct, not zero, and at least one in 16 of all that there could
    /// be. With fewer, the parts of a column are seldom columns themselves.
    fn dense_columns(&self) -> Option<Vec<Rows>> {
        let rows = self.matrix.row_count();
        if rows > Rows::BITS as usize || 1 << rows > 16 * self.matrix.column_count() {
            return None;
        }
        let columns = self.matrix.columns().iter().map(|c| c.field(0, rows) as Rows).collect_vec();
        columns.iter().chain(&[0]).all_unique().then_some(columns)
    }

    /// Tries each deadline once. Then the best one and the next tighter one get further runs, by
    /// turns, from other random starts.
    fn search(&self, columns: &[Rows], settings: &Settings) -> XorNetwork {
        let size = columns.len() as u64;
        let (length, restarts) = [(1, 4), (4, 8), (12, 16)][usize::from(settings.effort) - 1];
        // 1500 steps a column, up to a cap that bounds the time, but never fewer than 150.
        let steps = length * (1500 * size).min(400_000).max(150 * size);
        let runs = self.runs(settings);
        let progress = Progress::new("sharing XORs", (runs.len() + restarts) as u64);
        let pairable = Rows::MAX >> (Rows::BITS as usize - self.urgent_rows());
        let anneal = |(index, run): (usize, Run)| {
            let rng = &mut Rng::with_seed(settings.seed ^ (index as u64) << 32);
            let network =
                anneal::anneal(run.ticks, columns, &self.deadlines(run), pairable, steps, rng);
            progress.advance(1);
            (self.rank(&network, settings), index, network)
        };
        let best = |found: Vec<_>| {
            let key = |&(rank, index, _): &(_, usize, XorNetwork)| (rank, index);
            found.into_iter().min_by_key(key).expect("there are runs")
        };
        let first = best(runs.par_iter().copied().enumerate().map(anneal).collect());
        let retry = |index: usize| (runs.len() + index, runs[first.1.saturating_sub(index % 2)]);
        let again = (0..restarts).into_par_iter().map(retry);
        let mut found: Vec<_> = again.map(anneal).collect();
        found.push(first);
        best(found).2
    }

    /// The deadlines that are worth a try, the tightest first.
    fn runs(&self, settings: &Settings) -> Vec<Run> {
        let ticks = Ticks::new(settings.target);
        let least = ticks.level * self.least_depth(&ticks);
        let slack: &[u32] = match (settings.target, settings.goal) {
            // Three spare levels leave the size nearly free.
            (_, Goal::Area) => &[3 * ticks.level],
            // A term with a second reader is two ticks slower. These allow for one, two or three
            // such terms on a path, or for one and another level.
            (Target::Asic, _) => &[2, 4, 6, 7],
            (Target::Lut4 | Target::Lut6, _) => &[0, 1],
        };
        let runs = slack.iter().map(|slack| Run { ticks, deadline: least + slack });
        let unloaded = Run { ticks: Ticks::levels(2), deadline: least / ticks.level };
        let counts_levels = (settings.target, settings.goal) == (Target::Asic, Goal::Delay);
        counts_levels.then_some(unloaded).into_iter().chain(runs).collect()
    }

    fn deadlines(&self, Run { ticks, deadline }: Run) -> Vec<RowDeadline> {
        let of_row = |row| {
            let is_absorbed = row < self.urgent_rows() && self.decoder_absorbs_last_xor(&ticks);
            let last_fan_in = if is_absorbed { 2 } else { ticks.fan_in };
            RowDeadline::new(&ticks, deadline + self.spare_ticks(&ticks, row), last_fan_in)
        };
        (0..self.matrix.row_count()).map(of_row).collect()
    }

    /// The rows that the corrected data waits for: all but the overall parity.
    fn urgent_rows(&self) -> usize {
        self.matrix.row_count() - usize::from(self.ends_in_parity)
    }

    /// Whether the decoder's first LUTs can take in the last XOR of each row, and that saves a
    /// level.
    ///
    /// Each of those LUTs decodes a third of the syndrome. If it has two inputs for each of its
    /// rows, it can read a row as two half sums, and a half sum may be a level shallower than the
    /// whole. This needs the parity as a row of its own, or the flags would wait for the whole
    /// rows.
    fn decoder_absorbs_last_xor(&self, ticks: &Ticks) -> bool {
        let (rows, heaviest) = (self.urgent_rows(), self.heaviest_row());
        self.ends_in_parity
            && (ticks.fan_in..=3 * (ticks.fan_in / 2)).contains(&rows)
            && ticks.fan_in > 2
            && ticks.depth(heaviest.div_ceil(2)) < ticks.depth(heaviest)
    }

    /// The ticks by which a row may miss the deadline, and still not delay the decoder. The parity
    /// goes straight to the flags, and so skips about a four-input tree of syndrome matching.
    fn spare_ticks(&self, ticks: &Ticks, row: usize) -> u32 {
        if row < self.urgent_rows() {
            self.decoder_absorbs_last_xor(ticks).into()
        } else {
            ticks.level * ticks.depth(4)
        }
    }

    fn heaviest_row(&self) -> u64 {
        self.matrix.rows()[..self.urgent_rows()].iter().map(Bits::weight).max().unwrap_or(0) as u64
    }

    /// The earliest deadline that could be met, in levels.
    fn least_depth(&self, ticks: &Ticks) -> u32 {
        ticks.depth(self.heaviest_row()) - u32::from(self.decoder_absorbs_last_xor(ticks))
    }

    /// The deadline that `network` meets.
    fn end(&self, ticks: &Ticks, network: &XorNetwork) -> u32 {
        let ends = ticks.outputs(network).into_iter().enumerate();
        ends.map(|(row, tick)| tick.saturating_sub(self.spare_ticks(ticks, row))).max().unwrap_or(0)
    }

    /// Lower is better. For a syndrome, area x delay is that of the whole decoder. Its matching and
    /// correction are estimated at 1.5 gates a bit in four levels, or one LUT a bit in two.
    fn rank(&self, network: &XorNetwork, settings: &Settings) -> (usize, usize) {
        let (ticks, size) = (Ticks::new(settings.target), network.input_count);
        let (other_cells, other_ticks) = match (self.is_syndrome, settings.target) {
            (false, _) => (0, 0),
            (true, Target::Asic) => (size * 3 / 2, 4 * ticks.level),
            (true, Target::Lut4 | Target::Lut6) => (size, 2),
        };
        let cells = network.gates.len() + other_cells;
        let product = cells * (self.end(&ticks, network) + other_ticks) as usize;
        match settings.goal {
            Goal::Area => (cells, product),
            Goal::Balanced => (product, cells),
            Goal::Delay => (self.end(&Ticks::levels(ticks.fan_in), network) as usize, product),
        }
    }
}
