//! Runs Icarus, Verilator and Yosys.
//!
//! Each works on copies in a temporary folder, under names that are plain identifiers, so no
//! path of the user's reaches a makefile or a Yosys script.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use anyhow::{Context, Result};
use tempfile::TempDir;

use crate::error::refusal;

/// Lines of a tool's complaint that an error passes on.
const QUOTED_LINES: usize = 12;

/// An executable, and the Debian package that has it.
#[derive(Clone, Copy)]
pub struct Tool {
    pub program: &'static str,
    pub package: &'static str,
}

impl Tool {
    pub const fn new(program: &'static str, package: &'static str) -> Self {
        Self { program, package }
    }

    fn start_error(self, error: io::Error) -> anyhow::Error {
        let Tool { program, package } = self;
        let remedy =
            format!("install it, on Debian or Ubuntu with `sudo apt-get install {package}`");
        match error.kind() {
            ErrorKind::NotFound => refusal(format!("{program} was not found on PATH"), remedy),
            _ => refusal(format!("cannot start {program}: {error}"), remedy),
        }
    }
}

/// A temporary folder, removed when dropped.
pub struct Workspace(TempDir);

impl Workspace {
    /// A workspace with copies of `files` from `folder`.
    pub fn with_copies(folder: &Path, files: &[String]) -> Result<Self> {
        let made = tempfile::Builder::new().prefix("parityforge-").tempdir();
        let workspace = Self(made.map_err(|error| {
            refusal(
                format!("cannot make a temporary folder: {error}"),
                "set TMPDIR to a writable folder",
            )
        })?);
        for file in files {
            workspace.copy_in(
                &folder.join(file),
                file,
                "restore it, or generate the design again",
            )?;
        }
        Ok(workspace)
    }

    pub fn path(&self, file: &str) -> PathBuf {
        self.0.path().join(file)
    }

    pub fn copy_in(&self, source: &Path, file: &str, remedy: &str) -> Result<()> {
        let cannot_read =
            |error| refusal(format!("cannot read {}: {error}", source.display()), remedy);
        self.write(file, fs::read(source).map_err(cannot_read)?)
    }

    pub fn write(&self, file: &str, contents: impl AsRef<[u8]>) -> Result<()> {
        fs::write(self.path(file), contents).context("cannot write to the temporary folder")
    }

    /// Runs `tool` to its end, and returns its standard output.
    pub fn run(&self, tool: Tool, arguments: &[&str]) -> Result<String> {
        let mut command = Command::new(tool.program);
        // The flags of a `make` that runs parityforge are not meant for the one that it runs.
        command.args(arguments).current_dir(self.0.path()).env_remove("MAKEFLAGS");
        let output = command.output().map_err(|error| tool.start_error(error))?;
        let stdout = String::from_utf8_lossy(&output.stdout).into_owned();
        if output.status.success() {
            return Ok(stdout);
        }
        let stderr = String::from_utf8_lossy(&output.stderr);
        Err(failure(tool.program, if stderr.trim().is_empty() { &stdout } else { &stderr }))
    }

    /// Starts `program` with pipes to its standard input and output, and its errors in `log`.
    pub fn spawn(&self, mut program: Command, log: &str) -> Result<Child> {
        program.current_dir(self.0.path()).stdin(Stdio::piped()).stdout(Stdio::piped());
        let child = program.stderr(File::create(self.path(log))?).spawn();
        child.with_context(|| format!("cannot start {}", program.get_program().display()))
    }
}

/// An error that quotes what `program` printed.
pub fn failure(program: &str, log: &str) -> anyhow::Error {
    let lines = || log.lines().filter(|line| !line.trim().is_empty());
    let first_error = lines().position(|line| line.to_lowercase().contains("error")).unwrap_or(0);
    let mut lines = lines().skip(first_error).take(QUOTED_LINES);
    let cause = format!("{program} failed: {}", lines.next().unwrap_or("it printed nothing"));
    let rest: String = lines.map(|line| format!("\n  | {line}")).collect();
    refusal(
        cause,
        format!("mend what it names, or generate the design again if it was edited{rest}"),
    )
}
