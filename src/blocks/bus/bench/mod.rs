//! The scenarios for the RAM behind a bus.

mod manager;
mod model;

use anyhow::{Result, ensure};

use self::manager::{Beat, FIXED, INCR, Manager, Transfer, WRAP};
use self::model::{
    CLEAR, FIRST_SYNDROME, INJECT, IRQ_ENABLE, Model, SCRUB_INTERVAL, WRITE_BACK, ZERO_WORD,
};
use super::BUS_BITS;
use crate::blocks::Bus;
use crate::blocks::bench::{Board, Damage, Words};
use crate::blocks::ram::Ram;
use crate::codes::Status;
use crate::hardware::bench::{Run, Scenario};
use crate::math::Bits;

/// The words at each end of the RAM that the scenarios use.
const WINDOW: usize = 8;

pub fn scenarios<'a>(ram: &'a Ram, bus: Bus) -> Vec<Scenario<'a>> {
    let mut all = vec![
        Scenario::new("transfers with stalls, upsets and a reset", move |run| {
            random_traffic(ram, bus, run)
        }),
        Scenario::new("registers and strobes", move |run| registers(ram, bus, run)),
    ];
    if bus != Bus::Apb {
        all.push(Scenario::new("transfers at the full rate", move |run| full_rate(ram, bus, run)));
    }
    all
}

struct Driver<'a> {
    ram: &'a Ram<'a>,
    bus: Bus,
    manager: Manager<'a>,
    model: Model<'a>,
}

impl<'a> Driver<'a> {
    async fn start(ram: &'a Ram<'a>, bus: Bus, run: Run) -> Result<Self> {
        let manager = Manager::new(Board::for_ram(run, ram), bus, 64 * ram.latency());
        let mut driver = Self { ram, bus, manager, model: Model::new(ram, Words::new(ram)) };
        driver.reset().await.map(|()| driver)
    }

    /// Cuts off whatever is under way, and leaves the words in use as zeros.
    async fn reset(&mut self) -> Result<()> {
        let ram = self.ram;
        self.model = Model::new(ram, Words::new(ram));
        self.manager.reset().await?;
        self.manager.board.skip_filling(ram).await?;
        let eagerness = std::mem::replace(&mut self.manager.eagerness, 4);
        self.send_write(ZERO_WORD, 0, 0xf);
        self.manager.complete_slowly(ram.depth + 4 * ram.latency() + 16).await?;
        self.manager.eagerness = eagerness;
        self.manager.board.watch();
        for index in self.window().filter(|_| !ram.fills_itself()) {
            self.send_write(ZERO_WORD, index as u32, 0xf);
        }
        self.manager.drain().await
    }

    fn window(&self) -> impl Iterator<Item = usize> + use<> {
        let depth = self.ram.depth;
        (0..WINDOW.min(depth)).chain(depth.saturating_sub(WINDOW).max(WINDOW)..depth)
    }

    fn send(&mut self, is_write: bool, (size, burst): (u8, u8), beats: Vec<Beat>) {
        let id = self.manager.board.rng.u64(..1 << self.ram.id_bits);
        self.manager.send(Transfer { is_write, id, size, burst, beats });
    }

    fn send_write(&mut self, address: u64, data: u32, strobe: u8) {
        let beat = self.model.write(address, data, strobe);
        self.send(true, (2, INCR), vec![beat]);
    }

    /// One write, from its start to its response.
    async fn write(&mut self, address: u64, data: u32, strobe: u8) -> Result<()> {
        self.send_write(address, data, strobe);
        self.manager.drain().await
    }

    async fn read(&mut self, address: u64) -> Result<()> {
        let beat = self.model.read(address);
        self.send(false, (2, INCR), vec![beat]);
        self.manager.drain().await
    }

    /// Random data and strobes. The strobes are none if the code could not store the result.
    fn random_write(&mut self, address: u64, allowed: u8) -> (u32, u8) {
        let Board { rng, code, .. } = &mut self.manager.board;
        let (data, strobe) = (rng.u32(..), allowed & if rng.bool() { 0xf } else { rng.u8(..16) });
        let result = self
            .model
            .word_at(address)
            .map(|(index, lane)| self.model.data_after(index, lane, data, strobe));
        (data, if result.is_some_and(|word| code.check_data(&word).is_err()) { 0 } else { strobe })
    }

