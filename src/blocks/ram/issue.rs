//! Which operation each path starts in a cycle, and the record of it that travels down the path.

use super::circuit::Path;
use super::scrubber::{Sweep, Timer};
use super::{Ram, Side};
use crate::blocks::codec::Word;
use crate::hardware::netlist::{Builder, Net};

/// What a path issues in this cycle.
pub struct Issued {
    /// The write, if there is one, and the bits to flip in its codeword.
    pub store: Word,
    pub inject: Net,
    pub operation: Operation,
    /// The request at the side that writes.
    pub request: Request,
    /// 1 if that request is a partial write.
    pub is_partial: Net,
    pub held: Option<Held>,
    /// Whether a scrub read was issued a cycle ago that is not in the operation, and its address.
    late_scrub: Option<(Net, Net)>,
}

/// An operation on its way down a path.
#[derive(Clone, Copy)]
pub struct Operation {
    /// It is a request at the side that reads, and gets a response there.
    pub host: Net,
    /// It reads the storage.
    pub read: Net,
    /// It is the read of a partial write.
    pub merge: Net,
    /// No write to its word has been issued since.
    pub fresh: Net,
    pub address: Net,
}

/// A partial write, kept while its word is read.
#[derive(Clone, Copy)]
pub struct Held {
    pub data: Net,
    pub strobe: Net,
    pub inject: Net,
}

#[derive(Clone, Copy)]
pub struct Request {
    pub is_taken: Net,
    /// It is taken, and its word exists.
    pub is_accepted: Net,
    pub address: Net,
}

pub fn build(b: &Builder, ram: &Ram, paths: &[Path], sweep: &Sweep) -> Vec<Issued> {
    let timer = ram.rewrites().then(|| Timer::build(b, ram));
    b.stage(
        "requests",
        match ram.rewrites() {
            true => {
                "they wait for initialisation, for a partial write that is under way, and for a \
                     repair, which is a write-back or the write of a partial write."
            }
            false => "they wait only for initialisation.",
        },
    );
    let repairing = b.any_of(&paths.iter().map(|path| path.repair.is_due).collect::<Vec<_>>());
    let merging = b.any_of(&paths.iter().map(|path| path.repair.merging).collect::<Vec<_>>());
    let (repairing, merging) = (b.name("repairing", repairing), b.name("merging", merging));
    b.name("is_open", b.unless(sweep.init_done(""), repairing));
    let request = |side: Side| {
        let is_scrubbing = timer.as_ref().filter(|_| side == paths[0].reader);
        let overdue = is_scrubbing.map_or(b.zeros(1), |timer| timer.is_overdue);
        let obstacles = [repairing, merging, overdue];
        let ready =
            obstacles.iter().fold(sweep.init_done(side.clock), |ready, &by| b.unless(ready, by));
        let ready = b.output_wire(side.name("req_ready_o"), ready);
        let is_taken = b.name(side.name("host_0"), b.and(b.input(side.name("req_valid_i")), ready));
        let address = b.input(side.name("req_addr_i"));
        let is_accepted = b.name(side.name("accepted"), b.and(is_taken, ram.has_word(b, address)));
        Request { is_taken, is_accepted, address }
    };
    let requests: Vec<[Request; 2]> = paths
        .iter()
        .map(|path| {
            let writing = request(path.writer);
            [writing, if path.is_split() { request(path.reader) } else { writing }]
        })
        .collect();

    let (mut issued, mut scrubs) = (Vec::new(), b.zeros(1));
    for (path, &requests) in paths.iter().zip(&requests) {
        path.stage(
            b,
            "issue",
            match issued.is_empty() && ram.rewrites() {
                true => "by priority, initialisation, a repair, a request, a scrub read.",
                false => "the RAM's own writes, and else the request.",
            },
        );
        let is_first = issued.is_empty();
        let (sweep, timer) =
            (Some(sweep).filter(|_| is_first), timer.as_ref().filter(|_| is_first));
        let (own, scrub) =
            issue(b, ram, path, requests, sweep.map(|sweep| (sweep, timer, repairing)));
        issued.push(own);
        scrubs = b.or(scrubs, scrub);
    }
    sweep.finish(b, ram, scrubs);
    if ram.rewrites() {
        hold_partial_writes(b, paths, &issued);
    }
    issued
}

