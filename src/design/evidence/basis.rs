//! What a verdict rests on, and whether a record still speaks of it.

use serde_json::json;

use super::{Record, Verdict};
use crate::design::{Stored, digest};

pub struct Basis {
    /// The SHA-256 of the spec, the guarantee, the modules' names, the sources, NAME.f and a
    /// RAM's image.
    pub digest: String,
    /// That of version 0.1.0, over the spec and the sources alone. None if NAME.f names others.
    pub former_digest: Option<String>,
    pub is_as_generated: bool,
    pub modules: Vec<String>,
}

impl Basis {
    pub fn of(design: &Stored) -> Self {
        let manifest = &design.manifest;
        let (mut listing, mut is_as_generated) = (format!("{}\n", manifest.spec), true);
        for source in &manifest.sources {
            let found = design.digest_of(source).unwrap_or_default();
            is_as_generated &= Some(&found) == manifest.files.get(source);
            listing += &format!("{found} {source}\n");
        }
        let former_digest = design.check_file_list().ok().map(|()| digest(listing.as_bytes()));

        let modules: Vec<String> = design.module_names().map(String::from).collect();
        let guarantee =
            manifest.guarantee.as_ref().map(|g| (g.corrects, g.detects, g.erasures, g.strict));
        listing += &json!([design.digest_of(&design.file_list()), modules, guarantee]).to_string();
        if !manifest.blocks.is_empty() {
            let image = design.spec.options.blocks.image_file(&manifest.name);
            listing +=
                &json!(["with blocks", image.map(|image| design.digest_of(&image))]).to_string();
        }
        Self { digest: digest(listing.as_bytes()), former_digest, is_as_generated, modules }
    }

    /// Whether the record's verdicts hold of the files on disk.
    ///
    /// Version 0.1.0 took the guarantee and the modules from the manifest, and passed Verilog that
    /// simulators read differently. So its success counts only for every module of a design that
    /// was not edited.
    pub fn bears(&self, record: &Record) -> bool {
        let covers = |module: &String| record.findings.iter().any(|row| row.module == *module);
        let is_whole = !record.shard.is_whole() || self.modules.iter().all(covers);
        record.digest == self.digest
            || Some(&record.digest) == self.former_digest.as_ref()
                && (record.has(Verdict::is_fault) || self.is_as_generated && is_whole)
    }
}
