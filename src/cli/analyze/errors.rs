//! `analyze errors`: what the decoder makes of each fault, and how often a word fails.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use itertools::Itertools;

use super::numbers::{count, hours, require};
use crate::analysis::errors::{Analyzer, CONFIDENCE, Failure, Fault, LargeCounts, Method};
use crate::analysis::errors::{Sampling, Tally, outcome_table};
use crate::cli::Answer;
use crate::cli::output::{Document, Format, describe_design};
use crate::design::Stored;
use crate::error::{refusal, warn};
use crate::table::{Table, float_text, row};

/// A FIT is one failure in this many hours.
const FIT_HOURS: f64 = 1e9;

const EXAMPLE: &str = "\
Example:
  parityforge analyze errors rtl_out/hsiao_72_64 --error-rate 1e-12 --words 1e9 --scrub-hours 24";

/// Count corrected, flagged, miscorrected and undetected errors, and give failure rates
#[derive(Args)]
#[command(after_help = EXAMPLE, allow_negative_numbers = true)]
pub struct Errors {
    /// The design folder, or its manifest
    dir: PathBuf,

    /// The shapes of fault to count [default: all that fit the code]
    #[arg(long, value_enum, value_name = "LIST", value_delimiter = ',')]
    fault: Vec<Fault>,

    /// The sizes N to count, such as 3,4 [default: those around the edge of the guarantee]
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    size: Vec<usize>,

    /// The most patterns to simulate for a row, such as 1e8 [default: by the decoder's size]
    #[arg(long, value_name = "N")]
    patterns: Option<f64>,

    /// Seed of the samples
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,

    /// The probability that a bit, symbol or cell is wrong when it is read; with --scrub-hours,
    /// that it goes wrong within one hour
    #[arg(long, value_name = "P", allow_hyphen_values = true)]
    error_rate: Option<f64>,

    /// The size of the memory in codewords, for FIT
    #[arg(long, value_name = "N")]
    words: Option<f64>,

    /// The time in which every word is read, repaired and written back, for FIT
    #[arg(long, value_name = "H", allow_hyphen_values = true)]
    scrub_hours: Option<f64>,

    /// How to print the results
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

/// The conditions under which words fail.
struct Exposure {
    error_rate: f64,
    memory: Option<Memory>,
}

#[derive(Clone, Copy)]
struct Memory {
    words: u64,
    scrub_hours: f64,
}

impl Errors {
    pub(in crate::cli) fn run(self) -> Result<Answer> {
        let exposure = self.exposure()?;
        let patterns = self.patterns.map(|value| count("--patterns", value)).transpose()?;
        let design = Stored::open(&self.dir)?;
        let mut analyzer = Analyzer::new(design.codec()?, Sampling { patterns, seed: self.seed })?;
        if let Some(file) = design.changed_source() {
            warn(format!(
                "{file} is missing or was edited; the counts are those of the generated one"
            ));
        }
        let faults = self.faults(&analyzer, exposure.is_some())?;

        let mut tallies = Vec::new();
        for &fault in &faults {
            match self.size.is_empty() {
                true => tallies.extend(analyzer.around_the_guarantee(fault)),
                false => tallies.extend(
                    self.size.iter().unique().filter_map(|&size| analyzer.count(fault, size)),
                ),
            }
        }
        let is_for_people = matches!(self.format, Format::Text | Format::Md);
        let large = if is_for_people { LargeCounts::Rounded } else { LargeCounts::InFull };
        let mut document = describe_design(&design.manifest);
        document.tables.push(outcome_table(&tallies, large));
        document.conclusion = self.legend(&tallies);
        document.facts["seed"] = self.seed.into();
        document.facts["pattern_budget"] = analyzer.budget().into();
        document.facts["confidence"] = CONFIDENCE.into();
        if let Some(exposure) = exposure {
            let rated = faults.into_iter().filter(|fault| fault.has_rate());
            let failures =
                rated.map(|fault| (fault, analyzer.failure(fault, exposure.at_a_read())));
            exposure.describe(&failures.collect_vec(), &mut document);
        }
        document.print(self.format)?;
        Ok(Answer::Positive)
    }

    fn exposure(&self) -> Result<Option<Exposure>> {
        let probability = |rate: f64| {
            let remedy = "a probability from 0 to 1, such as 1e-9";
            require("--error-rate", rate, (0.0..=1.0).contains(&rate), remedy).map(f64::abs)
        };
        let error_rate = self.error_rate.map(probability).transpose()?;
        let words = self.words.map(|value| count("--words", value)).transpose()?;
        let scrub_hours =
            self.scrub_hours.map(|value| hours("--scrub-hours", value)).transpose()?;
        match (error_rate, words, scrub_hours) {
            (_, None, None) => {
                Ok(error_rate.map(|error_rate| Exposure { error_rate, memory: None }))
            }
            (Some(error_rate), Some(words), Some(scrub_hours)) => {
                Ok(Some(Exposure { error_rate, memory: Some(Memory { words, scrub_hours }) }))
            }
            _ => Err(refusal(
                "FIT needs a raw error rate, a memory size and a scrub interval",
                "give --error-rate, --words and --scrub-hours together, or --error-rate alone",
            )),
        }
    }

