//! A model checker: `induction` proves the goals of a [`System`], and `search` refutes them.

mod induction;
mod search;
mod simulation;
mod stimulus;
mod system;
mod trace;
mod unrolling;

pub use induction::Induction;
pub use search::{Search, word_at};
pub use stimulus::Role;
pub use system::{Array, System, Write};
pub use trace::Trace;
