//! What `--address-bits` XORs onto the words of a block.

use anyhow::Result;

use super::{Block, xor_into};
use crate::codes::Codec;
use crate::input::bytes_of;
use crate::math::Bits;
use crate::support::error::refusal;

pub struct Addresses<'a> {
    codec: &'a Codec,
    /// Entry j is the change of the mask from an address that ends in j ones to the next.
    steps: Vec<Vec<u8>>,
}

impl<'a> Addresses<'a> {
    pub fn new(codec: &'a Codec) -> Self {
        let step = |sum: &mut Bits, column: Bits| {
            *sum ^= &column;
            Some(bytes_of(sum).collect())
        };
        let columns = codec.address.iter().flat_map(|fold| fold.columns());
        let steps = columns.scan(Bits::zeros(codec.code.shape().code_bits), step).collect();
        Self { codec, steps }
    }

    /// Folds each word's address into it, or out of it.
    pub fn fold(&self, block: &mut Block) -> Result<()> {
        let Some(fold) = self.codec.address.as_ref().filter(|_| !block.bytes.is_empty()) else {
            return Ok(());
        };
        let (width, size) = (fold.address_bits(), block.word_bytes());
        if block.end() > 1 << width {
            let outside = block.address.max(1 << width);
            let cause = format!("address {outside:x} does not fit in {width} bits");
            return Err(refusal(cause, "give fewer words, or a lower --address"));
        }
        let first = fold.mask(&Bits::from_u64(width, block.address as u64));
        let mut mask: Vec<u8> = bytes_of(&first).collect();
        // Below the check bits there is nothing to do.
        let lowest = |step: &Vec<u8>| step.iter().position(|&byte| byte != 0);
        let start = self.steps.iter().filter_map(lowest).min().unwrap_or(0);
        for (word, address) in block.bytes.chunks_exact_mut(size).zip(block.address..) {
            xor_into(&mut word[start..], &mask[start..]);
            if let Some(step) = self.steps.get(address.trailing_ones() as usize) {
                xor_into(&mut mask[start..], &step[start..]);
            }
        }
        Ok(())
    }
}
