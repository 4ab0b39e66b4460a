//! Clocked Verilog: the two reset styles, and the control of a pipeline.

use anyhow::Result;
use askama::Template;

use crate::hardware::netlist::{Handshake, Interface, Pipeline, Reset};

/// How a process with a reset is spelt.
pub struct Clocking {
    pub reset_port: &'static str,
    pub events: &'static str,
    pub in_reset: &'static str,
}

impl From<Reset> for Clocking {
    fn from(reset: Reset) -> Self {
        let (events, in_reset) = match reset {
            Reset::AsyncLow => ("posedge clk_i or negedge rst_ni", "!rst_ni"),
            Reset::SyncHigh => ("posedge clk_i", "rst_i"),
        };
        Self { reset_port: reset.port(), events, in_reset }
    }
}

#[derive(Template)]
#[template(path = "pipeline_control.v", escape = "none")]
struct ControlView {
    stages: usize,
    stalls: bool,
    clocking: Clocking,
}

pub fn pipeline_control(pipeline: Pipeline) -> Result<String> {
    let stalls = pipeline.handshake == Handshake::Ready;
    Ok(ControlView { stages: pipeline.stages, stalls, clocking: pipeline.reset.into() }.render()?)
}

/// The process around `updates`, the assignments to one stage's registers.
pub fn register_process(pipeline: Pipeline, updates: &[String]) -> String {
    let enable = if pipeline.handshake == Handshake::Ready { "if (ready_o) " } else { "" };
    format!("  always @(posedge clk_i) {enable}begin\n{}\n  end", updates.join("\n"))
}

impl Interface {
    /// The header's account of a module's timing.
    pub fn timing(&self) -> String {
        let Some(Pipeline { stages, handshake, .. }) = self.pipeline else {
            return "Combinational: no clock, and a latency of 0.".into();
        };
        let stalls = match handshake {
            Handshake::Valid => "",
            Handshake::Ready => " While valid_o is high and ready_i low, every stage holds.",
        };
        format!(
            "Pipelined: one word a cycle, with a latency of {stages}. Logic follows the last register.{stalls}"
        )
    }
}
