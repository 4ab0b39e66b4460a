//! Two errors, by testing the locator's equation at every position, with its division cleared.
//!
//! X is an error locator when S1 X^2 + S1^2 X + S1^3 + S3 = 0 and S1 is not zero.

use std::collections::BTreeMap;

use anyhow::Result;
use itertools::Itertools;

use super::circuit::Located;
use super::{BchCode, solved};
use crate::codes::shared::algebraic::Arithmetic;
use crate::hardware::netlist::Net;
use crate::math::{BitMatrix, Bits, Element, Field};
use crate::xor::Goal;

const SEARCH: &str = "the bit with locator X is in error when S1 X^2 + S1^2 X = S1^3 + S3.";

/// Beyond this degree few positions share a test.
const MAX_SHARED_DEGREE: usize = 6;

/// Testing each position is the faster way. Solving for the roots is the smaller from GF(64) on,
/// and has the least area x delay from GF(128) on.
pub fn locate(code: &BchCode, gf: Arithmetic, s1: Net, s3: Net) -> Result<Located> {
    let settings = gf.b.settings();
    let degree = gf.field.degree();
    let method = match settings.goal {
        _ if settings.is_textbook() => linear,
        Goal::Area if degree >= MAX_SHARED_DEGREE => solved::locate,
        _ if degree <= MAX_SHARED_DEGREE => shared,
        Goal::Delay => linear,
        _ => solved::locate,
    };
    method(code, gf, s1, s3)
}

/// The equation as it stands: a linear function of S1 for each position.
fn linear(code: &BchCode, gf: Arithmetic, s1: Net, s3: Net) -> Result<Located> {
    let (b, field) = (gf.b, gf.field);
    b.stage("cube", "S1^3 + S3, which is zero after a single error.");
    let cube = b.name("cube", b.xor(s3, gf.multiply(s1, gf.map(s1, |x| field.mul(x, x))?)?));

    b.stage("root search", SEARCH);
    let sides = gf.maps(s1, code.locators.len(), |at, s1| {
        field.mul(field.mul(s1, code.locators[at]), s1 ^ code.locators[at])
    })?;
    let nonzero = b.name("s1_nonzero", b.any(s1));
    let errors = sides.iter().map(|&side| b.and(nonzero, b.equal(side, cube))).collect_vec();

    b.stage("flags", "a single error has one root in the word, and a double error two.");
    let single = b.name("single_error", b.not(b.any(cube)));
    let complete = b.or(b.and(single, b.or_all(&errors)), b.at_least_two(&errors));
    Ok(Located { errors, complete, odd: single, at_limit: b.not(single) })
}

/// The same equation as (S1 + X)^3 = S3 + X^3. Each bit of a cube is a sum of a few products of
/// linear forms. Adding X to S1 only inverts some of the forms, so all positions share four
/// gates for each product.
fn shared(code: &BchCode, gf: Arithmetic, s1: Net, s3: Net) -> Result<Located> {
    let (b, field) = (gf.b, gf.field);
    let cube = cube_bits(field);

    b.stage("forms", "XORs of the bits of S1, named for their masks, and of S3 with S1.");
    let masks = cube.iter().flat_map(|bit| bit.products.concat()).sorted().dedup().collect_vec();
    let nets = b.linear(&matrix_of_forms(field.degree(), masks.iter().copied()), &b.bits(s1))?;
    let named = |(mask, net): (Form, Net)| match mask.is_power_of_two() {
        true => (mask, net),
        false => (mask, b.name(format!("s1_mask_{mask:02x}"), net)),
    };
    let forms: BTreeMap<Form, Net> = masks.into_iter().zip(nets).map(named).collect();
    let rests = cube.iter().map(|bit| bit.coordinate << field.degree() | bit.linear);
    let rests = matrix_of_forms(2 * field.degree(), rests);
    let mut rests = b.linear(&rests, &[b.bits(s1), b.bits(s3)].concat())?;
    // With S1 = 0 the equation reads S3 = 0, which this makes false.
    let earliest = rests.iter().map(|&rest| b.arrival(rest)).position_min().unwrap_or(0);
    rests[earliest] = b.or(rests[earliest], b.not(b.any(s1)));

    b.stage("root search", format!("{SEARCH} That is (S1 + X)^3 = S3 + X^3, tested bit by bit."));
    let is_root = |point: Element| {
        let inverted_if = |invert: bool, net: Net| if invert { b.not(net) } else { net };
        let factor = |mask: Form| inverted_if(apply(mask, point), forms[&mask]);
        let difference = |(bit, &rest): (&CubeBit, &Net)| {
            let products = bit.products.iter().map(|&[f, g]| b.and(factor(f), factor(g)));
            let constant = apply(bit.coordinate, field.pow(point, 3)) ^ apply(bit.linear, point);
            inverted_if(constant, products.fold(rest, |sum, product| b.xor(sum, product)))
        };
        b.not(b.or_all(&cube.iter().zip(&rests).map(difference).collect_vec()))
    };
    let error = |(at, &locator)| b.name(format!("bit{at}_wrong"), is_root(locator));
    let errors = code.locators.iter().enumerate().map(error).collect_vec();

    b.stage(
        "flags",
        "if one root is in the word, the other is in the field. It must not be the locator of a \
         position that shortening removed. For a single error it is 0.",
    );
    let locators = code.locator_set();
    let absent = (1..field.order()).filter(|&point| !locators.get(point as usize));
    let outside = b.name("root_outside_word", b.or_all(&absent.map(is_root).collect_vec()));
    let complete = b.and(b.or_all(&errors), b.not(outside));
    let single = b.name("single_error", is_root(0));
    Ok(Located { errors, complete, odd: single, at_limit: b.not(single) })
}

