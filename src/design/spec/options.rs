//! The options that every family takes.

use anyhow::Result;
use clap::Args;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::blocks::ram::RamOptions;
use crate::codes::MemoryOptions;
use crate::hardware::netlist::{Handshake, Pipeline, Reset};
use crate::support::error::require_range;
use crate::xor::Settings;

const MAX_STAGES: usize = 1024;

#[derive(Args, Clone, Debug, Default, Serialize, Deserialize)]
#[group(skip)]
pub struct Options {
    /// Prefix of the modules and files [default: from the parameters, such as hsiao_72_64]
    #[arg(long, help_heading = "Output")]
    pub name: Option<String>,

    /// Add NAME.h, a C99 encoder and decoder for firmware and DPI
    #[arg(long, help_heading = "Output")]
    #[serde(default, rename = "c-model")]
    pub c_model: bool,

    /// Add NAME_checker.sv, with SystemVerilog assertions of the guarantee
    #[arg(long, help_heading = "Output")]
    #[serde(default)]
    pub assertions: bool,

    #[command(flatten)]
    #[serde(flatten)]
    pub settings: Settings,

    #[command(flatten)]
    #[serde(flatten)]
    pub timing: Timing,

    /// Register stages in the encoder
    #[arg(long, value_name = "N", default_value_t = 0, help_heading = "Pipelining")]
    #[serde(default, rename = "enc-pipeline")]
    pub enc_pipeline: usize,

    #[command(flatten)]
    #[serde(flatten)]
    pub memory: MemoryOptions,

    #[command(flatten)]
    #[serde(flatten)]
    pub ram: RamOptions,
}

#[derive(Args, Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[command(next_help_heading = "Pipelining")]
#[serde(default)]
pub struct Timing {
    /// Register stages in the decoder, or in an XOR network
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub pipeline: usize,

    /// The handshake of pipelined modules
    #[arg(long, value_enum, default_value_t)]
    pub handshake: Handshake,

    /// The reset of clocked modules
    #[arg(long, value_enum, default_value_t)]
    pub reset: Reset,
}

impl Options {
    /// The limit by a module's depth is known only after the optimiser has run.
    pub(super) fn check(&self) -> Result<()> {
        require_range("--pipeline", self.timing.pipeline, 0..=MAX_STAGES)?;
        require_range("--enc-pipeline", self.enc_pipeline, 0..=MAX_STAGES)
    }

    /// The pipeline of the top-level module with this suffix.
    pub fn pipeline_of(&self, suffix: &str) -> Option<Pipeline> {
        let Timing { pipeline, handshake, reset } = self.timing;
        let stages = match suffix {
            "enc" => self.enc_pipeline,
            "dec" | "" => pipeline,
            _ => 0,
        };
        (stages > 0).then_some(Pipeline { stages, handshake, reset })
    }

    /// A remark on a flag that was given and has nothing to act on.
    pub fn idle_flag_note(&self) -> Option<&'static str> {
        let is_pipelined = self.timing.pipeline > 0 || self.enc_pipeline > 0;
        if !is_pipelined && self.timing.handshake != Handshake::default() {
            return Some("--handshake has no effect without --pipeline or --enc-pipeline");
        }
        let is_clocked = is_pipelined || self.ram.ram.is_some();
        (!is_clocked && self.timing.reset != Reset::default())
            .then_some("--reset has no effect, since no module has a clock")
    }

    pub(super) fn entries(&self) -> impl Iterator<Item = (String, Value)> + use<> {
        super::entries(&serde_json::json!(self))
    }
}
