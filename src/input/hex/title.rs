//! Lines of prose above the words. A word with a slip in it must never pass for one.

use anyhow::Result;
use itertools::Itertools;

use crate::input::scanner::holds_setting;
use crate::input::words::{parse_word, shown};
use crate::support::error::refusal;

const MAX_TITLES: usize = 16;
const CELL_SEPARATORS: [char; 3] = [',', ';', '\t'];

/// Headers, of which some are too nearly hex for the general rule. What follows one is a word.
const COLUMN_NAMES: [&str; 6] = ["data", "hex", "code", "codeword", "word", "value"];

#[derive(Default)]
pub struct Titles {
    pub lines: Vec<usize>,
    /// The cells in the last title, until the first line of words has been compared with it.
    cells: Option<usize>,
    has_header: bool,
}

/// Whether a title may start with this token, which is no word.
pub fn can_open(token: &[u8]) -> bool {
    token.first().is_some_and(|first| first.is_ascii_alphabetic() || !first.is_ascii())
        && !token.iter().all(|&digit| digit.is_ascii_hexdigit() || digit == b'_')
}

/// Letters that no slip of one key explains. x and z are a simulator's unknown digits.
fn is_wordy(token: &str) -> bool {
    let is_foreign = |c: &char| {
        (c.is_ascii_alphabetic() || !c.is_ascii()) && !c.is_ascii_hexdigit() && !"xXzZ".contains(*c)
    };
    let foreign = token.chars().filter(is_foreign).count();
    (foreign >= 2 && 4 * foreign >= token.chars().count()) || is_column_name(token)
}

fn is_column_name(token: &str) -> bool {
    COLUMN_NAMES.iter().any(|name| name.eq_ignore_ascii_case(token))
}

/// Whether a token of a title could be one of the image's words, which have `full` digits. A small
/// number, a year, and a short word of prose such as "add" are not.
fn is_data(token: &str, full: usize) -> bool {
    let number = token.strip_prefix('@').unwrap_or(token);
    let has_prefix = token.contains(['@', 'x', 'X', '\'']);
    let is_year = token.len() == 4 && token.parse().is_ok_and(|year| (1970..2100).contains(&year));
    let is_number = token.len() >= 3 && token.contains(|c: char| c.is_ascii_digit()) && !is_year;
    parse_word(number, 4 * token.len()).is_ok()
        && (has_prefix || is_number || token.len() >= full.min(8))
}

/// Whether a title ends as `first 1f`, `reset vector: 4` or `data 5` do. `bank 1` does not.
fn ends_with_a_word(tokens: &[&str]) -> bool {
    let [.., label, last] = tokens else { return false };
    let is_labelled = label.ends_with(':') || is_column_name(label);
    parse_word(last, 4 * last.len()).is_ok() && (is_labelled || last.len() == 2)
}

impl Titles {
    /// `text` is a line from its first token on, after so many empty cells. A word has `full` digits.
    pub fn add(&mut self, text: &[u8], line: usize, empty_cells: usize, full: usize) -> Result<()> {
        let prose = String::from_utf8_lossy(text);
        if holds_setting(&prose) {
            return Err(refusal(
                format!("{:?} has a keyword or `=`, so it is no title", shown(text)),
                "start comments with //; for a COE file or a MIF, add --input-format coe or mif",
            ));
        }
        let tokens =
            prose.split([' ', '\t', ',', ';', '"']).filter(|t| !t.is_empty()).collect_vec();
        let is_word = |token: &&&str| parse_word(token, 4 * token.len()).is_ok();
        let (wordy, words) =
            (tokens.iter().filter(|t| is_wordy(t)).count(), tokens.iter().filter(is_word).count());
        let is_too_late = self.has_header || self.lines.len() == MAX_TITLES;
        let mut parts = prose.split(|c: char| c.is_whitespace() || ",;\":(){}[]".contains(c));
        let has_data = ends_with_a_word(&tokens) || parts.any(|part| is_data(part, full));
        if wordy < words.max(1) || has_data || is_too_late {
            let first = tokens.first().copied().unwrap_or_default();
            if !has_data || wordy < words {
                parse_word(first, 4 * first.len())?;
            }
            let cause = format!("{:?} is neither a title nor hex words", shown(text));
            return Err(refusal(cause, "start comments with //"));
        }
        let is_filled = |cell: &&str| !cell.trim_matches([' ', '"']).is_empty();
        self.cells = Some(match prose.contains(CELL_SEPARATORS) || empty_cells > 0 {
            true => empty_cells + prose.split(CELL_SEPARATORS).filter(is_filled).count(),
            false => tokens.len(),
        });
        self.has_header = matches!(tokens[..], [only] if is_column_name(only));
        self.lines.push(line);
        Ok(())
    }

    pub fn awaits_first_row(&self) -> bool {
        self.cells.is_some()
    }

    /// Under a header such as `address,data`, not every number is a word.
    pub fn end_line(&mut self, words: usize) -> Result<()> {
        match self.cells.take_if(|_| words > 0) {
            Some(cells) if cells == words && words > 1 => Err(refusal(
                format!("the line above names {cells} columns, and only one can hold the words"),
                "keep just that column, or start the line above with // if all these are words",
            )),
            _ => Ok(()),
        }
    }
}
