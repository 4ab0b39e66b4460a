//! A `$readmemh` file: hex words and `@` addresses, between white space and comments.
//!
//! It is read a buffer at a time, so the length of a line or a comment costs no memory.

mod title;

use std::io::BufRead;

use anyhow::{Context, Result};
use itertools::Itertools;

use self::title::Titles;
use super::whole_text;
use super::words::{parse_full_width, parse_into, shown};
use crate::support::error::refusal;

/// Added to twice the width in bits, which allows for a prefix, leading zeros and underscores.
const SPARE_TOKEN_BYTES: usize = 1024;

/// Room is made for so many words at a time.
const WORDS_AT_ONCE: usize = 16;

const CTRL_Z: u8 = 0x1a;

/// What text gathers between words when it is pasted, or when files are joined: no-break spaces,
/// zero-width spaces and byte-order marks.
const UNSEEN_SPACES: [&[u8]; 5] =
    [b"\xc2\xa0", b"\xe2\x80\xaf", b"\xe2\x80\x8b", b"\xef\xbb\xbf", b"\xa0"];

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
    scanner: Scanner,
}

impl<R: BufRead> HexWords<R> {
    pub fn new(source: R, width: usize) -> Self {
        Self { source, scanner: Scanner { width, line: 1, ..Scanner::default() } }
    }

    /// Appends words to `words`, until it has about `enough` bytes or more input would take a wait.
    pub fn read(&mut self, words: &mut Vec<u8>, enough: usize) -> Result<Stop> {
        let scanner = &mut self.scanner;
        let text = (self.source.fill_buf())
            .map_err(|error| refusal(error.to_string(), "check that it is a readable file"))?;
        if text.is_empty() {
            return scanner.finish(words);
        }
        let (used, stop) =
            scanner.scan(text, words, enough).with_context(|| format!("line {}", scanner.line))?;
        self.source.consume(used);
        Ok(stop)
    }

    /// The numbers of the lines that were taken for titles.
    pub fn titles(&self) -> &[usize] {
        &self.scanner.titles.lines
    }

