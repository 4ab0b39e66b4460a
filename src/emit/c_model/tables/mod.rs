//! `--c-model`: a code as one table, for a C header that knows no family.
//!
//! Every code over bits or symbols is an affine map over GF(2), so the table is read off the
//! reference model's answers. So is the rule by which it decodes.

mod decoder;

use anyhow::{Context, Result};
use fastrand::Rng;
use itertools::Itertools;
use rayon::prelude::*;

pub use decoder::Decoder;

use crate::codes::{Code, Codec, MemoryOptions};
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
        let inversion = code.encode(&Bits::zeros(shape.data_bits));
        let (lanes, generator) = [shape.symbol_bits, 1]
            .into_iter()
            .find_map(|lanes| Some((lanes, lane_generator(code, &inversion, lanes)?)))
            .context("internal error: the code is not linear")?;

        let positions = data_first(&generator).context("internal error: no systematic form")?;
        let check_positions = &positions[generator.column_count()..];
        let row = |(index, &position): (usize, &usize)| {
            let own_bit = Bits::from_ones(check_positions.len(), [index]);
            Bits::concat([&generator.rows()[position], &own_bit])
        };
        let rows = check_positions.iter().enumerate().map(row).collect();
        let corrects_bits = code.guarantee().unit == "bit" || options.interleave > Some(1);
        Ok(Self {
            lanes,
            checks: BitMatrix::from_rows(positions.len(), rows),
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

/// The map from a lane's data to its word, if the code is `lanes` copies of one code.
fn lane_generator(code: &dyn Code, inversion: &Bits, lanes: usize) -> Option<BitMatrix> {
    let shape = code.shape();
    let encode = |data: &Bits| &code.encode(data) ^ inversion;
    let lane_of = |word: &Bits, lane: usize| {
        Bits::from_fn(word.width() / lanes, |bit| word.get(bit * lanes + lane))
    };
    let column = |bit: usize| lane_of(&encode(&Bits::from_ones(shape.data_bits, [bit * lanes])), 0);
    let columns = (0..shape.data_bits / lanes).into_par_iter().map(column).collect();
    let generator = BitMatrix::from_columns(shape.code_bits / lanes, columns);

    let mut rng = Rng::with_seed(0);
    let agrees = (0..TRIALS).all(|_| {
        let data = Bits::random(shape.data_bits, &mut rng);
        let word = encode(&data);
        (0..lanes).all(|lane| generator.apply(&lane_of(&data, lane)) == lane_of(&word, lane))
    });
    agrees.then_some(generator)
}

/// For each data bit the lowest position that is a copy of it, and then the other positions.
fn data_first(generator: &BitMatrix) -> Option<Vec<usize>> {
    let (mut data, mut checks) = (vec![None; generator.column_count()], Vec::new());
    for (position, row) in generator.rows().iter().enumerate() {
        match row.ones().exactly_one() {
            Ok(bit) if data[bit].is_none() => data[bit] = Some(position),
            _ => checks.push(Some(position)),
        }
    }
    data.into_iter().chain(checks).collect()
}
