//! A decoder for any binary linear code: it corrects up to T errors and flags all else. With
//! T = 0 it only detects.

mod circuit;
mod model;

use anyhow::Result;

use super::systematic::Systematic;
use crate::codes::claims::{Claims, LinearClaims};
use crate::codes::{Code, Datasheet, Decoded, DecoderNets, ErrorUnit, Guarantee, Shape, Status};
use crate::hardware::netlist::{Builder, Net};
use crate::math::{BitMatrix, Bits, binomial};
use crate::support::text::counted;

pub struct BoundedDistance {
    code: Systematic,
    family: &'static str,
    distance: usize,
    corrects: usize,
    /// For each data bit, the check bits that change with it.
    footprints: Vec<Bits>,
}

impl BoundedDistance {
    /// `distance` is a lower bound on the code's, and above twice `corrects`.
    pub fn new(code: Systematic, family: &'static str, distance: usize, corrects: usize) -> Self {
        assert!(2 * corrects < distance, "the errors cannot be told apart");
        // The correcting circuit needs each check bit to have a syndrome bit of its own.
        let code = if corrects > 0 { code.in_standard_form() } else { code };
        Self { footprints: code.equations.columns(), code, family, distance, corrects }
    }
}

/// About how many gates the textbook decoder has: a comparison for each set of wrong data bits,
/// which grows with the wrong check bits that it must allow.
pub fn estimated_gates(code: &Systematic, corrects: usize) -> u128 {
    let gates = |wrong: usize| {
        let each = code.matrix.row_count() * (1 + 2 * (corrects - wrong));
        binomial(code.data_bits(), wrong).unwrap_or(u128::MAX).saturating_mul(each as u128)
    };
    (0..=corrects).map(gates).fold(0, u128::saturating_add)
}

/// What a decoder that flags all that it cannot correct does with a code of this distance.
pub fn guarantee(code: &Systematic, distance: usize, corrects: usize) -> Guarantee {
    let detects = distance - 1 - corrects;
    let amount = |count| match count {
        1 => "any 1 bit error".into(),
        _ => format!("up to {count} bit errors"),
    };
    let statement = if corrects == 0 {
        let odd = if code.has_even_weights() { ", and any odd number" } else { "" };
        let flagged = amount(detects);
        format!(
            "Corrects nothing. Flags {flagged}{odd}. Every word that is no codeword is flagged."
        )
    } else {
        let more = match detects - corrects {
            0 => String::new(),
            1 => format!(" and flags any {detects}"),
            2 => format!(" and flags any {} or {detects}", corrects + 1),
            _ => format!(" and flags any {} to {detects}", corrects + 1),
        };
        format!(
            "Corrects {}{more}. Every word that is not within {} of a codeword is flagged.",
            amount(corrects),
            counted(corrects, "bit")
        )
    };
    Guarantee { corrects, detects, erasures: 0, unit: ErrorUnit::Bit, strict: true, statement }
}

impl Code for BoundedDistance {
    fn shape(&self) -> Shape {
        self.code.shape()
    }

    fn guarantee(&self) -> Guarantee {
        guarantee(&self.code, self.distance, self.corrects)
    }

    fn is_bounded_distance(&self) -> bool {
        true
    }

    fn claims(&self) -> Claims<'_> {
        let flags_odd = self.corrects == 0 && self.code.has_even_weights();
        let odd_errors = flags_odd.then_some(Status::Uncorrectable);
        Claims::Linear(LinearClaims { odd_errors, ..LinearClaims::default() })
    }

    fn datasheet(&self) -> Datasheet {
        self.code.datasheet(self.family, self.family)
    }

    fn check_matrix(&self) -> Option<&BitMatrix> {
        Some(&self.code.matrix)
    }

    fn encode(&self, data: &Bits) -> Bits {
        self.code.encode(data)
    }

    fn decode(&self, word: &Bits, _erased: &Bits) -> Decoded {
        model::decode(self, word)
    }

    fn build_encoder(&self, b: &Builder, data: Net) -> Result<Net> {
        self.code.build_encoder(b, data)
    }

    fn build_decoder(&self, b: &Builder, word: Net, _erased: Option<Net>) -> Result<DecoderNets> {
        match self.corrects {
            0 => circuit::detector(&self.code, b, word),
            _ => circuit::corrector(self, b, word),
        }
    }
}
