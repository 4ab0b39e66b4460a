//! Where the data lies in a codeword. The model's encoder is asked, so no family need say.

use fastrand::Rng;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::codes::Code;
use crate::math::Bits;
use crate::support::text::counted;

/// More fields than this are drawn to scale and without labels.
const MOST_LABELLED: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Holds {
    /// Data bits in their order, from this one up.
    Data(usize),
    Checks,
    /// Numbers of this many bits, over all of which the data is spread.
    Levels(usize),
}

/// Neighbouring bits of a codeword that hold the same kind of thing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BitRange {
    pub start: usize,
    pub width: usize,
    pub holds: Holds,
}

impl BitRange {
    pub fn last(&self) -> usize {
        self.start + self.width - 1
    }

    pub fn is_check(&self) -> bool {
        self.holds == Holds::Checks
    }

    pub fn label(&self) -> String {
        match self.holds {
            Holds::Data(first) if self.width == 1 => format!("data_i[{first}]"),
            Holds::Data(first) => format!("data_i[{}:{first}]", first + self.width - 1),
            Holds::Checks => counted(self.width, "check bit"),
            Holds::Levels(bits) => {
                format!("{} of {}", counted(self.width / bits, "level"), counted(bits, "bit"))
            }
        }
    }
}

pub struct WordLayout {
    pub code_bits: usize,
    /// From bit 0 up.
    pub fields: Vec<BitRange>,
}

impl WordLayout {
    pub fn of(code: &dyn Code) -> Self {
        let shape = code.shape();
        let whole =
            BitRange { start: 0, width: shape.code_bits, holds: Holds::Levels(shape.symbol_bits) };
        let fields = if code.is_linear() { fields_of(code) } else { vec![whole] };
        Self { code_bits: shape.code_bits, fields }
    }

    pub fn is_labelled(&self) -> bool {
        self.fields.len() <= MOST_LABELLED
    }

    pub fn is_check(&self, bit: usize) -> bool {
        self.fields[self.fields.partition_point(|field| field.last() < bit)].is_check()
    }

    /// The check bits as an SVG path in a strip of height 1, with the highest bit on the left.
    pub fn check_path(&self) -> String {
        let checks = self.fields.iter().filter(|field| field.is_check());
        checks
            .map(|field| format!("M{} 0h-{}v1h{1}z", self.code_bits - field.start, field.width))
            .join("")
    }
}

/// A bit of the codeword is a data bit if the two agree in 128 random words.
fn fields_of(code: &dyn Code) -> Vec<BitRange> {
    let (shape, mut rng) = (code.shape(), Rng::with_seed(0));
    let zero = code.encode(&Bits::zeros(shape.data_bits));
    let (mut of_data, mut of_code) = (vec![0u128; shape.data_bits], vec![0u128; shape.code_bits]);
    for round in 0..u128::BITS {
        let data = Bits::random(shape.data_bits, &mut rng);
        data.ones().for_each(|bit| of_data[bit] |= 1 << round);
        (&code.encode(&data) ^ &zero).ones().for_each(|bit| of_code[bit] |= 1 << round);
    }

    // Each data bit is placed once: a later copy of it is a check bit.
    let mut unplaced: FxHashMap<u128, usize> = of_data.into_iter().zip(0..).collect();
    let bits = of_code.iter().enumerate().map(|(start, values)| BitRange {
        start,
        width: 1,
        holds: unplaced.remove(values).map_or(Holds::Checks, Holds::Data),
    });
    let join = |low: BitRange, high: BitRange| {
        let sequel = match low.holds {
            Holds::Data(first) => Holds::Data(first + low.width),
            other => other,
        };
        if high.holds == sequel {
            Ok(BitRange { width: low.width + 1, ..low })
        } else {
            Err((low, high))
        }
    };
    bits.coalesce(join).collect()
}
