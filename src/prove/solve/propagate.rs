//! A quick test that a function is false, for the thousands of cases that linear algebra settles.
//!
//! With an erasure mask fixed, say, most gates of a decoder become constants or linear forms in the
//! other variables. Of a signal that is neither, this keeps only some linear equations that must
//! hold for it to be true: an AND needs those of both operands. If the root's equations
//! contradict each other, it is never true. If not, they are solved, and the gates are run again
//! with the solution substituted, until nothing new is learnt. Dropping an equation loses proofs,
//! and never makes one.
//!
//! Unlike [`super::normalise`], this builds no graph.

use itertools::Itertools;
use multiversion::multiversion;

use super::echelon::Echelon;
use super::program::{Gate, Program};
use crate::math::Bits;
use crate::prove::graph::Variable;

/// An index into [`Propagator::conditions`].
type ConditionIndex = u32;
const NOTHING: ConditionIndex = 0;

#[derive(Clone, Copy)]
enum Value {
    Constant(bool),
    /// A row, which is not zero, XOR a constant.
    Linear(u32, bool),
    /// Neither. It has a necessary condition for being false, and one for being true.
    Nonlinear([ConditionIndex; 2]),
}

impl Value {
    fn inverted_if(self, condition: bool) -> Self {
        match self {
            Value::Constant(value) => Value::Constant(value != condition),
            Value::Linear(row, offset) => Value::Linear(row, offset != condition),
            Value::Nonlinear([low, high]) if condition => Value::Nonlinear([high, low]),
            nonlinear => nonlinear,
        }
    }
}

/// A conjunction of linear equations.
#[derive(Clone, Copy)]
enum Condition {
    Nothing,
    /// The row has this value.
    Equation(u32, bool),
    Both(ConditionIndex, ConditionIndex),
}

pub struct Propagator<'a> {
    program: &'a Program,
    slots: Vec<Value>,
    stride: usize,
    rows: Vec<u64>,
    /// For each row, how many slots and equations refer to it. At 0 it is used again.
    users: Vec<u32>,
    spare_rows: Vec<u32>,
    conditions: Vec<Condition>,
}

impl<'a> Propagator<'a> {
    pub fn new(program: &'a Program) -> Self {
        let (slots, rows, users, spare_rows, conditions) = Default::default();
        Self { program, slots, stride: 0, rows, users, spare_rows, conditions }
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
        (self.conditions, self.slots) =
            (vec![Condition::Nothing], vec![Value::Constant(false); self.program.slot_count]);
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
            _ => Value::Nonlinear([NOTHING; 2]),
        }
    }

    #[inline(always)]
    fn and(&mut self, a: Value, b: Value) -> Value {
        match (a, b) {
            (Value::Constant(false), _) | (_, Value::Constant(false)) => Value::Constant(false),
            (Value::Constant(true), other) | (other, Value::Constant(true)) => other,
            _ => {
                let both = Condition::Both(self.condition_for(a), self.condition_for(b));
                Value::Nonlinear([NOTHING, self.record(both)])
            }
        }
    }

    fn record(&mut self, conditions: Condition) -> ConditionIndex {
        self.conditions.push(conditions);
        self.conditions.len() as ConditionIndex - 1
    }

    /// A necessary condition for `value` to be true.
    fn condition_for(&mut self, value: Value) -> ConditionIndex {
        match value {
            Value::Constant(_) => NOTHING,
            Value::Nonlinear([_, high]) => high,
            Value::Linear(row, offset) => {
                self.users[row as usize] += 1;
                self.record(Condition::Equation(row, !offset))
            }
        }
    }

    fn equations_of(&mut self, value: Value) -> Vec<(u32, bool)> {
        let (mut equations, mut waiting) = (Vec::new(), vec![self.condition_for(value)]);
        while let Some(index) = waiting.pop() {
            match std::mem::replace(&mut self.conditions[index as usize], Condition::Nothing) {
                Condition::Nothing => {}
                Condition::Equation(row, value) => equations.push((row, value)),
                Condition::Both(a, b) => waiting.extend([a, b]),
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
