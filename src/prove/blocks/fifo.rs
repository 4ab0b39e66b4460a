//! The FIFO's properties, as a monitor of its ports.
//!
//! The monitor is a ring of as many places as the FIFO has words, and keeps the data of one place.

use super::Statement;
use super::assembly::{Assembly, Parts, read_register};
use super::engine::System;
use super::queue::{Queue, field};
use crate::blocks::fifo::Fifo;
use crate::prove::graph::{Lit, Word};
use crate::prove::words::{number, resized};

pub const PROPERTIES: [Statement; 3] = [
    ("handshake", "a word is held, unchanged, until it is taken"),
    ("level", "it takes a word whenever it has room, and offers each once, at the stated latency"),
    ("order", "words leave as they came, or are flagged for an error that the code only detects"),
];

struct Monitor {
    depth: usize,
    /// The places of the next word in and out. Above each is a bit that flips at each lap.
    taken: Word,
    given: Word,
    /// The words inside, and whether one was taken 0, 1 ... cycles ago.
    count: Word,
    takes: Word,
    /// The last word that was put into the watched place.
    data: Word,
    /// The bits to flip in such a word, 0, 1 ... cycles ago.
    injections: Vec<Word>,
}

fn index(pointer: &[Lit]) -> &[Lit] {
    &pointer[..pointer.len() - 1]
}

fn pointer(system: &mut System, width: usize, depth: usize, moves: Lit) -> Word {
    system.tally(width + 1, |system, pointer| {
        let is_last = system.equal(index(pointer), &number(depth as u64 - 1));
        let wraps = system.and(moves, is_last);
        let more = system.plus(index(pointer), &[moves]);
        [system.gate(!wraps, &more), vec![system.xor(pointer[width], wraps)]].concat()
    })
}

pub fn attach(assembly: &mut Assembly, parts: &Parts, fifo: &Fifo) {
    let Assembly { system, ports, watched, encoders, word, .. } = assembly;
    let (input, output) = (ports.within("s_axis_t"), ports.within("m_axis_t"));
    let [takes, gives] = [&input, &output].map(|x| system.and(x.bit("valid"), x.bit("ready")));
    let (depth, width, latency) = (fifo.depth, parts.storage.address_bits(), fifo.latency());
    let [taken, given] = [takes, gives].map(|moves| pointer(system, width, depth, moves));
    let [is_next_in, is_next_out] =
        [&taken, &given].map(|x| system.equal(index(x), &watched.address));
    let stores = system.and(takes, is_next_in);
    let inject = system.gate(stores, &ports["inject_i"]);
    watched.limit_injection(system, word.is_none().then_some(parts.codec), Lit::TRUE, &inject);
    let stages = parts.interfaces[0].pipeline.map_or(0, |pipeline| pipeline.stages);
    let monitor = Monitor {
        depth,
        count: distance(system, depth, &given, &taken),
        taken,
        given,
        takes: system.flag_history(takes, latency - 1),
        data: system.capture(stores, &input["data"]),
        injections: system.history(&inject, stages),
    };

    let (valid, flags) =
        (output.bit("valid"), ["corrected_o", "uncorrectable_o"].map(|x| ports.bit(x)));
    let payload = [&output["data"][..], &output["user"], &flags].concat();
    system.require_stable("handshake", [valid, output.bit("ready")], &payload);
    let is_running = system.flag_history(Lit::TRUE, 1)[1];
    let has_room = system.at_most(&monitor.count, depth as u64 - 1);
    let ripe = monitor.older_than(system, latency - 1);
    let expected = [system.and(is_running, has_room), system.any(&ripe)];
    let is_as_expected = system.equal(&[input.bit("ready"), valid], &expected);
    system.require("level", &[], is_as_expected);
    let is_right = watched.allows(system, flags, &output["data"], &monitor.data);
    let has_flags = system.equal(&output["user"], &flags);
    system.require("order", &[valid, is_next_out], is_right);
    system.require("order", &[valid], has_flags);

    let injects = system.any(&ports["inject_i"]);
    let (is_injected, is_wrong) =
        (system.and(takes, injects), system.all(&[valid, is_next_out, !is_right]));
    system.show("takes", &input["data"], takes);
    system.show("inject_i", &ports["inject_i"], is_injected);
    system.show("not ready", &[], !input.bit("ready"));
    system.show("offers", &output["data"], valid);
    system.show("m_axis_tuser", &output["user"], valid);
    system.show("taken", &[], gives);
    system.show("expected", &monitor.data, is_wrong);

    if let Some(word) = word {
        system.assume_if(system.is_first, !word.history[0].is_sound);
        word.follow_writes(system, encoders, &monitor.injections[stages..]);
        monitor.add_hints(assembly, parts, is_running);
    }
}

/// The steps from one pointer to another, with two bits to spare.
fn distance(system: &mut System, depth: usize, from: &[Lit], to: &[Lit]) -> Word {
    let width = from.len() - 1;
    let is_later_lap = system.xor(from[width], to[width]);
    let lap = system.gate(is_later_lap, &number(depth as u64));
    let end = system.plus(&resized(index(to), (width + 2).max(7)), &lap);
    system.minus(&end, index(from))
}

