//! A linear code with a fixed mask XORed onto every stored word.

use anyhow::Result;

use super::if_nothing_is_erased;
use crate::codes::claims::Claims;
use crate::codes::{
    Code, Datasheet, Decoded, DecoderNets, ErrorClass, Expect, Guarantee, Shape, Status, Trial,
};
use crate::hardware::netlist::{Builder, Net};
use crate::hardware::top_module::TopModule;
use crate::math::{BitMatrix, Bits};

/// A longer mask would not fit on a line of the header. The manifest has it.
const MAX_SHOWN_BITS: usize = 256;

pub struct Inverted {
    code: Box<dyn Code>,
    mask: Bits,
    flags_stuck_words: bool,
    has_blank_ones: bool,
}

impl Inverted {
    /// `mask` is as wide as a codeword, and has ones only at check bits.
    pub fn new(code: Box<dyn Code>, mask: Bits) -> Self {
        let no_erasures = Bits::zeros(code.shape().erasure_bits);
        let is_flagged = |word: &Bits| {
            code.decode(&(word ^ &mask), &no_erasures).status == Status::Uncorrectable
        };
        let flags_stuck_words = stuck_words(mask.width()).iter().all(is_flagged);
        Self { code, mask, flags_stuck_words, has_blank_ones: false }
    }

    /// `mask` makes the all-one word the codeword of all-one data. It is zero if it is that
    /// already.
    pub(super) fn with_blank_ones(code: Box<dyn Code>, mask: Bits) -> Self {
        Self { code, mask, flags_stuck_words: false, has_blank_ones: true }
    }

    /// The erased word as it is, and with one bit that has lost its charge.
    fn blank_classes(&self) -> Vec<ErrorClass<'_>> {
        let erase = |trial: &mut Trial| {
            trial.data = Bits::all_ones(trial.data.width());
            trial.clean_word = Bits::all_ones(trial.word.width());
            trial.word = trial.clean_word.clone();
        };
        let clean = ErrorClass::new("the blank word", Expect::Clean, move |_, trial| erase(trial));
        let damaged = ErrorClass::new(
            "the blank word with 1 bit error",
            Expect::Corrected,
            move |draw, trial| {
                erase(trial);
                trial.word.flip(draw.choose(self.mask.width()));
            },
        );
        std::iter::once(clean).chain((self.guarantee().corrects > 0).then_some(damaged)).collect()
    }

    fn toggle(&self, trial: &mut Trial) {
        trial.word ^= &self.mask;
        trial.clean_word ^= &self.mask;
    }
}

/// What a dead memory or bus returns.
pub fn stuck_words(width: usize) -> [Bits; 2] {
    [Bits::zeros(width), Bits::all_ones(width)]
}

impl Code for Inverted {
    fn shape(&self) -> Shape {
        self.code.shape()
    }

    fn guarantee(&self) -> Guarantee {
        let mut guarantee = self.code.guarantee();
        if self.flags_stuck_words {
            guarantee.statement += &format!(
                " The all-zero and all-one words are flagged{}.",
                if_nothing_is_erased(self.shape())
            );
        }
        if self.has_blank_ones {
            guarantee.statement += " The all-one word is the codeword of all-one data.";
        }
        guarantee
    }

    fn before_inversion(&self) -> Option<&dyn Code> {
        Some(&*self.code)
    }

    fn is_bounded_distance(&self) -> bool {
        self.code.is_bounded_distance()
    }

    fn unit_bits(&self) -> usize {
        self.code.unit_bits()
    }

    fn claims(&self) -> Claims<'_> {
        let mut claims = self.code.claims();
        if let Claims::Linear(claims) = &mut claims {
            claims.flags_stuck_words = self.flags_stuck_words;
        }
        claims
    }

    fn datasheet(&self) -> Datasheet {
        let mut datasheet = self.code.datasheet();
        let Some(lowest) = self.mask.ones().next() else { return datasheet };
        let span = self.mask.ones().last().unwrap_or(0) + 1 - lowest;
        let mask = match span {
            ..=MAX_SHOWN_BITS => {
                format!("{span}'h{} << {lowest}", self.mask.slice(lowest, span).to_hex())
            }
            _ => "the manifest's invert_mask".into(),
        };
        datasheet.layout.push(format!("The stored word is that codeword XOR {mask}."));
        datasheet
    }

    fn check_matrix(&self) -> Option<&BitMatrix> {
        self.code.check_matrix()
    }

    fn inversion(&self) -> Option<Bits> {
        Some(self.encode(&Bits::zeros(self.shape().data_bits))).filter(|mask| !mask.is_zero())
    }

    fn encode(&self, data: &Bits) -> Bits {
        &self.code.encode(data) ^ &self.mask
    }

    fn decode(&self, word: &Bits, erased: &Bits) -> Decoded {
        let mut decoded = self.code.decode(&(word ^ &self.mask), erased);
        decoded.repaired ^= &self.mask;
        decoded
    }

    fn build_encoder(&self, b: &Builder, data: Net) -> Result<Net> {
        if self.mask.is_zero() {
            return self.code.build_encoder(b, data);
        }
        let word = b.name("plain_word", self.code.build_encoder(b, data)?);
        b.stage("inversion", "some check bits are stored inverted.");
        Ok(b.xor(word, b.constant(self.mask.clone())))
    }

    fn build_decoder(&self, b: &Builder, word: Net, erased: Option<Net>) -> Result<DecoderNets> {
        if self.mask.is_zero() {
            return self.code.build_decoder(b, word, erased);
        }
        b.stage("inversion", "restore the check bits that are stored inverted.");
        let mask = b.constant(self.mask.clone());
        let nets = self.code.build_decoder(b, b.name("plain_word", b.xor(word, mask)), erased)?;
        b.stage("inversion", "invert those check bits again, for writing back.");
        Ok(DecoderNets { repaired: b.xor(nets.repaired, mask), ..nets })
    }

    fn error_classes(&self) -> Vec<ErrorClass<'_>> {
        let stuck = ErrorClass::new("all zeros and all ones", Expect::Flagged, |draw, trial| {
            trial.word = stuck_words(self.mask.width())[draw.choose(2)].clone();
        });
        let classes = self.code.error_classes().into_iter().map(|class| ErrorClass {
            inject: Box::new(move |draw, trial| {
                self.toggle(trial);
                (class.inject)(draw, trial);
                self.toggle(trial);
            }),
            ..class
        });
        let blank = if self.has_blank_ones { self.blank_classes() } else { Vec::new() };
        classes.chain(self.flags_stuck_words.then_some(stuck)).chain(blank).collect()
    }

    /// They work on differences between words, which a mask leaves alone.
    fn extra_modules(&self) -> Vec<TopModule<'_>> {
        self.code.extra_modules()
    }
}
