//! The address map that all buses share: a page of registers, and the RAM above it.

use super::BUS_BITS;
use crate::blocks::ram::{COUNT_BITS, Ram};
use crate::blocks::{Log, WriteBack};

pub const PAGE_BITS: usize = 12;

/// What the page has room for.
pub(super) const MAX_CODE_BITS: usize = 16_384;
pub(super) const MAX_SYNDROME_BITS: usize = 8192;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Rights {
    Read,
    /// A write acts, and a read gives 0.
    Write,
    Both,
}

pub struct Register {
    pub name: &'static str,
    pub offset: usize,
    pub width: usize,
    /// Whether its width follows the code's, and goes on at the next addresses beyond 32 bits.
    pub is_array: bool,
    pub rights: Rights,
    pub meaning: &'static str,
    /// The names of its bits, the lowest first, if each has a meaning of its own.
    pub flags: &'static [&'static str],
}

pub struct Map {
    /// The byte address of word 0.
    pub base: u64,
    /// The bytes from one word to the next.
    pub stride: u64,
    pub registers: Vec<Register>,
}

impl Register {
    /// The bus words that it takes.
    pub fn words(&self) -> usize {
        self.width.div_ceil(BUS_BITS)
    }
}

impl Map {
    pub fn of(ram: &Ram) -> Self {
        let stride = 4 * ram.shape.data_bits.div_ceil(BUS_BITS).next_power_of_two() as u64;
        let base = (stride << ram.address_bits()).max(1 << PAGE_BITS);
        Self { base, stride, registers: registers(ram) }
    }

    /// The address bit that tells the RAM from the registers.
    pub fn select_bit(&self) -> usize {
        self.base.ilog2() as usize
    }

    /// The lowest address bit of a word's index.
    pub fn index_bit(&self) -> usize {
        self.stride.ilog2() as usize
    }

    pub(super) fn description(&self) -> Vec<String> {
        let Self { base, stride, .. } = self;
        let placement = format!(
            "Word i of the RAM is at {base:#x} + {stride}*i, its low byte first. A write changes \
             only the bytes that its strobes select. SLVERR answers a read or a partial write of an \
             uncorrectable word, an address with nothing behind it, and a write to a read-only \
             register."
        );
        let lines =
            self.registers.iter().map(|Register { name, offset, rights, meaning, .. }| {
                let rights = match rights {
                    Rights::Read => ", read",
                    Rights::Write => ", write",
                    Rights::Both => "",
                };
                format!("{offset:#05x} {name}{rights}: {meaning}.")
            });
        std::iter::once(placement).chain(lines).collect()
    }
}

fn registers(ram: &Ram) -> Vec<Register> {
    use Rights::{Both, Read, Write};
    let number = |offset, name, width, rights, meaning| Register {
        name,
        offset,
        width,
        is_array: offset >= 0x400,
        rights,
        meaning,
        flags: &[],
    };
    let bits = |offset, name, flags: &'static [_], rights, meaning| Register {
        flags,
        ..number(offset, name, flags.len(), rights, meaning)
    };
    let index_bits = ram.address_bits();
    let status = &["INIT_DONE", "ERROR_SEEN", "FIRST_UNCORRECTABLE", "IRQ"];
    let kinds = &["CORRECTED", "UNCORRECTABLE"];
    let mut all = vec![
        bits(
            0x0,
            "STATUS",
            status,
            Read,
            "bit 0 init done, 1 an error was seen, 2 the first was uncorrectable, 3 irq",
        ),
        bits(0x4, "IRQ_ENABLE", kinds, Both, "bit 0 corrected errors, bit 1 uncorrectable ones"),
        bits(
            0x8,
            "CLEAR",
            &["LOG"],
            Write,
            "1 clears the counters, the first error and the interrupt",
        ),
        number(
            0xc,
            "SCRUB_INTERVAL",
            32,
            Both,
            "the least cycles between two scrub reads; 0 stops the scrubber",
        ),
        number(0x10, "CORRECTED_COUNT", COUNT_BITS, Read, "the reads that were corrected"),
        number(0x14, "UNCORRECTABLE_COUNT", COUNT_BITS, Read, "those that were uncorrectable"),
        number(
            0x18,
            "FIRST_ADDRESS",
            index_bits,
            Read,
            "the index of the word with the first error",
        ),
        number(
            0x1c,
            "ZERO_WORD",
            32,
            Write,
            "fills the word of this index with zeros, even an uncorrectable one. It needs all four strobes",
        ),
    ];
    if ram.log == Log::Split {
        all.extend([
            number(
                0x20,
                "FIRST_CORRECTED_ADDRESS",
                index_bits,
                Read,
                "the first word that CORRECTED_COUNT counted",
            ),
            number(
                0x24,
                "FIRST_UNCORRECTABLE_ADDRESS",
                index_bits,
                Read,
                "the same for UNCORRECTABLE_COUNT",
            ),
        ]);
    }
    if ram.write_back == WriteBack::Switched {
        all.push(bits(
            0x28,
            "WRITE_BACK",
            &["ENABLE"],
            Both,
            "1, as after a reset, has corrected words written back",
        ));
    }
    all.extend([
        number(
            0x400,
            "FIRST_SYNDROME",
            ram.shape.syndrome_bits,
            Read,
            "32 bits a register, the lowest first",
        ),
        number(
            0x800,
            "INJECT",
            ram.shape.code_bits,
            Both,
            "likewise, bits to flip in the next word written. That write clears it",
        ),
    ]);
    all
}
