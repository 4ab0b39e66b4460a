//! Has Yosys elaborate and flatten the modules. It optimises nothing, so that little is trusted.

use std::collections::HashMap;
use std::fs;

use anyhow::{Context, Result};
use serde::Deserialize;

use super::cells::{Cells, JsonModule};
use crate::hardware::netlist::Interface;
use crate::support::error::refusal;
use crate::support::tool::{Workspace, YOSYS};

/// Adders stay whole, since the proofs modulo p work on them. Registers become plain ones, with
/// their resets as logic.
const LOWERING: &str = "hierarchy -check; proc -noopt -norom; flatten; delete t:$scopeinfo; async2sync; \
    techmap t:* t:$add %d; dffunmap; setattr -unset src; setattr -unset hdlname";

#[derive(Deserialize)]
struct Json {
    modules: HashMap<String, JsonModule>,
}

/// The module of each interface, from the `sources` in `workspace`.
pub fn read_modules(
    workspace: &Workspace,
    sources: &[String],
    design: &str,
    interfaces: &[&Interface],
) -> Result<Vec<Cells>> {
    let script = format!("read_verilog {}; {LOWERING}; write_json cells.json", sources.join(" "));
    workspace.write("read.ys", script)?;
    workspace.run(YOSYS, &["-q", "-s", "read.ys"])?;
    let text = fs::read(workspace.path("cells.json")).context("Yosys wrote no netlist")?;
    let mut json: Json = serde_json::from_slice(&text).context("cannot read Yosys's netlist")?;

    let cells = interfaces.iter().map(|interface| {
        let name = interface.module_name(design);
        let module = json.modules.remove(&name).ok_or_else(|| {
            refusal(format!("the Verilog has no module {name}"), super::cells::MEND)
        })?;
        Cells::new(module, interface).with_context(|| format!("in module {name}"))
    });
    cells.collect()
}
