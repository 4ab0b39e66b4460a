//! Memory images: streams of words in raw or hex form, encoded and decoded in constant memory.
//!
//! Words travel in blocks, from a [`Source`] through an [`Encoder`] or a [`Decoder`] to a [`Sink`].

mod addresses;
mod affine;
mod decoder;
mod encoder;
mod fill;
mod raw;
mod sink;
mod source;
mod summary;

use std::path::Path;

use clap::ValueEnum;

pub use addresses::Addresses;
pub use decoder::Decoder;
pub use encoder::Encoder;
pub use fill::Filler;
pub use raw::ByteOrder;
pub use sink::Sink;
pub use source::{Reading, Source};
pub use summary::Summary;

/// Small enough to stay in the cache, and large enough to make system calls rare.
const BLOCK_BYTES: usize = 1 << 16;

const RAW_EXTENSIONS: [&str; 3] = ["bin", "img", "raw"];

#[derive(ValueEnum, Clone, Copy, PartialEq, Eq)]
pub enum ImageFormat {
    /// Hex words, as $readmemh takes them
    Hex,
    /// Binary, a whole number of bytes for each word
    Raw,
}

impl ImageFormat {
    fn of_name(path: &Path) -> Self {
        let extension = path.extension().unwrap_or_default();
        match RAW_EXTENSIONS.iter().any(|raw| extension.eq_ignore_ascii_case(raw)) {
            true => Self::Raw,
            false => Self::Hex,
        }
    }
}

/// Words at consecutive addresses. Each takes whole bytes, the least significant first.
pub struct Block {
    pub width: usize,
    /// That of the first word. It has room for the address after the last of 64 bits.
    pub address: u128,
    /// Whether the image states that address, as with `@1f`.
    pub is_placed: bool,
    pub bytes: Vec<u8>,
}

impl Block {
    pub fn new(width: usize) -> Self {
        Self { width, address: 0, is_placed: false, bytes: Vec::new() }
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
    fn restart_at(&mut self, other: &Block) {
        (self.address, self.is_placed) = (other.address, other.is_placed);
        self.bytes.clear();
    }
}

fn xor_into(sum: &mut [u8], addend: &[u8]) {
    sum.iter_mut().zip(addend).for_each(|(sum, byte)| *sum ^= byte);
}

#[cfg(test)]
mod tests;
