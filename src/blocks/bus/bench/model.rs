//! The address map as a program sees it: what each beat does, and what it must get back.
//!
//! The offsets are written out again here, so that a mistake in the circuit's table shows.

use super::manager::Beat;
use crate::blocks::bench::{Damage, Stored, Words, merged};
use crate::blocks::ram::Ram;
use crate::blocks::{Log, WriteBack};
use crate::codes::Status;
use crate::math::Bits;

pub const STATUS: u64 = 0x00;
pub const IRQ_ENABLE: u64 = 0x04;
pub const CLEAR: u64 = 0x08;
pub const SCRUB_INTERVAL: u64 = 0x0c;
pub const ZERO_WORD: u64 = 0x1c;
pub const WRITE_BACK: u64 = 0x28;
pub const FIRST_SYNDROME: u64 = 0x400;
pub const INJECT: u64 = 0x800;

pub struct Model<'a> {
    ram: &'a Ram<'a>,
    pub base: u64,
    stride: u64,
    pub words: Words<'a>,
    /// What INJECT holds. Its status and syndrome are those for the next word written.
    pub inject: Damage,
    irq_enable: Bits,
    scrub_interval: Bits,
    write_back: Bits,
    /// The errors in the log. It is right only if a word is not read again before its repair.
    errors: Vec<(usize, Damage)>,
}

/// The 32 bits of `value` at this byte offset, if it reaches there.
fn piece(value: &Bits, offset: u64) -> Option<u32> {
    let start = 8 * offset as usize;
    (start < value.width()).then(|| value.field(start, (value.width() - start).min(32)) as u32)
}

/// `value` after a write at this byte offset, and whether the write selects any byte of it.
fn written(value: &Bits, offset: u64, data: u32, strobe: u8) -> (Bits, Bits) {
    let place = |bit: usize| bit.checked_sub(8 * offset as usize).filter(|&place| place < 32);
    let new = Bits::from_fn(value.width(), |bit| place(bit).is_some_and(|at| data >> at & 1 == 1));
    let is_selected = |byte: usize| place(8 * byte).is_some_and(|at| strobe >> (at / 8) & 1 == 1);
    let bytes = Bits::from_fn(value.width().div_ceil(8), is_selected);
    (merged(value, &new, &bytes), bytes)
}

impl<'a> Model<'a> {
    pub fn new(ram: &'a Ram, words: Words<'a>) -> Self {
        let stride = (ram.byte_count().next_power_of_two() as u64).max(4);
        Self {
            ram,
            base: (stride * ram.depth.next_power_of_two() as u64).max(0x1000),
            stride,
            words,
            inject: Damage::none(&*ram.context.codec.code),
            irq_enable: Bits::zeros(2),
            scrub_interval: Bits::zeros(32),
            write_back: Bits::from(ram.write_back != WriteBack::Never),
            errors: Vec::new(),
        }
    }

    pub fn address_of(&self, index: usize) -> u64 {
        self.base + self.stride * index as u64
    }

    /// The index of the word at `address`, and the lane's byte offset in it.
    pub fn word_at(&self, address: u64) -> Option<(usize, u64)> {
        let offset = (address & !3).checked_sub(self.base)?;
        let (index, lane) = ((offset / self.stride) as usize, offset % self.stride);
        (index < self.ram.depth && lane < self.ram.byte_count() as u64).then_some((index, lane))
    }

    pub fn irq(&self) -> bool {
        let is_enabled = |status| self.irq_enable.get(usize::from(status == Status::Uncorrectable));
        self.errors.iter().any(|(_, damage)| is_enabled(damage.status))
    }

    pub fn read(&mut self, address: u64) -> Beat {
        let (data, fails) = match self.word_at(address) {
            Some((index, lane)) => {
                let word = self.fetch(index).filter(|word| !word.is_lost());
                (word.as_ref().and_then(|word| piece(&word.data, lane)), word.is_none())
            }
            None => (self.register(address & !3), self.register(address & !3).is_none()),
        };
        // A register that describes an error is undefined until there has been one.
        let is_stale = |offset| match offset {
            0x18 | FIRST_SYNDROME..INJECT => self.errors.is_empty(),
            0x20 => self.first_of(Status::Corrected).is_none(),
            0x24 => self.first_of(Status::Uncorrectable).is_none(),
            _ => false,
        };
        Beat { address, data: data.filter(|_| !is_stale(address & !3)), strobe: 0, fails }
    }

