//! The operations that a netlist is made of. All values are unsigned words.

use crate::math::Bits;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Logic {
    And,
    Or,
    Xor,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Cell {
    /// The input port with this index.
    Input(usize),
    Const(Box<Bits>),
    /// The operand's bits from this offset up.
    Slice(usize),
    /// The operands side by side, the first lowest.
    Concat,
    /// Copies of one bit.
    Repeat,
    Not,
    Bitwise(Logic),
    /// All bits of the operand folded into one.
    Reduce(Logic),
    /// Operands: the select bit, the value when it is 1, the value when it is 0.
    Mux,
    /// The sum modulo 2^width.
    Add,
    /// The first operand minus the second, modulo 2^width.
    Sub,
    Equal,
    /// Whether the first operand is below the second.
    Less,
    /// A use of the netlist's submodule with this index, with an operand for each input port.
    /// Its value is all the output ports side by side.
    Instance(usize),
    /// The output port with this index of the operand, which is an instance.
    InstanceOutput(usize),
    /// The operand, one pipeline stage later.
    Register,
    /// A pipeline's `valid_o`.
    Valid,
}

impl Cell {
    /// Whether operands of these widths can give a result of `width`.
    pub(super) fn fits(&self, width: usize, operands: &[usize]) -> bool {
        let fits = match (self, operands) {
            (Cell::Input(_), []) | (Cell::Repeat, [1]) | (Cell::Instance(_), _) => true,
            (Cell::Const(value), []) => value.width() == width,
            (Cell::Slice(offset), &[whole]) => offset + width <= whole,
            (Cell::Concat, parts) => parts.iter().sum::<usize>() == width,
            (Cell::Valid, []) => width == 1,
            (Cell::Not | Cell::Register, &[a]) => a == width,
            (Cell::Bitwise(_) | Cell::Add | Cell::Sub, &[a, b]) | (Cell::Mux, &[1, a, b]) => {
                a == width && b == width
            }
            (Cell::Reduce(_), [_]) => width == 1,
            (Cell::Equal | Cell::Less, [a, b]) => a == b && width == 1,
            (Cell::InstanceOutput(_), &[all]) => width <= all,
            _ => false,
        };
        fits && width > 0
    }
}
