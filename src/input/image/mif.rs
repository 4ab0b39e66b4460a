//! Intel (Altera) MIF: settings, and then entries of an address or a range, and its words.

use std::io::BufRead;

use anyhow::Result;

use super::pieces::Pieces;
use super::{MAX_FILL_BYTES, Reading};
use crate::input::numbers::Radix;
use crate::input::scanner::{Comments, Tokens};
use crate::input::words::shown;
use crate::support::error::refusal;

static COMMENTS: Comments = Comments { line: &["--"], block: Some(("%", "%")), cell: "a word" };

const SETTINGS: [&str; 4] = ["DEPTH", "WIDTH", "ADDRESS_RADIX", "DATA_RADIX"];

const RADIXES: [(&str, Radix); 5] = [
    ("BIN", Radix::Binary),
    ("OCT", Radix::Octal),
    ("UNS", Radix::Unsigned),
    ("DEC", Radix::Signed),
    ("HEX", Radix::Hex),
];

const HEADER_FORM: &str = "start with `DEPTH = 256; WIDTH = 32;`, any ADDRESS_RADIX and DATA_RADIX, \
                           and `CONTENT BEGIN`; comments start with --";
const ENTRY_FORM: &str = "write entries as `4 : 1f 2e;` or `[0..7] : 0;`, and `END;` after them";

fn tokens<R: BufRead>(text: R) -> Tokens<R> {
    Tokens::new(text, &COMMENTS, b"=;:[].")
}

/// Whether `start`, the first part of a text, opens as a MIF does.
pub fn is_mif(start: &[u8]) -> bool {
    let mut tokens = tokens(start);
    tokens.advance().is_ok()
        && SETTINGS.iter().any(|name| tokens.is(name))
        && tokens.advance().is_ok()
        && tokens.is("=")
}

pub fn read(text: impl BufRead, reading: &Reading, notes: &mut Vec<String>) -> Result<Pieces> {
    let (mut tokens, size) = (tokens(text), reading.width.div_ceil(8));
    tokens.advance()?;
    let header = MifHeader::read(&mut tokens, reading.width)?;
    let fill_left = (MAX_FILL_BYTES / size as u128).max(reading.depth.unwrap_or(0).into());
    let (word, pieces) = (vec![0; size], Pieces::new(size));
    let mut body = Body { tokens, header, width: reading.width, word, pieces, fill_left };
    while !body.tokens.is("END") {
        body.read_entry()?;
    }
    let Body { mut tokens, header: MifHeader { depth, .. }, pieces, .. } = body;
    if tokens.advance()? && (!tokens.is(";") || tokens.advance()?) {
        return Err(tokens.locate(refusal("there is more after END", ENTRY_FORM)));
    }
    let listed = pieces.byte_count() / size as u128;
    if listed < depth.into() && reading.depth.is_none() {
        notes.push(format!("it lists {listed} of its {depth} words, and the others were not read"));
    }
    Ok(pieces)
}

/// Passes over `marks`, which must come next.
fn expect(tokens: &mut Tokens<impl BufRead>, marks: &[&str], remedy: &str) -> Result<()> {
    for mark in marks {
        if !tokens.is(mark) {
            return Err(tokens.unexpected(&format!("`{mark}`"), remedy));
        }
        tokens.advance()?;
    }
    Ok(())
}

/// Takes a number.
fn number(tokens: &mut Tokens<impl BufRead>, radix: Radix, wanted: &str) -> Result<u64> {
    if !tokens.token().first().is_some_and(u8::is_ascii_alphanumeric) {
        return Err(tokens.unexpected(wanted, ENTRY_FORM));
    }
    let value = radix.parse_u64(tokens.token()).map_err(|error| tokens.locate(error))?;
    tokens.advance().map(|_| value)
}

struct MifHeader {
    depth: u64,
    width: usize,
    address_radix: Radix,
    data_radix: Radix,
}

impl MifHeader {
    /// Reads up to the first entry. `wanted_width` is the design's.
    fn read(tokens: &mut Tokens<impl BufRead>, wanted_width: usize) -> Result<Self> {
        let (mut depth, mut width, mut address_radix, mut data_radix) = (None, None, None, None);
        while let Some(&name) = SETTINGS.iter().find(|name| tokens.is(name)) {
            let line = tokens.line();
            expect(tokens, &[name, "="], HEADER_FORM)?;
            let is_repeated = match name {
                "DEPTH" => depth.replace(number(tokens, Radix::Unsigned, "a depth")?).is_some(),
                "WIDTH" => width.replace(Self::width(tokens, wanted_width)?).is_some(),
                "ADDRESS_RADIX" => address_radix.replace(Self::radix(tokens)?).is_some(),
                _ => data_radix.replace(Self::radix(tokens)?).is_some(),
            };
            if is_repeated {
                return Err(refusal(format!("line {line}: {name} is given twice"), "remove one"));
            }
            expect(tokens, &[";"], HEADER_FORM)?;
        }
        let Some((depth, width)) = depth.zip(width) else {
            return Err(tokens.unexpected(SETTINGS[usize::from(depth.is_some())], HEADER_FORM));
        };
        expect(tokens, &["CONTENT", "BEGIN"], HEADER_FORM)?;
        let [address_radix, data_radix] =
            [address_radix, data_radix].map(|it| it.unwrap_or(Radix::Hex));
        Ok(Self { depth, width, address_radix, data_radix })
    }

