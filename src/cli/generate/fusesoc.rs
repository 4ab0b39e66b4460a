//! `fusesoc`: parityforge as a FuseSoC generator.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::Args;

use super::{Destination, keys};
use crate::cli::Answer;
use crate::cli::output::Format;
use crate::design::spec::GeneratorInput;

const COMMAND: &str = "fusesoc";
const EXAMPLE: &str = "\
Example, in a core file:
  generators:
    parityforge: {interpreter: parityforge, command: fusesoc}
  generate:
    ecc: {generator: parityforge, parameters: {family: hsiao, data-bits: 64}}

FuseSoC then runs:
  parityforge fusesoc ecc_input.yml";

/// Act as a FuseSoC generator: write a design and its core into the current folder
#[derive(Args)]
#[command(after_help = EXAMPLE)]
pub struct Fusesoc {
    /// The YAML file that FuseSoC writes for a generator
    input: PathBuf,
}

impl Fusesoc {
    pub(in crate::cli) fn run(self) -> Result<Answer> {
        let GeneratorInput { vlnv, keys } = GeneratorInput::read(&self.input)?;
        let design = keys::outline(&keys, &["check", "format", "output"])
            .and_then(|(outline, _)| outline.with_core_name(&vlnv).build())
            .with_context(|| format!("in the parameters of {vlnv}"))?;
        Destination { output: Some(".".into()), check: false, format: Format::Text }.write(&design)
    }

    /// FuseSoC looks up only a generator's `interpreter` on PATH, and puts the core's folder before
    /// its `command`. With that folder taken off again, a core needs no script to call us.
    pub(in crate::cli) fn without_core_folder(mut arguments: Vec<OsString>) -> Vec<OsString> {
        if let [_, command, _] = &mut arguments[..]
            && Path::new(command).ends_with(COMMAND)
        {
            *command = COMMAND.into();
        }
        arguments
    }
}
