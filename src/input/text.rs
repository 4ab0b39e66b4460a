//! Text in any common encoding. Every command that takes text reads it through here.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use anyhow::Result;
use encoding_rs::{UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::error::refusal;

/// Above the largest matrix with a long spelling of each entry.
const MAX_WHOLE_FILE: u64 = 256 << 20;

/// `source` as UTF-8, without a byte-order mark. UTF-16 is recognised with or without one. Other
/// encodings pass through: all that matters in these files is ASCII.
pub fn open_text(source: impl Read) -> io::Result<impl BufRead> {
    let mut source = BufReader::new(source);
    let unmarked = match source.fill_buf()? {
        [1..=127, 0, ..] => Some(UTF_16LE),
        [0, 1..=127, ..] => Some(UTF_16BE),
        _ => None,
    };
    let mut decoder = DecodeReaderBytesBuilder::new();
    Ok(BufReader::new(decoder.encoding(unmarked).strip_bom(true).build(source)))
}

/// A whole file, with `\n` for every kind of line end.
pub fn read_text(path: &Path) -> Result<String> {
    let mut bytes = Vec::new();
    let read = File::open(path)
        .and_then(|file| open_text(file)?.take(MAX_WHOLE_FILE + 1).read_to_end(&mut bytes));
    match read {
        Ok(size) if size as u64 <= MAX_WHOLE_FILE => {
            Ok(String::from_utf8_lossy(&bytes).replace("\r\n", "\n").replace('\r', "\n"))
        }
        Ok(_) => Err(refusal(
            format!("{} is larger than {} MiB", path.display(), MAX_WHOLE_FILE >> 20),
            "check that it is the file you meant",
        )),
        Err(error) => {
            Err(refusal(format!("cannot read {}: {error}", path.display()), "check the path"))
        }
    }
}
