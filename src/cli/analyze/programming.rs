//! `analyze programming`: how much sooner a flash cell is written under a limited-magnitude code.

use anyhow::Result;
use clap::Args;
use itertools::Itertools;
use serde_json::json;

use super::numbers::require;
use crate::cli::Answer;
use crate::cli::output::{Document, Format};
use crate::report::analysis::programming::{OVERSHOOT_LIMIT, pulses};
use crate::support::error::{refusal, require_range};
use crate::support::table::{Table, row};

const MAX_LEVELS: usize = 1 << 16;
/// As many as the thesis's Table 2.1 has.
const DEFAULT_MAGNITUDES: usize = 6;

/// Estimate the flash programming pulses that a limited-magnitude code (alm) saves
#[derive(Args)]
#[command(after_help = "Example:\n  parityforge analyze programming --levels 16 --magnitude 1,2")]
pub struct Programming {
    /// The magnitudes that the code corrects, such as 1,3 [default: 1 to 6, as far as they fit]
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    magnitude: Vec<usize>,

    /// Levels in a cell
    #[arg(long, value_name = "Q", default_value_t = 32)]
    levels: usize,

    /// The levels by which a write raises the cell [default: Q / 2, the median]
    #[arg(long, value_name = "A")]
    rise: Option<usize>,

    /// The probability that one pulse passes the target
    #[arg(long, value_name = "P", default_value_t = 0.01, allow_hyphen_values = true)]
    overshoot: f64,

    /// How to print the results
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

impl Programming {
    pub(in crate::cli) fn run(self) -> Result<Answer> {
        let Self { levels, overshoot, .. } = self;
        let remedy =
            "a probability above 0 and below 1/e = 0.367, where the mean pulse reaches the target";
        require("--overshoot", overshoot, overshoot > 0.0 && overshoot < OVERSHOOT_LIMIT, remedy)?;
        require_range("--levels", levels, 4..=MAX_LEVELS)?;
        let rise = self.rise.unwrap_or(levels / 2);
        require_range("--rise", rise, 2..=levels - 2)?;

        let uncoded = pulses(rise, overshoot);
        let rows = self.magnitudes(rise)?.into_iter().map(|magnitude| {
            let saved = pulses(magnitude + 1, overshoot);
            row![magnitude, uncoded, uncoded - saved, saved, 100.0 * saved / uncoded]
        });
        let columns =
            ["magnitude", "pulses uncoded", "pulses coded", "pulses saved", "percent saved"];
        let document = Document {
            introduction: Some(format!(
                "A write raises a cell of {levels} levels by {rise}, with pulses that each pass the \
                 target with probability {overshoot:?}."
            )),
            tables: vec![Table::new("programming", "Mean programming pulses", &columns, rows)],
            facts: json!({ "levels": levels, "rise": rise, "overshoot": overshoot }),
            ..Document::default()
        };
        document.print(self.format)?;
        Ok(Answer::Positive)
    }

    /// The model holds while the wider margin lies between the start and the top level.
    fn magnitudes(&self, rise: usize) -> Result<Vec<usize>> {
        let most = (rise - 1).min(self.levels - 1 - rise);
        if let Some(bad) = self.magnitude.iter().find(|magnitude| !(1..=most).contains(magnitude)) {
            return Err(refusal(
                format!(
                    "--magnitude {bad} does not fit a rise of {rise} in {} levels",
                    self.levels
                ),
                format!("choose a value from 1 to {most}, or change --levels or --rise"),
            ));
        }
        Ok(match self.magnitude.is_empty() {
            true => (1..=most.min(DEFAULT_MAGNITUDES)).collect(),
            false => self.magnitude.iter().copied().unique().collect(),
        })
    }
}