    /// Sets INJECT to an error of this kind in the codeword of zeros, if the code has one.
    async fn arm(&mut self, kind: Status) -> Result<()> {
        let Board { rng, code, .. } = &mut self.manager.board;
        let zeros = Bits::zeros(self.ram.shape.data_bits);
        let Some(damage) = Damage::find(*code, &zeros, kind, true, rng) else { return Ok(()) };
        for start in (0..damage.error.width()).step_by(BUS_BITS) {
            let piece = damage.error.field(start, (damage.error.width() - start).min(BUS_BITS));
            if piece != 0 {
                self.write(INJECT + start as u64 / 8, piece as u32, 0xf).await?;
            }
        }
        self.model.inject = damage;
        Ok(())
    }

    /// The addresses of a random burst, by the rules of AXI, with its size and type.
    fn random_burst(&mut self) -> ((u8, u8), Vec<u64>) {
        let window: Vec<usize> = self.window().collect();
        let rng = &mut self.manager.board.rng;
        let index = window[rng.usize(..window.len()).min(rng.usize(..window.len()))];
        let stride = self.model.address_of(1) - self.model.base;
        let start = match rng.u8(..16) {
            0 => rng.u64(self.model.base..2 * self.model.base),
            _ => self.model.address_of(index) + rng.u64(..stride),
        };
        if self.bus != Bus::Axi4 {
            return ((2, INCR), vec![start & !3]);
        }
        let (size, burst) = (rng.u8(..4).min(2), [FIXED, INCR, INCR, WRAP][rng.usize(..4)]);
        let (bytes, aligned) = (1u64 << size, start >> size << size);
        let addresses = match burst {
            FIXED => vec![start; rng.usize(1..5)],
            WRAP => {
                let span = bytes << rng.u8(1..=4);
                (0..span / bytes)
                    .map(|beat| aligned / span * span + (aligned + beat * bytes) % span)
                    .collect()
            }
            _ => {
                let later = (1..rng.u64(1..12)).map(|beat| aligned + beat * bytes);
                std::iter::once(start)
                    .chain(later.take_while(|next| next >> 12 == start >> 12))
                    .collect()
            }
        };
        ((size, burst), addresses)
    }

    /// Sends nothing if the burst would meet an unknown word, or one that the other direction is
    /// busy with, since AXI gives no order between reads and writes.
    fn send_at_random(&mut self) {
        let ((size, burst), addresses) = self.random_burst();
        let is_write = self.manager.board.rng.bool();
        let word_of = |address| self.model.word_at(address).map(|(index, _)| index);
        let others = self.manager.under_way().filter(|other| other.is_write != is_write);
        let busy: Vec<usize> = others
            .flat_map(|other| &other.beats)
            .filter_map(|beat| word_of(beat.address))
            .collect();
        let mut words = addresses.iter().filter_map(|&address| word_of(address));
        if words.any(|index| busy.contains(&index) || self.model.words.get(index).is_none()) {
            return;
        }
        let beat = |address: u64| {
            if !is_write {
                return self.model.read(address);
            }
            let (first, end) = (address & 3, (address >> size << size & 3) + (1 << size));
            let (data, strobe) = self.random_write(address, (1 << end) - (1 << first));
            self.model.write(address, data, strobe)
        };
        let beats = addresses.into_iter().map(beat).collect();
        self.send(is_write, (size, burst), beats);
    }

    async fn read_log(&mut self) -> Result<()> {
        for offset in (0..=WRITE_BACK).step_by(4).chain([FIRST_SYNDROME, INJECT]) {
            self.read(offset).await?;
        }
        self.manager.board.pins.expect_number(
            "irq_o",
            self.model.irq(),
            "after the errors that were read",
        )
    }
}

