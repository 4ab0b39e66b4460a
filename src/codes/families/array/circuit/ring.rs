//! Circuits for the ring GF(2)[x] / (1 + x + ... + x^(p-1)).
//!
//! They compute modulo x^p + 1, where multiplying by x is a rotation. An element then has two
//! forms, each the other's complement, and `Ring::reduce` picks the one without x^(p-1).
//!
//! A [`Factor`] depends on the erasure mask alone, and has one bit for each coefficient. A column
//! is a plain net with a symbol for each coefficient, so all its lanes share each factor.

use itertools::Itertools;

use crate::codes::families::array::monomials::{is_field, order};
use crate::hardware::netlist::{Builder, Net};
use crate::math::bits_for;
use crate::xor::Goal;

#[derive(Clone, Copy)]
pub struct Ring<'a> {
    pub b: &'a Builder,
    pub prime: usize,
    pub symbol_bits: usize,
}

#[derive(Clone, Copy)]
pub struct Factor {
    /// Bit i is the coefficient of x^i.
    pub bits: Net,
    /// The coefficients that can be 1.
    support: u64,
    form: Form,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    /// A power of x, or zero.
    Power,
    /// The sum of these two powers.
    Binomial(Net, Net),
    Dense,
}

impl Factor {
    pub fn is_power(self) -> bool {
        self.form == Form::Power
    }

    fn exponents(self) -> impl Iterator<Item = usize> {
        (0..64).filter(move |exponent| self.support >> exponent & 1 == 1)
    }
}

/// `word` with each bit moved up by `distance` places, around the top.
pub fn rotate(b: &Builder, word: Net, distance: usize) -> Net {
    let (width, distance) = (word.width(), distance % word.width());
    if distance == 0 {
        return word;
    }
    b.concat(&[b.slice(word, width - distance, distance), b.slice(word, 0, width - distance)])
}

/// A barrel shifter: `word` rotated by `step` places times the number whose bits are `amount`.
pub fn rotate_by(b: &Builder, word: Net, step: usize, amount: &[Net]) -> Net {
    let stage = |word, (place, &bit)| b.mux(bit, rotate(b, word, step << place), word);
    amount.iter().enumerate().fold(word, stage)
}

