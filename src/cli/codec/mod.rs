//! `encode` and `decode`: the reference model, on the user's words and memory images.

mod decode;
mod encode;
mod list;

use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::Args;

pub use decode::Decode;
pub use encode::Encode;

use crate::codes::Codec;
use crate::input::parse_word;
use crate::software::image::{ByteOrder, ImageFormat, Reading, Sink, Source};
use crate::support::error::refusal;

const IMAGES: &str = "Images";

/// The design and its input.
#[derive(Args)]
struct Words {
    /// The design folder, or its manifest
    dir: PathBuf,

    /// Words in hex [default: those on standard input]
    hex: Vec<String>,

    /// For a design with --address-bits, the first word's address; the others follow [default: 0]
    #[arg(long, value_name = "HEX")]
    address: Option<String>,

    /// Take the words from a memory image: a $readmemh file, or raw bytes
    #[arg(long, conflicts_with = "hex", help_heading = IMAGES)]
    file: Option<PathBuf>,

    /// What the input is [default: raw for a file named .bin, .img or .raw, otherwise hex]
    #[arg(long, value_name = "FORMAT", conflicts_with = "hex", help_heading = IMAGES)]
    input_format: Option<ImageFormat>,

    /// The order of a word's bytes in raw images, read or written [default: little]
    #[arg(long, value_name = "ORDER", help_heading = IMAGES)]
    byte_order: Option<ByteOrder>,
}

impl Words {
    fn first_address(&self, codec: &Codec) -> Result<u64> {
        match &self.address {
            None => Ok(0),
            Some(_) if codec.address.is_none() => Err(refusal(
                "this design has no addr_i port",
                "drop --address, or generate it with --address-bits",
            )),
            Some(text) => Ok(parse_word(text, 64).context("--address")?.field(0, 64)),
        }
    }

    /// `pad` completes a partial last word of a raw image. Without it, such a word is refused.
    fn source(&self, codec: &Codec, width: usize, pad: Option<u8>) -> Result<Source> {
        let (first_address, order) =
            (self.first_address(codec)?, self.byte_order.unwrap_or_default());
        let reading = Reading { width, first_address, format: self.input_format, order, pad };
        match &self.file {
            Some(path) => Source::of_file(path, &reading),
            None if self.hex.is_empty() => Source::of_standard_input(&reading),
            None => Source::of_arguments(&self.hex, &reading),
        }
    }

    /// Refuses a `--byte-order` that would be passed over.
    fn check_byte_order(&self, source: &Source, sink: Option<&Sink>) -> Result<()> {
        match self.byte_order.is_none() || source.is_raw() || sink.is_some_and(Sink::is_raw) {
            true => Ok(()),
            false => Err(refusal(
                "--byte-order is for raw images, and these words are hex",
                "drop it, or add --input-format raw or --output-format raw",
            )),
        }
    }
}