/// `sweeping` is for the path that fills and scrubs: the sweep, the timer, and whether any path
/// makes a repair. Also returns whether a scrub read takes the sweep's address.
fn issue(
    b: &Builder,
    ram: &Ram,
    path: &Path,
    [writing, reading]: [Request; 2],
    sweeping: Option<(&Sweep, Option<&Timer>, Net)>,
) -> (Issued, Net) {
    let (repair, shape, zero) = (path.repair, ram.shape, b.zeros(1));
    let port = |name| b.find_input(path.writer.name(name));
    let is_write = port("req_write_i").unwrap_or(b.ones(1));
    let is_whole = port("req_strobe_i").map_or(b.ones(1), |strobe| b.all(strobe));
    let is_full = b.name(path.name("is_full_write"), b.and(is_write, is_whole));
    let is_partial = match ram.rewrites() {
        true => b.unless(b.and(writing.is_accepted, is_write), is_full),
        false => zero,
    };
    b.name(path.name(if path.is_split() { "is_partial_write" } else { "merge_0" }), is_partial);

    let domain = path.write_domain(b);
    let held = ram.rewrites().then(|| Held {
        data: b.data_register(path.name("held_data_q"), domain, shape.data_bits),
        strobe: b.data_register(path.name("held_strobe_q"), domain, ram.byte_count()),
        inject: b.data_register(path.name("held_inject_q"), domain, shape.code_bits),
    });
    // The read port may be busy when the write port takes a partial write. It is free a cycle later.
    let waits = path.is_split() && ram.rewrites();
    let merge = if waits { b.delay("merge_0", domain, is_partial) } else { is_partial };
    let late_merge = if waits { merge } else { zero };

    let (mut scrub, mut late_scrub) = (zero, None);
    if let Some((sweep, Some(timer), repairing)) = sweeping {
        let asked = b.input(path.reader.name("req_valid_i"));
        let is_wanted = if ram.scrub_wait.is_some() { reading.is_taken } else { asked };
        let obstacles = [repairing, is_wanted, late_merge];
        let is_free = obstacles.iter().fold(sweep.init_done(""), |free, &by| b.unless(free, by));
        let issues = timer.finish(b, is_free, reading.is_taken);
        // Where the storage is a cycle away, the read joins the path there, off the timer's path.
        match sweep.address.filter(|_| ram.access_cycle() > 0) {
            Some(address) => late_scrub = Some((timer.scrubbed, address)),
            None => scrub = issues,
        }
    }
    let is_filling = sweeping.map_or(zero, |(sweep, ..)| sweep.is_filling);
    let stores = b.any_of(&[is_filling, repair.is_due, b.and(writing.is_accepted, is_full)]);
    let stores = b.name(path.name("issue_store"), stores);
    let asks =
        if path.is_split() { reading.is_accepted } else { b.unless(reading.is_accepted, is_full) };
    let read = b.name(path.name("read_0"), b.any_of(&[scrub, asks, late_merge]));

    // With nothing to do, an address is a known one, so that a hardened register's parity is too.
    let sweep_address = sweeping.and_then(|(sweep, ..)| sweep.address);
    let idle = sweep_address.or(ram.is_hardened.then(|| b.zeros(ram.address_bits())));
    let choices = [(repair.is_due, repair.address), (writing.is_taken, writing.address)];
    let write_address = b.first_of(&choices, idle.unwrap_or(writing.address));
    let mut address = b.name(path.writer.name("addr_0"), write_address);
    if path.is_split() {
        let mut choices = vec![(reading.is_taken, reading.address)];
        choices.extend(
            waits.then(|| (merge, b.capture("held_addr_q", domain, is_partial, writing.address))),
        );
        let idle = idle.filter(|_| ram.rewrites()).unwrap_or(reading.address);
        address = b.name(path.reader.name("addr_0"), b.first_of(&choices, idle));
    }

    let from_request = |name, own: (Net, Net), width| {
        let given = b.input(path.writer.name(name));
        b.first_of(&[own, (writing.is_taken, given)], b.zeros(width))
    };
    let data = from_request("req_data_i", (repair.is_due, repair.result), shape.data_bits);
    let held_inject = held.map_or(b.zeros(shape.code_bits), |held| held.inject);
    let inject = from_request("req_inject_i", (repair.is_merge, held_inject), shape.code_bits);
    let issued = Issued {
        store: Word {
            valid: stores,
            bits: b.name(path.name("issue_data"), data),
            address: write_address,
        },
        inject: b.name(path.name("inject_0"), inject),
        operation: Operation { host: reading.is_taken, read, merge, fresh: b.ones(1), address },
        request: writing,
        is_partial,
        held,
        late_scrub,
    };
    (issued, late_scrub.map_or(scrub, |(scrubbed, _)| scrubbed))
}

