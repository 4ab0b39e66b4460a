//! The operations that a netlist is made of. All values are unsigned words.

use super::state::{Access, Memory, Register};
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
    /// A constant that keeps its name in the Verilog.
    Parameter(Box<Bits>),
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
    /// Operands: the clock, and the reset if it has one. An `Update` gives it its next value.
    Register(Box<Register>),
    /// Operands: a register, then conditions and values in turn. At a clock edge the register
    /// takes the value after the first condition that is 1, or else keeps its own.
    Update,
    /// A wire whose value a later `Drive` gives.
    Forward,
    /// Operands: a forward wire, and its value.
    Drive,
    Memory(Box<Memory>),
    /// Operands: the memory, the clock, enable, write, the address and the data to write. Its value
    /// is the last word read.
    MemoryPort(Access),
}

impl Cell {
    /// Whether the cell acts on its first operand, which it does not read.
    pub fn completes_operand(&self) -> bool {
        matches!(self, Cell::Update | Cell::Drive | Cell::MemoryPort(_))
    }

    /// Whether operands of these widths can give a result of `width`.
    pub(super) fn fits(&self, width: usize, operands: &[usize]) -> bool {
        let fits = match (self, operands) {
            (Cell::Input(_) | Cell::Forward, []) | (Cell::Repeat, [1]) | (Cell::Instance(_), _) => {
                true
            }
            (Cell::Const(value) | Cell::Parameter(value), []) => value.width() == width,
            (Cell::Slice(offset), &[whole]) => offset + width <= whole,
            (Cell::Concat, parts) => parts.iter().sum::<usize>() == width,
            (Cell::Not, &[a]) => a == width,
            (Cell::Register(register), [1]) => register.reset.is_none(),
            (Cell::Register(register), [1, 1]) => {
                register.reset.as_ref().is_some_and(|(_, value)| value.width() == width)
            }
            (Cell::Update, [register, arms @ ..]) => {
                *register == width && arms.chunks(2).all(|arm| arm == [1, width])
            }
            (Cell::Memory(memory), []) => memory.width == width,
            (Cell::MemoryPort(_), &[memory, 1, 1, 1, _, data]) => memory == width && data == width,
            (Cell::Bitwise(_) | Cell::Add | Cell::Sub | Cell::Drive, &[a, b])
            | (Cell::Mux, &[1, a, b]) => a == width && b == width,
            (Cell::Reduce(_), [_]) => width == 1,
            (Cell::Equal | Cell::Less, [a, b]) => a == b && width == 1,
            (Cell::InstanceOutput(_), &[all]) => width <= all,
            _ => false,
        };
        fits && width > 0
    }
}
