//! From text to words and addresses, in pieces that may end anywhere.

use anyhow::{Context, Result};

use super::doubts::Doubts;
use super::title::{self, Titles};
use super::{COMMENTS, Spelling, Stop};
use crate::input::numbers::Radix;
use crate::input::scanner::{Scanner, is_space, trimmed};
use crate::input::words::{parse_full_width, parse_into, shown};
use crate::support::error::refusal;

/// Added to twice the width in bits, which allows for a prefix, leading zeros and underscores.
const SPARE_TOKEN_BYTES: usize = 1024;

/// Room is made for so many words at a time.
const WORDS_AT_ONCE: usize = 16;

/// objcopy pads its addresses to at least so many digits.
const OBJCOPY_ADDRESS_DIGITS: usize = 8;

pub struct Parser {
    pub width: usize,
    pub spelling: Spelling,
    /// Whether the words themselves showed that they are binary.
    pub was_found_binary: bool,
    pub scanner: Scanner,
    pub doubts: Doubts,
    pub titles: Titles,
    /// What the scanner has let through, and the parser has yet to take.
    content: Vec<u8>,
    /// The word or title that is being read.
    token: Vec<u8>,
    /// In a line above the first word that does not start with one.
    is_in_title: bool,
    words_in_line: usize,
    /// A `,` or `;` may follow a word. More of them, or one before any word, leave a cell empty.
    separators_since_word: usize,
}

impl Parser {
    pub fn new(width: usize) -> Self {
        Self {
            width,
            spelling: Spelling::Hex,
            was_found_binary: false,
            scanner: Scanner::new(&COMMENTS),
            doubts: Doubts::default(),
            titles: Titles::default(),
            content: Vec::new(),
            token: Vec::new(),
            is_in_title: false,
            words_in_line: 0,
            separators_since_word: 0,
        }
    }

    pub fn has_words(&self) -> bool {
        self.doubts.most_digits > 0
    }

    /// The context of an error.
    pub fn place(&self) -> String {
        format!("line {}", self.scanner.line())
    }

    /// Returns the number of bytes that it has dealt with.
    pub fn scan(
        &mut self,
        text: &[u8],
        words: &mut Vec<u8>,
        enough: usize,
    ) -> Result<(usize, Stop)> {
        let mut at = 0;
        while at < text.len() && words.len() < enough {
            if self.is_settled() {
                at += self.scan_plain_words(&text[at..], words);
            }
            if self.scanner.is_idle() {
                // The digits of a word, which the scanner would hand straight back.
                let length = text[at..].iter().take_while(|c| c.is_ascii_alphanumeric()).count();
                self.scanner.skip(&text[at..at + length], 0);
                self.extend_token(&text[at..at + length])?;
                at += length;
            }
            let Some(&byte) = text.get(at) else { break };
            at += 1;
            self.scanner.step(byte, &mut self.content)?;
            if byte.is_ascii_control() && !is_space(byte) {
                return Err(refusal(
                    format!("the byte {byte:#04x} is not text"),
                    "if this is a raw image, add --input-format raw",
                ));
            }
            if let Some(address) = self.take_content(words)? {
                return Ok((at, Stop::Address(address)));
            }
        }
        Ok((at, Stop::Pause))
    }

    pub fn finish(&mut self, words: &mut Vec<u8>) -> Result<Stop> {
        self.scanner.finish(&mut self.content)?;
        let address = self.take_content(words).with_context(|| self.place())?;
        match (address, self.titles.lines.first()) {
            (Some(address), _) => Ok(Stop::Address(address)),
            (None, Some(line)) if !self.has_words() => Err(refusal(
                format!("line {line}: there is text, and no hex word"),
                "if this is a raw image, add --input-format raw",
            )),
            (None, _) => Ok(Stop::End),
        }
    }

    /// Between words, and past all that may stand above them.
    fn is_settled(&self) -> bool {
        self.token.is_empty()
            && self.scanner.is_idle()
            && self.separators_since_word == 0
            && self.doubts.has_plain_word
            && !self.titles.awaits_first_row()
    }

    /// The common case, at speed: words with all their digits, each before a space or a line end.
    fn scan_plain_words(&mut self, text: &[u8], words: &mut Vec<u8>) -> usize {
        let (digits, size) = (self.width.div_ceil(4), self.width.div_ceil(8));
        let (mut rest, mut end, mut line_ends) = (text, words.len(), 0);
        while let Some((word, after)) = rest.split_at_checked(digits) {
            let (next, ends_line) = match after {
                [b'\n', next @ ..] | [b'\r', b'\n', next @ ..] => (next, true),
                [b' ', next @ ..] => (next, false),
                _ => break,
            };
            if end == words.len() {
                words.resize(end + WORDS_AT_ONCE * size, 0);
            }
            if !parse_full_width(word, self.width, &mut words[end..end + size]) {
                break;
            }
            (rest, end) = (next, end + size);
            match ends_line {
                true => (line_ends, self.words_in_line) = (line_ends + 1, 0),
                false => self.words_in_line += 1,
            }
        }
        words.truncate(end);
        let used = text.len() - rest.len();
        self.scanner.skip(&text[..used], line_ends);
        used
    }

    /// Returns the address, if the content ends one. It is too short to end two.
    fn take_content(&mut self, words: &mut Vec<u8>) -> Result<Option<u64>> {
        let mut address = None;
        for at in 0..self.content.len() {
            address = address.or(self.step(self.content[at], words)?);
        }
        self.content.clear();
        Ok(address)
    }

