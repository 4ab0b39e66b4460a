//! Memory images in the formats that toolchains write, as blocks of words.
//!
//! Hex, `$readmemb` and raw images pass straight through. The other formats may list their
//! addresses in any order, or show only at their end that they are whole. They are first checked
//! and gathered as [`pieces::Pieces`], which [`joining`] then turns into words.

mod bytes;
mod coe;
mod detect;
mod dumps;
mod elf;
mod joining;
mod mif;
mod pieces;
mod raw;
mod reader;
mod records;
mod source;

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::Result;
use clap::ValueEnum;

pub use self::detect::has_raw_name;
pub use self::raw::{ByteOrder, filled_word};
pub use self::source::Source;
use super::word_of_bytes;
use crate::math::Bits;
use crate::support::error::refusal;

/// Small enough to stay in the cache, and large enough to make system calls rare.
pub const BLOCK_BYTES: usize = 1 << 16;

/// The most that the gaps or the ranges of an image may add to it, unless a depth allows more. It
/// is above any on-chip memory, and below the distance between a processor's flash and its RAM.
pub const MAX_FILL_BYTES: u128 = 64 << 20;

#[derive(ValueEnum, Clone, Copy, Debug, PartialEq, Eq)]
pub enum InputFormat {
    /// Hex words, as $readmemh takes them
    Hex,
    /// Binary, a whole number of bytes for each word
    Raw,
    /// Intel HEX
    Ihex,
    /// Motorola S-records
    Srec,
    /// Xilinx COE
    Coe,
    /// Intel (Altera) MIF
    Mif,
    /// Words with a digit for each bit, as $readmemb takes them
    Readmemb,
    /// What a linked program loads, at its load addresses
    Elf,
    /// Hex bytes, as from objcopy -O verilog, joined into words
    Bytes,
}

impl InputFormat {
    /// Whether the format holds bytes, so that their order in a word is the reader's to choose.
    pub fn holds_bytes(self) -> bool {
        matches!(self, Self::Raw | Self::Ihex | Self::Srec | Self::Elf | Self::Bytes)
    }
}

/// How to read an image.
#[derive(Clone, Copy)]
pub struct Reading {
    pub width: usize,
    /// By default, the contents and the file's name decide.
    pub format: Option<InputFormat>,
    /// The image's address that becomes word 0, in the image's own unit.
    pub base: Option<u64>,
    /// The address of word 0 in the memory.
    pub first_address: u64,
    /// The size of the memory. A word beyond it is refused.
    pub depth: Option<u64>,
    /// By default little-endian, or what an ELF file states.
    pub order: Option<ByteOrder>,
    /// What completes a word of which some bytes are missing. It is `None` for a dump of codewords,
    /// where such a word is refused.
    pub pad: Option<u8>,
    /// Whether a word's last byte may have ones above the word, as it has in erased flash.
    pub ignores_spare_bits: bool,
}

impl Reading {
    /// Data words of `width` bits, with every default.
    pub fn new(width: usize) -> Self {
        let (format, base, depth, order) = (None, None, None, None);
        Self {
            width,
            format,
            base,
            first_address: 0,
            depth,
            order,
            pad: Some(0),
            ignores_spare_bits: false,
        }
    }
}

/// The words of a whole file by their index, which is below `depth`. Notes go to standard error.
pub fn read_image(path: &Path, depth: u64, reading: Reading) -> Result<BTreeMap<u64, Bits>> {
    let reading = Reading { depth: Some(depth), first_address: 0, ..reading };
    let (mut source, mut words) = (Source::of_file(path, &reading)?, BTreeMap::new());
    source.for_each(|block| {
        let values = block.words().map(|word| word_of_bytes(block.width, word));
        words.extend((block.address as u64..).zip(values));
        Ok(())
    })?;
    source.require_words()?;
    source.tell_notes(true);
    Ok(words)
}

/// Words at consecutive addresses. Each takes whole bytes, the least significant first.
pub struct Block {
    pub width: usize,
    /// That of the first word. It has room for the address after the last of 64 bits.
    pub address: u128,
    /// Whether a hex image has to state that address, as with `@1f`.
    pub is_placed: bool,
    /// For messages, the file and the line that the address comes from. It may be empty.
    pub origin: String,
    pub bytes: Vec<u8>,
}

impl Block {
    pub fn new(width: usize) -> Self {
        Self { width, address: 0, is_placed: false, origin: String::new(), bytes: Vec::new() }
    }

    pub fn word_bytes(&self) -> usize {
        self.width.div_ceil(8)
    }

    pub fn word_count(&self) -> usize {
        self.bytes.len() / self.word_bytes()
    }

    /// The address after the last word.
    pub fn end(&self) -> u128 {
        self.address + self.word_count() as u128
    }

    pub fn words(&self) -> impl Iterator<Item = &[u8]> {
        self.bytes.chunks_exact(self.word_bytes())
    }

    /// Empties the block, to take the translation of `other`.
    pub fn restart_at(&mut self, other: &Block) {
        (self.address, self.is_placed) = (other.address, other.is_placed);
        self.origin.clone_from(&other.origin);
        self.bytes.clear();
    }

    /// Refuses the block for its address, naming where that comes from.
    pub fn misplaced(&self, cause: String, remedy: impl Into<String>) -> anyhow::Error {
        match self.origin.as_str() {
            "" => refusal(cause, remedy),
            origin => refusal(format!("{origin}: {cause}"), remedy),
        }
    }
}

pub fn temporary_file_failure(error: std::io::Error) -> anyhow::Error {
    refusal(
        format!("cannot keep the image in a temporary file: {}", error.kind()),
        "make room in the temporary folder, or name another in TMPDIR",
    )
}
