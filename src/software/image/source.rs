//! Where words come from: arguments, standard input or a file, in hex or raw.

use std::fs::File;
use std::io::{self, BufRead, Cursor, Read};
use std::path::Path;

use anyhow::{Context, Result};

use super::raw::RawWords;
use super::{BLOCK_BYTES, Block, ByteOrder, ImageFormat};
use crate::input::{HexWords, Stop, bytes_of, looks_like_hex, open_text, parse_word, unreadable};
use crate::support::error::{refusal, tell};
use crate::support::text::counted;

/// So much of a file with a raw name is looked at, to see whether it is text after all.
const SAMPLE_BYTES: u64 = 4096;

/// How to read an image.
pub struct Reading {
    pub width: usize,
    pub first_address: u64,
    /// By default, the file's name decides.
    pub format: Option<ImageFormat>,
    pub order: ByteOrder,
    /// What completes a partial last word of a raw image. Without it, such a word is refused.
    pub pad: Option<u8>,
}

enum Reader {
    Arguments(Vec<u8>),
    Hex(HexWords<Box<dyn BufRead>>),
    Raw(RawWords),
}

pub struct Source {
    /// For messages. Arguments have none.
    name: Option<String>,
    reader: Reader,
    width: usize,
    next_address: u128,
    is_placed: bool,
    has_ended: bool,
    words: u64,
}

impl Source {
    pub fn of_arguments(words: &[String], reading: &Reading) -> Result<Self> {
        let mut bytes = Vec::new();
        for text in words {
            bytes.extend(bytes_of(&parse_word(text, reading.width)?));
        }
        Ok(Self::new(None, Reader::Arguments(bytes), reading))
    }

    pub fn of_standard_input(reading: &Reading) -> Result<Self> {
        let format = reading.format.unwrap_or(ImageFormat::Hex);
        let reader = Reader::new(io::stdin(), format, reading)
            .map_err(|error| unreadable("standard input".as_ref(), &error))?;
        Ok(Self::new(Some("standard input".into()), reader, reading))
    }

    /// The contents never choose the format, since any text is a raw image too. They can only
    /// contradict the name, and then the user has to say.
    pub fn of_file(path: &Path, reading: &Reading) -> Result<Self> {
        let failed = |error| unreadable(path, &error);
        let (mut file, mut start) = (File::open(path).map_err(failed)?, Vec::new());
        let format = reading.format.unwrap_or(ImageFormat::of_name(path));
        if reading.format.is_none() && format == ImageFormat::Raw {
            (&mut file).take(SAMPLE_BYTES).read_to_end(&mut start).map_err(failed)?;
            if looks_like_hex(&start) {
                return Err(refusal(
                    format!("{} is named like a raw image, and reads like hex", path.display()),
                    "say which it is, with --input-format raw or --input-format hex",
                ));
            }
        }
        let reader =
            Reader::new(Cursor::new(start).chain(file), format, reading).map_err(failed)?;
        Ok(Self::new(Some(path.display().to_string()), reader, reading))
    }

    fn new(name: Option<String>, reader: Reader, reading: &Reading) -> Self {
        let (width, next_address) = (reading.width, reading.first_address.into());
        Self { name, reader, width, next_address, is_placed: false, has_ended: false, words: 0 }
    }

    pub fn is_raw(&self) -> bool {
        matches!(self.reader, Reader::Raw(_))
    }

    /// Hands all the words to `take`, in blocks that are not empty.
    pub fn for_each(&mut self, mut take: impl FnMut(&mut Block) -> Result<()>) -> Result<()> {
        let mut block = Block::new(self.width);
        while !self.has_ended {
            match (self.read(&mut block), &self.name) {
                (Err(error), Some(name)) => return Err(error).context(name.clone()),
                (result, _) => result?,
            }
            if !block.bytes.is_empty() {
                self.words += block.word_count() as u64;
                take(&mut block)?;
            }
        }
        Ok(())
    }

    fn read(&mut self, block: &mut Block) -> Result<()> {
        (block.address, block.is_placed) = (self.next_address, self.is_placed);
        block.bytes.clear();
        let stop = match &mut self.reader {
            Reader::Arguments(bytes) => {
                block.bytes.append(bytes);
                Stop::End
            }
            Reader::Hex(words) => words.read(&mut block.bytes, BLOCK_BYTES)?,
            Reader::Raw(words) => {
                if words.read(block)? {
                    Stop::Pause
                } else {
                    Stop::End
                }
            }
        };
        self.has_ended = stop == Stop::End;
        (self.next_address, self.is_placed) = match stop {
            Stop::Address(address) => (address.into(), true),
            _ => (block.end(), self.is_placed && block.bytes.is_empty()),
        };
        Ok(())
    }

    /// After the end: an empty dump must not pass for a good one.
    pub fn require_words(&self) -> Result<()> {
        match self.name.as_ref().filter(|_| self.words == 0) {
            Some(name) => Err(refusal(format!("{name} holds no words"), "check what wrote it")),
            None => Ok(()),
        }
    }

    /// After the end: says what was passed over or added. `is_image` is false for typed words.
    pub fn tell_notes(&self, is_image: bool) {
        let name = self.name.as_deref().unwrap_or_default();
        let note = |text: String| tell(format_args!("note: {name}: {text}"));
        match &self.reader {
            Reader::Hex(words) => {
                words
                    .titles()
                    .iter()
                    .for_each(|line| note(format!("line {line} was taken for a title")));
                let (most, full) = (words.most_digits(), self.width.div_ceil(4));
                if is_image && (1..=full / 2).contains(&most) {
                    note(format!(
                        "no word has more than {} of the design's {full}; each was extended with \
                         zeros, not joined to the next",
                        counted(most, "digit")
                    ));
                }
            }
            Reader::Raw(RawWords { padded: added @ 1.., pad: Some(pad), .. }) => {
                note(format!(
                    "the last word was completed with {} of {pad:02x}",
                    counted(*added, "byte")
                ));
            }
            _ => {}
        }
    }
}

impl Reader {
    fn new(
        source: impl Read + 'static,
        format: ImageFormat,
        reading: &Reading,
    ) -> io::Result<Self> {
        let Reading { width, order, pad, .. } = *reading;
        Ok(match format {
            ImageFormat::Hex => Self::Hex(HexWords::new(open_text(source)?, width)),
            ImageFormat::Raw => {
                Self::Raw(RawWords { source: Box::new(source), order, pad, padded: 0 })
            }
        })
    }
}
