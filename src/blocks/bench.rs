//! What the benches of all blocks share: clocks and resets, errors to inject, and a model of the
//! words in a RAM. They know the code only through its reference model.

use std::collections::{BTreeMap, VecDeque};
use std::rc::Rc;

use anyhow::{Result, ensure};
use fastrand::Rng;

use super::ram::{Ram, Side, Start};
use super::{Context, Place};
use crate::codes::{Code, Decoded, Status};
use crate::hardware::bench::{Pins, Run};
use crate::hardware::netlist::{ALERT, Access, Reset, port_name};
use crate::math::Bits;

/// Enough for a reset to pass through a synchroniser.
const RESET_CYCLES: usize = 3;

/// Random errors that are tried before it is taken that the code has none of the wanted kind.
const ERROR_ATTEMPTS: usize = 200;

/// What is XORed onto a codeword, and what the decoder makes of the result.
#[derive(Clone)]
pub struct Damage {
    pub error: Bits,
    pub status: Status,
    pub syndrome: Bits,
}

impl Damage {
    pub fn none(code: &dyn Code) -> Self {
        let shape = code.shape();
        Self {
            error: Bits::zeros(shape.code_bits),
            status: Status::Ok,
            syndrome: Bits::zeros(shape.syndrome_bits),
        }
    }

    /// An error in the codeword of `data` that is rightly corrected, or else one that is flagged.
    /// With `is_strict`, a word that the decoder does not turn into a codeword counts as flagged.
    pub fn find(
        code: &dyn Code,
        data: &Bits,
        wanted: Status,
        is_strict: bool,
        rng: &mut Rng,
    ) -> Option<Self> {
        let (word, erased) = (code.encode(data), Bits::zeros(code.shape().erasure_bits));
        let most = code.guarantee().detects + 2;
        (0..ERROR_ATTEMPTS).find_map(|_| {
            let flips = if wanted == Status::Corrected { 1 } else { rng.usize(1..=most) };
            let error = Bits::from_ones(word.width(), rng.choose_multiple(0..word.width(), flips));
            let Decoded { data: found, repaired, syndrome, mut status } =
                code.decode(&(&word ^ &error), &erased);
            if is_strict && code.decode(&repaired, &erased).status != Status::Ok {
                status = Status::Uncorrectable;
            }
            let fits = status == wanted && (status == Status::Uncorrectable || found == *data);
            fits.then_some(Self { error, status, syndrome })
        })
    }

    /// Mostly none, often one that is corrected, and now and then one that is flagged.
    pub fn random(code: &dyn Code, data: &Bits, is_strict: bool, rng: &mut Rng) -> Self {
        let wanted = match rng.u8(..16) {
            0 => Some(Status::Uncorrectable),
            1..6 if code.guarantee().corrects > 0 => Some(Status::Corrected),
            _ => None,
        };
        let found = wanted.and_then(|wanted| Self::find(code, data, wanted, is_strict, rng));
        found.unwrap_or_else(|| Self::none(code))
    }
}

/// A module's clocks and resets, and the user's storage where it has none of its own.
pub struct Board<'a> {
    pub pins: Rc<Pins>,
    pub rng: Rng,
    pub length: usize,
    pub code: &'a dyn Code,
    reset: Reset,
    /// The prefix of each clock, and in how many of four cycles it has an edge.
    clocks: Vec<(&'static str, u8)>,
    storage: Option<Macro<'a>>,
    /// Whether that storage is simulated. It is not while a deep RAM fills itself.
    is_watching: bool,
}

impl<'a> Board<'a> {
    pub fn new(Run { pins, mut rng, length }: Run, context: Context<'a>, sides: &[Side]) -> Self {
        let mut clocks: Vec<_> = Side::clocks(sides).into_iter().map(|clock| (clock, 4)).collect();
        if clocks.len() > 1 {
            clocks.iter_mut().for_each(|clock| clock.1 = rng.u8(1..=4));
        }
        Self {
            pins,
            rng,
            length,
            code: &*context.codec.code,
            reset: context.reset,
            clocks,
            storage: None,
            is_watching: false,
        }
    }

    pub fn for_ram(run: Run, ram: &'a Ram) -> Self {
        let storage = (ram.place == Place::External).then(|| Macro::new(ram));
        Self {
            is_watching: storage.is_some(),
            storage,
            ..Self::new(run, ram.context, &ram.sides())
        }
    }

    /// Whether the clock with this prefix had an edge at the end of the last cycle.
    pub fn ticked(&self, clock: &str) -> bool {
        self.pins.is_set(port_name(clock, "clk_i"))
    }

    pub fn run_all_clocks(&self) {
        self.clocks
            .iter()
            .for_each(|(clock, _)| self.pins.set_number(port_name(clock, "clk_i"), true));
    }

