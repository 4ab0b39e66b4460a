//! `--ram`: a protected memory around a code's encoder and decoder. docs/ram.md describes it.

use anyhow::Result;
use clap::{Args, ValueEnum};
use serde::{Deserialize, Serialize};

use crate::codes::{Codec, Shape};
use crate::support::error::{refusal, require_range};

const MAX_DEPTH: usize = 1 << 24;

/// What the register map has room for.
const MAX_BUS_CODE_BITS: usize = 16_384;
const MAX_BUS_SYNDROME_BITS: usize = 8192;

#[derive(Args, Clone, Debug, Default, Serialize, Deserialize)]
#[command(next_help_heading = "Memory")]
#[serde(default, rename_all = "kebab-case")]
pub struct RamOptions {
    /// Add NAME_ram.v, a protected RAM of this many words
    #[arg(long, value_name = "DEPTH")]
    pub ram: Option<usize>,

    /// Put the RAM and its status registers behind a bus
    #[arg(long, value_enum, value_name = "BUS")]
    pub ram_bus: Option<Bus>,
}

#[derive(ValueEnum, Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Bus {
    Axi4Lite,
}

/// A RAM that fits its code.
#[derive(Clone, Copy)]
pub struct Ram {
    pub depth: usize,
    pub bus: Option<Bus>,
    pub shape: Shape,
}

impl Ram {
    pub fn new(options: &RamOptions, codec: &Codec) -> Result<Option<Self>> {
        let depth = match (options.ram, options.ram_bus) {
            (Some(depth), _) => depth,
            (None, None) => return Ok(None),
            (None, Some(_)) => {
                return Err(refusal("--ram-bus has no RAM to serve", "add --ram DEPTH"));
            }
        };
        require_range("--ram", depth, 2..=MAX_DEPTH)?;
        let (shape, title) = (codec.code.shape(), codec.code.datasheet().title);
        let ram = Self { depth, bus: options.ram_bus, shape };

        let reads_what_it_stores =
            (shape.read_bits, shape.read_data_bits) == (shape.code_bits, shape.data_bits);
        if codec.code.guarantee().corrects == 0 || !reads_what_it_stores {
            let cause =
                format!("the {title} corrects no errors in stored words, which --ram needs");
            return Err(refusal(cause, "drop --ram, or choose a family such as hsiao, bch or rs"));
        }
        let folded = codec.address.as_ref().map(|fold| fold.address_bits());
        if let Some(folded) = folded.filter(|&folded| folded < ram.address_bits()) {
            let cause = format!("--address-bits {folded} is too few for {depth} words");
            return Err(refusal(cause, format!("use --address-bits {}", ram.address_bits())));
        }
        if ram.bus.is_some()
            && (shape.code_bits > MAX_BUS_CODE_BITS || shape.syndrome_bits > MAX_BUS_SYNDROME_BITS)
        {
            let remedy = format!(
                "keep to {MAX_BUS_CODE_BITS} code bits and {MAX_BUS_SYNDROME_BITS} syndrome bits"
            );
            return Err(refusal(
                format!("the {title} is too wide for the bus's register map"),
                remedy,
            ));
        }
        Ok(Some(ram))
    }

    pub fn address_bits(&self) -> usize {
        self.depth.next_power_of_two().ilog2() as usize
    }

    pub fn byte_count(&self) -> usize {
        self.shape.data_bits.div_ceil(8)
    }
}
