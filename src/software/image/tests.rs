//! The tables against the reference model.

use fastrand::Rng;
use itertools::Itertools;

use super::*;
use crate::codes::{Codec, Status, families};
use crate::design::spec::{Spec, Subject};
use crate::input::bytes_of;
use crate::math::Bits;

const DESIGNS: [&str; 14] = [
    "hsiao --data-bits 1",
    "hsiao --data-bits 57 --flags fast",
    "hsiao --data-bits 64 --invert --address-bits 40",
    "hsiao --data-bits 11 --interleave 3 --address-bits 64",
    "hamming --data-bits 4 --address-bits 12",
    "bch --data-bits 130 --correct 3 --invert",
    "rs --data-symbols 8 --correct 1 --detect 2",
    "rs --data-symbols 5 --symbol-bits 5 --correct 8 --erasures",
    "rs --data-symbols 3 --symbol-bits 3 --correct 1 --erasures",
    "gtb --data-symbols 4 --symbol-bits 2 --correct 1 --erasures",
    "rc --prime 5 --symbol-bits 1",
    "evenodd --prime 5 --redundancy 2 --symbol-bits 1 --erased 1,3",
    "cyclic-mds --prime 5 --redundancy 2 --symbol-bits 1",
    "olsc --data-bits 9 --correct 1",
];

fn subjects() -> impl Iterator<Item = (String, Subject)> {
    let examples = families().filter(|family| !family.example.contains("--matrix"));
    let examples = examples.map(|family| format!("{} {}", family.name, family.example));
    examples.chain(DESIGNS.map(String::from)).map(|design| {
        let spec = Spec::from_arguments(design.split_whitespace()).unwrap();
        let subject = spec.subject().expect(&design);
        (design, subject)
    })
}

fn block_of(words: &[Bits], address: u128) -> Block {
    let bytes = words.iter().flat_map(bytes_of).collect();
    Block { address, bytes, ..Block::new(words[0].width()) }
}

/// Enough words to have the tables built, and a first address from which they all fit.
fn extent(codec: &Codec) -> (usize, u128) {
    let count = codec.code.shape().data_bits + 300;
    (count, codec.address.as_ref().map_or(7, |fold| (1 << fold.address_bits()) - count as u128))
}

fn folded(codec: &Codec, word: &Bits, address: u128) -> Bits {
    match &codec.address {
        Some(fold) => word ^ &fold.mask(&Bits::from_u64(fold.address_bits(), address as u64)),
        None => word.clone(),
    }
}

#[test]
fn tables_encode_as_the_model_does() {
    let mut rng = Rng::with_seed(1);
    for (design, subject) in subjects() {
        let (codec, code) = (subject.codec().unwrap(), subject.code().unwrap());
        assert_eq!(encoder::tables(code).is_some(), code.is_linear(), "{design}");
        let (count, first) = extent(codec);
        let data = std::iter::repeat_with(|| Bits::random(code.shape().data_bits, &mut rng));
        let data = data.take(count).filter(|data| code.check_data(data).is_ok()).collect_vec();
        let word = |(data, address)| folded(codec, &code.encode(data), address);
        let expected = block_of(&data.iter().zip(first..).map(word).collect_vec(), first);
        let mut encoder = Encoder::new(codec);
        assert!(
            encoder.encode(&block_of(&data, first)).unwrap().bytes == expected.bytes,
            "{design}"
        );
    }
}

#[test]
fn tables_decode_as_the_model_does() {
    for (design, subject) in subjects() {
        let (codec, code) = (subject.codec().unwrap(), subject.code().unwrap());
        let positions = code.shape().erasure_bits;
        let has_tables = decoder::Tables::new(code, &Bits::zeros(positions)).is_some();
        assert_eq!(has_tables, code.is_linear(), "{design}");
        for erasures in [0, 1, 2, 5].into_iter().filter(|&erasures| erasures <= positions) {
            compare_decoders(&format!("{design}, {erasures} erased"), codec, erasures);
        }
    }
}

fn compare_decoders(design: &str, codec: &Codec, erasures: usize) {
    let (code, shape, mut rng) = (&*codec.code, codec.code.shape(), Rng::with_seed(2));
    let erased = Bits::from_ones(shape.erasure_bits, 0..erasures);
    // Few patterns, so that each meets several codewords and its repair is used again.
    let pattern = |index: usize| {
        let span = if index < 30 { shape.read_bits } else { 2 * shape.symbol_bits };
        Bits::from_ones(shape.read_bits, rng.choose_multiple(0..span, index % 5))
    };
    let patterns = (0..50).map(pattern).collect_vec();
    let (count, first) = extent(codec);
    let damaged = |error| &code.random_clean_word(&mut rng).0 ^ error;
    let words = patterns.iter().cycle().take(count).map(damaged).collect_vec();
    let expected = words.iter().map(|word| code.decode(word, &erased)).collect_vec();
    let stored = words.iter().zip(first..).map(|(word, at)| folded(codec, word, at));

    let mut decoder = Decoder::new(codec, erased);
    let (data, statuses) = decoder.decode(&mut block_of(&stored.collect_vec(), first)).unwrap();
    assert!(statuses.iter().eq(expected.iter().map(|word| &word.status)), "{design}");
    let wanted = expected.iter().flat_map(|word| bytes_of(&word.data));
    assert!(data.bytes.iter().copied().eq(wanted), "{design}");
    let lost = expected.iter().filter(|word| word.status == Status::Uncorrectable).count();
    assert_eq!(decoder.summary.uncorrectable, lost as u64);
}
