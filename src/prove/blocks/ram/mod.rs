//! The RAM's properties, as a monitor of its ports.
//!
//! The monitor keeps the data that one word should hold. A full write changes that when it is
//! taken, and a partial write when its response says that it succeeded. A read must give the data
//! as it was at the end of the cycle in which the read was taken.

mod hints;
mod requests;

use itertools::Itertools;

use self::requests::Requests;
use super::Statement;
use super::assembly::{Assembly, Parts};
use super::engine::{System, word_at};
use crate::blocks::ram::{Ram, Start};
use crate::design::spec::Subject;
use crate::math::Bits;
use crate::prove::ENCODER;
use crate::prove::graph::{Lit, Word};
use crate::prove::replay::model;
use crate::prove::words::number;

pub const PROPERTIES: [Statement; 3] = [
    (
        "responses",
        "each request gets one response at the stated latency, and none overtakes a partial write",
    ),
    (
        "reads",
        "a read gives the last data written, or is flagged for an error that the code only detects",
    ),
    ("progress", "it starts on time, and holds requests off only for the stated reasons"),
];

/// What the watched word should hold.
#[derive(Clone)]
struct Content {
    is_known: Lit,
    data: Word,
}

pub struct Monitor<'a> {
    ram: &'a Ram<'a>,
    sides: Vec<Requests>,
    /// The cycles from a partial write to its response.
    partial_latency: usize,
    /// The content once this cycle's partial writes are in.
    merged: Content,
    /// The content at the end of this cycle, and of each before.
    contents: Vec<Content>,
    /// Whether it was written in each of those cycles.
    written: Word,
    /// For each side that writes, the bits to flip in what it wrote in those cycles.
    injections: Vec<Vec<Word>>,
}

/// `old` with the bytes of `data` that `strobe` selects.
fn merge(system: &mut System, old: &[Lit], data: &[Lit], strobe: &[Lit]) -> Word {
    let bytes = old.chunks(8).zip(data.chunks(8)).zip(strobe);
    bytes.flat_map(|((old, new), &is_set)| system.choose(is_set, new, old)).collect()
}

/// At power-up only a preloaded word is known. It is sound if the whole image is right.
fn power_up(assembly: &mut Assembly, parts: &Parts, ram: &Ram, subject: &Subject) -> Content {
    let Assembly { system, watched, word, .. } = assembly;
    let (blank, is_first) = (Bits::zeros(ram.shape.data_bits), system.is_first);
    let Start::Preloaded { data, .. } = &ram.start else {
        word.iter().for_each(|word| system.assume_if(is_first, !word.history[0].is_sound));
        return Content { is_known: Lit::FALSE, data: Word::new() };
    };
    let data = data.iter().chain(std::iter::repeat(&blank)).take(ram.depth);
    let loaded = parts.netlist.memories.first().map(|memory| &memory.contents);
    let Some(word) = word else {
        // A search cannot know what a storage holds that cannot be read.
        let data = word_at(system, &watched.address, &data.cloned().collect_vec(), blank.width());
        return Content { is_known: loaded.is_some().into(), data };
    };
    let address_bits = parts.codec.address.as_ref().map_or(64, |fold| fold.address_bits());
    let codewords = data.zip(0..).map(|(data, index)| {
        model(subject, ENCODER, &[data.clone(), Bits::from_u64(address_bits, index)]).remove(0)
    });
    let is_right = loaded.is_none_or(|loaded| loaded.iter().take(ram.depth).cloned().eq(codewords));
    system.assume_if(is_first, word.history[0].is_sound.inverted_if(!is_right));
    Content { is_known: Lit::TRUE, data: word.history[0].data.clone() }
}

impl<'a> Monitor<'a> {
    pub fn attach(assembly: &mut Assembly, parts: &Parts, ram: &'a Ram, subject: &Subject) {
        let at_power_up = power_up(assembly, parts, ram, subject);
        let monitor = Self::new(assembly, parts, ram, at_power_up);
        monitor.require(assembly);
        monitor.require_progress(assembly);
        if let Some(word) = &assembly.word {
            let stages = ram.context.encoder_stages;
            let injections = monitor.injections.iter().map(|own| own[stages].clone()).collect_vec();
            word.follow_writes(&mut assembly.system, &assembly.encoders, &injections);
            hints::add(assembly, &monitor);
        }
    }

