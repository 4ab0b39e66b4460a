//! `--c-model`: a code as one table, for a C header that knows no family.
//!
//! Every code over bits or symbols is an affine map over GF(2), so the table is read off the
//! reference model's answers. So is the rule by which it decodes.

mod decoder;

use anyhow::{Context, Result};
use fastrand::Rng;
use itertools::Itertools;

pub use decoder::Decoder;

use crate::codes::{Code, Codec, ErrorUnit, Generator, MemoryOptions};
use crate::math::{BitMatrix, Bits};
use crate::support::error::refusal;

/// Two affine maps that differ agree on this many random words once in 2^64 times.
const TRIALS: usize = 64;

pub struct CModel {
    /// Bit j of lane w is bit `j * lanes + w` of the data and of the word. Each lane is a codeword
    /// of one binary code, which keeps the table of wide symbols small.
    pub lanes: usize,
    /// Where in its lane each data bit lies, and then each check bit.
    pub positions: Vec<usize>,
    /// The lane's check matrix with its columns in that order. Row i alone has check bit i.
    pub checks: BitMatrix,
    /// If the word holds no plain copy of the data: the maps from a lane's data to the bits that
    /// stand in its place, and back.
    pub mixing: Option<[BitMatrix; 2]>,
    /// What is XORed onto every stored word.
    pub inversion: Bits,
    /// What each address bit XORs onto the stored word.
    pub address_masks: Vec<Bits>,
    pub decoder: Option<Decoder>,
}

impl CModel {
    pub fn new(codec: &Codec, options: &MemoryOptions) -> Result<Self> {
        let code = &*codec.code;
        if !code.is_linear() {
            let cause = format!(
                "the {} works on levels, and --c-model takes codes over bits or symbols",
                code.datasheet().title
            );
            return Err(refusal(
                cause,
                "drop --c-model; `encode` and `decode` run this code's model",
            ));
        }
        let shape = code.shape();
        let (lanes, Generator { offset: inversion, matrix: generator }) = [shape.symbol_bits, 1]
            .into_iter()
            .find_map(|lanes| Some((lanes, lane_generator(code, lanes)?)))
            .context("internal error: the code is not linear")?;

        let (positions, is_systematic) = information_first(&generator);
        let (information, check_positions) = positions.split_at(generator.row_count());
        let mut checks = generator.select_columns(check_positions).transposed();
        let mixing = (!is_systematic).then(|| {
            let to_information = generator.select_columns(information).transposed();
            let to_data = to_information.inverse();
            checks = checks.times(&to_data);
            [to_information, to_data]
        });
        let corrects_bits = code.guarantee().unit == ErrorUnit::Bit || options.interleave > Some(1);
        Ok(Self {
            lanes,
            checks: checks.beside_identity(),
            mixing,
            positions,
            decoder: corrects_bits.then(|| Decoder::of(code, &inversion, lanes)).flatten(),
            inversion,
            address_masks: codec.address.iter().flat_map(|fold| fold.columns()).collect(),
        })
    }

    pub fn note(&self) -> Option<&'static str> {
        self.decoder.is_none().then_some(
            "the C model encodes and checks words; it decodes only codes that correct at most two \
             bit errors",
        )
    }
}

/// The generator matrix of a lane, if the code is `lanes` copies of one code.
fn lane_generator(code: &dyn Code, lanes: usize) -> Option<Generator> {
    let generator = Generator::of(code, lanes)?;
    let (encoder, mut rng) = (generator.matrix.transposed(), Rng::with_seed(0));
    let agrees = (0..TRIALS).all(|_| {
        let data = Bits::random(code.shape().data_bits, &mut rng);
        let word = &code.encode(&data) ^ &generator.offset;
        (0..lanes).all(|lane| encoder.apply(&data.lane(lane, lanes)) == word.lane(lane, lanes))
    });
    agrees.then_some(generator)
}

/// Positions that determine the data, then the others; and whether the former are plain copies of
/// the data bits, in their order.
fn information_first(generator: &BitMatrix) -> (Vec<usize>, bool) {
    let mut copies = vec![None; generator.row_count()];
    for (position, column) in generator.columns().iter().enumerate() {
        if let Ok(bit) = column.ones().exactly_one() {
            copies[bit].get_or_insert(position);
        }
    }
    let copies: Option<Vec<usize>> = copies.into_iter().collect();
    let is_systematic = copies.is_some();
    let information = copies.unwrap_or_else(|| generator.lightest_independent_columns());
    let is_taken = Bits::from_ones(generator.column_count(), information.iter().copied());
    let checks = (0..is_taken.width()).filter(|&position| !is_taken.get(position));
    (information.into_iter().chain(checks).collect(), is_systematic)
}