/// Factors.
impl Ring<'_> {
    /// x^e for the pair (e, bit) whose bit is 1, or zero if none is. At most one may be.
    pub fn power(self, choices: impl IntoIterator<Item = (usize, Net)>) -> Factor {
        let mut sources = vec![Vec::new(); self.prime];
        choices.into_iter().for_each(|(exponent, bit)| sources[exponent % self.prime].push(bit));
        let bits = sources.iter().map(|bits| self.b.or_all(bits)).collect_vec();
        let support = sources.iter().positions(|bits| !bits.is_empty()).map(|at| 1 << at).sum();
        Factor { bits: self.b.concat(&bits), support, form: Form::Power }
    }

    /// Like [`Self::power`], but 1 if no bit is 1.
    pub fn power_or_one(self, choices: impl IntoIterator<Item = (usize, Net)>) -> Factor {
        let mut others = choices.into_iter().filter(|choice| choice.0 != 0).collect_vec();
        let any = self.b.or_all(&others.iter().map(|choice| choice.1).collect_vec());
        others.push((0, self.b.not(any)));
        self.power(others)
    }

    pub fn name(self, name: impl AsRef<str>, factor: Factor) -> Factor {
        // A factor that is only ever 0 or 1 is used as a single bit, and needs no wire.
        if factor.support > 1 {
            self.b.name(name, factor.bits);
        }
        factor
    }

    fn terms(self, factor: Factor) -> impl Iterator<Item = (usize, Net)> {
        factor.exponents().map(move |exponent| (exponent, self.b.bit(factor.bits, exponent)))
    }

    /// Whether a power is not zero.
    fn is_present(self, power: Factor) -> Net {
        self.b.or_all(&self.terms(power).map(|(_, bit)| bit).collect_vec())
    }

    /// Whichever of two powers is not zero. One of them must be.
    pub fn either(self, f: Factor, g: Factor) -> Factor {
        self.power(self.terms(f).chain(self.terms(g)))
    }

    /// `factor` if the bit `enable` is 1, else zero.
    pub fn gate(self, enable: Net, factor: Factor) -> Factor {
        let form = if factor.is_power() { Form::Power } else { Form::Dense };
        Factor { bits: self.b.gate(enable, factor.bits), form, ..factor }
    }

    /// `factor` with x replaced by x^`stride`, which is only wiring. Stride 2 gives the square, and
    /// stride p - 1 the inverse of a power.
    pub fn substitute(self, factor: Factor, stride: usize) -> Factor {
        let moved = self.power(self.terms(factor).map(|(exponent, bit)| (exponent * stride, bit)));
        Factor { form: if factor.is_power() { Form::Power } else { Form::Dense }, ..moved }
    }

    pub fn add(self, f: Factor, g: Factor) -> Factor {
        let form = match (f.form, g.form) {
            _ if f.support == 0 => return g,
            _ if g.support == 0 => return f,
            (Form::Power, Form::Power) => Form::Binomial(f.bits, g.bits),
            _ => Form::Dense,
        };
        Factor { bits: self.b.xor(f.bits, g.bits), support: f.support | g.support, form }
    }

    pub fn sum(self, factors: impl IntoIterator<Item = Factor>) -> Factor {
        factors.into_iter().tree_reduce(|f, g| self.add(f, g)).unwrap_or_else(|| self.power([]))
    }

    pub fn mul(self, f: Factor, g: Factor) -> Factor {
        let effort = |factor: &Factor| (!factor.is_power(), factor.support.count_ones());
        let (f, g) = if effort(&f) <= effort(&g) { (f, g) } else { (g, f) };
        if self.b.value(f.bits).is_some_and(|value| value.weight() == 1 && value.get(0)) {
            return g;
        }
        let sums = f.exponents().cartesian_product(g.exponents().collect_vec());
        let support = sums.fold(0, |support, (i, j)| support | 1 << ((i + j) % self.prime));
        // All lanes share this product, and wait for it, so depth counts for more than area.
        let slack = if self.b.settings().goal == Goal::Area { 1 } else { 2 };
        let bits = Ring { symbol_bits: 1, ..self }.convolve(f, g.bits, slack);
        Factor { bits, support, form: if g.is_power() { Form::Power } else { Form::Dense } }
    }

    /// The inverse of an invertible `factor`.
    pub fn invert(self, factor: Factor) -> Factor {
        self.invert_in_subring(factor, order(2, self.prime))
    }

    /// The same, for a factor that `degree` squarings bring back to itself.
    pub fn invert_in_subring(self, factor: Factor, degree: usize) -> Factor {
        match factor.form {
            Form::Power => self.substitute(factor, self.prime - 1),
            Form::Binomial(first, second) => {
                let power = |bits| Factor { bits, form: Form::Power, ..factor };
                let (first, second) = (power(first), power(second));
                let lead =
                    self.either(first, self.gate(self.b.not(self.is_present(first)), second));
                let ratio = self.mul(self.invert(first), second);
                self.mul(self.invert(lead), self.invert_one_plus(ratio))
            }
            Form::Dense => self.itoh_tsujii(factor, degree),
        }
    }

    /// 1 / (1 + x^d) is x^d + x^3d + ... + x^(p-2)d, and also 1 + x^2d + ... + x^(p-1)d. Only the
    /// second form is right for a `power` of zero too.
    pub fn invert_one_plus(self, power: Factor) -> Factor {
        let terms = self.terms(power).filter(|&(exponent, _)| exponent != 0);
        let multiples = terms.cartesian_product((2..self.prime).step_by(2));
        let others = multiples.map(|((exponent, bit), times)| (exponent * times, bit));
        let one = (0, self.b.number(1, 1));
        Factor { form: Form::Dense, ..self.power(others.chain([one])) }
    }

    /// `factor`^(2^degree - 2), from products of the form `factor`^(2^n - 1).
    fn itoh_tsujii(self, factor: Factor, degree: usize) -> Factor {
        let squared = |factor, times: usize| {
            self.substitute(factor, (0..times).fold(1, |stride, _| 2 * stride % self.prime))
        };
        let (mut block, mut product, mut done) = (factor, self.power_or_one([]), 1);
        for place in 0..=(degree - 1).checked_ilog2().unwrap_or(0) {
            if place > 0 {
                let doubled = self.mul(block, squared(block, 1 << (place - 1)));
                block = self.name(format!("conjugates{}", 1 << place), doubled);
            }
            if (degree - 1) >> place & 1 == 1 {
                product = self.mul(product, squared(block, done));
                done += 1 << place;
            }
        }
        product
    }

    /// Whether `factor` has no inverse, given what [`Self::invert`] made of it.
    pub fn is_singular(self, factor: Factor, inverse: Factor) -> Net {
        let b = self.b;
        let is_zero = |bits| b.or(b.all(bits), b.not(b.any(bits)));
        match is_field(self.prime) {
            true => is_zero(factor.bits),
            false => {
                b.not(is_zero(self.add(self.mul(factor, inverse), self.power_or_one([])).bits))
            }
        }
    }
}

