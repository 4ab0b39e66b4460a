//! A module whose ports are reached by their names in the Verilog.

use std::ops::{Deref, Index};

use super::graph::{Cut, Graph, Lit, Word};
use super::verilog::Module;
use super::words::resized;
use crate::hardware::netlist::{Interface, Port};

/// A word for each of some ports.
#[derive(Clone, Default)]
pub struct Ports(Vec<(&'static str, Word)>);

impl Ports {
    pub fn new<const N: usize>(ports: [(&'static str, &[Lit]); N]) -> Self {
        ports.into_iter().map(|(name, word)| (name, word.to_vec())).collect()
    }

    /// New variables for each of `ports`.
    pub fn fresh(graph: &mut Graph, ports: &[Port]) -> Self {
        ports.iter().map(|port| (port.name, graph.fresh(port.width))).collect()
    }

    pub fn with(mut self, name: &'static str, bit: Lit) -> Self {
        self.0.push((name, vec![bit]));
        self
    }

    pub fn get(&self, name: &str) -> Option<&Word> {
        self.0.iter().find(|(own, _)| *own == name).map(|(_, word)| word)
    }

    pub fn bit(&self, name: &str) -> Lit {
        self[name][0]
    }

    /// The words of `ports`, in their order.
    pub fn select(&self, ports: &[Port]) -> Vec<Word> {
        ports.iter().map(|port| self[port.name].clone()).collect()
    }
}

impl FromIterator<(&'static str, Word)> for Ports {
    fn from_iter<I: IntoIterator<Item = (&'static str, Word)>>(ports: I) -> Self {
        Self(ports.into_iter().collect())
    }
}

impl Index<&str> for Ports {
    type Output = Word;

    fn index(&self, name: &str) -> &Word {
        self.get(name).unwrap_or_else(|| panic!("there is no port {name}"))
    }
}

#[derive(Clone)]
pub struct Circuit {
    pub module: Module,
    /// The ports as signals of the module's own graph.
    inputs: Ports,
    outputs: Ports,
}

impl Deref for Circuit {
    type Target = Module;

    fn deref(&self) -> &Module {
        &self.module
    }
}

impl Circuit {
    /// `module` has the ports of `interface`, and those of its handshake, in their order.
    pub fn new(module: Module, interface: &Interface) -> Self {
        let all = interface.with_control_ports();
        let named = |ports: &[Port], words: &[Word]| {
            ports.iter().map(|port| port.name).zip(words.iter().cloned()).collect()
        };
        let (inputs, outputs) =
            (named(&all.inputs, &module.inputs), named(&all.outputs, &module.outputs));
        Self { module, inputs, outputs }
    }

    pub fn input(&self, name: &str) -> &Word {
        &self.inputs[name]
    }

    pub fn output(&self, name: &str) -> &Word {
        &self.outputs[name]
    }

    /// A word for each input port, in the module's order. What `given` leaves out is 0, and it may
    /// name a port that this design lacks, such as `addr_i`, with no bits.
    pub fn connect(&self, given: &Ports) -> Vec<Word> {
        for (name, word) in &given.0 {
            assert!(word.len() <= self.inputs.get(name).map_or(0, Vec::len), "{name} is too wide");
        }
        let connected = |(name, own): &(&str, Word)| {
            resized(given.get(name).map_or(&[], Vec::as_slice), own.len())
        };
        self.inputs.0.iter().map(connected).collect()
    }

    /// Copies the module into `graph`. Returns its outputs, and the next state of its registers.
    pub fn step(
        &self,
        graph: &mut Graph,
        given: &Ports,
        state: &[Lit],
        cut: &Cut,
    ) -> (Ports, Word) {
        let mut inputs = self.connect(given);
        inputs.push(state.to_vec());
        let mut words = self.module.instantiate(graph, &inputs, cut);
        let next_state = words.pop().unwrap_or_default();
        (self.outputs.0.iter().map(|(name, _)| *name).zip(words).collect(), next_state)
    }
}
