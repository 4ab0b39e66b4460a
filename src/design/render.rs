//! The files of a design folder, apart from the manifest.

use anyhow::Result;
use itertools::Itertools;

use super::{BENDER_FILE, File, Manifest};
use crate::blocks::ram::{Bus, Ram};
use crate::codes::Codec;
use crate::design::spec::{Spec, Subject, matrix_file};
use crate::emit::c_model::tables::CModel;
use crate::emit::{
    Header, Package, TestbenchUnit, render_assertions, render_axi, render_c_model, render_module,
    render_ram, render_storage, render_testbench, vector_line,
};
use crate::hardware::netlist::{Netlist, Reset};
use crate::hardware::top_module::{Unit, Vector};
use crate::verify::{Budget, Plan, steps};

/// Bytes of vector file for each case. It is enough for every double error in 72 bits.
const CASE_BYTES: u64 = 1 << 17;
/// A module with many cases shares this among them, so that its testbench stays quick.
const MODULE_BYTES: u64 = 6 * CASE_BYTES;
/// Single errors may take more, up to words of about 4000 bits: their bytes grow with its square.
const MAX_CASE_BYTES: u64 = 9 << 20;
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

    Header { design: name.into(), title: subject.title(), sections, command: spec.command(name) }
}

/// The synthesizable files, each module after those that it uses.
pub fn sources(header: &Header, netlists: &[Netlist]) -> Result<Vec<File>> {
    let mut files = Vec::new();
    netlists.iter().try_for_each(|netlist| add_module(header, netlist, false, &mut files))?;
    Ok(files)
}

/// The RAM's files, from the inside out. `units` start with the encoder and the decoder.
pub fn ram_sources(header: &Header, ram: &Ram, reset: Reset, units: &[Unit]) -> Result<Vec<File>> {
    let file =
        |suffix: &str, contents| File { name: format!("{}_{suffix}.v", header.design), contents };
    let mut files = vec![
        file("ram_storage", render_storage(header, ram)?),
        file("ram", render_ram(header, ram, reset, [&units[0].interface, &units[1].interface])?),
    ];
    if let Some(Bus::Axi4Lite) = ram.bus {
        files.push(file("ram_axi", render_axi(header, ram, reset)?));
    }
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
    add(
        testbench_file(design),
        render_testbench(header, &testbench_file(design), &benches, VECTOR_SEED)?,
    );
    add(format!("{design}.f"), sources.iter().map(|source| format!("{source}\n")).join(""));
    if let Some(matrix) = subject.matrix() {
        add(matrix_file(design), matrix.to_string());
    }
    Ok(files)
}

/// It is not synthesizable, so NAME.f leaves it out.
pub fn checker(header: &Header, codec: &Codec, units: &[Unit]) -> Result<File> {
    let name = format!("{}_checker.sv", header.design);
    Ok(File { name, contents: render_assertions(header, codec, units)? })
}

pub fn c_model(header: &Header, model: &CModel) -> Result<File> {
    Ok(File { name: format!("{}.h", header.design), contents: render_c_model(header, model)? })
}

/// The FuseSoC core and the Bender.yml, which list `files`.
pub fn packages(
    header: &Header,
    core_name: &str,
    manifest: &Manifest,
    files: &[File],
) -> Result<[File; 2]> {
    let ending_in = |extension: &'static str| {
        files.iter().map(|file| file.name.as_str()).filter(move |name| name.ends_with(extension))
    };
    let package = Package {
        header,
        core_name,
        sources: &manifest.sources,
        vectors: ending_in(".hex").collect(),
        checker: ending_in(".sv").next(),
        c_model: ending_in(".h").next(),
        ram_module: manifest.ram.as_ref().map(|ram| ram.module.as_str()),
    };
    Ok([
        File { name: format!("{}.core", header.design), contents: package.render_core()? },
        File { name: BENDER_FILE.into(), contents: package.render_bender()? },
    ])
}

pub fn testbench_file(design: &str) -> String {
    format!("{design}_tb.v")
}

fn vectors<'a>(design: &str, unit: &'a Unit<'a>) -> (File, TestbenchUnit<'a>) {
    let interface = &unit.interface;
    let line_bytes = (interface.input_bits() + interface.output_bits()) / 4 + 10;
    let allowance = (MODULE_BYTES / unit.cases.len() as u64).min(CASE_BYTES);
    let budget = Budget::afforded(allowance, line_bytes, interface);
    let plans =
        Plan::for_unit(unit, budget.capped(MAX_CASE_BYTES / line_bytes as u64), VECTOR_SEED);
    let (cases, vectors): (Vec<usize>, Vec<Vector>) = plans
        .iter()
        .enumerate()
        .flat_map(|(case, plan)| {
            plan.generate(0..plan.vectors).into_iter().map(move |vector| (case, vector))
        })
        .unzip();
    let steps = steps(interface, &vectors, VECTOR_SEED);
    // An idle cycle counts for the case of the last word before it.
    let mut case = 0;
    let lines = steps.iter().map(|step| {
        case = step.vector.map_or(case, |vector| cases[vector]);
        vector_line(case, &step.inputs, &step.outputs)
    });
    let contents = lines.collect();
    let bench = TestbenchUnit {
        interface,
        vector_file: format!("{}.hex", interface.module_name(design)),
        vector_count: steps.len() as u64,
        cases: plans.iter().map(|plan| format!("{}: {plan}", plan.case.label)).collect(),
    };
    (File { name: bench.vector_file.clone(), contents }, bench)
}
