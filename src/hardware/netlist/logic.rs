//! Builder operations on words: logic, comparison and addition. Constants are folded.
//!
//! The operands of one operation have equal widths.

use super::gates::join_earliest_first;
use super::{Builder, Cell, Logic, Net};
use crate::math::Bits;

impl Builder {
    pub fn not(&self, a: Net) -> Net {
        match self.look_into(a, |cell| matches!(cell, Cell::Const(_) | Cell::Not)) {
            Some((Cell::Const(value), _)) => self.constant(&*value ^ &Bits::all_ones(a.width())),
            Some((_, inverse)) => inverse[0],
            None => self.cell(Cell::Not, a.width(), &[a]),
        }
    }

    pub fn and(&self, a: Net, b: Net) -> Net {
        self.bitwise(Logic::And, a, b)
    }

    pub fn or(&self, a: Net, b: Net) -> Net {
        self.bitwise(Logic::Or, a, b)
    }

    pub fn xor(&self, a: Net, b: Net) -> Net {
        self.bitwise(Logic::Xor, a, b)
    }

    fn bitwise(&self, logic: Logic, a: Net, b: Net) -> Net {
        assert_eq!(a.width(), b.width(), "{logic:?} of unequal widths");
        if a == b {
            return if logic == Logic::Xor { self.zeros(a.width()) } else { a };
        }
        for (constant, other) in [(a, b), (b, a)] {
            match (logic, self.uniform_value(constant)) {
                (Logic::And, Some(false)) | (Logic::Or, Some(true)) => return constant,
                (Logic::Xor, Some(true)) => return self.not(other),
                (_, Some(_)) => return other,
                (_, None) => {}
            }
        }
        let (cell, operands) = (Cell::Bitwise(logic), [a.min(b), a.max(b)]);
        // The textbook circuit is the baseline, so it must not share terms by accident.
        if self.settings().is_textbook() {
            return self.unshared_cell(cell, a.width(), &operands);
        }
        self.cell(cell, a.width(), &operands)
    }

    /// The value of every bit, for a constant of all zeros or all ones.
    fn uniform_value(&self, net: Net) -> Option<bool> {
        let weight = self.value(net)?.weight();
        (weight == 0 || weight == net.width()).then_some(weight > 0)
    }

    /// The shallowest AND tree over `nets`; a single 1 if there are none.
    pub fn and_all(&self, nets: &[Net]) -> Net {
        self.tree(Logic::And, nets)
    }

    /// The shallowest OR tree over `nets`; a single 0 if there are none.
    pub fn or_all(&self, nets: &[Net]) -> Net {
        self.tree(Logic::Or, nets)
    }

    /// The shallowest XOR tree over `nets`; a single 0 if there are none.
    pub fn xor_all(&self, nets: &[Net]) -> Net {
        self.tree(Logic::Xor, nets)
    }

    fn tree(&self, logic: Logic, nets: &[Net]) -> Net {
        if nets.is_empty() {
            return self.constant((logic == Logic::And).into());
        }
        let timed = |net| (self.arrival(net), net);
        let leaves = nets.iter().copied().map(timed).collect();
        join_earliest_first(leaves, |a, b| timed(self.bitwise(logic, a, b)))
    }

    /// Whether any bit of `net` is 1.
    pub fn any(&self, net: Net) -> Net {
        self.reduce(Logic::Or, net)
    }

    /// Whether every bit of `net` is 1.
    pub fn all(&self, net: Net) -> Net {
        self.reduce(Logic::And, net)
    }

    pub fn parity(&self, net: Net) -> Net {
        self.reduce(Logic::Xor, net)
    }

    fn reduce(&self, logic: Logic, net: Net) -> Net {
        match (logic, self.value(net).map(|value| value.weight())) {
            _ if net.width() == 1 => net,
            (_, None) => self.cell(Cell::Reduce(logic), 1, &[net]),
            (Logic::And, Some(weight)) => self.constant((weight == net.width()).into()),
            (Logic::Or, Some(weight)) => self.constant((weight > 0).into()),
            (Logic::Xor, Some(weight)) => self.constant((weight % 2 == 1).into()),
        }
    }

    /// `word` if the bit `enable` is 1, else zero.
    pub fn gate(&self, enable: Net, word: Net) -> Net {
        self.and(self.repeat(enable, word.width()), word)
    }

    /// `select ? when_one : when_zero`.
    pub fn mux(&self, select: Net, when_one: Net, when_zero: Net) -> Net {
        match self.uniform_value(select) {
            Some(true) => when_one,
            Some(false) => when_zero,
            None if when_one == when_zero => when_one,
            None => self.cell(Cell::Mux, when_one.width(), &[select, when_one, when_zero]),
        }
    }

    /// The value of the first (select, value) pair whose select is 1, or else `otherwise`.
    pub fn first_of(&self, choices: &[(Net, Net)], otherwise: Net) -> Net {
        choices.iter().rev().fold(otherwise, |rest, &(select, value)| self.mux(select, value, rest))
    }

    /// The AND of `nets` in the order given, which reads as it was written. For control logic,
    /// where [`Self::and_all`]'s tree would save nothing that synthesis does not.
    pub fn each_of(&self, nets: &[Net]) -> Net {
        nets.iter().copied().reduce(|a, b| self.and(a, b)).unwrap_or_else(|| self.ones(1))
    }

    /// The same for OR.
    pub fn any_of(&self, nets: &[Net]) -> Net {
        nets.iter().copied().reduce(|a, b| self.or(a, b)).unwrap_or_else(|| self.zeros(1))
    }

    /// `a & ~b`.
    pub fn unless(&self, a: Net, b: Net) -> Net {
        self.and(a, self.not(b))
    }

    pub fn increment(&self, a: Net) -> Net {
        self.add(a, self.number(a.width(), 1))
    }

    /// The sum modulo 2^width. Resize the operands first to keep the carry.
    pub fn add(&self, a: Net, b: Net) -> Net {
        match (self.uniform_value(a), self.uniform_value(b)) {
            (Some(false), _) => b,
            (_, Some(false)) => a,
            _ if self.value(a).is_some() => self.cell(Cell::Add, a.width(), &[b, a]),
            _ if self.value(b).is_some() => self.cell(Cell::Add, a.width(), &[a, b]),
            _ => self.cell(Cell::Add, a.width(), &[a.min(b), a.max(b)]),
        }
    }

    /// The difference modulo 2^width.
    pub fn sub(&self, a: Net, b: Net) -> Net {
        match self.uniform_value(b) {
            Some(false) => a,
            _ => self.cell(Cell::Sub, a.width(), &[a, b]),
        }
    }

    pub fn equal(&self, a: Net, b: Net) -> Net {
        match (self.value(a), self.value(b)) {
            (Some(a), Some(b)) => self.constant((a == b).into()),
            (Some(_), None) => self.equal(b, a),
            _ => self.cell(Cell::Equal, 1, &[a, b]),
        }
    }

    /// Whether `a < b`, both unsigned.
    pub fn less(&self, a: Net, b: Net) -> Net {
        // Lint tools warn of a comparison that cannot hold.
        if self.uniform_value(a) == Some(true) || self.uniform_value(b) == Some(false) {
            return self.zeros(1);
        }
        self.cell(Cell::Less, 1, &[a, b])
    }
}
