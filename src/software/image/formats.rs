//! The formats in which images are written, a block at a time.

use std::io::Write;
use std::path::Path;

use anyhow::Result;
use clap::ValueEnum;

use super::records::{ADDRESS_LIMIT, RecordKind, Records};
use crate::input::image::{Block, ByteOrder, has_raw_name};
use crate::support::error::refusal;

pub static HEX_PAIRS: [[u8; 2]; 256] = {
    let (mut pairs, mut byte, digits) = ([[0; 2]; 256], 0, b"0123456789abcdef");
    while byte < 256 {
        pairs[byte] = [digits[byte / 16], digits[byte % 16]];
        byte += 1;
    }
    pairs
};

#[derive(ValueEnum, Clone, Copy, PartialEq, Eq)]
pub enum OutputFormat {
    /// Hex words, as $readmemh takes them
    Hex,
    /// Binary, a whole number of bytes for each word (.bin, .img, .raw)
    Raw,
    /// Intel HEX (.ihex, .ihx, .mcs)
    Ihex,
    /// Motorola S-records (.srec, .s19, .s28, .s37, .mot)
    Srec,
    /// Xilinx COE (.coe)
    Coe,
    /// Intel (Altera) MIF (.mif)
    Mif,
    /// Words with a digit for each bit, as $readmemb takes them (.memb)
    Readmemb,
}

impl OutputFormat {
    pub(super) fn of_name(path: &Path) -> Result<Self> {
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        Ok(match extension.to_str().unwrap_or_default() {
            _ if has_raw_name(path) => Self::Raw,
            "ihex" | "ihx" | "mcs" => Self::Ihex,
            "srec" | "s19" | "s28" | "s37" | "mot" => Self::Srec,
            "coe" => Self::Coe,
            "mif" => Self::Mif,
            "memb" => Self::Readmemb,
            "elf" => {
                let cause =
                    format!("{} is named like an ELF file, which is only read", path.display());
                return Err(refusal(cause, "choose another name, or give --output-format"));
            }
            _ => Self::Hex,
        })
    }

    /// Whether the format holds bytes, so that their order in a word is the writer's to choose.
    pub fn holds_bytes(self) -> bool {
        matches!(self, Self::Raw | Self::Ihex | Self::Srec)
    }

    pub fn has_addresses(self) -> bool {
        !matches!(self, Self::Raw | Self::Coe)
    }
}

/// Turns blocks into the bytes of a file.
pub struct Formatter {
    pub format: OutputFormat,
    order: ByteOrder,
    records: Records,
    next_address: u128,
    /// That of the words, once there are some.
    width: Option<usize>,
    /// The address of the first words, if it is not 0 and a hex image did not state it.
    unstated_start: Option<u128>,
}

impl Formatter {
    pub fn new(format: OutputFormat, order: ByteOrder, first_address: u64) -> Self {
        let records = Records::new(match format {
            OutputFormat::Srec => RecordKind::Motorola,
            _ => RecordKind::IntelHex,
        });
        let next_address = first_address.into();
        Self { format, order, records, next_address, width: None, unstated_start: None }
    }

    /// Fills the empty `out` with `block`.
    pub fn write(&mut self, block: &Block, out: &mut Vec<u8>) -> Result<()> {
        self.require_place(block)?;
        let is_first = self.width.replace(block.width).is_none();
        if is_first && !block.is_placed && block.address != 0 {
            self.unstated_start = Some(block.address);
        }
        self.next_address = block.end();
        let digits = block.width.div_ceil(4);
        match self.format {
            OutputFormat::Raw => self.write_bytes(block, out),
            OutputFormat::Ihex | OutputFormat::Srec => {
                let mut bytes = Vec::new();
                self.write_bytes(block, &mut bytes);
                self.records.write(block.address as u64 * block.word_bytes() as u64, &bytes, out);
            }
            OutputFormat::Hex => write_lines(block, digits, write_hex, out)?,
            OutputFormat::Readmemb => write_lines(block, block.width, write_binary, out)?,
            OutputFormat::Coe => {
                for (index, word) in block.words().enumerate() {
                    out.extend_from_slice(match is_first && index == 0 {
                        true => b"memory_initialization_radix=16;\nmemory_initialization_vector=\n",
                        false => b",\n",
                    });
                    append_hex(word, digits, out);
                }
            }
            OutputFormat::Mif => {
                for (word, address) in block.words().zip(block.address..) {
                    let address_digits = address.checked_ilog2().unwrap_or(0) as usize / 4 + 1;
                    append_hex(&address.to_le_bytes(), address_digits, out);
                    out.extend_from_slice(b" : ");
                    append_hex(word, digits, out);
                    out.extend_from_slice(b";\n");
                }
            }
        }
        Ok(())
    }

