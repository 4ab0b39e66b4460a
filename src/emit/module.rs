//! A netlist as one Verilog-2005 module, with a section for each stage.

use anyhow::Result;
use askama::Template;
use itertools::Itertools;

use super::Header;
use super::clocking::{pipeline_control, register_process};
use super::expression::concatenation;
use super::text::{COLUMNS, part_select, port_declarations, range, wrap, wrap_code};
use super::wires::{Home, Wires};
use crate::hardware::netlist::{Cell, Netlist, NodeId};
use crate::math::Bits;
use crate::support::error::refusal;

#[derive(Template)]
#[template(path = "module.v", escape = "none")]
struct ModuleView {
    comment: String,
    name: String,
    ports: Vec<String>,
    control: Option<String>,
    sections: Vec<Section>,
}

struct Section {
    comment: String,
    declarations: Vec<String>,
    statements: Vec<String>,
}

pub fn render_module(netlist: &Netlist, header: &Header, is_helper: bool) -> Result<String> {
    let name = netlist.interface.module_name(&header.design);
    let wires = Wires::new(netlist);
    let interface = netlist.interface.with_all_ports();
    let is_port = interface.inputs.iter().chain(&interface.outputs).any(|port| port.name == name);
    if is_port || netlist.nodes().any(|id| matches!(wires.home(id), Home::Wire(w) if *w == name)) {
        let cause = format!("module {name} would have a signal of the same name");
        return Err(refusal(cause, "choose another --name"));
    }

    let has_statement = |&id: &NodeId| {
        !matches!(wires.home(id), Home::Inline(_))
            && !matches!(netlist.node(id).cell, Cell::Input(_))
    };
    let by_stage = netlist.nodes().filter(has_statement).chunk_by(|&id| netlist.node(id).stage);
    let mut sections: Vec<Section> = by_stage
        .into_iter()
        .map(|(stage, nodes)| stage_section(&wires, &header.design, stage, &nodes.collect_vec()))
        .collect();
    sections.extend(output_section(&wires));
    sections.extend(unused_section(&wires));

    let comment = header.module_comment(&netlist.interface, is_helper);
    let ports = port_declarations(&interface);
    let control = interface.pipeline.map(pipeline_control).transpose()?;
    Ok(ModuleView { comment, name, ports, control, sections }.render()? + "\n")
}

fn comment(text: &str) -> String {
    wrap(text, COLUMNS, "  // ", "  // ").join("\n")
}

fn stage_section(wires: &Wires, design: &str, stage: usize, nodes: &[NodeId]) -> Section {
    let netlist = wires.netlist;
    let (mut declared, mut statements, mut updates) = (Vec::new(), Vec::new(), Vec::new());
    for &id in nodes {
        let node = netlist.node(id);
        match (wires.home(id), &node.cell) {
            (_, &Cell::Instance(module)) => statements.push(instance(wires, design, id, module)),
            (Home::Wire(name), Cell::Register) => {
                declared.push((("reg", node.width), name));
                let update = format!("{name} <= {};", wires.reference(netlist.operands(id)[0]));
                updates.push(wrap(&update, COLUMNS, "    ", "        ").join("\n"));
            }
            (Home::Wire(name), cell) => {
                declared.push((("wire", node.width), name));
                if !matches!(cell, Cell::InstanceOutput(_)) {
                    statements.extend(assignments(wires, name, id));
                }
            }
            (&Home::Output(port), _) => {
                statements.extend(assignments(wires, netlist.interface.outputs[port].name, id));
            }
            (Home::Inline(_), _) => {}
        }
    }
    let pipeline = netlist.interface.pipeline.filter(|_| !updates.is_empty());
    statements.extend(pipeline.map(|pipeline| register_process(pipeline, &updates)));
    declared.sort_by_key(|&(kind, _)| kind);
    let declarations = declared.chunk_by(|a, b| a.0 == b.0).map(|alike| {
        let names = alike.iter().map(|(_, name)| name).join(", ");
        let (kind, width) = alike[0].0;
        wrap_code(&format!("{kind} {}{names};", range(width)))
    });

    let stage = &netlist.stages[stage];
    let mut title = format!("{}: {}", stage.name, stage.description);
    title[..1].make_ascii_uppercase();
    Section { comment: comment(&title), declarations: declarations.collect(), statements }
}

