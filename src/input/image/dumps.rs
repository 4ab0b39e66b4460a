//! Dumps whose lines start with an offset, as from od, hexdump, xxd or a debugger.
//!
//! They are refused: the offsets would pass for words, and the text does not say in which radix or
//! byte order the rest was printed.

use anyhow::Result;
use itertools::Itertools;

use crate::input::hex;
use crate::input::scanner::lines;
use crate::support::error::refusal;

/// So many lines are looked at.
const SAMPLE_LINES: usize = 32;

/// The sizes in bytes that od can print.
const UNIT_SIZES: [u128; 5] = [1, 2, 4, 8, 16];

struct Row {
    line: usize,
    offset: String,
    cells: Vec<String>,
    /// A `*` stood for repeated lines above this one.
    follows_repeats: bool,
}

/// Refuses `start`, the first part of a text, if it is such a dump.
pub fn refuse(start: &str) -> Result<()> {
    let rows = rows(start);
    let is_labelled = |row: &Row| {
        row.offset.ends_with(':') || row.cells.first().is_some_and(|cell| cell.starts_with('<'))
    };
    match rows.first() {
        Some(first) if is_labelled(first) || counts_its_cells(&rows) => Err(refusal(
            format!(
                "line {}: this is a dump with an offset in each line, as from od, hexdump, xxd or \
                 a debugger",
                first.line
            ),
            "give the binary file itself, or dump it without offsets, as `od -An -v -tx4` does; \
             if the first column holds words too, add --input-format hex",
        )),
        _ => Ok(()),
    }
}

/// The first lines that start with a number, without the characters that dumps show at the right.
fn rows(start: &str) -> Vec<Row> {
    let (mut rows, mut follows_repeats) = (Vec::new(), false);
    for (line, text) in lines(start, &hex::COMMENTS).map_while(Result::ok) {
        let numbers = text.split(['|', '>']).next().unwrap_or_default();
        let mut tokens = numbers.split([' ', '\t', ',', ';']).filter(|token| !token.is_empty());
        match tokens.next() {
            Some("*") => follows_repeats = true,
            Some(offset) if value(offset.trim_end_matches(':'), 16).is_some() => {
                let (offset, cells) = (offset.into(), tokens.map(String::from).collect());
                rows.push(Row { line, offset, cells, follows_repeats });
                follows_repeats = false;
            }
            Some(_) if !rows.is_empty() => break,
            _ => {}
        }
        if rows.len() == SAMPLE_LINES {
            break;
        }
    }
    rows
}

fn digits(number: &str) -> &str {
    number.strip_prefix("0x").unwrap_or(number)
}

fn value(number: &str, radix: u32) -> Option<u128> {
    u128::from_str_radix(digits(number), radix).ok()
}

/// Whether the first column grows from each row to the next by just what the row holds.
fn counts_its_cells(rows: &[Row]) -> bool {
    let [first, .., last] = rows else { return false };
    let Some(cell_digits) = first.cells.first().map(|cell| digits(cell).len()) else {
        return false;
    };
    let offset_digits = digits(&first.offset).len();
    // Short numbers in two lines would too often agree by chance.
    if rows.len() == 2 && offset_digits.max(cell_digits) < 4 || is_counting_pattern(rows) {
        return false;
    }
    // An offset counts words or bytes. Only od has cells that are not hex, and ends with an offset.
    let mut sizes = vec![1, cell_digits.div_ceil(2) as u128];
    sizes.extend(
        UNIT_SIZES.iter().filter(|_| last.cells.is_empty() || offset_digits != cell_digits),
    );
    let is_step = |row: &Row, next: &Row, radix, size: u128| {
        let step = value(&next.offset, radix)?.checked_sub(value(&row.offset, radix)?)?;
        let held = row.cells.len() as u128;
        Some(match (next.follows_repeats, next.cells.is_empty()) {
            _ if held == 0 => false,
            (true, _) => step > held * size,
            // The file may end within its last cell.
            (false, true) => step.div_ceil(size) == held,
            (false, false) => step == held * size,
        })
    };
    [16, 8, 10].into_iter().cartesian_product(sizes).any(|(radix, size)| {
        rows.iter().tuple_windows().all(|(row, next)| is_step(row, next, radix, size) == Some(true))
    })
}

/// Test data such as `0000 0001` and `0002 0003`, which counts on through every column.
fn is_counting_pattern(rows: &[Row]) -> bool {
    let numbers = rows.iter().flat_map(|row| std::iter::once(&row.offset).chain(&row.cells));
    let step = |(a, b): (&String, &String)| value(b, 16)?.checked_sub(value(a, 16)?);
    numbers.tuple_windows().map(step).all_equal_value().is_ok_and(|step| step.is_some())
}
