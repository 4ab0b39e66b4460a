//! What every reader of text passes over: comments and titles.
//!
//! The [`Scanner`] takes a byte at a time, so the length of a line or a comment costs no memory.
//! Readers get its result as [`lines`] of a whole text, or as a stream of [`Tokens`].

mod titles;
mod tokens;

use anyhow::{Context, Result};

pub use self::titles::{holds_setting, title_note};
pub use self::tokens::{Tokens, is_space, trimmed};
use crate::support::error::refusal;

/// Taken for a comment, one of these in the first column would drop a whole row unnoticed.
const SPREADSHEET_ERRORS: [&str; 7] =
    ["#N/A", "#REF!", "#DIV/0!", "#VALUE!", "#NAME?", "#NUM!", "#NULL!"];

/// So much of a line comment is kept, which covers the longest spreadsheet error.
const KEPT_BYTES: usize = 8;

/// How a format writes comments. No opening mark may be the start of another.
pub struct Comments {
    /// The marks of comments that end with their line.
    pub line: &'static [&'static str],
    /// The marks that open and close a comment of any length.
    pub block: Option<(&'static str, &'static str)>,
    /// What a cell with a spreadsheet error should hold instead, such as "a word".
    pub cell: &'static str,
}

impl Comments {
    fn openings(&self) -> impl Iterator<Item = &'static str> {
        self.line.iter().copied().chain(self.block.map(|(open, _)| open))
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Content,
    LineComment,
    BlockComment { close: &'static str, first_line: usize },
}

pub struct Scanner {
    comments: &'static Comments,
    /// For each byte, whether it may open a comment or end a line.
    is_special: [bool; 256],
    state: State,
    /// The part of a mark that has been seen, or the start of a line comment.
    held: Vec<u8>,
    previous: u8,
    line_ends: usize,
}

impl Scanner {
    pub fn new(comments: &'static Comments) -> Self {
        let mut is_special = [false; 256];
        for mark in comments.openings().chain(["\n", "\r"]) {
            is_special[usize::from(mark.as_bytes()[0])] = true;
        }
        let (state, held) = (State::Content, Vec::new());
        Self { comments, is_special, state, held, previous: b' ', line_ends: 0 }
    }

    /// The number of the line that the last byte was in, or that it ended.
    pub fn line(&self) -> usize {
        self.line_ends + usize::from(!is_line_end(self.previous))
    }

    /// Whether the scanner is outside comments, and holds nothing back.
    pub fn is_idle(&self) -> bool {
        self.state == State::Content && self.held.is_empty()
    }

    /// Accounts for text without comments that a reader took by itself, while the scanner was idle.
    pub fn skip(&mut self, text: &[u8], line_ends: usize) {
        self.line_ends += line_ends;
        self.previous = text.last().copied().unwrap_or(self.previous);
    }

    /// Appends to `content` what `byte` settles. A block comment gives a space, and a line end `\n`.
    pub fn step(&mut self, byte: u8, content: &mut Vec<u8>) -> Result<()> {
        let previous = std::mem::replace(&mut self.previous, byte);
        match self.state {
            _ if (previous, byte) == (b'\r', b'\n') => {}
            _ if is_line_end(byte) => return self.end_line(content),
            State::Content => self.look_for_opening(byte, content),
            State::LineComment if self.held.len() < KEPT_BYTES => self.held.push(byte),
            State::LineComment => {}
            State::BlockComment { close, .. } => {
                self.held.push(byte);
                while !close.as_bytes().starts_with(&self.held) {
                    self.held.remove(0);
                }
                if self.held.len() == close.len() {
                    self.held.clear();
                    self.state = State::Content;
                }
            }
        }
        Ok(())
    }

    /// Steps through `text`, up to and including its first line end. Returns the bytes it took.
    fn scan_line(&mut self, text: &[u8], content: &mut Vec<u8>) -> Result<usize> {
        let mut at = 0;
        while at < text.len() {
            if self.is_idle() {
                let is_plain = |byte: &&u8| !self.is_special[usize::from(**byte)];
                let plain = &text[at..at + text[at..].iter().take_while(is_plain).count()];
                content.extend_from_slice(plain);
                self.skip(plain, 0);
                at += plain.len();
            }
            let Some(&byte) = text.get(at) else { break };
            self.step(byte, content).with_context(|| format!("line {}", self.line()))?;
            at += 1;
            if is_line_end(byte) {
                break;
            }
        }
        Ok(at)
    }

    /// At the end of the text. Ends the last line, if the text did not.
    pub fn finish(&mut self, content: &mut Vec<u8>) -> Result<()> {
        if let (State::BlockComment { close, first_line }, Some((open, _))) =
            (self.state, self.comments.block)
        {
            let cause = format!("line {first_line}: a {open} comment is never closed");
            return Err(refusal(cause, format!("close it with {close}")));
        }
        match is_line_end(self.previous) {
            true => Ok(()),
            false => self.step(b'\n', content).with_context(|| format!("line {}", self.line())),
        }
    }

    fn look_for_opening(&mut self, byte: u8, content: &mut Vec<u8>) {
        if self.held.is_empty() && !self.is_special[usize::from(byte)] {
            return content.push(byte);
        }
        self.held.push(byte);
        let mark = loop {
            match self.comments.openings().find(|mark| mark.as_bytes().starts_with(&self.held)) {
                Some(mark) if mark.len() == self.held.len() => break mark,
                None if !self.held.is_empty() => content.push(self.held.remove(0)),
                _ => return,
            }
        };
        self.state = match self.comments.block {
            Some((open, close)) if open == mark => {
                content.push(b' ');
                self.held.clear();
                State::BlockComment { close, first_line: self.line() }
            }
            _ => State::LineComment,
        };
    }

    fn end_line(&mut self, content: &mut Vec<u8>) -> Result<()> {
        self.line_ends += 1;
        match self.state {
            State::Content => content.extend_from_slice(&self.held),
            State::LineComment => {
                let is_held = |error: &&&str| self.held.starts_with(error.as_bytes());
                if let Some(error) = SPREADSHEET_ERRORS.iter().find(is_held) {
                    return Err(refusal(
                        format!("a cell holds the spreadsheet error {error}"),
                        format!("put {} in that cell", self.comments.cell),
                    ));
                }
                self.state = State::Content;
            }
            State::BlockComment { .. } => {}
        }
        self.held.clear();
        content.push(b'\n');
        Ok(())
    }
}

fn is_line_end(byte: u8) -> bool {
    byte == b'\n' || byte == b'\r'
}

/// Each line of `text` with its number, and without its comments and its line end.
pub fn lines(
    text: &str,
    comments: &'static Comments,
) -> impl Iterator<Item = Result<(usize, String)>> {
    let (mut scanner, mut rest) = (Scanner::new(comments), Some(text.as_bytes()));
    let mut next_line = move || {
        let mut content = Vec::new();
        while content.last() != Some(&b'\n') {
            match rest.take() {
                None => return Ok(None),
                Some([]) => scanner.finish(&mut content)?,
                Some(text) => rest = Some(&text[scanner.scan_line(text, &mut content)?..]),
            }
        }
        content.pop();
        Ok(Some((scanner.line(), String::from_utf8_lossy(&content).into_owned())))
    };
    std::iter::from_fn(move || next_line().transpose())
}
