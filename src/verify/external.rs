//! Co-simulation of the Verilog on disk: a simulator process that answers vectors over pipes.

use std::fs;
use std::io::{self, BufRead, Write};
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};
use askama::Template;
use itertools::Itertools;

use super::Simulator;
use super::simulator::{Response, Session};
use crate::emit::{part_select, wrap_code};
use crate::hardware::netlist::{Batch, Interface, Port};
use crate::support::error::refusal;
use crate::support::tool::{Dialogue, Workspace};

/// No design's file can have these names, since no design's name has a hyphen.
pub(super) const TOP_FILE: &str = "cosim-top.v";
const TRACE_FILE: &str = "trace.vcd";

/// What differs between Icarus and Verilator.
pub trait Engine: Sync {
    fn name(&self) -> &'static str;

    /// Compiles `sources`, the last of which has the module [`Top`].
    fn compile(&self, workspace: &Workspace, top: &Top, sources: &[&str]) -> Result<()>;

    /// The compiled simulation. Given `+trace`, it writes trace.vcd.
    fn command(&self, workspace: &Workspace) -> Command;

    fn send(
        &self,
        pipe: &mut dyn Write,
        module: usize,
        inputs: &Batch,
        output_bits: usize,
    ) -> io::Result<()>;

    fn receive(
        &self,
        pipe: &mut dyn BufRead,
        count: usize,
        output_bits: usize,
    ) -> io::Result<Response>;
}

/// One module around all of a design's, so that a single compilation serves them.
#[derive(Template)]
#[template(path = "cosim_top.v", escape = "none")]
pub struct Top {
    pub(super) name: String,
    pub(super) stimulus_bits: usize,
    pub(super) response_bits: usize,
    /// Whether any module has a clock. An edge then follows each vector.
    pub(super) is_clocked: bool,
    instances: Vec<String>,
}

impl Top {
    fn new(design: &str, interfaces: &[Interface]) -> Self {
        // Above 64 bits, Verilator makes a port an array of words, which is what the harness takes.
        let widest = |bits: fn(&Interface) -> usize| {
            let widths = interfaces.iter().map(|interface| bits(&interface.with_all_ports()));
            widths.fold(128, usize::max).next_multiple_of(64)
        };
        let (stimulus_bits, response_bits) =
            (widest(Interface::input_bits), widest(Interface::output_bits));
        let instances = interfaces.iter().enumerate();
        let instances =
            instances.map(|(module, interface)| instance(design, module, interface, response_bits));
        Self {
            name: format!("{design}_cosim"),
            stimulus_bits,
            response_bits,
            is_clocked: interfaces.iter().any(Interface::has_clock),
            instances: instances.collect(),
        }
    }
}

fn instance(design: &str, module: usize, interface: &Interface, response_bits: usize) -> String {
    let ports = interface.with_all_ports();
    let (stimulus, response) = (format!("stimulus_{module}"), format!("response_{module}"));
    let (mut inputs, outputs) =
        (fields(&ports.inputs, &stimulus), fields(&ports.outputs, &response));
    let field_of = |name| ports.inputs.iter().position(|port| port.name == name);
    let valid = interface.pipeline.and(field_of("valid_i")).map(|at| inputs[at].clone());
    for (field, port) in inputs.iter_mut().zip(&ports.inputs) {
        if port.is_clock {
            *field = format!("clk_i & {field}");
        } else if let Some(valid) = valid.as_ref().filter(|_| interface.port(port.name).is_some()) {
            // Without a word the data is unknown, and must not reach a flag.
            *field = format!("{valid} ? {field} : {}'bx", port.width);
        }
    }

    let connections = ports.inputs.iter().chain(&ports.outputs).zip(inputs.iter().chain(&outputs));
    let connections =
        connections.map(|(port, field)| format!(".{}({field})", port.name)).join(", ");
    let (module, used) = (interface.module_name(design), ports.output_bits());
    let mut text = wrap_code(&format!("{module} u_{module} ({connections});"));
    if used < response_bits {
        text += &format!("\n  assign {} = 0;", part_select(&response, used, response_bits - used));
    }
    text
}

/// The part of `bus` that each port has.
fn fields(ports: &[Port], bus: &str) -> Vec<String> {
    let mut offset = 0;
    let fields = ports.iter().map(|port| {
        offset += port.width;
        part_select(bus, offset - port.width, port.width)
    });
    fields.collect()
}

pub struct External {
    engine: Box<dyn Engine>,
    output_bits: Vec<usize>,
    /// Declared before the workspace, so that the process ends before its folder goes.
    process: Dialogue,
    workspace: Workspace,
}

impl External {
    /// Compiles and starts the design whose `sources` are in `workspace`.
    pub fn start(
        engine: Box<dyn Engine>,
        design: &str,
        interfaces: &[Interface],
        workspace: Workspace,
        sources: &[String],
    ) -> Result<Self> {
        let top = Top::new(design, interfaces);
        workspace.write(TOP_FILE, top.render()? + "\n")?;
        let files: Vec<&str> = sources.iter().map(String::as_str).chain([TOP_FILE]).collect();
        engine.compile(&workspace, &top, &files)?;
        let process = Dialogue::start(&workspace, engine.name(), engine.command(&workspace))?;
        let output_bits =
            interfaces.iter().map(|module| module.with_all_ports().output_bits()).collect();
        Ok(Self { engine, output_bits, process, workspace })
    }

    /// Restarts the simulation, and saves the waveform of what `apply` does to it.
    pub fn trace(mut self, file: &Path, apply: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let mut command = self.engine.command(&self.workspace);
        command.arg("+trace");
        self.process = Dialogue::start(&self.workspace, self.engine.name(), command)?;
        apply(&mut self)?;
        // The simulation completes the file as it ends.
        self.process.finish()?;
        let waveform =
            fs::read(self.workspace.path(TRACE_FILE)).context("no waveform was written")?;
        fs::write(file, waveform).map_err(|error| {
            refusal(
                format!("cannot write {}: {error}", file.display()),
                "give --trace a writable file",
            )
        })
    }
}

impl Simulator for External {
    fn open(&mut self, module: usize) -> Box<dyn Session + '_> {
        Box::new((self, module))
    }
}

impl Session for (&mut External, usize) {
    fn run(&mut self, lanes: &[Batch]) -> Result<Vec<Response>> {
        let (External { engine, output_bits, process, .. }, module) = (&mut *self.0, self.1);
        let (engine, inputs, output_bits) = (&**engine, &lanes[0], output_bits[module]);
        let response = process.exchange(
            |pipe| engine.send(pipe, module, inputs, output_bits),
            |pipe| engine.receive(pipe, inputs.count(), output_bits),
        );
        Ok(vec![response?])
    }
}
