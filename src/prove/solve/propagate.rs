//! Linear forms alone, made quick for the thousands of cases that need nothing else.
//!
//! Unlike [`super::normalise`] it builds no graph. Of a signal that is not linear it keeps only
//! the equations that must hold for it to be true, or false.

use itertools::Itertools;
use multiversion::multiversion;

use super::echelon::Echelon;
use super::program::{Gate, Program};
use crate::math::Bits;
use crate::prove::graph::Variable;

/// An index into [`Propagator::needs`].
type Need = u32;
const NOTHING: Need = 0;

#[derive(Clone, Copy)]
enum Value {
    Constant(bool),
    /// A row, which is not zero, XOR a constant.
    Linear(u32, bool),
    /// What it needs to be false, and to be true.
    Opaque([Need; 2]),
}

impl Value {
    fn inverted_if(self, condition: bool) -> Self {
        match self {
            Value::Constant(value) => Value::Constant(value != condition),
            Value::Linear(row, offset) => Value::Linear(row, offset != condition),
            Value::Opaque([low, high]) if condition => Value::Opaque([high, low]),
            opaque => opaque,
        }
    }
}

#[derive(Clone, Copy)]
enum Needs {
    Nothing,
    /// The row has this value.
    Equation(u32, bool),
    Both(Need, Need),
}

pub struct Propagator<'a> {
    program: &'a Program,
    slots: Vec<Value>,
    stride: usize,
    rows: Vec<u64>,
    /// For each row, the slots and equations that have it.
    users: Vec<u32>,
    spare_rows: Vec<u32>,
    needs: Vec<Needs>,
}

impl<'a> Propagator<'a> {
    pub fn new(program: &'a Program) -> Self {
        let (slots, rows, users, spare_rows, needs) = Default::default();
        Self { program, slots, stride: 0, rows, users, spare_rows, needs }
    }

    /// Whether the root is shown to be false, with the `fixed` variables at their values.
    pub fn rules_out(&mut self, fixed: impl Fn(Variable) -> Option<bool>) -> bool {
        let values = self.program.variables.iter().map(|&variable| fixed(variable)).collect_vec();
        self.stride = values.iter().filter(|value| value.is_none()).count().div_ceil(64);
        let (constant, mut solved) = (64 * self.stride, Echelon::default());
        loop {
            self.set_inputs(&values, &solved);
            run(self);
            let root =
                self.slots[self.program.root.node()].inverted_if(self.program.root.is_inverted());
            if let Value::Constant(value) = root {
                return !value;
            }
            let rank = solved.rows().len();
            for (row, value) in self.equations_of(root) {
                let form = Bits::from_fields(64, self.row(row));
                if solved.insert(Bits::concat([&form, &value.into()])) == Some(constant) {
                    return true;
                }
            }
            if solved.rows().len() == rank {
                return false;
            }
        }
    }

    fn row(&self, row: u32) -> &[u64] {
        &self.rows[row as usize * self.stride..][..self.stride]
    }

    /// Each free variable is a column, or what the `solved` equations make of it.
    fn set_inputs(&mut self, values: &[Option<bool>], solved: &Echelon) {
        (self.needs, self.slots) =
            (vec![Needs::Nothing], vec![Value::Constant(false); self.program.slot_count]);
        self.users.clear();
        self.spare_rows.clear();
        let mut slot_of_column = Vec::new();
        for (slot, value) in (1..).zip(values) {
            let value = value.map_or_else(
                || {
                    let (row, column, stride) = (self.new_row(), slot_of_column.len(), self.stride);
                    let words = &mut self.rows[row as usize * stride..][..stride];
                    words.fill(0);
                    words[column / 64] = 1 << (column % 64);
                    slot_of_column.push(slot);
                    Value::Linear(row, false)
                },
                Value::Constant,
            );
            self.store(slot, value);
        }
        for (pivot, equation) in solved.rows().iter().rev() {
            let slot = slot_of_column[*pivot];
            self.store(slot, Value::Constant(false));
            for column in equation.ones().skip(1) {
                let term = slot_of_column
                    .get(column)
                    .map_or(Value::Constant(true), |&other| self.slots[other]);
                let sum = self.xor(self.slots[slot], term);
                self.store(slot, sum);
            }
        }
    }

