//! Inversion in circuits: by table, through the subfield of half the degree, or as a power.

use anyhow::Result;
use itertools::Itertools;

use super::Arithmetic;
use crate::hardware::circuits::OneHotHalves;
use crate::hardware::netlist::Net;
use crate::math::{Element, Field};

/// Beyond this degree a table is larger than the multipliers that it saves.
const MAX_TABLE_DEGREE: usize = 7;

impl Arithmetic<'_> {
    /// 1/x, and 0 for 0.
    pub fn inverse(self, x: Net) -> Result<Net> {
        match self.field.degree() {
            ..=MAX_TABLE_DEGREE => Ok(self.table(x, |x| self.field.inverse(x).unwrap_or(0))),
            degree if degree.is_multiple_of(2) => self.inverse_by_subfield(x),
            _ => self.inverse_by_powers(x),
        }
    }

    /// Any function of `x`, as two-level logic.
    pub fn table(self, x: Net, function: impl Fn(Element) -> Element) -> Net {
        let x = OneHotHalves::new(self.b, x);
        let bit = |bit| x.satisfies(|x| function(x) >> bit & 1 == 1);
        self.b.concat(&(0..self.field.degree()).map(bit).collect_vec())
    }

    /// Itoh and Tsujii: 1/x is the square of x^(2^(m-1) - 1), and that exponent's run of ones
    /// doubles with each product.
    fn inverse_by_powers(self, x: Net) -> Result<Net> {
        let shifted = |x, places: usize| self.map(x, |x| self.field.pow(x, 1 << places));
        let goal = self.field.degree() - 1;
        let (mut power, mut ones) = (x, 1);
        for digit in (0..goal.ilog2()).rev() {
            power = self.multiply(power, shifted(power, ones)?)?;
            ones *= 2;
            if goal >> digit & 1 == 1 {
                power = self.multiply(power, shifted(x, ones)?)?;
                ones += 1;
            }
        }
        shifted(power, 1)
    }

    /// With x = u + v alpha for u and v in the subfield, 1/x is x's conjugate over its norm.
    fn inverse_by_subfield(self, x: Net) -> Result<Net> {
        let (b, field, half) = (self.b, self.field, self.field.degree() / 2);
        let (subfield, embedded) = subfield(field);
        let order = subfield.order();
        let join = |halves: Element, root: Element| {
            let (u, v) = (halves % order, halves / order);
            embedded[u as usize] ^ field.mul(embedded[v as usize], root)
        };
        let alpha = field.exp(1);
        let mut split = vec![0; field.order() as usize];
        (0..field.order()).for_each(|halves| split[join(halves, alpha) as usize] = halves);
        let conjugate = field.pow(alpha, order as usize);
        let (trace, norm) = (alpha ^ conjugate, field.mul(alpha, conjugate));

        let small = Arithmetic { b, field: &subfield };
        let halves = b.split(self.map(x, |x| split[x as usize])?, half);
        let (u, v) = (halves[0], halves[1]);
        // The norm is u^2 + trace u v + norm v^2, and the squares are linear in x.
        let squares = self.map(x, |x| {
            let (u, v) = (split[x as usize] % order, split[x as usize] / order);
            subfield.mul(u, u) ^ subfield.mul(split[norm as usize], subfield.mul(v, v))
        })?;
        let traced = small.factor_then(u, |uv| subfield.mul(split[trace as usize], uv))?;
        let terms = [traced.terms(v), vec![b.slice(squares, 0, half)]].concat();
        let scale = small.inverse(b.xor_all(&terms))?;
        let scaled = [small.multiply(u, scale)?, small.multiply(v, scale)?];
        self.map(b.concat(&scaled), |halves| join(halves, conjugate))
    }
}

/// The field of half the degree, and each of its elements as an element of `field`.
fn subfield(field: &Field) -> (Field, Vec<Element>) {
    let small = Field::new(field.order().isqrt()).expect("the degree is even");
    let step = small.order() as usize + 1;
    let at = |polynomial: Element, root: Element| {
        let terms = (0..=small.degree()).filter(|power| polynomial >> power & 1 == 1);
        terms.fold(0, |sum, power| sum ^ field.pow(root, power))
    };
    let mut members = (1..step).map(|index| field.exp(index * step));
    let root = members.find(|&root| at(small.polynomial(), root) == 0);
    let root = root.expect("a subfield holds the roots of its polynomial");
    let embedded = (0..small.order()).map(|element| at(element, root)).collect();
    (small, embedded)
}
