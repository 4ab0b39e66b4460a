//! How far the decoder reaches, at which multiplicity, and at what cost.

use anyhow::Result;

use super::monomials::Order;
use crate::support::error::{refusal, require_range};

/// The stored pivots take a little more than the square of this in bytes.
const MAX_CONSTRAINTS: u128 = 25_000;

/// Bounds on [`Dimensions::work`]: a minute or two, and about a second.
const MAX_WORK: u128 = 100_000_000_000;
const QUICK_WORK: u128 = 1_000_000_000;

/// A larger multiplicity finds little more from soft input.
const AMPLE_MULTIPLICITY: usize = 16;

/// The size of a Reed-Solomon code, without its erased symbols.
#[derive(Clone, Copy)]
pub struct Dimensions {
    pub length: usize,
    pub data_symbols: usize,
}

/// The constraints that a point of this multiplicity makes.
fn constraints_at(multiplicity: usize) -> u128 {
    multiplicity as u128 * (multiplicity as u128 + 1) / 2
}

impl Dimensions {
    pub(super) fn order(self) -> Order {
        Order::for_dimension(self.data_symbols)
    }

    /// The Guruswami-Sudan bound: the largest radius below n - sqrt(n (k - 1)).
    pub fn largest_radius(self) -> usize {
        self.length - (self.length * (self.data_symbols - 1)).isqrt() - 1
    }

    pub fn constraints(self, multiplicity: usize) -> u128 {
        self.length as u128 * constraints_at(multiplicity)
    }

    /// The least multiplicity that finds every codeword within `radius`, at most the largest.
    /// Such a codeword gives Q(x, f(x)) m (n - radius) roots, which must be more than its degree.
    pub fn multiplicity(self, radius: usize) -> usize {
        assert!(radius <= self.largest_radius(), "no multiplicity reaches so far");
        let is_enough = |&multiplicity: &usize| {
            let roots = multiplicity as u128 * (self.length - radius) as u128;
            self.order().count_below(roots) > self.constraints(multiplicity)
        };
        (1..).find(is_enough).expect("the range has no end")
    }

    /// In proportion to the worst case's field operations. `None` if it needs too much memory.
    fn work(self, multiplicity: usize) -> Option<u128> {
        let (order, constraints) = (self.order(), self.constraints(multiplicity));
        (constraints <= MAX_CONSTRAINTS).then(|| {
            let candidates = order.y_degree(order.nth(constraints as usize)) + 1;
            candidates as u128 * constraints * constraints
        })
    }

    fn largest_multiplicity(self, most_work: u128) -> usize {
        let fits = |&multiplicity: &usize| self.work(multiplicity).is_some_and(|w| w <= most_work);
        (1..).take_while(fits).count()
    }

    /// The largest radius within the decoder's limits of time and memory.
    pub fn practical_radius(self) -> usize {
        let most = self.largest_multiplicity(MAX_WORK);
        (1..=self.largest_radius()).take_while(|&radius| self.multiplicity(radius) <= most).count()
    }

    /// The multiplicity for `--radius`. `code` names the code in a refusal.
    pub(super) fn checked_multiplicity(self, radius: usize, code: &str) -> Result<usize> {
        let (bound, practical) = (self.largest_radius(), self.practical_radius());
        let cause = if radius > bound {
            format!(
                "--radius {radius} is past the Guruswami-Sudan bound, which is {bound} for {code}"
            )
        } else if radius > practical {
            format!(
                "--radius {radius} needs the multiplicity {} for {code}, and any above {} takes \
                 too much time or memory",
                self.multiplicity(radius),
                self.largest_multiplicity(MAX_WORK)
            )
        } else {
            return Ok(self.multiplicity(radius));
        };
        let remedy = format!(
            "use --radius {practical} or less; if you know which symbols are doubtful, --erased \
             and --reliabilities reach further"
        );
        Err(refusal(cause, remedy))
    }

    /// `--multiplicity`, or its default.
    pub fn soft_multiplicity(self, wanted: Option<usize>) -> Result<usize> {
        let quick = self.largest_multiplicity(QUICK_WORK).clamp(1, AMPLE_MULTIPLICITY);
        let multiplicity = wanted.unwrap_or(quick);
        require_range("--multiplicity", multiplicity, 1..=self.largest_multiplicity(MAX_WORK))?;
        Ok(multiplicity)
    }

    /// Bounds on the interpolation cost of a word with this many errors.
    pub fn cost_bounds(self, multiplicity: usize, errors: usize) -> CostBounds {
        let order = self.order();
        let closed_form = order.cost(order.term(errors * multiplicity, multiplicity));
        let with_factor = |power: usize| {
            let at_errors = errors as u128 * constraints_at(multiplicity);
            let elsewhere = (self.length - errors) as u128 * constraints_at(multiplicity - power);
            order.cost(order.times_y(order.nth((at_errors + elsewhere) as usize), power))
        };
        CostBounds {
            worst_case: self.constraints(multiplicity) as usize + 1,
            closed_form: Some(closed_form).filter(|&cost| cost < usize::MAX),
            best: (0..=multiplicity).map(with_factor).fold(closed_form, usize::min),
        }
    }
}

/// Numbers of coefficients, from section 5.3 of Cassuto's thesis.
pub struct CostBounds {
    pub worst_case: usize,
    /// Corollary 5.4: that of (y - f(x))^m, times (x - x_j)^m for each error. With one data symbol
    /// the monomials before its last have no end.
    pub closed_form: Option<usize>,
    /// The least of these and of Corollary 5.8, which takes a lower power of y - f(x).
    pub best: usize,
}
