//! Hex words, as on a command line or in a `$readmemh` file.

use std::io::BufRead;

use anyhow::{Context, Result};

use crate::algebra::Bits;
use crate::error::refusal;

/// A word of `width` bits in hex, in any case, with or without `0x` and underscores.
pub fn parse_word(text: &str, width: usize) -> Result<Bits> {
    let digits =
        text.strip_prefix("0x").or(text.strip_prefix("0X")).unwrap_or(text).replace('_', "");
    let shown: String = text.chars().take(40).collect();
    if digits.is_empty() || !digits.chars().all(|digit| digit.is_ascii_hexdigit()) {
        return Err(refusal(
            format!("{shown:?} is no hex word"),
            "use the digits 0-9 and a-f, and `_` at will",
        ));
    }
    Bits::from_hex(width, &digits).ok_or_else(|| {
        let remedy = format!(
            "give words of at most {width} bits; `encode` takes data, and `decode` codewords"
        );
        refusal(format!("{shown} does not fit in {width} bits"), remedy)
    })
}

pub enum Entry {
    Word(Bits),
    /// A `$readmemh` address, such as `@1f`.
    Address(u64),
}

/// Reads words between white space and comments, a line at a time.
pub struct HexWords<R> {
    source: R,
    width: usize,
    line_number: usize,
    in_comment: bool,
}

impl<R: BufRead> HexWords<R> {
    pub fn new(source: R, width: usize) -> Self {
        Self { source, width, line_number: 0, in_comment: false }
    }

    /// The entries of the next line, or `None` at the end.
    pub fn next_line(&mut self) -> Result<Option<Vec<Entry>>> {
        let mut bytes = Vec::new();
        if self.source.read_until(b'\n', &mut bytes)? == 0 {
            return match self.in_comment {
                true => Err(refusal("a /* comment is never closed", "close it with */")),
                false => Ok(None),
            };
        }
        self.line_number += 1;
        // A lone carriage return ends a line too, and with it a `//` comment.
        let line = String::from_utf8_lossy(&bytes);
        let text: String = line.split('\r').map(|part| self.without_comments(part) + " ").collect();
        let entry = |token: &str| match token.strip_prefix('@') {
            Some(address) => parse_word(address, 64).map(|word| Entry::Address(word.field(0, 64))),
            None => parse_word(token, self.width).map(Entry::Word),
        };
        let entries: Result<Vec<Entry>> = text.split_whitespace().map(entry).collect();
        entries.map(Some).with_context(|| format!("line {}", self.line_number))
    }

    fn without_comments(&mut self, mut line: &str) -> String {
        let mut kept = String::new();
        loop {
            if self.in_comment {
                let Some((_, rest)) = line.split_once("*/") else { return kept };
                (self.in_comment, line) = (false, rest);
            }
            let start = ["//", "/*", "#"].iter().filter_map(|mark| line.find(mark)).min();
            let (code, comment) = line.split_at(start.unwrap_or(line.len()));
            kept = kept + code + " ";
            let Some(rest) = comment.strip_prefix("/*") else { return kept };
            (self.in_comment, line) = (true, rest);
        }
    }
}
