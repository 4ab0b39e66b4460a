//! Runs a design against its reference model, and the model against the guarantee.

mod campaign;
mod external;
mod icarus;
mod mismatch;
mod plan;
mod scenarios;
mod simulator;
mod stream;
mod transactions;
mod verilator;

pub use campaign::{Campaign, Outcome};
pub use external::{Engine, External};
pub use icarus::Icarus;
pub use plan::{Budget, CasePlan};
pub use scenarios::{Workload, record};
pub use simulator::{Builtin, Simulator};
pub use stream::steps;
pub use verilator::Verilator;

#[cfg(test)]
mod tests;