/// A linear form on the field: the XOR of the bits that are set in it.
type Form = u32;

fn apply(form: Form, x: Element) -> bool {
    (form & x).count_ones() % 2 == 1
}

fn form_of(field: &Field, function: impl Fn(Element) -> bool) -> Form {
    (0..field.degree()).map(|bit| Form::from(function(1 << bit)) << bit).sum()
}

fn matrix_of_forms(width: usize, forms: impl Iterator<Item = Form>) -> BitMatrix {
    BitMatrix::from_rows(width, forms.map(|form| Bits::from_u64(width, form.into())).collect())
}

/// One coordinate of x^3, in Dickson's normal form: the fewest products of two forms of x, and a
/// linear term.
struct CubeBit {
    coordinate: Form,
    products: Vec<[Form; 2]>,
    linear: Form,
}

impl CubeBit {
    fn new(field: &Field, coordinate: Form) -> Self {
        let mut products: Vec<[Form; 2]> = Vec::new();
        loop {
            let rest = |x| {
                let cube = apply(coordinate, field.pow(x, 3));
                products.iter().fold(cube, |sum, &[f, g]| sum ^ (apply(f, x) & apply(g, x)))
            };
            // Two rows of the bilinear form that are not orthogonal lower its rank by two.
            let row = |x| (form_of(field, |y| rest(x ^ y) ^ rest(x) ^ rest(y)), x);
            let rows = (1..field.order()).map(row).sorted_by_key(|(f, _)| f.count_ones());
            let rows = rows.collect_vec();
            let mut pairs = rows.iter().cartesian_product(&rows);
            match pairs.find(|&(&(f, _), &(_, y))| apply(f, y)) {
                Some((&(f, _), &(g, _))) => products.insert(0, [f, g]),
                None => break Self { coordinate, linear: form_of(field, rest), products },
            }
        }
    }

    /// Each product multiplies the distinct tests by four, so their number counts first.
    fn cost(&self) -> (usize, u32) {
        let factors: u32 = self.products.concat().iter().map(|form| form.count_ones().pow(2)).sum();
        (self.products.len(), factors + self.coordinate.count_ones() + self.linear.count_ones())
    }
}

/// The cheapest coordinates that make a basis.
fn cube_bits(field: &Field) -> Vec<CubeBit> {
    let all = (1..field.order()).map(|coordinate| CubeBit::new(field, coordinate));
    let all = all.sorted_by_cached_key(CubeBit::cost).collect_vec();
    let coordinates = matrix_of_forms(field.degree(), all.iter().map(|bit| bit.coordinate));
    let (_, basis) = coordinates.transposed().reduced(0..all.len());
    all.into_iter().enumerate().filter(|(at, _)| basis.contains(at)).map(|(_, bit)| bit).collect()
}
