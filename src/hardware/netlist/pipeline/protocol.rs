//! The registers and the handshake of a pipelined module.

use clap::ValueEnum;
use serde::{Deserialize, Serialize};

use crate::hardware::netlist::{Interface, Port};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pipeline {
    /// Register stages, which is the latency in cycles. At least 1.
    pub stages: usize,
    pub handshake: Handshake,
    pub reset: Reset,
}

#[derive(ValueEnum, Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Handshake {
    /// valid_i and valid_o; the pipeline never stalls
    #[default]
    Valid,
    /// Also ready_i and ready_o, for back-pressure
    Ready,
}

#[derive(ValueEnum, Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Reset {
    /// rst_ni, asynchronous and active low
    #[default]
    AsyncLow,
    /// rst_i, synchronous and active high
    SyncHigh,
}

impl Reset {
    pub fn port(self) -> &'static str {
        match self {
            Reset::AsyncLow => "rst_ni",
            Reset::SyncHigh => "rst_i",
        }
    }

    pub fn description(self) -> &'static str {
        match self {
            Reset::AsyncLow => "asynchronous reset, active low",
            Reset::SyncHigh => "synchronous reset, active high",
        }
    }

    /// The port's value while the reset is asserted.
    pub fn active_level(self) -> bool {
        self == Reset::SyncHigh
    }
}

impl Pipeline {
    /// The reset, `valid_i` and perhaps `ready_i`.
    fn control_inputs(self) -> Vec<Port> {
        let reset = format!("{}; it empties the pipeline", self.reset.description());
        let mut ports = vec![
            Port::new(self.reset.port(), 1, reset),
            Port::new("valid_i", 1, "the inputs hold a word"),
        ];
        if self.handshake == Handshake::Ready {
            ports.push(Port::new(
                "ready_i",
                1,
                "the word at the outputs is taken at this clock edge",
            ));
        }
        ports
    }

    /// `valid_o` and perhaps `ready_o`.
    fn control_outputs(self) -> Vec<Port> {
        let mut ports = vec![Port::flag("valid_o", "the outputs hold a word")];
        if self.handshake == Handshake::Ready {
            let meaning = "the word at the inputs is taken at this clock edge; it follows ready_i in the same cycle";
            ports.push(Port::flag("ready_o", meaning));
        }
        ports
    }
}

impl Interface {
    /// The ports that have a value in each cycle: a pipeline's control ports, then the module's own.
    pub fn with_control_ports(&self) -> Interface {
        let mut all = self.clone();
        if let Some(pipeline) = self.pipeline {
            all.inputs.splice(..0, pipeline.control_inputs());
            all.outputs.splice(..0, pipeline.control_outputs());
        }
        all
    }

    /// Every port of the Verilog module.
    pub fn with_all_ports(&self) -> Interface {
        let mut all = self.with_control_ports();
        all.inputs
            .splice(..0, self.pipeline.map(|_| Port::new("clk_i", 1, "clock, on its rising edge")));
        all
    }
}
