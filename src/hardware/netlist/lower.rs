//! The gates that each word-wide cell comes to.

use super::Logic::{And, Or, Xor};
use super::gates::{Bit, DEAD, Gate, Gates, ONE, ZERO};
use super::{Cell, Logic};

impl Gates {
    /// The bits of `cell`. Ports and instances need more than their operands: the builder
    /// gives them their bits.
    pub(super) fn lower(&mut self, cell: &Cell, width: usize, operands: &[&[Bit]]) -> Vec<Bit> {
        match (cell, operands) {
            (Cell::Const(value) | Cell::Parameter(value), []) => {
                (0..width).map(|index| if value.get(index) { ONE } else { ZERO }).collect()
            }
            (&Cell::Slice(offset), [whole]) => whole[offset..offset + width].to_vec(),
            (Cell::Concat, parts) => parts.concat(),
            (Cell::Repeat, [bit]) => bit.repeat(width),
            (Cell::Register(register), ports) => self.add_register(register, width, ports),
            (Cell::Update, [register, arms @ ..]) => {
                self.add_update(register, arms);
                register.to_vec()
            }
            (Cell::Forward, []) => (0..width).map(|_| self.push(Gate::Forward(DEAD))).collect(),
            (Cell::Drive, [wire, value]) => {
                for (&bit, &driver) in wire.iter().zip(*value) {
                    let gate = &mut self.list[bit as usize].gate;
                    assert_eq!(*gate, Gate::Forward(DEAD), "only a forward wire is driven, once");
                    *gate = Gate::Forward(driver);
                }
                wire.to_vec()
            }
            (Cell::Memory(memory), []) => self.add_memory(memory),
            (Cell::MemoryPort(_), _) => self.add_memory_port(operands),
            (Cell::Not, [a]) => self.invert(a),
            (&Cell::Bitwise(logic), [a, b]) => self.bitwise(logic, a, b),
            (&Cell::Reduce(logic), [a]) => vec![self.reduce(logic, a)],
            (Cell::Mux, [select, when_one, when_zero]) => self.mux(select[0], when_one, when_zero),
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

    pub(super) fn mux(&mut self, select: Bit, when_one: &[Bit], when_zero: &[Bit]) -> Vec<Bit> {
        let deselect = self.not(select);
        let from_one = self.bitwise(And, &vec![select; when_one.len()], when_one);
        let from_zero = self.bitwise(And, &vec![deselect; when_zero.len()], when_zero);
        self.bitwise(Or, &from_one, &from_zero)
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
