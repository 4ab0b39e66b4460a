//! What a guarantee's statement says beyond its numbers, in a form that can be proved.

mod failure;

use std::sync::Arc;

pub use failure::{DataOnFailure, FailedData, FlipRule, data_places};

use super::{Code, Guarantee, Status};
use crate::math::Bits;

pub enum Claims<'a> {
    Linear(LinearClaims<'a>),
    /// Copies of a linear code, each decoded alone. Bit j of lane w is bit `j * count + w`.
    Lanes {
        lane: &'a dyn Code,
        count: usize,
    },
    Levels(LevelClaims<'a>),
}

impl<'a> Claims<'a> {
    /// For a linear code: one lane of it, the number of lanes, and the lane's claims.
    pub fn of_lane(code: &'a dyn Code) -> Option<(&'a dyn Code, usize, LinearClaims<'a>)> {
        match code.claims() {
            Claims::Linear(claims) => Some((code, 1, claims)),
            Claims::Lanes { lane, count } => {
                Self::of_lane(lane).map(|(lane, _, claims)| (lane, count, claims))
            }
            Claims::Levels(_) => None,
        }
    }
}

/// The change of the parity when the data column with this number changes by this much.
pub type ParityUpdate<'a> = Box<dyn Fn(usize, &Bits) -> Bits + Send + Sync + 'a>;

/// The default adds nothing to the numbers.
#[derive(Default)]
pub struct LinearClaims<'a> {
    /// The decoding radius, if it is above the number of errors that are always corrected.
    pub reach: usize,
    pub corrects_adjacent_pairs: bool,
    /// What any odd number of bit errors is reported as.
    pub odd_errors: Option<Status>,
    /// Whether each two erasures to spare buy the correction of one error.
    pub corrects_beside_erasures: bool,
    /// Whether erased positions are taken as zero. They then always count as corrected.
    pub skips_erased: bool,
    /// Up to this many erasures are recovered if the model recovers them, and else flagged.
    pub possible_erasures: usize,
    /// Positions that the decoder never reads, and rebuilds without a flag.
    pub always_erased: Vec<usize>,
    /// Whether the all-zero and all-one words are flagged.
    pub flags_stuck_words: bool,
    /// The model of the third module.
    pub update: Option<ParityUpdate<'a>>,
}

impl LinearClaims<'_> {
    /// With more erasures than this, the decoder raises its flag.
    pub fn most_erasures(&self, guarantee: &Guarantee) -> usize {
        let has_port = self.always_erased.is_empty();
        if has_port { guarantee.erasures.max(self.possible_erasures) } else { 0 }
    }

    /// The decoding radius: the most positions that a repair changes, beside `erased` erased ones.
    pub fn radius(&self, guarantee: &Guarantee, erased: usize) -> usize {
        match erased {
            0 => guarantee.corrects.max(self.reach),
            _ if !self.corrects_beside_erasures => 0,
            _ => guarantee.corrects.min(guarantee.erasures.saturating_sub(erased) / 2),
        }
    }
}

/// A code over levels, as conditions on its cells.
pub struct LevelClaims<'a> {
    /// The levels that each cell of a clean word can have.
    pub allowed: Vec<Allowed>,
    pub checks: Vec<Check>,
    /// Pairs of a cell and an earlier one that it repeats.
    pub copies: Vec<(usize, usize)>,
    pub data: Data,
    /// The numbers that the encoder spreads over several cells.
    pub numerals: Vec<Numeral>,
    /// The decoder's `code_o` repairs this many cells, and passes the others on.
    pub repaired: usize,
    pub shifts: Shifts,
    /// Where the errors that the decoder finds depend on the checks alone.
    pub locator: Option<ErrorLocator<'a>>,
}

/// Cells, each with an amount by which it was read too high. A cell may occur again.
pub type LevelErrors = Vec<(usize, i64)>;

type Locate<'a> = Box<dyn Fn(&[u64], &Bits) -> Option<LevelErrors> + Send + Sync + 'a>;

/// The reference model's search for errors, before its range check.
pub struct ErrorLocator<'a> {
    /// Takes the levels, which may be too large for their cells, and the erased cells.
    pub errors: Locate<'a>,
    /// If an amount is known only modulo a number that is above every level, that number.
    pub modulus: Option<u64>,
}

#[derive(Clone)]
pub enum Allowed {
    /// The encoder stores whatever it is given.
    UpTo(u64),
    /// Indexed by the level. The encoder gives no other.
    Listed(Vec<bool>),
}

/// A function of one cell's level.
#[derive(Clone)]
pub enum Term {
    Times(u64),
    Table(Arc<[u64]>),
}

impl Term {
    pub fn at(&self, level: u64) -> u64 {
        match self {
            Term::Times(factor) => factor * level,
            Term::Table(values) => values[level as usize],
        }
    }
}

/// A sum of terms, each with its cell, that is 0 modulo `modulus` on every clean word.
pub struct Check {
    pub modulus: u64,
    pub terms: Vec<(usize, Term)>,
    pub role: Role,
}

impl Check {
    pub fn at(&self, levels: &[u64]) -> u64 {
        self.terms.iter().map(|(cell, term)| term.at(levels[*cell])).sum::<u64>() % self.modulus
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// `syndrome_o` has it from this bit up.
    Syndrome(usize),
    /// It is a spare symbol, which is always 0. An error in it is corrected on top of the
    /// guarantee.
    Spare,
    /// It belongs to a second code, which the decoder applies to what the first has repaired.
    Later,
}

/// How a clean word gives its data.
pub enum Data {
    /// The first cells are the data.
    Cells(usize),
    /// Groups of fields, from bit 0 up. The encoder packs each group alone.
    Packed(Vec<Vec<DataField>>),
}

/// A sum of terms, each with its cell. In a clean word it fits in `width` bits.
pub struct DataField {
    pub width: usize,
    pub terms: Vec<(usize, Term)>,
}

/// How the encoder writes a remainder below `limit`, in digits below `radix`.
/// From the top, each is as large as possible.
pub struct Numeral {
    /// Each digit's cell and its weight, ascending.
    pub digits: Vec<(usize, u64)>,
    pub radix: u64,
    pub limit: u64,
}

/// What counts as one error. The largest shift is [`super::Levels::magnitude`].
#[derive(Clone, Copy)]
pub enum Shifts {
    /// A cell that moved up, or for `downward` of them either way.
    Upward { downward: usize },
    /// A step of one level, either way. A cell may take several.
    Steps,
    /// A cell that moved either way.
    Cells,
}
