//! The update network. A column's share of the parity is a rotation of its data, so one rotator
//! serves all columns.

use itertools::Itertools;

use super::ring::{Ring, rotate_by};
use crate::codes::families::array::code::ArrayCode;
use crate::codes::families::array::slopes::Slopes;
use crate::hardware::netlist::{Builder, Net};

pub fn update(b: &Builder, code: &ArrayCode, column: Net, delta: Net) -> Net {
    match code.construction.slopes() {
        Some(slopes) => along_slopes(b, slopes, column, delta),
        None => by_shift(b, code, column, delta),
    }
}

fn along_slopes(b: &Builder, slopes: &Slopes, column: Net, delta: Net) -> Net {
    let matrix = &slopes.matrix;
    let ring = Ring { b, prime: matrix.prime, symbol_bits: delta.width() / slopes.height() };
    b.stage("slopes", "the column's entry in each parity: bit i is 1 for x^i.");
    let is_written = |(index, at): (usize, usize)| {
        let is_index = b.equal(column, b.number(column.width(), index as u64));
        (at, b.name(format!("writes{index}"), is_index))
    };
    let written = slopes.data_columns().into_iter().enumerate().map(is_written).collect_vec();
    let names = slopes.parity_names.iter().map(|name| name.to_lowercase()).collect_vec();
    let entry = |(row, name): (usize, &String)| {
        let powers = written.iter().filter_map(|&(at, bit)| Some((matrix.columns[at][row]?, bit)));
        ring.name(format!("h_{name}"), ring.power(powers))
    };
    let entries = names.iter().enumerate().map(entry).collect_vec();

    b.stage("rotate", "each parity column changes by its entry times the change of the data.");
    let mut products = entries.iter().map(|&entry| ring.scale(entry, delta)).collect_vec();
    if slopes.first_pivots_are_apart() {
        let (first, second) = (slopes.pivot_order[0], slopes.pivot_order[1]);
        [products[first], products[second]] =
            ring.scale_by_either([entries[first], entries[second]], delta);
    }
    let change = |(product, name)| b.name(format!("delta_{name}"), ring.reduce(product));
    b.concat(&products.into_iter().zip(&names).map(change).collect_vec())
}

fn by_shift(b: &Builder, code: &ArrayCode, column: Net, delta: Net) -> Net {
    let (array, period) = (&code.array, code.construction.period());
    let (count, index) = (array.column_count(), b.bits(column));
    b.stage("spread", "the change of the parity if the column were the first of its kind.");
    let exists = match count.is_power_of_two() {
        true => b.number(1, 1),
        false => b.less(column, b.number(column.width(), count as u64)),
    };
    let symbols = b.split(b.name("delta", b.gate(exists, delta)), code.symbol_bits);
    let spread = |elements: &&[usize]| {
        // No two elements of a column share a check.
        let mut changes = vec![b.zeros(code.symbol_bits); count];
        for (&element, &symbol) in elements.iter().zip(&symbols) {
            array.checks_of[element].iter().for_each(|&check| changes[check] = symbol);
        }
        b.concat(&changes)
    };
    let kinds = array.data_by_column()[..period].iter().map(spread).collect_vec();
    let unshifted = b.name("unshifted", b.mux(index[0], kinds[period - 1], kinds[0]));

    b.stage("rotate", "the code is cyclic, so any other column's change is a rotation of that.");
    rotate_by(b, unshifted, period * code.symbol_bits, &index[period - 1..])
}
