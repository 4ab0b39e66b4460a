//! Turns a combinational netlist into a pipeline.
//!
//! `cuts` places the registers among the gates. `rebuild` then writes the netlist again with them,
//! keeping each word-wide cell whole unless a cut runs through it.

mod cuts;
mod protocol;
mod rebuild;

use anyhow::{Result, ensure};

pub use protocol::{Handshake, Pipeline, Reset};

use super::{Cell, Interface, Netlist};
use crate::support::error::refusal;
use crate::xor::Settings;

impl Netlist {
    /// The same function with a latency of `pipeline.stages`. No stage is deeper than its even
    /// share of the depth, but for one gate that clears the flags while `valid_o` is low.
    pub fn pipelined(&self, pipeline: Pipeline, settings: Settings) -> Result<Netlist> {
        let (stages, depth) = (pipeline.stages, self.cost().depth);
        if stages > depth as usize {
            let (module, flag) = match &*self.interface.suffix {
                "enc" => ("encoder", "--enc-pipeline"),
                "dec" => ("decoder", "--pipeline"),
                _ => ("network", "--pipeline"),
            };
            let cause =
                format!("{flag} {stages} is more than the {module}'s {depth} levels of logic");
            return Err(refusal(cause, format!("use {flag} {depth} or less")));
        }
        let placement = cuts::place(&self.gates, stages, depth.div_ceil(stages as u32 + 1));
        let interface = Interface { pipeline: Some(pipeline), ..self.interface.clone() };
        rebuild::with_registers(self, &placement, interface, settings)
    }

    /// Checks that every path from an input to an output passes each register stage once. That
    /// is what lets the built-in simulator take registers for wires.
    pub(super) fn validate_latency(&self) -> Result<()> {
        let stages = self.interface.pipeline.map_or(0, |pipeline| pipeline.stages);
        let mut latencies: Vec<Option<usize>> = Vec::new();
        for id in self.nodes() {
            let mut known = self.operands(id).into_iter().filter_map(|id| latencies[id.index()]);
            let latency = known.next();
            ensure!(known.all(|other| Some(other) == latency), "{:?} mixes stages", self.node(id));
            latencies.push(match self.node(id).cell {
                Cell::Input(_) => Some(0),
                Cell::Valid => Some(stages),
                Cell::Register => latency.map(|latency| latency + 1),
                _ => latency,
            });
        }
        for (port, id) in self.interface.outputs.iter().zip(&self.outputs) {
            let latency = latencies[id.index()].unwrap_or(stages);
            ensure!(latency == stages, "{} has a latency of {latency}, not {stages}", port.name);
        }
        Ok(())
    }
}
