//! `--assertions`: the guarantee as a SystemVerilog checker, for users' own formal tools.

mod levels;
mod linear;

use anyhow::Result;
use askama::Template;
use itertools::Itertools;

use super::Header;
use super::text::{COLUMNS, range, wrap};
use crate::codes::Codec;
use crate::codes::claims::Claims;
use crate::hardware::netlist::{ByPort, Handshake, Interface, Pipeline, Port};
use crate::hardware::top_module::TopModule;

/// A free input of the checker.
struct Stimulus {
    name: &'static str,
    width: usize,
    meaning: &'static str,
}

/// What a kind of code adds to the checker.
struct Properties {
    stimuli: Vec<Stimulus>,
    /// Functions, which the inputs and the assertions use.
    definitions: String,
    /// For the encoder and the decoder, what drives an input port, unless that is the checker's
    /// port of the same name.
    inputs: [ByPort<String>; 2],
    assertions: String,
}

#[derive(Template)]
#[template(path = "checker.sv", escape = "none")]
struct Checker<'a> {
    design: &'a str,
    origin: String,
    guarantee: String,
    properties: &'a Properties,
    /// Of either module.
    pipeline: Option<Pipeline>,
    instances: Vec<Instance<'a>>,
}

struct Instance<'a> {
    interface: &'a Interface,
    module: String,
    /// Each port with what it is connected to.
    connections: Vec<(&'static str, String)>,
    outputs: Vec<(String, String)>,
}

impl Checker<'_> {
    fn stalls(&self) -> bool {
        self.pipeline.is_some_and(|pipeline| pipeline.handshake == Handshake::Ready)
    }

    fn stimulus_bits(&self) -> usize {
        self.properties.stimuli.iter().map(|stimulus| stimulus.width).sum()
    }

    /// The stimuli side by side, each named with this prefix and suffix.
    fn bundle(&self, prefix: &str, suffix: &str) -> String {
        let names = self
            .properties
            .stimuli
            .iter()
            .map(|stimulus| format!("{prefix}{}{suffix}", stimulus.name));
        format!("{{{}}}", names.format(", "))
    }
}

/// The text of NAME_checker.sv. `modules` start with the encoder and the decoder.
pub fn render_assertions(header: &Header, codec: &Codec, modules: &[TopModule]) -> Result<String> {
    let properties = match codec.code.claims() {
        Claims::Levels(claims) => levels::properties(codec, &claims)?,
        _ => linear::properties(codec)?,
    };
    let instances = modules.iter().zip(&properties.inputs).map(|(module, inputs)| {
        let (interface, all) = (&module.interface, module.interface.with_all_ports());
        let driver = |port: &Port| inputs.get(port.name).map_or(port.name, String::as_str).into();
        let signal = |port: &Port| format!("{}_{}", interface.suffix, port.name);
        let drivers = all.inputs.iter().map(|port| (port.name, driver(port)));
        let readers = all.outputs.iter().map(|port| (port.name, signal(port)));
        Instance {
            interface,
            module: interface.module_name(&header.design),
            connections: drivers.chain(readers).collect(),
            outputs: all.outputs.iter().map(|port| (range(port.width), signal(port))).collect(),
        }
    });
    let checker = Checker {
        design: &header.design,
        origin: header.origin().join("\n"),
        guarantee: wrap(&codec.guarantee().statement, COLUMNS, "//   ", "//   ").join("\n"),
        pipeline: modules.iter().find_map(|module| module.interface.pipeline),
        instances: instances.collect(),
        properties: &properties,
    };
    let wrapped = |line: &str| {
        let code = line.trim_start();
        let indent = &line[..line.len() - code.len()];
        let hanging =
            if code.starts_with("//") { format!("{indent}// ") } else { format!("{indent}    ") };
        wrap(code, COLUMNS, indent, &hanging).join("\n") + "\n"
    };
    Ok(checker.render()?.lines().map(wrapped).collect())
}

/// The width of a count up to `most`.
fn count_bits(most: usize) -> usize {
    most.max(1).ilog2() as usize + 1
}
