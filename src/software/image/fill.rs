//! `--depth`: an image that covers the whole memory, since a word never written is no codeword.

use anyhow::Result;

use super::raw::filled_word;
use super::{BLOCK_BYTES, Block};
use crate::support::error::refusal;

/// Passes blocks on, with filler before, between and after them.
pub struct Filler<F> {
    take: F,
    word: Vec<u8>,
    block: Block,
    next: u128,
    end: u128,
}

impl<F: FnMut(&Block) -> Result<()>> Filler<F> {
    pub fn new(width: usize, pad: u8, first_address: u64, depth: u64, take: F) -> Self {
        let (next, word) = (u128::from(first_address), filled_word(width, pad));
        Self { take, word, block: Block::new(width), next, end: next + u128::from(depth) }
    }

    pub fn add(&mut self, block: &mut Block) -> Result<()> {
        if block.address < self.next {
            return Err(refusal(
                format!("the image goes back from @{:x} to @{:x}", self.next, block.address),
                "with --depth, list the words in the order of their addresses",
            ));
        }
        if block.end() > self.end {
            return Err(refusal(
                format!(
                    "the image has a word at @{:x}, and the memory ends at @{:x}",
                    block.address.max(self.end),
                    self.end - 1
                ),
                "raise --depth, or shorten the image; addresses count words, not bytes",
            ));
        }
        self.fill_up_to(block.address)?;
        (self.next, block.is_placed) = (block.end(), false);
        (self.take)(block)
    }

    pub fn finish(mut self) -> Result<()> {
        self.fill_up_to(self.end)
    }

    fn fill_up_to(&mut self, address: u128) -> Result<()> {
        while self.next < address {
            let words = (address - self.next).min(BLOCK_BYTES.div_ceil(self.word.len()) as u128);
            (self.block.address, self.block.bytes) = (self.next, self.word.repeat(words as usize));
            (self.take)(&self.block)?;
            self.next += words;
        }
        Ok(())
    }
}
