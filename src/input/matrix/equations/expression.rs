//! The right side of an equation. Each of its bits is a sum of signals over GF(2).

use std::collections::HashMap;

use anyhow::Result;
use itertools::Itertools;

use super::tokens::Cursor;
use crate::input::matrix::MAX_SIDE;
use crate::input::matrix::lines::shown;
use crate::input::matrix::masks::literal;
use crate::math::Bits;
use crate::support::error::refusal;

/// Deeper nesting could exhaust the stack.
const MAX_NESTING: usize = 256;
/// A vector's name stands for thousands of bits, so the length of the file does not bound memory.
const MAX_BITS: usize = 1 << 22;

/// One bit: `d[3]`, `d(3)`, or a name with no index, such as `d3` or `carry`.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Signal<'a> {
    pub name: &'a str,
    pub index: Option<usize>,
}

impl std::fmt::Display for Signal<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.index {
            Some(index) => write!(f, "{}[{index}]", self.name),
            None => f.write_str(self.name),
        }
    }
}

#[derive(Clone, Default)]
pub struct Sum<'a> {
    pub terms: Vec<Signal<'a>>,
    pub is_inverted: bool,
}

impl Sum<'_> {
    pub fn add(&mut self, other: Self) {
        self.terms.extend(other.terms);
        self.is_inverted ^= other.is_inverted;
    }
}

/// The least significant bit first.
pub type Word<'a> = Vec<Sum<'a>>;

/// The indices of a vector as they are written: `[3:0]` has 3 on the left.
#[derive(Clone, Copy)]
pub struct IndexRange {
    pub left: usize,
    pub right: usize,
}

impl IndexRange {
    /// From the least significant bit, which is the one on the right.
    fn indices(self) -> Vec<usize> {
        match self.left >= self.right {
            true => (self.right..=self.left).collect(),
            false => (self.left..=self.right).rev().collect(),
        }
    }
}

pub struct Expressions<'a> {
    pub cursor: Cursor<'a>,
    /// Of the vectors that were declared, or that met a mask.
    pub ranges: HashMap<&'a str, IndexRange>,
    nesting: usize,
    /// Read or assigned so far.
    bits: usize,
}

impl<'a> Expressions<'a> {
    pub fn new(cursor: Cursor<'a>) -> Self {
        Self { cursor, ranges: HashMap::new(), nesting: 0, bits: 0 }
    }

    pub fn count_bits(&mut self, more: usize) -> Result<()> {
        self.bits += more;
        if self.bits > MAX_BITS {
            let cause = format!("the equations have over {MAX_BITS} terms");
            return Err(refusal(cause, "write the matrix as rows of 0s and 1s"));
        }
        Ok(())
    }

