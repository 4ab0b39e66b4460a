//! Evaluates a graph for 1024 assignments at once.

use multiversion::multiversion;

use super::program::{Gate, Program};
use crate::math::Bits;

const WORDS: usize = 16;
pub const LANES: usize = 64 * WORDS;

/// One signal's value in each assignment.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Lanes(pub [u64; WORDS]);

impl Lanes {
    pub fn all(value: bool) -> Self {
        Self([if value { u64::MAX } else { 0 }; WORDS])
    }

    /// Bit `bit` of each lane's number.
    pub fn counting(bit: usize) -> Self {
        let word =
            |word: usize| (0..64).map(|lane| ((word * 64 + lane) as u64 >> bit & 1) << lane).sum();
        Self(std::array::from_fn(word))
    }

    pub fn get(&self, lane: usize) -> bool {
        self.0[lane / 64] >> (lane % 64) & 1 == 1
    }

    pub fn set(&mut self, lane: usize) {
        self.0[lane / 64] |= 1 << (lane % 64);
    }
}

pub struct Simulator<'a> {
    pub program: &'a Program,
    slots: Vec<Lanes>,
}

impl<'a> Simulator<'a> {
    pub fn new(program: &'a Program) -> Self {
        Self { program, slots: vec![Lanes::all(false); program.slot_count] }
    }

    /// The values of [`Program::variables`]. A run leaves them as they are.
    pub fn inputs(&mut self) -> &mut [Lanes] {
        &mut self.slots[1..=self.program.variables.len()]
    }

    /// The assignment in the first of the first `count` lanes that makes the root true.
    pub fn find(&mut self, count: usize) -> Option<Bits> {
        let Program { gates, root, variables, variable_count, .. } = self.program;
        run(gates, &mut self.slots);
        let inverse = Lanes::all(root.is_inverted()).0[0];
        let words = self.slots[root.node()].0.iter().map(|word| word ^ inverse);
        let (index, word) = words.enumerate().find(|&(_, word)| word != 0)?;
        let lane =
            Some(index * 64 + word.trailing_zeros() as usize).filter(|&lane| lane < count)?;
        let ones = variables.iter().zip(&self.slots[1..]).filter(|(_, lanes)| lanes.get(lane));
        Some(Bits::from_ones(*variable_count, ones.map(|(&variable, _)| variable)))
    }
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn run(gates: &[Gate], slots: &mut [Lanes]) {
    for &Gate { slots: [result, a, b], is_xor, is_inverted } in gates {
        // Without branches, since the kinds of the gates follow no pattern.
        let mask = |flag: bool| u64::from(flag).wrapping_neg();
        let (is_xor, a_inverse, b_inverse) =
            (mask(is_xor), mask(is_inverted[0]), mask(is_inverted[1]));
        let (mut a, b) = (slots[a as usize].0, slots[b as usize].0);
        for (a, b) in a.iter_mut().zip(b) {
            *a = ((*a ^ b) & is_xor) | ((*a ^ a_inverse) & (b ^ b_inverse) & !is_xor);
        }
        slots[result as usize].0 = a;
    }
}
