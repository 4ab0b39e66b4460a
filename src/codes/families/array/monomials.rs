//! Check matrices over the ring GF(2)[x] / (1 + x + ... + x^(p-1)), whose entries are powers of x.

/// The largest prime for which a polynomial modulo x^p + 1 fits a `u64`.
pub const MAX_PRIME: usize = 61;

pub const MAX_REDUNDANCY: usize = 4;

pub struct Monomials {
    pub prime: usize,
    /// For each column of the array, its exponent in each row; `None` for a zero entry.
    pub columns: Vec<Vec<Option<usize>>>,
}

/// The minors of some columns, indexed by their set of rows as a bit mask.
type Minors = [u64; 1 << MAX_REDUNDANCY];

/// The least n > 0 for which `is_reached` holds of `base`^n modulo `prime`.
pub fn first_power(base: usize, prime: usize, is_reached: impl Fn(usize) -> bool) -> usize {
    1 + powers(base, prime).skip(1).take_while(|&power| !is_reached(power)).count()
}

/// 1, `base`, `base`^2 and so on, modulo `prime`.
pub fn powers(base: usize, prime: usize) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(1), move |power| Some(power * base % prime))
}

/// The multiplicative order of `base` modulo `prime`.
pub fn order(base: usize, prime: usize) -> usize {
    first_power(base, prime, |power| power == 1)
}

/// The ring is a field just when 2 is primitive modulo `prime`.
pub fn is_field(prime: usize) -> bool {
    order(2, prime) == prime - 1
}

impl Monomials {
    pub fn row_count(&self) -> usize {
        self.columns[0].len()
    }

    /// Calls `report` with each set of at most `row_count` columns that lacks full rank.
    pub fn for_each_dependent_set(&self, mut report: impl FnMut(&[usize])) {
        let mut empty = Minors::default();
        empty[0] = 1;
        self.extend(&mut Vec::new(), &empty, is_field(self.prime), &mut report);
    }

    fn extend(
        &self,
        chosen: &mut Vec<usize>,
        minors: &Minors,
        is_field: bool,
        report: &mut impl FnMut(&[usize]),
    ) {
        let (rows, size) = (self.row_count(), chosen.len() + 1);
        let row_sets: Vec<usize> =
            (0..1usize << rows).filter(|set| set.count_ones() as usize == size).collect();
        let modulus = (1 << self.prime) - 1;
        let mut larger = Minors::default();
        for column in chosen.last().map_or(0, |last| last + 1)..self.columns.len() {
            for &set in &row_sets {
                let terms = (0..rows).filter(|row| set >> row & 1 == 1).filter_map(|row| {
                    Some(self.times_power(minors[set ^ 1 << row], self.columns[column][row]?))
                });
                larger[set] = terms.fold(0, |sum, term| sum ^ term);
            }
            // The rank is full just when no factor of the modulus divides every minor.
            let mut found = row_sets.iter().map(|&set| larger[set]);
            let is_full = match is_field {
                true => found.any(|minor| minor != 0 && minor != modulus),
                false => found.fold(modulus, gcd) == 1,
            };
            chosen.push(column);
            if !is_full {
                report(chosen);
            }
            if size < rows {
                self.extend(chosen, &larger, is_field, report);
            }
            chosen.pop();
        }
    }

    /// The product with x^`exponent`, modulo x^p + 1.
    fn times_power(&self, polynomial: u64, exponent: usize) -> u64 {
        (polynomial << exponent | polynomial >> (self.prime - exponent)) & ((1 << self.prime) - 1)
    }
}

/// The greatest common divisor of two polynomials over GF(2), of which x does not divide `a`.
fn gcd(mut a: u64, mut b: u64) -> u64 {
    while b != 0 && a != 1 {
        b >>= b.trailing_zeros();
        (a, b) = (a.min(b), a ^ b);
    }
    a
}
