//! The readers of users' files, for the fuzzers. Each function panics if a reader breaks its word.

use std::io::BufReader;

use anyhow::Result;

use crate::design::Stored;
use crate::input::{
    HexWords, MatrixFile, Reliability, Stop, looks_like_hex, open_text, whole_text, word_of_bytes,
};
use crate::support::error::Refusal;

fn text_of(bytes: &[u8]) -> String {
    whole_text(bytes).expect("reading from memory does not fail")
}

/// The value, if there is one. An error must come with its remedy.
fn accepted<T>(result: Result<T>) -> Option<T> {
    result.inspect_err(|error| assert!(error.is::<Refusal>(), "no remedy for: {error:#}")).ok()
}

/// A matrix that was read is written into the manifest, and must come back from it unchanged.
pub fn matrix(bytes: &[u8]) {
    let Some(read) = accepted(MatrixFile::of_text(&text_of(bytes))) else { return };
    let again = MatrixFile::try_from(Vec::<String>::from(read.clone()));
    assert_eq!(again.expect("the plain form is readable").0, read.0);
}

/// The words depend neither on where the buffers end nor on the path for plain words, which a
/// buffer of one byte never takes. Written out plainly, they read the same.
pub fn hex(bytes: &[u8]) {
    looks_like_hex(bytes);
    for width in [1, 13, 72] {
        let read = plain_hex(bytes, width, 4096);
        assert_eq!(read, plain_hex(bytes, width, 1));
        read.inspect(|plain| {
            assert_eq!(plain_hex(plain.as_bytes(), width, 7).as_ref(), Some(plain))
        });
    }
}

fn plain_hex(bytes: &[u8], width: usize, buffer: usize) -> Option<String> {
    let text = open_text(bytes).expect("reading from memory does not fail");
    let mut reader = HexWords::new(BufReader::with_capacity(buffer, text), width);
    let mut plain = String::new();
    loop {
        let mut words = Vec::new();
        let stop = accepted(reader.read(&mut words, 64))?;
        for word in words.chunks(width.div_ceil(8)) {
            plain += &(word_of_bytes(width, word).to_hex() + "\n");
        }
        match stop {
            Stop::Pause => {}
            Stop::Address(address) => plain += &format!("@{address:x}\n"),
            Stop::End => return Some(plain),
        }
    }
}

/// Every row is within the word and the field, and has a probability.
pub fn reliabilities(bytes: &[u8]) {
    let rows = accepted(Reliability::parse(&text_of(bytes), 31, 5, &mut Vec::new()));
    for row in rows.into_iter().flatten() {
        assert!(row.symbol < 31 && row.value < 32 && (0.0..=1.0).contains(&row.probability));
    }
}

/// Opening a manifest also constructs the code of its spec.
pub fn manifest(bytes: &[u8]) {
    let file = tempfile::NamedTempFile::new().expect("the temporary folder is writable");
    std::fs::write(&file, bytes).expect("the temporary folder has room");
    accepted(Stored::open(file.path()));
}
