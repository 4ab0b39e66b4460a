//! The order of the monomials x^i y^j: by the weighted degree i + (k - 1) j, and then by j.

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Monomial {
    /// The weighted degree.
    pub degree: usize,
    pub y_power: usize,
}

#[derive(Clone, Copy)]
pub struct Order {
    y_weight: usize,
}

impl Order {
    pub fn for_dimension(data_symbols: usize) -> Self {
        Self { y_weight: data_symbols - 1 }
    }

    /// The number of monomials of less than this weighted degree.
    pub fn count_below(self, degree: u128) -> u128 {
        match (degree, self.y_weight as u128) {
            (0, _) => 0,
            (_, 0) => u128::MAX,
            (_, weight) => {
                let rows = degree.div_ceil(weight);
                rows * degree - weight * rows * (rows - 1) / 2
            }
        }
    }

    /// The monomial that has `index` others before it.
    pub fn nth(self, index: usize) -> Monomial {
        let degree = (1..).take_while(|&degree| self.count_below(degree) <= index as u128).count();
        Monomial { degree, y_power: index - self.count_below(degree as u128) as usize }
    }

    /// The interpolation cost of a polynomial that ends in `last`: its number of coefficients.
    pub fn cost(self, last: Monomial) -> usize {
        let before = usize::try_from(self.count_below(last.degree as u128));
        before.map_or(usize::MAX, |before| before + last.y_power + 1)
    }

    pub fn term(self, x_power: usize, y_power: usize) -> Monomial {
        Monomial { degree: x_power + self.y_weight * y_power, y_power }
    }

    pub fn times_y(self, monomial: Monomial, power: usize) -> Monomial {
        let degree = monomial.degree + self.y_weight * power;
        Monomial { degree, y_power: monomial.y_power + power }
    }

    /// The highest power of y in `last` or before it.
    pub fn y_degree(self, last: Monomial) -> usize {
        last.degree.checked_div(self.y_weight).unwrap_or(last.y_power)
    }
}
