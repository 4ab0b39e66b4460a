//! A finished module: its ports, its graph of cells, and its gates.

use std::collections::HashSet;
use std::sync::Arc;

use anyhow::{Result, ensure};
use petgraph::Direction;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;

use super::gates::{Gates, Literal};
use super::{Cell, Pipeline};
use crate::hardware::identifier;

pub type NodeId = NodeIndex<u32>;

/// An edge runs from an operand to its user, and holds the operand's position.
pub(super) type Graph = DiGraph<Node, u32>;

#[derive(Clone, Debug)]
pub struct Node {
    pub cell: Cell,
    pub width: usize,
    /// An index into [`Netlist::stages`].
    pub stage: usize,
    pub name: Option<Box<str>>,
}

/// A named part of a circuit: a section of the Verilog and a row of the report.
#[derive(Clone, Debug)]
pub struct Stage {
    pub name: String,
    pub description: String,
}

#[derive(Clone, Debug)]
pub struct Port {
    pub name: &'static str,
    pub width: usize,
    /// A phrase for the module's header.
    pub meaning: String,
    /// An output that a pipeline holds low while it has no word.
    pub is_flag: bool,
}

impl Port {
    pub fn new(name: &'static str, width: usize, meaning: impl Into<String>) -> Self {
        Self { name, width, meaning: meaning.into(), is_flag: false }
    }

    pub fn flag(name: &'static str, meaning: &str) -> Self {
        Self { is_flag: true, ..Self::new(name, 1, meaning) }
    }
}

/// A module as seen from outside.
#[derive(Clone, Debug)]
pub struct Interface {
    /// What follows the design's name in the module's, such as `enc`. It may be empty.
    pub suffix: String,
    /// The first sentence of the module's header.
    pub summary: String,
    pub inputs: Vec<Port>,
    pub outputs: Vec<Port>,
    /// `None` for a combinational module. A family always leaves it so: the options set it.
    pub pipeline: Option<Pipeline>,
}

impl Interface {
    pub fn module_name(&self, design: &str) -> String {
        if self.suffix.is_empty() { design.into() } else { format!("{design}_{}", self.suffix) }
    }

    pub fn input_bits(&self) -> usize {
        self.inputs.iter().map(|port| port.width).sum()
    }

    pub fn output_bits(&self) -> usize {
        self.outputs.iter().map(|port| port.width).sum()
    }
}

/// Made by [`super::Builder::build`]. Every node comes after its operands.
pub struct Netlist {
    pub interface: Interface,
    pub stages: Vec<Stage>,
    pub submodules: Vec<Arc<Netlist>>,
    /// The node that drives each output port.
    pub outputs: Vec<NodeId>,
    pub(super) graph: Graph,
    pub(super) gates: Gates,
    /// The bits of each node among the gates; `None` where no output depends on one.
    pub(super) literals: Vec<Box<[Option<Literal>]>>,
}

impl Netlist {
    pub fn nodes(&self) -> impl DoubleEndedIterator<Item = NodeId> + use<> {
        self.graph.node_indices()
    }

    pub fn node(&self, id: NodeId) -> &Node {
        &self.graph[id]
    }

    pub fn operands(&self, id: NodeId) -> Vec<NodeId> {
        operands(&self.graph, id)
    }

    /// The cells that read this node, once for each use. Output ports are not among them.
    pub fn users(&self, id: NodeId) -> impl Iterator<Item = NodeId> {
        self.graph.neighbors_directed(id, Direction::Outgoing)
    }

    /// Checks what the emitter and the simulator rely on.
    pub(super) fn validate(&self) -> Result<()> {
        let mut names = HashSet::new();
        let given = self.graph.node_weights().filter_map(|node| node.name.as_deref());
        for name in given.chain(self.interface.outputs.iter().map(|port| port.name)) {
            ensure!(identifier::is_usable(name), "`{name}` cannot name a Verilog signal");
            ensure!(names.insert(name), "two signals are named `{name}`");
        }
        for id in self.nodes() {
            let (node, operands) = (self.node(id), self.operands(id));
            ensure!(operands.iter().all(|&operand| operand < id), "{node:?} is in a loop");
            let widths: Vec<usize> = operands.iter().map(|&id| self.node(id).width).collect();
            ensure!(node.cell.fits(node.width, &widths), "{node:?} cannot take {widths:?} bits");
        }
        ensure!(self.outputs.len() == self.interface.outputs.len(), "an output has no driver");
        for (port, &driver) in self.interface.outputs.iter().zip(&self.outputs) {
            let width = self.node(driver).width;
            ensure!(width == port.width, "{} is driven by {width} bits", port.name);
        }
        self.validate_latency()
    }
}

pub(super) fn operands(graph: &Graph, id: NodeId) -> Vec<NodeId> {
    let mut edges: Vec<_> = graph.edges_directed(id, Direction::Incoming).collect();
    edges.sort_unstable_by_key(|edge| *edge.weight());
    edges.iter().map(|edge| edge.source()).collect()
}
