//! Boyar and Peralta's heuristic, with exact distances from a table, for a matrix with a short side.
//!
//! With r inputs, a table of 2^r entries says how many known signals each linear form needs. A wide
//! matrix is solved as its transpose. Depth is not considered.

use fastrand::Rng;

use super::network::{Signal, XorNetwork};
use super::transpose::transposed;
use crate::math::BitMatrix;

pub const LONGEST_SHORT_SIDE: usize = 20;

/// A step is chosen for its effect on this many of the nearest rows.
const ROWS_WEIGHED: usize = 64;

/// `None` if that takes more than `work` table look-ups.
pub fn approach(matrix: &BitMatrix, work: u64, rng: &mut Rng) -> Option<XorNetwork> {
    if matrix.row_count() < matrix.column_count() {
        return approach(&matrix.transposed(), work, rng).map(|network| transposed(&network));
    }
    let width = matrix.column_count();
    let rows: Vec<usize> = matrix.rows().iter().map(|row| row.field(0, width) as usize).collect();
    let mut known = Known::new(width);
    let mut missing = rows.clone();
    missing.sort_by_cached_key(|row| (row.count_ones(), rng.u32(..)));
    loop {
        missing.retain(|&row| known.distance[row] > 1);
        if missing.is_empty() {
            break;
        }
        let near = missing.iter().copied().find(|&row| known.distance[row] == 2);
        let form = near.unwrap_or_else(|| known.best_step(&mut missing, rng));
        known.add(form);
        if known.work > work {
            return None;
        }
    }
    known.network.outputs = rows.iter().map(|&row| known.signal(row)).collect();
    Some(known.network.flattened())
}

struct Known {
    network: XorNetwork,
    /// The linear form of each signal, as a number, and its level.
    forms: Vec<(usize, u32)>,
    /// By form, the fewest signals that sum to it.
    distance: Vec<u8>,
    signals: rustc_hash::FxHashMap<usize, Signal>,
    work: u64,
}

impl Known {
    fn new(width: usize) -> Self {
        Self {
            network: XorNetwork::new(width),
            forms: (0..width).map(|input| (1 << input, 0)).collect(),
            distance: (0..1u32 << width).map(|form| form.count_ones() as u8).collect(),
            signals: (0..width).map(|input| (1 << input, input)).collect(),
            work: 0,
        }
    }

    fn signal(&self, form: usize) -> Option<Signal> {
        self.signals.get(&form).copied()
    }

    /// The sum of two signals that brings the most rows nearer, near rows before far ones.
    fn best_step(&mut self, missing: &mut [usize], rng: &mut Rng) -> usize {
        let distance = &self.distance;
        missing.sort_by_key(|&row| distance[row]);
        let weighed = &missing[..missing.len().min(ROWS_WEIGHED)];
        let merit = |&form: &usize| {
            self.work += weighed.len() as u64;
            let helped = weighed.iter().filter(|&&row| distance[row ^ form] + 1 < distance[row]);
            (helped.map(|&row| 1000 - u32::from(distance[row])).sum::<u32>(), rng.u32(..))
        };
        let steps = (0..distance.len()).filter(|&form| distance[form] == 2);
        steps.max_by_key(merit).expect("a missing row is the sum of three or more signals")
    }

    /// Builds a form at distance 2, from the shallowest pair that gives it.
    fn add(&mut self, form: usize) {
        let halves = self.forms.iter().enumerate();
        let pairs = halves.filter(|(_, half)| self.distance[form ^ half.0] == 1).filter_map(
            |(a, &(half, level))| {
                let b = self.signal(form ^ half)?;
                Some((level.max(self.forms[b].1) + 1, a, b))
            },
        );
        let (level, a, b) = pairs.min().expect("the form is at distance 2");
        self.signals.insert(form, self.forms.len());
        self.forms.push((form, level));
        self.network.gates.push(vec![a, b]);

        // Forms pair off across the top bit of the new one, and each may be reached by its mate.
        let top = 1 << form.ilog2();
        for block in self.distance.chunks_exact_mut(2 * top) {
            let (low, high) = block.split_at_mut(top);
            for (at, own) in low.iter_mut().enumerate() {
                let mate = &mut high[at ^ form ^ top];
                (*own, *mate) = ((*own).min(*mate + 1), (*mate).min(*own + 1));
            }
        }
        self.work += self.distance.len() as u64;
    }
}
