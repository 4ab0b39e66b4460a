//! Codes whose checks are power sums: the sum of symbol j times (locator j)^e is 0 for each of
//! some exponents e. BCH, Reed-Solomon and Berlekamp codes are of this kind.

use anyhow::Result;
use itertools::Itertools;

use super::field_logic::digits_of;
use super::{Number, SystematicCode, modular_sums};
use crate::hardware::netlist::{Builder, Net};
use crate::math::{Element, Field};

pub struct PowerSumCode {
    /// The field of the locators.
    pub field: Field,
    /// For symbols of a binary field, the element of `field` that each stands for. Empty for
    /// symbols of the prime field, which stand for themselves.
    pub binary_symbols: Vec<Element>,
    pub exponents: Vec<usize>,
    /// The locator of each position, data first.
    pub locators: Vec<Element>,
    pub system: SystematicCode,
}

impl PowerSumCode {
    /// The code over GF(`order`), a prime or a power of two, whose locators are the `usable`
    /// elements in ascending order, of the least extension field that has enough of them.
    /// `None` if that field is larger than `max_order`.
    pub fn new(
        order: u32,
        exponents: &[usize],
        data_symbols: usize,
        max_order: u32,
        usable: impl Fn(&Field, Element) -> bool,
    ) -> Option<Self> {
        let sizes = (1..).map_while(|degree| order.checked_pow(degree));
        let sizes = sizes.take_while(|&size| size <= max_order);
        sizes.filter(|&size| size as usize > data_symbols).find_map(|size| {
            let field = Field::new(size)?;
            let enough = data_symbols + exponents.len() * field.degree();
            let candidates = (0..size).filter(|&x| usable(&field, x)).take(enough).collect_vec();
            Self::over(field, order, exponents, &candidates, data_symbols)
        })
    }

    fn over(
        field: Field,
        order: u32,
        exponents: &[usize],
        candidates: &[Element],
        data_symbols: usize,
    ) -> Option<Self> {
        let (mut basis, mut binary_symbols) = (vec![1], Vec::new());
        if order != field.characteristic() {
            binary_symbols = subfield(&field, order)?;
            basis = (0..order.ilog2()).map(|bit| binary_symbols[1 << bit]).collect();
        }
        let column = |(&locator, &unit): (&Element, &Element)| {
            let entries = exponents.iter().map(|&e| field.mul(unit, field.pow(locator, e)));
            entries.flat_map(|entry| digits_of(&field, entry)).collect_vec()
        };
        let columns = candidates.iter().cartesian_product(&basis).map(column).collect_vec();
        let system =
            SystematicCode::new(field.characteristic(), basis.len(), &columns, data_symbols)?;
        let locators = system.picks.iter().map(|&pick| candidates[pick]).collect();
        Some(Self { field, binary_symbols, exponents: exponents.into(), locators, system })
    }

    pub fn prime(&self) -> u64 {
        self.field.characteristic().into()
    }

    /// In the model: the power sums of these pairs of a position and its symbol. Over a prime
    /// field a symbol may be any integer.
    pub fn sums_of(&self, symbols: impl IntoIterator<Item = (usize, u64)>) -> Vec<Element> {
        let (field, mut sums) = (&self.field, vec![0; self.exponents.len()]);
        for (position, symbol) in symbols {
            let value = match &self.binary_symbols[..] {
                [] => (symbol % self.prime()) as Element,
                elements => elements[symbol as usize],
            };
            for (sum, &exponent) in sums.iter_mut().zip(&self.exponents) {
                let power = field.pow(self.locators[position], exponent);
                *sum = field.add(*sum, field.mul(value, power));
            }
        }
        sums
    }

    /// In a circuit: the power sums, from the digits of the syndrome.
    pub fn expand(&self, b: &Builder, syndrome: &[Net]) -> Result<Vec<Net>> {
        let digits = syndrome.iter().map(|&net| Number { max: self.prime() - 1, net });
        let all = modular_sums(b, &self.system.expansion, &digits.collect_vec())?;
        let named = |(digits, exponent)| b.name(format!("s{exponent}"), b.concat(digits));
        Ok(all.chunks(self.field.degree()).zip(&self.exponents).map(named).collect())
    }
}

/// The elements of the binary GF(`order`) inside `field`. Its generator becomes the least root of
/// its polynomial.
fn subfield(field: &Field, order: u32) -> Option<Vec<Element>> {
    let at = |polynomial: u32, x: Element| {
        let terms = (0..u32::BITS as usize).filter(|power| polynomial >> power & 1 == 1);
        terms.fold(0, |sum, power| sum ^ field.pow(x, power))
    };
    let polynomial = Field::new(order)?.polynomial();
    let root = (0..field.order()).find(|&x| at(polynomial, x) == 0)?;
    Some((0..order).map(|symbol| at(symbol, root)).collect())
}

/// The characteristic polynomial of the shortest linear recurrence that gives `sequence`, the
/// leading 1 first. By Berlekamp and Massey's algorithm.
pub fn recurrence(field: &Field, sequence: &[Element]) -> Vec<Element> {
    let (mut current, mut previous, mut length) = (vec![1], vec![1], 0);
    for index in 0..sequence.len() {
        let terms = current.iter().zip(sequence[..=index].iter().rev());
        let miss = terms.fold(0, |sum, (&c, &s)| field.add(sum, field.mul(c, s)));
        previous.insert(0, 0);
        let Some(inverse) = field.inverse(miss) else { continue };
        let before = current.clone();
        current.resize(current.len().max(previous.len()), 0);
        for (c, &p) in current.iter_mut().zip(&previous) {
            *c = field.sub(*c, field.mul(miss, p));
        }
        if 2 * length <= index {
            length = index + 1 - length;
            previous = before.iter().map(|&c| field.mul(c, inverse)).collect();
        }
    }
    current.resize(length + 1, 0);
    current
}

/// `polynomial / (x - root)`, if that leaves no remainder. The leading coefficient is first.
pub fn deflated(field: &Field, polynomial: &[Element], root: Element) -> Option<Vec<Element>> {
    let step =
        |carry: Element, &coefficient: &Element| field.add(field.mul(carry, root), coefficient);
    (polynomial.iter().fold(0, step) == 0).then(|| {
        let prefix = |length| polynomial[..length].iter().fold(0, step);
        (1..polynomial.len()).map(prefix).collect()
    })
}
