//! What `verify` and `prove` found, kept in DIR/evidence/ and tied to a hash of the design.
//!
//! Each command, simulator and shard has a file of its own, so the jobs of an array never race.

mod summary;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};
use std::{fs, io};

use serde::{Deserialize, Serialize};

pub use summary::table;

use crate::design::Stored;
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
}

impl Record {
    /// To be called before the work, since it hashes the files as they are now.
    pub fn begin(design: &Stored, command: &str, shard: Shard) -> Self {
        Self {
            format: FORMAT,
            generator: concat!("parityforge ", env!("CARGO_PKG_VERSION")).into(),
            name: design.manifest.name.clone(),
            command: command.into(),
            simulator: None,
            shard,
            settings: String::new(),
            digest: design.digest_on_disk(),
            findings: Vec::new(),
            folder: design.folder.join(FOLDER),
        }
    }

    pub fn with_simulator(self, simulator: &str) -> Self {
        Self { simulator: Some(simulator.into()), ..self }
    }

    pub fn with_settings(self, settings: String) -> Self {
        Self { settings, ..self }
    }

    /// Writes the record. The run's answer stands without it, so a failure is only a warning.
    pub fn save(self, findings: Vec<Finding>) {
        let record = Self { findings, ..self };
        let file = record.folder.join(record.file_name());
        if let Some(earlier) = Self::read(&file).filter(|earlier| earlier.outweighs(&record)) {
            let found = if earlier.has(Verdict::is_fault) { "found a fault in" } else { "proved" };
            warn(format!("an earlier run {found} these files; see {}", file.display()));
        } else if let Err(error) = uninterrupted(|| record.write(&file)) {
            let folder = record.folder.display();
            warn(format!("the result is not recorded: cannot write to {folder}: {}", error.kind()));
        }
    }

    /// A luckier seed or a shorter run takes neither a fault nor a proof from the same files.
    fn outweighs(&self, later: &Self) -> bool {
        let is_open = |verdict| verdict == Verdict::Undecided;
        (&self.digest, &self.generator) == (&later.digest, &later.generator)
            && !later.has(Verdict::is_fault)
            && (self.has(Verdict::is_fault) || later.has(is_open) && !self.has(is_open))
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
        let (check, shard) = (self.check().replace(' ', "-"), self.shard);
        match shard.is_whole() {
            true => format!("{}.{check}.json", self.name),
            false => format!("{}.{check}.{}of{}.json", self.name, shard.number(), shard.count()),
        }
    }

    fn write(&self, file: &Path) -> io::Result<()> {
        fs::create_dir_all(&self.folder)?;
        // A temporary file would be readable by its owner alone; a file in a folder is not.
        let staging = tempfile::Builder::new().prefix(".parityforge-").tempdir_in(&self.folder)?;
        let staged = staging.path().join("record");
        fs::write(&staged, serde_json::to_string_pretty(self)? + "\n")?;
        fs::rename(staged, file)
    }

    /// None for a file that is missing, damaged or of another format.
    fn read(file: &Path) -> Option<Self> {
        let text = read_text(file).ok()?;
        serde_json::from_str(&text).ok().filter(|record: &Self| record.format == FORMAT)
    }
}
