//! A mask for each row, whose bit j is column j: `72'h1b9`, `0x1b9`, or `1b9` under a line
//! `hex 72`. Masks may stand alone, in a list, or in lines such as `s[0] = ^(word & 72'h1b9);`.

use anyhow::{Context, Result};
use itertools::Itertools;

use super::heading::is_title;
use super::lines::{Line, is_separator, shown};
use super::{digits, require_size};
use crate::input::scanner::title_note;
use crate::math::Bits;
use crate::support::error::refusal;

const ONE_A_LINE: &str = "keep only the masks, one a line, row 0 first";

struct Mask<'a> {
    width: Option<usize>,
    is_binary: bool,
    digits: &'a str,
}

impl<'a> Mask<'a> {
    /// A literal with its base, as in Verilog or C.
    fn of(token: &'a str) -> Option<Self> {
        let (width, rest, hex) = match token.split_once('\'') {
            Some(("", rest)) => (None, rest, 'h'),
            Some((width, rest)) => (Some(width.parse().ok()?), rest, 'h'),
            None => (None, token.strip_prefix('0')?.trim_end_matches(['u', 'U', 'l', 'L']), 'x'),
        };
        let base = rest.chars().next()?.to_ascii_lowercase();
        [hex, 'b'].contains(&base).then(|| Self {
            width,
            is_binary: base == 'b',
            digits: &rest[1..],
        })
    }

    /// In a file that says `hex N`, where `0b1` is hex too.
    fn of_hex(token: &'a str) -> Option<Self> {
        let is_bare = token.chars().all(|c| c.is_ascii_hexdigit() || c == '_');
        is_bare.then_some(Self { width: None, is_binary: false, digits: token }).or(Self::of(token))
    }

    fn row(&self, width: usize) -> Result<Bits> {
        if let Some(own) = self.width.filter(|&own| own != width) {
            let cause = format!("this mask has {own} bits, and the matrix {width} columns");
            return Err(refusal(cause, "give every mask the same width"));
        }
        let (digits, radix) = (self.digits.replace('_', ""), if self.is_binary { 2 } else { 16 });
        if digits.is_empty() || !digits.chars().all(|digit| digit.is_digit(radix)) {
            let cause = format!("{} is no number in base {radix}", shown(self.digits));
            return Err(refusal(cause, "correct its digits"));
        }
        let digits = digits.trim_start_matches('0');
        let row = match self.is_binary {
            true => (digits.len() <= width).then(|| {
                Bits::from_ones(width, digits.bytes().rev().positions(|digit| digit == b'1'))
            }),
            false => Bits::from_hex(width, digits),
        };
        let cause = || format!("the mask {} does not fit in {width} bits", shown(self.digits));
        row.ok_or_else(|| refusal(cause(), "correct the mask or the width"))
    }
}

fn is_punctuation(c: char) -> bool {
    is_separator(c) || "[]{}^&=".contains(c)
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(is_punctuation).filter(|word| !["", "'"].contains(word))
}

/// The N of a line `hex N`.
fn declared_width(line: &Line) -> Option<usize> {
    let (word, width) = line.tokens().collect_tuple()?;
    width.parse().ok().filter(|_| word.eq_ignore_ascii_case("hex"))
}

/// The value of a Verilog literal that states its width.
pub fn literal(word: &str) -> Option<Bits> {
    let mask = Mask::of(word)?;
    mask.row(mask.width.filter(|width| (1..=super::MAX_SIDE).contains(width))?).ok()
}

/// A mask, and not a single bit such as `1'b1` or `0x1`.
pub fn is_wide_mask(word: &str) -> bool {
    let is_bit = |mask: &Mask| ["", "1"].contains(&mask.digits.trim_start_matches('0'));
    Mask::of(word).is_some_and(|mask| mask.width.map_or(!is_bit(&mask), |width| width > 1))
}

pub fn is_row(line: &Line) -> bool {
    words(&line.text).next().is_some()
        && words(&line.text).all(|word| digits::entries(word).is_some())
}

