//! Intel HEX and Motorola S-records: lines of hex bytes, each with a length and a checksum.

use std::io::BufRead;

use anyhow::Result;

use super::pieces::Pieces;
use crate::input::scanner::{Comments, Tokens};
use crate::input::words::{parse_full_width, shown};
use crate::support::error::refusal;

/// Neither format defines comments, but vendors' tools add them.
pub static COMMENTS: Comments = Comments { line: &["//", "#", ";"], block: None, cell: "a record" };

const DAMAGED: &str = "the file is damaged or truncated; copy or build it again";

/// Within a segment, an address has 16 bits and wraps round.
const SEGMENT_BYTES: usize = 1 << 16;

pub fn read_ihex(text: impl BufRead) -> Result<Pieces> {
    read(text, IntelHex::default())
}

pub fn read_srec(text: impl BufRead) -> Result<Pieces> {
    read(text, SRecords::default())
}

trait RecordFormat {
    /// What a whole file ends with.
    const ENDING: &str;

    /// Takes a record. `bytes` is room for its bytes.
    fn take(&mut self, record: &[u8], bytes: &mut Vec<u8>) -> Result<Record>;
}

enum Record {
    /// `bytes[skipped..]` lie at `address`. Those from `wrap` on lie a segment lower.
    Data {
        address: u128,
        skipped: usize,
        wrap: usize,
    },
    Other,
    /// It vouches for the records so far, and more may follow.
    Count,
    End,
}

fn read<F: RecordFormat>(text: impl BufRead, mut format: F) -> Result<Pieces> {
    let (mut tokens, mut pieces) = (Tokens::new(text, &COMMENTS, b""), Pieces::new(1));
    let (mut bytes, mut last) = (Vec::new(), Record::Other);
    while tokens.advance()? {
        if let Record::End = last {
            return Err(tokens.locate(refusal(
                "there is more after the record that ends the file",
                "if several files were joined, merge them with srec_cat instead",
            )));
        }
        last = format.take(tokens.token(), &mut bytes).map_err(|error| tokens.locate(error))?;
        if let Record::Data { address, skipped, wrap } = last {
            let data = &bytes[skipped..];
            let (high, wrapped) = data.split_at(wrap.min(data.len()));
            pieces.add(address, high, tokens.line())?;
            if !wrapped.is_empty() {
                pieces.add(
                    address + wrap as u128 - SEGMENT_BYTES as u128,
                    wrapped,
                    tokens.line(),
                )?;
            }
        }
    }
    match last {
        Record::Count | Record::End => Ok(pieces),
        _ => Err(tokens.unexpected(F::ENDING, DAMAGED)),
    }
}

/// Turns `digits` into `bytes`, checks them, and drops the checksum. The first byte counts all but
/// `uncounted` of them, and the checksum brings their sum to `total`.
fn decode(digits: &[u8], uncounted: usize, total: u8, bytes: &mut Vec<u8>) -> Result<()> {
    bytes.resize(digits.len() / 2, 0);
    if bytes.is_empty() || digits.len() % 2 == 1 {
        return Err(refusal("the record is cut short, or has an odd number of digits", DAMAGED));
    }
    if !parse_full_width(digits, 4 * digits.len(), bytes) {
        return Err(refusal("the record has a character that is no hex digit", DAMAGED));
    }
    bytes.reverse();
    let stated = usize::from(bytes[0]) + uncounted;
    if bytes.len() != stated {
        let cause = format!("the record has {} bytes, and its length says {stated}", bytes.len());
        return Err(refusal(cause, DAMAGED));
    }
    let found = bytes.pop().unwrap_or_default();
    let right = bytes.iter().fold(total, |rest, &byte| rest.wrapping_sub(byte));
    if found != right {
        let cause = format!("the checksum is {found:02X}, and the record's bytes give {right:02X}");
        return Err(refusal(cause, DAMAGED));
    }
    Ok(())
}

fn big_endian(bytes: &[u8]) -> u128 {
    bytes.iter().fold(0, |value, &byte| value << 8 | u128::from(byte))
}

#[derive(Default)]
struct IntelHex {
    /// What the last record of type 2 or 4 adds to each address.
    upper: u128,
    is_segment: bool,
}

impl RecordFormat for IntelHex {
    const ENDING: &str = "the end-of-file record :00000001FF";

    fn take(&mut self, record: &[u8], bytes: &mut Vec<u8>) -> Result<Record> {
        let Some(digits) = record.strip_prefix(b":") else {
            let cause = format!("{:?} is no Intel HEX record", shown(record));
            return Err(refusal(cause, "start each record with `:`, and comments with #"));
        };
        // The length, two bytes of address, the type, and the checksum.
        decode(digits, 5, 0, bytes)?;
        let (offset, kind, data) = (big_endian(&bytes[1..3]), bytes[3], &bytes[4..]);
        match (kind, data.len()) {
            (0, length) => {
                let wrap = if self.is_segment { SEGMENT_BYTES - offset as usize } else { length };
                return Ok(Record::Data { address: self.upper + offset, skipped: 4, wrap });
            }
            (1, 0) => return Ok(Record::End),
            (2, 2) => (self.upper, self.is_segment) = (big_endian(data) << 4, true),
            (4, 2) => (self.upper, self.is_segment) = (big_endian(data) << 16, false),
            // Where the program starts, which is no part of the memory.
            (3 | 5, 4) => {}
            (_, length) => {
                let cause =
                    format!("Intel HEX has no record of type {kind:02X} and length {length}");
                return Err(refusal(cause, "write the image with record types 00 to 05"));
            }
        }
        Ok(Record::Other)
    }
}

#[derive(Default)]
struct SRecords {
    data_records: u128,
}

impl RecordFormat for SRecords {
    /// objcopy writes no count, and srec_cat no start address unless it has one.
    const ENDING: &str = "a count or an end record, S5 to S9,";

    fn take(&mut self, record: &[u8], bytes: &mut Vec<u8>) -> Result<Record> {
        let [b'S' | b's', kind @ (b'0'..=b'3' | b'5'..=b'9'), digits @ ..] = record else {
            let cause = format!("{:?} is no S-record", shown(record));
            return Err(refusal(cause, "start each record with S0 to S3 or S5 to S9"));
        };
        decode(digits, 1, u8::MAX, bytes)?;
        let address_bytes = match kind {
            b'3' | b'7' => 4,
            b'2' | b'6' | b'8' => 3,
            _ => 2,
        };
        let Some(address) = bytes.get(1..=address_bytes).map(big_endian) else {
            return Err(refusal("the record is too short for its address", DAMAGED));
        };
        match kind {
            b'0' => Ok(Record::Other),
            b'1'..=b'3' => {
                self.data_records += 1;
                Ok(Record::Data { address, skipped: 1 + address_bytes, wrap: bytes.len() })
            }
            b'5' | b'6' => {
                // Some tools widen the count of an S5, and others let it wrap round.
                let field = &bytes[1..bytes.len().min(5)];
                let (stated, found) = (big_endian(field), self.data_records);
                if stated != found % (1 << (8 * field.len())) {
                    let cause =
                        format!("the count of data records is {stated}, and there are {found}");
                    return Err(refusal(cause, DAMAGED));
                }
                Ok(Record::Count)
            }
            _ => Ok(Record::End),
        }
    }
}
