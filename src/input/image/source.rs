//! Where words come from: arguments, standard input or a file, in any format.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;

use anyhow::{Context, Result};

use super::joining::below_base;
use super::reader::{Reader, file_states_address, require_no_base, states_address};
use super::{BLOCK_BYTES, Block, ByteOrder, InputFormat, Reading, detect, has_raw_name};
use crate::input::hex::{Stop, binary_prefix_note};
use crate::input::text::read_failure;
use crate::input::{bytes_of, parse_word, unreadable};
use crate::support::error::{refusal, tell};

pub struct Source {
    /// For messages. Arguments have none.
    name: Option<String>,
    reader: Reader,
    reading: Reading,
    format: InputFormat,
    order: ByteOrder,
    notes: Vec<String>,
    /// A file of codewords, which a simulator may have written.
    is_dump: bool,
    /// Whether an address is known to follow the first words, which then need theirs too.
    has_later_address: bool,
    /// In a hex image, the last `@` and its line, until its first word has been read.
    stated: Option<(u64, usize)>,
    next_address: u128,
    has_ended: bool,
    words: u64,
}

impl Source {
    pub fn of_arguments(words: &[String], reading: &Reading) -> Result<Self> {
        require_no_base(reading, "words given as arguments have")?;
        let mut bytes = Vec::new();
        for text in words {
            bytes.extend(bytes_of(&parse_word(text, reading.width)?));
        }
        let is_short = |word: &&String| word.len() != reading.width.div_ceil(4);
        let note =
            words.iter().filter(is_short).find_map(|word| binary_prefix_note(word.as_bytes()));
        let source = Self::new(Reader::Arguments(bytes), InputFormat::Hex, reading);
        Ok(Self { notes: Vec::from_iter(note), ..source })
    }

    pub fn of_standard_input(reading: &Reading) -> Result<Self> {
        Self::of_stream("standard input", io::stdin(), reading)
    }

    /// Each word is handed on as soon as it has arrived, where the format allows.
    pub fn of_stream(name: &str, stream: impl Read + 'static, reading: &Reading) -> Result<Self> {
        Self::open(name, stream, reading, false, true).with_context(|| name.to_owned())
    }

    pub fn of_file(path: &Path, reading: &Reading) -> Result<Self> {
        let failed = |error| unreadable(path, &error);
        let (file, name) = (File::open(path).map_err(failed)?, path.display().to_string());
        let (is_plain, is_named_raw) =
            (file.metadata().map_err(failed)?.is_file(), has_raw_name(path));
        let mut source = Self::open(&name, file, reading, is_named_raw, !is_plain && !is_named_raw)
            .context(name)?;
        source.is_dump = reading.pad.is_none();
        if is_plain && reading.first_address != 0 && matches!(source.reader, Reader::Text(_)) {
            source.has_later_address = file_states_address(path, reading).map_err(failed)?;
        }
        Ok(source)
    }

    fn open(
        name: &str,
        mut stream: impl Read + 'static,
        reading: &Reading,
        is_named_raw: bool,
        may_wait: bool,
    ) -> Result<Self> {
        let is_text = |format| matches!(format, InputFormat::Hex | InputFormat::Readmemb);
        let looks_ahead = reading.first_address != 0 && reading.format.is_none_or(is_text);
        let start = match reading.format.is_none() || looks_ahead {
            true => detect::sample(&mut stream, may_wait).map_err(read_failure)?,
            false => Vec::new(),
        };
        let format = reading.format.map_or_else(|| detect::format_of(&start, is_named_raw), Ok)?;
        let has_address = looks_ahead && is_text(format) && states_address(&start[..], reading);
        let (mut order, mut notes) = (reading.order.unwrap_or_default(), Vec::new());
        let stream = Box::new(Cursor::new(start).chain(stream));
        let reader = Reader::new(stream, format, reading, &mut order, &mut notes)?;
        let has_later_address =
            has_address || matches!(&reader, Reader::Joined(words) if words.has_gaps());
        let name = Some(name.to_owned());
        Ok(Self { name, order, notes, has_later_address, ..Self::new(reader, format, reading) })
    }

    fn new(reader: Reader, format: InputFormat, reading: &Reading) -> Self {
        Self {
            name: None,
            reader,
            reading: *reading,
            format,
            order: reading.order.unwrap_or_default(),
            notes: Vec::new(),
            is_dump: false,
            has_later_address: false,
            stated: None,
            next_address: reading.first_address.into(),
            has_ended: false,
            words: 0,
        }
    }

    pub fn format(&self) -> InputFormat {
        self.format
    }

    /// The order that was asked for, or else the image's own, or else the default.
    pub fn byte_order(&self) -> ByteOrder {
        self.order
    }

