//! What a design costs and how reliable it is: tables, synthesis, comparisons and datasheets.

pub mod analysis;
pub mod checks;
pub mod compare;
pub mod costs;
pub mod datasheet;
pub mod faults;
pub mod plot;
pub mod synth;
