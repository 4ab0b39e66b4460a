//! The readers of users' files, for the fuzzers. Each function panics if a reader breaks its word.

use std::collections::BTreeMap;
use std::io::{self, BufReader, Cursor, Read};
use std::path::Path;

use anyhow::Result;
use clap::ValueEnum;

use crate::design::Stored;
use crate::input::image::{InputFormat, Reading, Source, read_image};
use crate::input::{
    HexWords, MatrixFile, Reliability, Stop, bytes_of, looks_like_hex, open_text, whole_text,
    word_of_bytes,
};
use crate::support::error::Refusal;

/// Keeps a range or a gap from taking a fuzzer's time.
const FUZZED_DEPTH: u64 = 1 << 12;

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

/// Whatever format the bytes are taken for, each word fits its width and the memory, and the words
/// do not depend on where the buffers end.
pub fn image(bytes: &[u8]) {
    let formats = InputFormat::value_variants().iter().copied().map(Some);
    for (format, width) in itertools::iproduct!(formats.chain([None]), [13, 32]) {
        let reading = Reading { format, depth: Some(FUZZED_DEPTH), ..Reading::new(width) };
        let words = image_words(Cursor::new(bytes.to_vec()), &reading);
        // Detection looks only at what a pipe has delivered so far.
        if format.is_some() {
            assert_eq!(words, image_words(Trickle(Cursor::new(bytes.to_vec())), &reading));
        }
    }
}

fn image_words(stream: impl Read + 'static, reading: &Reading) -> Option<Vec<(u128, Vec<u8>)>> {
    let (mut source, mut words) =
        (accepted(Source::of_stream("image", stream, reading))?, Vec::new());
    accepted(source.for_each(|block| {
        assert!(block.end() <= FUZZED_DEPTH.into() && block.bytes.len() % block.word_bytes() == 0);
        for (address, word) in (block.address..).zip(block.words()) {
            assert!(bytes_of(&word_of_bytes(block.width, word)).eq(word.iter().copied()));
            words.push((address, word.to_vec()));
        }
        Ok(())
    }))?;
    Some(words)
}

/// Gives a byte at a time.
struct Trickle<R>(R);

impl<R: Read> Read for Trickle<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.by_ref().take(1).read(buffer)
    }
}

/// The words of an image file in hex, by their index in a memory of `depth` words.
pub fn whole_image(path: &Path, width: usize, depth: u64) -> Result<BTreeMap<u64, String>> {
    let words = read_image(path, depth, Reading::new(width))?;
    Ok(words.into_iter().map(|(index, word)| (index, word.to_hex())).collect())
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
