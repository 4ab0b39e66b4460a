//! Circuits as graphs of word-wide cells, and the two-input gates that they come to.

mod batch;
mod builder;
mod cell;
mod cost;
mod counting;
mod gates;
mod graph;
mod linear;
mod logic;
mod lower;
mod pipeline;
mod simulate;

mod transpose;
mod wiring;

pub use batch::Batch;
pub use builder::{Builder, Net};
pub use cell::{Cell, Logic};
pub use cost::{Cost, ModuleCost};
pub use graph::{Interface, Netlist, NodeId, Port};
pub use pipeline::{Handshake, Pipeline, Reset};
pub use simulate::{Machine, simulate};

#[cfg(test)]
pub mod tests;
