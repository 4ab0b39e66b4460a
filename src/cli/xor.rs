//! `xor`: the optimiser, for any GF(2) matrix.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;

use super::Answer;
use super::generate::Destination;
use crate::design::linear_map::LinearMap;
use crate::design::spec::{Options, Spec, Timing};
use crate::input::MatrixFile;
use crate::xor::Settings;

/// Write an optimised XOR network for any GF(2) matrix
#[derive(Args)]
#[command(after_help = "Example:\n  parityforge xor crc32.txt --name crc32 --max-depth 5")]
pub struct Xor {
    /// Rows of 0 and 1, or XOR equations: row i is y_o[i], and column j is x_i[j]
    matrix: PathBuf,

    /// The file has a line for each input instead
    #[arg(long)]
    transpose: bool,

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
        self.destination.generate(&self.spec()?)
    }

    pub(super) fn spec(&self) -> Result<Spec> {
        let MatrixFile(read) = MatrixFile::read(&self.matrix)?;
        let matrix = MatrixFile(if self.transpose { read.transposed() } else { read });
        let options = Options {
            name: self.name.clone(),
            settings: self.settings,
            timing: self.timing,
            ..Options::default()
        };
        Spec::of_linear_map(&LinearMap { matrix, max_depth: self.max_depth }, options)
    }
}