    /// The faults to count. Each size that was asked for fits one of them.
    fn faults(&self, analyzer: &Analyzer, needs_rate: bool) -> Result<Vec<Fault>> {
        let possible = analyzer.faults();
        if let Some(fault) = self.fault.iter().find(|fault| !possible.contains(fault)) {
            let remedy = format!("choose --fault from {}", possible.iter().join(", "));
            return Err(refusal(format!("--fault {fault} does not fit this code"), remedy));
        }
        let faults = if self.fault.is_empty() { &possible } else { &self.fault };
        if needs_rate && !faults.iter().any(|fault| fault.has_rate()) {
            let rated = possible.iter().filter(|fault| fault.has_rate()).join(", ");
            let cause = "--error-rate needs a fault that strikes each position independently";
            return Err(refusal(cause, format!("add to --fault one of {rated}")));
        }
        let fits = |size: &usize| faults.iter().any(|&fault| analyzer.sizes(fault).contains(size));
        if let Some(size) = self.size.iter().find(|size| !fits(size)) {
            let range = |&fault: &Fault| {
                let (least, most) = analyzer.sizes(fault).into_inner();
                format!("{least} to {most} for {fault}")
            };
            let remedy = format!("choose {}", faults.iter().map(range).join(", "));
            return Err(refusal(format!("--size {size} is out of range"), remedy));
        }
        Ok(faults.iter().copied().unique().collect())
    }

    fn legend(&self, tallies: &[Tally]) -> Vec<String> {
        let mut lines = vec!["Silent is the share that is miscorrected or undetected.".to_owned()];
        if tallies.iter().any(|tally| tally.method == Method::Sampled) {
            lines.push(format!(
                "Sampled rows bound it with {}% confidence, from seed {}; --patterns narrows the bounds.",
                100.0 * CONFIDENCE,
                self.seed
            ));
        }
        lines
    }
}

impl Exposure {
    /// The probability that a position is wrong when its word is read.
    fn at_a_read(&self) -> f64 {
        let by_the_scrub =
            |memory: Memory| -(memory.scrub_hours * (-self.error_rate).ln_1p()).exp_m1();
        self.memory.map_or(self.error_rate, by_the_scrub)
    }

    fn describe(&self, failures: &[(Fault, Failure)], document: &mut Document) {
        let rows = |scale: f64| {
            failures.iter().flat_map(move |(fault, failure)| {
                let method = if failure.is_sampled { "sampled" } else { "exact" };
                [("flagged", failure.flagged), ("silent", failure.silent)].map(
                    |(outcome, bounds)| {
                        let figures =
                            [bounds.estimate, bounds.at_least, bounds.at_most, failure.uncounted];
                        let [estimate, at_least, at_most, uncounted] =
                            figures.map(|figure| figure * scale);
                        row![
                            fault.to_string(),
                            outcome,
                            estimate,
                            at_least,
                            at_most,
                            uncounted,
                            method
                        ]
                    },
                )
            })
        };
        let columns =
            |figure| ["fault", "outcome", figure, "at least", "at most", "uncounted", "method"];
        let title = "Probability that a word fails when it is read";
        document.tables.push(Table::new(
            "word_failures",
            title,
            &columns("probability"),
            rows(1.0),
        ));
        document.facts["error_rate"] = self.error_rate.into();
        document.facts["error_rate_at_read"] = self.at_a_read().into();
        document.conclusion.extend([
            format!(
                "Each fault is taken alone, striking each position independently with probability {}.",
                float_text(self.at_a_read())
            ),
            "The upper bounds take the sizes that are uncounted for failures.".into(),
        ]);

        let Some(Memory { words, scrub_hours }) = self.memory else { return };
        let (title, scale) =
            ("Failed words in 1e9 hours (FIT)", words as f64 * FIT_HOURS / scrub_hours);
        document.tables.push(Table::new("fit", title, &columns("FIT"), rows(scale)));
        document.facts["words"] = words.into();
        document.facts["scrub_hours"] = scrub_hours.into();
        document.conclusion.extend([
            format!(
                "That is {} an hour, for the {} hours between two scrubs.",
                float_text(self.error_rate),
                float_text(scrub_hours)
            ),
            format!(
                "FIT is for {words} words, each read once in that time and then free of errors."
            ),
        ]);
    }
}