/// Two partial writes of one word in one cycle both read the old word, and only the first path's
/// result is stored. So that path takes the other's bytes along.
fn hold_partial_writes(b: &Builder, paths: &[Path], issued: &[Issued]) {
    let description = match paths.len() {
        1 => "its bytes wait here while its word is read.",
        _ => {
            "its bytes wait here while its word is read. If both ports start one on the same \
              word, port a's takes port b's bytes along, and only port a's is stored."
        }
    };
    b.stage("partial write", description);
    for (index, (path, own)) in paths.iter().zip(issued).enumerate() {
        let Some(held) = own.held else { continue };
        let port = |path: &Path, name| b.input(path.writer.name(name));
        let (mut data, mut strobe) = (port(path, "req_data_i"), port(path, "req_strobe_i"));
        if let (Some(other), Some(its)) = (paths.get(index + 1), issued.get(index + 1)) {
            let is_same = b.equal(own.request.address, its.request.address);
            let joins = b.name("b_joins_a", b.and(its.is_partial, is_same));
            let added =
                b.name("b_added", b.unless(b.gate(joins, port(other, "req_strobe_i")), strobe));
            let mask = b.name("b_added_mask", b.byte_mask(added, data.width()));
            data = b.or(b.and(port(other, "req_data_i"), mask), b.unless(data, mask));
            strobe = b.or(strobe, added);
        }
        let inject = port(path, "req_inject_i");
        for (register, value) in [(held.data, data), (held.strobe, strobe), (held.inject, inject)] {
            b.update(register, &[(own.is_partial, value)]);
        }
    }
}

/// Whether any path issues a write to `address` in this cycle.
pub fn is_overwritten(b: &Builder, issued: &[Issued], address: Net) -> Net {
    let hit = |own: &Issued| b.and(own.store.valid, b.equal(own.store.address, address));
    b.any_of(&issued.iter().map(hit).collect::<Vec<_>>())
}

/// For each path, the operations that it issued 0, 1, 2 ... cycles ago, up to the result's cycle.
pub fn track(b: &Builder, ram: &Ram, paths: &[Path], issued: &[Issued]) -> Vec<Vec<Operation>> {
    let mut legend = String::from(
        "what each operation is.\n  host   a request, which gets a response\n  read   it reads the \
         storage",
    );
    if ram.rewrites() {
        legend += "\n  merge  it is the read of a partial write";
    }
    if ram.writes_back() {
        legend += "\n  fresh  no write to its word has been issued since";
    }
    if issued[0].late_scrub.is_some() {
        legend +=
            "\nA scrub read joins at N = 1, which keeps the timer's comparison off this path.";
    }
    let track = |(path, own): (&Path, &Issued)| {
        path.stage(b, "in flight", &legend);
        let (domain, mut flight) = (path.read_domain(b), vec![own.operation]);
        for cycle in 1..=ram.result_cycle() {
            let (last, name) = (flight[cycle - 1], |stem| format!("{}_{cycle}", path.name(stem)));
            let flag = |stem, value| match b.value(value) {
                Some(_) => value,
                None => b.delay(name(stem), domain, value),
            };
            // A write in the cycle of the read's issue is one that the read sees.
            let is_spoilt = cycle > 1 && ram.writes_back();
            let fresh =
                is_spoilt.then(|| b.unless(last.fresh, is_overwritten(b, issued, last.address)));
            let late_scrub = own.late_scrub.filter(|_| cycle == 1);
            let stem = |plain, early| if late_scrub.is_some() { early } else { plain };
            let keep = |stem, value| b.capture(name(stem), domain, b.ones(1), value);
            let mut next = Operation {
                host: flag("host", last.host),
                read: flag(stem("read", "issued_read"), last.read),
                merge: flag("merge", last.merge),
                fresh: fresh.map_or(last.fresh, |fresh| keep("fresh", fresh)),
                address: keep(stem("addr", "issued_addr"), last.address),
            };
            if let Some((scrubbed, address)) = late_scrub {
                next.read = b.name(name("read"), b.or(next.read, scrubbed));
                next.address = b.name(name("addr"), b.mux(scrubbed, address, next.address));
            }
            flight.push(next);
        }
        flight
    };
    paths.iter().zip(issued).map(track).collect()
}
