//! `encode`: data words or an image, to codewords.

use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::{Args, value_parser};

use super::{IMAGES, Words};
use crate::cli::Answer;
use crate::design::Stored;
use crate::input::parse_word;
use crate::software::image::{Block, Encoder, Filler, ImageFormat, Sink};

const EXAMPLES: &str = "\
Examples:
  parityforge encode rtl_out/hsiao_72_64 0123456789abcdef
  parityforge encode rtl_out/hsiao_72_64 --file firmware.bin --depth 4096 -o rom.hex";

/// Encode data words or a memory image with the reference model; prints a codeword a line
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Encode {
    #[command(flatten)]
    words: Words,

    /// Write the codewords to this file, which is replaced only on success
    #[arg(short, long, value_name = "FILE", help_heading = IMAGES)]
    output: Option<PathBuf>,

    /// What to write [default: raw for a file named .bin, .img or .raw, otherwise hex]
    #[arg(long, value_name = "FORMAT", help_heading = IMAGES)]
    output_format: Option<ImageFormat>,

    /// Write exactly N words: fill those that the image leaves out, and refuse any beyond
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..), help_heading = IMAGES)]
    depth: Option<u64>,

    /// The data byte that fills such words, and the rest of a raw image's last word
    #[arg(long, value_name = "HEX", default_value = "00", help_heading = IMAGES)]
    pad: String,
}

impl Encode {
    pub(in crate::cli) fn run(self) -> Result<Answer> {
        let design = Stored::open(&self.words.dir)?;
        let (codec, words) = (design.codec()?, &self.words);
        let (width, first_address) = (codec.code.shape().data_bits, words.first_address(codec)?);
        let pad = parse_word(&self.pad, 8).context("--pad")?.field(0, 8) as u8;
        let mut source = words.source(codec, width, Some(pad))?;
        let order = words.byte_order.unwrap_or_default();
        let mut sink = Sink::new(self.output.as_deref(), self.output_format, order, first_address)?;
        words.check_byte_order(&source, Some(&sink))?;

        let mut encoder = Encoder::new(codec);
        let mut write = |data: &Block| sink.write(encoder.encode(data)?);
        if let Some(depth) = self.depth {
            let mut filler = Filler::new(width, pad, first_address, depth, write);
            source.for_each(|data| filler.add(data))?;
            filler.finish()?;
        } else {
            source.for_each(|data| write(data))?;
            if words.file.is_some() || self.output.is_some() {
                source.require_words()?;
            }
        }
        sink.commit()?;
        source.tell_notes(words.file.is_some());
        Ok(Answer::Positive)
    }
}
