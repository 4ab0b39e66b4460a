//! The word failure rates and FIT of `analyze errors`, with the assumptions behind them.

use crate::cli::output::Document;
use crate::report::analysis::errors::{Bounds, Failure, Fault};
use crate::support::table::{Table, float_text, row};

/// A FIT is one failure in this many hours.
const FIT_HOURS: f64 = 1e9;

/// The conditions under which words fail.
pub struct Exposure {
    /// For each position: at a read, or with a memory, in an hour.
    pub error_rate: f64,
    pub memory: Option<ScrubbedMemory>,
}

#[derive(Clone, Copy)]
pub struct ScrubbedMemory {
    pub words: u64,
    pub scrub_hours: f64,
}

impl Exposure {
    /// The probability that a position is wrong when its word is read.
    pub fn at_a_read(&self) -> f64 {
        match self.memory {
            Some(memory) => -(memory.scrub_hours * (-self.error_rate).ln_1p()).exp_m1(),
            None => self.error_rate,
        }
    }

    pub fn describe(&self, failures: &[(Fault, Failure)], document: &mut Document) {
        let title = "Probability that a word fails when it is read";
        document.tables.push(table("word_failures", title, "probability", failures, 1.0));
        document.facts["error_rate"] = self.error_rate.into();
        document.facts["error_rate_at_read"] = self.at_a_read().into();
        document.conclusion.push(format!(
            "Each fault is taken alone, and strikes each position independently with probability {}.",
            float_text(self.at_a_read())
        ));

        if let Some(ScrubbedMemory { words, scrub_hours }) = self.memory {
            let reads = words as f64 * FIT_HOURS / scrub_hours;
            document.tables.push(table("fit", "Failed words in 1e9 hours", "FIT", failures, reads));
            document.facts["words"] = words.into();
            document.facts["scrub_hours"] = scrub_hours.into();
            let (rate, time) = (float_text(self.error_rate), float_text(scrub_hours));
            document.conclusion.extend([
                format!("That is {rate} an hour, over the {time} hours between two scrubs."),
                format!(
                    "FIT is for {words} words, each read once in that time and then free of errors."
                ),
            ]);
        }

        let is_loose = |bounds: Bounds| bounds.at_most > 2.0 * bounds.estimate;
        let any_loose = failures.iter().any(|(_, f)| is_loose(f.flagged) || is_loose(f.silent));
        let uncounted =
            "Uncounted is the weight of the sizes left out; the upper bounds include it.";
        let loose = "Where an upper bound is far above its figure, the figure may be too low: quote the bound.";
        document
            .conclusion
            .extend([uncounted].into_iter().chain(any_loose.then_some(loose)).map(Into::into));
    }
}

/// The probabilities times `reads`.
fn table(
    key: &'static str,
    title: &str,
    figure: &'static str,
    failures: &[(Fault, Failure)],
    reads: f64,
) -> Table {
    let rows = failures.iter().flat_map(|(fault, failure)| {
        let counts = if failure.is_sampled { "sampled" } else { "exact" };
        [("flagged", failure.flagged), ("silent", failure.silent)].map(|(outcome, bounds)| {
            let figures = [bounds.estimate, bounds.at_least, bounds.at_most, failure.uncounted];
            let [estimate, at_least, at_most, uncounted] = figures.map(|figure| figure * reads);
            row![fault.to_string(), outcome, estimate, at_least, at_most, uncounted, counts]
        })
    });
    let columns = ["fault", "outcome", figure, "at least", "at most", "uncounted", "counts"];
    Table::new(key, title, &columns, rows)
}
