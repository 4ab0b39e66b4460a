//! Simulated annealing over the splits of a [`SplitPlan`].
//!
//! A step gives one term another split, which always leaves a network for the same matrix. The
//! energy is the plan's size plus a penalty for outputs that miss their deadlines.

use fastrand::Rng;

use super::plan::{RowDeadline, Rows, Split, SplitPlan, log2, parts};
use crate::xor::XorNetwork;
use crate::xor::ticks::Ticks;

/// The steps at one temperature. After them, the plan is compared with the best so far.
const SWEEP: u64 = 128;

/// The first and the last value of each parameter, in units of energy, of which a cell costs
/// [`super::plan::CELL`].
struct Schedule {
    /// A step that adds this much energy is taken half the time. It falls linearly.
    temperature: [i64; 2],
    /// The energy for each unit of [`SplitPlan::overload`]. It rises quadratically: early on, the
    /// search can pass through networks that are too slow, and in the end no saved cell pays for
    /// one.
    penalty: [i64; 2],
}

// The values are empirical. The temperature starts at about a quarter of a cell, since a colder LUT
// search froze before wide words had reached their least depth. The penalty ends at three gates, or
// one LUT.
const FOR_GATES: Schedule = Schedule { temperature: [240, 65], penalty: [51, 3051] };
const FOR_LUTS: Schedule = Schedule { temperature: [220, 40], penalty: [10, 1010] };

/// The network with the fewest cells among those that come closest to meeting the `deadlines`.
/// `pairable` holds the rows that the starting network pairs up; see [`first_split`].
pub fn anneal(
    ticks: Ticks,
    columns: &[Rows],
    deadlines: &[RowDeadline],
    pairable: Rows,
    steps: u64,
    rng: &mut Rng,
) -> XorNetwork {
    let mut plan =
        SplitPlan::new(ticks, columns, deadlines, |rows| first_split(rows, pairable, rng));
    let (mut best_score, mut best_splits) = ((plan.overload(), plan.cells()), splits(&plan));
    let sweeps = if plan.shared().is_empty() { 0 } else { (steps / SWEEP) as i64 };
    let Schedule { temperature: [hot, cold], penalty: [mild, harsh] } =
        if ticks.fan_in == 2 { FOR_GATES } else { FOR_LUTS };
    for sweep in 0..sweeps {
        // The share of the run that is over, in 1024ths.
        let done = 1024 * sweep / sweeps;
        let temperature = hot + (cold - hot) * done / 1024;
        let penalty = mild + (harsh - mild) * done / 1024 * done / 1024;
        let energy = |plan: &SplitPlan| plan.size_energy() + penalty * plan.overload();
        let mut current = energy(&plan);
        for _ in 0..SWEEP {
            let rows = plan.shared()[rng.u32(..plan.shared().len() as u32) as usize];
            let old = plan.split(rows);
            let Some(new) = propose(&mut plan, rows, rng).filter(|&new| new != old) else {
                continue;
            };
            plan.set_split(rows, new);
            // The Metropolis rule: with u uniform in (0, 1), accept a rise of up to -T log2(u).
            let (next, minus_log_u) = (energy(&plan), log2(1 << 31) - log2(rng.u32(1..1 << 31)));
            if next <= current + temperature * minus_log_u / 1024 {
                current = next;
            } else {
                plan.set_split(rows, old);
            }
        }
        // Counting the cells takes a pass over the terms, so the overload is looked at first.
        if plan.overload() <= best_score.0 && (plan.overload(), plan.cells()) < best_score {
            (best_score, best_splits) = ((plan.overload(), plan.cells()), splits(&plan));
        }
    }
    best_splits.into_iter().for_each(|(rows, split)| plan.set_split(rows, split));
    plan.network()
}

fn splits(plan: &SplitPlan) -> Vec<(Rows, Split)> {
    plan.shared().iter().map(|&rows| (rows, plan.split(rows))).collect()
}

/// The split with which a term starts: two rows from the same half of the matrix, and the rest.
///
/// Of any three rows, two lie in the same half, and by Mantel's theorem no smaller set of pairs has
/// one within every three rows. In a Hsiao matrix, a column without two of its rows is a lighter
/// column, which is a term anyway. So these pairs are the only terms that must be added.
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

/// A new split for `rows`. Parts that are in use already cost least, so only one proposal in eight
/// may bring in a new term, which then gets a split of its own.
fn propose(plan: &mut SplitPlan, rows: Rows, rng: &mut Rng) -> Option<Split> {
    let split = random_split(plan, rows, rng.u8(..8) == 0, rng)?;
    if let Some(new) = parts(&split).find(|&part| !plan.is_in_use(part)) {
        plan.set_split(new, random_split(plan, new, false, rng)?);
    }
    Some(split)
}

/// Takes random parts off `rows` until nothing is left; `None` if that takes too many. All parts
/// are terms in use, or all but one if `may_add`. Each part costs an XOR, so as soon as the rest is
/// a term in use, it becomes the last part seven times in eight.
fn random_split(plan: &SplitPlan, rows: Rows, mut may_add: bool, rng: &mut Rng) -> Option<Split> {
    /// After so many subsets that are no term in use, a single row is taken, which always is one.
    const DRAWS: usize = 40;
    let (mut split, mut rest) = (Split::default(), rows);
    for slot in &mut split {
        let can_end = rest != rows && plan.is_in_use(rest);
        *slot = if rest.is_power_of_two() || (can_end && rng.u8(..8) != 0) {
            rest
        } else {
            let usable =
                |&part: &Rows| part != 0 && part != rows && (may_add || plan.is_in_use(part));
            let part = (0..DRAWS).map(|_| rest & rng.u16(..)).find(usable);
            part.unwrap_or(1 << rest.trailing_zeros())
        };
        may_add &= plan.is_in_use(*slot);
        rest ^= *slot;
        if rest == 0 {
            return Some(split);
        }
    }
    None
}