async fn random_traffic(ram: &Ram<'_>, bus: Bus, run: Run) -> Result<u64> {
    const PHASES: usize = 4;
    let mut driver = Driver::start(ram, bus, run).await?;
    for phase in 0..PHASES {
        driver.manager.drain().await?;
        for kind in [Status::Corrected, Status::Uncorrectable] {
            driver.arm(kind).await?;
            let index = driver.manager.board.rng.usize(..ram.depth.min(WINDOW));
            driver.write(ZERO_WORD, index as u32, 0xf).await?;
        }
        let Manager { board, eagerness, beats_done, .. } = &mut driver.manager;
        *eagerness = board.rng.u8(1..=4);
        let goal = *beats_done + (board.length / PHASES) as u64;
        let interval = if ram.fills_itself() { board.rng.u32(..4) } else { 0 };
        driver.write(SCRUB_INTERVAL, interval, 0xf).await?;
        while driver.manager.beats_done < goal {
            if driver.manager.under_way().count() < 2 * ram.latency() + 12 {
                driver.send_at_random();
            }
            driver.manager.cycle().await?;
        }
        if phase == 1 && driver.manager.board.can_reset(ram) {
            driver.reset().await?;
        }
    }
    driver.manager.drain().await.map(|()| driver.manager.beats_done)
}

async fn registers(ram: &Ram<'_>, bus: Bus, run: Run) -> Result<u64> {
    let mut driver = Driver::start(ram, bus, run).await?;
    let (first, last) = (driver.model.address_of(0), driver.model.address_of(ram.depth - 1));
    for (kind, index) in [(Status::Corrected, ram.depth as u32 - 1), (Status::Uncorrectable, 0)] {
        driver.arm(kind).await?;
        // None of these may change a word or use up the injection.
        driver.write(first, !0, 0).await?;
        driver.write(ZERO_WORD, index, 0).await?;
        let strobe = driver.manager.board.rng.u8(1..0xf);
        driver.write(ZERO_WORD, index, strobe).await?;
        driver.write(ZERO_WORD, ram.depth as u32, 0xf).await?;
        driver.write(ZERO_WORD, index, 0xf).await?;
    }
    driver.write(first, !0, 0).await?;
    driver.read_log().await?;
    for address in [last, last, first] {
        driver.read(address).await?;
    }
    for (offset, data, strobe) in
        [(IRQ_ENABLE, 2, 1), (IRQ_ENABLE, 0, 0xe), (CLEAR, 1, 0xe), (CLEAR, !1, 0xf)]
    {
        driver.write(offset, data, strobe).await?;
    }
    driver.read_log().await?;
    driver.write(CLEAR, 1, 1).await?;

    // Every offset in use and the holes beside them, each written in part and read back.
    let bytes = |bits: usize| 4 * bits.div_ceil(BUS_BITS) as u64;
    let ends =
        [FIRST_SYNDROME + bytes(ram.shape.syndrome_bits), INJECT + bytes(ram.shape.code_bits)];
    let holes =
        ends.into_iter().flat_map(|end| [end - 4, end]).chain([0x3fc, driver.model.base - 4]);
    for offset in
        (0..=WRITE_BACK + 4).step_by(4).chain(holes).filter(|&at| at != ZERO_WORD && at < first)
    {
        let (data, strobe) = driver.random_write(offset, 0xf);
        // The scrubber is to stay still, so its interval becomes a long one.
        let (data, strobe) =
            if offset == SCRUB_INTERVAL { (data | 1 << 31, strobe | 8) } else { (data, strobe) };
        driver.write(offset, data, strobe).await?;
        driver.read(offset).await?;
    }
    Ok(driver.manager.beats_done)
}

async fn full_rate(ram: &Ram<'_>, bus: Bus, run: Run) -> Result<u64> {
    let mut driver = Driver::start(ram, bus, run).await?;
    let count = driver.manager.board.length / 4 + 16;
    // A bus word is only a part of a wider RAM word, and partial writes are slow.
    for is_write in
        [false, true].into_iter().filter(|&is_write| !is_write || ram.shape.data_bits <= BUS_BITS)
    {
        for step in 0..count {
            let address = driver.model.address_of(step % ram.depth.min(WINDOW));
            let beat = if is_write {
                driver.model.write(address, 0, 0xf)
            } else {
                driver.model.read(address)
            };
            driver.send(is_write, (2, INCR), vec![beat]);
        }
        let mut cycles = 0;
        while driver.manager.under_way().next().is_some() {
            driver.manager.cycle().await?;
            cycles += 1;
        }
        ensure!(cycles <= count + ram.latency() + 3, "{count} transfers took {cycles} cycles");
    }
    Ok(driver.manager.beats_done)
}
