//! The tables that say what a design costs, and how far it was checked.

use itertools::Itertools;
use serde_json::Value;

use crate::hardware::netlist::{Cost, ModuleCost};
use crate::report::synth::Figures;
use crate::support::table::{Table, row};

const COST_COLUMNS: [&str; 8] =
    ["gates", "XOR", "AND", "OR", "NOT", "depth", "max fanout", "flip-flops"];

fn cost_cells(cost: &Cost) -> Vec<Value> {
    let Cost { gates, xor, and, or, not, depth, max_fanout, flip_flops } = cost;
    row![gates, xor, and, or, not, depth, max_fanout, flip_flops]
}

/// Each module beside its textbook circuit.
pub fn summary(modules: &[ModuleCost]) -> Table {
    let columns =
        ["module", "gates", "XOR", "depth", "textbook gates", "textbook XOR", "textbook depth"];
    let rows = modules.iter().map(|ModuleCost { module, cost, textbook, .. }| {
        row![module, cost.gates, cost.xor, cost.depth, textbook.gates, textbook.xor, textbook.depth]
    });
    Table::new("modules", "Two-input gates", &columns, rows)
}

pub fn by_module(modules: &[ModuleCost]) -> Table {
    let columns = [&["module"], &COST_COLUMNS[..], &["textbook gates", "textbook depth"]].concat();
    let rows = modules.iter().map(|ModuleCost { module, cost, textbook, .. }| {
        [row![module], cost_cells(cost), row![textbook.gates, textbook.depth]].concat()
    });
    Table::new("modules", "Two-input gates by module", &columns, rows)
}

pub fn by_stage(modules: &[ModuleCost]) -> Table {
    let columns = [&["module", "stage"], &COST_COLUMNS[..]].concat();
    let rows = modules.iter().flat_map(|ModuleCost { module, stages, .. }| {
        stages
            .iter()
            .map(move |stage| [row![module, stage.stage], cost_cells(&stage.cost)].concat())
    });
    Table::new("stages", "Two-input gates by stage", &columns, rows)
}

/// `None` without a pipeline. Stage 0 is the logic before the first registers.
pub fn by_pipeline_stage(modules: &[ModuleCost]) -> Option<Table> {
    let rows = modules.iter().flat_map(|ModuleCost { module, pipeline, .. }| {
        let stages = pipeline.iter().enumerate();
        stages
            .map(move |(stage, cost)| row![module, stage, cost.gates, cost.depth, cost.flip_flops])
    });
    let columns = ["module", "stage", "gates", "depth", "flip-flops"];
    Some(Table::new("pipeline", "Pipeline stages", &columns, rows))
        .filter(|table| !table.rows.is_empty())
}

/// Each row opens with the cells under `names`, which say whose figures they are.
pub fn after_synthesis<'a>(
    names: &[&'static str],
    figures: impl Iterator<Item = (Vec<Value>, &'a Figures)>,
) -> Table {
    let columns =
        [names, &["area", "delay ps", "LUT4", "LUT4 levels", "LUT6", "LUT6 levels"]].concat();
    let rows = figures.map(|(names, Figures { cells, lut4, lut6 })| {
        let (area, delay) = cells.map(|cells| (cells.size, cells.delay.round() as u64)).unzip();
        let [lut4, lut6] =
            [lut4, lut6].map(|luts| luts.map(|luts| (luts.size as u64, luts.delay as u64)).unzip());
        [names, row![area, delay, lut4.0, lut4.1, lut6.0, lut6.1]].concat()
    });
    Table::new("synthesis", "After synthesis by Yosys", &columns, rows)
}

/// What each verdict means for a whole check. The first that any of its rows has is the check's.
const VERDICTS: [(&str, &str); 7] = [
    ("failed", "the design differs from the reference model"),
    ("refuted", "a property does not hold"),
    ("undecided", "a property was neither proved nor refuted"),
    ("incomplete", "some shards have not run on the files now on disk"),
    ("out of date", "it ran on other files than those now on disk; run it again"),
    ("passed", "no vector that was run gave a mismatch; the files are unchanged since"),
    ("proved", "each property that is listed holds; the files are unchanged since"),
];
const NOT_RUN: (&str, &str) = ("not run", "the design folder holds no result of this command");

/// The check and the verdict of each row of [`crate::design::evidence::table`].
fn verdicts(findings: &Table) -> impl Iterator<Item = (&str, &str)> {
    let column = |name| findings.columns.iter().position(|&column| column == name);
    let (check, verdict) = (column("check"), column("verdict"));
    findings.rows.iter().filter_map(move |row| row[check?].as_str().zip(row[verdict?].as_str()))
}

/// The gravest verdict of the checks whose names start with `prefix`, and its meaning.
pub fn verdict_of(findings: &Table, prefix: &str) -> (&'static str, &'static str) {
    let has = |wanted| {
        verdicts(findings).any(|(check, verdict)| check.starts_with(prefix) && verdict == wanted)
    };
    VERDICTS.into_iter().find(|&(verdict, _)| has(verdict)).unwrap_or(NOT_RUN)
}

/// A row for each check that ran, and for each command that did not.
pub fn checks(findings: &Table) -> Table {
    let names = ["verify", "prove"].into_iter().flat_map(|command| {
        let run = verdicts(findings).map(|(check, _)| check).unique();
        run.filter(move |check| check.starts_with(command)).pad_using(1, move |_| command)
    });
    let rows = names.map(|check| {
        let (verdict, meaning) = verdict_of(findings, check);
        row![check, verdict, meaning]
    });
    Table::new("checks", "What was verified and proved", &["check", "verdict", "meaning"], rows)
}
