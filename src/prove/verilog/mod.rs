//! The Verilog on disk, read through Yosys into graphs.

mod cells;
mod module;
mod yosys;

pub use cells::Cells;
#[cfg(test)]
pub use cells::{Kind, Net};
pub use module::Module;
pub use yosys::read_modules;
