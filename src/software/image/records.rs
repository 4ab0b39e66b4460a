//! Writes bytes as Intel HEX or as S-records, with addresses of 32 bits.

use super::formats::HEX_PAIRS;

/// The data in a record, as objcopy has it. Records break at its multiples, so none crosses one of
/// Intel HEX's 64 KiB boundaries.
const RECORD_BYTES: u64 = 16;

pub const ADDRESS_LIMIT: u128 = 1 << 32;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum RecordKind {
    IntelHex,
    Motorola,
}

pub struct Records {
    kind: RecordKind,
    /// The bytes of a record that is not full yet, and their address.
    pending: Vec<u8>,
    address: u64,
    /// The upper half of the address that Intel HEX last stated.
    upper: u16,
    data_records: u32,
}

impl Records {
    pub fn new(kind: RecordKind) -> Self {
        Self { kind, pending: Vec::new(), address: 0, upper: 0, data_records: 0 }
    }

    /// The bytes must end below [`ADDRESS_LIMIT`].
    pub fn write(&mut self, address: u64, mut bytes: &[u8], text: &mut Vec<u8>) {
        if address != self.address + self.pending.len() as u64 {
            self.flush(text);
            self.address = address;
        }
        while !bytes.is_empty() {
            let room = (RECORD_BYTES - self.address % RECORD_BYTES) as usize - self.pending.len();
            let (taken, rest) = bytes.split_at(room.min(bytes.len()));
            self.pending.extend_from_slice(taken);
            if taken.len() == room {
                self.flush(text);
            }
            bytes = rest;
        }
    }

    pub fn finish(&mut self, text: &mut Vec<u8>) {
        self.flush(text);
        if self.kind == RecordKind::IntelHex {
            return intel_record(1, 0, &[], text);
        }
        match self.data_records.to_be_bytes() {
            [0, 0, count @ ..] => s_record(b'5', &count, &[], text),
            [0, count @ ..] => s_record(b'6', &count, &[], text),
            // No count record holds so many, and none is required.
            _ => {}
        }
        s_record(b'7', &[0; 4], &[], text);
    }

    fn flush(&mut self, text: &mut Vec<u8>) {
        if self.pending.is_empty() {
            return;
        }
        let address = self.address as u32;
        if self.kind == RecordKind::IntelHex {
            let upper = (address >> 16) as u16;
            if std::mem::replace(&mut self.upper, upper) != upper {
                intel_record(4, 0, &upper.to_be_bytes(), text);
            }
            intel_record(0, address as u16, &self.pending, text);
        } else {
            if self.data_records == 0 {
                s_record(b'0', &[0; 2], &[], text);
            }
            s_record(b'3', &address.to_be_bytes(), &self.pending, text);
        }
        self.data_records = self.data_records.saturating_add(1);
        self.address += self.pending.len() as u64;
        self.pending.clear();
    }
}

fn intel_record(kind: u8, offset: u16, data: &[u8], text: &mut Vec<u8>) {
    text.push(b':');
    with_checksum([&[data.len() as u8], &offset.to_be_bytes(), &[kind], data], 0, text);
}

fn s_record(kind: u8, address: &[u8], data: &[u8], text: &mut Vec<u8>) {
    text.extend([b'S', kind]);
    with_checksum([&[(address.len() + data.len() + 1) as u8], address, data], u8::MAX, text);
}

/// Ends a record with `fields`, and the byte that brings their sum to `total`.
fn with_checksum<const N: usize>(fields: [&[u8]; N], total: u8, text: &mut Vec<u8>) {
    let mut push = |byte: u8| {
        let [high, low] = HEX_PAIRS[usize::from(byte)];
        text.extend_from_slice(&[high.to_ascii_uppercase(), low.to_ascii_uppercase()]);
    };
    let mut checksum = total;
    for field in fields {
        for &byte in field {
            checksum = checksum.wrapping_sub(byte);
            push(byte);
        }
    }
    push(checksum);
    text.push(b'\n');
}
