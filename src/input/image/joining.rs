//! From the pieces of an image to words, in the order of their addresses.

use anyhow::{Context, Result};

use super::pieces::Pieces;
use super::raw::fit_width;
use super::{BLOCK_BYTES, Block, ByteOrder, InputFormat, Reading};
use crate::support::error::refusal;
use crate::support::text::counted;

pub struct JoinedWords {
    pieces: Pieces,
    /// The address of word 0 among the pieces, in bytes, and its address in the memory.
    base: u128,
    first_address: u128,
    order: ByteOrder,
    word_bytes: usize,
    pad: Option<u8>,
    ignores_spare_bits: bool,
    padded: usize,
}

impl JoinedWords {
    /// `order` is that of the bytes in `pieces`.
    pub fn new(
        pieces: Pieces,
        format: InputFormat,
        order: ByteOrder,
        reading: &Reading,
        notes: &mut Vec<String>,
    ) -> Result<Self> {
        let (unit, word_bytes) = (pieces.unit as u128, reading.width.div_ceil(8));
        let lowest = pieces.first().map_or(0, |(start, _)| start / unit);
        let base = match reading.base {
            Some(base) => base.into(),
            // Like those after `@`, these addresses are the memory's own.
            None if format == InputFormat::Mif => reading.first_address.into(),
            None => {
                notes.extend((lowest != 0).then(|| default_base_note(lowest, word_bytes)));
                lowest
            }
        };
        if let Some((_, place)) = pieces.first().filter(|_| lowest < base) {
            let option = if reading.base.is_some() { "--base" } else { "--address" };
            return Err(below_base(lowest, option, base)).context(place.to_string());
        }
        let (base, first_address, pad) = (base * unit, reading.first_address.into(), reading.pad);
        Ok(Self {
            pieces,
            base,
            first_address,
            order,
            word_bytes,
            pad,
            ignores_spare_bits: reading.ignores_spare_bits,
            padded: 0,
        })
    }

    /// Whether whole words are missing between those that are left.
    pub fn has_gaps(&self) -> bool {
        let word = |byte: u128| (byte - self.base) / self.word_bytes as u128;
        self.pieces.gaps().any(|gap| word(gap.end) > word(gap.start - 1) + 1)
    }

    /// Fills the empty `block` and sets its address. Returns the place of its first word in the
    /// file, or `None` at the end.
    pub fn read(&mut self, block: &mut Block) -> Result<Option<String>> {
        let Some((lowest, place)) = self.pieces.first() else { return Ok(None) };
        let (place, size) = (place.to_string(), self.word_bytes);
        let index = (lowest - self.base) / size as u128;
        let start = self.base + index * size as u128;
        let limit = start + BLOCK_BYTES.next_multiple_of(size) as u128;
        block.address = self.first_address + index;
        // A piece joins the block if it starts in the block's last word, or in the one after it.
        while let Some((next, _)) = self.pieces.first()
            && next < limit.min(start + (block.bytes.len().next_multiple_of(size) + size) as u128)
        {
            self.pad_to((next - start) as usize, start, block).with_context(|| place.clone())?;
            self.pieces.take_first(limit, &mut block.bytes)?;
        }
        let whole = block.bytes.len().next_multiple_of(size);
        self.pad_to(whole, start, block).with_context(|| place.clone())?;
        self.order.convert(&mut block.bytes, size);
        fit_width(block, self.ignores_spare_bits)
            .with_context(|| format!("in the data from {place} on"))?;
        Ok(Some(place))
    }

    /// `start` is the address of the block's first byte.
    fn pad_to(&mut self, length: usize, start: u128, block: &mut Block) -> Result<()> {
        let missing = block.bytes.len()..length;
        match self.pad {
            _ if missing.is_empty() => {}
            Some(pad) => {
                let mask = self.order.mask(block.width);
                self.padded += missing.len();
                block.bytes.extend(missing.map(|at| mask[at % self.word_bytes] & pad));
            }
            None => {
                let byte = start + missing.start as u128;
                return Err(refusal(
                    format!("a word of {} bytes lacks the one at {byte:x}", self.word_bytes),
                    "check --base, and that the dump is whole and holds this design's codewords",
                ));
            }
        }
        Ok(())
    }

    /// After the end.
    pub fn padding_note(&self) -> Option<String> {
        let pad = self.pad.filter(|_| self.padded > 0)?;
        let added = counted(self.padded, "byte");
        Some(format!("partial words were completed with {added} of {pad:02x}"))
    }
}

fn default_base_note(lowest: u128, word_bytes: usize) -> String {
    let note = format!("its lowest address, {lowest:x}, became word 0; --base names another");
    match lowest % word_bytes as u128 {
        excess @ 1.. if word_bytes.is_power_of_two() => {
            format!("{note}, and --base {:x} would keep the words aligned", lowest - excess)
        }
        _ => note,
    }
}

pub fn below_base(address: u128, option: &str, base: u128) -> anyhow::Error {
    refusal(
        format!("the image has data at {address:x}, below {option} {base:x}"),
        format!("give --base {address:x} or less, or take that data out of the image"),
    )
}
