//! `gen --config FILE.toml`: many designs at once. If one of them is bad, none is written.

use std::collections::HashMap;
use std::path::{Component, Path, PathBuf};

use anyhow::{Context, Result};
use itertools::Itertools;
use rayon::prelude::*;
use serde_json::json;

use super::{DEFAULT_PARENT, Destination, State, keys, print_notes};
use crate::cli::Answer;
use crate::cli::output::Document;
use crate::design::spec::{Keys, read_config};
use crate::design::{Design, Outline, Update};
use crate::report::costs;
use crate::support::error::refusal;
use crate::support::progress::Progress;
use crate::support::table::{Table, row};
use crate::support::text::counted;

struct Job<'a> {
    keys: &'a Keys,
    outline: Outline,
    folder: PathBuf,
}

pub fn run(path: &Path, destination: &Destination) -> Result<Answer> {
    let (tables, in_file) = (read_config(path)?, || path.display().to_string());
    let jobs = first_error(tables.par_iter().map(|keys| Job::new(keys, destination)).collect());
    let jobs = jobs.and_then(all_distinct).with_context(in_file)?;
    let progress = Progress::new("Generating", jobs.len() as u64);
    let built = first_error(jobs.into_par_iter().map(|job| job.build(&progress)).collect());
    drop(progress);
    let built = built.with_context(in_file)?;

    let updates = built.iter().map(|(design, folder)| Update::plan(design, folder)).collect_vec();
    if !destination.check {
        for (update, (_, folder)) in updates.iter().zip(&built) {
            require_room_for(folder)?;
            update.require_no_foreign_file()?;
        }
    }
    let states: Vec<State> =
        updates.iter().map(|update| destination.settle(update)).try_collect()?;
    document(&built, &updates, &states).print(destination.format)?;
    if !destination.check {
        for (design, folder) in &built {
            print_notes(design, folder, &format!("{}: ", design.name()));
        }
    }
    Ok(Answer::positive_if(!states.contains(&State::Stale)))
}

impl<'a> Job<'a> {
    fn new(keys: &'a Keys, destination: &Destination) -> Result<Self> {
        let (outline, output) = keys::outline(keys, &["check", "format"])?;
        let parent = destination.output.clone().unwrap_or_else(|| keys.base.join(DEFAULT_PARENT));
        let folder = output.unwrap_or_else(|| parent.join(&outline.name));
        Ok(Self { keys, outline, folder })
    }

    fn build(self, progress: &Progress) -> Result<(Design, PathBuf)> {
        let design = self.outline.build().map_err(|error| self.keys.locate(error))?;
        progress.advance(1);
        Ok((design, self.folder))
    }
}

/// The error is the first table's, and not the fastest one's.
fn first_error<T>(results: Vec<Result<T>>) -> Result<Vec<T>> {
    results.into_iter().collect()
}

/// Letter case does not tell two designs apart, since it does not on every file system.
fn all_distinct(jobs: Vec<Job>) -> Result<Vec<Job>> {
    let mut owners = HashMap::new();
    for job in &jobs {
        let (name, folder) = (&job.outline.name, job.folder.display().to_string());
        let place = resolved(&job.folder).display().to_string();
        for (key, shown, identity) in [("name", name, name), ("output", &folder, &place)] {
            if let Some(earlier) = owners.insert((key, identity.to_lowercase()), job.keys.line) {
                let line = earlier.unwrap_or_default();
                let cause = format!("the design at line {line} has the {key} `{shown}` too");
                return Err(job.keys.locate(refusal(cause, format!("give each its own `{key}`"))));
            }
        }
    }
    Ok(jobs)
}

/// One spelling for each folder, whether it exists yet or not.
fn resolved(folder: &Path) -> PathBuf {
    let mut path = Path::new(".").canonicalize().unwrap_or_default();
    for component in folder.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir => drop(path.pop()),
            _ => path.push(component),
        }
        path = path.canonicalize().unwrap_or(path);
    }
    path
}

fn require_room_for(folder: &Path) -> Result<()> {
    match folder.ancestors().find(|path| path.exists()).filter(|path| !path.is_dir()) {
        Some(file) => Err(refusal(
            format!("cannot write to {}: {} is no folder", folder.display(), file.display()),
            "move it away, or choose another `output`",
        )),
        None => Ok(()),
    }
}

fn document(built: &[(Design, PathBuf)], updates: &[Update], states: &[State]) -> Document {
    let rows = built.iter().zip(states).map(|((design, folder), state)| {
        let (name, shape) = (design.name(), design.manifest.shape);
        let (data_bits, code_bits) = shape.map(|shape| (shape.data_bits, shape.code_bits)).unzip();
        row![name, data_bits, code_bits, state.as_str(), folder.display().to_string()]
    });
    let columns = ["name", "data bits", "code bits", "state", "folder"];
    let modules = built.iter().flat_map(|(design, _)| &design.manifest.modules).cloned();

    let (mut stale, mut conclusion) = (Vec::new(), Vec::new());
    let vectors: u64 = built.iter().map(|(design, _)| design.checked_vectors).sum();
    let designs = counted(built.len(), "design");
    conclusion.push(format!("Checked {designs} against the reference model on {vectors} vectors."));
    for (((_, folder), update), state) in built.iter().zip(updates).zip(states) {
        stale.extend(update.stale().iter().map(|file| folder.join(file).display().to_string()));
        if *state == State::Stale {
            conclusion.push(state.sentence(folder, update));
        }
    }
    Document {
        tables: vec![
            costs::summary(&modules.collect_vec()),
            Table::new("designs", "Designs", &columns, rows),
        ],
        conclusion,
        facts: json!({ "checked_vectors": vectors, "stale": stale }),
        ..Document::default()
    }
}
