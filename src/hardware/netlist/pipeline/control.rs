//! The handshake of a pipeline: a valid bit beside each word, and the stall.

use super::{Handshake, Pipeline};
use crate::hardware::netlist::{Builder, Cell, Domain, Logic, Net};

pub struct Control {
    pub domain: Domain,
    /// `valid_o`.
    valid: Net,
    /// Whether the words move on at this edge.
    moves: Net,
    /// Bit i tells whether a word waits to enter stage i + 1.
    arriving: Net,
}

impl Control {
    pub fn build(b: &Builder, pipeline: Pipeline) -> Self {
        let mut description = String::from("a valid bit travels beside each word.");
        if !b.is_hardened() {
            description += " Only these bits are reset.";
        }
        if pipeline.handshake == Handshake::Ready {
            description += " All stages move together, unless a word waits at the outputs.";
        }
        b.stage("control", description);

        let (domain, last) = (b.domain(""), pipeline.stages - 1);
        let bits = b.register("valid_q", domain, pipeline.stages);
        let valid = b.output_wire("valid_o", b.bit(bits, last));
        let moves = match b.find_input("ready_i") {
            Some(ready) => b.output_wire("ready_o", b.or(ready, b.not(valid))),
            None => b.ones(1),
        };
        let earlier = (0..last).map(|stage| b.bit(bits, stage));
        let arriving = b.concat(&[vec![b.input("valid_i")], earlier.collect()].concat());
        b.update(bits, &[(moves, arriving)]);
        Self { domain, valid, moves, arriving }
    }

    /// `flag & valid_o`, which is written in that order.
    pub fn gate(&self, b: &Builder, flag: Net) -> Net {
        match b.value(flag) {
            Some(_) => b.and(flag, self.valid),
            None => b.cell(Cell::Bitwise(Logic::And), 1, &[flag, self.valid]),
        }
    }

    /// When the registers of `stage`, counted from 1, are loaded. In a hardened pipeline that is
    /// only with a word, since the unknown data of a bubble would make the parity check unknown.
    pub fn enable_of(&self, b: &Builder, stage: usize) -> Net {
        if !b.is_hardened() {
            return self.moves;
        }
        let enable = b.and(self.moves, b.bit(self.arriving, stage - 1));
        if b.is_logic(enable) { b.name(format!("load_{stage}"), enable) } else { enable }
    }
}
