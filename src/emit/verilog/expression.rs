//! Cells as Verilog expressions. Parentheses show the tree that the report counted.

use itertools::Itertools;

use crate::emit::plan::{Home, Wires};
use crate::emit::text::part_select;
use crate::hardware::netlist::{Cell, Logic, NodeId};
use crate::math::Bits;

/// A literal is one token, which must fit on a line.
const MAX_LITERAL_BITS: usize = 256;

/// Verilator takes a longer replication for a mistake.
const MAX_REPLICATION: usize = 8192;

impl Wires<'_> {
    /// The node as its readers write it: its name, or else its definition.
    pub fn reference(&self, id: NodeId) -> String {
        match self.home(id) {
            Home::Wire(name) => name.clone(),
            _ => self.definition(id),
        }
    }

    /// The expression that computes the node.
    pub fn definition(&self, id: NodeId) -> String {
        let (node, operands) = (self.netlist.node(id), self.netlist.operands(id));
        let operand = |position: usize| self.operand(operands[position]);
        let infix = |operator: &str| format!("{} {operator} {}", operand(0), operand(1));
        match node.cell {
            Cell::Const(ref value) | Cell::Parameter(ref value) => literal(value),
            Cell::Slice(offset) => part_select(&self.reference(operands[0]), offset, node.width),
            Cell::Concat => concatenation(operands.iter().map(|&id| self.reference(id)).collect()),
            Cell::Repeat => replication(&operand(0), node.width),
            Cell::Not => format!("~{}", self.prefix_operand(operands[0])),
            Cell::Reduce(logic) => format!("{}{}", symbol(logic), self.prefix_operand(operands[0])),
            Cell::Bitwise(logic) => self.bitwise(logic, operands[0], operands[1]),
            Cell::Mux => self.choices(id).join(" "),
            Cell::Add => infix("+"),
            Cell::Sub => infix("-"),
            Cell::Equal => infix("=="),
            Cell::Less => infix("<"),
            ref cell => unreachable!("{cell:?} is named or a statement, and has no expression"),
        }
    }

    /// A parameter's value. It is most often an address, which reads best in hex.
    pub fn hex(&self, id: NodeId) -> String {
        match &self.netlist.node(id).cell {
            Cell::Parameter(value) => format!("{}'h{}", value.width(), value.to_hex()),
            _ => self.definition(id),
        }
    }

    /// A multiplexer as its `select ? value :` pieces, and then the value that is left.
    pub fn choices(&self, mut id: NodeId) -> Vec<String> {
        let mut pieces = Vec::new();
        loop {
            let operands = self.netlist.operands(id);
            pieces.push(format!("{} ? {} :", self.operand(operands[0]), self.operand(operands[1])));
            id = operands[2];
            if self.inline_cell(id) != Some(&Cell::Mux) {
                pieces.push(self.operand(id));
                return pieces;
            }
        }
    }

    /// A chain reads `a ^ b ^ c`, which is how Verilog groups it; a fork keeps its parentheses.
    fn bitwise(&self, logic: Logic, a: NodeId, b: NodeId) -> String {
        let continues = |id| self.inline_cell(id) == Some(&Cell::Bitwise(logic));
        let (left, right) = match (continues(a), continues(b)) {
            (true, false) => (self.definition(a), self.operand(b)),
            (false, true) => (self.definition(b), self.operand(a)),
            _ => (self.operand(a), self.operand(b)),
        };
        format!("{left} {} {right}", symbol(logic))
    }

    pub fn inline_cell(&self, id: NodeId) -> Option<&Cell> {
        matches!(self.home(id), Home::Inline(_)).then(|| &self.netlist.node(id).cell)
    }

    fn operand(&self, id: NodeId) -> String {
        match self.inline_cell(id) {
            None
            | Some(Cell::Const(_) | Cell::Slice(_) | Cell::Concat | Cell::Repeat | Cell::Not) => {
                self.reference(id)
            }
            Some(_) => format!("({})", self.definition(id)),
        }
    }

    /// Two prefix operators in a row would read as one, such as `^~`.
    fn prefix_operand(&self, id: NodeId) -> String {
        match self.inline_cell(id) {
            Some(Cell::Not) => format!("({})", self.definition(id)),
            _ => self.operand(id),
        }
    }
}

fn symbol(logic: Logic) -> &'static str {
    match logic {
        Logic::And => "&",
        Logic::Or => "|",
        Logic::Xor => "^",
    }
}

/// `parts` are given lowest first.
pub fn concatenation(mut parts: Vec<String>) -> String {
    if parts.len() == 1 {
        return parts.remove(0);
    }
    format!("{{{}}}", parts.iter().rev().join(", "))
}

pub fn literal(value: &Bits) -> String {
    let width = value.width();
    match width {
        1 => format!("1'b{}", value.field(0, 1)),
        _ if value.is_zero() => format!("{width}'d0"),
        _ if width <= 64 && value.field(0, width) < 1 << 16 => {
            format!("{width}'d{}", value.field(0, width))
        }
        _ => in_pieces(width, MAX_LITERAL_BITS, |offset, size| {
            format!("{size}'h{}", value.slice(offset, size).to_hex())
        }),
    }
}

fn replication(bit: &str, count: usize) -> String {
    in_pieces(count, MAX_REPLICATION, |_, size| format!("{{{size}{{{bit}}}}}"))
}

fn in_pieces(width: usize, most: usize, piece: impl Fn(usize, usize) -> String) -> String {
    let offsets = (0..width).step_by(most);
    concatenation(offsets.map(|offset| piece(offset, (width - offset).min(most))).collect())
}
