//! `prove`.

use anyhow::{Result, bail};
use clap::Args;

use crate::cli::Answer;

#[derive(Args)]
pub struct Prove {}

impl Prove {
    pub(in crate::cli) fn run(self) -> Result<Answer> {
        bail!("not available yet")
    }
}
