//! What `objcopy -O verilog` writes: a `$readmemh` file of single bytes, with byte addresses.

use std::io::BufRead;

use anyhow::Result;

use super::BLOCK_BYTES;
use super::pieces::Pieces;
use crate::input::hex::{HexWords, Spelling, Stop};

pub fn read(text: impl BufRead, notes: &mut Vec<String>) -> Result<Pieces> {
    let mut reader = HexWords::new(text, 8).spelt(Spelling::Bytes);
    let (mut pieces, mut bytes, mut address, mut line) = (Pieces::new(1), Vec::new(), 0, 1);
    loop {
        bytes.clear();
        let stop = reader.read(&mut bytes, BLOCK_BYTES)?;
        pieces.add(address, &bytes, line)?;
        match stop {
            Stop::Pause => address += bytes.len() as u128,
            Stop::Address(next) => (address, line) = (next.into(), reader.line()),
            Stop::End => break,
        }
    }
    notes.extend(reader.notes(false));
    Ok(pieces)
}
