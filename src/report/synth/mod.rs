//! Area, delay and LUTs after synthesis by Yosys and ABC. docs/performance.md explains the recipe.

mod plan;

use std::fs;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

use anyhow::{Context, Result, ensure};
use rayon::prelude::*;

pub use plan::{SynthOptions, SynthPlan};

use crate::support::error::refusal;
use crate::support::progress::Progress;
use crate::support::tool::{Deadline, Workspace, YOSYS, is_timeout};
use crate::xor::Target;

/// No one ABC script is best for every circuit, so each of these is tried.
const CELL_MAPPINGS: [&str; 6] = [
    "&get,-n;&nf;&put",
    "dc2;&get,-n;&dch;&nf;&put",
    "balance,-x;&get,-n;&nf;&put",
    "&get,-n;&b;&dch;&nf;&put",
    "dch;map",
    "dch;amap,-m",
];
const SIZING: &str = "topo;buffer,-p;upsize;dnsize;stime,-p";
const LUT_MAPPINGS: [&str; 4] =
    ["if", "dch,-f;if;mfs2", "&get,-n;&b;&put;dch,-f;if;mfs2", "dc2;dch,-f;if;mfs2;lutpack,-S,1"];

/// Area in the library's unit and delay in picoseconds, or LUTs and their levels.
#[derive(Clone, Copy)]
pub struct Mapped {
    pub size: f64,
    pub delay: f64,
}

/// The figures of one module, for the targets that were asked for.
pub struct Figures {
    pub cells: Option<Mapped>,
    pub lut4: Option<Mapped>,
    pub lut6: Option<Mapped>,
}

struct Synthesis<'a> {
    workspace: Workspace,
    sources: &'a [String],
    runs: AtomicUsize,
}

impl<'a> Synthesis<'a> {
    fn new(
        folder: &Path,
        sources: &'a [String],
        liberty: Option<&Path>,
        deadline: Option<Deadline>,
    ) -> Result<Self> {
        let workspace = Workspace::with_copies(folder, sources)?.until(deadline);
        workspace.run(YOSYS, &["-V"])?;
        if let Some(liberty) = liberty {
            const REMEDY: &str = "give --liberty a Liberty (.lib) file of standard cells";
            workspace.copy_in(liberty, "cells.lib", REMEDY)?;
            workspace.write("io.constr", "set_driving_cell INVX2\nset_load 0.02\n")?;
            let script = "read_liberty -lib -ignore_miss_func cells.lib";
            let cells = match workspace.run(YOSYS, &["-p", script]) {
                Err(error) if is_timeout(&error) => return Err(error),
                log => log.ok().and_then(|log| last_number(&log, "Imported")),
            };
            if cells.is_none_or(|cells| cells == 0.0) {
                return Err(refusal(
                    format!("Yosys finds no cells in {}", liberty.display()),
                    REMEDY,
                ));
            }
        }
        Ok(Self { workspace, sources, runs: AtomicUsize::new(0) })
    }

    /// The figures of `module`, with the outputs in `unconnected` left open. The ASIC target
    /// needs a library.
    fn measure(&self, module: &str, unconnected: &[&str], targets: &[Target]) -> Result<Figures> {
        let mappings =
            |target| if target == Target::Asic { &CELL_MAPPINGS[..] } else { &LUT_MAPPINGS };
        let runs: usize = targets.iter().map(|&target| mappings(target).len()).sum();
        let progress = Progress::new(format!("synthesising {module}"), runs as u64);
        let deletions: String =
            unconnected.iter().map(|port| format!("delete -port {module}/{port}; ")).collect();
        self.yosys(&format!(
            "read_verilog -sv {}; hierarchy -check -top {module}; proc; flatten; {deletions}\
             synth -noabc -top {module}; opt_clean -purge; write_rtlil flat.il",
            self.sources.join(" ")
        ))?;

        let figure = |target: Target| {
            let map = |mapping: &str| match target {
                Target::Asic => self.map_to_cells(mapping),
                lut => self.map_to_luts(lut.fan_in(), mapping),
            };
            targets.contains(&target).then(|| best(mappings(target), &progress, map)).transpose()
        };
        Ok(Figures {
            cells: figure(Target::Asic)?,
            lut4: figure(Target::Lut4)?,
            lut6: figure(Target::Lut6)?,
        })
    }

    fn map_to_cells(&self, mapping: &str) -> Result<Mapped> {
        let log = self.yosys(&format!(
            "read_rtlil flat.il; dfflibmap -liberty cells.lib; \
             abc -liberty cells.lib -constr io.constr -script +strash;{mapping};{SIZING}; \
             opt_clean; stat -liberty cells.lib"
        ))?;
        // A module of wires alone has neither line in its log.
        let Some(size) = last_number(&log, "Chip area for module") else {
            return Ok(Mapped { size: 0.0, delay: 0.0 });
        };
        let delay =
            last_number(&log, "Delay =").context("ABC reported no delay for this library")?;
        Ok(Mapped { size, delay })
    }

    fn map_to_luts(&self, inputs: usize, mapping: &str) -> Result<Mapped> {
        let log = self.yosys(&format!(
            "read_rtlil flat.il; abc -lut {inputs} -script +strash;{mapping}; opt_clean; \
             select -count t:$lut; ltp -noff"
        ))?;
        let count = log.lines().rev().find_map(|line| line.strip_suffix(" objects.")?.parse().ok());
        let size = count.context("Yosys reported no count of LUTs")?;
        Ok(Mapped { size, delay: last_number(&log, "(length=").unwrap_or(0.0).max(0.0) })
    }

    /// Returns the log. It goes through a file, since the WebAssembly build of Yosys prints
    /// nothing once ABC has run.
    fn yosys(&self, script: &str) -> Result<String> {
        let file = format!("run-{}.log", self.runs.fetch_add(1, Ordering::Relaxed));
        self.workspace.run(YOSYS, &["-q", "-l", &file, "-p", script])?;
        let log = fs::read(self.workspace.path(&file)).context("Yosys wrote no log")?;
        let log = String::from_utf8_lossy(&log).into_owned();
        ensure!(log.contains("End of script"), "Yosys's log ends early");
        Ok(log)
    }
}

/// The mapping with the least size x delay; the first of equals.
fn best(
    mappings: &[&str],
    progress: &Progress,
    map: impl Fn(&str) -> Result<Mapped> + Sync,
) -> Result<Mapped> {
    let run = |mapping: &&str| map(mapping).inspect(|_| progress.advance(1));
    let results: Vec<Mapped> = mappings.par_iter().map(run).collect::<Result<_>>()?;
    let product = |mapped: &Mapped| mapped.size * mapped.delay;
    results.into_iter().min_by(|a, b| product(a).total_cmp(&product(b))).context("no mapping ran")
}

/// The first number that follows the last `marker` in `log`, on the same line.
fn last_number(log: &str, marker: &str) -> Option<f64> {
    let line = log.rsplit_once(marker)?.1.lines().next()?;
    line.split([' ', ')']).find_map(|word| word.parse().ok())
}
