//! The lines of a matrix file that have content, and their tokens.

use std::borrow::Cow;

use anyhow::{Context, Result};

use super::MAX_SIDE;
use crate::support::error::refusal;

/// Well above the longest matrix that NumPy wraps. It bounds the memory that a wrong file takes.
const MAX_LINES: usize = 64 * MAX_SIDE;

const COMMENT_MARKS: [&str; 5] = ["#", "//", "%", "```", "/*"];

/// Taken for a comment, one of these in the first column would drop a whole row unnoticed.
const SPREADSHEET_ERRORS: [&str; 7] =
    ["#N/A", "#REF!", "#DIV/0!", "#VALUE!", "#NAME?", "#NUM!", "#NULL!"];

pub struct Line<'a> {
    pub number: usize,
    pub text: Cow<'a, str>,
}

impl Line<'_> {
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

/// `wanted` is what the cell should hold instead.
pub fn require_no_spreadsheet_error(comment: &str, wanted: &str) -> Result<()> {
    match SPREADSHEET_ERRORS.iter().find(|&error| comment.starts_with(error)) {
        Some(error) => Err(refusal(
            format!("a cell holds the spreadsheet error {error}"),
            format!("put {wanted} in that cell"),
        )),
        None => Ok(()),
    }
}

pub fn without_comments(text: &str) -> Result<Vec<Line<'_>>> {
    let (mut lines, mut in_comment) = (Vec::new(), false);
    for (number, whole) in (1..).zip(text.lines()) {
        let line = Line { number, text: code_of(whole, &mut in_comment) };
        let comment = whole.strip_prefix(&*line.text).unwrap_or_default();
        require_no_spreadsheet_error(comment, "0 or 1").with_context(|| line.place())?;
        if line.tokens().next().is_some() && !is_rule(&line.text) {
            lines.push(line);
        }
        if lines.len() > MAX_LINES {
            let cause = format!("the matrix is too large at over {MAX_LINES} lines");
            return Err(refusal(cause, "check that it is the file you meant"));
        }
    }
    match in_comment {
        true => Err(refusal("a /* comment is never closed", "close it with */")),
        false => Ok(lines),
    }
}

/// A line such as `=====` or `|---|---|`, under a title or in a table.
fn is_rule(text: &str) -> bool {
    (text.contains("---") || text.contains("===")) && text.chars().all(|c| "-=+|: \t".contains(c))
}

/// A line without its comments. `in_comment` carries a `/*` over to the next line.
pub fn code_of<'a>(mut rest: &'a str, in_comment: &mut bool) -> Cow<'a, str> {
    let mut code = Cow::Borrowed("");
    loop {
        if *in_comment {
            let Some((_, after)) = rest.split_once("*/") else { return code };
            (*in_comment, rest) = (false, after);
            code += " ";
        }
        let marks = rest.match_indices(['#', '/', '%', '`']).map(|(at, _)| at);
        let mut starts =
            marks.filter(|&at| COMMENT_MARKS.iter().any(|m| rest[at..].starts_with(m)));
        let (before, comment) = rest.split_at(starts.next().unwrap_or(rest.len()));
        code += before;
        let Some(after) = comment.strip_prefix("/*") else { return code };
        (*in_comment, rest) = (true, after);
    }
}
