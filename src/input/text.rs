//! Text in any common encoding. Every command that takes text reads it through here.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::path::Path;

use anyhow::Result;
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::support::error::refusal;

/// Above the largest matrix with a long spelling of each entry.
const MAX_WHOLE_FILE: u64 = 256 << 20;
const BUFFER_BYTES: usize = 1 << 17;

/// `source` as UTF-8, without a byte-order mark. UTF-16 is recognised with or without one. Other
/// encodings pass through: all that matters in these files is ASCII.
pub fn open_text<'a>(mut source: impl Read + 'a) -> io::Result<Box<dyn BufRead + 'a>> {
    // No more than is needed, since someone who types a short word waits for its answer.
    let mut start = Vec::new();
    source.by_ref().take(2).read_to_end(&mut start)?;
    if !start.is_ascii() {
        source.by_ref().take(1).read_to_end(&mut start)?;
    }
    let (encoding, mark) = Encoding::for_bom(&start).unwrap_or(match start[..] {
        [1..=127, 0] => (UTF_16LE, 0),
        [0, 1..=127] => (UTF_16BE, 0),
        _ => (UTF_8, 0),
    });
    let source = Cursor::new(start.split_off(mark)).chain(source);
    if encoding == UTF_8 {
        return Ok(Box::new(BufReader::with_capacity(BUFFER_BYTES, source)));
    }
    let decoder = DecodeReaderBytesBuilder::new().encoding(Some(encoding)).build(source);
    Ok(Box::new(BufReader::with_capacity(BUFFER_BYTES, decoder)))
}

/// All of `source`, with `\n` for every kind of line end.
pub fn whole_text(source: impl Read) -> io::Result<String> {
    let mut bytes = Vec::new();
    if open_text(source)?.take(MAX_WHOLE_FILE + 1).read_to_end(&mut bytes)? as u64 > MAX_WHOLE_FILE
    {
        return Err(io::ErrorKind::FileTooLarge.into());
    }
    // DOS ended its files with Ctrl-Z.
    let text = String::from_utf8_lossy(bytes.strip_suffix(b"\x1a").unwrap_or(&bytes));
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}

pub fn read_text(path: &Path) -> Result<String> {
    let read = |file: File| match file.metadata()?.len() {
        ..=MAX_WHOLE_FILE => whole_text(file),
        _ => Err(io::ErrorKind::FileTooLarge.into()),
    };
    File::open(path).and_then(read).map_err(|error| match error.kind() {
        io::ErrorKind::FileTooLarge => refusal(
            format!("{} is larger than {} MiB", path.display(), MAX_WHOLE_FILE >> 20),
            "check that it is the file you meant",
        ),
        _ => unreadable(path, &error),
    })
}

pub fn unreadable(path: &Path, error: &io::Error) -> anyhow::Error {
    refusal(format!("cannot read {}: {error}", path.display()), "check the path")
}

/// For a source that is open already, and that the caller names.
pub(super) fn read_failure(error: io::Error) -> anyhow::Error {
    refusal(error.to_string(), "check that it is a readable file")
}