    /// The digits of the longest word so far.
    pub fn most_digits(&self) -> usize {
        self.scanner.most_digits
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
    reader.most_digits() > 0 || marks.starts_with(b"//") || marks.starts_with(b"/*")
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum State {
    #[default]
    Words,
    /// After a `/` that may open a comment.
    Slash,
    LineComment,
    BlockComment,
    /// In a line above the first word that does not start with one.
    Title,
}

#[derive(Default)]
struct Scanner {
    width: usize,
    state: State,
    /// The word or title that is being read.
    token: Vec<u8>,
    previous: u8,
    line: usize,
    words_in_line: usize,
    /// A `,` or `;` may follow a word. More of them, or one before any word, leave a cell empty.
    separators_since_word: usize,
    most_digits: usize,
    titles: Titles,
}

impl Scanner {
    /// Returns the number of bytes that it has dealt with.
    fn scan(&mut self, text: &[u8], words: &mut Vec<u8>, enough: usize) -> Result<(usize, Stop)> {
        let mut at = 0;
        while at < text.len() && words.len() < enough {
            if self.is_settled() {
                at += self.scan_plain_words(&text[at..], words);
            }
            let Some(&byte) = text.get(at) else { break };
            at += 1;
            if let Some(address) = self.step(byte, words)? {
                return Ok((at, Stop::Address(address)));
            }
        }
        Ok((at, Stop::Pause))
    }

    /// Between words, and past all that may stand above them.
    fn is_settled(&self) -> bool {
        self.state == State::Words
            && self.token.is_empty()
            && self.separators_since_word == 0
            && self.most_digits >= self.width.div_ceil(4)
            && !self.titles.awaits_first_row()
    }

    /// The common case, at speed: words with all their digits, each before a space or a line end.
    fn scan_plain_words(&mut self, text: &[u8], words: &mut Vec<u8>) -> usize {
        let (digits, size) = (self.width.div_ceil(4), self.width.div_ceil(8));
        let (mut rest, mut end) = (text, words.len());
        while let Some((word, after)) = rest.split_at_checked(digits) {
            let (next, gap) = match after {
                [b'\n', next @ ..] | [b'\r', b'\n', next @ ..] => (next, b'\n'),
                [b' ', next @ ..] => (next, b' '),
                _ => break,
            };
            if end == words.len() {
                words.resize(end + WORDS_AT_ONCE * size, 0);
            }
            if !parse_full_width(word, self.width, &mut words[end..end + size]) {
                break;
            }
            (rest, end, self.previous) = (next, end + size, gap);
            match gap {
                b' ' => self.words_in_line += 1,
                _ => (self.line, self.words_in_line) = (self.line + 1, 0),
            }
        }
        words.truncate(end);
        text.len() - rest.len()
    }

    /// Returns the address, if `byte` ends one.
    fn step(&mut self, byte: u8, words: &mut Vec<u8>) -> Result<Option<u64>> {
        let is_space = byte.is_ascii_whitespace() || byte == CTRL_Z;
        if byte.is_ascii_control() && !is_space {
            return Err(refusal(
                format!("the byte {byte:#04x} is not text"),
                "if this is a raw image, add --input-format raw",
            ));
        }
        let ends_token = is_space || b"/#,;\"".contains(&byte);
        let address = match self.state {
            State::Words if ends_token => self.end_token(words)?,
            _ => None,
        };
        let (previous, is_line_end) = (self.previous, byte == b'\n' || byte == b'\r');
        self.previous = byte;
        match (self.state, byte) {
            (State::Words, b'/') => self.state = State::Slash,
            (State::Words, b'#') => (self.state, self.token) = (State::LineComment, vec![byte]),
            (State::Words, b',' | b';') => self.separators_since_word += 1,
            (State::Words, _) if ends_token => {}
            (State::Slash, b'/') => self.state = State::LineComment,
            (State::Slash, b'*') => (self.state, self.previous) = (State::BlockComment, b' '),
            (State::Slash, _) => return Err(lone_slash()),
            (State::BlockComment, b'/') if previous == b'*' => self.state = State::Words,
            (State::LineComment | State::Title, _) if is_line_end => self.end_remark()?,
            (State::LineComment, _) if (1..SPARE_TOKEN_BYTES).contains(&self.token.len()) => {
                self.token.push(byte);
            }
            (State::LineComment | State::BlockComment, _) => {}
            (State::Words | State::Title, _) => self.extend_token(byte)?,
        }
        if is_line_end {
            self.titles.end_line(self.words_in_line)?;
            (self.words_in_line, self.separators_since_word) = (0, 0);
            self.line += usize::from((previous, byte) != (b'\r', b'\n'));
        }
        Ok(address)
    }

    fn extend_token(&mut self, byte: u8) -> Result<()> {
        if self.token.len() > 2 * self.width + SPARE_TOKEN_BYTES {
            return Err(refusal(
                format!(
                    "{:?} goes on far beyond a word of {} bits",
                    shown(&self.token),
                    self.width
                ),
                "put white space between the words; if this is a raw image, add --input-format raw",
            ));
        }
        self.token.push(byte);
        Ok(())
    }

    fn end_token(&mut self, words: &mut Vec<u8>) -> Result<Option<u64>> {
        if self.token.is_empty() {
            return Ok(None);
        }
        let token = std::mem::take(&mut self.token);
        let address = self.take_token(trimmed(&token), words);
        self.token = token;
        if address.is_err() && self.most_digits == 0 && title::can_open(trimmed(&self.token)) {
            self.state = State::Title;
            return Ok(None);
        }
        self.token.clear();
        address
    }

    fn take_token(&mut self, token: &[u8], words: &mut Vec<u8>) -> Result<Option<u64>> {
        match token {
            [] => return Ok(None),
            [b'@', digits @ ..] => {
                let mut address = [0; 8];
                parse_into(digits, 64, &mut address).context("after @")?;
                self.separators_since_word = 0;
                return Ok(Some(u64::from_le_bytes(address)));
            }
            _ => {}
        }
        let (start, digits) = (words.len(), self.width.div_ceil(4));
        words.resize(start + self.width.div_ceil(8), 0);
        let word = &mut words[start..];
        let count = match token.len() == digits && parse_full_width(token, self.width, word) {
            true => Ok(digits),
            false => self.require_hex(token).and_then(|()| parse_into(token, self.width, word)),
        };
        let count = count.inspect_err(|_| words.truncate(start))?;
        if self.separators_since_word > self.words_in_line.min(1) {
            return Err(refusal("a cell is empty", "put a word in each cell, or remove the cell"));
        }
        self.most_digits = self.most_digits.max(count);
        (self.words_in_line, self.separators_since_word) = (self.words_in_line + 1, 0);
        Ok(None)
    }

    /// A `$readmemb` word with a small value would also fit as hex with many leading zeros.
    fn require_hex(&self, token: &[u8]) -> Result<()> {
        match token.split_last() {
            Some((b'0' | b'1', upper))
                if token.len() == self.width
                    && upper.contains(&b'1')
                    && upper.iter().all(|digit| b"01".contains(digit)) =>
            {
                Err(refusal(
                    format!("{} has a digit for each bit, as in a $readmemb file", shown(token)),
                    "write the words in hex; if they are hex, drop the leading zeros or add 0x",
                ))
            }
            _ => Ok(()),
        }
    }

    /// At the end of a title, or of a comment. One that starts with `#` was kept as the token.
    fn end_remark(&mut self) -> Result<()> {
        let text = std::mem::take(&mut self.token);
        match std::mem::take(&mut self.state) {
            State::Title => self.titles.add(trimmed(&text), self.line, self.separators_since_word),
            _ => super::matrix::require_no_spreadsheet_error(&shown(&text), "a word"),
        }
    }

    fn finish(&mut self, words: &mut Vec<u8>) -> Result<Stop> {
        if self.state == State::BlockComment {
            return Err(refusal("a /* comment is never closed", "close it with */"));
        }
        let line = self.line;
        match self.step(b'\n', words).with_context(|| format!("line {line}"))? {
            Some(address) => Ok(Stop::Address(address)),
            None if self.most_digits == 0 && !self.titles.lines.is_empty() => Err(refusal(
                "there is text, and no hex word",
                "if this is a raw image, add --input-format raw",
            )),
            None => Ok(Stop::End),
        }
    }
}

fn lone_slash() -> anyhow::Error {
    refusal("a `/` opens no comment", "start comments with //, /* or #")
}

fn trimmed(mut token: &[u8]) -> &[u8] {
    let is_ascii = |byte: Option<&u8>| byte.is_none_or(u8::is_ascii);
    while !(is_ascii(token.first()) && is_ascii(token.last())) {
        let without = |space: &&[u8]| token.strip_prefix(*space).or(token.strip_suffix(*space));
        let Some(rest) = UNSEEN_SPACES.iter().find_map(without) else { break };
        token = rest;
    }
    token
}

#[cfg(test)]
mod tests;
