//! The registers and the handshake of a pipelined module.

use clap::ValueEnum;
use serde::{Deserialize, Serialize};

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

    /// The port's value while the reset is asserted.
    pub fn active_level(self) -> bool {
        self == Reset::SyncHigh
    }
}
