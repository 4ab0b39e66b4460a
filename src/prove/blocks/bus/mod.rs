//! The handshake rules of the RAM's buses, as monitors of their ports.

mod apb;
mod axi;
mod progress;

pub use progress::limit as longest_wait;

use self::progress::Progress;
use super::Statement;
use super::assembly::Assembly;
use super::engine::System;
use super::signals::Signals;
use crate::blocks::Bus;
use crate::blocks::ram::Ram;
use crate::prove::graph::{Lit, Word};

pub fn properties(bus: Bus) -> &'static [Statement] {
    if bus == Bus::Apb { &apb::PROPERTIES } else { &axi::PROPERTIES }
}

pub fn attach(assembly: &mut Assembly, ram: &Ram, bus: Bus) {
    let Assembly { system, ports, wires, word, .. } = assembly;
    let beats = beats_in_flight(system, wires, ram.latency());
    // If the instance has another name, a proof counts every cycle and a search none.
    let ram_is_ready = wires.get("u_ram.req_ready_o").map_or(word.is_some().into(), |pin| pin[0]);
    let progress = Progress { beats: &beats, ram_is_ready, wires };
    match bus {
        Bus::Apb => apb::attach(system, &ports.within("s_apb_"), &progress),
        _ => axi::attach(system, &ports.within("s_axi_"), &progress),
    }
}

/// For hints: a place between the arbiter and the answer.
struct Beat {
    is_valid: Lit,
    is_write: Lit,
    /// For AXI4, whether it ends its burst, and then its ID.
    tag: Word,
}

/// Those in the RAM and the one that waits for it, the oldest first.
fn beats_in_flight(system: &mut System, wires: &Signals, latency: usize) -> Vec<Beat> {
    let in_ram = wires.word_or_zero("in_ram_q");
    let mut beats = Vec::new();
    for stage in (1..=latency).rev() {
        let is_valid = in_ram.get(stage - 1).copied().unwrap_or_default();
        let inside = if stage < latency { format!("host_{stage}") } else { "rsp_valid_q".into() };
        let inside = wires.bit_or_zero(&format!("u_ram.{inside}"));
        system.hint_equal("in_ram_q", &[], &[is_valid], &[inside]);
        let is_write = wires.bit_or_zero(&format!("is_write_{stage}"));
        beats.push(Beat { is_valid, is_write, tag: wires.word_or_zero(&format!("tag_{stage}")) });
    }
    let [is_valid, is_write] = ["is_waiting_q", "is_write_q"].map(|name| wires.bit_or_zero(name));
    beats.push(Beat { is_valid, is_write, tag: wires.word_or_zero("tag_q") });
    beats
}
