//! A word in the radix that its file states.

use anyhow::Result;

use super::words::{UNKNOWN_DIGITS, parse_full_width, shown};
use crate::support::error::refusal;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Radix {
    Binary,
    Octal,
    Unsigned,
    /// Decimal, where a negative number is stored in two's complement.
    Signed,
    Hex,
}

impl Radix {
    fn base(self) -> u32 {
        match self {
            Self::Binary => 2,
            Self::Octal => 8,
            Self::Unsigned | Self::Signed => 10,
            Self::Hex => 16,
        }
    }

    /// Parses `text` as a number of `width` bits into `word`, which has the bytes for them.
    pub fn parse(self, text: &[u8], width: usize, word: &mut [u8]) -> Result<()> {
        let is_full_hex = self == Self::Hex && text.len() == width.div_ceil(4);
        if is_full_hex && parse_full_width(text, width, word) {
            return Ok(());
        }
        let (is_negative, digits) = match (self, text) {
            (Self::Signed, [b'-', digits @ ..]) => (true, digits),
            (Self::Signed, [b'+', digits @ ..]) => (false, digits),
            _ => (false, text),
        };
        let base = self.base();
        let value = |digit: &u8| char::from(*digit).to_digit(base);
        if !digits.iter().all(|digit| value(digit).is_some() || *digit == b'_')
            || digits.iter().all(|&digit| digit == b'_')
        {
            return Err(self.no_number(text));
        }
        word.fill(0);
        let mut values = digits.iter().filter_map(value);
        let mut fits = match base {
            10 => values.all(|digit| append_decimal(word, digit)),
            _ => place_digits(word, values.rev(), base.ilog2() as usize),
        };
        let (top, sign) = (word.len() - 1, 1u8 << ((width - 1) % 8));
        let mask = sign | (sign - 1);
        fits &= word[top] <= mask;
        if is_negative && word.iter().any(|&byte| byte != 0) {
            negate(word);
            word[top] &= mask;
            fits &= word[top] >= sign;
        }
        match fits {
            true => Ok(()),
            false => Err(refusal(
                format!("{} does not fit in {width} bits", shown(text)),
                "check the radix and the width; `encode` takes data, and `decode` codewords",
            )),
        }
    }

    pub fn parse_u64(self, text: &[u8]) -> Result<u64> {
        let mut bytes = [0; 8];
        let radix = if self == Self::Signed { Self::Unsigned } else { self };
        radix.parse(text, 64, &mut bytes).map(|()| u64::from_le_bytes(bytes))
    }

    fn no_number(self, text: &[u8]) -> anyhow::Error {
        let remedy = match text {
            [b'-', ..] => "only data in signed decimal may be negative",
            [b'0', b'x' | b'X', _, ..] => "write it with no prefix and no unknown digit",
            _ if text.iter().any(|digit| b"xXzZ".contains(digit)) => UNKNOWN_DIGITS,
            _ => "correct the digits, or the radix",
        };
        refusal(format!("{:?} is no number in radix {}", shown(text), self.base()), remedy)
    }
}

/// Multiplies `word` by ten and adds `digit`. Returns whether the result fits.
fn append_decimal(word: &mut [u8], digit: u32) -> bool {
    let carry = word.iter_mut().fold(digit, |carry, byte| {
        let sum = 10 * u32::from(*byte) + carry;
        *byte = sum as u8;
        sum >> 8
    });
    carry == 0
}

/// `digits` come lowest first, and have `bits` bits each. Returns whether they fit.
fn place_digits(word: &mut [u8], digits: impl Iterator<Item = u32>, bits: usize) -> bool {
    for (offset, digit) in (0..).step_by(bits).zip(digits) {
        // An octal digit may straddle two bytes.
        for (at, part) in (offset / 8..).zip(((digit << (offset % 8)) as u16).to_le_bytes()) {
            match word.get_mut(at) {
                Some(byte) => *byte |= part,
                None if part == 0 => {}
                None => return false,
            }
        }
    }
    true
}

fn negate(word: &mut [u8]) {
    let mut carry = true;
    for byte in word {
        (*byte, carry) = (!*byte).overflowing_add(carry.into());
    }
}
