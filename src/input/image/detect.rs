//! The format of an image, where its first bytes leave no doubt.

use std::io::{self, Read};
use std::path::Path;

use anyhow::Result;
use clap::ValueEnum;

use super::{InputFormat, coe, dumps, elf, mif, records};
use crate::input::hex::{self, looks_like_hex};
use crate::input::scanner::{Tokens, lines};
use crate::input::{parse_word, whole_text};
use crate::support::error::refusal;

/// Enough for a licence in a comment, and then some content.
const SAMPLE_BYTES: usize = 1 << 16;

/// So much of a file with a raw name is looked at, to see whether it is hex text after all.
const RAW_SAMPLE_BYTES: usize = 4096;

const RAW_EXTENSIONS: [&str; 3] = ["bin", "img", "raw"];

pub fn has_raw_name(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    RAW_EXTENSIONS.iter().any(|raw| extension.eq_ignore_ascii_case(raw))
}

/// The first bytes of `source`. A program at the other end of a pipe may wait for the answer to its
/// first word, so if `may_wait`, the sample ends as soon as that may have come.
pub fn sample(source: &mut impl Read, may_wait: bool) -> io::Result<Vec<u8>> {
    let (mut start, mut length) = (vec![0; SAMPLE_BYTES], 0);
    while length < SAMPLE_BYTES && !(may_wait && may_await_answer(&start[..length])) {
        match source.read(&mut start[length..]) {
            Ok(0) => break,
            Ok(count) => length += count,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    start.truncate(length);
    Ok(start)
}

/// Whether a word or a line of content is complete, and the text opens with no comment of COE or MIF.
fn may_await_answer(start: &[u8]) -> bool {
    let text = whole_text(start).unwrap_or_default();
    let complete = text.trim_end_matches(|c: char| !c.is_whitespace() && !",;".contains(c));
    let line_ends = complete.matches('\n').count();
    let is_word = |token: &str| parse_word(token, 4 * token.len()).is_ok();
    let is_enough = |(number, line): (usize, String)| {
        number <= line_ends && !line.trim().is_empty()
            || line.split([' ', '\t', ',', ';', '"']).any(is_word)
    };
    !complete.trim_start().starts_with(['-', '%', ';'])
        && lines(complete, &hex::COMMENTS).map_while(Result::ok).any(is_enough)
}

/// The format of a file or stream that starts so. `Hex` includes `$readmemb`, which only the reader
/// can tell, and is the default.
pub fn format_of(start: &[u8], is_named_raw: bool) -> Result<InputFormat> {
    let text = whole_text(start).unwrap_or_default();
    let marked = marked_format(start, text.as_bytes());
    if !is_named_raw {
        return marked.map_or_else(|| dumps::refuse(&text).map(|()| InputFormat::Hex), Ok);
    }
    // Any file is a raw image too, so the contents can only contradict the name.
    let is_hex = || looks_like_hex(&start[..start.len().min(RAW_SAMPLE_BYTES)]);
    let Some(other) = marked.or(is_hex().then_some(InputFormat::Hex)) else {
        return Ok(InputFormat::Raw);
    };
    let other = other.to_possible_value().expect("no format is hidden");
    let name = other.get_name();
    Err(refusal(
        format!("it is named like a raw image, and reads like {name}"),
        format!("say which it is, with --input-format raw or --input-format {name}"),
    ))
}

fn marked_format(start: &[u8], text: &[u8]) -> Option<InputFormat> {
    let mut tokens = Tokens::new(text, &records::COMMENTS, b"");
    let first = tokens.advance().map_or(&[][..], |_| tokens.token());
    let is_record =
        |digits: &[u8]| digits.len() >= 8 && digits[..8].iter().all(u8::is_ascii_hexdigit);
    match first {
        _ if start.starts_with(elf::MAGIC) => Some(InputFormat::Elf),
        [b':', digits @ ..] if is_record(digits) => Some(InputFormat::Ihex),
        [b'S' | b's', digits @ ..] if is_record(digits) => Some(InputFormat::Srec),
        _ if coe::is_coe(text) => Some(InputFormat::Coe),
        _ if mif::is_mif(text) => Some(InputFormat::Mif),
        _ => None,
    }
}
