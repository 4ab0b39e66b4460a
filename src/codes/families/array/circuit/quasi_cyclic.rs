//! The run-time solver for the quasi-cyclic code.
//!
//! With checks a_i and b_i at x^(root^i), the syndrome is two polynomials, A and B. Write f' for
//! f(1/x). An a column at position m adds (f, g) with f = x^m g. A b column adds (f, g) with
//! f = x^m f' and g = x^m g'. With the columns at m and n, an a column first if there is one,
//! the second one's share follows from
//!
//! | kinds | W         | f                                    | g                               |
//! |-------|-----------|--------------------------------------|---------------------------------|
//! | a, a  | A + x^m B | W / (1 + x^(m-n))                    | not needed                      |
//! | a, b  | A + x^m B | (W + x^(2m+n) W') / (1 + x^2m)       | (W + f) / x^m                   |
//! | b, b  | A         | (W + x^m W') / (1 + x^(m-n))         | (B + x^m B') / (1 + x^(m-n))    |
//!
//! and the first one's is the rest of the syndrome.

use itertools::Itertools;

use super::Rebuilt;
use super::ring::Ring;
use super::slots::Slots;
use crate::codes::families::array::cyclic::Positions;
use crate::codes::families::array::index_array::IndexArray;
use crate::hardware::netlist::{Builder, Net};

pub fn rebuild(
    b: &Builder,
    positions: &Positions,
    array: &IndexArray,
    syndrome: Net,
    erased: Net,
) -> Rebuilt {
    let count = array.column_count();
    let ring = Ring { b, prime: positions.prime, symbol_bits: syndrome.width() / count };
    let by_kind = (0..count).step_by(2).chain((1..count).step_by(2)).collect_vec();
    let slots = Slots::from_both_ends(b, erased, &by_kind, 2);
    // These stand-ins keep an a column first.
    let [(m, first_is_b), (n, second_is_b)] = [(0, &[0][..]), (1, &[1, 3])].map(|(slot, pool)| {
        let picks = slots.slots[slot].picks_or_survivor(b, erased, pool);
        let power = ring.power(picks.iter().map(|&(at, bit)| (positions.powers[at / 2], bit)));
        let odd = picks.iter().filter(|pick| pick.0 % 2 == 1).map(|pick| pick.1).collect_vec();
        let is_b = b.name(format!("slot{slot}_is_b"), b.or_all(&odd));
        (ring.name(format!("position{slot}"), power), is_b)
    });

    b.stage(
        "factors",
        "the rotations and the divisor that the two columns call for. Bit i of a factor is its \
         coefficient of x^i. All lanes share this stage, which depends on erased_i alone.",
    );
    let is_mixed = b.name("kinds_differ", b.and(b.not(first_is_b), second_is_b));
    let choose =
        |mixed, alike| ring.either(ring.gate(is_mixed, mixed), ring.gate(b.not(is_mixed), alike));
    let twice_m = ring.substitute(m, 2);
    let axis = ring.name("axis", ring.gate(second_is_b, choose(ring.mul(twice_m, n), m)));
    let distance = ring.name("distance", choose(twice_m, ring.mul(m, ring.invert(n))));
    let inverse = ring.name("inverse_divisor", ring.invert_one_plus(distance));

    b.stage("solve", "the syndrome is split into the two columns' shares of the a and b checks.");
    let (sum_a, sum_b) = halves(ring, positions, syndrome);
    let turned_b = ring.scale(ring.gate(b.not(first_is_b), m), sum_b);
    let w = b.name("combined", b.xor(sum_a, turned_b));
    let divided = |axis, sum| ring.scale(inverse, b.xor(sum, ring.scale(axis, ring.mirror(sum))));
    let f = divided(axis, w);
    let g_if_mixed = ring.scale(ring.invert(m), b.xor(w, f));
    let (f, g) = edge_form(ring, f, b.mux(first_is_b, divided(m, sum_b), g_if_mixed));
    let second = b.name("share1", b.concat(&[f, g]));
    let shares = [b.name("share0", b.xor(b.concat(&[sum_a, sum_b]), second)), second];

    let failed = slots.failure(b, b.zeros(1), &shares);
    let column = |column: usize| {
        // Each element is alone in its column in a check. An a check is taken if there is one.
        let element_of = |share: Net, element: usize| {
            let check = array.checks_of[element][0];
            let symbol = check % 2 * ring.prime + positions.powers[check / 2];
            b.slice(share, symbol * ring.symbol_bits, ring.symbol_bits)
        };
        let elements = array.elements_of(&[column]);
        slots.deliver(b, column, failed, |slot| {
            b.concat(&elements.iter().map(|&at| element_of(shares[slot], at)).collect_vec())
        })
    };
    Rebuilt { failed, columns: (0..count).map(column).collect() }
}

/// A and B. No check stands at x^0: there A is zero, and B has the parity of all the checks, as if
/// each parity element were in a second check.
fn halves(ring: Ring, positions: &Positions, syndrome: Net) -> (Net, Net) {
    let (b, checks) = (ring.b, ring.b.split(syndrome, ring.symbol_bits));
    let half = |name, kind: usize, constant_term| {
        let symbol = |at| positions.log(at).map_or(constant_term, |index| checks[2 * index + kind]);
        b.name(name, b.concat(&(0..ring.prime).map(symbol).collect_vec()))
    };
    (half("sum_a", 0, b.zeros(ring.symbol_bits)), half("sum_b", 1, b.xor_all(&checks)))
}

/// The forms of `f` and `g` that a column can add: f is zero at x^0, and the weight is even.
fn edge_form(ring: Ring, f: Net, g: Net) -> (Net, Net) {
    let b = ring.b;
    let plus = |word, symbol| b.xor(word, b.concat(&vec![symbol; ring.prime]));
    let above_constant = b.split(b.concat(&[f, g]), ring.symbol_bits).split_off(1);
    let constant = b.slice(f, 0, ring.symbol_bits);
    let others = b.split(f, ring.symbol_bits).into_iter().map(|symbol| b.xor(symbol, constant));
    (b.concat(&others.collect_vec()), plus(g, b.xor_all(&above_constant)))
}
