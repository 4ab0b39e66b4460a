//! Verilog text from netlists and vectors. Knows no code family.

mod expression;
mod header;
mod module;
mod testbench;
mod text;
mod wires;

pub use header::{BANNER, Header};
pub use module::render_module;
pub use testbench::{TestbenchUnit, render_testbench, vector_line};
pub use text::{part_select, wrap_code};
