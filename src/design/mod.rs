//! The way from a spec to a design folder: build, check, render, write.

mod folder;
mod manifest;
mod render;
mod stored;

use std::fs;
use std::path::Path;

use anyhow::{Result, bail};
use rayon::prelude::*;

pub use folder::{File, Update, hold_interrupts_while_writing};
pub use manifest::{Manifest, digest};
pub use stored::Stored;

use self::manifest::RamFacts;
use crate::emit::BANNER;
use crate::identifier::check_design_name;
use crate::netlist::{ModuleCost, Netlist};
use crate::optimize::Settings;
use crate::ram::Ram;
use crate::spec::{Spec, Subject};
use crate::unit::Unit;
use crate::verify::{Budget, Builtin, Campaign};

/// The one file whose name is not the design's.
pub const BENDER_FILE: &str = "Bender.yml";

/// Gate evaluations for each case of the check that every generation runs.
const SELF_CHECK_ALLOWANCE: u64 = 20_000_000;

/// A generated design: built, optimised and checked against its reference model.
pub struct Design {
    pub(crate) subject: Subject,
    pub(crate) manifest: Manifest,
    /// The manifest's file comes last.
    pub(crate) files: Vec<File>,
    pub(crate) checked_vectors: u64,
}

impl Design {
    pub(crate) fn generate(spec: &Spec) -> Result<Self> {
        let subject = spec.subject()?;
        let name = spec.options.name.clone().unwrap_or_else(|| subject.default_name());
        check_design_name(&name)?;

        let ram = subject.codec().map_or(Ok(None), |codec| Ram::new(&spec.options.ram, codec))?;
        let units = spec.units(&subject);
        let settings = spec.options.settings;
        let netlists = build_all(&units, settings)?;
        let costs = costs(&name, &units, &netlists, settings)?;

        let budget = |unit: usize| work_budget(SELF_CHECK_ALLOWANCE, &units[unit], &costs[unit]);
        let outcome = Campaign::new(&name, &units, budget, 0).run(&mut Builtin(&netlists))?;
        if let Some(mismatch) = outcome.mismatch {
            bail!(
                "internal error: the design failed its own check, so nothing was written\n{mismatch}"
            );
        }

        let header = render::header(&name, spec, &subject);
        let mut sources = render::sources(&header, &netlists)?;
        if let Some(ram) = &ram {
            sources.extend(render::ram_sources(&header, ram, spec.options.timing.reset, &units)?);
        }
        let mut manifest = Manifest::new(&name, spec, &subject, costs, &sources);
        manifest.ram = ram.map(|ram| RamFacts::new(&name, &ram, &units));
        let mut files = sources;
        files.extend(render::companions(&header, &subject, &units, &manifest.sources)?);
        if let Some(codec) = subject.codec().filter(|_| spec.options.assertions) {
            files.push(render::checker(&header, codec, &units)?);
        }
        files.push(manifest.seal(&files)?);
        drop(units);
        Ok(Self { subject, manifest, files, checked_vectors: outcome.vectors })
    }

    /// The prefix of the design's modules and files.
    pub fn name(&self) -> &str {
        &self.manifest.name
    }

    /// Writes the design's files into `folder`, which is made if need be. Unchanged files are
    /// left alone, and on failure so is everything.
    pub fn write_to(&self, folder: impl AsRef<Path>) -> Result<()> {
        Update::plan(self, folder.as_ref()).apply()
    }

    /// The files that belong in `folder`. It has room for one Bender.yml, and one that is the
    /// user's or another design's stays.
    pub(crate) fn files_for(&self, folder: &Path) -> impl Iterator<Item = &File> {
        let is_taken = self.has_rival_package_in(folder);
        self.files.iter().filter(move |file| !(is_taken && file.name == BENDER_FILE))
    }

    pub(crate) fn has_rival_package_in(&self, folder: &Path) -> bool {
        let path = folder.join(BENDER_FILE);
        let is_ours = |text: String| {
            text.contains(BANNER) && text.contains(&format!("name: \"{}\"", self.name()))
        };
        path.symlink_metadata().is_ok() && !fs::read_to_string(path).is_ok_and(is_ours)
    }
}

pub fn build_all(units: &[Unit], settings: Settings) -> Result<Vec<Netlist>> {
    let built: Vec<Result<Netlist>> = units.par_iter().map(|unit| unit.build(settings)).collect();
    // Collected in two steps, so that the error is the first unit's and not the fastest one's.
    built.into_iter().collect()
}

/// The budget that `allowance` gate evaluations a case come to.
pub fn work_budget(allowance: u64, unit: &Unit, cost: &ModuleCost) -> Budget {
    let interface = &unit.interface;
    let price = cost.cost.gates + interface.input_bits() + interface.output_bits();
    Budget::afforded(allowance, price, interface)
}

fn costs(
    name: &str,
    units: &[Unit],
    netlists: &[Netlist],
    settings: Settings,
) -> Result<Vec<ModuleCost>> {
    let module_cost = |(unit, netlist): (&Unit, &Netlist)| {
        let cost = netlist.cost();
        let textbook = match settings.is_textbook() && unit.interface.pipeline.is_none() {
            true => cost,
            false => unit.build_combinational(Settings { effort: 0, ..settings })?.cost(),
        };
        let module = netlist.interface.module_name(name);
        Ok(ModuleCost {
            module,
            cost,
            stages: netlist.stage_costs(),
            textbook,
            pipeline: netlist.pipeline_costs(),
        })
    };
    units.iter().zip(netlists).map(module_cost).collect()
}
