//! A module as a graph: its outputs, and the next state of its registers.

use anyhow::Result;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::cells::{Cell, Cells, Kind, MEND, Net};
use crate::prove::graph::{Cut, Graph, Lit, Word};
use crate::support::error::refusal;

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
        let mut reader = Reader::new(cells)?;
        let inputs = cells.inputs.iter().map(|port| reader.set_free(port)).try_collect()?;
        let registers = cells.cells.iter().filter(|cell| cell.kind == Kind::Register);
        let (next, state): (Vec<Net>, Vec<Net>) =
            registers.map(|cell| (cell.inputs[0], cell.outputs[0])).unzip();
        reader.set_free(&state)?;
        let outputs = cells.outputs.iter().map(|port| reader.word(port)).try_collect()?;
        let next_state = reader.word(&next)?;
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

struct Reader<'a> {
    cells: &'a Cells,
    drivers: FxHashMap<Net, &'a Cell>,
    /// `None` for a wire whose driver waits for its own inputs.
    values: FxHashMap<Net, Option<Lit>>,
    graph: Graph,
    adders: Vec<Adder>,
}

impl<'a> Reader<'a> {
    fn new(cells: &'a Cells) -> Result<Self> {
        let constants = [('0', Lit::FALSE), ('1', Lit::TRUE)];
        let mut reader = Self {
            cells,
            drivers: FxHashMap::default(),
            values: constants
                .map(|(bit, lit)| (Net::Constant(bit), Some(lit)))
                .into_iter()
                .collect(),
            graph: Graph::new(0),
            adders: Vec::new(),
        };
        for cell in cells.cells.iter().filter(|cell| cell.kind != Kind::Register) {
            for &net in &cell.outputs {
                if reader.drivers.insert(net, cell).is_some() || reader.values.contains_key(&net) {
                    return Err(reader.fault(net, "has two drivers"));
                }
            }
        }
        Ok(reader)
    }

    fn fault(&self, net: Net, what: &str) -> anyhow::Error {
        refusal(format!("{} {what}", self.cells.describe(net)), MEND)
    }

    fn set_free(&mut self, nets: &[Net]) -> Result<Word> {
        let word = self.graph.fresh(nets.len());
        for (&net, &lit) in nets.iter().zip(&word) {
            if self.values.insert(net, Some(lit)).is_some() || self.drivers.contains_key(&net) {
                return Err(self.fault(net, "has two drivers"));
            }
        }
        Ok(word)
    }

    fn word(&mut self, nets: &[Net]) -> Result<Word> {
        nets.iter().map(|&net| self.value(net)).collect()
    }

    /// Works back from `wanted` without recursion, since logic can be very deep.
    fn value(&mut self, wanted: Net) -> Result<Lit> {
        let mut waiting = vec![wanted];
        while let Some(&net) = waiting.last() {
            if let Some(&Some(lit)) = self.values.get(&net) {
                waiting.pop();
                if waiting.is_empty() {
                    return Ok(lit);
                }
                continue;
            }
            let Some(&cell) = self.drivers.get(&net) else {
                return Err(self.fault(net, "is X or has no driver, and an output depends on it"));
            };
            self.values.insert(net, None);
            let known = |input: &Net| self.values.get(input).copied().flatten().ok_or(*input);
            match cell.inputs.iter().map(known).collect::<Result<Word, Net>>() {
                Ok(inputs) => {
                    let outputs = self.build(cell.kind, &inputs).into_iter().map(Some);
                    self.values.extend(cell.outputs.iter().copied().zip(outputs));
                }
                Err(input) if self.values.contains_key(&input) => {
                    return Err(self.fault(input, "is in a combinational loop"));
                }
                Err(input) => waiting.push(input),
            }
        }
        unreachable!("the loop returns when its stack empties")
    }

    fn build(&mut self, kind: Kind, inputs: &[Lit]) -> Word {
        let graph = &mut self.graph;
        vec![match kind {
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
