//! Brings a folder up to date with a design, without ever leaving it half-written.

use std::path::Path;
use std::{fs, io};

use anyhow::Result;

use super::manifest::digest;
use super::render::testbench_file;
use super::{Design, Manifest};
use crate::emit::BANNER;
use crate::support::error::refusal;
use crate::support::tool::uninterrupted;

/// The endings of the files that have no place for a comment.
const WITHOUT_BANNER: [&str; 4] = [".hex", ".f", ".json", ".txt"];

pub struct File {
    pub name: String,
    pub contents: String,
}

pub struct Update<'a> {
    folder: &'a Path,
    /// The files that are missing or differ.
    to_write: Vec<&'a File>,
    /// Files of the earlier design of this name that this one lacks, and that nobody edited.
    to_remove: Vec<String>,
    /// Files among `to_write` that were edited since they were generated, each with the name
    /// under which the edited version is kept.
    pub edited: Vec<(&'a str, String)>,
    /// A file among `to_write` that parityforge did not write.
    foreign: Option<&'a str>,
}

impl<'a> Update<'a> {
    pub fn plan(design: &'a Design, folder: &'a Path) -> Self {
        let on_disk = |name: &str| fs::read(folder.join(name)).ok().map(|bytes| digest(&bytes));
        let manifest_name = format!("{}.json", design.name());
        let earlier = Manifest::read(&folder.join(&manifest_name))
            .ok()
            .filter(|found| found.name == design.name());
        let has_banner = |name: &str| {
            fs::read_to_string(folder.join(name)).is_ok_and(|text| text.contains(BANNER))
        };
        let is_ours = |name: &str| match &earlier {
            Some(earlier) => {
                name == manifest_name || earlier.files.contains_key(name) || has_banner(name)
            }
            // With the manifest lost, the testbench vouches for the files that have no banner.
            None => {
                has_banner(name)
                    || WITHOUT_BANNER.iter().any(|end| name.ends_with(end))
                        && has_banner(&testbench_file(design.name()))
            }
        };

        let mut update = Self {
            folder,
            to_write: Vec::new(),
            to_remove: Vec::new(),
            edited: Vec::new(),
            foreign: None,
        };
        for file in design.files_for(folder) {
            let found = on_disk(&file.name);
            if found == Some(digest(file.contents.as_bytes())) {
                continue;
            }
            update.to_write.push(file);
            let recorded = earlier.as_ref().and_then(|earlier| earlier.files.get(&file.name));
            let path = folder.join(&file.name);
            if path.is_dir() || (path.symlink_metadata().is_ok() && !is_ours(&file.name)) {
                update.foreign = Some(&file.name);
            } else if found.is_some() && recorded.is_some() && found.as_ref() != recorded {
                update.edited.push((&file.name, backup_name(folder, &file.name)));
            }
        }
        for (name, recorded) in earlier.iter().flat_map(|earlier| &earlier.files) {
            if !design.manifest.files.contains_key(name) && on_disk(name).as_ref() == Some(recorded)
            {
                update.to_remove.push(name.clone());
            }
        }
        update
    }

    /// The files that `apply` would write or remove.
    pub fn stale(&self) -> Vec<&str> {
        self.to_write
            .iter()
            .map(|file| &file.name)
            .chain(&self.to_remove)
            .map(String::as_str)
            .collect()
    }

    pub fn require_no_foreign_file(&self) -> Result<()> {
        if let Some(name) = self.foreign {
            let cause = format!(
                "{} exists, and parityforge did not write it",
                self.folder.join(name).display()
            );
            return Err(refusal(cause, "move it away, or choose another --name or -o folder"));
        }
        Ok(())
    }

    pub fn apply(&self) -> Result<()> {
        self.require_no_foreign_file()?;
        if self.stale().is_empty() {
            return Ok(());
        }
        uninterrupted(|| self.stage_and_swap()).map_err(|error| {
            // The staging folder's own name would only confuse.
            let cause = format!("cannot write to {}: {}", self.folder.display(), error.kind());
            refusal(
                cause,
                "choose a folder that you can write to with -o, or make room on the disk",
            )
        })
    }

    /// All that can run out of space happens before the first file is replaced.
    fn stage_and_swap(&self) -> io::Result<()> {
        fs::create_dir_all(self.folder)?;
        let staging = tempfile::Builder::new().prefix(".parityforge-").tempdir_in(self.folder)?;
        for file in &self.to_write {
            fs::write(staging.path().join(&file.name), &file.contents)?;
        }
        for (name, backup) in &self.edited {
            fs::copy(self.folder.join(name), self.folder.join(backup))?;
        }
        for file in &self.to_write {
            fs::rename(staging.path().join(&file.name), self.folder.join(&file.name))?;
        }
        self.to_remove.iter().try_for_each(|name| fs::remove_file(self.folder.join(name)))
    }
}

fn backup_name(folder: &Path, name: &str) -> String {
    let mut candidates = (1..).map(|number| format!("{name}.edited{number}"));
    let is_free = |candidate: &String| folder.join(candidate).symlink_metadata().is_err();
    candidates.find(is_free).expect("the numbers do not run out")
}
