//! Polynomials in x and y, and their factors y - f(x).

use super::arithmetic::{Arithmetic, Symbol};

/// Row j holds the coefficients of y^j, the lowest power of x first. Rows may end in zeros.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Bivariate {
    pub rows: Vec<Vec<Symbol>>,
}

impl Bivariate {
    pub fn power_of_y(power: usize) -> Self {
        let mut rows = vec![Vec::new(); power];
        rows.push(vec![1]);
        Self { rows }
    }

    pub fn add_scaled(&mut self, field: &Arithmetic, factor: Symbol, addend: &Self) {
        if self.rows.len() < addend.rows.len() {
            self.rows.resize(addend.rows.len(), Vec::new());
        }
        for (row, other) in self.rows.iter_mut().zip(&addend.rows) {
            field.add_scaled(row, factor, other);
        }
    }

    /// The product with x - `root`.
    pub fn with_root(&self, field: &Arithmetic, root: Symbol) -> Self {
        let product = |row: &Vec<Symbol>| {
            let mut shifted = if row.is_empty() { Vec::new() } else { [&[0], &row[..]].concat() };
            field.add_scaled(&mut shifted, root, row);
            shifted
        };
        Self { rows: self.rows.iter().map(product).collect() }
    }

    /// Every f of `length` coefficients with Q(x, f(x)) = 0, by Roth and Ruckenstein's search: f(0)
    /// is a root of Q(0, y), and the rest of f is such a root of Q(x, xy + f(0)).
    pub fn y_roots(self, field: &Arithmetic, length: usize) -> Vec<Vec<Symbol>> {
        let (mut found, mut pending) = (Vec::new(), vec![(self, Vec::new())]);
        while let Some((polynomial, known)) = pending.pop() {
            for next in roots(field, &polynomial.lowest_terms()) {
                let (rest, known) =
                    (polynomial.substituted(field, next), [&known[..], &[next]].concat());
                if known.len() < length {
                    pending.push((rest, known));
                } else if rest.rows[0].iter().all(|&term| term == 0) {
                    found.push(known);
                }
            }
        }
        found
    }

    /// The highest power of x that divides the polynomial.
    fn x_factor(&self) -> usize {
        let starts = self.rows.iter().filter_map(|row| row.iter().position(|&term| term != 0));
        starts.min().unwrap_or(0)
    }

    /// Q(0, y), once Q is divided by its factors x.
    fn lowest_terms(&self) -> Vec<Symbol> {
        let lowest = self.x_factor();
        self.rows.iter().map(|row| row.get(lowest).copied().unwrap_or(0)).collect()
    }

    /// Q(x, xy + `shift`), once Q is divided by its factors x.
    fn substituted(&self, field: &Arithmetic, shift: Symbol) -> Self {
        let lowest = self.x_factor();
        let divided = |row: &Vec<Symbol>| row.get(lowest..).unwrap_or_default().to_vec();
        let mut rows: Vec<Vec<Symbol>> = self.rows.iter().map(divided).collect();
        for done in 0..rows.len() {
            for upper in (done + 1..rows.len()).rev() {
                let (below, above) = rows.split_at_mut(upper);
                field.add_scaled(&mut below[upper - 1], shift, &above[0]);
            }
        }
        for (power, row) in rows.iter_mut().enumerate() {
            row.splice(..0, std::iter::repeat_n(0, power));
        }
        Self { rows }
    }
}

fn roots(field: &Arithmetic, polynomial: &[Symbol]) -> Vec<Symbol> {
    match polynomial.iter().rposition(|&term| term != 0) {
        None | Some(0) => Vec::new(),
        Some(1) => vec![field.div(polynomial[0], polynomial[1])],
        Some(degree) => {
            field.elements().filter(|&y| field.evaluate(&polynomial[..=degree], y) == 0).collect()
        }
    }
}
