//! `NAME_upd`, which turns the change of one column's data into the change of the parity.

use super::circuit;
use super::code::ArrayCode;
use super::datasheet::check_order;
use crate::codes::Code;
use crate::hardware::netlist::{Interface, Port};
use crate::hardware::top_module::{Case, TopModule, Vector};
use crate::math::Bits;
use crate::math::bits_for;

/// The model. A `column` that does not exist changes nothing.
pub fn parity_change(code: &ArrayCode, column: usize, delta: &Bits) -> Bits {
    let mut change = code.blank_word();
    if let Some(elements) = code.array.data_by_column().get(column) {
        code.add_to_elements(delta, elements, &mut change);
    }
    code.syndrome(&change)
}

pub fn module(code: &ArrayCode) -> TopModule<'_> {
    let columns = code.array.data_by_column();
    let (count, delta_bits) = (columns.len(), columns[0].len() * code.symbol_bits);
    let index_bits = bits_for(count as u64 - 1);
    let column = format!(
        "the column that is written, whose data is data_i[{delta_bits}*column_i +: {delta_bits}] \
         of the encoder; from {count} up, nothing changes"
    );
    let parity = format!("what to XOR into the stored parity: {}", check_order(code));
    let interface = Interface {
        suffix: "upd".into(),
        summary: format!("parity update for the {}.", code.datasheet().title),
        inputs: vec![
            Port::new("column_i", index_bits, column),
            Port::new("delta_i", delta_bits, "that column's old data XOR its new data"),
        ],
        outputs: vec![Port::new("parity_delta_o", code.shape().syndrome_bits, parity)],
        pipeline: None,
    };

    let vector = move |column: usize, delta: Bits| {
        let change = parity_change(code, column, &delta);
        let column = Bits::from_u64(index_bits, column as u64);
        Vector::new([("column_i", column), ("delta_i", delta)], [("parity_delta_o", change)])
    };
    let any_column = Case::new("writes to each column number", move |draw| {
        vector(draw.choose(1 << index_bits), Bits::random(delta_bits, &mut draw.rng))
    });
    let one_bit = Case::new("writes of one bit", move |draw| {
        vector(draw.choose(count), Bits::from_ones(delta_bits, [draw.choose(delta_bits)]))
    });
    TopModule {
        interface,
        circuit: Box::new(|b, inputs| {
            let change = circuit::update(b, code, inputs["column_i"], inputs["delta_i"]);
            Ok([("parity_delta_o", change)].into())
        }),
        cases: vec![Case { essential: true, ..any_column }, one_bit],
    }
}
