//! Hamming codes over GF(2^B), which correct any error within one symbol.

mod circuit;
mod model;

use anyhow::Result;
use itertools::Itertools;

use super::hamming;
use super::systematic::Systematic;
use crate::codes::{Code, Datasheet, Decoded, DecoderNets, ErrorUnit, Guarantee, Shape};
use crate::hardware::netlist::{Builder, Net};
use crate::math::{BitMatrix, Bits, Element, Field};

pub struct SymbolHamming {
    field: Field,
    /// A column for each symbol of the codeword. The last entry that is not zero is 1.
    columns: Vec<Vec<Element>>,
    /// The same code over bits, for the circuits.
    binary: Systematic,
}

impl SymbolHamming {
    pub fn new(data_symbols: usize, symbol_bits: usize) -> Self {
        let field = Field::new(1 << symbol_bits).expect("the symbol width was checked");
        let (numbers, rows) = hamming::columns(data_symbols, symbol_bits);
        let entries = |&number: &u64| {
            let digits = Bits::from_u64(rows * symbol_bits, number).fields(symbol_bits);
            digits.into_iter().map(|digit| digit as Element).collect_vec()
        };
        let columns = numbers.iter().map(entries).collect_vec();

        let image = |(column, bit): (&Vec<Element>, usize)| {
            let products = column.iter().map(|&entry| field.mul(entry, 1 << bit).into());
            Bits::from_fields(symbol_bits, &products.collect_vec())
        };
        let images = columns.iter().cartesian_product(0..symbol_bits).map(image).collect();
        let binary = Systematic::new(BitMatrix::from_columns(rows * symbol_bits, images));
        Self { field, columns, binary }
    }

    fn check_symbols(&self) -> usize {
        self.columns[0].len()
    }

    fn data_symbols(&self) -> usize {
        self.columns.len() - self.check_symbols()
    }
}

impl Code for SymbolHamming {
    fn shape(&self) -> Shape {
        Shape { symbol_bits: self.field.degree(), ..self.binary.shape() }
    }

    fn guarantee(&self) -> Guarantee {
        let statement = format!(
            "Corrects any error within 1 symbol of {} bits. Every word that is not within 1 symbol \
             of a codeword is flagged.",
            self.field.degree()
        );
        let unit = ErrorUnit::Symbol;
        Guarantee { corrects: 1, detects: 1, erasures: 0, unit, strict: true, statement }
    }

    fn is_bounded_distance(&self) -> bool {
        true
    }

    fn datasheet(&self) -> Datasheet {
        let (n, k, width) = (self.columns.len(), self.data_symbols(), self.field.degree());
        let mut sheet = self.binary.datasheet("hamming", "Hamming");
        sheet.name = format!("hamming_{n}_{k}_b{width}");
        sheet.title = format!("({n},{k}) Hamming code over GF(2^{width})");
        sheet.layout.push(format!(
            "Symbol j is bits [{width}*j +: {width}]. The field's polynomial is {:#x}.",
            self.field.polynomial()
        ));
        sheet.syndrome =
            "0 for a codeword; after one error, the error times that symbol's column".into();
        sheet
    }

    fn check_matrix(&self) -> Option<&BitMatrix> {
        Some(&self.binary.matrix)
    }

    fn encode(&self, data: &Bits) -> Bits {
        model::encode(self, data)
    }

    fn decode(&self, word: &Bits, _erased: &Bits) -> Decoded {
        model::decode(self, word)
    }

    fn build_encoder(&self, b: &Builder, data: Net) -> Result<Net> {
        self.binary.build_encoder(b, data)
    }

    fn build_decoder(&self, b: &Builder, word: Net, _erased: Option<Net>) -> Result<DecoderNets> {
        circuit::decoder(self, b, word)
    }
}
