//! Group testing with a superimposed code (section 11.3): a plan of pooled tests, and the faulty
//! objects from its results.

use anyhow::Result;
use itertools::Itertools;

use super::MAX_ERRORS;
use super::base::BaseCode;
use super::checks::Checks;
use super::locator::{Locator, certain_extra_blocks, least_blocks};
use crate::support::error::require_range;

const MAX_OBJECTS: usize = 100_000;
const MAX_DIMENSION: usize = 10;

/// Tests and objects count from 0.
pub struct TestPlan {
    checks: Checks,
    locator: Locator,
    faulty: usize,
    /// Whether a test with two or more faulty objects may read negative.
    neutralisation: bool,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Diagnosis {
    pub faulty: Vec<usize>,
    /// The tests that hold faulty objects and read negative.
    pub neutralised: Vec<usize>,
}

impl TestPlan {
    /// The base code's dimension is the least of those that give the fewest rows. Results are
    /// read long after their plan was printed, so this choice is kept for good.
    pub fn new(objects: usize, faulty: usize, neutralisation: bool) -> Result<Self> {
        require_range("--objects", objects, 1..=MAX_OBJECTS)?;
        require_range("--faulty", faulty, 1..=MAX_ERRORS.min(objects))?;
        let of_dimension = |dimension| {
            let least = least_blocks(faulty, dimension);
            let extra = if neutralisation { certain_extra_blocks(faulty, dimension) } else { 0 };
            let locator = |base: &BaseCode| match neutralisation {
                true => Locator::for_base(base, faulty),
                false => Locator::Votes(least),
            };
            let base = BaseCode::least(dimension, least + extra, |base| {
                base.word_count() >= objects
                    && (locator(base) != Locator::MaskedPair || base.order % 2 == 1)
            });
            (base, locator(&base))
        };
        let plans = (2..=MAX_DIMENSION).map(of_dimension);
        let (base, locator) =
            plans.min_by_key(|(base, _)| base.blocks * base.order).expect("there are dimensions");
        let checks = Checks::from_columns(base.columns(objects));
        Ok(Self { checks, locator, faulty, neutralisation })
    }

    /// The objects of each test.
    pub fn tests(&self) -> &[Vec<usize>] {
        &self.checks.rows
    }

    /// The one set of few enough objects that gives these results, if there is one.
    pub fn find(&self, positive: &[bool]) -> Option<Diagnosis> {
        let faulty = self.locator.locate(&self.checks, positive);
        let held = faulty.iter().flat_map(|&object| &self.checks.columns[object]).counts();
        let is_explained = |(test, &positive): (usize, &bool)| match held.get(&test) {
            None => !positive,
            Some(&count) => positive || (count > 1 && self.neutralisation),
        };
        let neutralised = held.keys().map(|&&test| test).filter(|&test| !positive[test]);
        let neutralised = neutralised.sorted().collect();
        (faulty.len() <= self.faulty && positive.iter().enumerate().all(is_explained))
            .then_some(Diagnosis { faulty, neutralised })
    }
}
