//! What the monitor remembers of the requests at one side of a RAM.

use crate::blocks::ram::{Ram, Side};
use crate::prove::blocks::assembly::Assembly;
use crate::prove::blocks::engine::System;
use crate::prove::blocks::signals::Signals;
use crate::prove::graph::{Lit, Word};

/// The requests of one side. Each flag is as it was 0, 1 ... cycles ago.
pub struct Requests {
    pub side: Side,
    pub taken: Word,
    /// It is for the watched word, or for one beyond the last.
    pub is_watched: Word,
    pub is_missing: Word,
    pub is_full: Word,
    pub is_partial: Word,
    /// The data, the strobes and the injection of the last partial write.
    pub held: [Word; 3],
    /// A partial write is answered now, and has not failed.
    pub merges: Lit,
}

impl Requests {
    pub fn new(assembly: &mut Assembly, ram: &Ram, side: Side, cycles: usize) -> Self {
        let Assembly { system, ports, watched, .. } = assembly;
        let ports = ports.within(side.prefix);
        let taken = system.and(ports.bit("req_valid_i"), ports.bit("req_ready_o"));
        let address = &ports["req_addr_i"];
        let is_write = ports.get("req_write_i").map_or(side.writes().into(), |port| port[0]);
        let is_whole = system.all(&ports.word_or_zero("req_strobe_i"));
        let exists = system.at_most(address, ram.depth as u64 - 1);
        let is_watched = system.equal(address, &watched.address);
        let kinds: [&[Lit]; 5] =
            [&[], &[is_watched], &[!exists], &[is_write, is_whole], &[is_write, !is_whole, exists]];
        let [taken, is_watched, is_missing, is_full, is_partial] = kinds.map(|kind| {
            let flag = system.all(&[&[taken], kind].concat());
            system.flag_history(flag, cycles)
        });
        let held = ["req_data_i", "req_strobe_i", "req_inject_i"]
            .map(|name| system.capture(is_partial[0], &ports.word_or_zero(name)));
        let merges = system.and(is_partial[cycles], !ports.bit("rsp_uncorrectable_o"));
        Self { side, taken, is_watched, is_missing, is_full, is_partial, held, merges }
    }

    pub fn show(&self, system: &mut System, all: &Signals) {
        let (ports, name) = (all.within(self.side.prefix), |name| self.side.name(name));
        let (taken, answers) = (self.taken[0], ports.bit("rsp_valid_o"));
        let is_write = ports.get("req_write_i").map_or(self.side.writes().into(), |port| port[0]);
        let [writes, reads] = [is_write, !is_write].map(|kind| system.and(taken, kind));
        let injects = system.any(&ports.word_or_zero("req_inject_i"));
        system.show(name("write"), &ports["req_addr_i"], writes);
        system.show(name("read"), &ports["req_addr_i"], reads);
        system.show(name("not ready"), &[], !ports.bit("req_ready_o"));
        let injected = system.and(writes, injects);
        let fields = [
            ("req_data_i", writes),
            ("req_strobe_i", self.is_partial[0]),
            ("req_inject_i", injected),
        ];
        for (field, when) in fields {
            system.show(name(field), &ports.word_or_zero(field), when);
        }
        for flag in ["rsp_valid_o", "rsp_corrected_o", "rsp_uncorrectable_o"] {
            system.show(name(flag), &[], ports.bit_or_zero(flag));
        }
        if let Some(data) = ports.get("rsp_data_o") {
            system.show(name("rsp_data_o"), data, answers);
        }
    }
}
