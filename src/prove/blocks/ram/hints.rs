//! Why the RAM is right: what its registers mean, in the monitor's terms.
//!
//! These are guesses, from the names in the generated Verilog. With them one cycle of induction is
//! enough. Stage N holds the operation that was issued N cycles ago.

use itertools::Itertools;

use super::{Monitor, Requests, merge};
use crate::prove::blocks::assembly::{Assembly, read_register};
use crate::prove::blocks::engine::System;
use crate::prove::blocks::signals::Signals;
use crate::prove::graph::{Lit, Word};

/// A side that writes and the side through which it reads, with the wires that they share.
struct Path<'a> {
    writer: &'a Requests,
    reader: &'a Requests,
    wires: Signals,
}

impl Path<'_> {
    fn is_split(&self) -> bool {
        self.writer.side != self.reader.side
    }

    fn flag(&self, stem: &str, stage: usize) -> Lit {
        self.wires.bit_or_zero(&format!("{stem}_{stage}"))
    }

    fn word(&self, stem: &str, stage: usize) -> Word {
        self.wires.word_or_zero(&format!("{stem}_{stage}"))
    }

    fn write_address(&self, stage: usize) -> Word {
        self.word(if self.is_split() { "wr_addr" } else { "addr" }, stage)
    }
}

pub fn add(assembly: &mut Assembly, monitor: &Monitor) {
    let writers = monitor.sides.iter().filter(|requests| requests.side.writes());
    let readers = monitor.sides.iter().filter(|requests| requests.side.reads());
    let path = |(writer, reader): (_, _)| {
        let mut path = Path { writer, reader, wires: Signals::default() };
        path.wires = assembly.wires.within(if path.is_split() { "" } else { writer.side.prefix });
        path
    };
    let paths = writers.zip(readers).map(path).collect_vec();
    if assembly.encoders.len() != paths.len() || assembly.decoders.len() != paths.len() {
        return;
    }
    of_the_monitor(&mut assembly.system, monitor);
    let filled = of_the_fill(assembly, monitor, &paths);
    for path in &paths {
        of_operations(assembly, monitor, path);
    }
    of_writes(assembly, monitor, &paths, &filled);
    of_reads(assembly, monitor, &paths);
    of_repairs(assembly, monitor, &paths);
}

fn of_the_monitor(system: &mut System, monitor: &Monitor) {
    const NAME: &str = "the order of requests";
    let late = monitor.partial_latency;
    for (age, (newer, older)) in monitor.contents.iter().tuple_windows().enumerate().skip(1) {
        let [newer, older] = [newer, older].map(|own| [&own.data[..], &[own.is_known]].concat());
        let is_same = system.equal(&newer, &older);
        system.lasting_hint(NAME, &[!monitor.written[age]], is_same);
    }
    for (requests, age) in monitor.sides.iter().cartesian_product(1..=late) {
        let [is_watched, is_missing, is_full, is_partial] =
            [&requests.is_watched, &requests.is_missing, &requests.is_full, &requests.is_partial]
                .map(|history| history[age]);
        let has_kind = system.any(&[is_watched, is_missing, is_full, is_partial]);
        system.hint(NAME, &[has_kind], requests.taken[age]);
        system.hint(NAME, &[is_missing], !is_watched);
        let since = monitor.sides.iter().flat_map(|other| &other.taken[1..age]);
        let since = since.chain(&monitor.written[1..age]).copied();
        let is_disturbed = system.any(&since.chain([is_full, is_missing]).collect_vec());
        system.hint(NAME, &[is_partial], !is_disturbed);
    }
}

/// Returns whether the watched word had been filled 0, 1 ... cycles ago.
fn of_the_fill(assembly: &mut Assembly, monitor: &Monitor, paths: &[Path]) -> Word {
    const NAME: &str = "sweep_addr_q";
    let Assembly { system, wires, watched, .. } = assembly;
    let (ram, sweep) = (monitor.ram, wires.word_or_zero("sweep_addr_q"));
    let is_done = wires.bit_or_zero("init_done_q");
    let exists = system.at_most(&sweep, ram.depth as u64 - 1);
    system.hint(NAME, &[], exists);

    let is_before = system.subtract(&sweep, &watched.address).1;
    let reaches = if ram.fills_itself() { system.or(is_done, !is_before) } else { Lit::TRUE };
    let filled = system.flag_history(reaches, ram.latency());
    for (newer, older) in filled[1..].iter().tuple_windows() {
        system.hint(NAME, &[*older], *newer);
    }
    let mut busy = Word::new();
    for path in paths {
        busy.extend(["repair_q", "merging_q"].map(|name| path.wires.bit_or_zero(name)));
        for (stage, &is_filled) in filled.iter().enumerate().take(ram.latency()).skip(1) {
            busy.push(path.flag("read", stage));
            system.hint(NAME, &[path.flag("read", stage)], is_filled);
        }
    }
    busy.extend(monitor.sides.iter().flat_map(|requests| &requests.taken[1..]));
    busy.extend(&monitor.written[1..]);
    let is_busy = system.any(&busy);
    system.hint("init_done_q", &[is_busy], is_done);
    system.hint("init_done_q", &[is_done], filled[1]);
    if ram.fills_itself() {
        let is_past = system.subtract(&watched.address, &sweep).1;
        system.hint_equal(NAME, &[!is_done], &[is_past], &[filled[1]]);
        system.hint_equal(NAME, &[!is_done], &monitor.contents[1].data, &[]);
    }
    filled
}

