//! A design before its circuits: all that can be refused quickly has been.

use anyhow::{Result, bail};

use super::manifest::RamFacts;
use super::{Design, Manifest, build_all, costs, render, work_budget};
use crate::blocks::ram::Ram;
use crate::design::spec::{Spec, Subject};
use crate::emit::c_model::tables::CModel;
use crate::emit::core_name;
use crate::hardware::identifier::check_design_name;
use crate::verify::{Builtin, Campaign};

/// Gate evaluations for each case of the check that every generation runs.
const SELF_CHECK_ALLOWANCE: u64 = 20_000_000;

pub struct Outline {
    pub name: String,
    spec: Spec,
    subject: Subject,
    ram: Option<Ram>,
    c_model: Option<CModel>,
    core_name: String,
}

impl Outline {
    pub fn new(spec: Spec) -> Result<Self> {
        let (subject, options) = (spec.subject()?, &spec.options);
        let name = options.name.clone().unwrap_or_else(|| subject.default_name());
        check_design_name(&name)?;

        let codec = subject.codec();
        let ram = codec.map_or(Ok(None), |codec| Ram::new(&options.ram, codec))?;
        let c_model = codec.filter(|_| options.c_model);
        let c_model = c_model.map(|codec| CModel::new(codec, &options.memory)).transpose()?;
        Ok(Self { core_name: core_name(&name), name, spec, subject, ram, c_model })
    }

    /// Gives the FuseSoC core another VLNV than its own.
    pub fn with_core_name(self, vlnv: &str) -> Self {
        Self { core_name: vlnv.into(), ..self }
    }

    /// Builds and optimises the circuits, checks them against the model, and renders the files.
    pub fn build(self) -> Result<Design> {
        let Self { name, spec, subject, ram, c_model, core_name } = self;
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

        let header = render::header(&name, &spec, &subject);
        let mut files = render::sources(&header, &netlists)?;
        if let Some(ram) = &ram {
            files.extend(render::ram_sources(&header, ram, spec.options.timing.reset, &units)?);
        }
        let mut manifest = Manifest::new(&name, &spec, &subject, costs, &files);
        manifest.ram = ram.map(|ram| RamFacts::new(&name, &ram, &units));
        files.extend(render::companions(&header, &subject, &units, &manifest.sources)?);
        if let Some(codec) = subject.codec().filter(|_| spec.options.assertions) {
            files.push(render::checker(&header, codec, &units)?);
        }
        if let Some(model) = &c_model {
            files.push(render::c_model(&header, model)?);
        }
        files.extend(render::packages(&header, &core_name, &manifest, &files)?);
        files.push(manifest.seal(&files)?);
        drop(units);

        let mut notes = subject.code().map(|code| code.datasheet().notes).unwrap_or_default();
        let remarks = [spec.options.idle_flag_note(), c_model.as_ref().and_then(CModel::note)];
        notes.extend(remarks.into_iter().flatten().map(String::from));
        Ok(Design { manifest, files, checked_vectors: outcome.vectors, notes })
    }
}
