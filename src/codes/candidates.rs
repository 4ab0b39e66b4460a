//! What each family has to offer for a need, as arguments of `gen`.

use itertools::Itertools;
use serde_json::json;

use super::families::rs;
use super::{Guarantee, Parameters};
use crate::codes::families::gtb::{Construction, Gtb};
use crate::support::text::counted;

/// The widths of the fields GF(2^B) that `rs` is built over.
const RS_FIELD_BITS: std::ops::RangeInclusive<usize> = 3..=16;

/// What a design must do. One error is any change to one aligned symbol.
#[derive(Clone, Copy, Debug)]
pub struct Need {
    /// A multiple of `symbol_bits`.
    pub data_bits: usize,
    pub symbol_bits: usize,
    pub corrects: usize,
    /// At least 1, and at least `corrects`.
    pub detects: usize,
}

impl Need {
    /// Such as "2 bit errors" or "1 wrong 8-bit symbol".
    pub fn errors(&self, count: usize) -> String {
        match self.symbol_bits {
            1 => counted(count, "bit error"),
            bits => counted(count, &format!("wrong {bits}-bit symbol")),
        }
    }

    fn data_symbols(&self) -> usize {
        self.data_bits / self.symbol_bits
    }

    /// What a code of even distance, which flags one error more than it corrects, must correct.
    fn corrects_if_extended(&self) -> usize {
        self.corrects.max(self.detects - 1).max(1)
    }
}

/// A design that may meet the need. Only building its code tells whether it does.
pub struct Candidate {
    /// Short, and unique among the candidates for one need.
    pub label: String,
    /// The family and its flags, with single spaces between them.
    pub arguments: String,
    /// How many of the code's own errors one error of the need can make.
    spread: usize,
}

impl Candidate {
    fn new(label: impl Into<String>, arguments: String) -> Self {
        Self { label: label.into(), arguments, spread: 1 }
    }

    /// How many of the need's errors the code corrects, and how many it detects.
    pub fn strength(&self, guarantee: &Guarantee) -> (usize, usize) {
        (guarantee.corrects / self.spread, guarantee.detects / self.spread)
    }
}

/// A family's candidates, or why it has none.
pub type Offer = Result<Vec<Candidate>, &'static str>;

/// `None` for a family that nobody has decided about.
pub fn offer(family: &str, need: &Need) -> Option<Offer> {
    let binary =
        |variants: &[(&str, String)]| interleaved(family, need, need.symbol_bits, variants);
    let plain = |label| (label, String::new());
    Some(match family {
        "parity" if need.corrects > 0 => Err("corrects nothing"),
        "parity" => Ok(binary(&[plain("")])),
        "hsiao" | "hamming" | "sec-daec" if need.corrects > 1 => Err("corrects only 1 error"),
        "hsiao" => Ok(binary(&[
            plain(""),
            (" fast", "--flags fast".into()),
            (" tuned-v1", "--construction tuned-v1".into()),
            (" tuned-v1 fast", "--construction tuned-v1 --flags fast".into()),
        ])),
        "hamming" => {
            let mut candidates = binary(&[plain(""), (" extended", "--extended".into())]);
            candidates.extend(hamming_over_a_field(need));
            Ok(candidates)
        }
        "sec-daec" => {
            // A lane corrects two adjacent bits, so half as many lanes cover a symbol.
            let bits_a_lane = if need.symbol_bits.is_multiple_of(2) { 2 } else { 1 };
            Ok(interleaved(family, need, need.symbol_bits / bits_a_lane, &[plain("")]))
        }
        "bch" => Ok(binary(&[
            ("", format!("--correct {}", need.detects)),
            (" extended", format!("--correct {} --extended", need.corrects_if_extended())),
        ])),
        "olsc" => Ok(binary(&[("", format!("--correct {}", need.detects))])),
        "rs" => reed_solomon(need),
        "gtb" => Ok(group_testing(need)),
        "custom" => Err("needs your own check matrix"),
        "rc" | "evenodd" | "cyclic-mds" => Err("repairs only erasures, whose places are known"),
        "alm" => Err("corrects small shifts of flash levels, not flipped bits"),
        "dpe" => Err("protects analog dot products, not stored words"),
        _ => return None,
    })
}

