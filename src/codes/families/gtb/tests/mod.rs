pub mod decoders;
mod distances;
mod paper;
mod plans;

use itertools::{Itertools, iproduct};
use sha2::{Digest, Sha256};

use super::code::GtbCode;
use super::layout::{SymbolMatrices, base_for};
use super::{BaseCode, Construction, Gtb};
use crate::codes::Code;
use crate::math::Bits;

fn parameters(data_symbols: usize, symbol_bits: usize, correct: usize) -> Gtb {
    Gtb {
        data_symbols,
        symbol_bits,
        correct,
        extra_blocks: None,
        construction: Construction::Rs,
        base_dimension: 2,
        erasures: false,
    }
}

fn code(parameters: Gtb) -> GtbCode {
    parameters.code().unwrap()
}

/// Short and long, full and shortened, prime and prime-power codes of every kind.
fn assorted_layouts() -> impl Iterator<Item = (String, SymbolMatrices)> {
    let lengths = [1, 2, 3, 5, 8, 12, 16, 32, 56, 64, 128, 360];
    let shapes = [(2, 2), (2, 3), (2, 4), (2, 6), (2, 11), (3, 3), (3, 6), (3, 7), (4, 10)];
    let superimposed = iproduct!(shapes, lengths).map(|((dimension, blocks), k)| {
        let base = base_for(k, dimension, blocks);
        (format!("{k} of {base:?}"), SymbolMatrices::superimposed(&base, k))
    });
    superimposed.chain(lengths.map(|k| (format!("{k} of Hamming"), SymbolMatrices::hamming(k))))
}

#[test]
fn shortening_leaves_the_data_asked_for_and_nothing_useless() {
    for (name, layout) in assorted_layouts() {
        let (k, matrix) = (layout.data_symbols(), layout.checks.matrix());
        assert!(name.starts_with(&format!("{k} of")));
        assert_eq!(matrix.rank(), layout.symbols() - k, "{name}");
        assert!(layout.equations.rows().iter().all(|row| !row.is_zero()), "{name}");
        assert!(layout.checks.rows.iter().all(|row| row.len() >= 2), "{name}");
        for (j, check) in layout.equations.columns().iter().enumerate() {
            let word = Bits::concat([&Bits::from_ones(k, [j]), check]);
            assert!(matrix.apply(&word).is_zero(), "{name}");
        }
    }
}

#[test]
fn columns_share_fewer_rows_than_the_dimension_up_to_the_point_at_infinity() {
    for (order, dimension) in [(3, 2), (4, 2), (8, 2), (9, 2), (25, 2), (4, 3), (5, 3), (3, 4)] {
        let base = BaseCode { order, dimension, blocks: (order + 1).max(dimension) };
        let columns = base.columns(base.word_count());
        let shared = |[a, b]: [&Vec<usize>; 2]| a.iter().zip(b).filter(|(a, b)| a == b).count();
        assert_eq!(columns.iter().array_combinations().map(shared).max(), Some(base.overlap()));
    }
}

#[test]
fn the_order_is_the_least_that_holds_the_data() {
    let order = |k, m| parameters(k, 8, m).base().unwrap().order;
    assert_eq!([1, 4, 5, 9, 25, 26].map(|k| order(k, 1)), [2, 3, 4, 4, 6, 7]);
    assert_eq!([2, 3, 12, 13, 30, 31, 56, 57].map(|k| order(k, 2)), [3, 5, 5, 7, 7, 9, 9, 11]);
    assert_eq!([1, 12, 13].map(|k| order(k, 3)), [7, 7, 9]);
}

/// These are storage formats. If this fails, mend the code: never accept a new snapshot.
#[test]
fn the_formats_are_pinned() {
    let mut digest = Sha256::new();
    for (name, layout) in assorted_layouts() {
        digest.update(format!("{name}\n{}{}", layout.checks.matrix(), layout.equations));
    }
    let digest = digest.finalize().iter().map(|byte| format!("{byte:02x}")).join("");
    let hamming = Gtb { construction: Construction::Hamming, ..parameters(8, 8, 1) };
    let of_dimension = |base_dimension, m| Gtb { base_dimension, ..parameters(8, 8, m) };
    let codes = iproduct!([2, 3], 1..=3).map(|(d, m)| of_dimension(d, m)).chain([hamming]);
    let data = Bits::from_u64(64, 0x8040_2010_0804_0201);
    let words = codes.map(|parameters| code(parameters).encode(&data).to_hex()).join("\n");
    insta::assert_snapshot!(format!("{words}\nSHA-256 over many layouts\n{digest}"));
}
