//! One hex word. In bulk, a word is held as whole bytes, the least significant first.

use anyhow::Result;

use crate::math::Bits;
use crate::support::error::refusal;
use crate::support::text::counted;

const SHOWN_CHARACTERS: usize = 40;

pub(super) const UNKNOWN_DIGITS: &str =
    "x and z are no values; initialise the memory, or dump only the words that were written";

/// Above every digit, also after it is shifted into the high half of a byte.
const NO_DIGIT: u16 = 0x100;

static DIGIT_VALUES: [u16; 256] = {
    let (mut values, mut byte) = ([NO_DIGIT; 256], 0);
    while byte < 128 {
        if let Some(value) = (byte as u8 as char).to_digit(16) {
            values[byte] = value as u16;
        }
        byte += 1;
    }
    values
};

/// A word of `width` bits in hex, in any case, with or without `0x`, `72'h` and underscores.
pub fn parse_word(text: &str, width: usize) -> Result<Bits> {
    let mut bytes = vec![0; width.div_ceil(8)];
    parse_into(text.trim().as_bytes(), width, &mut bytes)?;
    Ok(word_of_bytes(width, &bytes))
}

pub fn word_of_bytes(width: usize, bytes: &[u8]) -> Bits {
    let mut word = Bits::zeros(width);
    for (offset, chunk) in (0..width).step_by(64).zip(bytes.chunks(8)) {
        let value = chunk.iter().rev().fold(0, |value, &byte| value << 8 | u64::from(byte));
        word.set_field(offset, (width - offset).min(64), value);
    }
    word
}

pub fn bytes_of(word: &Bits) -> impl Iterator<Item = u8> {
    let byte = |offset| word.field(offset, (word.width() - offset).min(8)) as u8;
    (0..word.width()).step_by(8).map(byte)
}

/// The quick case: `text` is just the digits that a word of `width` bits has. Returns whether it
/// was so. If not, `word` holds nothing of use.
pub(super) fn parse_full_width(text: &[u8], width: usize, word: &mut [u8]) -> bool {
    let value = |digit: u8| DIGIT_VALUES[usize::from(digit)];
    let (odd, pairs) = text.as_rchunks::<2>();
    let (mut seen, mut top) = (0, 0);
    let mut left = pairs.len();
    for byte in &mut word[..pairs.len()] {
        left -= 1;
        top = value(pairs[left][0]) << 4 | value(pairs[left][1]);
        seen |= top;
        *byte = top as u8;
    }
    if let [digit] = odd {
        top = value(*digit);
        seen |= top;
        word[pairs.len()] = top as u8;
    }
    seen < NO_DIGIT && top >> ((width - 1) % 8 + 1) == 0
}

/// Any spelling. Returns the number of digits.
pub(super) fn parse_into(text: &[u8], width: usize, word: &mut [u8]) -> Result<usize> {
    let (stated_width, digits) = without_prefix(text);
    let (mut count, mut bits) = (0, 0);
    word.fill(0);
    for &digit in digits.iter().rev().filter(|&&digit| digit != b'_') {
        let value = u8::try_from(DIGIT_VALUES[usize::from(digit)]).map_err(|_| no_word(text))?;
        if let Some(top) = value.checked_ilog2() {
            bits = 4 * count + top as usize + 1;
            word.get_mut(count / 2).into_iter().for_each(|byte| *byte |= value << (count % 2 * 4));
        }
        count += 1;
    }
    match stated_width {
        _ if count == 0 => Err(no_word(text)),
        Some(stated) if bits > stated => Err(refusal(
            format!("{} does not fit in its own {stated} bits", shown(text)),
            "correct the digits or the width",
        )),
        _ if bits > width => Err(refusal(
            format!("{} does not fit in {width} bits", shown(text)),
            format!(
                "give words of at most {width} bits; `encode` takes data, and `decode` codewords"
            ),
        )),
        _ => Ok(count),
    }
}

/// The width that a Verilog literal states, and what follows the prefix.
fn without_prefix(text: &[u8]) -> (Option<usize>, &[u8]) {
    let (size, rest) = text.split_at(text.iter().take_while(|c| c.is_ascii_digit()).count());
    match (size, rest) {
        (b"0", [b'x' | b'X', digits @ ..]) => (None, digits),
        (_, [b'\'', b'h' | b'H', digits @ ..]) => (shown(size).parse().ok(), digits),
        _ => (None, text),
    }
}

pub(super) fn shown(text: &[u8]) -> String {
    String::from_utf8_lossy(text).chars().take(SHOWN_CHARACTERS).collect()
}

/// The note for an image whose longest word has at most half of the `full` digits.
pub(super) fn narrow_words_note(most_digits: usize, full: usize) -> Option<String> {
    (1..=full / 2).contains(&most_digits).then(|| {
        format!(
            "no word has more than {} of the design's {full}; each was extended with zeros, not \
             joined to the next",
            counted(most_digits, "digit")
        )
    })
}

fn no_word(text: &[u8]) -> anyhow::Error {
    let all_hex = |rest: &[u8]| rest.len() >= 8 && rest.iter().all(u8::is_ascii_hexdigit);
    let is_unknown = |digit: &u8| b"xXzZ".contains(digit);
    let digits = without_prefix(text).1;
    let remedy = match text {
        [b':', rest @ ..] if all_hex(rest) => "this is Intel HEX; see --input-format ihex",
        [b'S', rest @ ..] if all_hex(rest) => "this is an S-record; see --input-format srec",
        [b'*'] => "od and hexdump write * for repeated lines; give them -v",
        [.., b':'] => "this is the offset of a dump; write an address as @1f, counted in words",
        _ if digits.iter().any(is_unknown)
            && digits.iter().all(|digit| is_unknown(digit) || digit.is_ascii_hexdigit()) =>
        {
            UNKNOWN_DIGITS
        }
        _ => "use the digits 0-9 and a-f, and `_` at will",
    };
    refusal(format!("{:?} is no hex word", shown(text)), remedy)
}
