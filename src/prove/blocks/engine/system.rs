//! A circuit with registers on one clock, with what is assumed and claimed of each of its cycles.

use std::ops::{Deref, DerefMut};

use super::Role;
use crate::hardware::netlist::Reset;
use crate::math::Bits;
use crate::prove::graph::{Graph, Lit, Node, Variable, Word};

/// Every variable that is not a register is an input, and is free in each cycle. At power-up the
/// registers are free too, but for [`Self::is_first`].
pub struct System {
    graph: Graph,
    /// Each register's variable, and its next value.
    pub(super) registers: Vec<(Variable, Lit)>,
    /// The registers of [`Self::choice`].
    pub(super) choices: Vec<Word>,
    /// True in the cycle of power-up, in which the reset is active and nothing is claimed.
    pub is_first: Lit,
    /// True while the reset is active, whatever its level.
    pub reset: Lit,
    /// True while an asynchronous reset forces the registers.
    pub is_forced: Lit,
    pub(super) assumptions: Word,
    /// What is to be proved. Several may have the name of one property.
    pub(super) goals: Vec<Claim>,
    /// Guesses at invariants. A hint is used only once it is proved itself, so a wrong one can
    /// cost a proof, and never gives one.
    pub(super) hints: Vec<Claim>,

    // The rest serves only the search for a counterexample.
    pub array: Option<Array>,
    /// The inputs that a run drives.
    pub inputs: Vec<(Word, Role)>,
    /// Signals in which a failed induction may show the word that a fault waits for.
    pub suspects: Vec<Word>,
    /// What a trace shows, in the cycles in which the bit is true.
    pub(super) shown: Vec<(String, Word, Lit)>,
}

pub struct Claim {
    pub name: &'static str,
    pub holds: Lit,
}

/// A whole memory. A read gives the word as it was before this cycle's writes.
pub struct Array {
    pub depth: usize,
    /// The words at power-up. If there are none, all bits are 1.
    pub contents: Vec<Bits>,
    /// An address, and the inputs that take the word.
    pub reads: Vec<[Word; 2]>,
    pub writes: Vec<Write>,
}

#[derive(Clone)]
pub struct Write {
    /// One for each bit of the data.
    pub enables: Word,
    pub address: Word,
    pub data: Word,
}

impl Deref for System {
    type Target = Graph;

    fn deref(&self) -> &Graph {
        &self.graph
    }
}

impl DerefMut for System {
    fn deref_mut(&mut self) -> &mut Graph {
        &mut self.graph
    }
}

impl System {
    pub fn new(kind: Reset) -> Self {
        let mut graph = Graph::new(0);
        let (is_first, reset) = (graph.fresh(1)[0], graph.fresh(1)[0]);
        let mut system = Self {
            graph,
            registers: Vec::new(),
            choices: Vec::new(),
            is_first,
            reset,
            is_forced: if kind == Reset::AsyncLow { reset } else { Lit::FALSE },
            assumptions: Vec::new(),
            goals: Vec::new(),
            hints: Vec::new(),
            array: None,
            inputs: vec![(vec![reset], Role::Reset)],
            suspects: Vec::new(),
            shown: vec![("reset".into(), Word::new(), reset)],
        };
        system.set(&[is_first], &[Lit::FALSE]);
        system.assume_if(is_first, reset);
        system
    }

    pub fn bit(&mut self) -> Lit {
        self.fresh(1)[0]
    }

    pub(super) fn variable(&self, input: Lit) -> Variable {
        match self.nodes()[input.node()] {
            Node::Input(variable) if !input.is_inverted() => variable as usize,
            _ => unreachable!("only a fresh word becomes a register"),
        }
    }

    /// Makes the fresh word `register` a register.
    pub fn set(&mut self, register: &[Lit], next: &[Lit]) {
        assert_eq!(register.len(), next.len());
        for (&bit, &next) in register.iter().zip(next) {
            self.registers.push((self.variable(bit), next));
        }
    }

    /// A word that may be anything, and never changes.
    pub fn choice(&mut self, width: usize) -> Word {
        let word = self.fresh(width);
        self.choices.push(word.clone());
        self.set(&word, &word);
        word
    }

    /// `word` as it was 0, 1 ... `cycles` cycles ago.
    pub fn history(&mut self, word: &[Lit], cycles: usize) -> Vec<Word> {
        let mut history = vec![word.to_vec()];
        for age in 0..cycles {
            let register = self.fresh(word.len());
            self.set(&register, &history[age]);
            history.push(register);
        }
        history
    }

    /// A register that is 0 at power-up and that the reset clears, and the value that it shows.
    pub fn cleared(&mut self, width: usize) -> (Word, Word) {
        let register = self.fresh(width);
        let is_zero = !self.any(&register);
        self.assume_if(self.is_first, is_zero);
        let shown = self.gate(!self.is_forced, &register);
        (register, shown)
    }

    pub fn set_cleared(&mut self, register: &[Lit], next: &[Lit]) {
        let next = self.gate(!self.reset, next);
        self.set(register, &next);
    }

    /// `flag` as it was 0, 1 ... `cycles` cycles ago, in registers that the reset clears.
    pub fn flag_history(&mut self, flag: Lit, cycles: usize) -> Word {
        if flag == Lit::FALSE {
            return vec![flag; cycles + 1];
        }
        let (register, shown) = self.cleared(cycles);
        let history = [vec![flag], shown].concat();
        self.set_cleared(&register, &history[..cycles]);
        history
    }

    /// The shorter word is extended with zeros.
    pub fn choose(&mut self, select: Lit, high: &[Lit], low: &[Lit]) -> Word {
        let bit = |index: usize| {
            let [high, low] = [high, low].map(|word| word.get(index).copied().unwrap_or_default());
            self.select(select, high, low)
        };
        (0..high.len().max(low.len())).map(bit).collect()
    }

    pub fn gate(&mut self, enable: Lit, word: &[Lit]) -> Word {
        word.iter().map(|&bit| self.and(enable, bit)).collect()
    }

    pub fn assume_if(&mut self, condition: Lit, holds: Lit) {
        let assumption = self.or(!condition, holds);
        self.assumptions.push(assumption);
    }

    fn claim(&mut self, name: &'static str, conditions: &[Lit], holds: Lit) -> Claim {
        let applies = self.all(conditions);
        let reasons = [self.is_first, !applies, holds];
        Claim { name, holds: self.any(&reasons) }
    }

    /// Claims for the property `name` that `holds` is true whenever all `conditions` are.
    pub fn require(&mut self, name: &'static str, conditions: &[Lit], holds: Lit) {
        let goal = self.claim(name, conditions, holds);
        self.goals.push(goal);
    }

    /// Guesses the same, for the cycles in which no reset forces the registers.
    pub fn hint(&mut self, name: &'static str, conditions: &[Lit], holds: Lit) {
        self.lasting_hint(name, &[conditions, &[!self.is_forced]].concat(), holds);
    }

    pub fn hint_equal(&mut self, name: &'static str, conditions: &[Lit], a: &[Lit], b: &[Lit]) {
        let holds = self.equal(a, b);
        self.hint(name, conditions, holds);
    }

    /// A hint that holds during a reset too.
    pub fn lasting_hint(&mut self, name: &'static str, conditions: &[Lit], holds: Lit) {
        let hint = self.claim(name, conditions, holds);
        self.hints.push(hint);
    }

    /// An empty `word` is shown by its name alone.
    pub fn show(&mut self, name: impl Into<String>, word: &[Lit], when: Lit) {
        self.shown.push((name.into(), word.to_vec(), when));
    }
}
