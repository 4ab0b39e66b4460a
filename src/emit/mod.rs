//! The text of a design's files: Verilog, C and package descriptions. Knows no code family.

mod assertions;
mod axi;
pub mod c_model;
mod clocking;
mod expression;
mod header;
mod module;
mod packages;
mod ram;
mod testbench;
mod text;
mod wires;

pub use assertions::render_assertions;
pub use axi::{BusMap, render_axi};
pub use c_model::render_c_model;
pub use header::{BANNER, Header};
pub use module::render_module;
pub use packages::{Package, core_name};
pub use ram::{ram_latency, render_ram, render_storage};
pub use testbench::{TestbenchUnit, render_testbench, vector_line};
pub use text::{part_select, wrap_code};
