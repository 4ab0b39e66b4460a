//! The options that every family takes.

use clap::Args;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::codes::MemoryOptions;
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
    pub memory: MemoryOptions,
}

impl Options {
    pub(super) fn entries(&self) -> impl Iterator<Item = (String, Value)> + use<> {
        super::entries(&serde_json::json!(self))
    }
}
