//! A temporary folder in which the benchmarks run parityforge and other programs.

use std::fs;
use std::path::Path;
use std::process::{Command, Output};

use anyhow::{Context, Result, ensure};
use serde_json::Value;
use tempfile::TempDir;

pub const PARITYFORGE: &str = env!("CARGO_BIN_EXE_parityforge");
pub const PROJECT: &str = env!("CARGO_MANIFEST_DIR");

pub struct Workbench(TempDir);

/// What a run of parityforge printed, and what it took.
pub struct Timed {
    pub result: Value,
    pub seconds: f64,
    pub megabytes: f64,
}

impl Workbench {
    pub fn new() -> Result<Self> {
        Ok(Self(TempDir::new()?))
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn write(&self, file: &str, contents: &str) -> Result<()> {
        Ok(fs::write(self.path().join(file), contents)?)
    }

    /// `arguments` are split at spaces.
    pub fn command(&self, program: impl AsRef<Path>, arguments: &str) -> Command {
        let mut command = Command::new(program.as_ref());
        command.current_dir(self.path()).args(arguments.split_whitespace()).env_remove("MAKEFLAGS");
        command
    }

    pub fn parityforge(&self, arguments: &str) -> Result<Value> {
        json(&succeed(&mut self.command(PARITYFORGE, &format!("{arguments} --format json")))?)
    }

    /// Generates the design `d`, in rtl_out/d.
    pub fn generate(&self, arguments: &str) -> Result<Value> {
        self.parityforge(&format!("gen {arguments} --name d"))
    }

    pub fn timed(&self, arguments: &str) -> Result<Timed> {
        let mut command = self.command("/usr/bin/time", "-f %e,%M -o time.txt");
        command.arg(PARITYFORGE).args(arguments.split_whitespace()).args(["--format", "json"]);
        let result = json(&succeed(&mut command)?)?;
        let figures = fs::read_to_string(self.path().join("time.txt"))?;
        let (seconds, kilobytes) =
            figures.trim().split_once(',').context("time printed no figures")?;
        Ok(Timed {
            result,
            seconds: seconds.parse()?,
            megabytes: kilobytes.parse::<f64>()? / 1000.0,
        })
    }
}

pub fn succeed(command: &mut Command) -> Result<Output> {
    let output = command.output().with_context(|| format!("cannot run {command:?}"))?;
    ensure!(
        output.status.success(),
        "{command:?} failed: {}",
        String::from_utf8_lossy(&output.stderr)
    );
    Ok(output)
}

pub fn json(output: &Output) -> Result<Value> {
    Ok(serde_json::from_slice(&output.stdout)?)
}

pub fn number(value: &Value) -> Result<f64> {
    value.as_f64().with_context(|| format!("{value} is no number"))
}

/// Opens a table. Its rows are printed as they are measured.
pub fn print_head(columns: &str) {
    println!("\n| {columns} |\n|{}", " --- |".repeat(columns.split('|').count()));
}

pub fn geometric_mean(ratios: &[f64]) -> f64 {
    ratios.iter().product::<f64>().powf(1.0 / ratios.len() as f64)
}
