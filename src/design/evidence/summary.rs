//! The records of a design as one table, with the shards of each run merged.

use std::collections::BTreeMap;
use std::fs;

use itertools::Itertools;
use serde_json::Value;

use super::{Basis, FOLDER, Finding, Record, Verdict};
use crate::design::Stored;
use crate::support::error::warn;
use crate::support::table::{Table, row};

pub struct Summary {
    /// A row for each case and property. It has no rows where nothing was run.
    pub table: Table,
    /// Whether a `prove` of version 0.1.0 is all that speaks for these files.
    pub has_only_former_proof: bool,
}

impl Summary {
    pub fn of(design: &Stored) -> Self {
        let (records, basis) = (records(design), Basis::of(design));
        let proofs =
            || records.iter().filter(|record| record.command == "prove" && basis.bears(record));
        let is_former = |record: &Record| record.digest != basis.digest;
        let own =
            grouped(proofs().filter(|record| !is_former(record)), |record| record.shard.count());
        let columns = ["check", "module", "property", "verdict", "how"];
        Self {
            table: Table::new(
                "evidence",
                "Verification and proofs",
                &columns,
                rows(&records, &basis),
            ),
            has_only_former_proof: proofs().any(is_former)
                && !own.into_values().any(|shards| Split(shards).is_complete()),
        }
    }
}

fn records(design: &Stored) -> Vec<Record> {
    let prefix = format!("{}.", design.manifest.name);
    let entries = fs::read_dir(design.folder.join(FOLDER)).into_iter().flatten().flatten();
    let is_record = |name: &str| name.starts_with(&prefix) && name.ends_with(".json");
    let files = entries.filter(|entry| entry.file_name().to_str().is_some_and(is_record));
    let records = files.map(|entry| entry.path()).sorted().filter_map(|file| {
        let record = Record::read(&file);
        if record.is_none() {
            warn(format!("{} is damaged or of a newer format, and is left out", file.display()));
        }
        record
    });
    records.collect()
}

pub(super) fn rows(records: &[Record], basis: &Basis) -> Vec<Vec<Value>> {
    let mut rows = Vec::new();
    for (check, records) in grouped(records, |record| record.check()) {
        let (current, stale): (Vec<_>, Vec<_>) =
            records.into_iter().partition(|record| basis.bears(record));
        let splits = grouped(current.iter().copied(), |record| {
            (record.shard.count(), &record.settings, &record.generator, &record.digest)
        });
        let splits = splits.into_values().map(Split).collect_vec();
        let findings = current.iter().flat_map(|record| &record.findings);
        for subject in findings.map(|finding| (&*finding.module, &*finding.property)).unique() {
            let merged = splits.iter().filter_map(|split| split.merge(subject));
            if let Some((standing, how)) = merged.max_by_key(|(standing, _)| standing.weight()) {
                rows.push(row![check, subject.0, subject.1, standing.to_json(), how]);
            }
        }
        if !stale.is_empty() && !splits.iter().any(Split::is_complete) {
            let how = match stale
                .iter()
                .all(|record| Some(&record.digest) == basis.former_digest.as_ref())
            {
                true => "an earlier version ran this, and checked too little of an edited design",
                false => "the Verilog, its file list or the spec has changed since this ran",
            };
            rows.push(row![check, Value::Null, Value::Null, "out of date", how]);
        }
    }
    rows
}

/// In the order of the keys.
fn grouped<'a, K: Ord>(
    records: impl IntoIterator<Item = &'a Record>,
    key: impl Fn(&'a Record) -> K,
) -> BTreeMap<K, Vec<&'a Record>> {
    records.into_iter().fold(BTreeMap::new(), |mut groups, record| {
        groups.entry(key(record)).or_default().push(record);
        groups
    })
}

#[derive(Clone, Copy)]
enum Standing {
    Incomplete,
    Known(Verdict),
}

impl Standing {
    /// Where runs disagree, a fault counts most, and then a whole success.
    fn weight(self) -> u8 {
        match self {
            Standing::Incomplete => 0,
            Standing::Known(Verdict::Undecided) => 1,
            Standing::Known(Verdict::Passed | Verdict::Proved) => 2,
            Standing::Known(Verdict::Failed | Verdict::Refuted) => 3,
        }
    }

    fn to_json(self) -> Value {
        match self {
            Standing::Incomplete => "incomplete".into(),
            Standing::Known(verdict) => serde_json::json!(verdict),
        }
    }
}

/// Shards of one run. There is at least one.
struct Split<'a>(Vec<&'a Record>);

impl Split<'_> {
    fn count(&self) -> usize {
        self.0[0].shard.count() as usize
    }

    fn is_complete(&self) -> bool {
        self.0.iter().map(|record| record.shard.number()).unique().count() == self.count()
    }

    /// None if no shard speaks of this module and property.
    fn merge(&self, subject: (&str, &str)) -> Option<(Standing, String)> {
        let all = self.0.iter().flat_map(|record| {
            record.findings.iter().map(|finding| (record.shard.number(), finding))
        });
        let (shards, findings): (Vec<u32>, Vec<&Finding>) =
            all.filter(|(_, finding)| (&*finding.module, &*finding.property) == subject).unzip();
        let quote = |verdict: Verdict| {
            let alike = findings.iter().filter(|finding| finding.verdict == verdict);
            (Standing::Known(verdict), alike.map(|finding| &finding.how).unique().join("; "))
        };
        let first = findings.first()?.verdict;
        let (present, count) = (shards.iter().unique().count(), self.count());
        Some(if let Some(fault) = findings.iter().find(|finding| finding.verdict.is_fault()) {
            (Standing::Known(fault.verdict), fault.how.clone())
        } else if findings.iter().any(|finding| finding.verdict == Verdict::Undecided) {
            quote(Verdict::Undecided)
        } else if present < count {
            (Standing::Incomplete, format!("{present} of {count} shards"))
        } else if count > 1 {
            let (standing, how) = quote(first);
            (standing, format!("{how}, in {count} shards"))
        } else {
            quote(first)
        })
    }
}