    /// Hands all the words to `take`, in blocks that are not empty.
    pub fn for_each(&mut self, mut take: impl FnMut(&mut Block) -> Result<()>) -> Result<()> {
        let mut block = Block::new(self.reading.width);
        block.origin = self.name.clone().unwrap_or_default();
        while !self.has_ended {
            match (self.read(&mut block), &self.name) {
                (Err(error), Some(name)) => return Err(error).context(name.clone()),
                (result, _) => result?,
            }
            if !block.bytes.is_empty() {
                block.is_placed |= self.words == 0 && block.address != 0 && self.has_later_address;
                self.require_room(&block)?;
                self.words += block.word_count() as u64;
                self.next_address = block.end();
                take(&mut block)?;
            }
        }
        Ok(())
    }

    fn read(&mut self, block: &mut Block) -> Result<()> {
        (block.address, block.is_placed) = (self.next_address, false);
        block.bytes.clear();
        let name = self.name.as_deref().unwrap_or_default();
        match &mut self.reader {
            Reader::Arguments(bytes) => {
                block.bytes.append(bytes);
                self.has_ended = true;
            }
            Reader::Raw(words) => self.has_ended = !words.read(block)?,
            Reader::Joined(words) => match words.read(block)? {
                Some(place) => {
                    block.origin = format!("{name}: {place}");
                    block.is_placed = block.address != self.next_address;
                }
                None => self.has_ended = true,
            },
            Reader::Text(words) => {
                let mut stop = words.read(&mut block.bytes, BLOCK_BYTES)?;
                // A word in doubt is held back, in case the rest of the file refuses it.
                while self.is_dump
                    && stop == Stop::Pause
                    && block.bytes.len() < BLOCK_BYTES
                    && words.require_known_digits().is_err()
                {
                    stop = words.read(&mut block.bytes, BLOCK_BYTES)?;
                }
                let line = words.line();
                self.has_ended = stop == Stop::End;
                if self.has_ended && self.is_dump {
                    words.require_known_digits()?;
                }
                if !block.bytes.is_empty() {
                    self.place_text(block)?;
                }
                if let Stop::Address(address) = stop {
                    self.stated = Some((address, line));
                }
            }
        }
        Ok(())
    }

    /// Gives words of a hex image the address that an `@` above them stated, if one did.
    fn place_text(&mut self, block: &mut Block) -> Result<()> {
        let Reading { base, first_address, .. } = self.reading;
        let Some((stated, line)) = self.stated.take() else {
            return match base {
                Some(base @ 1..) if self.words == 0 => Err(below_base(0, "--base", base.into())),
                _ => Ok(()),
            };
        };
        block.origin = format!("{}: line {line}", self.name.as_deref().unwrap_or_default());
        block.address = match base {
            None => stated.into(),
            Some(base) if stated < base => {
                let error = below_base(stated.into(), "--base", base.into());
                return Err(error.context(format!("line {line}")));
            }
            Some(base) => u128::from(stated - base) + u128::from(first_address),
        };
        block.is_placed = base.is_none() || block.address != 0 || self.words > 0;
        Ok(())
    }

    fn require_room(&self, block: &Block) -> Result<()> {
        let Reading { depth: Some(depth), first_address, base, .. } = self.reading else {
            return Ok(());
        };
        let end = u128::from(first_address) + u128::from(depth);
        if block.end() <= end {
            return Ok(());
        }
        let cause = format!(
            "the image has a word at @{:x}, and the memory ends at @{:x}",
            block.address.max(end),
            end.saturating_sub(1)
        );
        let remedy = match self.words == 0 && block.address >= end {
            true if base.is_none() => format!("if that is word 0, add --base {:x}", block.address),
            true => "raise --base to the address at which the memory starts".into(),
            false => "raise the depth, or shorten the image; @ counts words, not bytes".into(),
        };
        Err(block.misplaced(cause, remedy))
    }

    /// After the end: an empty dump must not pass for a good one.
    pub fn require_words(&self) -> Result<()> {
        match self.name.as_ref().filter(|_| self.words == 0) {
            Some(name) => Err(refusal(format!("{name} holds no words"), "check what wrote it")),
            None => Ok(()),
        }
    }

    /// After the end: says what was passed over, added or assumed. `is_image` is false for typed
    /// words.
    pub fn tell_notes(&self, is_image: bool) {
        let late = match &self.reader {
            Reader::Arguments(_) => Vec::new(),
            Reader::Text(words) => words.notes(is_image),
            Reader::Raw(words) => Vec::from_iter(words.padding_note()),
            Reader::Joined(words) => Vec::from_iter(words.padding_note()),
        };
        let name = self.name.as_ref().map(|name| format!("{name}: ")).unwrap_or_default();
        self.notes.iter().chain(&late).for_each(|note| tell(format_args!("note: {name}{note}")));
    }
}
