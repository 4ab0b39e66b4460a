//! The minimum distance of a shortened code, and the erasures that it can regenerate.
//!
//! The matrix is binary, so each bit of a symbol is a binary code of its own, and neither figure
//! depends on the symbol width. A counting argument rules out the small sizes, and a search goes
//! on from there for a fixed number of steps. Whatever is returned is a proved lower bound.

use super::base::BaseCode;
use super::checks::Checks;

/// Row and column visits for one search: about a tenth of a second.
const SEARCH_STEPS: usize = 40_000_000;

/// No set of symbols of the kind sought is smaller than `size`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bound {
    pub size: usize,
    /// Whether a set of that size was found.
    pub is_exact: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sought {
    /// Every row has an even number of the symbols.
    Codeword,
    /// No row has exactly one of the symbols, so no check regenerates any of them.
    StoppingSet,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Regeneration {
    /// One less than the distance.
    pub erasures: usize,
    /// The rounds that are enough if each symbol comes from a check that lacks no other. `None`
    /// if that may get stuck.
    pub rounds: Option<usize>,
}

impl Regeneration {
    /// Two columns of a Hamming matrix differ in some row.
    pub const HAMMING: Self = Self { erasures: 2, rounds: Some(2) };

    pub fn of(checks: &Checks, base: &BaseCode, distance: usize) -> Self {
        let erasures = distance - 1;
        let never_stuck = smallest(checks, base, Sought::StoppingSet, erasures).size > erasures;
        let rounds = match (base.dimension, base.blocks) {
            // Of five erasures at most three lack a check of their own: a fourth would take
            // a rectangle with parallel diagonals.
            (2, 3) if erasures == 5 => 2,
            // Each round regenerates one or more, and the last all of so few that they cannot
            // cover each other's rows.
            _ => erasures + 1 - base.blocks.div_ceil(base.overlap()),
        };
        Self { erasures, rounds: never_stuck.then_some(rounds) }
    }
}

/// The search ends at twice the blocks, which is the distance that Theorem 2 claims.
pub fn distance(checks: &Checks, base: &BaseCode) -> Bound {
    smallest(checks, base, Sought::Codeword, 2 * base.blocks)
}

/// Tries the sizes up to `largest`.
pub fn smallest(checks: &Checks, base: &BaseCode, sought: Sought, largest: usize) -> Bound {
    let mut search = Search::new(checks, base, sought);
    let settle = |size| {
        let found = if size <= largest { search.any_of(size) } else { None };
        (found != Some(false)).then_some(Bound { size, is_exact: found.is_some() })
    };
    let mut sizes = (2..).filter(|&size| is_possible(base, sought, size));
    sizes.find_map(settle).expect("the search is unbounded")
}

/// Whether `size` columns have enough rows in common to pair up in every block.
fn is_possible(base: &BaseCode, sought: Sought, size: usize) -> bool {
    let pairs_in_a_block = match (size % 2, sought) {
        (0, _) => size / 2,
        // The rows of a block add up to a check on the whole word.
        (_, Sought::Codeword) => return false,
        // Some row has three of the columns, which are three pairs.
        (_, Sought::StoppingSet) => (size + 3) / 2,
    };
    // Four points in three directions are a rectangle with parallel diagonals, which needs 2 = 0.
    let is_rectangle = (base.dimension, base.blocks, size) == (2, 3, 4) && base.order % 2 == 1;
    !is_rectangle && base.blocks * pairs_in_a_block <= base.overlap() * size * (size - 1) / 2
}

/// Grows a set from one symbol, always by a symbol of a row that is still open.
struct Search<'a> {
    checks: &'a Checks,
    sought: Sought,
    /// The chosen symbols in each row.
    counts: Vec<usize>,
    /// The open rows in each block.
    open: Vec<usize>,
    /// Chosen, or tried already at this point of the search.
    is_taken: Vec<bool>,
    steps_left: usize,
}

impl<'a> Search<'a> {
    fn new(checks: &'a Checks, base: &BaseCode, sought: Sought) -> Self {
        Self {
            checks,
            sought,
            counts: vec![0; checks.rows.len()],
            open: vec![0; base.blocks],
            is_taken: vec![false; checks.columns.len()],
            steps_left: SEARCH_STEPS,
        }
    }

    /// Whether there is a set of at most `size` symbols. `None` once the steps are spent.
    fn any_of(&mut self, size: usize) -> Option<bool> {
        self.extend_by_one_of(&(0..self.checks.columns.len()).collect::<Vec<_>>(), size)
    }

    fn is_open(&self, row: usize) -> bool {
        match self.sought {
            Sought::Codeword => self.counts[row] % 2 == 1,
            Sought::StoppingSet => self.counts[row] == 1,
        }
    }

    fn count(&mut self, symbol: usize, change: isize) {
        for (block, &row) in self.checks.columns[symbol].iter().enumerate() {
            self.open[block] -= usize::from(self.is_open(row));
            self.counts[row] = self.counts[row].wrapping_add_signed(change);
            self.open[block] += usize::from(self.is_open(row));
        }
    }

    fn extend_by_one_of(&mut self, symbols: &[usize], room: usize) -> Option<bool> {
        let untried: Vec<usize> = symbols.iter().copied().filter(|&j| !self.is_taken[j]).collect();
        let steps = self.counts.len() + 2 * untried.len() * self.open.len();
        self.steps_left = self.steps_left.checked_sub(steps)?;
        for &symbol in &untried {
            self.is_taken[symbol] = true;
            self.count(symbol, 1);
            // Each further symbol closes at most one row in a block.
            if self.open.iter().all(|&open| open < room) && self.complete(room - 1)? {
                return Some(true);
            }
            self.count(symbol, -1);
        }
        untried.iter().for_each(|&symbol| self.is_taken[symbol] = false);
        Some(false)
    }

    fn complete(&mut self, room: usize) -> Option<bool> {
        let rows = &self.checks.rows;
        let open = (0..rows.len()).filter(|&row| self.is_open(row));
        match open.min_by_key(|&row| rows[row].len()) {
            Some(row) => self.extend_by_one_of(&rows[row], room),
            None => Some(true),
        }
    }
}
