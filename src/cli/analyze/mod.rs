//! `analyze`: what a code does beyond its guarantee, and the reliability models.

mod list_bounds;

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
    ListBounds(list_bounds::ListBounds),
}

impl Analyze {
    pub(super) fn run(self) -> Result<Answer> {
        match self.analysis {
            Analysis::ListBounds(analysis) => analysis.run(),
        }
    }
}
