//! Has Yosys elaborate and flatten the modules. It optimises nothing, so that little is trusted.

use std::fs;

use anyhow::{Context, Result};
use itertools::Itertools;

use super::block::{BlackBox, BlockNetlist};
use super::cells::{Cells, MEND};
use super::json::Json;
use super::text::{Admitted, admit};
use crate::hardware::netlist::{Interface, Port};
use crate::support::error::refusal;
use crate::support::tool::{Workspace, YOSYS};

const ELABORATION: &str = "hierarchy -check; proc -noopt -norom";

/// Yosys merges the two sides of an assignment, which hides a second driver. So `check` counts the
/// drivers in a copy that has a buffer for each assignment.
const DRIVER_COUNT: &str = "design -push-copy; insbuf; check; design -pop";

/// Memories come out whole, and enables as multiplexers.
const LOWERING: &str = "
    flatten; delete t:$scopeinfo

    # Each X becomes a wire with no driver, which no later step takes for a don't-care.
    setundef -anyseq; delete t:$anyseq
    setattr -unset src; setattr -unset hdlname
    select -set arithmetic t:$sub t:$neg t:$mul t:$div t:$mod t:$pow t:$shift t:$*shl t:$*shr
    setattr -set operand 1 @arithmetic %ci1 w:* %i

    # Adders stay whole, since the proofs modulo p work on them.
    techmap t:* t:$add %d t:$pmux %d t:$shiftx %d; dffunmap; setattr -unset src
    write_json cells.json
";

/// The module of each interface, from the `sources` in `workspace`.
pub fn read_modules(
    workspace: &Workspace,
    sources: &[String],
    design: &str,
    interfaces: &[&Interface],
) -> Result<Vec<Cells>> {
    let names = interfaces.iter().map(|interface| interface.module_name(design)).collect_vec();
    let (text, mut json) = elaborate(workspace, sources, &names, None)?;
    let cells = interfaces.iter().zip(&names).map(|(interface, name)| {
        let module = json.modules.remove(name).context("Yosys's netlist lacks it");
        module
            .and_then(|module| Cells::new(module, name, interface, &text, workspace.deadline()))
            .with_context(|| format!("in module {name}"))
    });
    cells.collect()
}

/// The module `name`, which may hold arrays and instances of `boxes`.
pub fn read_block(
    workspace: &Workspace,
    sources: &[String],
    name: &str,
    ports: &Interface,
    boxes: &[BlackBox],
) -> Result<BlockNetlist> {
    let (text, mut json) = elaborate(workspace, sources, &[name.into()], Some(boxes))?;
    let module = json.modules.remove(name).context("Yosys's netlist lacks it");
    module
        .and_then(|module| {
            BlockNetlist::new(module, name, ports, boxes, &text, workspace.deadline())
        })
        .with_context(|| format!("in module {name}"))
}

/// Whether the text of `module` is admitted as part of a block. `sources` are names and contents.
pub fn is_readable(sources: &[(&str, Vec<u8>)], module: &str) -> bool {
    let texts = sources.iter().map(|(file, bytes)| (*file, text_of(bytes))).collect_vec();
    admit(&texts, &[module.into()], Some(&[])).is_ok()
}

fn text_of(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).replace("\r\n", "\n")
}

/// Stands for a module whose file Yosys is not given.
fn stub(BlackBox { module, ports, .. }: &BlackBox) -> String {
    let declare =
        |direction, port: &Port| format!("{direction} [{}:0] {}", port.width - 1, port.name);
    let inputs = ports.inputs.iter().map(|port| declare("input", port));
    let ports = inputs.chain(ports.outputs.iter().map(|port| declare("output", port))).join(", ");
    format!("module {module} #(parameter INIT_FILE = \"\") ({ports}); endmodule\n")
}

/// `boxes` is `Some` for a block.
fn elaborate(
    workspace: &Workspace,
    sources: &[String],
    tops: &[String],
    boxes: Option<&[BlackBox]>,
) -> Result<(Admitted, Json)> {
    let read = |file: &str| -> Result<String> { Ok(text_of(&fs::read(workspace.path(file))?)) };
    let texts = sources.iter().map(|file| Ok((file.as_str(), read(file)?)));
    let foreign = boxes.map(|boxes| boxes.iter().filter(|own| own.is_foreign).collect_vec());
    let unread = foreign.as_ref().map(|all| all.iter().map(|own| &*own.module).collect_vec());
    let text = admit(&texts.collect::<Result<Vec<_>>>()?, tops, unread.as_deref())?;
    text.files.iter().try_for_each(|(file, contents)| workspace.write(file, contents))?;

    let mut reading = text.files.iter().map(|(file, _)| file).join(" ");
    if let Some(foreign) = foreign {
        workspace.write("stubs.v", foreign.into_iter().map(stub).join(""))?;
        reading += " stubs.v";
        reading.extend(boxes.into_iter().flatten().map(|own| format!("; blackbox {}", own.module)));
    }
    let count = if text.may_have_conflicts { DRIVER_COUNT } else { "" };
    let script = format!("read_verilog -noblackbox {reading}\n{ELABORATION}\n{count}\n{LOWERING}");
    workspace.write("read.ys", script)?;
    workspace.run(YOSYS, &["-q", "-l", "read.log", "-s", "read.ys"])?;
    let log = read("read.log").context("Yosys wrote no log")?;
    if let Some(cause) = log.lines().find_map(|line| mismatch_in(line, &text)) {
        return Err(refusal(cause, MEND));
    }
    let json = fs::read(workspace.path("cells.json")).context("Yosys wrote no netlist")?;
    Ok((text, serde_json::from_slice(&json).context("cannot read Yosys's netlist")?))
}

/// The cause of a refusal, if this line of the log warns of something that a simulator may take
/// in another way than Yosys does.
fn mismatch_in(line: &str, text: &Admitted) -> Option<String> {
    let (place, warning) = line.split_once("Warning: ")?;
    if let Some(net) = warning.strip_prefix("multiple conflicting drivers for ") {
        let (module, signal) =
            net.trim_end_matches(':').split_once(".\\").or(net.split_once('.'))?;
        let (module, name) = (plain_name(module), signal.split(' ').next()?);
        let place = text.locate(module, name);
        return (!text.is_counter(module, name))
            .then(|| format!("{place}: {signal} has two drivers"));
    }
    if let Some(change) = warning.strip_prefix("Resizing cell port ") {
        let (port, from, to) = match change.split(' ').collect_vec()[..] {
            [port, _, from, _, _, to, _] => (port, from.parse::<u64>().ok()?, to.parse().ok()?),
            _ => return None,
        };
        let (module, port) = port.split_once('.')?;
        let place = text.locate(plain_name(module), port.rsplit_once('.')?.0);
        let cause = format!(
            "{place}: the port {port} has {to} bits and is given {from}, which tools extend differently"
        );
        return (from < to).then_some(cause);
    }
    if warning.starts_with("Replacing memory") && text.has_memory_named(warning) {
        return Some(format!("Yosys makes registers of an array with a varying index: {warning}"));
    }
    let is_outside = warning.contains("out of bounds") && !place.is_empty();
    is_outside.then(|| format!("{place}a select lies outside its signal, and gives X"))
}

/// Yosys calls a module with parameters `$paramod\NAME\P=1` or `$paramod$HASH\NAME`.
fn plain_name(module: &str) -> &str {
    module.split('\\').nth(1).unwrap_or(module)
}
