//! What a campaign needs of a simulator, and the built-in one.

use anyhow::Result;

use crate::hardware::netlist::{Batch, Netlist, simulate};

pub trait Simulator {
    /// Whether a pipeline takes a vector for each clock cycle, with its control ports.
    fn has_clock(&self) -> bool;

    /// The outputs of the design's top-level module number `unit`, for each input vector.
    fn respond(&mut self, unit: usize, inputs: &Batch) -> Result<Response>;
}

pub struct Response {
    pub values: Batch,
    /// From a four-state simulator, the bits that were X or Z.
    pub unknown: Option<Batch>,
}

/// Simulates netlists, where the others simulate Verilog.
pub struct Builtin<'a>(pub &'a [Netlist]);

impl Simulator for Builtin<'_> {
    fn has_clock(&self) -> bool {
        false
    }

    fn respond(&mut self, unit: usize, inputs: &Batch) -> Result<Response> {
        Ok(Response { values: simulate(&self.0[unit], inputs), unknown: None })
    }
}
