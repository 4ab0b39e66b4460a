//! Xilinx COE: a radix and a vector of words, each as `KEYWORD = VALUE;`.
//!
//! A `;` ends a statement and also opens a comment, so only the parser can tell what follows one.

use std::io::BufRead;

use anyhow::Result;

use super::pieces::Pieces;
use crate::input::numbers::Radix;
use crate::input::scanner::{Comments, Tokens};
use crate::input::words::narrow_words_note;
use crate::support::error::refusal;

static COMMENTS: Comments = Comments { line: &["//", "#"], block: None, cell: "a word" };

/// For memories, and for the coefficients of filters.
const RADIX_KEYWORDS: [&str; 2] = ["memory_initialization_radix", "radix"];
const VECTOR_KEYWORDS: [&str; 2] = ["memory_initialization_vector", "coefdata"];

const RADIXES: [(&str, Radix); 4] =
    [("2", Radix::Binary), ("8", Radix::Octal), ("10", Radix::Signed), ("16", Radix::Hex)];

const FORM: &str = "write `memory_initialization_radix = 16;` and then \
                    `memory_initialization_vector = 1f, 2e;`, and start comments with `;`";

fn tokens<R: BufRead>(text: R) -> Tokens<R> {
    Tokens::new(text, &COMMENTS, b"=,;")
}

/// Whether `start`, the first part of a text, opens as a COE file does.
pub fn is_coe(start: &[u8]) -> bool {
    let mut tokens = tokens(start);
    let mut keywords = RADIX_KEYWORDS.iter().chain(&VECTOR_KEYWORDS);
    skip_comments(&mut tokens).is_ok() && keywords.any(|keyword| tokens.is(keyword))
}

pub fn read(text: impl BufRead, width: usize, notes: &mut Vec<String>) -> Result<Pieces> {
    let tokens = &mut tokens(text);
    open_statement(tokens, RADIX_KEYWORDS)?;
    tokens.advance()?;
    let Some(&(_, radix)) = RADIXES.iter().find(|(name, _)| tokens.is(name)) else {
        return Err(tokens.unexpected("the radix", "give 2, 8, 10 or 16"));
    };
    tokens.advance()?;
    if !tokens.is(";") {
        return Err(tokens.unexpected("`;`", FORM));
    }
    // Scripts often put both statements in one line.
    if !is_coe(tokens.rest_of_line()?) {
        tokens.skip_line()?;
    }

    open_statement(tokens, VECTOR_KEYWORDS)?;
    let (pieces, most_digits) = read_vector(tokens, radix, width)?;
    match radix {
        Radix::Hex => notes.extend(narrow_words_note(most_digits, width.div_ceil(4))),
        Radix::Binary => notes.extend(narrow_words_note(most_digits, width)),
        _ => {}
    }
    let is_data = |&byte: &u8| byte.is_ascii_hexdigit() || b" \t,;-".contains(&byte);
    let remark = tokens.rest_of_line()?;
    if !(remark.iter().all(is_data) && remark.iter().any(u8::is_ascii_hexdigit)) {
        tokens.skip_line()?;
    }
    match skip_comments(tokens)? {
        true => Err(tokens.locate(refusal(
            "there is more after the `;` that ends the vector",
            "part the words with commas, and put `;` only after the last",
        ))),
        false => Ok(pieces),
    }
}

/// Moves to the next token outside comments. Returns whether there is one.
fn skip_comments(tokens: &mut Tokens<impl BufRead>) -> Result<bool> {
    while tokens.advance()? {
        if !tokens.is(";") {
            return Ok(true);
        }
        tokens.skip_line()?;
    }
    Ok(false)
}

/// Moves to the `=` after one of `keywords`.
fn open_statement(tokens: &mut Tokens<impl BufRead>, keywords: [&str; 2]) -> Result<()> {
    skip_comments(tokens)?;
    if !keywords.iter().any(|keyword| tokens.is(keyword)) {
        return Err(tokens.unexpected(keywords[0], FORM));
    }
    tokens.advance()?;
    if tokens.is("=") { Ok(()) } else { Err(tokens.unexpected("`=`", FORM)) }
}

/// Reads up to the closing `;`. Also returns the digits of the longest word.
fn read_vector(
    tokens: &mut Tokens<impl BufRead>,
    radix: Radix,
    width: usize,
) -> Result<(Pieces, usize)> {
    let mut word = vec![0; width.div_ceil(8)];
    let (mut pieces, mut address, mut most_digits) = (Pieces::new(word.len()), 0, 0);
    let mut awaits_word = true;
    loop {
        let last_line = tokens.line();
        tokens.advance()?;
        match tokens.token() {
            b"" => return Err(tokens.unexpected("the `;` that ends the vector", FORM)),
            b"," if awaits_word => return Err(tokens.unexpected("a word", "remove one comma")),
            b"," => awaits_word = true,
            b";" => {
                let starts_line = tokens.line() > last_line;
                if !(awaits_word && starts_line) || tokens.rest_of_line()?.is_empty() {
                    return Ok((pieces, most_digits));
                }
                tokens.skip_line()?;
            }
            digits => {
                radix.parse(digits, width, &mut word).map_err(|error| tokens.locate(error))?;
                pieces.add(address, &word, tokens.line())?;
                (address, awaits_word) = (address + 1, false);
                most_digits = most_digits.max(digits.len());
            }
        }
    }
}
