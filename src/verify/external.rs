//! Co-simulation of the Verilog on disk: a simulator process that answers vectors over pipes.

use std::io::{self, BufRead, BufReader, BufWriter, Write};
use std::path::Path;
use std::process::{Child, ChildStdout, Command};
use std::{fs, thread};

use anyhow::{Context, Result};
use askama::Template;

use super::Simulator;
use super::simulator::Response;
use crate::emit::{part_select, wrap_code};
use crate::error::refusal;
use crate::netlist::{Batch, Interface, Port};
use crate::tool::{self, Workspace};

/// No design's file can have these names, since no design's name has a hyphen.
pub(super) const TOP_FILE: &str = "cosim-top.v";
const LOG_FILE: &str = "cosim-log.txt";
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
        unit: usize,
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
    instances: Vec<String>,
}

impl Top {
    fn new(design: &str, interfaces: &[Interface]) -> Self {
        // Above 64 bits, Verilator makes a port an array of words, which is what the harness takes.
        let widest = |bits: fn(&Interface) -> usize| {
            interfaces.iter().map(bits).fold(128, usize::max).next_multiple_of(64)
        };
        let instance = |(unit, interface): (usize, &Interface)| {
            let inputs = connections(&interface.inputs, &format!("stimulus[{unit}]"));
            let outputs = connections(&interface.outputs, &format!("response[{unit}]"));
            let module = interface.module_name(design);
            let (used, all) = (interface.output_bits(), widest(Interface::output_bits));
            let spare = part_select(&format!("response[{unit}]"), used, (all - used).max(1));
            let filler =
                if used < all { format!("\n  assign {spare} = 0;") } else { String::new() };
            wrap_code(&format!("{module} u_{module} ({inputs}, {outputs});")) + &filler
        };
        Self {
            name: format!("{design}_cosim"),
            stimulus_bits: widest(Interface::input_bits),
            response_bits: widest(Interface::output_bits),
            instances: interfaces.iter().enumerate().map(instance).collect(),
        }
    }
}

fn connections(ports: &[Port], bus: &str) -> String {
    let mut offset = 0;
    let connections = ports.iter().map(|port| {
        offset += port.width;
        format!(".{}({})", port.name, part_select(bus, offset - port.width, port.width))
    });
    connections.collect::<Vec<_>>().join(", ")
}

pub struct External {
    engine: Box<dyn Engine>,
    output_bits: Vec<usize>,
    /// Declared before the workspace, so that the process ends before its folder goes.
    process: Process,
    workspace: Workspace,
}

impl External {
    /// Compiles and starts the design whose `sources` are in `folder`.
    pub fn start(
        engine: Box<dyn Engine>,
        design: &str,
        interfaces: &[Interface],
        folder: &Path,
        sources: &[String],
    ) -> Result<Self> {
        let workspace = Workspace::with_copies(folder, sources)?;
        let top = Top::new(design, interfaces);
        workspace.write(TOP_FILE, top.render()? + "\n")?;
        let files: Vec<&str> = sources.iter().map(String::as_str).chain([TOP_FILE]).collect();
        engine.compile(&workspace, &top, &files)?;
        let process = Process::start(&workspace, engine.command(&workspace))?;
        let output_bits = interfaces.iter().map(Interface::output_bits).collect();
        Ok(Self { engine, output_bits, process, workspace })
    }

    /// Restarts the simulation, and saves the waveform of what `apply` does to it.
    pub fn trace(mut self, file: &Path, apply: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let mut command = self.engine.command(&self.workspace);
        command.arg("+trace");
        self.process = Process::start(&self.workspace, command)?;
        apply(&mut self)?;
        // Waiting closes the input, on which the simulation completes the file and ends.
        self.process.child.wait()?;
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
    fn respond(&mut self, unit: usize, inputs: &Batch) -> Result<Response> {
        let (engine, output_bits) = (&*self.engine, self.output_bits[unit]);
        let Process { child, answers } = &mut self.process;
        let mut requests = child.stdin.take().context("the simulation has ended")?;
        // A batch is more than a pipe holds, so sending and receiving must overlap.
        let response = thread::scope(|scope| {
            scope.spawn(|| {
                let mut pipe = BufWriter::new(&mut requests);
                // If this fails the process is gone, which the receiving side reports.
                engine.send(&mut pipe, unit, inputs, output_bits).and_then(|()| pipe.flush()).ok()
            });
            engine.receive(answers, inputs.count(), output_bits).inspect_err(|_| drop(child.kill()))
        });
        child.stdin = Some(requests);
        response.map_err(|error| {
            let log = fs::read_to_string(self.workspace.path(LOG_FILE)).unwrap_or_default();
            tool::failure(engine.name(), &format!("{log}\nthe simulation ended early: {error}"))
        })
    }
}

struct Process {
    child: Child,
    answers: BufReader<ChildStdout>,
}

impl Process {
    fn start(workspace: &Workspace, command: Command) -> Result<Self> {
        let mut child = workspace.spawn(command, LOG_FILE)?;
        let answers = BufReader::new(child.stdout.take().context("the simulation has no output")?);
        Ok(Self { child, answers })
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.child.kill().and_then(|()| self.child.wait()).ok();
    }
}
