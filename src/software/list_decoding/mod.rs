//! Reed-Solomon decoding beyond half the distance, in software, after Guruswami and Sudan.
//!
//! A polynomial Q(x, y) is made to pass through the points that were read. Every codeword that
//! shares enough of them is the list of values of an f for which y - f(x) divides Q.

mod arithmetic;
mod bivariate;
mod bounds;
mod interpolation;
mod monomials;
mod reach;
mod soft;

use anyhow::Result;
use itertools::Itertools;

pub use arithmetic::Symbol;
pub use bounds::BlockCode;
pub use reach::Dimensions;
pub use soft::Beliefs;

use self::arithmetic::Arithmetic;
use self::interpolation::{Interpolation, Point};
use crate::codes::families::rs::EvaluationForm;
use crate::design::Stored;
use crate::math::{Bits, Element};
use crate::support::error::refusal;
use crate::support::text::counted;

pub struct ListDecoder {
    field: Arithmetic,
    symbol_bits: usize,
    locators: Vec<Symbol>,
    weights: Vec<Symbol>,
    /// The positions that are not erased.
    kept: Vec<usize>,
    data_symbols: usize,
}

/// A radius that the decoder can reach, with the multiplicity that it takes.
#[derive(Clone, Copy)]
pub struct Reach {
    pub radius: usize,
    pub multiplicity: usize,
}

pub struct List {
    pub codewords: Vec<Vec<Symbol>>,
    /// The number of coefficients of Q.
    pub cost: usize,
}

/// The code of a design, if list decoding applies to it.
pub fn reed_solomon_code(design: &Stored) -> Result<EvaluationForm> {
    design.subject.code().and_then(EvaluationForm::of).ok_or_else(|| {
        refusal(
            format!("list decoding is for Reed-Solomon codes, not the {}", design.manifest.title),
            "name a design from `gen rs`; plain `decode` takes every family",
        )
    })
}

impl ListDecoder {
    pub fn new(code: &EvaluationForm, erased: &[usize]) -> Result<Self> {
        let (length, data_symbols) = (code.locators.len(), code.data_symbols);
        if let Some(position) = erased.iter().find(|&&position| position >= length) {
            return Err(refusal(
                format!("--erased {position} is outside the word"),
                format!("name positions from 0 to {}", length - 1),
            ));
        }
        let kept = (0..length).filter(|position| !erased.contains(position)).collect_vec();
        if kept.len() < data_symbols {
            return Err(refusal(
                format!("{} erasures leave too few symbols to tell the data", length - kept.len()),
                format!("erase at most {}", length - data_symbols),
            ));
        }
        let narrow = |elements: &[Element]| elements.iter().map(|&x| x as Symbol).collect();
        Ok(Self {
            field: Arithmetic::new(&code.field),
            symbol_bits: code.field.degree(),
            locators: narrow(&code.locators),
            weights: narrow(&code.weights),
            kept,
            data_symbols,
        })
    }

    pub fn dimensions(&self) -> Dimensions {
        Dimensions { length: self.kept.len(), data_symbols: self.data_symbols }
    }

    /// Refuses a radius past the Guruswami-Sudan bound, or past the limits of time and memory.
    pub fn reach(&self, radius: usize) -> Result<Reach> {
        let mut code = format!("the ({},{}) code", self.locators.len(), self.data_symbols);
        if self.kept.len() < self.locators.len() {
            code += &format!(" with {}", counted(self.locators.len() - self.kept.len(), "erasure"));
        }
        Ok(Reach { radius, multiplicity: self.dimensions().checked_multiplicity(radius, &code)? })
    }

    pub fn symbols_of(&self, word: &Bits) -> Vec<Symbol> {
        word.fields(self.symbol_bits).into_iter().map(|symbol| symbol as Symbol).collect()
    }

    pub fn data_of(&self, codeword: &[Symbol]) -> Bits {
        let data = codeword[..self.data_symbols].iter().map(|&symbol| symbol.into()).collect_vec();
        Bits::from_fields(self.symbol_bits, &data)
    }

    /// The positions at which two words differ, erasures aside.
    pub fn errors(&self, read: &[Symbol], codeword: &[Symbol]) -> Vec<usize> {
        self.kept.iter().copied().filter(|&at| read[at] != codeword[at]).collect()
    }

    /// Every codeword within the radius of `read`, and no other.
    pub fn within(&self, read: &[Symbol], reach: Reach) -> List {
        let mut list = self.solve(&self.interpolation(read, reach.multiplicity));
        list.codewords.retain(|codeword| self.errors(read, codeword).len() <= reach.radius);
        list
    }

    /// The codewords that Koetter and Vardy's decoder finds with no more constraints than hard
    /// input makes at this multiplicity.
    pub fn likely(&self, beliefs: &Beliefs, multiplicity: usize) -> List {
        let choices = beliefs.choices(self.dimensions().constraints(multiplicity));
        let points = choices.iter().map(|at| self.point(at.position, at.value, at.multiplicity));
        self.solve(&self.through(&points.collect_vec()))
    }

    /// The interpolation problem of hard input.
    pub fn interpolation(&self, read: &[Symbol], multiplicity: usize) -> Interpolation<'_> {
        let points = self.kept.iter().map(|&at| self.point(at, read[at], multiplicity));
        self.through(&points.collect_vec())
    }

    fn point(&self, position: usize, value: Symbol, multiplicity: usize) -> Point {
        let y = self.field.mul(value, self.weights[position]);
        Point { x: self.locators[position], y, multiplicity }
    }

    fn through(&self, points: &[Point]) -> Interpolation<'_> {
        Interpolation::new(&self.field, self.dimensions().order(), points)
    }

    fn solve(&self, interpolation: &Interpolation) -> List {
        let (field, found) = (&self.field, interpolation.least_first());
        let codeword = |f: &Vec<Symbol>| {
            let columns = self.locators.iter().zip(&self.weights);
            columns.map(|(&x, &weight)| field.div(field.evaluate(f, x), weight)).collect()
        };
        List {
            codewords: found
                .polynomial
                .y_roots(field, self.data_symbols)
                .iter()
                .map(codeword)
                .collect(),
            cost: self.dimensions().order().cost(found.last),
        }
    }
}

#[cfg(test)]
mod tests;
