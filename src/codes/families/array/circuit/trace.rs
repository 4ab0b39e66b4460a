//! The run-time solver for the cyclic codes.
//!
//! With check i at x^(root^i), the column at position m adds x^m f to the syndrome s, where f is
//! constant on each coset of a subgroup G (see `Cyclic::matrix`). For r columns, Cramer's rule
//! gives each f as the sum over g in G of (w s)(x^g), with a weight w that depends on the mask
//! alone. A lane then needs one AND and one XOR for each pair of an unknown and a check.

use itertools::Itertools;

use super::Rebuilt;
use super::ring::{Factor, Ring, rotate};
use super::slots::Slots;
use crate::codes::families::array::cyclic::Cyclic;
use crate::codes::families::array::index_array::IndexArray;
use crate::codes::families::array::monomials::first_power;
use crate::hardware::netlist::{Builder, Net};

pub fn rebuild(
    b: &Builder,
    cyclic: &Cyclic,
    array: &IndexArray,
    syndrome: Net,
    erased: Net,
) -> Rebuilt {
    let (positions, prime) = (&cyclic.positions.powers, cyclic.positions.prime);
    let ring = Ring { b, prime, symbol_bits: syndrome.width() / positions.len() };
    let columns = (0..positions.len()).collect_vec();
    let slots = Slots::from_both_ends(b, erased, &columns, cyclic.redundancy);
    let place = |slot: usize| {
        // Slot n is spare only if at most n columns are erased, so one of n + 1 has survived.
        let pool = &columns[slot * (slot + 1) / 2..][..=slot];
        let picks = slots.slots[slot].picks_or_survivor(b, erased, pool).into_iter();
        let power = ring.power(picks.map(|(column, bit)| (positions[column], bit)));
        ring.name(format!("position{slot}"), power)
    };
    let places = (0..cyclic.redundancy).map(place).collect_vec();

    b.stage(
        "factors",
        "Cramer's rule gives the checks that make up each unknown. Bit i of a factor is its \
         coefficient of x^i. All lanes share this stage, which depends on erased_i alone.",
    );
    let recipes = |(slot, weight): (usize, Factor)| {
        let recipe =
            |coset| b.name(format!("recipe{slot}_{coset}"), recipe(ring, cyclic, weight, coset));
        (0..cyclic.height()).map(recipe).collect_vec()
    };
    let recipes = weights(ring, cyclic, &places).into_iter().enumerate().map(recipes).collect_vec();

    b.stage("solve", "each unknown is the XOR of the checks that its recipe selects.");
    let checks = b.split(syndrome, ring.symbol_bits);
    let follow = |&recipe: &Net| {
        let term = |(&at, &check): (&usize, &Net)| b.gate(b.bit(recipe, at - 1), check);
        b.xor_all(&positions.iter().zip(&checks).map(term).collect_vec())
    };
    let unknown = |(slot, recipes): (usize, &Vec<Net>)| {
        b.name(format!("unknown{slot}"), b.concat(&recipes.iter().map(follow).collect_vec()))
    };
    let unknowns = recipes.iter().enumerate().map(unknown).collect_vec();

    let failed = slots.failure(b, b.zeros(1), &unknowns);
    let column = |column: usize| {
        let f = b.name(format!("found{column}"), slots.deliver(b, column, failed, |n| unknowns[n]));
        let coefficient_at =
            |position: usize| match cyclic.coset_of(position + prime - positions[column]) {
                Some(coset) => b.slice(f, coset * ring.symbol_bits, ring.symbol_bits),
                None => b.zeros(ring.symbol_bits),
            };
        // Of the two forms of x^m f, the column is the one that is zero at x^0, where no check is.
        let element = |element: usize| {
            b.xor(coefficient_at(positions[array.checks_of[element][0]]), coefficient_at(0))
        };
        b.concat(&array.elements_of(&[column]).into_iter().map(element).collect_vec())
    };
    Rebuilt { failed, columns: columns.iter().copied().map(column).collect() }
}

/// The first column of the inverse of the matrix whose rows are `places` with x^g for x.
fn weights(ring: Ring, cyclic: &Cyclic, places: &[Factor]) -> Vec<Factor> {
    let (group, everything) = (cyclic.coset(0).collect_vec(), (1 << places.len()) - 1);
    // Indexed by a set of n slots as a bit mask: their minor in rows 1 to n.
    let mut minors = vec![ring.power_or_one([])];
    for set in 1..everything {
        let stride = group[usize::count_ones(set) as usize];
        let term =
            |slot: usize| ring.mul(ring.substitute(places[slot], stride), minors[set ^ 1 << slot]);
        minors.push(ring.sum((0..places.len()).filter(|slot| set >> slot & 1 == 1).map(term)));
    }
    let cofactor =
        |slot: usize| ring.name(format!("cofactor{slot}"), minors[everything ^ 1 << slot]);
    let cofactors = (0..places.len()).map(cofactor).collect_vec();

    // Down the first column, the determinant's terms differ only in what stands for x.
    let term = ring.mul(places[0], cofactors[0]);
    let determinant = ring.sum(group.iter().map(|&stride| ring.substitute(term, stride)));
    let degree = first_power(2, ring.prime, |power| group.contains(&power));
    let inverse = ring.invert_in_subring(ring.name("determinant", determinant), degree);
    ring.name("inverse_determinant", inverse);
    let weight = |(slot, cofactor)| ring.name(format!("weight{slot}"), ring.mul(cofactor, inverse));
    cofactors.into_iter().enumerate().map(weight).collect()
}

/// Bit z - 1 says whether the check at x^z is part of f's coefficient on `coset`, in the form of f
/// whose constant term is zero.
fn recipe(ring: Ring, cyclic: &Cyclic, weight: Factor, coset: usize) -> Net {
    let (b, mirrored) = (ring.b, ring.substitute(weight, ring.prime - 1).bits);
    let constant_term = (cyclic.redundancy % 2 == 1).then_some(0);
    let part = |exponent| b.slice(rotate(b, mirrored, exponent), 1, ring.prime - 1);
    b.xor_all(&cyclic.coset(coset).chain(constant_term).map(part).collect_vec())
}
