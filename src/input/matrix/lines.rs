//! The lines of a matrix file that have content, and their tokens.

use anyhow::Result;

use super::MAX_SIDE;
use crate::input::scanner::{self, Comments};
use crate::support::error::refusal;

/// Well above the longest matrix that NumPy wraps. It bounds the memory that a wrong file takes.
const MAX_LINES: usize = 64 * MAX_SIDE;

static COMMENTS: Comments =
    Comments { line: &["#", "//", "%", "```"], block: Some(("/*", "*/")), cell: "0 or 1" };

pub struct Line {
    pub number: usize,
    pub text: String,
}

impl Line {
    pub fn tokens(&self) -> impl Iterator<Item = &str> {
        self.text.split(is_separator).filter(|token| !token.is_empty())
    }

    /// The two whole numbers that make up the line, if they do.
    pub fn as_pair(&self) -> Option<(usize, usize)> {
        let mut tokens = self.tokens();
        let pair = (tokens.next()?.parse().ok()?, tokens.next()?.parse().ok()?);
        tokens.next().is_none().then_some(pair)
    }

    /// The context of an error.
    pub fn place(&self) -> String {
        format!("line {}", self.number)
    }
}

pub fn is_separator(c: char) -> bool {
    c.is_whitespace() || ",;|\"()\u{1a}\u{200b}\u{feff}".contains(c)
}

/// The start of `text`, quoted, for a message.
pub fn shown(text: &str) -> String {
    format!("{:?}", text.chars().take(24).collect::<String>())
}

pub fn without_comments(text: &str) -> Result<Vec<Line>> {
    let mut lines = Vec::new();
    for line in scanner::lines(text, &COMMENTS) {
        let line = line.map(|(number, text)| Line { number, text })?;
        if line.tokens().next().is_some() && !is_rule(&line.text) {
            lines.push(line);
        }
        if lines.len() > MAX_LINES {
            let cause = format!("the matrix is too large at over {MAX_LINES} lines");
            return Err(refusal(cause, "check that it is the file you meant"));
        }
    }
    Ok(lines)
}

/// A line such as `=====` or `|---|---|`, under a title or in a table.
fn is_rule(text: &str) -> bool {
    (text.contains("---") || text.contains("===")) && text.chars().all(|c| "-=+|: \t".contains(c))
}
