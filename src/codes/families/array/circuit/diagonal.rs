//! The run-time solver for RC and EVENODD: one Gaussian elimination over the ring.
//!
//! Each parity column owns a slot, and lends it to an erased data column if it has survived. The
//! slots' columns of the check matrix make a square system, whose pivots need no search:
//!
//! - In an MDS code every square part of the data's columns is invertible.
//! - RC's first two slots belong to R0 and R1', which see only even and only odd columns. Their
//!   pivots are powers of x. The last two are solved together, by Cramer's rule. If one of those is
//!   spare, the determinant is a product of powers and binomials, and those are invertible.
//!
//! So the determinant is invertible just when the pattern can be recovered.

use itertools::Itertools;

use super::Rebuilt;
use super::ring::{Factor, Ring};
use super::slots::{Demand, Slots, from_end};
use crate::codes::families::array::slopes::Slopes;
use crate::hardware::netlist::{Builder, Net};

pub fn rebuild(b: &Builder, slopes: &Slopes, is_mds: bool, syndrome: Net, erased: Net) -> Rebuilt {
    let (order, matrix) = (&slopes.pivot_order, &slopes.matrix);
    let syndromes = b.split(syndrome, syndrome.width() / order.len());
    let ring = Ring { b, prime: matrix.prime, symbol_bits: syndromes[0].width() / slopes.height() };
    let names = order.iter().map(|&row| slopes.parity_names[row].to_lowercase()).collect_vec();

    let demand = |(slot, &row): (usize, &usize)| {
        let mut columns = slopes.data_columns();
        columns.retain(|&column| matrix.columns[column][row].is_some());
        let (name, owner) = (format!("slot_{}", names[slot]), Some(slopes.parity_columns[row]));
        Demand { name, columns: from_end(slot, columns), owner }
    };
    let slots = Slots::assign(b, erased, &order.iter().enumerate().map(demand).collect_vec());

    b.stage(
        "factors",
        "the slots' columns of the check matrix are put in triangular form. Bit i of a factor is \
         its coefficient of x^i. All lanes share this stage, which depends on erased_i alone.",
    );
    let entry = |row: usize, slot: usize| {
        let picks = slots.slots[slot].picks.iter();
        let powers = picks.filter_map(|&(at, bit)| Some((matrix.columns[at][order[row]]?, bit)));
        // A spare slot holds its own parity column.
        let factor = if row == slot { ring.power_or_one(powers) } else { ring.power(powers) };
        ring.name(format!("h_{}_{}", names[row], names[slot]), factor)
    };
    let row = |row| (0..order.len()).map(|slot| entry(row, slot)).collect();
    let system = Triangular::new(ring, (0..order.len()).map(row).collect(), &names);
    let singular = if is_mds { b.zeros(1) } else { b.name("singular", system.is_singular()) };

    b.stage("solve", "the factors turn the syndrome into each slot's unknown column.");
    let forward = system.forward(order.iter().map(|&row| syndromes[row]).collect());
    let unknowns = system.backward(&forward, slopes.first_pivots_are_apart());

    // A spare slot has passed over no column of its row, so back substitution adds nothing to it,
    // and the flags need not wait.
    let failed = slots.failure(b, singular, &forward);
    let column = |column| slots.deliver(b, column, failed, |slot| unknowns[slot]);
    Rebuilt { failed, columns: (0..matrix.columns.len()).map(column).collect() }
}

/// A square system after elimination. Its leading rows each have a pivot, and the rest, one or
/// two, form a block whose inverse is written out.
struct Triangular<'a> {
    ring: Ring<'a>,
    names: &'a [String],
    /// Below the diagonal, what each pivot row is added with. Above it, that row over its pivot.
    entries: Vec<Vec<Factor>>,
    pivot_inverses: Vec<Factor>,
    block_inverse: Vec<Vec<Factor>>,
    /// The block's determinant and its inverse.
    determinant: (Factor, Factor),
}

