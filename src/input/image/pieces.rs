//! The bytes of an image by address, in whatever order the file listed them.
//!
//! The bytes wait in a temporary file. Memory holds one entry for each run of consecutive
//! addresses, so an image that is in order takes the same memory at any size.

use std::collections::BTreeMap;
use std::fmt;
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};
use std::ops::Range;

use anyhow::Result;
use itertools::Itertools;
use tempfile::SpooledTempFile;

use super::{BLOCK_BYTES, temporary_file_failure};
use crate::support::error::refusal;

/// An image up to this size needs no temporary file.
const BYTES_IN_MEMORY: usize = 1 << 20;

/// Bounds the memory for an image in which no record follows on from the one before.
const MAX_PIECES: usize = 1 << 21;

/// Where in its file a piece starts.
#[derive(Clone)]
pub enum Place {
    Line(usize),
    /// Such as `section .text`.
    Named(Box<str>),
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Line(line) => write!(f, "line {line}"),
            Self::Named(name) => f.write_str(name),
        }
    }
}

/// A run of bytes. Its first address is its key in the map.
#[derive(Clone)]
struct Piece {
    end: u128,
    /// The byte for address `anchor` is at `offset` in the store. Both stay when a piece is cut.
    anchor: u128,
    offset: u64,
    /// For a range, the length of the pattern that it repeats.
    period: Option<u64>,
    place: Place,
}

pub struct Pieces {
    /// The bytes at each of the file's addresses: 1, or those of a word. The map counts bytes.
    pub unit: usize,
    by_start: BTreeMap<u128, Piece>,
    store: BufWriter<SpooledTempFile>,
    stored: u64,
}

impl Pieces {
    pub fn new(unit: usize) -> Self {
        let store = BufWriter::with_capacity(BLOCK_BYTES, SpooledTempFile::new(BYTES_IN_MEMORY));
        Self { unit, by_start: BTreeMap::new(), store, stored: 0 }
    }

    /// Keeps `bytes`, without an address yet. Returns where they are in the store.
    pub fn store(&mut self, bytes: &[u8]) -> Result<Range<u64>> {
        self.store.write_all(bytes).map_err(temporary_file_failure)?;
        let start = self.stored;
        self.stored += bytes.len() as u64;
        Ok(start..self.stored)
    }

    /// All that was stored. After this, nothing more may be.
    pub fn stored(&mut self) -> Result<&mut SpooledTempFile> {
        self.store.flush().map_err(temporary_file_failure)?;
        Ok(self.store.get_mut())
    }

    /// Puts `bytes` at one of the file's addresses.
    pub fn add(&mut self, address: u128, bytes: &[u8], line: usize) -> Result<()> {
        let stored = self.store(bytes)?;
        self.place(address, stored, Place::Line(line))
    }

    /// Gives stored bytes their address.
    pub fn place(&mut self, address: u128, stored: Range<u64>, place: Place) -> Result<()> {
        let start = address * self.unit as u128;
        let end = start + u128::from(stored.end - stored.start);
        if stored.is_empty() {
            return Ok(());
        }
        if let Some((_, last)) = self.by_start.range_mut(..end).next_back()
            && (last.end, last.period) == (start, None)
            && u128::from(last.offset) + (start - last.anchor) == stored.start.into()
            && matches!(place, Place::Line(_))
        {
            last.end = end;
            return Ok(());
        }
        self.insert(Piece { end, anchor: start, offset: stored.start, period: None, place })
    }

    /// Fills the file's `addresses` with a stored pattern. Later pieces may replace parts of it.
    pub fn repeat(
        &mut self,
        addresses: Range<u128>,
        stored: Range<u64>,
        line: usize,
    ) -> Result<()> {
        let (unit, period) = (self.unit as u128, Some(stored.end - stored.start));
        let (anchor, end) = (addresses.start * unit, addresses.end * unit);
        self.insert(Piece { end, anchor, offset: stored.start, period, place: Place::Line(line) })
    }

    fn insert(&mut self, new: Piece) -> Result<()> {
        while let Some((&start, old)) = self.by_start.range(..new.end).next_back()
            && old.end > new.anchor
        {
            if old.period.is_none() {
                return Err(self.overlap(start.max(new.anchor), old, &new));
            }
            let old = old.clone();
            self.by_start.remove(&start);
            if start < new.anchor {
                self.by_start.insert(start, Piece { end: new.anchor, ..old.clone() });
            }
            if old.end > new.end {
                self.by_start.insert(new.end, old);
            }
        }
        if self.by_start.len() >= MAX_PIECES {
            let cause = format!("{}: the image has over {MAX_PIECES} separate pieces", new.place);
            return Err(refusal(cause, "sort it and fill its gaps, as srec_cat does with -fill"));
        }
        self.by_start.insert(new.anchor, new);
        Ok(())
    }

    fn overlap(&self, byte: u128, old: &Piece, new: &Piece) -> anyhow::Error {
        let cause = format!(
            "{}: address {:x} overlaps the data that starts in {}",
            new.place,
            byte / self.unit as u128,
            old.place
        );
        let remedy = match (&new.place, self.unit) {
            (Place::Named(_), _) => {
                "link the program so that each section has its own load address"
            }
            (_, 1) => {
                "give each byte once; addresses must count bytes, so from Quartus take a MIF instead"
            }
            _ => "give each word once; only the words of a range may be replaced",
        };
        refusal(cause, remedy)
    }

    /// The lowest address that is left, in bytes, and where the file has it.
    pub fn first(&self) -> Option<(u128, &Place)> {
        self.by_start.first_key_value().map(|(&start, piece)| (start, &piece.place))
    }

    /// The bytes that have an address.
    pub fn byte_count(&self) -> u128 {
        self.by_start.iter().map(|(start, piece)| piece.end - start).sum()
    }

    /// The addresses between each piece and the next, in bytes.
    pub fn gaps(&self) -> impl Iterator<Item = Range<u128>> {
        self.by_start.iter().tuple_windows().map(|((_, piece), (&next, _))| piece.end..next)
    }

    /// Moves the first piece to `bytes`, or its part below the address `limit`.
    pub fn take_first(&mut self, limit: u128, bytes: &mut Vec<u8>) -> Result<()> {
        let Some((start, piece)) = self.by_start.pop_first() else { return Ok(()) };
        let length = (piece.end.min(limit) - start) as usize;
        piece.read(self.stored()?, start, length, bytes).map_err(temporary_file_failure)?;
        if piece.end > limit {
            self.by_start.insert(limit, piece);
        }
        Ok(())
    }
}

impl Piece {
    fn read(
        &self,
        store: &mut SpooledTempFile,
        start: u128,
        length: usize,
        bytes: &mut Vec<u8>,
    ) -> io::Result<()> {
        let (first, period) = (bytes.len(), self.period.unwrap_or(u64::MAX));
        let phase = ((start - self.anchor) % u128::from(period)) as u64;
        // One period is read, from `phase` to the pattern's end and then from its start.
        let once = period.min(length as u64);
        let to_end = once.min(period - phase);
        for (from, count) in [(phase, to_end), (0, once - to_end)] {
            let at = bytes.len();
            bytes.resize(at + count as usize, 0);
            store.seek(SeekFrom::Start(self.offset + from))?;
            store.read_exact(&mut bytes[at..])?;
        }
        while bytes.len() < first + length {
            let done = bytes.len() - first;
            bytes.extend_from_within(first..first + done.min(length - done));
        }
        Ok(())
    }
}
