//! The files of a design folder, apart from the manifest.

use anyhow::Result;
use itertools::Itertools;

use super::File;
use crate::emit::{Header, TestbenchUnit, render_module, render_testbench, vector_line};
use crate::netlist::Netlist;
use crate::spec::{Spec, Subject, matrix_file};
use crate::unit::Unit;
use crate::verify::{Budget, Plan};

/// Bytes of vector file for each case. It is enough for every double error in 72 bits.
const VECTOR_ALLOWANCE: u64 = 1 << 17;
const VECTOR_SEED: u64 = 1;

pub fn header(name: &str, spec: &Spec, subject: &Subject) -> Header {
    let mut sections = Vec::new();
    if let Some(codec) = subject.codec() {
        let code = &codec.code;
        let mut layout = code.datasheet().layout;
        layout.extend(code.check_matrix().map(|_| {
            format!("The check matrix is in {}; its column j belongs to bit j.", matrix_file(name))
        }));
        layout.extend(codec.address.as_ref().map(|_| {
            "Each address bit that is 1 XORs its entry of the manifest's address_masks onto the word.".into()
        }));
        sections.extend([("Guarantee", vec![codec.guarantee().statement]), ("Layout", layout)]);
    }
    sections.push(("Timing", vec!["Combinational: no clock, and a latency of 0.".into()]));
    Header { design: name.into(), sections, command: spec.command(name) }
}

/// The synthesizable files, each module after those that it uses.
pub fn sources(header: &Header, netlists: &[Netlist]) -> Result<Vec<File>> {
    let mut files = Vec::new();
    netlists.iter().try_for_each(|netlist| add_module(header, netlist, false, &mut files))?;
    Ok(files)
}

fn add_module(
    header: &Header,
    netlist: &Netlist,
    is_helper: bool,
    files: &mut Vec<File>,
) -> Result<()> {
    netlist.submodules.iter().try_for_each(|helper| add_module(header, helper, true, files))?;
    let name = format!("{}.v", netlist.interface.module_name(&header.design));
    let contents = render_module(netlist, header, is_helper)?;
    match files.iter().find(|file| file.name == name) {
        None => files.push(File { name, contents }),
        Some(file) => {
            anyhow::ensure!(file.contents == contents, "internal error: two modules share {name}")
        }
    }
    Ok(())
}

/// The testbench with its vectors, the file list and the matrix.
pub fn companions(
    header: &Header,
    subject: &Subject,
    units: &[Unit],
    sources: &[String],
) -> Result<Vec<File>> {
    let design = &header.design;
    let (mut files, benches): (Vec<File>, Vec<TestbenchUnit>) =
        units.iter().map(|unit| vectors(design, unit)).unzip();
    let mut add = |name: String, contents: String| files.push(File { name, contents });
    add(testbench_file(design), render_testbench(header, &benches, VECTOR_SEED)?);
    add(format!("{design}.f"), sources.iter().map(|source| format!("{source}\n")).join(""));
    if let Some(matrix) = subject.matrix() {
        add(matrix_file(design), matrix.to_string());
    }
    Ok(files)
}

pub fn testbench_file(design: &str) -> String {
    format!("{design}_tb.v")
}

fn vectors<'a>(design: &str, unit: &'a Unit<'a>) -> (File, TestbenchUnit<'a>) {
    let interface = &unit.interface;
    let line_bytes = (interface.input_bits() + interface.output_bits()) / 4 + 10;
    let plans = Plan::for_unit(
        unit,
        Budget::afforded(VECTOR_ALLOWANCE, line_bytes, interface),
        VECTOR_SEED,
    );
    let mut contents = String::new();
    for (case, plan) in plans.iter().enumerate() {
        for vector in plan.generate(0..plan.vectors) {
            contents += &vector_line(case, &vector.inputs, &vector.outputs);
        }
    }
    let bench = TestbenchUnit {
        interface,
        vector_file: format!("{}.hex", interface.module_name(design)),
        vector_count: plans.iter().map(|plan| plan.vectors).sum(),
        cases: plans.iter().map(|plan| format!("{}: {plan}", plan.case.label)).collect(),
    };
    (File { name: bench.vector_file.clone(), contents }, bench)
}
