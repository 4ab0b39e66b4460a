//! A module as Yosys's cells, checked against the ports that the manifest gives it.

use std::collections::{BTreeMap, HashMap};

use anyhow::Result;
use serde::Deserialize;
use serde_json::Value;

use crate::hardware::netlist::{Interface, Port};
use crate::support::error::refusal;

pub(super) const MEND: &str = "mend the Verilog, or generate the design again";

#[derive(Deserialize)]
pub(super) struct JsonModule {
    ports: BTreeMap<String, JsonPort>,
    #[serde(default)]
    cells: BTreeMap<String, JsonCell>,
    #[serde(default)]
    netnames: BTreeMap<String, JsonWire>,
}

#[derive(Deserialize)]
struct JsonPort {
    direction: String,
    bits: Vec<Net>,
}

#[derive(Deserialize)]
struct JsonWire {
    hide_name: u8,
    bits: Vec<Net>,
}

#[derive(Deserialize)]
struct JsonCell {
    #[serde(rename = "type")]
    kind: String,
    parameters: HashMap<String, Value>,
    connections: HashMap<String, Vec<Net>>,
}

/// A wire's number, or one of the constants `0`, `1`, `x` and `z`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize)]
#[serde(untagged)]
pub enum Net {
    Wire(u32),
    Constant(char),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Not,
    And,
    Or,
    Xor,
    Xnor,
    /// The low input, the high one, and the select.
    Mux,
    /// Both operands, each as wide as the sum.
    Add,
    /// On the rising edge of `clk_i`.
    Register,
}

#[derive(Clone, Debug)]
pub struct Cell {
    pub kind: Kind,
    pub inputs: Vec<Net>,
    pub outputs: Vec<Net>,
}

#[derive(Clone)]
pub struct Cells {
    /// In the order of [`Interface::with_control_ports`].
    pub inputs: Vec<Vec<Net>>,
    pub outputs: Vec<Vec<Net>>,
    pub cells: Vec<Cell>,
    /// Some name in the Verilog for each wire that has one.
    names: HashMap<Net, String>,
}

impl Cells {
    pub(super) fn new(mut module: JsonModule, interface: &Interface) -> Result<Self> {
        let all = interface.with_all_ports();
        let mut take = |ports: &[Port], direction: &str| -> Result<Vec<Vec<Net>>> {
            ports
                .iter()
                .map(|port| bits_of(module.ports.remove(port.name), port, direction))
                .collect()
        };
        let (mut inputs, outputs) = (take(&all.inputs, "input")?, take(&all.outputs, "output")?);
        if let Some(name) = module.ports.keys().next() {
            return Err(refusal(format!("the port {name} is not in the manifest's design"), MEND));
        }
        let clock = interface.pipeline.map(|_| inputs.remove(0));
        let cells = module.cells.into_values().map(|cell| cell.read(clock.as_deref()));

        let mut names = HashMap::new();
        for (name, wire) in module.netnames.iter().filter(|(_, wire)| wire.hide_name == 0) {
            names.extend(wire.bits.iter().map(|&net| (net, name.clone())));
        }
        Ok(Self { inputs, outputs, cells: cells.collect::<Result<_>>()?, names })
    }

    /// A phrase for messages.
    pub(super) fn describe(&self, net: Net) -> String {
        self.names.get(&net).map_or("a wire".into(), |name| format!("a bit of {name}"))
    }
}

fn bits_of(found: Option<JsonPort>, port: &Port, direction: &str) -> Result<Vec<Net>> {
    let (name, width) = (port.name, port.width);
    let cause = match found {
        None => format!("the {direction} {name} is missing"),
        Some(found) if found.direction != direction => {
            format!("{name} is an {}, and the manifest makes it an {direction}", found.direction)
        }
        Some(found) if found.bits.len() != width => {
            format!("{name} has {} bits, and the manifest gives it {width}", found.bits.len())
        }
        Some(found) => return Ok(found.bits),
    };
    Err(refusal(cause, MEND))
}

impl JsonCell {
    fn read(mut self, clock: Option<&[Net]>) -> Result<Cell> {
        let mut pin = |name: &str| self.connections.remove(name).unwrap_or_default();
        let kind = match self.kind.as_str() {
            "$_NOT_" => Kind::Not,
            "$_AND_" => Kind::And,
            "$_OR_" => Kind::Or,
            "$_XOR_" => Kind::Xor,
            "$_XNOR_" => Kind::Xnor,
            "$_MUX_" => Kind::Mux,
            "$add" => Kind::Add,
            "$_DFF_P_" if Some(&pin("C")[..]) == clock => {
                return Ok(Cell { kind: Kind::Register, inputs: pin("D"), outputs: pin("Q") });
            }
            other => {
                let found = match other {
                    "$_FF_" => "a latch".into(),
                    _ if other.contains("DFF") => "a register on another clock".into(),
                    _ => format!("a {other} cell"),
                };
                let cause = format!("Yosys finds {found}, of which nothing can be proved");
                let remedy =
                    "use only logic, and in a pipeline registers on the rising edge of clk_i";
                return Err(refusal(cause, remedy));
            }
        };
        let (mut operands, outputs) = ([pin("A"), pin("B"), pin("S")], pin("Y"));
        if kind == Kind::Add {
            let is_set =
                |name| self.parameters.get(name).is_some_and(|v| v.to_string().contains('1'));
            for operand in &mut operands[..2] {
                let sign = operand.last().filter(|_| is_set("A_SIGNED") && is_set("B_SIGNED"));
                operand.resize(outputs.len(), sign.copied().unwrap_or(Net::Constant('0')));
            }
        }
        Ok(Cell { kind, inputs: operands.concat(), outputs })
    }
}