    /// After the last block: what a MIF has above its words, which states how many there are.
    pub fn mif_header(&self) -> String {
        format!(
            "DEPTH = {};\nWIDTH = {};\nADDRESS_RADIX = HEX;\nDATA_RADIX = HEX;\nCONTENT BEGIN\n",
            self.next_address,
            self.width.unwrap_or_default()
        )
    }

    /// Appends what follows the last block.
    pub fn finish(&mut self, out: &mut Vec<u8>) {
        match self.format {
            OutputFormat::Ihex | OutputFormat::Srec => self.records.finish(out),
            OutputFormat::Coe => out.extend_from_slice(b";\n"),
            OutputFormat::Mif => out.extend_from_slice(b"END;\n"),
            OutputFormat::Hex | OutputFormat::Raw | OutputFormat::Readmemb => {}
        }
    }

    fn write_bytes(&self, block: &Block, out: &mut Vec<u8>) {
        out.extend_from_slice(&block.bytes);
        self.order.convert(out, block.word_bytes());
    }

    /// Refuses a block whose words would load at the wrong place.
    fn require_place(&self, block: &Block) -> Result<()> {
        let (next, address) = (self.next_address, block.address);
        let (cause, remedy) = match (self.format, self.unstated_start) {
            (OutputFormat::Hex | OutputFormat::Readmemb, Some(start)) if block.is_placed => (
                format!("the words before @{address:x} were written without their address"),
                format!("put @{start:x} before the first word, or give the image with --file"),
            ),
            (OutputFormat::Hex | OutputFormat::Readmemb, _) => return Ok(()),
            (format, _) if !format.has_addresses() && address != next => {
                let image = if format == OutputFormat::Raw { "a raw image" } else { "a COE file" };
                (
                    format!("the words jump from @{next:x} to @{address:x}, and {image} has no addresses"),
                    "write hex instead; --base moves the start, and `encode --depth` fills the gaps".into(),
                )
            }
            _ if address < next && self.width.is_some() => (
                format!("the image goes back from @{next:x} to @{address:x}"),
                "list the words in the order of their addresses, or write hex".into(),
            ),
            (OutputFormat::Ihex | OutputFormat::Srec, _)
                if block.end() * block.word_bytes() as u128 > ADDRESS_LIMIT =>
            {
                (
                    format!("the word at @{:x} lies beyond the format's 4 GiB", block.end() - 1),
                    "move the image down with --base, or write hex".into(),
                )
            }
            _ => return Ok(()),
        };
        Err(block.misplaced(cause, remedy))
    }
}

/// A line of so many `digits` for each word, after the address if it has to be stated.
fn write_lines(
    block: &Block,
    digits: usize,
    spell: impl Fn(&[u8], &mut [u8]),
    out: &mut Vec<u8>,
) -> Result<()> {
    if block.is_placed {
        writeln!(out, "@{:x}", block.address)?;
    }
    let start = out.len();
    out.resize(start + block.word_count() * (digits + 1), b'\n');
    for (line, word) in out[start..].chunks_exact_mut(digits + 1).zip(block.words()) {
        spell(word, &mut line[..digits]);
    }
    Ok(())
}

fn append_hex(word: &[u8], digits: usize, out: &mut Vec<u8>) {
    let start = out.len();
    out.resize(start + digits, 0);
    write_hex(word, &mut out[start..]);
}

#[inline]
pub fn write_hex(word: &[u8], digits: &mut [u8]) {
    let (odd, pairs) = digits.as_rchunks_mut::<2>();
    let mut left = pairs.len();
    if let [digit] = odd {
        *digit = HEX_PAIRS[usize::from(word[left])][1];
    }
    for pair in pairs {
        left -= 1;
        *pair = HEX_PAIRS[usize::from(word[left])];
    }
}

fn write_binary(word: &[u8], digits: &mut [u8]) {
    for (bit, digit) in digits.iter_mut().rev().enumerate() {
        *digit = b'0' + (word[bit / 8] >> (bit % 8) & 1);
    }
}
