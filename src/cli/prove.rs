//! `prove`: proves the guarantee of the Verilog on disk.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use itertools::Itertools;
use serde_json::{Value, json};

use super::Answer;
use super::output::{Document, Format};
use crate::design::Stored;
use crate::design::evidence::{FOLDER, Record};
use crate::prove::{Counterexample, Judgement, prove};
use crate::report::checks::{Check, left_out, qualified};
use crate::support::error::refusal;
use crate::support::finding::{Finding, Verdict};
use crate::support::shard::Shard;
use crate::support::table::{Table, row};
use crate::support::text::counted;
use crate::support::tool::Deadline;

const EXAMPLES: &str = "\
Examples:
  parityforge prove rtl_out/hsiao_72_64
  parityforge prove rtl_out/hsiao_72_64 --shard 2/8 --timeout 3600

Exit status: 0 proved, 1 refuted, 2 undecided or an error.";

/// Prove the guarantee for all data and all covered errors, on the Verilog on disk
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Prove {
    /// The design folder, or its manifest
    dir: PathBuf,

    /// Leave undecided whatever takes longer than this in all
    #[arg(long, value_name = "SECONDS", default_value = "600")]
    timeout: Deadline,

    /// Prove only part I of N; `report` puts the parts together
    #[arg(long, value_name = "I/N", default_value_t)]
    shard: Shard,

    /// How to print the result
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

impl Prove {
    pub(super) fn run(self) -> Result<Answer> {
        let design = Stored::open(&self.dir)?;
        design.check_file_list()?;
        let record = Record::begin(&design, "prove", self.shard);
        let judgements = prove(&design, self.shard, self.timeout)?;
        if !record.is_current(&design) {
            return Err(refusal("the Verilog changed during the proof", "prove it again"));
        }
        let left_out = left_out(&design, Check::Prove);

        let with =
            |verdict| judgements.iter().filter(move |judgement| judgement.verdict() == verdict);
        let verdict = [Verdict::Refuted, Verdict::Undecided]
            .into_iter()
            .find(|&verdict| with(verdict).count() > 0);
        let (name, verdict) = (&design.manifest.name, verdict.unwrap_or(Verdict::Proved));
        let mut document = Document {
            tables: vec![self.table(&judgements)],
            facts: json!({ "name": name, "shard": self.shard, "digest": record.digest(), "verdict": verdict, "left_out": left_out }),
            ..Document::default()
        };
        let refuted = with(Verdict::Refuted).next();
        let example =
            refuted.and_then(|judgement| Some((judgement, judgement.counterexample.as_ref()?)));
        let replay = example.and_then(|(judgement, example)| {
            let (header, stem) = (design.header(), record.replay_stem());
            Some(example.vectors()?.testbench(&header, FOLDER, &stem, judgement.property))
        });
        let replay = replay.transpose()?.map_or(Vec::new(), Vec::from);
        let is_saved = record.save(judgements.iter().map(finding).collect(), &replay);
        let testbench =
            replay.first().filter(|_| is_saved).map(|file| format!("{FOLDER}/{}", file.name));
        document.facts["counterexample"] = json!(example.map(|(judgement, example)| {
            let mut facts = json!({ "module": judgement.module, "property": judgement.property, "testbench": testbench });
            facts.as_object_mut().into_iter().for_each(|facts| facts.extend(example.to_json().as_object().cloned().unwrap_or_default()));
            facts
        }));

        let undecided = with(Verdict::Undecided).map(|judgement| judgement.property).join(", ");
        document.conclusion = vec![match example {
            Some((judgement, example)) => refutation(&design, judgement, example, testbench),
            None => qualified(self.conclusion(&design, &judgements, &undecided), &left_out),
        }];
        document.print(self.format)?;
        if verdict == Verdict::Undecided {
            let remedy = "allow more with --timeout, or split the work with --shard; docs/proofs.md gives the sizes that are decided";
            return Err(refusal(format!("could not decide {undecided}"), remedy));
        }
        Ok(Answer::positive_if(verdict == Verdict::Proved))
    }

    /// The last line where nothing was refuted.
    fn conclusion(&self, design: &Stored, judgements: &[Judgement], undecided: &str) -> String {
        let judged = judgements.iter().map(|judgement| judgement.module.as_str());
        let modules = design.module_names().chain(judged).unique().join(", ");
        let name = &design.manifest.name;
        match self.shard {
            _ if !undecided.is_empty() => {
                format!("UNDECIDED {undecided}: nothing was refuted, and that is no proof.")
            }
            shard if shard.is_whole() => {
                format!("PROVED {name}: every property holds in {modules}.")
            }
            shard => format!(
                "PROVED shard {shard} of {name}: its part of every property holds in {modules}."
            ),
        }
    }

    fn table(&self, judgements: &[Judgement]) -> Table {
        // The text is kept narrow; programs get the statements and the counts as well.
        if self.format == Format::Text {
            let rows = judgements
                .iter()
                .map(|j| row![j.module, j.property, shown_verdict(j), how(j, true)]);
            return Table::new(
                "properties",
                "Properties",
                &["module", "property", "verdict", "how"],
                rows,
            );
        }
        let columns = [
            "module",
            "property",
            "statement",
            "verdict",
            "how",
            "cases",
            "cases in shard",
            "cases proved",
        ];
        let rows = judgements.iter().map(|j| {
            let counts = row![j.outcome.all_cases, j.outcome.own_cases, j.outcome.proved_cases];
            [row![j.module, j.property, j.statement, shown_verdict(j), how(j, true)], counts]
                .concat()
        });
        Table::new("properties", "Properties", &columns, rows)
    }
}

/// Null for a property of which this shard had no part.
fn shown_verdict(judgement: &Judgement) -> Value {
    match judgement.verdict() {
        _ if judgement.is_conditional() => "conditional".into(),
        Verdict::Proved if judgement.outcome.own_cases == 0 => Value::Null,
        verdict => json!(verdict),
    }
}

fn finding(judgement: &Judgement) -> Finding {
    Finding {
        module: judgement.module.clone(),
        property: format!("{}: {}", judgement.property, judgement.statement),
        verdict: judgement.verdict(),
        how: how(judgement, false),
    }
}

/// With `of_shard`, a proof gives the shard's own number of cases.
fn how(judgement: &Judgement, of_shard: bool) -> String {
    let outcome = &judgement.outcome;
    let cases = |count: u64| counted(count as usize, "case");
    match (judgement.verdict(), &outcome.obstacle) {
        (Verdict::Refuted, _) => "a counterexample".into(),
        // Records are read once all shards are in, and a proof's conditions are then met.
        (verdict, Some(obstacle)) if of_shard || verdict != Verdict::Proved => obstacle.clone(),
        (Verdict::Undecided, _) => {
            format!("{} of {} proved in the time", outcome.proved_cases, cases(outcome.own_cases))
        }
        _ if outcome.own_cases == 0 && of_shard => "left to other shards".into(),
        _ if outcome.own_cases < outcome.all_cases && !of_shard => cases(outcome.all_cases),
        _ => format!("{}; {}", outcome.methods.names().join(", "), cases(outcome.own_cases)),
    }
}

fn refutation(
    design: &Stored,
    judgement: &Judgement,
    example: &Counterexample,
    testbench: Option<String>,
) -> String {
    let Judgement { module, property, statement, .. } = judgement;
    let folder = match design.folder.to_string_lossy() {
        plain if plain.is_empty() => ".".into(),
        plain => shlex::try_quote(&plain).map_or(plain.to_string(), String::from),
    };
    let mut lines = vec![format!("REFUTED {property} of {module}, the claim that {statement}:")];
    lines.extend(example.describe(&design.subject, &folder));
    lines.extend(testbench.map(|file| {
        let name = &design.manifest.name;
        format!("  To replay it, in {folder}: iverilog -o tb.vvp -f {name}.f {file} && vvp tb.vvp")
    }));
    lines.join("\n")
}