    /// One cycle, in which each of two clocks may or may not have an edge.
    pub async fn cycle(&mut self) -> Result<()> {
        for &(clock, rate) in &self.clocks {
            self.pins.set_number(port_name(clock, "clk_i"), self.rng.u8(..4) < rate);
        }
        self.step().await?;
        ensure!(
            !self.pins.has(ALERT) || !self.pins.is_high(ALERT)?,
            "{ALERT} is high with no upset"
        );
        Ok(())
    }

    async fn step(&mut self) -> Result<()> {
        if let Some(storage) = &self.storage {
            storage.drive(&self.pins, &mut self.rng);
        }
        self.pins.cycles(1).await;
        let watched = self.storage.as_mut().filter(|_| self.is_watching);
        watched.map_or(Ok(()), |storage| storage.clock_edge(&self.pins))
    }

    /// Cycles in which the inputs stay as they are and nothing is checked.
    pub async fn pause(&mut self, cycles: usize) -> Result<()> {
        self.run_all_clocks();
        if !self.is_watching {
            self.pins.cycles(cycles as u64).await;
            return Ok(());
        }
        for _ in 0..cycles {
            self.step().await?;
        }
        Ok(())
    }

    /// The same, up to and including a cycle in which `output` is 1.
    pub async fn pause_until(&mut self, output: &str, most_cycles: usize) -> Result<()> {
        self.run_all_clocks();
        if !self.is_watching {
            return self.pins.until(output, most_cycles as u64).await;
        }
        for _ in 0..most_cycles {
            self.step().await?;
            if self.pins.is_high(output)? {
                return Ok(());
            }
        }
        anyhow::bail!("{output} did not rise in {most_cycles} cycles")
    }

    /// Whether the run can afford to wait for a sweep through `ram` that the bench must watch.
    pub fn can_watch(&self, ram: &Ram) -> bool {
        ram.depth <= 4 * self.length.max(16)
    }

    /// Whether it can afford one at all.
    pub fn can_sweep(&self, ram: &Ram) -> bool {
        self.can_watch(ram) || self.storage.is_none() && ram.fills_itself() && ram.depth <= 1 << 12
    }

    /// Whether it can afford another reset. A deep RAM that keeps its words could, but its runs
    /// also stand in for those of one that fills itself, which would have lost them.
    pub fn can_reset(&self, ram: &Ram) -> bool {
        self.can_sweep(ram) || !ram.fills_itself() && !ram.is_deep()
    }

    pub async fn reset(&mut self) -> Result<()> {
        self.run_all_clocks();
        let set = |is_asserted: bool| {
            for (clock, _) in &self.clocks {
                let level = is_asserted == self.reset.active_level();
                self.pins.set_number(port_name(clock, self.reset.port()), level);
            }
        };
        set(true);
        for _ in 0..RESET_CYCLES {
            self.pins.cycles(1).await;
            self.storage.as_ref().map_or(Ok(()), |storage| storage.expect_no_write(&self.pins))?;
        }
        set(false);
        Ok(())
    }

    /// Lets a RAM that has just been reset write all but the last of its zeros. [`Self::watch`]
    /// must follow once it is ready.
    pub async fn skip_filling(&mut self, ram: &Ram<'_>) -> Result<()> {
        if !self.can_watch(ram) {
            self.is_watching = false;
            self.storage.iter_mut().for_each(|storage| storage.assume_zeros(ram.fills_itself()));
        }
        self.pause(if ram.fills_itself() { ram.depth - 1 } else { 0 }).await
    }

    pub fn watch(&mut self) {
        self.is_watching = self.storage.is_some();
    }
}

/// The user's SRAM, for `--ram-storage external`. Its output is noise unless a word is due.
struct Macro<'a> {
    ram: &'a Ram<'a>,
    words: BTreeMap<usize, Bits>,
    has_zeros: bool,
    /// For each side, what its last cycles read, the oldest first.
    reads: Vec<VecDeque<Option<Bits>>>,
}

impl<'a> Macro<'a> {
    fn new(ram: &'a Ram) -> Self {
        let reads = vec![vec![None; ram.storage_latency].into(); ram.sides().len()];
        Self { ram, words: BTreeMap::new(), has_zeros: false, reads }
    }

    fn assume_zeros(&mut self, is_filled: bool) {
        if is_filled {
            (self.words, self.has_zeros) = (BTreeMap::new(), true);
        }
    }

