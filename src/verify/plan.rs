//! Which vectors a run applies: every pattern of a case where the budget allows, else a sample.

use std::fmt;
use std::ops::Range;

use fastrand::Rng;
use rayon::prelude::*;

use crate::hardware::netlist::Interface;
use crate::hardware::top_module::{Case, TopModule, Vector};
use crate::math::sampling::Draw;

const MAX_EXHAUSTIVE: u64 = 1 << 20;
const MIN_SAMPLES: u64 = 16;

/// How many vectors each case of one module may have.
#[derive(Clone, Copy, Debug)]
pub struct Budget {
    /// A case with no more patterns than this is covered in full.
    exhaustive: u64,
    /// The same, for an essential case.
    essential: u64,
    samples: u64,
}

impl Budget {
    /// What `allowance` buys where one vector has this `price`.
    pub fn afforded(allowance: u64, price: usize, interface: &Interface) -> Self {
        let vectors = (allowance / price as u64).clamp(MIN_SAMPLES, MAX_EXHAUSTIVE);
        Self { samples: (vectors / 16).max(MIN_SAMPLES), ..Self::exactly(vectors, interface) }
    }

    /// The same budget, with no more than `vectors` even for an essential case.
    pub fn capped(self, vectors: u64) -> Self {
        Self { essential: self.essential.min(vectors), ..self }
    }

    /// `vectors` for each case. However few, each input bit still gets its single error.
    pub fn exactly(vectors: u64, interface: &Interface) -> Self {
        let essential = vectors.saturating_mul(8).max(interface.input_bits() as u64);
        Self { exhaustive: vectors, essential, samples: vectors }
    }
}

/// One case, with the number of its vectors fixed.
pub struct CasePlan<'a> {
    pub case: &'a Case<'a>,
    pub vectors: u64,
    /// The patterns that the case has, if they can be counted.
    pub patterns: Option<u128>,
    seed: u64,
}

impl<'a> CasePlan<'a> {
    pub fn for_module(module: &'a TopModule<'a>, budget: Budget, seed: u64) -> Vec<Self> {
        let mut seeds = Rng::with_seed(seed);
        let plan = |case: &'a Case<'a>| {
            let patterns = Draw::count(&case.vector);
            let limit = if case.essential { budget.essential } else { budget.exhaustive };
            let all = patterns.filter(|&patterns| patterns <= limit.into());
            let vectors = all.map_or(budget.samples, |patterns| patterns as u64);
            Self { case, vectors, patterns, seed: seeds.u64(..) }
        };
        module.cases.iter().map(plan).collect()
    }

    pub fn is_exhaustive(&self) -> bool {
        self.patterns == Some(self.vectors.into())
    }

    /// A vector depends only on the seed and its index, so any part of a run can be repeated.
    pub fn generate(&self, indices: Range<u64>) -> Vec<Vector> {
        let vector = |index: u64| {
            let rng = Rng::with_seed(self.seed ^ index).fork();
            let walk = self.is_exhaustive();
            (self.case.vector)(&mut if walk {
                Draw::walk(index.into(), rng)
            } else {
                Draw::sample(rng)
            })
        };
        indices.into_par_iter().map(vector).collect()
    }
}

/// "all 72", or "a sample of 100 from 2556".
impl fmt::Display for CasePlan<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.patterns.and_then(|patterns| u32::try_from(patterns).ok()) {
            _ if self.is_exhaustive() => write!(f, "all {}", self.vectors),
            Some(patterns) => write!(f, "a sample of {} from {patterns}", self.vectors),
            None => write!(f, "a sample of {}", self.vectors),
        }
    }
}
