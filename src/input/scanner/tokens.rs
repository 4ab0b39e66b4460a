//! A stream of text as names, numbers and punctuation, without its comments.

use std::io::BufRead;

use anyhow::Result;

use super::{Comments, Scanner};
use crate::input::text::read_failure;
use crate::input::words::shown;
use crate::support::error::refusal;

/// Above the widest word, with a digit for each bit.
const MAX_TOKEN_BYTES: usize = 1 << 22;

/// So much of the rest of a line is handed to a reader.
const MAX_REMARK_BYTES: usize = 256;

/// What text gathers between words when it is pasted, or when files are joined: no-break spaces,
/// zero-width spaces and byte-order marks.
const UNSEEN_SPACES: [&[u8]; 5] =
    [b"\xc2\xa0", b"\xe2\x80\xaf", b"\xe2\x80\x8b", b"\xef\xbb\xbf", b"\xa0"];

/// DOS ended its files with Ctrl-Z.
pub fn is_space(byte: u8) -> bool {
    byte.is_ascii_whitespace() || byte == 0x1a
}

/// `token` without the spaces at its ends that are not ASCII.
pub fn trimmed(mut token: &[u8]) -> &[u8] {
    let is_ascii = |byte: Option<&u8>| byte.is_none_or(u8::is_ascii);
    while !(is_ascii(token.first()) && is_ascii(token.last())) {
        let without = |space: &&[u8]| token.strip_prefix(*space).or(token.strip_suffix(*space));
        let Some(rest) = UNSEEN_SPACES.iter().find_map(without) else { break };
        token = rest;
    }
    token
}

/// A cursor: [`advance`](Self::advance) moves it to the next token, the first one included.
pub struct Tokens<R> {
    source: R,
    scanner: Scanner,
    /// For each byte, whether it is a space or a token by itself.
    ends_token: [bool; 256],
    /// All or part of one line, and how much of it has been used.
    content: Vec<u8>,
    used: usize,
    token: Vec<u8>,
    line: usize,
}

impl<R: BufRead> Tokens<R> {
    /// Each byte of `punctuation` is a token by itself.
    pub fn new(source: R, comments: &'static Comments, punctuation: &[u8]) -> Self {
        let ends_token =
            std::array::from_fn(|byte| is_space(byte as u8) || punctuation.contains(&(byte as u8)));
        let (scanner, content, token) = (Scanner::new(comments), Vec::new(), Vec::new());
        Self { source, scanner, ends_token, content, used: 0, token, line: 1 }
    }

    /// Empty at the end of the text.
    pub fn token(&self) -> &[u8] {
        trimmed(&self.token)
    }

    /// Whether the token is `text`, in any case.
    pub fn is(&self, text: &str) -> bool {
        self.token().eq_ignore_ascii_case(text.as_bytes())
    }

    /// The line of the token. At the end of the text, it is that of the last one.
    pub fn line(&self) -> usize {
        self.line
    }

    /// `error`, with the token's line.
    pub fn locate(&self, error: anyhow::Error) -> anyhow::Error {
        error.context(format!("line {}", self.line))
    }

    /// The error for a token that is not what the format has here.
    pub fn unexpected(&self, wanted: &str, remedy: &str) -> anyhow::Error {
        self.locate(match self.token() {
            [] => refusal(
                format!("the file ends where {wanted} should follow"),
                "it seems truncated; copy or build it again",
            ),
            token => refusal(format!("{:?} stands where {wanted} should", shown(token)), remedy),
        })
    }

    /// Returns whether there is another token.
    pub fn advance(&mut self) -> Result<bool> {
        self.token.clear();
        while self.fill()? {
            let rest = &self.content[self.used..];
            let length = rest.iter().take_while(|&&byte| !self.ends_token[byte as usize]).count();
            self.token.extend_from_slice(&rest[..length]);
            self.used += length;
            if self.token.len() > MAX_TOKEN_BYTES {
                self.line = self.scanner.line();
                let cause = format!("{:?} goes on far beyond any word", shown(&self.token));
                return Err(self.locate(refusal(cause, "check --input-format")));
            }
            let Some(&next) = rest.get(length) else { continue };
            if self.token().is_empty() {
                self.used += 1;
                self.token.clear();
                if is_space(next) {
                    continue;
                }
                self.token.push(next);
            }
            self.line = self.scanner.line();
            return Ok(true);
        }
        Ok(false)
    }

    /// What follows the token in its line, as far as that has been read.
    pub fn rest_of_line(&mut self) -> Result<&[u8]> {
        while self.content.len() - self.used < MAX_REMARK_BYTES
            && self.content.last() != Some(&b'\n')
            && self.scan()?
        {}
        let rest = &self.content[self.used..];
        Ok(rest[..rest.len().min(MAX_REMARK_BYTES)].trim_ascii())
    }

    /// Passes over what follows the token in its line.
    pub fn skip_line(&mut self) -> Result<()> {
        loop {
            self.used = self.content.len();
            if self.content.last() == Some(&b'\n') || !self.fill()? {
                return Ok(());
            }
        }
    }

    /// Returns whether there is content left.
    fn fill(&mut self) -> Result<bool> {
        while self.used == self.content.len() {
            self.content.clear();
            self.used = 0;
            if !self.scan()? {
                break;
            }
        }
        Ok(self.used < self.content.len())
    }

    /// Adds to the content. Returns whether the source had more.
    fn scan(&mut self) -> Result<bool> {
        let text = self.source.fill_buf().map_err(read_failure)?;
        if text.is_empty() {
            return self.scanner.finish(&mut self.content).map(|()| false);
        }
        let used = self.scanner.scan_line(text, &mut self.content)?;
        self.source.consume(used);
        Ok(true)
    }
}
