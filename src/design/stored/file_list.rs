//! NAME.f, from which users' flows build. The checks read the manifest's sources, so the two must
//! name the same files.

use anyhow::Result;

use super::Stored;
use crate::input::read_text;
use crate::support::error::refusal;

impl Stored {
    pub fn file_list(&self) -> String {
        format!("{}.f", self.manifest.name)
    }

    /// Refuses a list that names other files than the manifest does, or that has options. Order
    /// and comments are free, and so is having no list.
    pub fn check_file_list(&self) -> Result<()> {
        const REMEDY: &str = "put the Verilog that is to be built in the design's own files, and \
            list just those; or generate the design again";
        let (list, sources) = (self.file_list(), &self.manifest.sources);
        let path = self.folder.join(&list);
        if !path.exists() {
            return Ok(());
        }
        let mut unlisted: Vec<&String> = sources.iter().collect();
        for (line, text) in (1..).zip(read_text(&path)?.lines()) {
            let is_entry = |word: &&str| !word.starts_with("//") && !word.starts_with('#');
            for entry in text.split_whitespace().take_while(is_entry) {
                let file = entry.trim_start_matches("./");
                let Some(index) = unlisted.iter().position(|source| *source == file) else {
                    let fault = match sources.iter().any(|source| source == file) {
                        true => "is listed twice",
                        false => "is not among the manifest's sources",
                    };
                    return Err(refusal(format!("{list}:{line}: {entry:?} {fault}"), REMEDY));
                };
                unlisted.remove(index);
            }
        }
        unlisted
            .first()
            .map_or(Ok(()), |source| Err(refusal(format!("{list} does not list {source}"), REMEDY)))
    }
}
