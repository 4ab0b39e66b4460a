//! The reader for each format.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use anyhow::Result;

use super::joining::JoinedWords;
use super::raw::RawWords;
use super::{BLOCK_BYTES, ByteOrder, InputFormat, Reading, bytes, coe, elf, mif, records};
use crate::input::hex::{HexWords, Spelling, Stop};
use crate::input::open_text;
use crate::input::text::read_failure;
use crate::support::error::refusal;

pub enum Reader {
    Arguments(Vec<u8>),
    Text(Box<HexWords<Box<dyn BufRead>>>),
    Raw(RawWords),
    Joined(JoinedWords),
}

impl Reader {
    /// An ELF file sets `order`, unless the user has.
    pub fn new(
        stream: Box<dyn Read>,
        format: InputFormat,
        reading: &Reading,
        order: &mut ByteOrder,
        notes: &mut Vec<String>,
    ) -> Result<Self> {
        let text = |stream| open_text(stream).map_err(read_failure);
        let pieces = match format {
            InputFormat::Hex | InputFormat::Readmemb => {
                return Ok(Self::Text(Box::new(text_words(text(stream)?, reading))));
            }
            InputFormat::Raw => {
                require_no_base(reading, "a raw image has")?;
                return Ok(Self::Raw(RawWords::new(stream, *order, reading)));
            }
            InputFormat::Coe => {
                require_no_base(reading, "a COE file has")?;
                coe::read(text(stream)?, reading.width, notes)?
            }
            InputFormat::Mif => mif::read(text(stream)?, reading, notes)?,
            InputFormat::Ihex => records::read_ihex(text(stream)?)?,
            InputFormat::Srec => records::read_srec(text(stream)?)?,
            InputFormat::Bytes => bytes::read(text(stream)?, notes)?,
            InputFormat::Elf => {
                let (pieces, own_order) = elf::read(stream, notes)?;
                if reading.order.is_none() && own_order == ByteOrder::Big {
                    notes.push("it is big-endian, so --byte-order big was assumed".into());
                    *order = own_order;
                }
                pieces
            }
        };
        let order = if format.holds_bytes() { *order } else { ByteOrder::Little };
        JoinedWords::new(pieces, format, order, reading, notes).map(Self::Joined)
    }
}

fn text_words<R: BufRead>(text: R, reading: &Reading) -> HexWords<R> {
    HexWords::new(text, reading.width).spelt(match reading.format {
        None => Spelling::Undecided,
        Some(InputFormat::Readmemb) => Spelling::Binary,
        Some(_) => Spelling::Hex,
    })
}

pub fn require_no_base(reading: &Reading, subject: &str) -> Result<()> {
    match reading.base {
        Some(1..) => Err(refusal(format!("{subject} no addresses for --base"), "drop --base")),
        _ => Ok(()),
    }
}

/// Looks ahead for an `@` in a hex file. What is wrong with the file is left to the real reading.
pub fn file_states_address(path: &Path, reading: &Reading) -> io::Result<bool> {
    // Most files have no such byte at all, which is much quicker to find out.
    let mut bytes = BufReader::with_capacity(BLOCK_BYTES, File::open(path)?);
    bytes.skip_until(b'@')?;
    Ok(!bytes.fill_buf()?.is_empty() && states_address(File::open(path)?, reading))
}

pub fn states_address(source: impl Read, reading: &Reading) -> bool {
    let Ok(text) = open_text(source) else { return false };
    let (mut reader, mut words) = (text_words(text, reading), Vec::new());
    loop {
        match reader.read(&mut words, BLOCK_BYTES) {
            Ok(Stop::Pause) => words.clear(),
            stop => return matches!(stop, Ok(Stop::Address(_))),
        }
    }
}
