//! The locators of up to two errors, from power sums with consecutive exponents.

use std::collections::HashMap;

use itertools::Itertools;

use crate::codes::shared::integer::{FieldLogic, is_value, pack};
use crate::hardware::netlist::Net;
use crate::math::Element;

/// A locator that may be that of an error or an erasure.
pub struct PossibleLocator {
    pub locator: Net,
    /// 0 if the slot is idle.
    pub is_active: Net,
}

/// The locators are the roots of `square x^2 - linear x + constant`.
struct Equation {
    square: Net,
    linear: Net,
    constant: Net,
    /// Whether it has at least one root, and whether two.
    has_roots: [Net; 2],
}

/// Peterson's equation. Bit i of `allowed` says whether there may be i + 1 errors.
fn equation(f: &FieldLogic, s: &[Net], allowed: &[Net]) -> Equation {
    let b = f.b;
    let one = b.and(allowed[0], b.any(s[0]));
    let Some(&may_be_two) = allowed.get(1) else {
        let (square, has_roots) = (f.constant(0), [one, b.zeros(1)]);
        return Equation { square, linear: s[0], constant: s[1], has_roots };
    };
    let minor = |[i, j, k, l]: [usize; 4]| f.sum(&[(1, &[s[i], s[j]]), (-1, &[s[k], s[l]])]);
    let determinant = b.name("determinant", minor([1, 1, 0, 2]));
    let two = b.name("two_errors", b.and(may_be_two, b.any(determinant)));
    Equation {
        square: b.gate(may_be_two, determinant),
        linear: b.mux(two, minor([1, 2, 0, 3]), s[0]),
        constant: b.mux(two, minor([2, 2, 1, 3]), s[1]),
        has_roots: [b.or(one, two), two],
    }
}

/// A candidate for each bit of `allowed`, by the quadratic formula. Idle ones are distinct too.
pub fn by_formula(f: &FieldLogic, sums: &[Net], allowed: &[Net]) -> Vec<PossibleLocator> {
    if allowed.is_empty() {
        return Vec::new();
    }
    let b = f.b;
    let Equation { square, linear, constant, has_roots } = equation(f, sums, allowed);
    let two = has_roots[1];
    let scale = f.inverse(b.mux(two, square, linear));
    // The product of two roots, or the only root.
    let product = b.name("product", f.mul(constant, scale));
    if allowed.len() == 1 {
        return vec![PossibleLocator { locator: product, is_active: has_roots[0] }];
    }
    let total = b.name("total", f.mul(linear, scale));
    let root = if f.field.characteristic() == 2 {
        // With x = total y, the equation is y^2 + y = product / total^2.
        let reciprocal = f.linear(f.inverse(linear), |x| f.field.mul(x, x));
        f.mul(total, half_trace(f, f.mul(f.mul(constant, square), reciprocal)))
    } else {
        let gap = f.square_root(f.sum(&[(1, &[total, total]), (-4, &[product])]));
        f.sum(&[(f.ratio(1, 2), &[total]), (f.ratio(1, 2), &[gap])])
    };
    let first = b.mux(two, root, product);
    let second = b.mux(two, f.sub(total, root), f.sum(&[(1, &[product]), (1, &[])]));
    vec![
        PossibleLocator { locator: first, is_active: has_roots[0] },
        PossibleLocator { locator: second, is_active: two },
    ]
}

/// A y with y^2 + y = `x` in a binary field, if there is one. The two solutions are y and y + 1,
/// and the even one is linear in `x` on the half of the field that has any. Mapping one element of
/// the other half to 0 extends that to a linear map of the whole field, which needs only XORs.
fn half_trace(f: &FieldLogic, x: Net) -> Net {
    let field = f.field;
    let evens = (0..field.order()).step_by(2);
    let solutions: HashMap<Element, Element> = evens.map(|y| (field.mul(y, y) ^ y, y)).collect();
    let unsolvable = (0..field.order()).find(|x| !solutions.contains_key(x)).unwrap_or_default();
    f.linear(x, |x| *solutions.get(&x).unwrap_or_else(|| &solutions[&(x ^ unsolvable)]))
}

/// A candidate for each bit of `allowed`, by trying every locator of a prime field.
pub fn by_search(
    f: &FieldLogic,
    locators: &[Element],
    sums: &[Net],
    allowed: &[Net],
) -> Vec<PossibleLocator> {
    if allowed.is_empty() {
        return Vec::new();
    }
    let b = f.b;
    let Equation { square, linear, constant, has_roots } = equation(f, sums, allowed);
    let mut of_square = HashMap::from([(0, f.constant(0)), (1, square)]);
    let mut of_linear = HashMap::from([(0, f.constant(0)), (1, linear)]);
    let is_root = |&x: &Element| {
        let rest = match allowed.len() {
            1 => constant,
            _ => f.add(multiple(f, &mut of_square, f.field.mul(x, x)), constant),
        };
        b.equal(multiple(f, &mut of_linear, x), rest)
    };
    let roots = b.name("is_root", b.concat(&locators.iter().map(is_root).collect_vec()));
    let mut candidates = first_hits(f, locators, &b.bits(roots), allowed.len());
    for (candidate, has_root) in candidates.iter_mut().zip(has_roots) {
        candidate.is_active = b.and(candidate.is_active, has_root);
    }
    candidates
}

/// `factor` times `known[1]`. The factor's bits are split at a boundary that is aligned to a power
/// of two, so that many factors have the same parts, and each costs about one new addition.
fn multiple(f: &FieldLogic, known: &mut HashMap<u32, Net>, factor: u32) -> Net {
    if let Some(&net) = known.get(&factor) {
        return net;
    }
    let (low, high) = (factor.trailing_zeros(), factor.ilog2());
    let net = match (low ^ high).checked_ilog2() {
        None => f.sum(&[(2, &[multiple(f, known, factor / 2)])]),
        Some(level) => {
            let lower = factor % (1 << (high >> level << level));
            f.add(multiple(f, known, lower), multiple(f, known, factor - lower))
        }
    };
    known.insert(factor, net);
    net
}

/// The locators of the first `count` positions whose bit of `hits` is 1.
pub fn first_hits(
    f: &FieldLogic,
    locators: &[Element],
    hits: &[Net],
    count: usize,
) -> Vec<PossibleLocator> {
    let (b, mut hits) = (f.b, hits.to_vec());
    let next = |_| {
        let candidate = first_hit(f, locators, &hits);
        for (hit, &x) in hits.iter_mut().zip(locators) {
            *hit = b.and(*hit, b.not(is_value(b, candidate.locator, pack(f.field, x))));
        }
        candidate
    };
    (0..count).map(next).collect()
}

fn first_hit(f: &FieldLogic, locators: &[Element], hits: &[Net]) -> PossibleLocator {
    if let [is_active] = *hits {
        return PossibleLocator { locator: f.constant(locators[0]), is_active };
    }
    let half = hits.len().next_power_of_two() / 2;
    let low = first_hit(f, &locators[..half], &hits[..half]);
    let high = first_hit(f, &locators[half..], &hits[half..]);
    let locator = f.b.mux(low.is_active, low.locator, high.locator);
    PossibleLocator { locator, is_active: f.b.or(low.is_active, high.is_active) }
}
