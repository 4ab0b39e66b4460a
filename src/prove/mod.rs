//! Proves a design's guarantee of the Verilog on disk, for all data and all covered errors.
//!
//! A property is a Boolean function that must never be true, split into cases. docs/proofs.md
//! says how they are decided.

mod graph;
mod levels;
mod linear;
mod pipeline;
mod property;
mod query;
mod replay;
mod schedule;
mod solve;
#[cfg(test)]
mod tests;
mod twin;
mod verilog;
mod words;

use anyhow::{Context, Result};
use itertools::Itertools;

pub use property::Outcome;
pub use replay::Counterexample;

use self::levels::LevelCode;
use self::linear::Linear;
use self::pipeline::Pipelined;
use self::property::{Cases, Property};
use self::query::{Decoded, Query};
use self::verilog::{Cells, Module, read_modules};
use crate::design::Stored;
use crate::design::spec::Subject;
use crate::hardware::netlist::Interface;
use crate::hardware::top_module::Unit;
use crate::support::finding::Verdict;
use crate::support::shard::Shard;
use crate::support::tool::{Deadline, Workspace};

/// The places of a code's modules among its units.
const ENCODER: usize = 0;
const DECODER: usize = 1;
const UPDATE: usize = 2;
/// The place of `syndrome_o` among the decoder's outputs.
const SYNDROME_PORT: usize = 1;

/// The answer for one property.
pub struct Judgement {
    pub module: String,
    pub property: &'static str,
    pub statement: String,
    pub outcome: Outcome,
    pub counterexample: Option<Counterexample>,
}

impl Judgement {
    pub fn verdict(&self) -> Verdict {
        match self.counterexample {
            Some(_) => Verdict::Refuted,
            None if self.outcome.is_proved() => Verdict::Proved,
            None => Verdict::Undecided,
        }
    }
}

pub fn prove(design: &Stored, shard: Shard, deadline: Deadline) -> Result<Vec<Judgement>> {
    let units = design.units();
    judge(design, &units, &read(design, &units, deadline)?, shard, deadline)
}

fn read(design: &Stored, units: &[Unit], deadline: Deadline) -> Result<Vec<Cells>> {
    let (manifest, interfaces) = (&design.manifest, units.iter().map(|unit| &unit.interface));
    let workspace = Workspace::with_copies(&design.folder, &manifest.sources)?.until(deadline);
    read_modules(&workspace, &manifest.sources, &manifest.name, &interfaces.collect_vec())
}

/// For a pipelined module of a code over levels, its twin without registers, if that has the same
/// value at the port that holds the sums.
fn twin_with_adders(
    design: &Stored,
    unit: &Unit,
    logic: &Module,
    port: usize,
    deadline: Deadline,
) -> Result<Option<Module>> {
    if unit.interface.pipeline.is_none()
        || design.subject.code().is_none_or(|code| code.is_linear())
    {
        return Ok(None);
    }
    let files = design.verilog_of(&[unit.build_combinational(design.spec.options.settings)?])?;
    let workspace = Workspace::with_copies(&design.folder, &[])?.until(deadline);
    files.iter().try_for_each(|file| workspace.write(&file.name, &file.contents))?;
    let sources = files.into_iter().map(|file| file.name).collect_vec();
    let interface = Interface { pipeline: None, ..unit.interface.clone() };
    let twin =
        Module::new(&read_modules(&workspace, &sources, &design.manifest.name, &[&interface])?[0])?;
    let turn = Deadline::after(deadline.time_left() / 4);
    Ok(twin::are_equal(&twin, logic, port, turn).then_some(twin))
}

fn judge(
    design: &Stored,
    units: &[Unit],
    cells: &[Cells],
    shard: Shard,
    deadline: Deadline,
) -> Result<Vec<Judgement>> {
    let name_of = |unit: usize| units[unit].interface.module_name(&design.manifest.name);
    let (mut modules, mut pipelines) = (Vec::new(), Vec::new());
    for (index, (Unit { interface, .. }, cells)) in units.iter().zip(cells).enumerate() {
        let module = Module::new(cells).with_context(|| format!("in module {}", name_of(index)))?;
        match interface.pipeline {
            None => modules.push(module),
            Some(pipeline) => {
                let pipelined = Pipelined { module, interface, pipeline };
                modules.push(pipelined.combinational());
                pipelines.push((index, pipelined));
            }
        }
    }

    let (guarantee, twins, linear, levels);
    let mut properties = match &design.subject {
        Subject::Map(map) => vec![linear::network(&modules[0], &map.matrix.0)],
        Subject::Code(codec) => {
            guarantee = codec.guarantee();
            linear = Linear::new(codec, &guarantee, &modules);
            let twin = |unit: usize, port| {
                twin_with_adders(design, &units[unit], &modules[unit], port, deadline)
            };
            twins = [twin(ENCODER, 0)?, twin(DECODER, SYNDROME_PORT)?];
            let summing =
                [ENCODER, DECODER].map(|unit| twins[unit].as_ref().unwrap_or(&modules[unit]));
            levels = LevelCode::new(&*codec.code, &guarantee, &modules[DECODER], summing);
            let own = linear
                .iter()
                .flat_map(Linear::properties)
                .chain(levels.iter().flat_map(LevelCode::properties));
            own.chain([exclusive_flags(&modules[DECODER])]).collect()
        }
    };
    properties.extend(
        pipelines.iter().map(|(unit, pipelined)| pipelined.property(*unit, &modules[*unit])),
    );

    let outcomes = schedule::search_all(&properties, shard, deadline);
    let judgements = properties.into_iter().zip(outcomes).map(|(property, mut outcome)| {
        let (unit, witness) = (property.unit, outcome.witness.take());
        Judgement {
            module: name_of(unit),
            property: property.name,
            statement: property.statement,
            counterexample: witness.map(|witness| {
                Counterexample::new(
                    &design.subject,
                    unit,
                    &units[unit].interface,
                    &modules[unit],
                    witness,
                )
            }),
            outcome,
        }
    });
    Ok(judgements.collect())
}

fn exclusive_flags(decoder: &Module) -> Property<'_> {
    Property::new(DECODER, "exclusive-flags", "the two flags are never both high", |_| {
        let mut query = Query::new();
        let inputs = decoder.inputs.iter().map(|port| query.fresh(port.len())).collect();
        let decoded = Decoded::from(query.apply(decoder, inputs));
        let violation = query.and(decoded.corrected, decoded.uncorrectable);
        Ok(vec![Cases::whole(query, violation)])
    })
}
