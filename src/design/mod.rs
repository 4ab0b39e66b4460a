//! The way from a spec to a design folder: build, check, render, write.

pub mod evidence;
mod folder;
pub mod linear_map;
mod manifest;
mod outline;
mod render;
pub mod spec;
mod stored;

use std::path::Path;
use std::{fmt, fs};

use anyhow::{Result, anyhow};
use rayon::prelude::*;

pub use folder::{File, Update};
pub use manifest::{Manifest, digest};
pub use outline::Outline;
pub use stored::Stored;

use crate::design::spec::Spec;
use crate::emit::BANNER;
use crate::hardware::netlist::{ModuleCost, Netlist};
use crate::hardware::top_module::TopModule;
use crate::support::error::{describe, refusal};
use crate::verify::Budget;
use crate::xor::Settings;

/// The one file whose name is not the design's.
pub const BENDER_FILE: &str = "Bender.yml";

/// A generated design: built, optimised and checked against its reference model.
pub struct Design {
    pub(crate) manifest: Manifest,
    /// The manifest's file comes last.
    pub(crate) files: Vec<File>,
    pub(crate) checked_vectors: u64,
    /// Advice for whoever asked for it.
    pub(crate) notes: Vec<String>,
}

impl fmt::Debug for Design {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Design").field("name", &self.name()).finish_non_exhaustive()
    }
}

impl Design {
    pub(crate) fn generate(spec: &Spec) -> Result<Self> {
        Outline::new(spec.clone())?.build()
    }

    /// The prefix of the design's modules and files.
    pub fn name(&self) -> &str {
        &self.manifest.name
    }

    /// The names of the synthesizable files, each after those whose modules it uses.
    pub fn sources(&self) -> impl Iterator<Item = &str> {
        self.manifest.sources.iter().map(String::as_str)
    }

    /// Writes the design's files into `folder`, which is made if need be. Unchanged files are
    /// left alone, and a generated file that was edited is kept as `FILE.edited1`.
    ///
    /// # Errors
    ///
    /// Fails, and changes no file, if the folder cannot be written or has a file in the way that
    /// parityforge did not write.
    pub fn write_to(&self, folder: impl AsRef<Path>) -> Result<()> {
        Update::plan(self, folder.as_ref()).apply().map_err(|error| anyhow!(describe(&error)))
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

pub fn build_all(modules: &[TopModule], settings: Settings) -> Result<Vec<Netlist>> {
    let built: Vec<Result<Netlist>> =
        modules.par_iter().map(|module| build(module, settings)).collect();
    // Collected in two steps, so that the error is the first module's and not the fastest one's.
    built.into_iter().collect()
}

fn build(module: &TopModule, settings: Settings) -> Result<Netlist> {
    let logic = module.build_combinational(settings)?;
    let Some(pipeline) = module.interface.pipeline else { return Ok(logic) };
    let (stages, depth) = (pipeline.stages, logic.cost().depth);
    if stages > depth as usize {
        let (noun, flag) = match &*module.interface.suffix {
            "enc" => ("encoder", "--enc-pipeline"),
            "dec" => ("decoder", "--pipeline"),
            _ => ("network", "--pipeline"),
        };
        let cause = format!("{flag} {stages} is more than the {noun}'s {depth} levels of logic");
        return Err(refusal(cause, format!("use {flag} {depth} or less")));
    }
    logic.pipelined(pipeline, settings)
}

/// The budget that `allowance` gate evaluations a case come to.
pub fn work_budget(allowance: u64, module: &TopModule, cost: &ModuleCost) -> Budget {
    let interface = &module.interface;
    let price = cost.cost.gates + interface.input_bits() + interface.output_bits();
    Budget::afforded(allowance, price, interface)
}

fn costs(
    name: &str,
    modules: &[TopModule],
    netlists: &[Netlist],
    settings: Settings,
) -> Result<Vec<ModuleCost>> {
    let module_cost = |(module, netlist): (&TopModule, &Netlist)| {
        let cost = netlist.cost();
        let textbook = match settings.is_textbook() && module.interface.pipeline.is_none() {
            true => cost,
            false => module.build_combinational(Settings { effort: 0, ..settings })?.cost(),
        };
        Ok(ModuleCost {
            module: netlist.interface.module_name(name),
            cost,
            stages: netlist.stage_costs(),
            textbook,
            pipeline: netlist.pipeline_costs(),
        })
    };
    modules.iter().zip(netlists).map(module_cost).collect()
}