    /// Operands joined by XOR and XNOR.
    pub fn sum(&mut self) -> Result<Word<'a>> {
        let mut word = self.masked()?;
        loop {
            let is_inverted = self.cursor.accept(&["~^", "^~", "xnor"]);
            if !is_inverted && !self.cursor.accept(&["^", "xor", "\u{2295}"]) {
                return Ok(word);
            }
            let other = self.masked()?;
            require_equal_widths(word.len(), other.len())?;
            for (bit, other) in word.iter_mut().zip(other) {
                bit.add(other);
                bit.is_inverted ^= is_inverted;
            }
        }
    }

    /// An operand, perhaps ANDed with a constant.
    fn masked(&mut self) -> Result<Word<'a>> {
        // The mask tells the width of a vector that is not declared.
        let (first, last) = (self.cursor.peek(), self.cursor.ahead(2));
        if self.cursor.ahead(1) == "&" {
            for (name, mask) in [(first, last), (last, first)] {
                if let Some(left @ 1..) = constant(mask).map(|mask| mask.width() - 1) {
                    self.ranges.entry(name).or_insert(IndexRange { left, right: 0 });
                }
            }
        }
        let word = self.operand()?;
        // In VHDL, `& '1'` is a concatenation.
        if self.cursor.ahead(1).ends_with('\'') || !self.cursor.accept(&["&"]) {
            return Ok(word);
        }
        let other = self.operand()?;
        require_equal_widths(word.len(), other.len())?;
        let product = |pair: (Sum<'a>, Sum<'a>)| match pair {
            (mask, sum) | (sum, mask) if mask.terms.is_empty() => {
                Ok(if mask.is_inverted { sum } else { Sum::default() })
            }
            _ => Err(refusal("the AND of two signals is not linear", "use only XOR and NOT")),
        };
        word.into_iter().zip(other).map(product).collect()
    }

    fn operand(&mut self) -> Result<Word<'a>> {
        if self.nesting == MAX_NESTING {
            let cause = format!("the expression is nested over {MAX_NESTING} deep");
            return Err(refusal(cause, "leave out the brackets, which XOR does not need"));
        }
        self.nesting += 1;
        let word = self.unlimited_operand();
        self.nesting -= 1;
        word
    }

    fn unlimited_operand(&mut self) -> Result<Word<'a>> {
        let operator = self.cursor.peek();
        if self.cursor.accept(&["~", "!", "not"]) {
            let mut word = self.operand()?;
            // `!` of a vector is a NOR.
            require_equal_widths(word.len(), if operator == "!" { 1 } else { word.len() })?;
            word.iter_mut().for_each(|bit| bit.is_inverted ^= true);
            Ok(word)
        } else if self.cursor.accept(&["^", "~^", "^~", "xor", "xnor"]) {
            let is_inverted = !["^", "xor"].contains(&operator);
            let mut parity = Sum { terms: Vec::new(), is_inverted };
            let is_bare = self.cursor.is_at_a_name();
            let word = self.operand()?;
            if is_bare && word.len() == 1 {
                let remedy = "declare the vector, as in `input [7:0] d;`, or write its range";
                return Err(refusal("the parity is of a vector of unknown width", remedy));
            }
            word.into_iter().for_each(|bit| parity.add(bit));
            Ok(vec![parity])
        } else if self.cursor.accept(&["("]) {
            let word = self.sum()?;
            self.cursor.expect(")").map(|()| word)
        } else if self.cursor.accept(&["{"]) {
            self.concatenation()
        } else if let Some(bits) = constant(operator) {
            self.cursor.take();
            let bit = |index| Sum { terms: Vec::new(), is_inverted: bits.get(index) };
            Ok((0..bits.width()).map(bit).collect())
        } else {
            let sum = |signal| Sum { terms: vec![signal], is_inverted: false };
            Ok(self.signals()?.into_iter().map(sum).collect())
        }
    }

    fn concatenation(&mut self) -> Result<Word<'a>> {
        let mut highest_first = Vec::new();
        loop {
            highest_first.extend(self.sum()?.into_iter().rev());
            require_index(highest_first.len() - 1)?;
            if !self.cursor.accept(&[","]) {
                highest_first.reverse();
                return self.cursor.expect("}").map(|()| highest_first);
            }
        }
    }

    /// A name, and the bits that are selected from it.
    pub fn signals(&mut self) -> Result<Vec<Signal<'a>>> {
        let name = self.cursor.name()?;
        let range = if self.cursor.accept(&[">>"]) {
            // C's `(d >> 3) & 1`.
            Some(self.index().map(|index| IndexRange { left: index, right: index })?)
        } else if ["[", "("].contains(&self.cursor.peek()) {
            Some(self.range()?)
        } else {
            self.ranges.get(name).copied()
        };
        let indices = range.map_or(vec![None], |r| r.indices().into_iter().map(Some).collect_vec());
        self.count_bits(indices.len())?;
        Ok(indices.into_iter().map(|index| Signal { name, index }).collect())
    }

    /// `[3]`, `[3:0]`, `(3)`, `(3 downto 0)` or `(0 to 3)`.
    pub fn range(&mut self) -> Result<IndexRange> {
        let closing = if self.cursor.take() == "[" { "]" } else { ")" };
        let left = self.index()?;
        let right = if self.cursor.accept(&[":", "downto", "to"]) { self.index()? } else { left };
        self.cursor.expect(closing).map(|()| IndexRange { left, right })
    }

    fn index(&mut self) -> Result<usize> {
        let Ok(index) = self.cursor.peek().parse() else {
            let cause = format!("the index {} is no number", shown(self.cursor.peek()));
            return Err(refusal(cause, "write each index out, with no parameters or functions"));
        };
        self.cursor.take();
        require_index(index).map(|()| index)
    }
}

pub fn require_index(index: usize) -> Result<()> {
    match index < MAX_SIDE {
        true => Ok(()),
        false => Err(refusal(format!("bit {index} is too high"), format!("keep below {MAX_SIDE}"))),
    }
}

pub fn require_equal_widths(left: usize, right: usize) -> Result<()> {
    if left == right {
        return Ok(());
    }
    let cause = format!("the widths {left} and {right} do not match");
    Err(refusal(cause, "select single bits, or declare each vector with its range"))
}

/// A single bit in any of the three languages, or a Verilog literal with its width.
fn constant(text: &str) -> Option<Bits> {
    let digits = text.trim_end_matches(['u', 'U']);
    match digits.strip_prefix("0x").map_or(digits, |hex| hex.strip_prefix("0").unwrap_or(hex)) {
        "0" | "'0'" | "'0" => Some(false.into()),
        "1" | "'1'" | "'1" => Some(true.into()),
        _ => literal(text),
    }
}
