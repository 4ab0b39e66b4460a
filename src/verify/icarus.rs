//! Icarus Verilog, driven by lines of text. It has four states, so it also finds X and Z.

use std::io::{self, BufRead, ErrorKind, Write};
use std::process::Command;

use anyhow::Result;
use askama::Template;

use super::external::{Engine, Top};
use super::simulator::Response;
use crate::hardware::netlist::Batch;
use crate::math::Bits;
use crate::support::tool::{Tool, Workspace};

const IVERILOG: Tool = Tool::new("iverilog", "iverilog");
const VVP: Tool = Tool::new("vvp", "iverilog");
const DRIVER_FILE: &str = "cosim-driver.v";
const COMPILED_FILE: &str = "cosim.vvp";

pub struct Icarus;

#[derive(Template)]
#[template(path = "cosim_icarus.v", escape = "none")]
struct Driver<'a> {
    top: &'a Top,
}

impl Engine for Icarus {
    fn name(&self) -> &'static str {
        VVP.program
    }

    fn compile(&self, workspace: &Workspace, top: &Top, sources: &[&str]) -> Result<()> {
        workspace.write(DRIVER_FILE, Driver { top }.render()? + "\n")?;
        let root = format!("{}_driver", top.name);
        let arguments = [&["-o", COMPILED_FILE, "-s", &root], sources, &[DRIVER_FILE]].concat();
        workspace.run(IVERILOG, &arguments)?;
        workspace.run(VVP, &["-V"]).map(drop)
    }

    fn command(&self, _workspace: &Workspace) -> Command {
        let mut command = Command::new(VVP.program);
        command.args(["-n", COMPILED_FILE]);
        command
    }

    fn send(
        &self,
        pipe: &mut dyn Write,
        module: usize,
        inputs: &Batch,
        _: usize,
    ) -> io::Result<()> {
        writeln!(pipe, "{module} {}", inputs.count())?;
        (0..inputs.count())
            .try_for_each(|index| writeln!(pipe, "{}", inputs.vector(index).to_hex()))
    }

    fn receive(
        &self,
        pipe: &mut dyn BufRead,
        count: usize,
        output_bits: usize,
    ) -> io::Result<Response> {
        let (mut values, mut unknown) = (Batch::new(output_bits), Batch::new(output_bits));
        let mut line = Vec::new();
        while values.count() < count {
            line.clear();
            if pipe.read_until(b'\n', &mut line)? == 0 {
                return Err(ErrorKind::UnexpectedEof.into());
            }
            // Other lines are the simulator's own, or come from a $display in edited Verilog.
            let answer = line.trim_ascii_end().strip_prefix(b"=");
            if let Some(digits) = answer.filter(|digits| digits.len() >= output_bits) {
                let digit = |bit: usize| digits[digits.len() - 1 - bit];
                values.push(&[Bits::from_fn(output_bits, |bit| digit(bit) == b'1')]);
                unknown.push(&[Bits::from_fn(output_bits, |bit| !b"01".contains(&digit(bit)))]);
            }
        }
        Ok(Response { values, unknown: Some(unknown) })
    }
}
