//! `xor`: the optimiser, for any GF(2) matrix.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;

use super::Answer;
use super::generate::Destination;
use crate::input::MatrixFile;
use crate::linear_map::LinearMap;
use crate::optimize::Settings;
use crate::spec::{Options, Spec, Timing};

/// Write an optimised XOR network for any GF(2) matrix
#[derive(Args)]
#[command(after_help = "Example:\n  parityforge xor crc32.txt --name crc32 --max-depth 5")]
pub struct Xor {
    /// Rows of 0 and 1: row i is y_o[i], and column j is x_i[j]
    matrix: PathBuf,

    /// The most two-input gates on any path
    #[arg(long, value_name = "D")]
    max_depth: Option<u32>,

    /// Name of the module and its files [default: xor_ROWSxCOLUMNS]
    #[arg(long, help_heading = "Output")]
    name: Option<String>,

    #[command(flatten)]
    destination: Destination,

    #[command(flatten)]
    settings: Settings,

    #[command(flatten)]
    timing: Timing,
}

impl Xor {
    pub(super) fn run(self) -> Result<Answer> {
        let map = LinearMap { matrix: MatrixFile::read(&self.matrix)?, max_depth: self.max_depth };
        let options = Options {
            name: self.name,
            settings: self.settings,
            timing: self.timing,
            ..Options::default()
        };
        self.destination.generate(&Spec::of_linear_map(&map, options)?)
    }
}