    fn port(side: Side, name: &str) -> &'static str {
        port_name("storage_", side.name(name))
    }

    fn drive(&self, pins: &Pins, rng: &mut Rng) {
        for (side, reads) in self.ram.sides().into_iter().zip(&self.reads) {
            match &reads[0] {
                Some(word) => pins.set(Self::port(side, "data_i"), word.clone()),
                None if side.reads() => pins.scramble(Self::port(side, "data_i"), rng),
                None => {}
            }
        }
    }

    fn is_writing(side: Side, pins: &Pins) -> Result<bool> {
        match side.access {
            Access::Read => Ok(false),
            Access::Write => pins.is_high(Self::port(side, "enable_o")),
            Access::ReadOrWrite => pins.is_high(Self::port(side, "write_o")),
        }
    }

    fn expect_no_write(&self, pins: &Pins) -> Result<()> {
        for side in self.ram.sides() {
            ensure!(!Self::is_writing(side, pins)?, "the storage is written during a reset");
        }
        Ok(())
    }

    fn clock_edge(&mut self, pins: &Pins) -> Result<()> {
        let mut accesses = Vec::new();
        for (side, reads) in self.ram.sides().into_iter().zip(&mut self.reads) {
            if !pins.is_set(port_name(side.clock, "clk_i")) {
                continue;
            }
            let mut read = None;
            if pins.is_high(Self::port(side, "enable_o"))? {
                let index = pins.number(Self::port(side, "addr_o"))? as usize;
                let is_write = Self::is_writing(side, pins)?;
                ensure!(
                    index < self.ram.depth,
                    "the storage is asked for word {index}, which it lacks"
                );
                let collides =
                    accesses.iter().any(|&(at, writes)| at == index && (writes || is_write));
                ensure!(!collides, "both ports of the storage meet at word {index}");
                accesses.push((index, is_write));
                if is_write {
                    self.words.insert(index, pins.get(Self::port(side, "data_o"))?);
                } else {
                    let zeros = || {
                        self.ram.context.codec.code.encode(&Bits::zeros(self.ram.shape.data_bits))
                    };
                    let filled = || self.has_zeros.then(|| self.ram.with_address(zeros(), index));
                    read = self.words.get(&index).cloned().or_else(filled);
                }
            }
            reads.pop_front();
            reads.push_back(read);
        }
        Ok(())
    }
}

/// A word as the bench believes it to be stored.
#[derive(Clone)]
pub struct Stored {
    pub data: Bits,
    pub damage: Damage,
    /// Whether a write-back may have repaired it.
    pub may_be_repaired: bool,
    /// The cycle from which one surely has.
    pub repaired_from: Option<u64>,
    pub written_at: Option<u64>,
}

impl Stored {
    pub fn new(data: Bits, damage: Damage) -> Self {
        Self { data, damage, may_be_repaired: false, repaired_from: None, written_at: None }
    }

    pub fn is_lost(&self) -> bool {
        self.damage.status == Status::Uncorrectable
    }
}

/// The words of a RAM, as far as they are known.
pub struct Words<'a> {
    ram: &'a Ram<'a>,
    pub known: BTreeMap<usize, Stored>,
    /// Whether the words that are not among `known` are as the RAM starts with them.
    pub is_untouched: bool,
}

impl<'a> Words<'a> {
    pub fn new(ram: &'a Ram) -> Self {
        Self { ram, known: BTreeMap::new(), is_untouched: ram.fills_itself() }
    }

    pub fn get(&self, index: usize) -> Option<Stored> {
        let given = match &self.ram.start {
            Start::Preloaded { data, .. } => data.get(index).cloned(),
            _ => None,
        };
        let data = given.unwrap_or_else(|| Bits::zeros(self.ram.shape.data_bits));
        let at_start = || Stored::new(data, Damage::none(&*self.ram.context.codec.code));
        self.known.get(&index).cloned().or_else(|| self.is_untouched.then(at_start))
    }

    /// A reset either brings zeros, or cuts off the writes and write-backs from `since` on.
    pub fn reset(&mut self, since: u64) {
        let is_safe = |word: &Stored| word.written_at.is_none_or(|at| at < since);
        self.known.retain(|_, word| !self.ram.fills_itself() && is_safe(word));
        self.known.values_mut().for_each(|word| word.repaired_from = None);
    }

    /// Mostly one of a few words, so that requests meet each other and their repairs.
    pub fn pick(&self, rng: &mut Rng) -> usize {
        match rng.u8(..8) {
            0 => rng.usize(..self.ram.depth),
            1 => self.ram.depth - 1,
            _ => rng.usize(..self.ram.depth.min(3)),
        }
    }
}

/// `old` with the bytes of `new` that `strobe` selects.
pub fn merged(old: &Bits, new: &Bits, strobe: &Bits) -> Bits {
    Bits::from_fn(old.width(), |bit| if strobe.get(bit / 8) { new.get(bit) } else { old.get(bit) })
}