    fn step(&mut self, byte: u8, words: &mut Vec<u8>) -> Result<Option<u64>> {
        let ends_token = is_space(byte) || b"/,;\"".contains(&byte);
        let address = if ends_token && !self.is_in_title { self.end_token(words)? } else { None };
        match byte {
            b'\n' => self.end_line()?,
            _ if self.is_in_title || !ends_token => self.extend_token(&[byte])?,
            b'/' => {
                return Err(refusal("a `/` opens no comment", "start comments with //, /* or #"));
            }
            b',' | b';' => self.separators_since_word += 1,
            _ => {}
        }
        Ok(address)
    }

    fn end_line(&mut self) -> Result<()> {
        if std::mem::take(&mut self.is_in_title) {
            let (text, line) = (std::mem::take(&mut self.token), self.scanner.line());
            let full = self.width.div_ceil(4);
            self.titles.add(trimmed(&text), line, self.separators_since_word, full)?;
        }
        self.separators_since_word = 0;
        self.titles.end_line(std::mem::take(&mut self.words_in_line))
    }

    fn extend_token(&mut self, bytes: &[u8]) -> Result<()> {
        self.token.extend_from_slice(bytes);
        if self.token.len() > 2 * self.width + SPARE_TOKEN_BYTES {
            let (start, width) = (shown(&self.token), self.width);
            return Err(refusal(
                format!("{start:?} goes on far beyond a word of {width} bits"),
                "put white space between the words; if this is a raw image, add --input-format raw",
            ));
        }
        Ok(())
    }

    fn end_token(&mut self, words: &mut Vec<u8>) -> Result<Option<u64>> {
        if self.token.is_empty() {
            return Ok(None);
        }
        let token = std::mem::take(&mut self.token);
        let address = self.take_token(trimmed(&token), words);
        self.token = token;
        if address.is_err() && !self.has_words() && title::can_open(trimmed(&self.token)) {
            self.is_in_title = true;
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
                let count = parse_into(digits, 64, &mut address).context("after @")?;
                self.doubts.is_like_objcopy |= !self.has_words() && count >= OBJCOPY_ADDRESS_DIGITS;
                self.separators_since_word = 0;
                return Ok(Some(u64::from_le_bytes(address)));
            }
            _ => {}
        }
        let start = words.len();
        words.resize(start + self.width.div_ceil(8), 0);
        self.parse_word(token, &mut words[start..]).inspect_err(|_| words.truncate(start))?;
        if self.separators_since_word > self.words_in_line.min(1) {
            return Err(refusal("a cell is empty", "put a word in each cell, or remove the cell"));
        }
        (self.words_in_line, self.separators_since_word) = (self.words_in_line + 1, 0);
        Ok(None)
    }

    fn parse_word(&mut self, token: &[u8], word: &mut [u8]) -> Result<()> {
        let (width, full) = (self.width, self.width.div_ceil(4));
        if self.spelling == Spelling::Binary {
            return self.parse_binary(token, word);
        }
        match (self.spelling, self.binary_above_one(token)) {
            (Spelling::Undecided, Some(true)) => {
                (self.spelling, self.was_found_binary) = (Spelling::Binary, true);
                self.parse_binary(token, word)
            }
            (Spelling::Bytes, _) if token.len() > 2 && token.iter().all(u8::is_ascii_hexdigit) => {
                Err(refusal(
                    format!("{} is more than a byte", shown(token)),
                    "run objcopy without --verilog-data-width; if these are whole words, drop \
                     --input-format bytes",
                ))
            }
            // With a small value, it would also fit as hex with many leading zeros.
            (_, Some(true)) => Err(refusal(
                format!("{} has a digit for each bit, as in a $readmemb file", shown(token)),
                "add --input-format readmemb; if it is hex, drop the leading zeros or add 0x",
            )),
            (_, binary) => {
                let digits = match token.len() == full && parse_full_width(token, width, word) {
                    true => full,
                    false => parse_into(token, width, word)?,
                };
                if self.spelling == Spelling::Undecided && binary.is_none() {
                    self.spelling = Spelling::Hex;
                }
                self.doubts.add(token, digits, full, self.scanner.line())
            }
        }
    }

    /// If `token` has a 0 or 1 for each bit, whether its value is above 1.
    fn binary_above_one(&self, token: &[u8]) -> Option<bool> {
        let digits = || token.iter().filter(|&&digit| digit != b'_');
        let is_binary = token.len() >= self.width
            && digits().all(|digit| b"01".contains(digit))
            && digits().count() == self.width;
        is_binary.then(|| digits().rev().skip(1).any(|&digit| digit == b'1'))
    }

    /// It may start with `0b` or `8'b`.
    fn parse_binary(&mut self, token: &[u8], word: &mut [u8]) -> Result<()> {
        let size = token.iter().take_while(|digit| digit.is_ascii_digit()).count();
        let digits = match token.split_at(size) {
            (b"0", [b'b' | b'B', digits @ ..]) | (_, [b'\'', b'b' | b'B', digits @ ..]) => digits,
            _ => token,
        };
        Radix::Binary.parse(digits, self.width, word)?;
        self.doubts.most_digits = self.doubts.most_digits.max(digits.len());
        Ok(())
    }
}