impl Monitor {
    /// The words inside that were taken more than so many cycles ago.
    fn older_than(&self, system: &mut System, cycles: usize) -> Word {
        let recent = system.sum(self.takes[1..=cycles].iter().map(|&took| vec![took]));
        system.minus(&self.count, &recent)
    }

    /// The words lie in a row: in the queue at the output, in the decoder, in the storage, and in
    /// the encoder. A word's rank is the number of those before it.
    fn add_hints(&self, assembly: &mut Assembly, parts: &Parts, is_running: Lit) {
        let Assembly { system, wires, watched, encoders, decoders, word, .. } = assembly;
        let ([encoder], [decoder], Some(word)) = (&encoders[..], &decoders[..], word) else {
            return;
        };
        let (access, fact) = (encoder.stages.len() - 1, &word.history[0]);
        let [taken, written, read, given] = ["taken_q", "written_q", "read_q", "given_q"]
            .map(|name| resized(wires.get(name).unwrap_or(&self.taken), self.taken.len()));
        system.hint_equal("is_running_q", &[], &[wires.bit_or_zero("is_running_q")], &[is_running]);
        system.hint_equal("taken_q", &[], &taken, &self.taken);
        system.hint_equal("given_q", &[], &given, &self.given);
        for pointer in [&self.taken, &written, &read, &self.given] {
            let exists = system.at_most(index(pointer), self.depth as u64 - 1);
            system.hint("a pointer", &[], exists);
        }
        let fits = system.at_most(&self.count, self.depth as u64);
        system.hint("a pointer", &[], fits);

        let is_wrapped = system.subtract(&watched.address, index(&self.given)).1;
        let lap = system.xor(is_wrapped, self.given[self.given.len() - 1]);
        let rank =
            distance(system, self.depth, &self.given, &[&watched.address[..], &[lap]].concat());
        let is_right = |system: &mut System, flags, data: &[Lit]| {
            watched.allows(system, flags, data, &self.data)
        };

        let (queue, width) = (Queue::new(system, wires, "out"), self.data.len());
        let mut before = resized(&[], 7);
        for (is_valid, entry) in &queue.slots {
            let (is_watched, flags) = (system.equal(&before, &rank), field(entry, width, 2));
            let holds = is_right(system, [flags[0], flags[1]], &field(entry, 0, width));
            system.hint("the queue at the output", &[*is_valid, is_watched], holds);
            before = system.plus(&before, &[*is_valid]);
        }

        // Up to each stage there are all the words that could be, or enough to keep the output busy.
        let (arrives, stages) = (wires.bit_or_zero("arrives_q"), decoder.stages.len());
        for age in (0..=stages).rev() {
            if age < stages {
                let is_valid = if age == 0 { arrives } else { decoder.valid[age] };
                let conditions = [is_valid, system.equal(&before, &rank)];
                let result = &decoder.stages[age];
                if age > 0 {
                    let holds = is_right(system, result.flags(), &result.data);
                    system.hint("the decoder's words", &conditions, holds);
                } else {
                    let bits = wires.word_or_zero(&read_register(parts.storage.sides[1], 1));
                    system.hint_equal("the storage's read", &conditions, &bits, &fact.bits);
                    let place = wires.get("arrived_index_q").unwrap_or(&watched.address);
                    system.hint_equal("the storage's read", &conditions, place, &watched.address);
                }
                before = system.plus(&before, &[is_valid]);
            }
            let ripe = self.older_than(system, access + age + 1);
            let (is_all, is_few) =
                (system.equal(&before, &ripe), system.at_most(&before, (stages - age) as u64));
            system.hint("fetched_q", &[is_few], is_all);
            let is_beyond = system.subtract(&ripe, &before).1;
            let fits = system.at_most(&ripe, self.depth as u64);
            system.hint("fetched_q", &[], !is_beyond);
            system.hint("fetched_q", &[], fits);
        }
        let (fetched, fits) =
            (wires.word_or_zero("fetched_q"), system.at_most(&before, stages as u64 + 1));
        system.hint("fetched_q", &[], fits);
        system.hint_equal("fetched_q", &[], &fetched, &before);
        let [read, stored] =
            [read, written].map(|to| distance(system, self.depth, &self.given, &to));
        system.hint_equal("read_q", &[], &read, &fetched);
        let ripe = self.older_than(system, access);
        system.hint_equal("written_q", &[], &stored, &ripe);

        let (is_stored, has_data) =
            (system.subtract(&rank, &stored).1, system.equal(&fact.data, &self.data));
        system.hint("the stored word", &[is_stored], fact.is_sound);
        system.hint("the stored word", &[is_stored], has_data);
        for (age, stage) in encoder.stages.iter().enumerate().skip(1) {
            const NAME: &str = "the words in the encoder";
            system.hint_equal(NAME, &[], &[stage.valid], &[self.takes[age]]);
            let before = self.older_than(system, age);
            let conditions = [stage.valid, system.equal(&before, &rank)];
            system.hint(NAME, &conditions, stage.is_watched);
            system.hint_equal(NAME, &conditions, &stage.data, &self.data);
            let inject = wires.word_or_zero(&format!("inject_{age}"));
            system.hint_equal(NAME, &conditions, &inject, &self.injections[age]);
        }
    }
}
