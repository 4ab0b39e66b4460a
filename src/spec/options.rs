//! The options that every family takes.

use clap::Args;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::optimize::Settings;

#[derive(Args, Clone, Debug, Default, Serialize, Deserialize)]
#[group(skip)]
pub struct Options {
    /// Prefix of the modules and files [default: from the parameters, such as hsiao_72_64]
    #[arg(long, help_heading = "Output")]
    pub name: Option<String>,

    #[command(flatten)]
    #[serde(flatten)]
    pub settings: Settings,

    #[command(flatten)]
    #[serde(flatten)]
    pub memory: Memory,
}

#[derive(Args, Clone, Debug, Default, Serialize, Deserialize)]
#[command(next_help_heading = "Memory")]
#[serde(default, rename_all = "kebab-case")]
pub struct Memory {
    /// Give the decoder a code_o port with the whole repaired word, for write-back
    #[arg(long)]
    pub corrected_code: bool,

    /// Interleave W copies of a binary code, which makes W-bit symbols of it
    #[arg(long, value_name = "W")]
    pub interleave: Option<usize>,
}

impl Options {
    pub(super) fn entries(&self) -> impl Iterator<Item = (String, Value)> + use<> {
        super::entries(&serde_json::json!(self))
    }
}
