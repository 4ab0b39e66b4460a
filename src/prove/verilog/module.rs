//! A module as a graph: its outputs, and the next state of its registers.

use anyhow::Result;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::cells::{Cell, Cells, Kind, Net};
use crate::prove::graph::{Cut, Graph, Lit, Word};

/// The variables are the bits of the input ports in order, and then the registers.
#[derive(Clone)]
pub struct Module {
    pub graph: Graph,
    pub inputs: Vec<Word>,
    pub outputs: Vec<Word>,
    pub next_state: Word,
    /// Each comes after those that it reads.
    pub adders: Vec<Adder>,
}

#[derive(Clone)]
pub struct Adder {
    pub operands: [Word; 2],
    /// Taps, and as wide as the operands.
    pub sum: Word,
    /// What the sum has no bit for.
    pub overflow: Lit,
}

impl Module {
    pub fn new(cells: &Cells) -> Result<Self> {
        let mut reader = Reader::new(cells);
        let inputs = cells.inputs.iter().map(|port| reader.word(port)).collect();
        let outputs = cells.outputs.iter().map(|port| reader.word(port)).collect();
        let next_state = cells.registers().map(|cell| reader.value(cell.inputs[0])).collect();
        Ok(Self { graph: reader.graph, inputs, outputs, next_state, adders: reader.adders })
    }

    /// Copies the module into `graph`, and returns its outputs. Registers follow the ports, and
    /// their next state follows the outputs.
    pub fn instantiate(&self, graph: &mut Graph, inputs: &[Word], cut: &Cut) -> Vec<Word> {
        let (inputs, roots) = (inputs.concat(), self.outputs.iter().chain([&self.next_state]));
        let flat = roots.clone().flatten().copied().collect_vec();
        let mut copies = graph.copy(&self.graph, &flat, cut, |_, bit| inputs[bit]).into_iter();
        roots.map(|word| copies.by_ref().take(word.len()).collect()).collect()
    }
}

/// Builds the graph of the nets that are asked for.
pub(super) struct Reader<'a> {
    drivers: FxHashMap<Net, &'a Cell>,
    values: FxHashMap<Net, Lit>,
    pub graph: Graph,
    adders: Vec<Adder>,
}

impl<'a> Reader<'a> {
    pub fn new(cells: &'a Cells) -> Self {
        let gates = cells.cells.iter().filter(|cell| cell.kind != Kind::Register);
        let drivers = gates.flat_map(|cell| cell.outputs.iter().map(move |&net| (net, cell)));
        let states = cells.registers().map(|cell| cell.outputs[0]);
        let free = cells.inputs.iter().flatten().copied().chain(states).collect_vec();
        let mut graph = Graph::new(0);
        let variables = graph.fresh(free.len());
        let values = free.into_iter().zip(variables).chain([(Net::Constant('1'), Lit::TRUE)]);
        Self { drivers: drivers.collect(), values: values.collect(), graph, adders: Vec::new() }
    }

    pub fn driver(&self, net: Net) -> Option<&'a Cell> {
        self.drivers.get(&net).copied()
    }

    pub fn word(&mut self, nets: &[Net]) -> Word {
        nets.iter().map(|&net| self.value(net)).collect()
    }

    /// Works back from `wanted` without recursion, since logic can be very deep. A net with no
    /// driver is taken for 0.
    pub fn value(&mut self, wanted: Net) -> Lit {
        let mut waiting = vec![wanted];
        while let Some(&net) = waiting.last() {
            let Some(cell) = self.driver(net).filter(|_| !self.values.contains_key(&net)) else {
                self.values.entry(net).or_insert(Lit::FALSE);
                waiting.pop();
                continue;
            };
            let known = |input: &Net| self.values.get(input).copied().ok_or(*input);
            match cell.inputs.iter().map(known).collect::<Result<Word, Net>>() {
                Ok(inputs) => {
                    let outputs = self.build(cell.kind, &inputs);
                    self.values.extend(cell.outputs.iter().copied().zip(outputs));
                }
                Err(input) => waiting.push(input),
            }
        }
        self.values[&wanted]
    }

    fn build(&mut self, kind: Kind, inputs: &[Lit]) -> Word {
        let graph = &mut self.graph;
        vec![match kind {
            Kind::Buffer => inputs[0],
            Kind::Not => !inputs[0],
            Kind::And => graph.and(inputs[0], inputs[1]),
            Kind::Or => graph.or(inputs[0], inputs[1]),
            Kind::Xor => graph.xor(inputs[0], inputs[1]),
            Kind::Xnor => !graph.xor(inputs[0], inputs[1]),
            Kind::Mux => graph.mux(inputs[2], inputs[1], inputs[0]),
            Kind::Register => unreachable!("a register's output is a variable"),
            Kind::Add => {
                let (a, b) = inputs.split_at(inputs.len() / 2);
                let mut sum = graph.add(a, b);
                let overflow = sum.pop().unwrap_or_default();
                let sum = sum.into_iter().map(|bit| graph.tap(bit)).collect_vec();
                self.adders.push(Adder {
                    operands: [a.into(), b.into()],
                    sum: sum.clone(),
                    overflow,
                });
                return sum;
            }
        }]
    }
}