/// The record of each operation is that of its request.
fn of_operations(assembly: &mut Assembly, monitor: &Monitor, path: &Path) {
    let Assembly { system, watched, .. } = assembly;
    let (ram, Path { writer, reader, wires }) = (monitor.ram, path);
    let (lag, last) = (usize::from(path.is_split()), ram.depth as u64 - 1);
    for stage in 1..ram.latency() {
        let [host, read, merges] = ["host", "read", "merge"].map(|stem| path.flag(stem, stage));
        let address = path.word("addr", stage);
        let is_watched = system.equal(&address, &watched.address);
        let exists = system.at_most(&address, last);
        let asks = system.and(!reader.is_full[stage], !reader.is_missing[stage]);
        system.hint_equal("host_N", &[], &[host], &[reader.taken[stage]]);
        system.hint_equal("read_N", &[host], &[read], &[asks]);
        system.hint_equal("merge_N", &[], &[merges], &[writer.is_partial[stage + lag]]);
        system.hint("merge_N", &[merges], read);
        let expected = [reader.is_watched[stage], !reader.is_missing[stage]];
        system.hint_equal("addr_N", &[host], &[is_watched, exists], &expected);
        system.hint_equal("addr_N", &[merges], &[is_watched], &[writer.is_watched[stage + lag]]);
        system.hint("addr_N", &[read], exists);
        if ram.writes_back() && stage > 1 {
            let is_written = system.any(&monitor.written[1..stage]);
            system.hint("fresh_N", &[read, is_watched, path.flag("fresh", stage)], !is_written);
        }
        if path.is_split() {
            let is_plain = system.and(writer.taken[stage], !writer.is_partial[stage]);
            let found = ["wr_host", "wr_missing"].map(|stem| path.flag(stem, stage));
            system.hint_equal("wr_host_N", &[], &found, &[is_plain, writer.is_missing[stage]]);
        }
    }
    let is_merging = system.any(&writer.is_partial[1..monitor.partial_latency]);
    system.hint_equal("merging_q", &[], &[wires.bit_or_zero("merging_q")], &[is_merging]);
    if path.is_split() {
        let (waits, address) = (path.flag("merge", 0), wires.word_or_zero("held_addr_q"));
        system.hint_equal("merge_N", &[], &[waits], &[writer.is_partial[1]]);
        let found = [system.equal(&address, &watched.address), system.at_most(&address, last)];
        system.hint_equal("held_addr_q", &[waits], &found, &[writer.is_watched[1], Lit::TRUE]);
    }
}

/// The word holds what it should have held when the write that lands now was issued, and the
/// writes in the encoders make up the difference.
fn of_writes(assembly: &mut Assembly, monitor: &Monitor, paths: &[Path], filled: &[Lit]) {
    const NAME: &str = "the writes in the encoder";
    let Assembly { system, watched, encoders, word: Some(word), .. } = assembly else { return };
    let (ram, access) = (monitor.ram, monitor.ram.context.encoder_stages);
    let is_filled = |age: usize| if ram.fills_itself() { filled[age] } else { Lit::TRUE };
    for stage in 1..=access {
        let (content, mut lands) = (&monitor.contents[stage], Lit::FALSE);
        for (index, (path, encoder)) in paths.iter().zip(encoders.iter()).enumerate() {
            let (own, address) = (&encoder.stages[stage], path.write_address(stage));
            let exists = system.at_most(&address, ram.depth as u64 - 1);
            system.hint(NAME, &[own.valid], exists);
            if !path.is_split() {
                system.hint(NAME, &[own.valid], !path.flag("read", stage));
            }
            let is_watched = system.equal(&address, &watched.address);
            let wins = system.all(&[own.valid, is_watched, !lands]);
            system.hint(NAME, &[wins], own.is_watched);
            let injection = &monitor.injections[index][stage];
            system.hint_equal("inject_N", &[wins], &path.word("inject", stage), injection);
            system.hint_equal(NAME, &[wins, content.is_known], &own.data, &content.data);
            lands = system.or(lands, wins);
        }
        system.hint(NAME, &[monitor.written[stage]], lands);
        system.hint(NAME, &[is_filled(stage), !is_filled(stage + 1)], lands);
    }
    for (age, fact) in (access + 1..).zip(&word.history) {
        let content = &monitor.contents[age];
        let has_data = system.equal(&fact.data, &content.data);
        let holds = system.and(fact.is_sound, has_data);
        let applies = if age == access + 1 { is_filled(age) } else { filled[age] };
        system.lasting_hint("the stored word", &[content.is_known, applies], holds);
    }
}