impl<'a> Triangular<'a> {
    fn new(ring: Ring<'a>, mut entries: Vec<Vec<Factor>>, names: &'a [String]) -> Self {
        let (size, mut pivot_inverses) = (entries.len(), Vec::new());
        for pivot in 0..size - 1 {
            if pivot == size - 2 && !entries[pivot][pivot].is_power() {
                break;
            }
            let inverse = ring.invert(entries[pivot][pivot]);
            pivot_inverses.push(ring.name(format!("inverse_pivot_{}", names[pivot]), inverse));
            for slot in pivot + 1..size {
                let scaled = ring.mul(inverse, entries[pivot][slot]);
                entries[pivot][slot] =
                    ring.name(format!("upper_{}_{}", names[pivot], names[slot]), scaled);
                for row in &mut entries[pivot + 1..] {
                    row[slot] = ring.add(row[slot], ring.mul(row[pivot], scaled));
                }
            }
        }

        let start = pivot_inverses.len();
        let named = |(row, slot): (usize, usize)| {
            ring.name(format!("block_{}_{}", names[row], names[slot]), entries[row][slot])
        };
        let block = (start..size).cartesian_product(start..size).map(named).collect_vec();
        let (determinant, adjugate) = match block[..] {
            [a, b, c, d] => {
                (ring.add(ring.mul(a, d), ring.mul(b, c)), vec![vec![d, b], vec![c, a]])
            }
            _ => (block[0], vec![vec![ring.power_or_one([])]]),
        };
        let inverse = ring.invert(ring.name("determinant", determinant));
        ring.name("inverse_determinant", inverse);
        let divided = |(row, slot): (&Vec<Factor>, &String)| {
            let entry = |(&cofactor, sum)| {
                ring.name(format!("weight_{slot}_{sum}"), ring.mul(cofactor, inverse))
            };
            row.iter().zip(&names[start..]).map(entry).collect()
        };
        let block_inverse = adjugate.iter().zip(&names[start..]).map(divided).collect();
        let determinant = (determinant, inverse);
        Self { ring, names, entries, pivot_inverses, block_inverse, determinant }
    }

    fn is_singular(&self) -> Net {
        self.ring.is_singular(self.determinant.0, self.determinant.1)
    }

    /// Each slot's unknown, as long as the slots after it hold nothing that is in its row.
    fn forward(&self, sums: Vec<Net>) -> Vec<Net> {
        let (ring, start) = (self.ring, self.pivot_inverses.len());
        // Each row collects its terms, so that the last to arrive passes the fewest gates.
        let mut terms = sums.into_iter().map(|sum| vec![sum]).collect_vec();
        let mut unknowns = Vec::new();
        for (pivot, &inverse) in self.pivot_inverses.iter().enumerate() {
            let scaled = ring.scale(inverse, ring.add_columns(&terms[pivot]));
            unknowns.push(self.reduced("forward", pivot, &[scaled]));
            for (row, entries) in terms.iter_mut().zip(&self.entries).skip(pivot + 1) {
                row.push(ring.scale(entries[pivot], unknowns[pivot]));
            }
        }
        let remainder = |row: usize| self.reduced("remainder", row, &terms[row]);
        let remainders = (start..terms.len()).map(remainder).collect_vec();
        for (slot, weights) in (start..).zip(&self.block_inverse) {
            let products = weights.iter().zip(&remainders).map(|(&w, &sum)| ring.scale(w, sum));
            unknowns.push(self.reduced("unknown", slot, &products.collect_vec()));
        }
        unknowns
    }

    /// Back substitution. `first_are_apart` says that no column is in both of the first rows.
    fn backward(&self, forward: &[Net], first_are_apart: bool) -> Vec<Net> {
        let (ring, start) = (self.ring, self.pivot_inverses.len());
        let mut terms = forward.iter().map(|&unknown| vec![unknown]).collect_vec();
        let mut unknowns = forward.to_vec();
        for (slot, unknown) in unknowns.iter_mut().enumerate().rev() {
            *unknown = self.reduced("unknown", slot, &terms[slot]);
            let above = self.entries[..slot.min(start)].iter().map(|row| row[slot]).collect_vec();
            let products = match above[..] {
                [f, g] if first_are_apart => ring.scale_by_either([f, g], *unknown).to_vec(),
                _ => above.iter().map(|&factor| ring.scale(factor, *unknown)).collect(),
            };
            terms.iter_mut().zip(products).for_each(|(row, product)| row.push(product));
        }
        unknowns
    }

    /// The sum of `terms`, reduced, as a wire named for its row.
    fn reduced(&self, stem: &str, row: usize, terms: &[Net]) -> Net {
        let sum = self.ring.reduce(self.ring.add_columns(terms));
        self.ring.b.name(format!("{stem}_{}", self.names[row]), sum)
    }
}
