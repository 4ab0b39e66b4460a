//! APB: a transfer ends once, given a requester that keeps to the protocol.

use super::progress::{self, Progress};
use crate::prove::blocks::Statement;
use crate::prove::blocks::engine::System;
use crate::prove::blocks::signals::Signals;
use crate::prove::graph::{Lit, Word};

pub const PROPERTIES: [Statement; 2] = [
    ("responses", "pready is high only to end a transfer, and pslverr only with it"),
    progress::PROPERTY,
];

pub fn attach(system: &mut System, ports: &Signals, progress: &Progress) {
    let Progress { wires, beats, .. } = progress;
    let [selected, enabled, ready] = ["psel", "penable", "pready"].map(|name| ports.bit(name));
    let (running, ends) = (!system.reset, system.and(enabled, ready));
    let goes_on = system.and(selected, !ends);
    let is_under_way = system.flag_history(goes_on, 1)[1];
    let request: Word = ["paddr", "pwrite", "pwdata", "pstrb"].map(|x| &ports[x][..]).concat();
    let before = system.history(&request, 1).remove(1);
    let is_same = system.equal(&request, &before);
    let is_held = system.all(&[selected, enabled, is_same]);
    let is_legal = system.mux(is_under_way, is_held, !enabled);
    system.assume_if(running, is_legal);

    system.require("responses", &[ready], is_under_way);
    system.require("responses", &[ports.bit("pslverr")], ready);

    let is_started = wires.bit_or_zero("is_started_q");
    let places = beats.iter().map(|beat| beat.is_valid).chain([ready]);
    let count = system.sum(places.map(|is_valid: Lit| vec![is_valid]));
    system.hint_equal("is_started_q", &[], &count, &[is_started]);
    system.hint_equal("is_started_q", &[], &[is_started], &[is_under_way]);
    let is_owed = system.and(is_under_way, !ready);
    let are_its: Word = beats.iter().map(|beat| beat.is_valid).collect();
    progress.require(system, is_owed, &are_its, &[]);

    let writes = system.and(selected, ports.bit("pwrite"));
    for (name, when) in [("paddr", selected), ("pwdata", writes), ("pstrb", writes)] {
        system.show(name, &ports[name], when);
    }
    for name in ["penable", "pready", "pslverr"] {
        system.show(name, &[], ports.bit(name));
    }
}
