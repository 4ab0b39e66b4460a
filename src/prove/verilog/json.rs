//! The netlist that Yosys's `write_json` writes.

use std::collections::{BTreeMap, HashMap};

use serde::Deserialize;
use serde_json::Value;

use super::cells::Net;

#[derive(Deserialize)]
pub struct Json {
    pub modules: HashMap<String, JsonModule>,
}

#[derive(Deserialize)]
pub struct JsonModule {
    pub ports: BTreeMap<String, JsonPort>,
    #[serde(default)]
    pub cells: BTreeMap<String, JsonCell>,
    #[serde(default)]
    pub netnames: BTreeMap<String, JsonWire>,
    #[serde(default)]
    pub memories: BTreeMap<String, JsonMemory>,
}

#[derive(Deserialize)]
pub struct JsonMemory {
    pub width: usize,
    pub start_offset: i64,
    pub size: usize,
}

#[derive(Deserialize)]
pub struct JsonPort {
    pub direction: String,
    pub bits: Vec<Net>,
}

#[derive(Deserialize)]
pub struct JsonWire {
    pub hide_name: u8,
    pub bits: Vec<Net>,
    #[serde(default)]
    pub attributes: WireAttributes,
}

#[derive(Default, Deserialize)]
pub struct WireAttributes {
    /// Our script sets it on what feeds arithmetic or a shift.
    pub operand: Option<String>,
}

#[derive(Deserialize)]
pub struct JsonCell {
    #[serde(rename = "type")]
    pub kind: String,
    parameters: HashMap<String, Value>,
    connections: HashMap<String, Vec<Net>>,
}

impl JsonCell {
    /// Takes the nets at a pin. There are none if the cell has no such pin.
    pub fn pin(&mut self, name: &str) -> Vec<Net> {
        self.connections.remove(name).unwrap_or_default()
    }

    pub fn has_parameters(&self) -> bool {
        !self.parameters.is_empty()
    }

    /// Whether it reads, writes or loads the array of this name.
    pub fn is_port_of(&self, memory: &str) -> bool {
        let name = self.parameters.get("MEMID").and_then(Value::as_str);
        name.is_some_and(|name| name.strip_prefix('\\').unwrap_or(name) == memory)
    }

    pub fn is_set(&self, parameter: &str) -> bool {
        self.parameters.get(parameter).is_some_and(|value| value.to_string().contains('1'))
    }
}
