//! `report`: what a design costs, before and after synthesis.

use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::{Args, ValueEnum};
use itertools::Itertools;

use super::Answer;
use super::output::{Document, Format, describe_design};
use crate::design::Stored;
use crate::error::refusal;
use crate::optimize::Target;
use crate::report;
use crate::synth::{DEFAULT_LIBERTY, Synthesis};

const NO_LIBRARY: &str = "give --liberty FILE, or install Debian's qflow-tech-osu018";

/// Show gates, depth and fan-out by module and stage, and with --synth Yosys's figures
#[derive(Args)]
#[command(after_help = "Example:\n  parityforge report rtl_out/hsiao_72_64 --synth --format md")]
pub struct Report {
    /// The design folder, or its manifest
    dir: PathBuf,

    /// Run Yosys for LUT4 and LUT6 counts and, with a cell library, for area and delay
    #[arg(long)]
    synth: bool,

    /// The cell library; implies --synth [default: that of qflow-tech-osu018, if installed]
    #[arg(long, value_name = "FILE")]
    liberty: Option<PathBuf>,

    /// Synthesise with this output left unconnected, such as syndrome_o; implies --synth
    #[arg(long, value_name = "PORT")]
    drop: Vec<String>,

    /// Synthesise only for this target; implies --synth
    #[arg(long, value_enum)]
    target: Option<Target>,

    /// How to print the report
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

impl Report {
    pub(super) fn run(self) -> Result<Answer> {
        let design = Stored::open(&self.dir)?;
        if let Some(file) = design.changed_source() {
            eprintln!(
                "warning: {file} is missing or was edited; the gate counts are those of the generated one"
            );
        }
        let modules = &design.manifest.modules;
        let mut document = describe_design(&design.manifest);
        document.tables = vec![report::by_module(modules), report::by_stage(modules)];
        document.tables.extend(report::by_pipeline_stage(modules));
        document
            .tables
            .extend(design.subject.code().into_iter().flat_map(|code| code.report_tables(modules)));
        if self.synth || self.liberty.is_some() || !self.drop.is_empty() || self.target.is_some() {
            self.add_synthesis(&design, &mut document)?;
        }
        document.print(self.format)?;
        Ok(Answer::Positive)
    }

    fn add_synthesis(&self, design: &Stored, document: &mut Document) -> Result<()> {
        let units = design.units();
        let outputs = units
            .iter()
            .map(|unit| unit.interface.outputs.iter().map(|port| port.name).collect_vec());
        let outputs = outputs.collect_vec();
        if let Some(port) = self.drop.iter().find(|port| !outputs.concat().contains(&port.as_str()))
        {
            let remedy =
                format!("give --drop one of {}", outputs.concat().iter().unique().join(", "));
            return Err(refusal(format!("no module has the output {port:?}"), remedy));
        }

        let installed = Some(Path::new(DEFAULT_LIBERTY)).filter(|path| path.is_file());
        let liberty = self.liberty.as_deref().or(installed);
        let mut targets =
            self.target.map_or(Target::value_variants().to_vec(), |target| vec![target]);
        targets.retain(|&target| target != Target::Asic || liberty.is_some());
        if targets.is_empty() {
            return Err(refusal("--target asic needs a cell library", NO_LIBRARY));
        }
        let liberty = liberty.filter(|_| targets.contains(&Target::Asic));
        let synthesis = Synthesis::new(&design.folder, &design.manifest.sources, liberty)?;
        let mut figures = Vec::new();
        for (module, mut ports) in design.manifest.modules.iter().zip(outputs) {
            ports.retain(|port| self.drop.iter().any(|dropped| dropped == port));
            figures.push((
                module.module.as_str(),
                synthesis.measure(&module.module, &ports, &targets)?,
            ));
        }

        document.tables.push(report::after_synthesis(&figures));
        let library = liberty.and_then(Path::file_name).map(|name| name.display().to_string());
        document.conclusion.extend(match &library {
            Some(library) => {
                Some(format!("Area and delay are for {library}, with area in its unit."))
            }
            None => self.target.is_none().then(|| format!("For area and delay, {NO_LIBRARY}.")),
        });
        document.facts["liberty"] = library.into();
        Ok(())
    }
}
