//! The failure flag of a code that corrects one error in a grid of rows and columns.

use itertools::Itertools;

use crate::codes::families::gtb::Checks;
use crate::hardware::netlist::{Builder, Net};

/// Whether two rows fail, or two columns, or a row and a column that meet in no symbol. Block 0
/// of `checks` is the rows, and block 1 the columns.
///
/// One error fails one row and one column. All rows have the same XOR as all columns, so a row
/// cannot fail alone, and the two syndromes are equal. In a shortened code, some crossings hold no
/// symbol.
pub fn no_single_error_in_grid(b: &Builder, checks: &Checks, failed: Net) -> Net {
    let two_fail = |block: usize, name: &str| {
        let lines = checks.block(block);
        b.name(name, b.weight_at_least(2, b.slice(failed, lines.start, lines.len())))
    };
    let mut faults = vec![two_fail(0, "two_rows"), two_fail(1, "two_columns")];
    for row in checks.block(0) {
        let met = checks.rows[row].iter().map(|&symbol| checks.columns[symbol][1]).collect_vec();
        let missed = checks.block(1).filter(|column| !met.contains(column));
        let missed = b.or_all(&missed.map(|column| b.bit(failed, column)).collect_vec());
        faults.push(b.name("shortened_away", b.and(b.bit(failed, row), missed)));
    }
    b.or_all(&faults)
}
