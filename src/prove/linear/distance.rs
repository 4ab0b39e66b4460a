//! The distance of a code over wide positions, by the rank of each set of them.

use crate::math::{Affine, Bits, binomial};
use crate::prove::solve::Echelon;
use crate::support::tool::Deadline;

/// The 64-bit XORs that the check may take, which is some ten seconds.
const MAX_WORK: u128 = 4_000_000_000;

/// The columns of a check matrix, by position.
pub struct Columns(Vec<Vec<Bits>>);

impl Columns {
    pub fn new(encoder: &Affine, position_bits: usize) -> Self {
        let checks = encoder.check_bits();
        let mut of_data = vec![Bits::zeros(checks.len()); encoder.input_bits];
        for (row, &check) in checks.iter().enumerate() {
            encoder.rows[check].iter().for_each(|&input| of_data[input].set(row, true));
        }
        let column = |bit| match checks.binary_search(&bit) {
            Ok(row) => Bits::from_ones(checks.len(), [row]),
            Err(_) => of_data[encoder.rows[bit][0]].clone(),
        };
        let columns: Vec<Bits> = (0..encoder.rows.len()).map(column).collect();
        Self(columns.chunks(position_bits).map(<[Bits]>::to_vec).collect())
    }

    /// Whether all sets of `size` positions can be tried in reasonable time.
    pub fn can_check(&self, size: usize) -> bool {
        let (width, words) = (self.0[0].len(), self.0[0][0].width().div_ceil(64));
        let each = (width * width * size * words) as u128;
        binomial(self.0.len(), size).is_some_and(|sets| sets.saturating_mul(each) <= MAX_WORK)
    }

    /// Whether the columns of the `given` positions and of any `size` others are independent, so
    /// that no codeword but 0 lies within them.
    pub fn are_independent(&self, given: &[usize], size: usize, deadline: Deadline) -> bool {
        let mut echelon = Echelon::default();
        let others: Vec<usize> = (0..self.0.len()).filter(|other| !given.contains(other)).collect();
        given.iter().all(|&position| self.extends(&mut echelon, position))
            && self.all_extend(&mut echelon, &others, size, deadline)
    }

    fn extends(&self, echelon: &mut Echelon, position: usize) -> bool {
        self.0[position].iter().all(|column| echelon.insert(column.clone()).is_some())
    }

    fn all_extend(
        &self,
        echelon: &mut Echelon,
        rest: &[usize],
        size: usize,
        deadline: Deadline,
    ) -> bool {
        let rank = echelon.rows().len();
        size == 0
            || !deadline.has_passed()
                && (0..rest.len()).all(|next| {
                    echelon.truncate(rank);
                    self.extends(echelon, rest[next])
                        && self.all_extend(echelon, &rest[next + 1..], size - 1, deadline)
                })
    }
}
