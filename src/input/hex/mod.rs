//! A `$readmemh` or `$readmemb` file: words and `@` addresses, between white space and comments.
//!
//! It is read a buffer at a time, so the length of a line or a comment costs no memory.

mod doubts;
mod parser;
mod title;

use std::io::BufRead;

use anyhow::{Context, Result};
use itertools::Itertools;

pub(super) use self::doubts::binary_prefix_note;
use self::parser::Parser;
use super::scanner::{Comments, title_note};
use super::text::read_failure;
use super::whole_text;
use super::words::narrow_words_note;

pub(super) static COMMENTS: Comments =
    Comments { line: &["//", "#"], block: Some(("/*", "*/")), cell: "a word" };

/// How the words are written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Spelling {
    Hex,
    Binary,
    /// Binary if the words have a digit for each bit, and otherwise hex. Until one of them is above
    /// 1, the two readings agree.
    Undecided,
    /// Hex, of no more than two digits.
    Bytes,
}

/// Why [`HexWords::read`] returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// To let the caller deal with the words so far.
    Pause,
    /// The words that follow start at this address.
    Address(u64),
    End,
}

pub struct HexWords<R> {
    source: R,
    parser: Parser,
}

impl<R: BufRead> HexWords<R> {
    pub fn new(source: R, width: usize) -> Self {
        Self { source, parser: Parser::new(width) }
    }

    pub fn spelt(mut self, spelling: Spelling) -> Self {
        self.parser.spelling = spelling;
        self
    }

    /// Appends words to `words`, until it has about `enough` bytes or more input would take a wait.
    pub fn read(&mut self, words: &mut Vec<u8>, enough: usize) -> Result<Stop> {
        let parser = &mut self.parser;
        let text = self.source.fill_buf().map_err(read_failure)?;
        if text.is_empty() {
            return parser.finish(words);
        }
        let (used, stop) = parser.scan(text, words, enough).with_context(|| parser.place())?;
        self.source.consume(used);
        Ok(stop)
    }

    /// The line in which the last read stopped.
    pub fn line(&self) -> usize {
        self.parser.scanner.line()
    }

    /// After the end of a dump: refuses a `0x` that no other word has shown to be a prefix.
    pub fn require_known_digits(&self) -> Result<()> {
        self.parser.doubts.require_known_digits()
    }

    /// After the end: what was passed over or assumed. `is_image` is false for typed words.
    pub fn notes(&self, is_image: bool) -> Vec<String> {
        let Parser { width, spelling, doubts, titles, was_found_binary, .. } = &self.parser;
        let mut notes = titles.lines.iter().copied().map(title_note).collect_vec();
        match spelling {
            _ if *was_found_binary => {
                notes.push("its words have a digit for each bit, and were read as binary".into());
            }
            Spelling::Binary => {
                notes.extend(narrow_words_note(doubts.most_digits, *width).filter(|_| is_image));
            }
            _ => notes.extend(doubts.notes(width.div_ceil(4), is_image)),
        }
        notes
    }
}

/// Whether `start`, the first bytes of a file, are hex words of any usual width, or nearly so.
pub fn looks_like_hex(start: &[u8]) -> bool {
    let text = whole_text(start).unwrap_or_default();
    let marks = text.bytes().filter(|byte| !byte.is_ascii_whitespace()).collect_vec();
    let digits = marks.iter().filter(|byte| byte.is_ascii_hexdigit() || b"xXzZ".contains(byte));
    if marks.iter().all(u8::is_ascii_graphic) && 4 * digits.count() > 3 * marks.len() {
        return true;
    }
    // The cut may have left half a word or an open comment, so the end itself is not judged.
    let mut reader = HexWords::new(text.as_bytes(), 4 * text.len().max(1));
    while !reader.source.is_empty() {
        if reader.read(&mut Vec::new(), 1).is_err() {
            return false;
        }
    }
    reader.parser.has_words() || marks.starts_with(b"//") || marks.starts_with(b"/*")
}

#[cfg(test)]
mod tests;
