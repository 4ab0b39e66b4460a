//! Two errors in a short word: test the locator's equation, with its division cleared, at every
//! position.
//!
//! X is an error locator when S1 X^2 + S1^2 X = S1^3 + S3 and S1 is not zero. The left side is
//! linear in S1, so each bit of the equation compares one shared quadratic term with one XOR of
//! S1's bits. The equation may be read in any basis, and the one with the fewest distinct
//! comparisons is taken.

use std::collections::BTreeMap;

use anyhow::Result;
use itertools::Itertools;

use super::BchCode;
use super::circuit::Located;
use crate::algebra::{BitMatrix, Bits, Element, Field};
use crate::codes::algebraic::{Arithmetic, at_least_two};
use crate::netlist::Net;

/// A linear form on the field: the XOR of the bits that are set in it.
type Form = u32;

fn apply(form: Form, x: Element) -> bool {
    (form & x).count_ones() % 2 == 1
}

fn form_of(field: &Field, function: impl Fn(Element) -> bool) -> Form {
    (0..field.degree()).map(|bit| Form::from(function(1 << bit)) << bit).sum()
}

/// One bit of the equation: `coordinate` of S3, plus the products, equals `sides[position]`.
struct Equation {
    coordinate: Form,
    /// Pairs of forms of S1. Their products add up to `coordinate` of S1^3, but for linear terms.
    products: Vec<[Form; 2]>,
    /// For each point, a form of S1, with those linear terms in it.
    sides: Vec<Form>,
}

impl Equation {
    fn new(field: &Field, coordinate: Form, points: &[Element]) -> Self {
        let cube = |x| apply(coordinate, field.pow(x, 3));
        let sum = |products: &[[Form; 2]], x| {
            products.iter().fold(cube(x), |sum, &[f, g]| sum ^ (apply(f, x) & apply(g, x)))
        };
        let polar = |products: &[[Form; 2]], x| {
            form_of(field, |y| sum(products, x ^ y) ^ sum(products, x) ^ sum(products, y))
        };
        // Dickson's normal form: each product lowers the rank of what is left by two.
        let mut products = Vec::new();
        loop {
            let forms = (1..field.order()).map(|x| (polar(&products, x), x));
            let forms = forms.filter(|&(f, _)| f != 0).sorted_by_key(|(f, _)| f.count_ones());
            let forms = forms.collect_vec();
            let Some(&(f, _)) = forms.first() else { break };
            products.extend(forms.iter().find(|&&(_, y)| apply(f, y)).map(|&(g, _)| [f, g]));
        }
        let linear = form_of(field, |x| sum(&products, x));
        let sides = points.iter().map(|&point| polar(&[], point) ^ linear).collect();
        Self { coordinate, products, sides }
    }

    fn cost(&self) -> usize {
        let comparisons = self.sides.iter().filter(|&&side| side != 0).unique().count();
        comparisons + 2 * self.products.len() + self.coordinate.count_ones() as usize
    }
}

/// The cheapest equations whose coordinates are a basis.
fn equations(field: &Field, points: &[Element]) -> Vec<Equation> {
    let all = (1..field.order()).map(|coordinate| Equation::new(field, coordinate, points));
    let all = all.sorted_by_cached_key(Equation::cost).collect_vec();
    let coordinates = matrix_of_forms(field, all.iter().map(|equation| equation.coordinate));
    let (_, basis) = coordinates.transposed().reduced(0..all.len());
    all.into_iter().enumerate().filter(|(at, _)| basis.contains(at)).map(|(_, e)| e).collect()
}

fn matrix_of_forms(field: &Field, forms: impl Iterator<Item = Form>) -> BitMatrix {
    let rows = forms.map(|form| Bits::from_u64(field.degree(), form.into()));
    BitMatrix::from_rows(field.degree(), rows.collect())
}

pub fn locate(code: &BchCode, gf: Arithmetic, s1: Net, s3: Net) -> Result<Located> {
    let (b, field) = (gf.b, gf.field);
    // A single error leaves the second root at 0.
    let points = [&code.locators[..], &[0]].concat();
    let equations = equations(field, &points);

    b.stage("forms", "XORs of the bits of S1, each named for its mask.");
    let masks = equations.iter().flat_map(|e| e.products.iter().flatten().chain(&e.sides));
    let masks = masks.copied().sorted().dedup().collect_vec();
    let nets = b.linear(&matrix_of_forms(field, masks.iter().copied()), &b.bits(s1))?;
    let named = |(mask, net): (Form, Net)| match mask.is_power_of_two() {
        true => (mask, net),
        false => (mask, b.name(format!("s1_mask_{mask:02x}"), net)),
    };
    let forms: BTreeMap<Form, Net> = masks.into_iter().zip(nets).map(named).collect();

    b.stage(
        "cube",
        "S1^3 + S3 in a basis that suits the search, less the terms that are linear in S1. One bit \
         is forced to 1 if S1 is 0, so that no position matches.",
    );
    let coordinates = matrix_of_forms(field, equations.iter().map(|e| e.coordinate));
    let cube_bit = |(equation, s3_bit): (&Equation, Net)| {
        let products = equation.products.iter().map(|[f, g]| b.and(forms[f], forms[g]));
        b.xor_all(&products.chain([s3_bit]).collect_vec())
    };
    let mut s3_bits = b.linear(&coordinates, &b.bits(s3))?;
    s3_bits[0] = b.or(s3_bits[0], b.not(b.any(s1)));
    let cube = equations.iter().zip(s3_bits).map(cube_bit).collect_vec();

    b.stage("root search", "the bit with locator X is in error when S1 X^2 + S1^2 X = S1^3 + S3.");
    let is_root = |point: usize| {
        let differences =
            equations.iter().zip(&cube).map(|(e, &bit)| b.xor(bit, forms[&e.sides[point]]));
        b.not(b.or_all(&differences.collect_vec()))
    };
    let mut roots = (0..points.len()).map(is_root).collect_vec();

    b.stage("flags", "the equation must have two roots among the positions and 0.");
    let complete = at_least_two(b, &roots);
    let single = b.name("single_error", roots.remove(code.locators.len()));
    Ok(Located { errors: roots, complete, odd: single, at_limit: b.not(single) })
}
