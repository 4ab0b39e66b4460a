//! What the monitors of the buses and the FIFO share: counting, streams, and the short queues.

use super::engine::System;
use super::signals::Signals;
use crate::prove::graph::{Lit, Word};
use crate::prove::words::{number, resized};

impl System {
    /// `word + more`, at the width of `word`.
    pub fn plus(&mut self, word: &[Lit], more: &[Lit]) -> Word {
        resized(&self.add(word, more), word.len())
    }

    pub fn minus(&mut self, word: &[Lit], less: &[Lit]) -> Word {
        resized(&self.subtract(word, less).0, word.len())
    }

    /// A register that follows `next` of its own value, and that the reset clears.
    pub fn tally(&mut self, width: usize, next: impl FnOnce(&mut Self, &[Lit]) -> Word) -> Word {
        let (register, shown) = self.cleared(width);
        let next = next(self, &shown);
        self.set_cleared(&register, &next);
        shown
    }

    /// A register that takes `word` when `loads`.
    pub fn capture(&mut self, loads: Lit, word: &[Lit]) -> Word {
        let register = self.fresh(word.len());
        let next = self.choose(loads, word, &register);
        self.set(&register, &next);
        register
    }

    /// Claims that what is offered and not taken is offered again, unless there is a reset.
    pub fn require_stable(
        &mut self,
        name: &'static str,
        [valid, ready]: [Lit; 2],
        payload: &[Lit],
    ) {
        let waits = self.and(valid, !ready);
        let waited = self.flag_history(waits, 1)[1];
        let before = self.history(payload, 1).remove(1);
        let is_same = self.equal(payload, &before);
        self.require(name, &[waited], valid);
        self.require(name, &[waited], is_same);
    }
}

/// For hints: the queue `name` of the generated Verilog, in which a new entry enters slot 0.
pub struct Queue {
    pub level: Word,
    /// The oldest comes first. Each says whether it holds an entry.
    pub slots: Vec<(Lit, Word)>,
}

impl Queue {
    /// Also guesses that it does not overflow.
    pub fn new(system: &mut System, wires: &Signals, name: &str) -> Self {
        let level = wires.word_or_zero(&format!("{name}_level_q"));
        let slot = |index: u64| {
            let entry = wires.get(&format!("{name}_slot{index}_q"))?.clone();
            Some((system.subtract(&number(index), &level).1, entry))
        };
        let mut slots: Vec<_> = (0..).map_while(slot).collect();
        slots.reverse();
        let fits = system.at_most(&level, slots.len() as u64);
        system.hint("a queue's level", &[], fits);
        Self { level, slots }
    }
}

/// So many bits of `word` from `start` on, with zeros beyond its end.
pub fn field(word: &[Lit], start: usize, width: usize) -> Word {
    resized(word.get(start..).unwrap_or_default(), width)
}
