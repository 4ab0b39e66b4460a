//! A question about a module, which remembers what it applied to the module's inputs.

use std::ops::{Deref, DerefMut};

use super::graph::{Cut, Graph, Lit, Word};
use super::solve::{Answer, Effort, decide};
use super::verilog::Module;
use crate::math::Bits;

/// Values for a module's ports, on which a property fails.
pub enum Witness {
    /// The inputs of one or more uses of the module. It is wrong on at least one.
    Inputs(Vec<Vec<Bits>>),
    /// The inputs and the right outputs of a pipeline, for each cycle after a reset.
    Cycles(Vec<[Vec<Bits>; 2]>),
}

#[derive(Clone)]
pub struct Query {
    graph: Graph,
    applied: Vec<Vec<Word>>,
}

impl Deref for Query {
    type Target = Graph;

    fn deref(&self) -> &Graph {
        &self.graph
    }
}

impl DerefMut for Query {
    fn deref_mut(&mut self) -> &mut Graph {
        &mut self.graph
    }
}

impl Query {
    pub fn new() -> Self {
        Self { graph: Graph::new(0), applied: Vec::new() }
    }

    /// The outputs of a combinational module.
    pub fn apply(&mut self, module: &Module, inputs: Vec<Word>) -> Vec<Word> {
        self.apply_with_cut(module, inputs, &Cut::default())
    }

    pub fn apply_with_cut(&mut self, module: &Module, inputs: Vec<Word>, cut: &Cut) -> Vec<Word> {
        let mut outputs = module.instantiate(&mut self.graph, &inputs, cut);
        outputs.pop();
        self.applied.push(inputs);
        outputs
    }

    pub fn witness(&self, assignment: &Bits) -> Witness {
        Witness::Inputs(self.applied.iter().map(|ports| self.values(ports, assignment)).collect())
    }

    pub fn values(&self, words: &[Word], assignment: &Bits) -> Vec<Bits> {
        words.iter().map(|word| self.evaluate(word, assignment)).collect()
    }

    /// Whether `violation` can happen.
    pub fn ask(&self, violation: Lit, effort: Effort) -> Answer<Witness> {
        decide(self, violation, effort).map(|assignment| self.witness(&assignment))
    }
}

/// The decoder's outputs.
pub struct Decoded {
    pub data: Word,
    pub syndrome: Word,
    pub corrected: Lit,
    pub uncorrectable: Lit,
    /// `None` without `--corrected-code`.
    pub repaired: Option<Word>,
}

impl From<Vec<Word>> for Decoded {
    fn from(ports: Vec<Word>) -> Self {
        let mut ports = ports.into_iter();
        let [data, syndrome, corrected, uncorrectable] =
            [(); 4].map(|()| ports.next().unwrap_or_default());
        let (corrected, uncorrectable) = (corrected[0], uncorrectable[0]);
        Self { data, syndrome, corrected, uncorrectable, repaired: ports.next() }
    }
}

impl Decoded {
    /// Whether this is a success with this data and this word.
    pub fn gives(&self, graph: &mut Graph, data: &[Lit], word: &[Lit]) -> Lit {
        let has_data = graph.equal(&self.data, data);
        let has_word = self.repaired.as_ref().map_or(Lit::TRUE, |own| graph.equal(own, word));
        graph.all(&[!self.uncorrectable, has_data, has_word])
    }

    /// Whether the two differ in an output that has a meaning.
    pub fn differs_from(&self, graph: &mut Graph, other: &Decoded) -> Lit {
        let word = other.repaired.as_deref().unwrap_or_default();
        let repairs_alike = self.gives(graph, &other.data, word);
        let alike = [
            graph.equal(&self.syndrome, &other.syndrome),
            graph.equal(
                &[self.corrected, self.uncorrectable],
                &[other.corrected, other.uncorrectable],
            ),
            graph.or(self.uncorrectable, repairs_alike),
        ];
        !graph.all(&alike)
    }
}