/// One statement, or one for each part of a concatenation that holds logic.
fn assignments(wires: &Wires, target: &str, id: NodeId) -> Vec<String> {
    let assign = |target: &str, value: String| wrap_code(&format!("assign {target} = {value};"));
    let parts = wires.netlist.operands(id);
    let holds_logic = parts.iter().any(|&part| wires.terms(part) > 1);
    if wires.netlist.node(id).cell != Cell::Concat || !holds_logic {
        return vec![assign(target, wires.definition(id))];
    }
    let mut offset = 0;
    let statements = parts.iter().map(|&part| {
        let width = wires.netlist.node(part).width;
        offset += width;
        assign(&part_select(target, offset - width, width), wires.reference(part))
    });
    statements.collect()
}

fn instance(wires: &Wires, design: &str, id: NodeId, module: usize) -> String {
    let netlist = wires.netlist;
    let interface = &netlist.submodules[module].interface;
    let inputs = interface.inputs.iter().zip(netlist.operands(id));
    let outputs = interface.outputs.iter().zip(netlist.users(id).sorted());
    let mut connections = inputs.chain(outputs).map(|(port, node)| {
        let connection = format!(".{}({})", port.name, wires.reference(node));
        wrap(&connection, COLUMNS - 1, "    ", "        ").join("\n")
    });
    let (module, name) = (interface.module_name(design), wires.reference(id));
    format!("  {module} {name} (\n{}\n  );", connections.join(",\n"))
}

/// The ports that no stage has assigned: those that repeat an input or a wire.
fn output_section(wires: &Wires) -> Option<Section> {
    let netlist = wires.netlist;
    let drivers = netlist.interface.outputs.iter().zip(&netlist.outputs);
    let statements: Vec<String> = drivers
        .filter(|&(_, &id)| !matches!(wires.home(id), Home::Output(_)))
        .map(|(port, &id)| wrap_code(&format!("assign {} = {};", port.name, wires.reference(id))))
        .collect();
    let section = Section { comment: comment("Outputs."), declarations: Vec::new(), statements };
    (!section.statements.is_empty()).then_some(section)
}

/// Lint tools accept unread bits that go to a wire whose name says so.
fn unused_section(wires: &Wires) -> Option<Section> {
    let unused: Vec<String> =
        wires.netlist.nodes().flat_map(|id| unread_parts(wires, id)).collect();
    (!unused.is_empty()).then(|| Section {
        comment: comment("Bits that no output depends on."),
        declarations: vec![wrap_code("wire unused_bits;")],
        statements: vec![wrap_code(&format!("assign unused_bits = ^{};", concatenation(unused)))],
    })
}

fn unread_parts(wires: &Wires, id: NodeId) -> Vec<String> {
    let (netlist, width) = (wires.netlist, wires.netlist.node(id).width);
    let mut read = Bits::zeros(width);
    for user in netlist.users(id).map(|user| netlist.node(user)) {
        let Cell::Slice(offset) = user.cell else { return Vec::new() };
        read.set_slice(offset, &Bits::all_ones(user.width));
    }
    if netlist.outputs.contains(&id) {
        return Vec::new();
    }
    let name = wires.reference(id);
    if read.is_zero() {
        return vec![name];
    }
    let unread = (0..width).filter(|&bit| !read.get(bit)).collect_vec();
    unread.chunk_by(|a, b| a + 1 == *b).map(|run| part_select(&name, run[0], run.len())).collect()
}