    /// It may be rounded up to whole bytes, as srec_cat does.
    fn width(tokens: &mut Tokens<impl BufRead>, wanted: usize) -> Result<usize> {
        let line = tokens.line();
        let stated = number(tokens, Radix::Unsigned, "a width")?;
        if (wanted as u64..=wanted.next_multiple_of(8) as u64).contains(&stated) {
            return Ok(stated as usize);
        }
        Err(refusal(
            format!("line {line}: WIDTH is {stated}, and the design's words have {wanted} bits"),
            format!("write it with WIDTH = {wanted}; `encode` takes data, and `decode` codewords"),
        ))
    }

    fn radix(tokens: &mut Tokens<impl BufRead>) -> Result<Radix> {
        match RADIXES.iter().find(|(name, _)| tokens.is(name)) {
            Some(&(_, radix)) => tokens.advance().map(|_| radix),
            None => Err(tokens.unexpected("a radix", "give BIN, OCT, DEC, UNS or HEX")),
        }
    }
}

struct Body<R> {
    tokens: Tokens<R>,
    header: MifHeader,
    /// The design's.
    width: usize,
    word: Vec<u8>,
    pieces: Pieces,
    /// The words that ranges may still add.
    fill_left: u128,
}

impl<R: BufRead> Body<R> {
    fn read_entry(&mut self) -> Result<()> {
        if self.tokens.is("[") {
            self.read_range()?;
        } else {
            let first = number(&mut self.tokens, self.header.address_radix, "an address or END")?;
            expect(&mut self.tokens, &[":"], ENTRY_FORM)?;
            for address in u128::from(first).. {
                let line = self.tokens.line();
                self.require_inside(address)?;
                self.read_word()?;
                self.pieces.add(address, &self.word, line)?;
                if self.tokens.is(";") {
                    break;
                }
            }
        }
        self.tokens.advance().map(drop)
    }

    /// The words of a range repeat until it is full.
    fn read_range(&mut self) -> Result<()> {
        let (tokens, radix) = (&mut self.tokens, self.header.address_radix);
        let line = tokens.line();
        expect(tokens, &["["], ENTRY_FORM)?;
        let first = u128::from(number(tokens, radix, "an address")?);
        expect(tokens, &[".", "."], ENTRY_FORM)?;
        let last = u128::from(number(tokens, radix, "an address")?);
        self.require_inside(last)?;
        expect(&mut self.tokens, &["]", ":"], ENTRY_FORM)?;

        let wrong = |cause: &str, remedy| Err(refusal(format!("line {line}: {cause}"), remedy));
        let Some(length) = last.checked_sub(first).map(|distance| distance + 1) else {
            return wrong("the range ends before it starts", "put the lower address first");
        };
        let mut pattern = self.pieces.store(&[])?;
        for count in 1.. {
            if count > length {
                return wrong("the range has more words than addresses", "remove some words");
            }
            self.read_word()?;
            pattern.end = self.pieces.store(&self.word)?.end;
            if self.tokens.is(";") {
                break;
            }
        }
        let Some(fill_left) = self.fill_left.checked_sub(length) else {
            return wrong(
                &format!("with this range of {length} words, the image could fill the disk"),
                "shorten the range; if the memory is so large, say so with `encode --depth`",
            );
        };
        self.fill_left = fill_left;
        self.pieces.repeat(first..last + 1, pattern, line)
    }

    fn read_word(&mut self) -> Result<()> {
        let Self { tokens, header, width, word, .. } = self;
        let digits = tokens.token();
        if matches!(digits, b"" | b";" | b":" | b"[") || tokens.is("END") {
            return Err(tokens.unexpected("a word, or the `;` after one,", ENTRY_FORM));
        }
        header
            .data_radix
            .parse(digits, header.width, word)
            .map_err(|error| tokens.locate(error))?;
        if *width % 8 != 0 && word[word.len() - 1] >> (*width % 8) != 0 {
            return Err(tokens.locate(refusal(
                format!("{} does not fit in the design's {width} bits", shown(digits)),
                "put zeros in the spare bits",
            )));
        }
        tokens.advance().map(drop)
    }

    fn require_inside(&self, address: u128) -> Result<()> {
        let depth = self.header.depth;
        match address < depth.into() {
            true => Ok(()),
            false => Err(self.tokens.locate(refusal(
                format!("address {address} (decimal) lies beyond DEPTH = {depth}"),
                "raise DEPTH, or check ADDRESS_RADIX",
            ))),
        }
    }
}
