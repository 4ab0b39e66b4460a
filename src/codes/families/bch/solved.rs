//! Two errors in a long word: solve the quadratic once, and decode its two roots.
//!
//! With X = S1 Y, the locator's equation is Y^2 + Y = S3/S1^3 + 1, which is linear over GF(2).

use anyhow::Result;

use super::BchCode;
use super::circuit::Located;
use crate::codes::shared::algebraic::Arithmetic;
use crate::hardware::circuits::OneHotHalves;
use crate::hardware::netlist::Net;
use crate::math::{Element, Field};
use crate::xor::Goal;

/// A table for 1/S1^3 has half the depth of the arithmetic, and up to this degree no more area.
const MAX_SMALL_TABLE_DEGREE: usize = 8;

pub fn locate(code: &BchCode, gf: Arithmetic, s1: Net, s3: Net) -> Result<Located> {
    let (b, field) = (gf.b, gf.field);
    b.stage(
        "roots",
        "the error locators are X = S1 Y for the two Y with Y^2 + Y = S3/S1^3 + 1. They exist if \
         the right side has trace 0. A single error has the second root 0.",
    );
    let scale = if b.settings().goal != Goal::Area || field.degree() <= MAX_SMALL_TABLE_DEGREE {
        gf.table(s1, |x| field.inverse(field.pow(x, 3)).unwrap_or(0))
    } else {
        gf.inverse(gf.multiply(s1, gf.map(s1, |x| field.mul(x, x))?)?)?
    };
    let scale = b.name("inverse_s1_cubed", scale);
    let solve = quadratic_solutions(field);
    let terms = gf.factor_then(s3, |ratio| solve[ratio as usize])?.terms(scale);
    let solution = b.name("solution", b.xor(b.xor_all(&terms), gf.constant(solve[1])));
    let solvable = b.name("solvable", b.not(b.bit(solution, 0)));
    let y = b.concat(&[b.zeros(1), b.slice(solution, 1, field.degree() - 1)]);
    let first = b.name("first_root", gf.factor(s1)?.times(y));
    let second = b.name("second_root", b.xor(first, s1));

    b.stage("match", "a bit is in error when one of the roots equals its locator.");
    let [first, second] = [first, second].map(|root| OneHotHalves::new(b, root).only_if(solvable));
    let errors = code.locators.iter().map(|&x| b.or(first.equals(x), second.equals(x))).collect();

    b.stage("flags", "both roots must lie in the word, except that the first may be 0.");
    let locators = code.locator_set();
    let first_fits = first.satisfies(|root| root == 0 || locators.get(root as usize));
    let complete = b.and(first_fits, second.satisfies(|root| locators.get(root as usize)));
    let single = b.not(b.any(y));
    Ok(Located { errors, complete, odd: single, at_limit: b.not(single) })
}

/// A linear map from c: bit 0 is the trace of c, and if that is 0, the other bits are those of a Y
/// with Y^2 + Y = c. Bit 0 of Y is free, since Y + 1 is the other solution.
fn quadratic_solutions(field: &Field) -> Vec<Element> {
    let mut solutions = vec![None; field.order() as usize];
    let evens = || (0..field.order()).step_by(2);
    evens().for_each(|y| solutions[(field.mul(y, y) ^ y) as usize] = Some(y));
    let unsolvable = solutions.iter().position(Option::is_none).expect("half have trace 1");
    evens().for_each(|y| solutions[(field.mul(y, y) ^ y) as usize ^ unsolvable] = Some(y | 1));
    solutions.into_iter().flatten().collect()
}
