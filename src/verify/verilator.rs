//! Verilator, driven in binary through the harness in sim/.

use std::io::{self, BufRead, Write};
use std::process::Command;

use anyhow::Result;

use super::external::{Engine, Top};
use super::simulator::Response;
use crate::hardware::netlist::Batch;
use crate::support::tool::{Tool, Workspace};

const VERILATOR: Tool = Tool::new("verilator", "verilator");
const MAKE: Tool = Tool::new("make", "make");
const COMPILER: Tool = Tool::new("c++", "g++");
const HARNESS: &str = include_str!("../../sim/harness.cpp");

/// Up to this many vectors, optimising the C++ takes longer than it saves.
const SHORT_RUN: u64 = 5_000_000;

pub struct Verilator {
    pub traced: bool,
    /// The length of the run ahead.
    pub vectors: u64,
}

impl Engine for Verilator {
    fn name(&self) -> &'static str {
        VERILATOR.program
    }

    fn compile(&self, workspace: &Workspace, top: &Top, sources: &[&str]) -> Result<()> {
        workspace.write("harness.cpp", HARNESS)?;
        let mut arguments = vec!["--cc", "--exe", "--prefix", "Vcosim", "--top-module", &top.name];
        arguments.extend(["-Wno-fatal", "-Wno-lint", "--output-split-cfuncs", "2000"]);
        // That pass takes quadratic time and memory on a wide word that is assigned bit by bit.
        arguments.push("-fno-dfg");
        arguments.extend(self.traced.then_some("--trace"));
        arguments.extend(["-CFLAGS", if top.is_clocked { "-DCLOCKED=1" } else { "-DCLOCKED=0" }]);
        workspace.run(VERILATOR, &[&arguments, sources, &["harness.cpp"]].concat())?;

        workspace.run(COMPILER, &["--version"])?;
        let jobs = format!("-j{}", rayon::current_num_threads());
        let level = if self.vectors > SHORT_RUN { "OPT_FAST=-O1" } else { "OPT_FAST=-O0" };
        let arguments = ["-C", "obj_dir", "-f", "Vcosim.mk", &jobs, level, "OPT_GLOBAL=-O0"];
        workspace.run(MAKE, &arguments).map(drop)
    }

    fn command(&self, workspace: &Workspace) -> Command {
        Command::new(workspace.path("obj_dir/Vcosim"))
    }

    fn send(
        &self,
        pipe: &mut dyn Write,
        module: usize,
        inputs: &Batch,
        output_bits: usize,
    ) -> io::Result<()> {
        let header = [module, inputs.count(), 2 * inputs.stride(), 2 * output_bits.div_ceil(64)];
        let halves = inputs.words.iter().flat_map(|&word| [word as u32, (word >> 32) as u32]);
        let words = header.into_iter().map(|field| field as u32).chain(halves);
        pipe.write_all(&words.flat_map(u32::to_ne_bytes).collect::<Vec<u8>>())
    }

    fn receive(
        &self,
        pipe: &mut dyn BufRead,
        count: usize,
        output_bits: usize,
    ) -> io::Result<Response> {
        let mut values = Batch::new(output_bits);
        let mut bytes = vec![0; 8 * count * values.stride()];
        pipe.read_exact(&mut bytes)?;
        let half = |bytes: [u8; 4]| u64::from(u32::from_ne_bytes(bytes));
        let pairs = bytes.as_chunks::<4>().0.as_chunks::<2>().0;
        values.words.extend(pairs.iter().map(|&[low, high]| half(low) | half(high) << 32));
        Ok(Response { values, unknown: None })
    }
}
