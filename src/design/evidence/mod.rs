//! What `verify` and `prove` found, kept in DIR/evidence/ and tied to a hash of the design.
//!
//! Each command, simulator and shard has a file of its own, so the jobs of an array never race.

mod basis;
mod summary;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};
use std::{fs, io};

use serde::{Deserialize, Serialize};

pub use summary::Summary;

use self::basis::Basis;
use crate::design::{File, Stored};
use crate::input::read_text;
use crate::support::error::warn;
use crate::support::finding::{Finding, Verdict};
use crate::support::shard::Shard;
use crate::support::tool::uninterrupted;

const FORMAT: u64 = 1;
pub const FOLDER: &str = "evidence";

/// One run. Its keys are kept for good.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Record {
    format: u64,
    generator: String,
    name: String,
    command: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    simulator: Option<String>,
    shard: Shard,
    /// The options that decide what each shard holds. Only shards that agree make a whole.
    settings: String,
    digest: String,
    findings: Vec<Finding>,
    #[serde(skip)]
    folder: PathBuf,
    /// The digest that version 0.1.0 would have recorded for the same files.
    #[serde(skip)]
    former_digest: Option<String>,
}

impl Record {
    /// To be called before the work, since it hashes the files as they are now.
    pub fn begin(design: &Stored, command: &str, shard: Shard) -> Self {
        let Basis { digest, former_digest, .. } = Basis::of(design);
        Self {
            format: FORMAT,
            generator: concat!("parityforge ", env!("CARGO_PKG_VERSION")).into(),
            name: design.manifest.name.clone(),
            command: command.into(),
            simulator: None,
            shard,
            settings: String::new(),
            digest,
            former_digest,
            findings: Vec::new(),
            folder: design.folder.join(FOLDER),
        }
    }

    pub fn digest(&self) -> &str {
        &self.digest
    }

    /// Whether the files are still as they were at the beginning.
    pub fn is_current(&self, design: &Stored) -> bool {
        self.digest == Basis::of(design).digest
    }

    pub fn with_simulator(self, simulator: &str) -> Self {
        Self { simulator: Some(simulator.into()), ..self }
    }

    pub fn with_settings(self, settings: String) -> Self {
        Self { settings, ..self }
    }

    /// The name of the files that replay a counterexample, without their extension.
    pub fn replay_stem(&self) -> String {
        format!("{}.counterexample{}", self.name, self.shard.file_suffix())
    }

    /// Writes the record, and the files that replay its counterexample. Tells whether it did. The
    /// run's answer stands without them, so a failure is only a warning.
    pub fn save(self, findings: Vec<Finding>, replay: &[File]) -> bool {
        let record = Self { findings, ..self };
        let file = record.folder.join(record.file_name());
        if let Some(earlier) = Self::read(&file).filter(|earlier| earlier.outweighs(&record)) {
            let found = if earlier.has(Verdict::is_fault) { "found a fault in" } else { "proved" };
            warn(format!("an earlier run {found} these files; see {}", file.display()));
            return false;
        }
        let written = uninterrupted(|| record.write(replay)).inspect_err(|error| {
            let folder = record.folder.display();
            warn(format!("the result is not recorded: cannot write to {folder}: {}", error.kind()));
        });
        written.is_ok()
    }

    /// A luckier seed or a shorter run takes neither a fault nor a proof from the same files.
    fn outweighs(&self, later: &Self) -> bool {
        let is_open = |verdict| verdict == Verdict::Undecided;
        if later.has(Verdict::is_fault) {
            return false;
        }
        if (&self.digest, &self.generator) == (&later.digest, &later.generator) {
            return self.has(Verdict::is_fault) || later.has(is_open) && !self.has(is_open);
        }
        // Another version's fault gives way to an answer, but not to the lack of one.
        let same_files =
            self.digest == later.digest || Some(&self.digest) == later.former_digest.as_ref();
        same_files && self.has(Verdict::is_fault) && later.has(is_open)
    }

    fn has(&self, kind: impl Fn(Verdict) -> bool) -> bool {
        self.findings.iter().any(|row| kind(row.verdict))
    }

    /// "prove", or "verify icarus".
    fn check(&self) -> String {
        self.simulator
            .iter()
            .fold(self.command.clone(), |command, name| format!("{command} {name}"))
    }

    fn file_name(&self) -> String {
        format!("{}.{}{}.json", self.name, self.check().replace(' ', "-"), self.shard.file_suffix())
    }

    fn write(&self, replay: &[File]) -> io::Result<()> {
        fs::create_dir_all(&self.folder)?;
        // A temporary file would be readable by its owner alone; a file in a folder is not.
        let staging = tempfile::Builder::new().prefix(".parityforge-").tempdir_in(&self.folder)?;
        let own =
            File { name: self.file_name(), contents: serde_json::to_string_pretty(self)? + "\n" };
        let mut files = replay.iter().chain([&own]);
        files
            .clone()
            .try_for_each(|file| fs::write(staging.path().join(&file.name), &file.contents))?;
        files.try_for_each(|file| {
            fs::rename(staging.path().join(&file.name), self.folder.join(&file.name))
        })?;

        // Only a proof makes an earlier counterexample worthless.
        if self.command == "prove" && !self.has(|verdict| verdict != Verdict::Proved) {
            for extension in ["v", "hex"] {
                fs::remove_file(self.folder.join(format!("{}.{extension}", self.replay_stem())))
                    .ok();
            }
        }
        Ok(())
    }

    /// None for a file that is missing, damaged or of another format.
    fn read(file: &Path) -> Option<Self> {
        let text = read_text(file).ok()?;
        serde_json::from_str(&text).ok().filter(|record: &Self| record.format == FORMAT)
    }
}
