//! The storage: in a proof its one watched word, and in a search all of it.

use super::codec::{Encoder, Fact, Watched};
use super::engine::{System, Write};
use super::signals::Signals;
use crate::blocks::ram::Side;
use crate::prove::graph::{Lit, Word};

/// The ports of an array. A read gives its word in the same cycle.
#[derive(Default)]
pub struct Accesses {
    pub reads: Vec<Word>,
    pub writes: Vec<Write>,
}

impl Accesses {
    /// Those that a storage makes which is known only by its `pins`, as its header describes them.
    pub fn of_pins(system: &mut System, sides: &[Side], pins: &Signals) -> Self {
        let mut accesses = Self::default();
        for side in sides {
            let pins = pins.within(side.prefix);
            if side.reads() {
                accesses.reads.push(pins["addr_i"].clone());
            }
            if side.writes() {
                let writes = pins.get("write_i").map_or(Lit::TRUE, |pin| pin[0]);
                let data = pins["data_i"].clone();
                let enables = vec![system.and(pins.bit("enable_i"), writes); data.len()];
                accesses.writes.push(Write { enables, address: pins["addr_i"].clone(), data });
            }
        }
        accesses
    }
}

/// What one side of such a storage holds of `word` after 1, 2 ... `latency` cycles. Without a
/// read, that is anything.
pub fn delayed_read(
    system: &mut System,
    pins: &Signals,
    word: &[Lit],
    latency: usize,
) -> Vec<Word> {
    let writes = pins.get("write_i").map_or(Lit::FALSE, |pin| pin[0]);
    let (reads, anything) = (system.and(pins.bit("enable_i"), !writes), system.fresh(word.len()));
    let word = system.choose(reads, word, &anything);
    system.history(&word, latency).split_off(1)
}

pub struct WatchedWord {
    /// What it was at the start of this cycle, and of the cycles before. The last is what a read
    /// brings to the decoder now.
    pub history: Vec<Fact>,
    /// Its bits after this cycle's upset.
    bits: Word,
    /// Each write, and whether it is to this word.
    writes: Vec<(Write, Lit)>,
    /// Two writes meet at the word, or one is beyond the end, where it may land on any word.
    is_spoilt: Lit,
}

impl WatchedWord {
    /// Also returns the word that each read gives. Of another word, and of one that is being
    /// written, that is anything.
    pub fn new(
        system: &mut System,
        accesses: Accesses,
        watched: &Watched,
        [depth, code_bits, data_bits, latency]: [usize; 4],
    ) -> (Self, Vec<Word>) {
        let (is_sound, stored, data) =
            (system.bit(), system.fresh(code_bits), system.fresh(data_bits));
        // An upset may leave any bits. That they are within the guarantee is the assumption.
        let upset = system.fresh(code_bits);
        let bits = system.choose(watched.has_errors, &upset, &stored);

        let (mut writes, mut is_spoilt, mut is_written) = (Vec::new(), Lit::FALSE, Lit::FALSE);
        for write in accesses.writes {
            let enabled = system.any(&write.enables);
            let is_here = system.equal(&write.address, &watched.address);
            let exists = system.at_most(&write.address, depth as u64 - 1);
            let hit = system.and(enabled, is_here);
            let faults = [is_spoilt, system.and(hit, is_written), system.and(enabled, !exists)];
            (is_spoilt, is_written) = (system.any(&faults), system.or(is_written, hit));
            writes.push((write, hit));
        }
        let read = |address: &Word| {
            let is_here = system.equal(address, &watched.address);
            let (is_known, anything) = (system.and(is_here, !is_written), system.fresh(code_bits));
            system.choose(is_known, &bits, &anything)
        };
        let reads = accesses.reads.iter().map(read).collect();

        let history = system.history(&[&[is_sound], &stored[..], &data].concat(), latency - 1);
        let fact = |all: &Word| {
            let (bits, data) = all[1..].split_at(code_bits);
            Fact { is_sound: all[0], bits: bits.into(), data: data.into() }
        };
        (Self { history: history.iter().map(fact).collect(), bits, writes, is_spoilt }, reads)
    }

    /// A write leaves the word sound if it stores what an encoder gives, with just the bits of that
    /// encoder's entry in `injections` flipped. Those must be within the guarantee.
    pub fn follow_writes(&self, system: &mut System, encoders: &[Encoder], injections: &[Word]) {
        let now = &self.history[0];
        let mut next = Fact { bits: self.bits.clone(), ..now.clone() };
        for (write, hit) in &self.writes {
            let cone = system.cone(&write.data);
            let mut sources = encoders.iter().map(|encoder| &encoder.output).zip(injections);
            let mut is_sound = Lit::FALSE;
            if let Some((source, flips)) =
                sources.find(|(source, _)| cone.contains(source.bits[0].node()))
            {
                let expected = system.xor_words(&source.bits, flips);
                let is_whole = system.all(&write.enables);
                let is_expected = system.equal(&write.data, &expected);
                is_sound = system.all(&[source.is_sound, is_whole, is_expected]);
                next.data = system.choose(*hit, &source.data, &next.data);
            }
            next.is_sound = system.mux(*hit, is_sound, next.is_sound);
            for bit in 0..next.bits.len() {
                let is_written = system.and(*hit, write.enables[bit]);
                next.bits[bit] =
                    system.choose(is_written, &[write.data[bit]], &[next.bits[bit]])[0];
            }
        }
        let is_sound = system.and(next.is_sound, !self.is_spoilt);
        let anything = system.fresh(next.bits.len());
        let bits = system.choose(self.is_spoilt, &anything, &next.bits);
        system.set(&[now.is_sound], &[is_sound]);
        system.set(&now.bits, &bits);
        system.set(&now.data, &next.data);
    }
}
