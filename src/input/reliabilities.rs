//! Soft input for list decoding: rows of a symbol's position, a hex value, and its probability.

use std::collections::HashSet;
use std::path::Path;

use anyhow::{Context, Result};
use itertools::Itertools;

use super::scanner::{Comments, holds_setting, lines, title_note};
use super::words::shown;
use super::{parse_word, read_text};
use crate::support::error::{refusal, tell};

static COMMENTS: Comments = Comments { line: &["#", "//"], block: None, cell: "a number" };

const COLUMNS: [&str; 3] = ["symbol", "value", "probability"];
const ROW_FORM: &str = "write a symbol's position, a hex value and a probability, as `3 1a 0.6`";

/// The probabilities of one symbol may have been rounded up.
const MAX_SUM: f64 = 1.02;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Reliability {
    pub symbol: usize,
    pub value: u16,
    pub probability: f64,
}

/// Where a row has its three fields, and the number of its cells.
struct RowFormat {
    places: [usize; 3],
    cells: usize,
}

impl Reliability {
    /// The rows of a file, for a word of `symbols` symbols.
    pub fn read(path: &Path, symbols: usize, symbol_bits: usize) -> Result<Vec<Self>> {
        let (text, mut notes) = (read_text(path)?, Vec::new());
        let rows = Self::parse(&text, symbols, symbol_bits, &mut notes);
        let rows = rows.with_context(|| path.display().to_string())?;
        notes.iter().for_each(|note| tell(format_args!("note: {}: {note}", path.display())));
        Ok(rows)
    }

    /// `notes` is told of the lines that were passed over, comments aside.
    pub fn parse(
        text: &str,
        symbols: usize,
        symbol_bits: usize,
        notes: &mut Vec<String>,
    ) -> Result<Vec<Self>> {
        let (mut rows, mut seen, mut sums) = (Vec::new(), HashSet::new(), vec![0.0; symbols]);
        let mut row_format = RowFormat { places: [0, 1, 2], cells: 3 };
        let mut read_line = |number: usize, line: &str| {
            let cells = cells(line);
            if cells.is_empty() {
                return Ok(());
            }
            if let Some(header) = RowFormat::of_header(&cells)? {
                row_format = header;
                return Ok(());
            }
            if rows.is_empty() && is_title(&cells) && !holds_setting(line) {
                notes.push(title_note(number));
                return Ok(());
            }
            let row = row_format.read(&cells, symbols, symbol_bits)?;
            sums[row.symbol] += row.probability;
            if !seen.insert((row.symbol, row.value)) {
                let cause = format!("symbol {} has the value {:x} twice", row.symbol, row.value);
                return Err(refusal(cause, "give each value of a symbol one row"));
            }
            if sums[row.symbol] > MAX_SUM {
                let sum = sums[row.symbol];
                let cause =
                    format!("the probabilities of symbol {} add up to {sum:.3}", row.symbol);
                return Err(refusal(cause, "scale them so that they add up to at most 1"));
            }
            rows.push(row);
            Ok(())
        };
        for line in lines(text, &COMMENTS) {
            let (number, line) = line?;
            read_line(number, &line).with_context(|| format!("line {number}"))?;
        }
        match rows.is_empty() {
            true => Err(refusal("there are no reliabilities", ROW_FORM)),
            false => Ok(rows),
        }
    }
}

/// The cells that are not empty. Where something else parts them, a comma is a decimal point.
fn cells(line: &str) -> Vec<&str> {
    let is_padding = |c: char| c.is_whitespace() || "\",\u{feff}\u{200b}".contains(c);
    let filled = |is_separator: &mut dyn FnMut(char) -> bool| {
        let cells = line.split(is_separator).map(|cell| cell.trim_matches(is_padding));
        cells.filter(|cell| !cell.is_empty()).collect_vec()
    };
    if line.contains([';', '|']) {
        return filled(&mut |c| c == ';' || c == '|');
    }
    let (spaced, mut is_quoted) = (filled(&mut char::is_whitespace), false);
    if spaced.len() >= COLUMNS.len() && !spaced[0].contains(',') {
        return spaced;
    }
    filled(&mut |c| {
        is_quoted ^= c == '"';
        c == '\t' || c == ',' && !is_quoted
    })
}

/// A row with a slip in its first cell is no title.
fn is_title(cells: &[&str]) -> bool {
    let is_numeric =
        |cell: &str| cell.starts_with(|c: char| c.is_ascii_digit() || "+-.".contains(c));
    !is_numeric(cells[0])
        && (cells.len() != COLUMNS.len() || probability(cells[cells.len() - 1]).is_none())
}

fn probability(cell: &str) -> Option<f64> {
    let (number, scale) = cell.strip_suffix('%').map_or((cell, 1.0), |rest| (rest, 100.0));
    let value = number.trim_end().replacen(',', ".", 1).parse::<f64>().ok()? / scale;
    (0.0..=1.0).contains(&value).then_some(value)
}

impl RowFormat {
    fn of_header(cells: &[&str]) -> Result<Option<Self>> {
        let place = |name: &str| cells.iter().position(|cell| cell.eq_ignore_ascii_case(name));
        let places = COLUMNS.map(place);
        if let [Some(symbol), Some(value), Some(probability)] = places {
            return Ok(Some(Self { places: [symbol, value, probability], cells: cells.len() }));
        }
        let is_moved =
            |(usual, found): (usize, &Option<usize>)| found.is_some_and(|at| at != usual);
        match cells.len() == COLUMNS.len() && places.iter().enumerate().any(is_moved) {
            true => Err(refusal(
                "the header has its columns in another order, and does not name them all",
                format!("name the columns {}", COLUMNS.join(", ")),
            )),
            false => Ok(None),
        }
    }

    fn read(&self, cells: &[&str], symbols: usize, symbol_bits: usize) -> Result<Reliability> {
        if cells.len() != self.cells {
            let cause = format!("this row has {} cells, not {}", cells.len(), self.cells);
            return Err(refusal(cause, ROW_FORM));
        }
        let [symbol, value, chance] = self.places.map(|place| cells[place]);
        let wrong = |cell: &str, kind: &str, remedy: String| {
            refusal(format!("{:?} is no {kind}", shown(cell.as_bytes())), remedy)
        };
        let (last, largest) = (symbols - 1, (1u32 << symbol_bits) - 1);
        Ok(Reliability {
            symbol: (symbol.parse().ok().filter(|&symbol| symbol <= last)).ok_or_else(|| {
                wrong(symbol, "position", format!("count symbols in decimal, from 0 to {last}"))
            })?,
            value: (parse_word(value, symbol_bits).map(|word| word.field(0, symbol_bits) as u16))
                .map_err(|_| {
                wrong(value, "value of a symbol", format!("write it in hex, from 0 to {largest:x}"))
            })?,
            probability: probability(chance).ok_or_else(|| {
                wrong(chance, "probability", "give a number from 0 to 1, or one with %".into())
            })?,
        })
    }
}