    #[inline(always)]
    fn new_row(&mut self) -> u32 {
        self.spare_rows.pop().unwrap_or_else(|| {
            self.users.push(0);
            self.rows.resize(self.rows.len().max(self.users.len() * self.stride), 0);
            self.users.len() as u32 - 1
        })
    }

    #[inline(always)]
    fn store(&mut self, slot: usize, value: Value) {
        if let Value::Linear(row, _) = value {
            self.users[row as usize] += 1;
        }
        if let Value::Linear(row, _) = std::mem::replace(&mut self.slots[slot], value) {
            self.users[row as usize] -= 1;
            if self.users[row as usize] == 0 {
                self.spare_rows.push(row);
            }
        }
    }

    #[inline(always)]
    fn xor(&mut self, a: Value, b: Value) -> Value {
        match (a, b) {
            (Value::Constant(value), other) | (other, Value::Constant(value)) => {
                other.inverted_if(value)
            }
            (Value::Linear(a, a_offset), Value::Linear(b, b_offset)) if a != b => {
                let (row, offset, stride) = (self.new_row(), a_offset != b_offset, self.stride);
                let spans =
                    [row, a, b].map(|row| row as usize * stride..(row as usize + 1) * stride);
                let [sum, a, b] =
                    self.rows.get_disjoint_mut(spans).expect("a spare row has no user");
                let mut any = 0;
                for ((sum, a), b) in sum.iter_mut().zip(&*a).zip(&*b) {
                    *sum = a ^ b;
                    any |= a ^ b;
                }
                if any != 0 {
                    return Value::Linear(row, offset);
                }
                self.spare_rows.push(row);
                Value::Constant(offset)
            }
            (Value::Linear(_, a_offset), Value::Linear(_, b_offset)) => {
                Value::Constant(a_offset != b_offset)
            }
            _ => Value::Opaque([NOTHING; 2]),
        }
    }

    #[inline(always)]
    fn and(&mut self, a: Value, b: Value) -> Value {
        match (a, b) {
            (Value::Constant(false), _) | (_, Value::Constant(false)) => Value::Constant(false),
            (Value::Constant(true), other) | (other, Value::Constant(true)) => other,
            _ => {
                let both = Needs::Both(self.need_of(a), self.need_of(b));
                Value::Opaque([NOTHING, self.note(both)])
            }
        }
    }

    fn note(&mut self, needs: Needs) -> Need {
        self.needs.push(needs);
        self.needs.len() as Need - 1
    }

    /// What `value` needs to be true.
    fn need_of(&mut self, value: Value) -> Need {
        match value {
            Value::Constant(_) => NOTHING,
            Value::Opaque([_, high]) => high,
            Value::Linear(row, offset) => {
                self.users[row as usize] += 1;
                self.note(Needs::Equation(row, !offset))
            }
        }
    }

    fn equations_of(&mut self, value: Value) -> Vec<(u32, bool)> {
        let (mut equations, mut waiting) = (Vec::new(), vec![self.need_of(value)]);
        while let Some(need) = waiting.pop() {
            match std::mem::replace(&mut self.needs[need as usize], Needs::Nothing) {
                Needs::Nothing => {}
                Needs::Equation(row, value) => equations.push((row, value)),
                Needs::Both(a, b) => waiting.extend([a, b]),
            }
        }
        equations
    }
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn run(propagator: &mut Propagator) {
    for &Gate { slots: [result, a, b], is_xor, is_inverted } in &propagator.program.gates {
        let a = propagator.slots[a as usize].inverted_if(is_inverted[0]);
        let b = propagator.slots[b as usize].inverted_if(is_inverted[1]);
        let value = if is_xor { propagator.xor(a, b) } else { propagator.and(a, b) };
        propagator.store(result as usize, value);
    }
}