/// Columns. They have p symbols, or p - 1 if they are reduced.
impl Ring<'_> {
    /// `column` with p symbols.
    pub fn widen(self, column: Net) -> Net {
        self.b.resize(column, self.prime * self.symbol_bits)
    }

    /// `column` with p - 1 symbols.
    pub fn reduce(self, column: Net) -> Net {
        let (b, height) = (self.b, self.prime - 1);
        let low = b.slice(column, 0, height * self.symbol_bits);
        if low == column {
            return column;
        }
        let top = b.slice(column, low.width(), self.symbol_bits);
        match b.value(top) {
            Some(value) if value.is_zero() => low,
            _ => b.xor(low, b.concat(&vec![top; height])),
        }
    }

    pub fn add_columns(self, columns: &[Net]) -> Net {
        let widest = columns.iter().map(|column| column.width()).max().unwrap_or(1);
        self.b.xor_all(&columns.iter().map(|&column| self.b.resize(column, widest)).collect_vec())
    }

    /// `column` with x replaced by 1 / x.
    pub fn mirror(self, column: Net) -> Net {
        let mut symbols = self.b.split(self.widen(column), self.symbol_bits);
        symbols[1..].reverse();
        self.b.concat(&symbols)
    }

    /// The product of `factor` and `column`.
    pub fn scale(self, factor: Factor, column: Net) -> Net {
        if factor.support <= 1 {
            return self.b.gate(self.b.bit(factor.bits, 0), column);
        }
        if factor.is_power() {
            return self.convolve(factor, self.widen(column), 1);
        }
        // Reducing both saves a row and a column of the multiplier.
        let bits = self.b.resize(Ring { symbol_bits: 1, ..self }.reduce(factor.bits), self.prime);
        let top = 1 << (self.prime - 1);
        let support = if factor.support & top == 0 { factor.support } else { top - 1 };
        self.convolve(Factor { bits, support, ..factor }, self.widen(self.reduce(column)), 1)
    }

    /// The products of `column` with two powers, one of which is zero. They share a rotator.
    pub fn scale_by_either(self, powers: [Factor; 2], column: Net) -> [Net; 2] {
        let (b, merged) = (self.b, self.either(powers[0], powers[1]));
        if !self.prefers_barrel(merged, 1) {
            return powers.map(|power| self.scale(power, column));
        }
        let rotated = self.barrel(merged, self.widen(column));
        powers.map(|power| b.gate(self.is_present(power), rotated))
    }

    /// The product modulo x^p + 1. A barrel shifter is deeper than a sum of rotations, and is used
    /// if it is `slack` times smaller.
    fn convolve(self, factor: Factor, word: Net, slack: usize) -> Net {
        let b = self.b;
        if self.prefers_barrel(factor, slack) {
            return b.gate(self.is_present(factor), self.barrel(factor, word));
        }
        let term = |(exponent, bit)| b.gate(bit, rotate(b, word, exponent * self.symbol_bits));
        match &self.terms(factor).map(term).collect_vec()[..] {
            [] => b.zeros(word.width()),
            terms if factor.is_power() => b.or_all(terms),
            terms => b.xor_all(terms),
        }
    }

    fn prefers_barrel(self, factor: Factor, slack: usize) -> bool {
        let gates_per_bit = 3 * bits_for(self.prime as u64 - 1) + 1;
        factor.is_power()
            && self.b.settings().goal != Goal::Delay
            && 2 * factor.exponents().count() > slack * gates_per_bit + 1
    }

    /// `word` times `power`, or times 1 if that is zero.
    fn barrel(self, power: Factor, word: Net) -> Net {
        let amount_bit = |place: usize| {
            let terms = self.terms(power).filter(|(exponent, _)| exponent >> place & 1 == 1);
            self.b.or_all(&terms.map(|(_, bit)| bit).collect_vec())
        };
        let named =
            |place: usize| self.b.name(format!("shift_by{}", 1 << place), amount_bit(place));
        let amount = (0..bits_for(self.prime as u64 - 1)).map(named).collect_vec();
        rotate_by(self.b, word, self.symbol_bits, &amount)
    }
}