    pub fn write(&mut self, address: u64, data: u32, strobe: u8) -> Beat {
        let set =
            |register: &mut Bits, offset| *register = written(register, offset, data, strobe).0;
        let mut fails = false;
        match (address & !3, self.word_at(address)) {
            (_, Some((index, lane))) => fails = !self.write_lane(index, lane, data, strobe),
            (IRQ_ENABLE, _) => set(&mut self.irq_enable, 0),
            (CLEAR, _) if data & u32::from(strobe) & 1 == 1 => self.errors.clear(),
            (CLEAR, _) => {}
            (SCRUB_INTERVAL, _) => set(&mut self.scrub_interval, 0),
            (ZERO_WORD, _) if strobe == 0xf && (data as usize) < self.ram.depth => {
                self.store(data as usize, Bits::zeros(self.ram.shape.data_bits));
            }
            (ZERO_WORD, _) => fails = strobe != 0,
            (WRITE_BACK, _) if self.ram.write_back == WriteBack::Switched => {
                set(&mut self.write_back, 0)
            }
            (offset @ INJECT..0x1000, _) if self.register(offset).is_some() => {
                set(&mut self.inject.error, offset - INJECT)
            }
            _ => fails = true,
        }
        Beat { address, data: Some(data), strobe, fails }
    }

    /// The data of word `index` after this write to it. Unknown bytes count as zeros.
    pub fn data_after(&self, index: usize, lane: u64, data: u32, strobe: u8) -> Bits {
        let old =
            self.words.get(index).map_or(Bits::zeros(self.ram.shape.data_bits), |word| word.data);
        written(&old, lane, data, strobe).0
    }

    fn write_lane(&mut self, index: usize, lane: u64, data: u32, strobe: u8) -> bool {
        let bytes = written(&Bits::zeros(self.ram.shape.data_bits), lane, data, strobe).1;
        if bytes.is_zero() {
            return true;
        }
        let is_lost =
            bytes.weight() < bytes.width() && self.fetch(index).is_none_or(|old| old.is_lost());
        match is_lost {
            true => self.inject = Damage::none(&*self.ram.context.codec.code),
            false => self.store(index, self.data_after(index, lane, data, strobe)),
        }
        !is_lost
    }

    fn store(&mut self, index: usize, data: Bits) {
        let damage =
            std::mem::replace(&mut self.inject, Damage::none(&*self.ram.context.codec.code));
        self.words.known.insert(index, Stored::new(data, damage));
    }

    /// Reads a word as the RAM does: an error is logged, and a corrected one perhaps repaired.
    fn fetch(&mut self, index: usize) -> Option<Stored> {
        let word = self.words.get(index)?;
        self.errors
            .extend((word.damage.status != Status::Ok).then(|| (index, word.damage.clone())));
        if word.damage.status == Status::Corrected && self.write_back.get(0) {
            let repaired =
                Stored::new(word.data.clone(), Damage::none(&*self.ram.context.codec.code));
            self.words.known.insert(index, repaired);
        }
        Some(word)
    }

    fn first_of(&self, status: Status) -> Option<usize> {
        self.errors.iter().find(|error| error.1.status == status).map(|error| error.0)
    }

    fn register(&self, offset: u64) -> Option<u32> {
        let count =
            |status| self.errors.iter().filter(|error| error.1.status == status).count() as u32;
        let (first, is_split) = (self.errors.first(), self.ram.log == Log::Split);
        let no_syndrome = Bits::zeros(self.ram.shape.syndrome_bits);
        match offset {
            STATUS => {
                let is_lost = first.is_some_and(|first| first.1.status == Status::Uncorrectable);
                piece(&Bits::from_fn(4, |bit| [true, first.is_some(), is_lost, self.irq()][bit]), 0)
            }
            IRQ_ENABLE => piece(&self.irq_enable, 0),
            CLEAR | ZERO_WORD => Some(0),
            SCRUB_INTERVAL => piece(&self.scrub_interval, 0),
            0x10 => Some(count(Status::Corrected)),
            0x14 => Some(count(Status::Uncorrectable)),
            0x18 => Some(first.map_or(0, |first| first.0 as u32)),
            0x20 if is_split => Some(self.first_of(Status::Corrected).unwrap_or(0) as u32),
            0x24 if is_split => Some(self.first_of(Status::Uncorrectable).unwrap_or(0) as u32),
            WRITE_BACK if self.ram.write_back == WriteBack::Switched => piece(&self.write_back, 0),
            FIRST_SYNDROME..INJECT => piece(
                first.map_or(&no_syndrome, |first| &first.1.syndrome),
                offset - FIRST_SYNDROME,
            ),
            INJECT..0x1000 => piece(&self.inject.error, offset - INJECT),
            _ => None,
        }
    }
}