/// A read of the watched word carries it to the decoder, and then its data.
fn of_reads(assembly: &mut Assembly, monitor: &Monitor, paths: &[Path]) {
    const NAME: &str = "the reads in the decoder";
    let Assembly { system, watched, wires, decoders, word: Some(word), .. } = assembly else {
        return;
    };
    let (ram, access) = (monitor.ram, monitor.ram.context.encoder_stages);
    let reads_watched = |system: &mut System, path: &Path, stage| {
        let is_watched = system.equal(&path.word("addr", stage), &watched.address);
        system.and(path.flag("read", stage), is_watched)
    };
    for (path, (age, fact)) in paths.iter().cartesian_product((1..).zip(&word.history)) {
        let (stage, stored) =
            (access + age, wires.word_or_zero(&read_register(path.reader.side, age)));
        let bits =
            system.choose(path.flag("bypass", stage), &path.word("bypass_word", stage), &stored);
        let reads = reads_watched(system, path, stage);
        system.hint_equal("the storage's read", &[reads], &bits, &fact.bits);
    }
    for age in 1..=ram.context.decoder_stages {
        let stage = access + ram.storage_latency + age;
        let (content, mut results) = (&monitor.contents[stage], Vec::new());
        for (path, decoder) in paths.iter().zip(decoders.iter()) {
            system.hint_equal(NAME, &[], &[decoder.valid[age]], &[path.flag("read", stage)]);
            let (reads, result) = (reads_watched(system, path, stage), &decoder.stages[age]);
            let is_right = watched.allows(system, result.flags(), &result.data, &content.data);
            let is_allowed = result.has_allowed_syndrome(system, ram.context.codec, watched);
            let is_exclusive = !system.all(&result.flags());
            for holds in [is_right, is_allowed, is_exclusive] {
                system.hint(NAME, &[reads, content.is_known], holds);
            }
            results.push((reads, [&result.flags()[..], &result.syndrome].concat()));
        }
        if let [(first, a), (second, b)] = &results[..] {
            system.hint_equal(NAME, &[*first, *second, content.is_known], a, b);
        }
    }
}

/// What is held for a partial write, and what is about to be written back, is the word's data.
fn of_repairs(assembly: &mut Assembly, monitor: &Monitor, paths: &[Path]) {
    let Assembly { system, watched, .. } = assembly;
    let (late, content) = (monitor.partial_latency, &monitor.contents[1]);
    let mut expected = content.data.clone();
    let mut waiting = Vec::new();
    for Path { writer, wires, .. } in paths.iter().rev() {
        let waits =
            (1..=late).map(|age| system.and(writer.is_partial[age], writer.is_watched[age]));
        let waits = waits.collect_vec();
        let (is_held, is_waiting) = (system.any(&waits), system.any(&waits[..late - 1]));
        let inject = wires.word_or_zero("held_inject_q");
        system.hint_equal("held_inject_q", &[is_held], &inject, &writer.held[2]);
        system.hint_equal("held_inject_q", &[is_held, !watched.has_errors], &inject, &[]);
        let strobe = system.gate(is_waiting, &writer.held[1]);
        expected = merge(system, &expected, &writer.held[0], &strobe);
        let [data, strobe] = ["held_data_q", "held_strobe_q"].map(|name| wires.word_or_zero(name));
        waiting.push((is_waiting, merge(system, &content.data, &data, &strobe), expected.clone()));
    }
    for (is_waiting, found, expected) in waiting {
        system.hint_equal("held_data_q", &[is_waiting], &found, &expected);
    }

    let mut is_repaired = Lit::FALSE;
    for Path { writer, wires, .. } in paths {
        let [is_due, is_merge] = ["repair_q", "repair_is_merge_q"].map(|x| wires.bit_or_zero(x));
        let address = wires.word_or_zero("repair_addr_q");
        let is_watched = system.equal(&address, &watched.address);
        let exists = system.at_most(&address, monitor.ram.depth as u64 - 1);
        system.hint_equal("repair_is_merge_q", &[], &[is_merge], &[writer.merges]);
        system.hint("repair_q", &[is_merge], is_due);
        system.hint("repair_addr_q", &[is_due], exists);
        system.hint_equal("repair_addr_q", &[is_merge], &[is_watched], &[writer.is_watched[late]]);
        let wins = system.all(&[is_due, is_watched, !is_repaired]);
        let (result, merged) = (wires.word_or_zero("result_q"), &monitor.merged);
        system.hint_equal("result_q", &[wins, merged.is_known], &result, &merged.data);
        is_repaired = system.or(is_repaired, wins);
    }
}
