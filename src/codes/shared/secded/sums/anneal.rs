//! Simulated annealing over the splits of a [`Plan`].

use fastrand::Rng;

use super::clock::Clock;
use super::plan::{CELL, Due, Plan, Rows, Split, log2, parts};
use crate::xor::XorNetwork;

/// Steps between changes of temperature, and between looks at the plan's true cost.
const SWEEP: u64 = 128;

/// How a run goes from its start to its end, in units of which a cell costs [`CELL`].
struct Schedule {
    heat: [i64; 2],
    /// The price of one input too many for a deadline.
    fine: [i64; 2],
}

const FOR_GATES: Schedule = Schedule { heat: [240, 65], fine: [51, 3051] };
const FOR_LUTS: Schedule = Schedule { heat: [220, 40], fine: [10, 1010] };

/// The network with the fewest cells among those that come closest to being `due`.
/// `pairable` holds the rows that are worth pairing from the start.
pub fn anneal(
    clock: Clock,
    columns: &[Rows],
    due: &[Due],
    pairable: Rows,
    steps: u64,
    rng: &mut Rng,
) -> XorNetwork {
    let mut plan = Plan::new(clock, columns, due, |rows| first_split(rows, pairable, rng));
    let mut best = ((plan.excess(), plan.cells()), splits(&plan));
    let sweeps = if plan.shared().is_empty() { 0 } else { (steps / SWEEP) as i64 };
    let Schedule { heat: [hot, cold], fine: [mild, harsh] } =
        if clock.fan_in == 2 { FOR_GATES } else { FOR_LUTS };
    for sweep in 0..sweeps {
        // Lateness is cheap at first, so that the search can pass through it.
        let done = CELL * sweep / sweeps;
        let heat = hot + (cold - hot) * done / CELL;
        let fine = mild + (harsh - mild) * done / CELL * done / CELL;
        let energy = |plan: &Plan| plan.price() + fine * plan.excess();
        let mut current = energy(&plan);
        for _ in 0..SWEEP {
            let rows = plan.shared()[rng.u32(..plan.shared().len() as u32) as usize];
            let old = plan.split(rows);
            let Some(new) = propose(&mut plan, rows, rng).filter(|&new| new != old) else {
                continue;
            };
            plan.set_split(rows, new);
            let (next, surprise) = (energy(&plan), log2(1 << 31) - log2(rng.u32(1..1 << 31)));
            if next <= current + heat * surprise / CELL {
                current = next;
            } else {
                plan.set_split(rows, old);
            }
        }
        if plan.excess() <= best.0.0 && (plan.excess(), plan.cells()) < best.0 {
            best = ((plan.excess(), plan.cells()), splits(&plan));
        }
    }
    best.1.into_iter().for_each(|(rows, split)| plan.set_split(rows, split));
    plan.network()
}

fn splits(plan: &Plan) -> Vec<(Rows, Split)> {
    plan.shared().iter().map(|&rows| (rows, plan.split(rows))).collect()
}

/// A pair of rows from one half of the matrix, and the rest. Any three rows hold such a pair, and
/// no smaller set of pairs does as much (Mantel's theorem). The rest of an odd-weight column is a
/// lighter column, so those pairs are the only terms that a Hsiao matrix needs beyond its own.
fn first_split(rows: Rows, pairable: Rows, rng: &mut Rng) -> Split {
    let low_half = (1 << (pairable.count_ones() / 2)) - 1;
    let size = if (rows & pairable).count_ones() > 2 { 2 } else { 1 };
    let fits = |&part: &Rows| {
        part.count_ones() == size && (part & low_half == 0 || part & low_half == part)
    };
    let part = std::iter::repeat_with(|| rows & pairable & rng.u16(..)).find(fits);
    let (part, mut split) = (part.expect("the draws are endless"), Split::default());
    split[..2].copy_from_slice(&[part, rows ^ part]);
    split
}

/// A new split for `rows`. Now and then one of its parts is a new term, which is split in turn.
fn propose(plan: &mut Plan, rows: Rows, rng: &mut Rng) -> Option<Split> {
    let split = random_split(plan, rows, rng.u8(..8) == 0, rng)?;
    if let Some(new) = parts(&split).find(|&part| !plan.has(part)) {
        plan.set_split(new, random_split(plan, new, false, rng)?);
    }
    Some(split)
}

/// Mostly into few parts. All are terms in use, or all but one if `may_add`.
fn random_split(plan: &Plan, rows: Rows, mut may_add: bool, rng: &mut Rng) -> Option<Split> {
    const DRAWS: usize = 40;
    let (mut split, mut rest) = (Split::default(), rows);
    for slot in &mut split {
        *slot = if rest.is_power_of_two() || (rest != rows && plan.has(rest) && rng.u8(..8) != 0) {
            rest
        } else {
            let usable = |&part: &Rows| part != 0 && part != rows && (may_add || plan.has(part));
            let part = (0..DRAWS).map(|_| rest & rng.u16(..)).find(usable);
            part.unwrap_or(1 << rest.trailing_zeros())
        };
        may_add &= plan.has(*slot);
        rest ^= *slot;
        if rest == 0 {
            return Some(split);
        }
    }
    None
}
