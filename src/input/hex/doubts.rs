//! Words that are good hex, and that may yet have been meant otherwise.

use anyhow::Result;

use crate::input::words::{UNKNOWN_DIGITS, narrow_words_note, shown};
use crate::support::error::refusal;

/// What the spelling of the words so far says about the file.
#[derive(Default)]
pub struct Doubts {
    /// The digits of the longest word.
    pub most_digits: usize,
    /// There was a word with just its full digits, as a simulator dumps them.
    pub has_plain_word: bool,
    /// The line and text of the first word whose `0x` may be a 0 and an unknown digit.
    doubtful_prefix: Option<(usize, String)>,
    has_certain_prefix: bool,
    /// There was a word that cannot be binary, by its digits or by their number.
    has_certain_hex: bool,
    has_long_binary: bool,
    binary_prefix_note: Option<String>,
    /// The file starts with a padded address, as objcopy writes it.
    pub is_like_objcopy: bool,
    /// In such a file, the line of the first word that lacks some bytes.
    partial_word: Option<usize>,
}

impl Doubts {
    /// `token` is a hex word with `digits` digits, where the design's words have `full`.
    pub fn add(&mut self, token: &[u8], digits: usize, full: usize, line: usize) -> Result<()> {
        match token {
            [b'0', b'x' | b'X', ..] if token.len() == full => {
                self.doubtful_prefix.get_or_insert_with(|| (line, shown(token)));
            }
            [b'0', b'x' | b'X', ..] => self.has_certain_prefix = true,
            _ => self.has_plain_word |= token.len() == full && digits == full,
        }
        // Among full words, one that starts with 0b is nothing special.
        if self.binary_prefix_note.is_none() && (token.len() != full || self.most_digits == 0) {
            self.binary_prefix_note =
                binary_prefix_note(token).map(|note| format!("line {line}: {note}"));
        }
        match digits > full && token.iter().all(|digit| b"01_".contains(digit)) {
            true => self.has_long_binary |= token[..token.len() - 1].contains(&b'1'),
            false => self.has_certain_hex = true,
        }
        if self.is_like_objcopy && digits < full && digits.is_multiple_of(2) {
            self.partial_word.get_or_insert(line);
        }
        self.most_digits = self.most_digits.max(digits);
        if self.has_plain_word { self.require_known_digits() } else { Ok(()) }
    }

    /// `$writememh` writes x for an unknown digit, so its `0x00` looks like a word with a prefix.
    pub fn require_known_digits(&self) -> Result<()> {
        match self.doubtful_prefix.as_ref().filter(|_| !self.has_certain_prefix) {
            None => Ok(()),
            Some((line, word)) => Err(refusal(
                format!("the x of {word} in line {line} may be an unknown digit, by its length"),
                format!(
                    "{UNKNOWN_DIGITS}; if 0x is a prefix, drop it or add a leading zero after it"
                ),
            )),
        }
    }

    /// After the end. `is_image` is false for typed words, which are often short.
    pub fn notes(&self, full: usize, is_image: bool) -> Vec<String> {
        let mut notes = Vec::from_iter(self.binary_prefix_note.clone());
        if self.has_long_binary && !self.has_certain_hex {
            notes.push(
                "its words have only 0s and 1s, and were read as hex; see --input-format readmemb"
                    .into(),
            );
        }
        if let Some((line, word)) = &self.doubtful_prefix
            && !self.has_certain_prefix
        {
            notes.push(format!(
                "line {line}: the x of {word} was taken for a prefix, not for an unknown digit"
            ));
        }
        match narrow_words_note(self.most_digits, full).filter(|_| is_image || self.is_like_objcopy)
        {
            Some(note) if self.most_digits == 2 => {
                notes.push(format!("{note}; --input-format bytes joins them"));
            }
            Some(note) => notes.push(note),
            None => notes.extend(self.partial_word.map(|line| {
                format!(
                    "line {line}: a short word got zeros in its high bytes, which is wrong for \
                     the end of a big-endian section from objcopy"
                )
            })),
        }
        notes
    }
}

/// The note for a word such as `0b1010`.
pub fn binary_prefix_note(token: &[u8]) -> Option<String> {
    let [b'0', b'b' | b'B', digits @ ..] = token else { return None };
    (!digits.is_empty() && digits.iter().all(|digit| b"01_".contains(digit))).then(|| {
        format!(
            "{} was read as hex, where b is a digit; for binary see --input-format readmemb",
            shown(token)
        )
    })
}
