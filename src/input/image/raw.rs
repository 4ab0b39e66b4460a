//! Raw images: each word in the fewest whole bytes, with nothing between them.

use std::io::Read;

use anyhow::Result;
use clap::ValueEnum;

use super::{BLOCK_BYTES, Block, Reading};
use crate::input::text::read_failure;
use crate::support::error::refusal;
use crate::support::text::counted;

#[derive(ValueEnum, Clone, Copy, Default, PartialEq, Eq)]
pub enum ByteOrder {
    /// A word's least significant byte is first
    #[default]
    Little,
    /// A word's most significant byte is first
    Big,
}

impl ByteOrder {
    /// From this order to that of a [`Block`], or back.
    pub fn convert(self, words: &mut [u8], word_bytes: usize) {
        if self == ByteOrder::Big {
            words.chunks_exact_mut(word_bytes).for_each(<[u8]>::reverse);
        }
    }

    /// The bits of a word's bytes that belong to it, in this order.
    pub(super) fn mask(self, width: usize) -> Vec<u8> {
        let mut mask = filled_word(width, u8::MAX);
        self.convert(&mut mask, width.div_ceil(8));
        mask
    }
}

/// A word that has `byte` in every byte, as far as it reaches.
pub fn filled_word(width: usize, byte: u8) -> Vec<u8> {
    let part = |offset: usize| byte & (u8::MAX >> (offset + 8).saturating_sub(width));
    (0..width).step_by(8).map(part).collect()
}

pub struct RawWords {
    source: Box<dyn Read>,
    order: ByteOrder,
    /// What completes a partial last word. Without it, such a word is refused.
    pad: Option<u8>,
    ignores_spare_bits: bool,
    /// The bytes that were added so.
    padded: usize,
}

impl RawWords {
    pub fn new(source: Box<dyn Read>, order: ByteOrder, reading: &Reading) -> Self {
        let Reading { pad, ignores_spare_bits, .. } = *reading;
        Self { source, order, pad, ignores_spare_bits, padded: 0 }
    }

    /// After the end.
    pub fn padding_note(&self) -> Option<String> {
        let pad = self.pad.filter(|_| self.padded > 0)?;
        let added = counted(self.padded, "byte");
        Some(format!("the last word was completed with {added} of {pad:02x}"))
    }

    /// Fills the empty `block`. Returns whether there may be more.
    pub fn read(&mut self, block: &mut Block) -> Result<bool> {
        let size = block.word_bytes();
        let wanted = BLOCK_BYTES.next_multiple_of(size);
        let read = (self.source.by_ref().take(wanted as u64).read_to_end(&mut block.bytes))
            .map_err(read_failure)?;
        match (read % size, self.pad) {
            (0, _) => {}
            (part, Some(pad)) => {
                block.bytes.extend(self.order.mask(block.width)[part..].iter().map(|m| m & pad));
                self.padded = size - part;
            }
            (part, None) => {
                return Err(refusal(
                    format!("it ends {} into a word of {size}", counted(part, "byte")),
                    "check that the dump is whole, and that it holds this design's codewords",
                ));
            }
        }
        self.order.convert(&mut block.bytes, size);
        fit_width(block, self.ignores_spare_bits)?;
        Ok(read == wanted)
    }
}

/// Clears the bits of each word's last byte that lie above its width, or refuses a 1 there.
pub fn fit_width(block: &mut Block, ignores_spare_bits: bool) -> Result<()> {
    let (width, size) = (block.width, block.word_bytes());
    if ignores_spare_bits && width % 8 != 0 {
        block
            .bytes
            .chunks_exact_mut(size)
            .for_each(|word| word[size - 1] &= (1 << (width % 8)) - 1);
    }
    let is_wider = |word: &[u8]| word[size - 1] >> (width % 8) != 0;
    match (width % 8 != 0).then(|| block.words().position(is_wider)).flatten() {
        Some(index) => Err(refusal(
            format!("word {:x} has a 1 above its {width} bits", block.address + index as u128),
            format!(
                "give each word {}, with zeros in the spare bits, and check --byte-order",
                counted(size, "byte")
            ),
        )),
        None => Ok(()),
    }
}
