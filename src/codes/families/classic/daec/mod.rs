//! SEC-DAEC codes, which correct one wrong bit or two neighbouring ones.

mod circuit;
mod construction;

use std::collections::HashMap;
use std::ops::Range;

use anyhow::{Result, ensure};
use clap::Args;
use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::MAX_DATA_BITS;
use super::systematic::Systematic;
use crate::codes::claims::{Claims, LinearClaims};
use crate::codes::{
    Code, Datasheet, Decoded, DecoderNets, ErrorClass, ErrorUnit, Expect, Guarantee, Need, Offer,
    Parameters, Shape,
};
use crate::hardware::netlist::{Builder, Net};
use crate::math::{BitMatrix, Bits};
use crate::support::error::require_range;

#[derive(Args, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct SecDaec {
    /// Data bits in a word, 1 to 8192
    #[arg(long, value_name = "K")]
    pub data_bits: usize,
}

impl Parameters for SecDaec {
    const FAMILY: &str = "sec-daec";
    const ABOUT: &str = "SEC-DAEC code";
    const GUARANTEE: &str = "corrects 1 bit error, or 2 in adjacent bits";
    const EXAMPLE: &str = "--data-bits 16";
    const TINY_DESIGNS: &[&str] = &["--data-bits 8"];
    const TEST_RANGES: &str = "--data-bits 0..40";

    fn candidates(need: &Need) -> Offer {
        need.check_single_error()?;
        // A lane corrects two adjacent bits, so half as many lanes cover a symbol.
        let bits_a_lane = if need.symbol_bits.is_multiple_of(2) { 2 } else { 1 };
        Ok(need.interleaved(Self::FAMILY, need.symbol_bits / bits_a_lane, &[("", "")]))
    }

    fn build(&self) -> Result<Box<dyn Code>> {
        require_range("--data-bits", self.data_bits, 1..=MAX_DATA_BITS)?;
        Ok(Box::new(AdjacentErrorCode::new(construction::construct(self.data_bits))?))
    }
}

struct AdjacentErrorCode {
    code: Systematic,
    /// The wrong bits behind each syndrome that the decoder accepts; none behind zero.
    bursts: HashMap<Bits, Range<usize>>,
    /// The double errors in bits that are no neighbours, and those of them that are flagged.
    distant_pairs: usize,
    flagged_pairs: usize,
}

impl AdjacentErrorCode {
    fn new(code: Systematic) -> Result<Self> {
        let (columns, rows) = (code.matrix.columns(), code.matrix.row_count());
        let n = columns.len();
        let spans = (0..n).map(|j| j..j + 1).chain((1..n).map(|j| j - 1..j + 1));
        let syndrome = |span: Range<usize>| {
            columns[span].iter().fold(Bits::zeros(rows), |sum, column| &sum ^ column)
        };
        let bursts: HashMap<_, _> =
            spans.chain(Some(0..0)).map(|span| (syndrome(span.clone()), span)).collect();
        let is_odd = columns.iter().all(|column| column.weight() % 2 == 1);
        ensure!(bursts.len() == 2 * n && is_odd, "internal error: two errors share a syndrome");

        let number = |syndrome: &Bits| syndrome.field(0, rows) as usize;
        let mut is_flagged = vec![true; 1 << rows];
        bursts.keys().for_each(|syndrome| is_flagged[number(syndrome)] = false);
        let numbers = columns.iter().map(number).collect_vec();
        let flagged_below =
            |j: usize| numbers[..j].iter().filter(|&low| is_flagged[low ^ numbers[j]]).count();
        let flagged_pairs = (0..n).map(flagged_below).sum();
        Ok(Self { code, bursts, distant_pairs: (n - 1) * (n - 2) / 2, flagged_pairs })
    }
}

impl Code for AdjacentErrorCode {
    fn shape(&self) -> Shape {
        self.code.shape()
    }

    fn guarantee(&self) -> Guarantee {
        let statement = format!(
            "Corrects any 1 bit error, and any 2 in adjacent bits of the codeword. Of the {} other \
             double errors it flags {} and miscorrects the rest. Every word that is not such an \
             error away from a codeword is flagged.",
            self.distant_pairs, self.flagged_pairs
        );
        let unit = ErrorUnit::Bit;
        Guarantee { corrects: 1, detects: 1, erasures: 0, unit, strict: true, statement }
    }

    fn claims(&self) -> Claims<'_> {
        Claims::Linear(LinearClaims { corrects_adjacent_pairs: true, ..LinearClaims::default() })
    }

    fn datasheet(&self) -> Datasheet {
        let mut sheet = self.code.datasheet("sec_daec", "SEC-DAEC");
        sheet.layout.push("Store the bits in this order: bit j is adjacent to bit j + 1.".into());
        sheet
    }

    fn check_matrix(&self) -> Option<&BitMatrix> {
        Some(&self.code.matrix)
    }

    fn encode(&self, data: &Bits) -> Bits {
        self.code.encode(data)
    }

    fn decode(&self, word: &Bits, _erased: &Bits) -> Decoded {
        let burst = self.bursts.get(&self.code.matrix.apply(word)).cloned();
        self.code.decoded(word, burst.map(|span| word ^ &Bits::from_ones(word.width(), span)))
    }

    fn build_encoder(&self, b: &Builder, data: Net) -> Result<Net> {
        self.code.build_encoder(b, data)
    }

    fn build_decoder(&self, b: &Builder, word: Net, _erased: Option<Net>) -> Result<DecoderNets> {
        circuit::decoder(&self.code, b, word)
    }

    fn error_classes(&self) -> Vec<ErrorClass<'_>> {
        let adjacent =
            ErrorClass::new("2 adjacent bit errors", Expect::Corrected, |draw, trial| {
                let low = draw.choose(self.code.code_bits() - 1);
                trial.word.flip(low);
                trial.word.flip(low + 1);
            });
        let mut classes = ErrorClass::for_symbol_errors(self);
        classes.insert(1, ErrorClass { essential: true, ..adjacent });
        classes
    }
}
