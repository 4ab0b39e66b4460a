//! The cyclic and quasi-cyclic lowest-density codes, in which each column has a parity element.
//!
//! They are defined in chapter 4 of Cassuto, "Coding Techniques for Data-Storage Systems".

use itertools::Itertools;

use super::index_array::IndexArray;
use super::monomials::{Monomials, order, powers};

/// The nonzero residues modulo a prime, as powers of its least primitive root. Check i and
/// column i both stand at the i-th power, which turns a cyclic shift into a multiplication.
pub struct Positions {
    pub prime: usize,
    pub powers: Vec<usize>,
}

impl Positions {
    pub fn new(prime: usize) -> Self {
        let root = (2..prime).find(|&root| order(root, prime) == prime - 1);
        let root = root.expect("an odd prime has a primitive root");
        Self { prime, powers: powers(root, prime).take(prime - 1).collect() }
    }

    pub fn root(&self) -> usize {
        self.powers[1]
    }

    /// `None` for zero, where no check stands.
    pub fn log(&self, position: usize) -> Option<usize> {
        self.powers.iter().position(|&power| power == position % self.prime)
    }
}

/// The codes kappa-1 (redundancy 2) and kappa-2: p - 1 columns of (p - 1) / r elements.
pub struct Cyclic {
    pub positions: Positions,
    /// It divides p - 1.
    pub redundancy: usize,
}

impl Cyclic {
    pub fn height(&self) -> usize {
        self.positions.powers.len() / self.redundancy
    }

    /// A coset of the subgroup whose order is the redundancy. Coset 0 is that subgroup.
    pub fn coset(&self, index: usize) -> impl Iterator<Item = usize> {
        self.positions.powers[index..].iter().copied().step_by(self.height())
    }

    /// The index of the coset that holds `position`; `None` for zero.
    pub fn coset_of(&self, position: usize) -> Option<usize> {
        Some(self.positions.log(position)? % self.height())
    }

    pub fn index_array(&self) -> IndexArray {
        let moved =
            |index| self.coset(index).map(|member| self.positions.log(member + 1)).collect();
        // The coset of -1 moves onto zero, and gives way to the parity element.
        let sets = std::iter::once(vec![0]).chain((0..self.height()).filter_map(moved));
        shifted_copies(&[sets.collect()], self.positions.powers.len())
    }

    /// The column at position m adds x^m f to the syndrome, where f is constant on each coset.
    /// Replacing x by x^g, for each g in the subgroup, leaves f alone and gives a matrix row.
    pub fn matrix(&self) -> Monomials {
        let Positions { prime, powers } = &self.positions;
        let exponents = |at: &usize| self.coset(0).map(|g| Some(at * g % prime)).collect();
        Monomials { prime: *prime, columns: powers.iter().map(exponents).collect() }
    }
}

/// The code kappa-3: 2(p - 1) columns of p - 1 elements. Checks and columns are of two kinds, with
/// a_i at 2i and b_i at 2i + 1.
pub fn quasi_cyclic_array(positions: &Positions) -> IndexArray {
    let prime = positions.prime;
    let check = |kind: usize, position: usize| Some(2 * positions.log(position)? + kind);
    let set = |ends: [(usize, usize); 2]| {
        ends.into_iter().filter_map(|(kind, position)| check(kind, position)).collect_vec()
    };
    let a_column = (1..prime).map(|position| set([(0, position), (1, position - 1)]));

    let middle = prime.div_ceil(2);
    let mirrored = |kind, position| set([(kind, position), (kind, prime + 1 - position)]);
    let b_column = (1..middle)
        .map(|position| mirrored(1, position))
        .chain((2..middle).map(|position| mirrored(0, position)))
        .chain([set([(0, middle), (1, middle)])]);
    shifted_copies(&[a_column.collect(), b_column.collect()], 2 * (prime - 1))
}

/// The array that repeats `first` columns, adding their number to every check each time.
fn shifted_copies(first: &[Vec<Vec<usize>>], column_count: usize) -> IndexArray {
    let (period, height) = (first.len(), first[0].len());
    let column = |index: usize| {
        let shifted = move |check| (check + index - index % period) % column_count;
        first[index % period].iter().map(move |set| set.iter().map(shifted).collect())
    };
    let parity = (0..column_count).map(|column| column * height).collect();
    IndexArray::new(height, (0..column_count).flat_map(column).collect(), parity)
}