/// A binary code in `lanes` copies. Each variant is the end of a label, and its flags.
fn interleaved(
    family: &str,
    need: &Need,
    lanes: usize,
    variants: &[(&str, String)],
) -> Vec<Candidate> {
    let (times, interleave) = match lanes {
        1 => Default::default(),
        _ => (format!(" x{lanes}"), format!("--interleave {lanes}")),
    };
    let lane = format!("{family} --data-bits {}", need.data_bits / lanes);
    let candidate = |(variant, flags): &(&str, String)| {
        let arguments = [&lane, flags, &interleave].into_iter().filter(|s| !s.is_empty()).join(" ");
        Candidate::new(format!("{family}{variant}{times}"), arguments)
    };
    variants.iter().map(candidate).collect()
}

fn hamming_over_a_field(&Need { data_bits, symbol_bits, .. }: &Need) -> Option<Candidate> {
    let arguments = format!("hamming --data-bits {data_bits} --symbol-bits {symbol_bits}");
    (symbol_bits > 1).then(|| Candidate::new(format!("hamming GF(2^{symbol_bits})"), arguments))
}

/// The field that gives the shortest word. Its symbols each hold whole symbols of the need, or
/// failing that, several of them make up one.
fn reed_solomon(need: &Need) -> Offer {
    let over_field = |bits: usize| {
        let nests = bits.is_multiple_of(need.symbol_bits) || need.symbol_bits.is_multiple_of(bits);
        let spread = need.symbol_bits.div_ceil(bits);
        let (correct, detect) = (need.corrects.max(1) * spread, need.detects * spread);
        let data_symbols = need.data_bits.div_ceil(bits);
        let length = data_symbols + correct + detect;
        let mut arguments =
            format!("rs --data-symbols {data_symbols} --symbol-bits {bits} --correct {correct}");
        if detect > correct {
            arguments += &format!(" --detect {detect}");
        }
        let candidate = Candidate { label: format!("rs GF(2^{bits})"), arguments, spread };
        let parameters = json!({"data-symbols": data_symbols, "symbol-bits": bits, "correct": correct, "detect": detect});
        (nests && length < 1 << bits).then_some(((spread, length * bits), parameters, candidate))
    };
    // Padding can take a word past the limits in one field and not in another.
    let best = RS_FIELD_BITS
        .filter_map(over_field)
        .sorted_by_key(|&(order, ..)| order)
        .find_or_first(|(_, parameters, _)| (rs::FAMILIES[0].build)(parameters).is_ok());
    best.map(|(.., candidate)| vec![candidate]).ok_or("no field of 3 to 16 bits fits such a word")
}

/// The default construction, the base dimensions that save check symbols, and Hamming's matrix.
fn group_testing(need: &Need) -> Vec<Candidate> {
    let (data_symbols, symbol_bits) = (need.data_symbols(), need.symbol_bits);
    let correct = need.corrects_if_extended();
    let code_bits = |base_dimension| {
        let (construction, extra_blocks, erasures) = (Construction::Rs, None, false);
        let gtb = Gtb {
            data_symbols,
            symbol_bits,
            correct,
            extra_blocks,
            construction,
            base_dimension,
            erasures,
        };
        Some((base_dimension, gtb.build().ok()?.shape().code_bits))
    };
    let shorter = (2..).map_while(code_bits).tuple_windows().take_while(|(old, new)| new.1 < old.1);

    let base = format!(
        "gtb --data-symbols {data_symbols} --symbol-bits {symbol_bits} --correct {correct}"
    );
    let mut candidates = vec![Candidate::new("gtb", base.clone())];
    candidates.extend(shorter.map(|(_, (dimension, _))| {
        let arguments = format!("{base} --base-dimension {dimension}");
        Candidate::new(format!("gtb dimension {dimension}"), arguments)
    }));
    if correct == 1 {
        candidates.push(Candidate::new("gtb hamming", format!("{base} --construction hamming")));
    }
    candidates
}
