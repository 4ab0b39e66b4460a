//! A map y = M x + c over GF(2), as a table for each byte of x.

use crate::codes::Code;
use crate::math::Bits;

/// Tables that miss the cache so often are no faster than the model.
const MAX_TABLE_BYTES: usize = 32 << 20;

type ByteTable = [u64; 256];

pub struct ByteTables {
    input_bytes: usize,
    output_bytes: usize,
    /// So many low bytes of y are those of x, and need no table.
    copied: usize,
    /// For each 64 further bits of y, a table for each byte of x. The first includes c.
    limbs: Vec<Vec<ByteTable>>,
}

impl ByteTables {
    /// `None` if the tables would be too large.
    pub fn new(columns: &[Bits], offset: &Bits) -> Option<Self> {
        let (input_bytes, width) = (columns.len().div_ceil(8), offset.width());
        let first_change = |(bit, column): (usize, &Bits)| {
            let stray = column.ones().find(|&one| one != bit).unwrap_or(width);
            if bit < width && !column.get(bit) { stray.min(bit) } else { stray }
        };
        let changes = columns.iter().enumerate().map(first_change).chain(offset.ones().next());
        let copied = changes.fold(columns.len().min(width), usize::min) / 8;

        let starts = (8 * copied..width).step_by(64);
        if starts.len() * input_bytes * size_of::<ByteTable>() > MAX_TABLE_BYTES {
            return None;
        }
        let limb = |start: usize| {
            let part = |word: &Bits| word.field(start, (width - start).min(64));
            let table = |(byte, columns): (usize, &[Bits])| {
                let mut table = [if byte == 0 { part(offset) } else { 0 }; 256];
                for value in 1..1usize << columns.len() {
                    let lowest = &columns[value.trailing_zeros() as usize];
                    table[value] = table[value & (value - 1)] ^ part(lowest);
                }
                table
            };
            columns.chunks(8).enumerate().map(table).collect()
        };
        let limbs = starts.map(limb).collect();
        Some(Self { input_bytes, output_bytes: width.div_ceil(8), copied, limbs })
    }

    /// Replaces `output` by the images of the words in `input`.
    pub fn apply(&self, input: &[u8], output: &mut Vec<u8>) {
        let length = input.len() / self.input_bytes * self.output_bytes;
        // A limb is stored whole. What spills over is overwritten by the next word, or cut off.
        output.resize(length + size_of::<u64>(), 0);
        let mut start = 0;
        for word in input.chunks_exact(self.input_bytes) {
            let mut at = start + self.copied;
            output[start..at].copy_from_slice(&word[..self.copied]);
            for tables in &self.limbs {
                let mut sum = 0;
                for (table, &byte) in tables.iter().zip(word) {
                    sum ^= table[usize::from(byte)];
                }
                output[at..at + size_of::<u64>()].copy_from_slice(&sum.to_le_bytes());
                at += size_of::<u64>();
            }
            start += self.output_bytes;
        }
        output.truncate(length);
    }
}

/// Tables that are built only once the words have cost about as much as building them does.
pub struct Deferred<T> {
    words_to_go: Option<usize>,
    built: Option<T>,
}

impl<T> Deferred<T> {
    pub fn new(code: &dyn Code) -> Self {
        Self { words_to_go: Some(code.shape().data_bits), built: None }
    }

    /// The tables for `words` more words, if it is time for them and there are any.
    pub fn get(&mut self, words: usize, build: impl FnOnce() -> Option<T>) -> Option<&mut T> {
        if let Some(to_go) = self.words_to_go {
            self.words_to_go = to_go.checked_sub(words);
            if self.words_to_go.is_none() {
                self.built = build();
            }
        }
        self.built.as_mut()
    }
}