    fn new(assembly: &mut Assembly, parts: &Parts, ram: &'a Ram, at_power_up: Content) -> Self {
        let (latency, sides) = (ram.latency(), ram.sides());
        let partial_latency = latency + usize::from(!sides[0].reads());
        let requests = |side| Requests::new(assembly, ram, side, partial_latency);
        let sides = sides.into_iter().map(requests).collect_vec();
        let Assembly { system, ports, watched, word, .. } = assembly;
        let interval = ports.word_or_zero("scrub_interval_i");
        let scrubs = system.any(&interval);
        system.show("scrub_interval_i", &interval, scrubs);
        system.show("write_back_i", &[], ports.bit_or_zero("write_back_i"));
        sides.iter().for_each(|requests| requests.show(system, ports));

        let register = |system: &mut System| Content {
            is_known: if ram.fills_itself() { Lit::TRUE } else { system.bit() },
            data: system.fresh(ram.shape.data_bits),
        };
        let mut contents = (0..latency).map(|_| register(system)).collect_vec();

        // Of two writes of one kind, the first side's comes last.
        let (mut content, mut written) = (contents[0].clone(), Lit::FALSE);
        let writers = sides.iter().filter(|requests| requests.side.writes()).collect_vec();
        for requests in writers.iter().rev() {
            let merges = system.and(requests.merges, requests.is_watched[partial_latency]);
            let strobe = system.gate(merges, &requests.held[1]);
            content.data = merge(system, &content.data, &requests.held[0], &strobe);
            written = system.or(written, merges);
        }
        let (merged, mut injections) = (content.clone(), Vec::new());
        for requests in writers.iter().rev() {
            let port = |name| &ports[requests.side.name(name)];
            let replaces = system.and(requests.is_full[0], requests.is_watched[0]);
            content.data = system.choose(replaces, port("req_data_i"), &content.data);
            content.is_known = system.or(content.is_known, replaces);
            written = system.or(written, replaces);

            let (inject, is_search) = (port("req_inject_i"), word.is_none());
            let is_write = system.or(requests.is_full[0], requests.is_partial[0]);
            let is_stored = system.and(is_write, requests.is_watched[0]);
            watched.limit_injection(system, is_search.then_some(parts.codec), is_stored, inject);
            let merges = system.and(requests.merges, requests.is_watched[partial_latency]);
            let late = system.gate(merges, &requests.held[2]);
            let inject = system.choose(replaces, inject, &late);
            injections.insert(0, system.history(&inject, ram.context.encoder_stages));
        }
        contents.insert(0, content);

        // A RAM that keeps its words may lose a write that is less than a latency before a reset.
        let (recent, _) = system.cleared(latency);
        let written = [vec![written], recent.clone()].concat();
        system.set_cleared(&recent, &written[..latency]);
        let is_in_doubt = system.any(&written[..latency]);
        let is_kept = system.and(contents[0].is_known, !is_in_doubt);
        let is_first = system.is_first;
        let is_kept = system.select(is_first, at_power_up.is_known, is_kept);
        let kept = system.choose(is_first, &at_power_up.data, &contents[0].data);
        let at_reset = if ram.fills_itself() { &[] } else { &kept[..] };
        for (newer, register) in contents.iter().tuple_windows() {
            let data = system.choose(system.reset, at_reset, &newer.data);
            system.set(&register.data, &data);
            if !ram.fills_itself() {
                let is_known = system.choose(system.reset, &[is_kept], &[newer.is_known]);
                system.set(&[register.is_known], &is_known);
            }
        }
        Self { ram, sides, partial_latency, merged, contents, written, injections }
    }

    /// The reasons are a partial write, the write-back of a corrected word, and an overdue scrub.
    fn require_progress(&self, assembly: &mut Assembly) {
        let Assembly { system, ports, wires, corrections, .. } = assembly;
        let due = number(if self.ram.fills_itself() { self.ram.depth as u64 } else { 1 });
        let age = system.tally(due.len(), |system, age| {
            let is_due = system.equal(age, &due);
            system.plus(age, &[!is_due])
        });
        let (is_due, is_done) = (system.equal(&age, &due), ports.bit("init_done_o"));
        system.require("progress", &[is_due], is_done);
        system.hint_equal("sweep_addr_q", &[!is_done], &age, &wires.word_or_zero("sweep_addr_q"));

        let mut causes = corrections.clone();
        causes.extend(self.ram.scrub_wait.iter().flat_map(|_| &ports["scrub_interval_i"]));
        let has_cause = system.any(&causes);
        let mut reasons = system.history(&[has_cause], 1).remove(1);
        reasons.extend(self.sides.iter().flat_map(|requests| &requests.is_partial[1..]));
        let has_reason = system.any(&reasons);
        for requests in &self.sides {
            let is_ready = ports.bit(requests.side.name("req_ready_o"));
            system.require("progress", &[is_done, !has_reason], is_ready);
        }
    }

    fn require(&self, assembly: &mut Assembly) {
        let Assembly { system, ports, watched, corrections, .. } = assembly;
        let all_correct = corrections.iter().copied().reduce(|a, b| system.and(a, b));
        let all_corrected = system.history(&[all_correct.unwrap_or_default()], 1)[1][0];
        let (latency, late) = (self.ram.latency(), self.partial_latency);
        let under_way = self.sides.iter().flat_map(|requests| &requests.is_partial[1..late]);
        let is_merging = system.any(&under_way.copied().collect_vec());
        for requests in &self.sides {
            let ports = ports.within(requests.side.prefix);
            let flags = ["rsp_corrected_o", "rsp_uncorrectable_o"].map(|x| ports.bit_or_zero(x));
            let is_flagged = system.any(&flags);
            let is_plain = system.and(requests.taken[latency], !requests.is_partial[latency]);
            let is_due = system.or(is_plain, requests.is_partial[late]);
            let is_on_time = !system.xor(ports.bit("rsp_valid_o"), is_due);
            let is_missing = requests.is_missing[latency];
            system.require("responses", &[], is_on_time);
            system.require("responses", &[!is_due], !is_flagged);
            system.require("responses", &[is_missing], flags[1]);
            system.require("responses", &[requests.is_full[latency], !is_missing], !is_flagged);
            system.require("responses", &[is_merging], !ports.bit("req_ready_o"));

            let content = &self.contents[latency];
            let flags_are_fair = watched.allows(system, flags, &[], &[]);
            let merges = [requests.is_partial[late], requests.is_watched[late], content.is_known];
            system.require("reads", &merges, flags_are_fair);
            if let Some(data) = ports.get("rsp_data_o") {
                let reads = [is_plain, !requests.is_full[latency], requests.is_watched[latency]];
                let reads = system.all(&[&reads[..], &[content.is_known]].concat());
                let is_right = watched.allows(system, flags, data, &content.data);
                system.require("reads", &[reads], is_right);
                system.require("reads", &[reads, all_corrected, !watched.may_fail], flags[0]);
                let is_wrong = system.and(reads, !is_right);
                system.show("expected", &content.data, is_wrong);
            }
        }
    }
}
