//! The schemes that were weighed against the one that was chosen.

use super::code::DotProductCode;
use crate::support::table::{Table, row};

pub fn schemes(code: &DotProductCode) -> Table {
    let rows = code.alternatives.iter().map(|(name, checks)| {
        let overhead = 100.0 * *checks as f64 / code.spec.data_columns as f64;
        row![name, checks, overhead, *name == code.scheme.name()]
    });
    let columns = ["scheme", "check columns", "overhead percent", "chosen"];
    Table::new("schemes", "Schemes that meet the guarantee", &columns, rows)
}
