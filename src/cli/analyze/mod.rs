//! `analyze`: what a code does beyond its guarantee, and the reliability models.

mod errors;
mod list_bounds;
mod numbers;

use anyhow::Result;
use clap::{Args, Subcommand};

use super::Answer;

/// Show what a code does beyond its guarantee, or evaluate a reliability model
#[derive(Args)]
pub struct Analyze {
    #[command(subcommand)]
    analysis: Analysis,
}

#[derive(Subcommand)]
enum Analysis {
    Errors(errors::Errors),
    ListBounds(list_bounds::ListBounds),
}

impl Analyze {
    pub(super) fn run(self) -> Result<Answer> {
        match self.analysis {
            Analysis::Errors(analysis) => analysis.run(),
            Analysis::ListBounds(analysis) => analysis.run(),
        }
    }
}
