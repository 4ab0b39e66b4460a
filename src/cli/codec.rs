//! `encode` and `decode`: the reference model, on the user's words.

use std::fs::File;
use std::io::{self, BufWriter, IsTerminal, Read, Write};
use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::Args;
use itertools::Itertools;
use serde::Deserialize;
use serde_json::Value;

use super::Answer;
use crate::algebra::Bits;
use crate::codes::{Code, Codec, Status};
use crate::design::Stored;
use crate::error::refusal;
use crate::input::{Entry, HexWords, open_text, parse_word};

/// Encode data words with the reference model; prints a codeword a line
#[derive(Args)]
#[command(after_help = "Example:\n  parityforge encode rtl_out/hsiao_72_64 0123456789abcdef")]
pub struct Encode {
    #[command(flatten)]
    words: Words,
}

/// Decode words with the reference model; prints the data and ok, corrected or uncorrectable
#[derive(Args)]
#[command(after_help = "Example:\n  parityforge decode rtl_out/hsiao_72_64 000000000000000004")]
pub struct Decode {
    #[command(flatten)]
    words: Words,

    /// The symbols or columns that are known to be bad, such as 1,4
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    erased: Vec<usize>,
}

#[derive(Args)]
struct Words {
    /// The design folder, or its manifest
    dir: PathBuf,

    /// Words in hex [default: those on standard input]
    hex: Vec<String>,

    /// Take the words from a $readmemh file
    #[arg(long, conflicts_with = "hex")]
    file: Option<PathBuf>,

    /// For a design with --address-bits, the first word's address; the others follow [default: 0]
    #[arg(long, value_name = "HEX")]
    address: Option<String>,
}

impl Encode {
    pub(super) fn run(self) -> Result<Answer> {
        let design = Stored::open(&self.words.dir)?;
        let codec = design.codec()?;
        let mut cursor = Cursor::new(codec, self.words.address.as_deref())?;
        self.words.translate(codec.code.shape().data_bits, |entry| match entry {
            Entry::Address(address) => {
                cursor.address = address.into();
                Ok(Some(format!("@{address:x}")))
            }
            Entry::Word(data) => {
                codec.code.check_data(&data)?;
                Ok(Some(cursor.fold(codec.code.encode(&data))?.to_hex()))
            }
        })?;
        Ok(Answer::Positive)
    }
}

/// The address of the next word, for a design that folds it in.
struct Cursor<'a> {
    codec: &'a Codec,
    address: u128,
}

impl<'a> Cursor<'a> {
    fn new(codec: &'a Codec, first: Option<&str>) -> Result<Self> {
        if first.is_some() && codec.address.is_none() {
            return Err(refusal(
                "this design has no addr_i port",
                "drop --address, or generate it with --address-bits",
            ));
        }
        let address = first.map(|text| parse_word(text, 64)).transpose().context("--address")?;
        Ok(Self { codec, address: address.map_or(0, |address| address.field(0, 64).into()) })
    }

    /// Folds the address into `word`, or out of it, and moves on to the next.
    fn fold(&mut self, word: Bits) -> Result<Bits> {
        let Some(fold) = &self.codec.address else { return Ok(word) };
        let (address, width) = (self.address, fold.address_bits());
        if address >> width != 0 {
            let cause = format!("address {address:x} does not fit in {width} bits");
            return Err(refusal(cause, "give fewer words, or a lower --address"));
        }
        self.address += 1;
        Ok(&word ^ &fold.mask(&Bits::from_u64(width, address as u64)))
    }
}

impl Decode {
    pub(super) fn run(self) -> Result<Answer> {
        let design = Stored::open(&self.words.dir)?;
        let codec = design.codec()?;
        let mut cursor = Cursor::new(codec, self.words.address.as_deref())?;
        let erased = self.erasure_mask(&*codec.code, &design.manifest.spec["erased"])?;
        let mut all_good = true;
        self.words.translate(codec.code.shape().read_bits, |entry| match entry {
            Entry::Address(address) => {
                cursor.address = address.into();
                Ok(None)
            }
            Entry::Word(word) => {
                let decoded = codec.code.decode(&cursor.fold(word)?, &erased);
                all_good &= decoded.status != Status::Uncorrectable;
                Ok(Some(format!("{} {}", decoded.data.to_hex(), decoded.status.as_str())))
            }
        })?;
        Ok(Answer::positive_if(all_good))
    }

    /// `fixed` is the list of a design that was generated with `--erased`, or null.
    fn erasure_mask(&self, code: &dyn Code, fixed: &Value) -> Result<Bits> {
        let positions = code.shape().erasure_bits;
        let fixed = Vec::<usize>::deserialize(fixed).unwrap_or_default();
        if fixed.iter().sorted().eq(self.erased.iter().sorted()) {
            return Ok(Bits::zeros(positions));
        }
        match self.erased.iter().find(|&&position| position >= positions) {
            None => Ok(Bits::from_ones(positions, self.erased.iter().copied())),
            Some(_) if positions == 0 => Err(refusal(
                "this design has no erased_i port",
                "drop --erased, or generate a design that takes erasures",
            )),
            Some(position) => Err(refusal(
                format!("--erased {position} is outside the word"),
                format!("name positions from 0 to {}", positions - 1),
            )),
        }
    }
}

impl Words {
    /// Prints the line that `answer` gives for each entry, if it gives one.
    fn translate(
        &self,
        width: usize,
        mut answer: impl FnMut(Entry) -> Result<Option<String>>,
    ) -> Result<()> {
        let mut out = BufWriter::new(io::stdout().lock());
        let mut print = |entries: Vec<Entry>, at_once: bool| -> Result<()> {
            for entry in entries {
                answer(entry)?.into_iter().try_for_each(|line| writeln!(out, "{line}"))?;
            }
            Ok(if at_once { out.flush() } else { Ok(()) }?)
        };
        if !self.hex.is_empty() {
            let words = self.hex.iter().map(|text| parse_word(text, width).map(Entry::Word));
            return print(words.collect::<Result<_>>()?, true);
        }

        let (name, source, is_typed): (String, Box<dyn Read>, bool) = match &self.file {
            None => ("standard input".into(), Box::new(io::stdin()), io::stdin().is_terminal()),
            Some(path) => {
                let name = path.display().to_string();
                let file = File::open(path).map_err(|error| {
                    refusal(format!("cannot read {name}: {error}"), "check the path")
                })?;
                (name, Box::new(file), false)
            }
        };
        let mut words = HexWords::new(open_text(source).context(name.clone())?, width);
        while let Some(entries) = words.next_line().with_context(|| name.clone())? {
            print(entries, is_typed)?;
        }
        print(Vec::new(), true)
    }
}
