//! The gates that each word-wide cell comes to.

use super::Logic::{And, Or, Xor};
use super::gates::{Bit, Gate, Gates, ONE, ZERO};
use super::{Cell, Logic};

impl Gates {
    /// The bits of `cell`. Ports and instances need more than their operands: the builder
    /// gives them their bits.
    pub(super) fn lower(&mut self, cell: &Cell, width: usize, operands: &[&[Bit]]) -> Vec<Bit> {
        match (cell, operands) {
            (Cell::Const(value), []) => {
                (0..width).map(|index| if value.get(index) { ONE } else { ZERO }).collect()
            }
            (&Cell::Slice(offset), [whole]) => whole[offset..offset + width].to_vec(),
            (Cell::Concat, parts) => parts.concat(),
            (Cell::Repeat, [bit]) => bit.repeat(width),
            (Cell::Register, [a]) => a.iter().map(|&bit| self.push(Gate::Register(bit))).collect(),
            (Cell::Valid, []) => vec![self.push(Gate::Valid)],
            (Cell::Not, [a]) => self.invert(a),
            (&Cell::Bitwise(logic), [a, b]) => self.bitwise(logic, a, b),
            (&Cell::Reduce(logic), [a]) => vec![self.reduce(logic, a)],
            (Cell::Mux, [select, when_one, when_zero]) => {
                let deselect = self.invert(select);
                let from_one = self.bitwise(And, &select.repeat(width), when_one);
                let from_zero = self.bitwise(And, &deselect.repeat(width), when_zero);
                self.bitwise(Or, &from_one, &from_zero)
            }
            (Cell::Add, [a, b]) => self.add(a, b).0,
            (Cell::Sub, [a, b]) => {
                let inverse = self.invert(a);
                let (sum, _) = self.add(&inverse, b);
                self.invert(&sum)
            }
            (Cell::Less, [a, b]) => {
                let inverse = self.invert(a);
                vec![self.add(&inverse, b).1]
            }
            (Cell::Equal, [a, b]) => {
                let differences = self.bitwise(Xor, a, b);
                let differs = self.reduce(Or, &differences);
                vec![self.not(differs)]
            }
            _ => unreachable!("{cell:?} is not lowered from {} operands", operands.len()),
        }
    }

    fn invert(&mut self, a: &[Bit]) -> Vec<Bit> {
        a.iter().map(|&bit| self.not(bit)).collect()
    }

    fn bitwise(&mut self, logic: Logic, a: &[Bit], b: &[Bit]) -> Vec<Bit> {
        a.iter().zip(b).map(|(&a, &b)| self.binary(logic, a, b)).collect()
    }

    /// The sum and the carry out, by a Sklansky prefix adder, since synthesis does not
    /// leave `+` as a ripple chain either.
    fn add(&mut self, a: &[Bit], b: &[Bit]) -> (Vec<Bit>, Bit) {
        let half_sums = self.bitwise(Xor, a, b);
        let (mut carries, mut propagates) = (self.bitwise(And, a, b), half_sums.clone());
        let mut span = 1;
        while span < a.len() {
            for index in (0..a.len()).filter(|index| index & span != 0) {
                let below = (index & !(span - 1)) - 1;
                let passed = self.binary(And, propagates[index], carries[below]);
                carries[index] = self.binary(Or, carries[index], passed);
                propagates[index] = self.binary(And, propagates[index], propagates[below]);
            }
            span *= 2;
        }
        carries.insert(0, ZERO);
        (self.bitwise(Xor, &half_sums, &carries), carries[a.len()])
    }
}