/// A title may mention a mask, so the kind of most lines decides.
pub fn has_masks(lines: &[Line]) -> bool {
    let has_mask = |line: &&Line| {
        line.text.contains(['\'', 'x', 'X', 'b', 'B'])
            && words(&line.text).any(|word| Mask::of(word).is_some())
    };
    let masks = lines.iter().filter(has_mask).count();
    lines.iter().any(|line| declared_width(line).is_some())
        || masks > 0 && lines.iter().filter(|line| is_row(line)).take(masks).count() < masks
}

pub fn parse(lines: &[Line], notes: &mut Vec<String>) -> Result<Vec<Bits>> {
    let mut reader = Reader::default();
    for line in lines {
        reader.read_line(line, notes).with_context(|| line.place())?;
    }
    let Some((first, _)) = reader.masks.first() else { return Ok(Vec::new()) };
    let stated = reader.declared.or(reader.masks.iter().find_map(|(_, mask)| mask.width));
    let Some(width) = stated.filter(|&width| width > 0) else {
        let remedy = "put the line `hex N` above them for N columns, or write them as N'h...";
        return Err(
            refusal("the masks do not say how wide they are", remedy).context(first.place())
        );
    };
    require_size(reader.masks.len(), width)?;
    reader.masks.iter().map(|(line, mask)| mask.row(width).with_context(|| line.place())).collect()
}

#[derive(Default)]
struct Reader<'a> {
    declared: Option<usize>,
    masks: Vec<(&'a Line, Mask<'a>)>,
    /// A plain `{` was seen, which opens an array in C and a concatenation in Verilog.
    in_braces: bool,
    /// The index that the last line assigned to.
    last_index: Option<usize>,
}

impl<'a> Reader<'a> {
    fn read_line(&mut self, line: &'a Line, notes: &mut Vec<String>) -> Result<()> {
        if let Some(width) = declared_width(line).filter(|_| self.masks.is_empty()) {
            self.declared = Some(width);
            return Ok(());
        }
        let (target, value) = line.text.split_once('=').unwrap_or(("", &line.text));
        let literal = if self.declared.is_some() { Mask::of_hex } else { Mask::of };
        let masks = words(value).filter_map(literal).take(super::MAX_SIDE + 1).collect_vec();
        if masks.is_empty() && self.masks.is_empty() && !value.contains('{') && is_title(line, None)
        {
            notes.push(title_note(line.number));
            return Ok(());
        }

        let others = words(value).filter(|word| literal(word).is_none()).count();
        let is_list = others == 0 && !value.contains(['^', '&', '|', '=']);
        let is_parity = (masks.len(), others) == (1, 1) && is_parity_of_a_masked_word(value);
        if !(is_list || is_parity) || target.ends_with(['^', '&', '|', '!']) {
            let cause = format!("{} is not a mask or a list of masks", shown(line.text.trim()));
            return Err(refusal(cause, ONE_A_LINE));
        }
        self.check_order(target, value)?;
        self.masks.extend(masks.into_iter().map(|mask| (line, mask)));
        require_size(self.masks.len(), 1)
    }

    /// Refuses Verilog in which the first mask is not that of row 0.
    fn check_order(&mut self, target: &str, value: &str) -> Result<()> {
        self.in_braces |= value.contains('{') && !value.contains("'{");
        let is_concatenation = self.in_braces && value.contains('\'');
        if is_concatenation || target.matches(":0]").count() > 1 {
            return Err(refusal("in Verilog, such a list starts with its last row", ONE_A_LINE));
        }
        let index = target.trim_end_matches([' ', '\t', '<']).strip_suffix(']');
        let index = index.and_then(|text| text.rsplit_once('[')?.1.trim().parse().ok());
        match (std::mem::replace(&mut self.last_index, index), index) {
            (Some(last), Some(index)) if last.checked_add(1) != Some(index) => {
                Err(refusal(format!("row {index} follows row {last}"), "list the rows in order"))
            }
            _ => Ok(()),
        }
    }
}

/// `^(word & mask)`, with the operands in either order.
fn is_parity_of_a_masked_word(value: &str) -> bool {
    let is_operand = |c: char| c.is_ascii_alphanumeric() || c.is_whitespace() || "_'".contains(c);
    value.replace(is_operand, "").trim_end_matches([';', ',']) == "^(&)"
}
