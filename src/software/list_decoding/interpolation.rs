//! The least polynomial Q(x, y) that passes through each point as often as its multiplicity says.
//!
//! Both algorithms keep a candidate for each power of y, and meet the constraints one by one. The
//! least candidate that breaks a constraint is its pivot. It mends the others, and is itself
//! multiplied by x - x0. They differ only in the order of that work, and give the same polynomial.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use itertools::Itertools;

use super::arithmetic::{Arithmetic, Symbol};
use super::bivariate::Bivariate;
use super::monomials::{Monomial, Order};
use crate::support::progress::Progress;

/// Fewer take no noticeable time, and setting up a progress bar would add to it.
const QUICK_CONSTRAINTS: usize = 2000;

#[derive(Clone, Copy)]
pub struct Point {
    pub x: Symbol,
    pub y: Symbol,
    pub multiplicity: usize,
}

/// The Hasse derivative of these orders is zero at (x, y).
struct Constraint {
    x: Symbol,
    y: Symbol,
    x_order: usize,
    y_order: usize,
}

pub struct Interpolation<'a> {
    field: &'a Arithmetic,
    order: Order,
    constraints: Vec<Constraint>,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Interpolated {
    pub polynomial: Bivariate,
    pub last: Monomial,
}

impl<'a> Interpolation<'a> {
    pub fn new(field: &'a Arithmetic, order: Order, points: &[Point]) -> Self {
        // A product with x - x0 keeps the constraints met so far only if the x-orders ascend.
        let at_point = |&Point { x, y, multiplicity }: &Point| {
            (0..multiplicity).flat_map(move |y_order| {
                (0..multiplicity - y_order).map(move |x_order| Constraint {
                    x,
                    y,
                    x_order,
                    y_order,
                })
            })
        };
        Self { field, order, constraints: points.iter().flat_map(at_point).collect() }
    }

    /// Figure 5.3 of Cassuto's thesis. It always works on the least candidate, and stores the
    /// pivots for those that come later. So it never touches a polynomial larger than its result,
    /// which is small when the errors are few.
    pub fn least_first(&self) -> Interpolated {
        let (field, count) = (self.field, self.constraints.len());
        let progress =
            (count > QUICK_CONSTRAINTS).then(|| Progress::new("interpolating", count as u64));
        let mut derivatives = Derivatives::new(field);
        let mut pivots: Vec<Option<(Symbol, Bivariate)>> = vec![None; count];
        // Each with the number of constraints that it meets.
        let mut candidates: Vec<(Bivariate, usize)> = Vec::new();
        let mut queue = BinaryHeap::from([Reverse(self.order.term(0, 0))]);
        'next: loop {
            let Reverse(last) = queue.pop().expect("a power of y is always waiting");
            if last.y_power == candidates.len() {
                candidates.push((Bivariate::power_of_y(last.y_power), 0));
                queue.push(Reverse(self.order.times_y(last, 1)));
            }
            let (candidate, met) = &mut candidates[last.y_power];
            for (constraint, pivot) in self.constraints[*met..].iter().zip(&mut pivots[*met..]) {
                *met += 1;
                match (derivatives.of(candidate, constraint), &pivot) {
                    (0, _) => {}
                    (own, Some((other, pivot))) => {
                        candidate.add_scaled(field, field.div(own, *other), pivot);
                    }
                    (own, None) => {
                        let raised = candidate.with_root(field, constraint.x);
                        *pivot = Some((own, std::mem::replace(candidate, raised)));
                        queue.push(Reverse(Monomial { degree: last.degree + 1, ..last }));
                        progress.iter().for_each(|progress| progress.advance(1));
                        continue 'next;
                    }
                }
            }
            return Interpolated { polynomial: candidates.swap_remove(last.y_power).0, last };
        }
    }

    /// Koetter's algorithm, Figure 5.2 there: every candidate meets one constraint before any sees
    /// the next. It is the yardstick for [`Self::least_first`] in tests and benchmarks.
    pub fn standard(&self) -> Interpolated {
        let (field, order) = (self.field, self.order);
        let start = |power| Interpolated {
            polynomial: Bivariate::power_of_y(power),
            last: order.term(0, power),
        };
        let y_degree = order.y_degree(order.nth(self.constraints.len()));
        let mut candidates = (0..=y_degree).map(start).collect_vec();
        let mut derivatives = Derivatives::new(field);
        for constraint in &self.constraints {
            let mut broken = (candidates.iter_mut())
                .map(|candidate| (derivatives.of(&candidate.polynomial, constraint), candidate))
                .filter(|&(value, _)| value != 0)
                .collect_vec();
            let least = broken.iter().position_min_by_key(|(_, candidate)| candidate.last);
            let Some((other, pivot)) = least.map(|index| broken.swap_remove(index)) else {
                continue;
            };
            for (own, candidate) in broken {
                candidate.polynomial.add_scaled(field, field.div(own, other), &pivot.polynomial);
            }
            pivot.polynomial = pivot.polynomial.with_root(field, constraint.x);
            pivot.last.degree += 1;
        }
        candidates.into_iter().min_by_key(|found| found.last).expect("y^0 is a candidate")
    }
}

/// Evaluates Hasse derivatives. Successive constraints mostly share their point, and its powers.
struct Derivatives<'a> {
    field: &'a Arithmetic,
    of_x: Powers,
    of_y: Powers,
}

impl<'a> Derivatives<'a> {
    fn new(field: &'a Arithmetic) -> Self {
        Self { field, of_x: Powers(vec![1, 0]), of_y: Powers(vec![1, 0]) }
    }

    fn of(&mut self, polynomial: &Bivariate, at: &Constraint) -> Symbol {
        let (field, rows) = (self.field, &polynomial.rows);
        let longest = rows.iter().map(Vec::len).max().unwrap_or(0);
        let of_x = self.of_x.at_least(field, at.x, longest);
        let of_y = self.of_y.at_least(field, at.y, rows.len());
        derivative(field, rows.len(), at.y_order, of_y, |j| {
            derivative(field, rows[j].len(), at.x_order, of_x, |i| rows[j][i])
        })
    }
}

/// The sum of (i choose order) term(i) point^(i - order) for i below `length`. By Lucas's theorem
/// the binomial is odd just when i has all the bits of `order`.
fn derivative(
    field: &Arithmetic,
    length: usize,
    order: usize,
    powers: &[Symbol],
    term: impl Fn(usize) -> Symbol,
) -> Symbol {
    let (mut sum, mut i) = (0, order);
    while i < length {
        sum ^= field.mul(term(i), powers[i - order]);
        i = (i + 1) | order;
    }
    sum
}

/// 1, a, a^2 and so on, for the last a that was asked for.
struct Powers(Vec<Symbol>);

impl Powers {
    fn at_least(&mut self, field: &Arithmetic, base: Symbol, count: usize) -> &[Symbol] {
        if self.0[1] != base {
            self.0.truncate(1);
            self.0.push(base);
        }
        // From two earlier powers, so that no product has to wait for the one before it.
        for exponent in self.0.len()..count {
            self.0.push(field.mul(self.0[exponent / 2], self.0[exponent - exponent / 2]));
        }
        &self.0
    }
}
