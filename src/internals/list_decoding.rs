//! The list decoder and its two interpolations, on words with a chosen number of errors.

use std::hint::black_box;

use anyhow::{Context, Result};
use fastrand::Rng;

use crate::codes::Code;
use crate::codes::families::rs::EvaluationForm;
use crate::design::spec::Spec;
use crate::software::list_decoding::{ListDecoder, Reach, Symbol};

pub struct Trials {
    decoder: ListDecoder,
    reach: Reach,
    words: Vec<Vec<Symbol>>,
}

impl Trials {
    /// `count` random codewords of `gen ARGUMENTS`, each with `errors` wrong symbols.
    pub fn new(arguments: &str, radius: usize, errors: usize, count: usize) -> Result<Self> {
        let spec = Spec::from_arguments(arguments.split_whitespace())?;
        let subject = spec.subject()?;
        let code: &dyn Code = subject.code().context("the spec is no code")?;
        let form = EvaluationForm::of(code).context("the family is not rs")?;
        let decoder = ListDecoder::new(&form, &[])?;
        let mut rng = Rng::with_seed(errors as u64);
        let damaged = |_| {
            let mut word = decoder.symbols_of(&code.random_clean_word(&mut rng).0);
            for position in rng.choose_multiple(0..word.len(), errors) {
                word[position] ^= rng.u32(1..form.field.order()) as Symbol;
            }
            word
        };
        let words = (0..count).map(damaged).collect();
        Ok(Self { reach: decoder.reach(radius)?, decoder, words })
    }

    pub fn multiplicity(&self) -> usize {
        self.reach.multiplicity
    }

    pub fn interpolate_least_first(&self) {
        for word in &self.words {
            black_box(self.decoder.interpolation(word, self.multiplicity()).least_first());
        }
    }

    pub fn interpolate_standard(&self) {
        for word in &self.words {
            black_box(self.decoder.interpolation(word, self.multiplicity()).standard());
        }
    }

    /// Decodes every word in full. Returns their interpolation costs.
    pub fn decode(&self) -> Vec<usize> {
        self.words.iter().map(|word| self.decoder.within(word, self.reach).cost).collect()
    }
}
