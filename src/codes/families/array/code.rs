//! An array code with its parameters fixed, as the rest of the tool sees it.

use anyhow::Result;

use super::census::Census;
use super::cyclic::{Cyclic, Positions, quasi_cyclic_array};
use super::index_array::IndexArray;
use super::slopes::Slopes;
use super::{circuit, datasheet, trials, update};
use crate::codes::claims::{Claims, LinearClaims};
use crate::codes::{Code, Datasheet, Decoded, DecoderNets, ErrorClass, Guarantee, Shape};
use crate::hardware::netlist::{Builder, Net};
use crate::hardware::top_module::TopModule;
use crate::math::Bits;

pub enum Construction {
    Rc(Slopes),
    Evenodd(Slopes),
    Cyclic(Cyclic),
    QuasiCyclic(Positions),
}

impl Construction {
    pub fn prime(&self) -> usize {
        match self {
            Self::Rc(slopes) | Self::Evenodd(slopes) => slopes.matrix.prime,
            Self::Cyclic(Cyclic { positions, .. }) | Self::QuasiCyclic(positions) => {
                positions.prime
            }
        }
    }

    pub fn slopes(&self) -> Option<&Slopes> {
        match self {
            Self::Rc(slopes) | Self::Evenodd(slopes) => Some(slopes),
            Self::Cyclic(_) | Self::QuasiCyclic(_) => None,
        }
    }

    /// For a code without parity columns, the least shift that maps it to itself.
    pub fn period(&self) -> usize {
        if matches!(self, Self::QuasiCyclic(_)) { 2 } else { 1 }
    }

    pub fn index_array(&self) -> IndexArray {
        match self {
            Self::Rc(slopes) | Self::Evenodd(slopes) => slopes.index_array(),
            Self::Cyclic(cyclic) => cyclic.index_array(),
            Self::QuasiCyclic(positions) => quasi_cyclic_array(positions),
        }
    }

    pub fn census(&self) -> Census {
        match self {
            Self::Rc(slopes) | Self::Evenodd(slopes) => Census::of_matrix(&slopes.matrix),
            Self::Cyclic(cyclic) => Census::of_matrix(&cyclic.matrix()),
            Self::QuasiCyclic(_) => Census::of_shifted_array(&self.index_array(), self.period()),
        }
    }
}

pub struct ArrayCode {
    pub construction: Construction,
    pub array: IndexArray,
    pub census: Census,
    pub symbol_bits: usize,
    /// The columns of `--erased`, ascending. The code recovers them.
    pub fixed_pattern: Option<Vec<usize>>,
}

impl ArrayCode {
    pub fn new(construction: Construction, symbol_bits: usize) -> Self {
        let (array, census) = (construction.index_array(), construction.census());
        Self { construction, array, census, symbol_bits, fixed_pattern: None }
    }

    pub fn column_bits(&self) -> usize {
        self.array.height * self.symbol_bits
    }

    /// The wrong columns that are always flagged when no others are erased at run time.
    pub fn detected_columns(&self) -> usize {
        let fixed = self.fixed_pattern.as_ref().map_or(0, Vec::len);
        self.census.always_recovered().saturating_sub(fixed)
    }
}

impl Code for ArrayCode {
    fn shape(&self) -> Shape {
        let (width, columns) = (self.symbol_bits, self.array.column_count());
        let shape = Shape::new(self.array.data.len() * width, columns * self.column_bits(), width);
        Shape { erasure_bits: if self.fixed_pattern.is_some() { 0 } else { columns }, ..shape }
    }

    fn guarantee(&self) -> Guarantee {
        datasheet::guarantee(self)
    }

    fn is_bounded_distance(&self) -> bool {
        self.fixed_pattern.is_none()
    }

    fn unit_bits(&self) -> usize {
        self.column_bits()
    }

    fn claims(&self) -> Claims<'_> {
        Claims::Linear(LinearClaims {
            skips_erased: true,
            possible_erasures: self.array.redundancy(),
            always_erased: self.fixed_pattern.clone().unwrap_or_default(),
            update: Some(Box::new(|column, delta| update::parity_change(self, column, delta))),
            ..LinearClaims::default()
        })
    }

    fn datasheet(&self) -> Datasheet {
        datasheet::datasheet(self)
    }

    fn encode(&self, data: &Bits) -> Bits {
        self.codeword(data)
    }

    fn decode(&self, word: &Bits, erased: &Bits) -> Decoded {
        self.recover(word, erased)
    }

    fn build_encoder(&self, b: &Builder, data: Net) -> Result<Net> {
        circuit::encoder(b, self, data)
    }

    fn build_decoder(&self, b: &Builder, word: Net, erased: Option<Net>) -> Result<DecoderNets> {
        match erased {
            Some(erased) => circuit::run_time_decoder(b, self, word, erased),
            None => circuit::fixed_decoder(b, self, word),
        }
    }

    fn error_classes(&self) -> Vec<ErrorClass<'_>> {
        trials::error_classes(self)
    }

    fn extra_modules(&self) -> Vec<TopModule<'_>> {
        vec![update::module(self)]
    }
}
