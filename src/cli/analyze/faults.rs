//! `analyze faults`: what stuck gates and upset flip-flops in the design itself do.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use serde_json::json;

use crate::cli::Answer;
use crate::cli::output::{Document, Format};
use crate::design::Stored;
use crate::report::faults::{Effort, FaultTally, RegisterTally, analyze};
use crate::support::error::{require_range, warn};
use crate::support::table::{Table, row};

const MAX_VECTORS: usize = 1 << 20;
const MAX_UPSETS: usize = 1024;

const INTRODUCTION: &str = "Each stuck-at fault holds one gate's output at 0 or 1, and each upset \
    flips one flip-flop in one cycle. A fault is silent if wrong data passes as good; an upset is \
    also if any other output or its timing goes wrong with no flag. Otherwise it is flagged if it \
    raises a flag or shows in the log, and else harmless.";

/// Count the faults in a design's own gates and flip-flops that are harmless, flagged or silent
#[derive(Args)]
#[command(after_help = "Example:\n  parityforge analyze faults rtl_out/sram32")]
pub struct Faults {
    /// The design folder, or its manifest
    dir: PathBuf,

    /// Words in each workload of stuck-at faults; one with no more is covered in full
    #[arg(long, value_name = "N", default_value_t = 4096)]
    vectors: usize,

    /// The cycles in which each flip-flop is upset, each in a run of its own
    #[arg(long, value_name = "N", default_value_t = 8)]
    upsets: usize,

    /// Seed of the samples
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,

    /// How to print the results
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

impl Faults {
    pub(in crate::cli) fn run(self) -> Result<Answer> {
        let Self { vectors, upsets, seed, .. } = self;
        require_range("--vectors", vectors, 1..=MAX_VECTORS)?;
        require_range("--upsets", upsets, 1..=MAX_UPSETS)?;
        let design = Stored::open(&self.dir)?;
        if let Some(file) = design.changed_source() {
            warn(format!(
                "{file} is missing or was edited; the counts are those of the generated one"
            ));
        }
        let report = analyze(&design, Effort { vectors, upsets, seed })?;

        let rows = report.tallies.iter().map(
            |FaultTally { module, fault, workload, effects, is_exact }| {
                let (count, [harmless, flagged, silent]) =
                    (if *is_exact { "exact" } else { "sampled" }, effects);
                row![
                    module,
                    fault,
                    workload,
                    harmless + flagged + silent,
                    harmless,
                    flagged,
                    silent,
                    count
                ]
            },
        );
        let columns =
            ["module", "fault", "workload", "faults", "harmless", "flagged", "silent", "count"];
        let mut tables = vec![Table::new("faults", "Faults by their effect", &columns, rows)];
        let rows = report.registers.iter().map(|RegisterTally { module, register, effects }| {
            row![module, register, effects.iter().sum::<usize>(), effects[2]]
        });
        let registers = Table::new(
            "registers",
            "Registers with silent upsets",
            &["module", "register", "upsets", "silent"],
            rows,
        );
        tables.extend(
            (self.format == Format::Json || !registers.rows.is_empty()).then_some(registers),
        );

        let mut left_out =
            vec!["what synthesis changes", "faults on ports and clocks", "two faults at once"];
        left_out.extend(
            (!design.manifest.blocks.is_empty())
                .then_some("stuck gates outside the codec, and the storage"),
        );
        left_out.extend(design.has_former_ram().then_some("the RAM (generate the design again)"));
        left_out.extend(
            (!design.codec()?.code.is_linear()).then_some("the encoder, where it has no row"),
        );
        let document = Document {
            introduction: Some(INTRODUCTION.into()),
            tables,
            conclusion: vec![
                "Where a count is sampled, more words could show more of the faults to be silent."
                    .into(),
                format!("Left out: {}.", left_out.join("; ")),
            ],
            facts: json!({ "name": design.manifest.name, "seed": seed, "left_out": left_out }),
            ..Document::default()
        };
        document.print(self.format)?;
        Ok(Answer::Positive)
    }
}
