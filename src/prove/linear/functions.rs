//! The outputs that are linear functions of the inputs, and equal the model's if their forms do.

use itertools::Itertools;

use super::LinearCode;
use crate::hardware::netlist::Interface;
use crate::math::{Affine, BitMatrix};
use crate::prove::circuit::{Circuit, Ports};
use crate::prove::property::{Cases, Property};
use crate::prove::query::Query;
use crate::prove::words::{number, resized};
use crate::prove::{ENCODER, UPDATE};

pub fn network<'a>(
    module: &'a Circuit,
    interface: &'a Interface,
    matrix: &'a BitMatrix,
) -> Property<'a> {
    Property::new(0, "network", "the outputs are the matrix times the inputs", move |_| {
        let mut query = Query::new();
        let ports = Ports::fresh(&mut query, &interface.inputs);
        let inputs = ports.select(&interface.inputs).concat();
        let expected =
            Affine::of(inputs.len(), |word| matrix.apply(word)).apply(&mut query, &inputs);
        let outputs = query.apply(module, &ports).select(&interface.outputs).concat();
        let violation = !query.equal(&outputs, &expected);
        Ok(vec![Cases::whole(query, violation)])
    })
}

impl LinearCode<'_> {
    pub(super) fn encoder(&self) -> Property<'_> {
        Property::new(ENCODER, "encoder", "the encoder is the stated code", |_| {
            let mut query = Query::new();
            let (data, address, word) = self.encode_anything(&mut query);
            let mask = self.address_mask(&mut query, &address);
            let word = query.xor_words(&word, &mask);
            // A case for each lane keeps the forms short.
            let differs = (0..self.lane_count).map(|lane| {
                let expected = self.model_encoder().apply(&mut query, &self.lane(&data, lane));
                !query.equal(&self.lane(&word, lane), &expected)
            });
            let differs = differs.collect_vec();
            Ok(vec![Cases::each(query, differs)])
        })
    }

    pub(super) fn syndrome(&self) -> Property<'_> {
        self.decoder_property("syndrome", "syndrome_o is the stated syndrome", |_| {
            let mut query = Query::new();
            let (word, erased) =
                (query.fresh(self.shape.code_bits), query.fresh(self.shape.erasure_bits));
            let found = self.decode(&mut query, &word, &erased).syndrome;
            if !self.claims.skips_erased || erased.is_empty() {
                let expected = self.model_syndrome().apply(&mut query, &word);
                let violation = !query.equal(&found, &expected);
                return Ok(vec![Cases::whole(query, violation)]);
            }

            // Masked bits are not linear in the variables, so they must cancel as whole terms.
            let word = self.without_erased(&mut query, &word, &erased);
            let expected = self.model_syndrome().apply(&mut query, &word);
            let differences = query.xor_words(&found, &expected);
            let differences =
                differences.iter().map(|&bit| query.without_repeats(bit)).collect_vec();
            let violation = query.any(&differences);
            Ok(vec![Cases::whole(query, violation)])
        })
    }

    pub(super) fn update(&self) -> Option<Property<'_>> {
        let (model, module) = (self.claims.update.as_ref()?, self.modules.get(UPDATE)?);
        let statement = "the change of the parity is that of the stated code";
        Some(Property::new(UPDATE, "update", statement, move |_| {
            let [index_bits, delta_bits] =
                ["column_i", "delta_i"].map(|port| module.input(port).len());
            Ok(vec![Cases::new(1 << index_bits, move |column, effort| {
                let mut query = Query::new();
                let delta = query.fresh(delta_bits);
                let expected =
                    Affine::of(delta_bits, |delta| model(column, delta)).apply(&mut query, &delta);
                let column = resized(&number(column as u64), index_bits);
                let inputs = Ports::new([("column_i", &column), ("delta_i", &delta)]);
                let outputs = query.apply(module, &inputs);
                let violation = !query.equal(&outputs["parity_delta_o"], &expected);
                query.ask(violation, effort)
            })])
        }))
    }
}
