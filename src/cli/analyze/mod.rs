//! `analyze`: what a code does beyond its guarantee, and the reliability models.

mod errors;
mod exposure;
mod faults;
mod list_bounds;
mod mttdl;
mod numbers;
mod programming;

use anyhow::Result;
use clap::{Args, Subcommand};

use super::Answer;

/// Show what a code does beyond its guarantee, or evaluate a reliability model
#[derive(Args)]
#[command(after_help = "Example:\n  parityforge analyze errors rtl_out/hsiao_72_64")]
pub struct Analyze {
    #[command(subcommand)]
    analysis: Analysis,
}

#[derive(Subcommand)]
enum Analysis {
    Errors(errors::Errors),
    Faults(faults::Faults),
    Mttdl(mttdl::Mttdl),
    Programming(programming::Programming),
    ListBounds(list_bounds::ListBounds),
}

impl Analyze {
    pub(super) fn run(self) -> Result<Answer> {
        match self.analysis {
            Analysis::Errors(analysis) => analysis.run(),
            Analysis::Faults(analysis) => analysis.run(),
            Analysis::Mttdl(analysis) => analysis.run(),
            Analysis::Programming(analysis) => analysis.run(),
            Analysis::ListBounds(analysis) => analysis.run(),
        }
    }
}
