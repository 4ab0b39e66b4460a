//! Words for the addresses that an image leaves out, since a word never written is no codeword.

use anyhow::Result;

use crate::input::image::{BLOCK_BYTES, Block, MAX_FILL_BYTES, filled_word};

/// Passes blocks on, with filler before and between them, and after them up to a depth.
pub struct Filler<F> {
    take: F,
    word: Vec<u8>,
    block: Block,
    next: u128,
    /// The address after the memory. The source sees to it that no block reaches beyond.
    end: Option<u128>,
    filled: u128,
}

impl<F: FnMut(&Block) -> Result<()>> Filler<F> {
    pub fn new(width: usize, pad: u8, first_address: u64, depth: Option<u64>, take: F) -> Self {
        let (next, word) = (u128::from(first_address), filled_word(width, pad));
        let end = depth.map(|depth| next + u128::from(depth));
        Self { take, word, block: Block::new(width), next, end, filled: 0 }
    }

    pub fn add(&mut self, block: &mut Block) -> Result<()> {
        let Some(gap) = block.address.checked_sub(self.next) else {
            return Err(block.misplaced(
                format!("the image goes back from @{:x} to @{:x}", self.next, block.address),
                "with --depth, list the words in the order of their addresses",
            ));
        };
        if self.end.is_none() && (self.filled + gap) * self.word.len() as u128 > MAX_FILL_BYTES {
            return Err(block.misplaced(
                format!("the gap of {gap} words before this data could fill the disk"),
                "check --base, take the far data out, or write a format that has addresses; if the \
                 memory is so large, say so with --depth",
            ));
        }
        self.fill_up_to(block.address)?;
        (self.next, block.is_placed) = (block.end(), false);
        (self.take)(block)
    }

    /// Returns the number of words that were filled in.
    pub fn finish(mut self) -> Result<u128> {
        self.fill_up_to(self.end.unwrap_or(self.next))?;
        Ok(self.filled)
    }

    fn fill_up_to(&mut self, address: u128) -> Result<()> {
        while self.next < address {
            let words = (address - self.next).min(BLOCK_BYTES.div_ceil(self.word.len()) as u128);
            (self.block.address, self.block.bytes) = (self.next, self.word.repeat(words as usize));
            (self.take)(&self.block)?;
            self.next += words;
            self.filled += words;
        }
        Ok(())
    }
}
