//! The outputs that are linear functions of the inputs, and equal the model's if their forms do.

use itertools::Itertools;

use super::Linear;
use crate::math::{Affine, BitMatrix, Bits};
use crate::prove::property::{Cases, Property};
use crate::prove::query::Query;
use crate::prove::verilog::Module;
use crate::prove::words::{constant, number, resized};
use crate::prove::{DECODER, ENCODER, UPDATE};

pub fn network<'a>(module: &'a Module, matrix: &'a BitMatrix) -> Property<'a> {
    Property::new(0, "network", "the outputs are the matrix times the inputs", move |_| {
        let mut query = Query::new();
        let inputs = query.fresh(matrix.column_count());
        let stated = Affine::of(inputs.len(), |word| matrix.apply(word)).apply(&mut query, &inputs);
        let outputs = query.apply(module, vec![inputs]).remove(0);
        let violation = !query.equal(&outputs, &stated);
        Ok(vec![Cases::whole(query, violation)])
    })
}

impl Linear<'_> {
    pub(super) fn encoder(&self) -> Property<'_> {
        Property::new(ENCODER, "encoder", "the encoder is the stated code", |_| {
            let mut query = Query::new();
            let (data, address, word) = self.encode_anything(&mut query);
            let mask = self.address_mask(&mut query, &address);
            let word = query.xor_words(&word, &mask);
            // A case for each lane keeps the forms short.
            let differs = (0..self.lane_count).map(|lane| {
                let stated = self.stated().apply(&mut query, &self.lane(&data, lane));
                !query.equal(&self.lane(&word, lane), &stated)
            });
            let differs = differs.collect_vec();
            Ok(vec![Cases::new(differs.len(), move |lane, effort| {
                query.ask(differs[lane], effort)
            })])
        })
    }

    pub(super) fn syndrome(&self) -> Property<'_> {
        Property::new(DECODER, "syndrome", "syndrome_o is the stated syndrome", |_| {
            let mut query = Query::new();
            let (mut word, erased) =
                (query.fresh(self.shape.code_bits), query.fresh(self.shape.erasure_bits));
            let found = self.decode(&mut query, &word, &erased).syndrome;
            let nothing = Bits::zeros(erased.len());
            let mut stated =
                Affine::of(word.len(), |word| self.code.decode(word, &nothing).syndrome);
            if !self.claims.skips_erased || erased.is_empty() {
                let stated = stated.apply(&mut query, &word);
                let violation = !query.equal(&found, &stated);
                return Ok(vec![Cases::whole(query, violation)]);
            }

            stated.offset = Bits::zeros(found.len());
            word = query.xor_words(&word, &constant(&self.stated().offset));
            for (position, &is_erased) in word.chunks_mut(self.position_bits()).zip(&erased) {
                position.iter_mut().for_each(|bit| *bit = query.and(*bit, !is_erased));
            }
            let stated = stated.apply(&mut query, &word);
            let differences = query.xor_words(&found, &stated);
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
            let [index_bits, delta_bits] = [0, 1].map(|port| module.inputs[port].len());
            Ok(vec![Cases::new(1 << index_bits, move |column, effort| {
                let mut query = Query::new();
                let delta = query.fresh(delta_bits);
                let stated =
                    Affine::of(delta_bits, |delta| model(column, delta)).apply(&mut query, &delta);
                let column = resized(&number(column as u64), index_bits);
                let change = query.apply(module, vec![column, delta]).remove(0);
                let violation = !query.equal(&change, &stated);
                query.ask(violation, effort)
            })])
        }))
    }
}
