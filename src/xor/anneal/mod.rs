//! Local search on a finished network, under a depth bound.
//!
//! A step kicks the network in one place, repairs it greedily, and keeps the outcome by the
//! Metropolis rule of simulated annealing.

mod graph;
mod lateness;
mod moves;

use fastrand::Rng;

use super::network::XorNetwork;
use super::timing::Timing;
use super::transpose::transposed;
use crate::support::progress::Progress;
use graph::{CELL, Graph};
use lateness::Lateness;
use moves::Mover;

/// Each stage is a little colder. The last quarter of them start again from the best network.
const MOST_STAGES: u64 = 32;
/// A stage must be long enough to be worth building its graph.
const STAGE_WORK_PER_SIGNAL: u64 = 2000;
/// A step that costs more cells than this is not worth timing.
const DEAREST_TIMED: i64 = 2 * CELL;

/// One run of the search.
#[derive(Clone, Copy)]
pub struct Chain<'a> {
    pub timing: &'a Timing,
    pub bound: Option<u32>,
    /// The first temperature, in thousandths of a cell: a loss of this much passes half the time.
    pub heat: i64,
    pub work: u64,
    /// Whether to minimise area x delay under fan-out. Needs a bound and two-input gates.
    pub weighs_delay: bool,
}

/// A network, and its energy above that of the chain's start.
#[derive(Clone)]
struct Visit {
    network: XorNetwork,
    energy: i64,
}

impl Chain<'_> {
    /// Takes and returns a flattened network.
    pub fn run(&self, start: &XorNetwork, rng: &mut Rng, progress: &Progress) -> XorNetwork {
        let stage_work = STAGE_WORK_PER_SIGNAL * start.signal_count() as u64;
        let stages = (self.work / stage_work).clamp(1, MOST_STAGES);
        // The transposed network has the same cost and other coincidences of value to find.
        let transposes = self.bound.is_none() && self.timing.fan_in == 2;
        let reversed = Timing::gates(&vec![0; start.outputs.len()]);
        let mut best = Visit { network: start.clone(), energy: 0 };
        let mut last = best.clone();
        for stage in 0..stages {
            if stage == stages * 3 / 4 {
                last = best.clone();
            }
            let heat = self.heat - self.heat * 3 * stage as i64 / (4 * stages as i64);
            let part = Chain { heat, work: self.work / stages, ..*self };
            let [lowest, end] = if transposes && stage % 2 == 1 {
                let turn = |visit: Visit| Visit { network: transposed(&visit.network), ..visit };
                Chain { timing: &reversed, ..part }.stage(turn(last), rng).map(turn)
            } else {
                part.stage(last, rng)
            };
            if lowest.energy <= best.energy {
                best = lowest;
            }
            last = end;
            progress.advance(part.work);
        }
        best.network
    }

    /// Walks at one temperature, and returns the best network met and the last.
    fn stage(&self, start: Visit, rng: &mut Rng) -> [Visit; 2] {
        let graph = Graph::new(&start.network, self.timing, self.bound, rng);
        let Some(graph) = graph.filter(|graph| !graph.slots().is_empty()) else {
            return [start.clone(), start];
        };
        let mut lateness = self.weighs_delay.then(|| Lateness::new(&graph, &self.timing.arrival));
        let mut mover = Mover::new(graph, self.timing.fan_in, rng.fork());
        let (mut current, mut best) = (start.energy, start);
        while mover.graph.work < self.work {
            let before = mover.graph.energy;
            if !mover.kick() {
                continue;
            }
            // A repair would at once remove a gate that is there to spread a load.
            if !self.weighs_delay || mover.rng.u32(..4) > 0 {
                mover.repair();
            }
            let allowance = allowance(self.heat, &mut mover.rng);
            let mut loss = mover.graph.energy - before;
            let mut timed = lateness.as_mut().filter(|_| loss <= DEAREST_TIMED);
            loss += timed.as_mut().map_or(0, |lateness| lateness.update(&mut mover.graph));
            // A new best is copied only when the walk is about to leave it.
            let leaves_best = loss > 0 && current < best.energy;
            if loss <= allowance.min(DEAREST_TIMED) && !leaves_best {
                mover.graph.commit();
                current += loss;
                continue;
            }
            mover.graph.roll_back();
            timed.into_iter().for_each(Lateness::roll_back);
            if leaves_best && loss <= allowance {
                best = Visit { network: mover.graph.network(), energy: current };
            }
        }
        let last = Visit { network: mover.graph.network(), energy: current };
        [if current <= best.energy { last.clone() } else { best }, last]
    }
}

/// A random loss to tolerate, exponentially distributed. In integers, so that no platform's
/// logarithm can change a result.
fn allowance(heat: i64, rng: &mut Rng) -> i64 {
    let draw = rng.u32(..) | 1;
    let zeros = draw.leading_zeros();
    let halvings_in_256ths = 256 * (zeros + 1) - ((draw << zeros) >> 23 & 255);
    CELL * heat * i64::from(halvings_in_256ths) / (256 * 1000)
}
