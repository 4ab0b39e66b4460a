//! The paper's examples. It counts symbols from 1 and leaves the checks among the data.

use itertools::Itertools;

use super::{code, parameters};
use crate::codes::families::gtb::code::GtbCode;
use crate::codes::families::gtb::distance::{Bound, distance};
use crate::codes::families::gtb::{BaseCode, Checks, Diagnosis, Gtb, TestPlan};
use crate::codes::{Code, Decoded, Status};
use crate::math::Bits;

/// For each symbol of an unshortened code, its column in the paper's matrix.
fn columns_of(code: &GtbCode) -> Vec<usize> {
    let base = code.base.unwrap();
    let all = base.columns(base.word_count());
    let place = |column| all.iter().position(|other| other == column).unwrap();
    code.layout.checks.columns.iter().map(place).collect()
}

/// A word in the paper's order, as it is stored.
fn stored(code: &GtbCode, symbols: &[u64]) -> Bits {
    let symbols = columns_of(code).into_iter().map(|column| symbols[column]).collect_vec();
    Bits::from_fields(code.symbol_bits, &symbols)
}

fn decode(code: &GtbCode, symbols: &[u64]) -> Decoded {
    code.decode(&stored(code, symbols), &Bits::zeros(0))
}

fn dimensions(code: &GtbCode) -> (usize, usize, Bound) {
    (code.layout.symbols(), code.layout.data_symbols(), code.distance)
}

fn exactly(size: usize) -> Bound {
    Bound { size, is_exact: true }
}

#[test]
fn example_1_is_the_matrix_of_the_ternary_code() {
    let base = BaseCode { order: 3, dimension: 2, blocks: 3 };
    let rows = "111000000 000111000 000000111 100100100 010010010 001001001 \
                100001010 001010100 010100001 ";
    assert_eq!(Checks::from_columns(base.columns(9)).matrix().to_string(), rows.replace(' ', "\n"));
}

#[test]
fn example_2_encodes_by_the_row_canonical_form() {
    let code = code(parameters(4, 3, 1));
    assert_eq!(dimensions(&code), (9, 4, exactly(4)));
    assert_eq!(columns_of(&code), [5, 6, 8, 9, 1, 2, 3, 4, 7].map(|column| column - 1));
    assert_eq!(code.layout.equations.to_string(), "1111\n1010\n0101\n1100\n0011\n");
    let word = [0b111, 0b101, 0b010, 0b110, 0b011, 0b101, 0b001, 0b110, 0b111];
    let data = Bits::from_fields(3, &[0b011, 0b101, 0b110, 0b111]);
    assert_eq!(code.encode(&data), stored(&code, &word));
}

const WORD_OF_EXAMPLE_3: [u64; 9] = [1, 2, 3, 3, 1, 2, 2, 3, 1];

#[test]
fn example_3_corrects_two_errors() {
    let code = code(parameters(2, 3, 2));
    assert_eq!(dimensions(&code), (9, 2, exactly(6)));
    let decoded = decode(&code, &[1, 2, 3, 6, 6, 2, 2, 3, 1]);
    assert_eq!(decoded.syndrome.fields(3), [0, 2, 0, 5, 7, 0, 0, 7, 5]);
    assert_eq!(decoded.repaired, stored(&code, &WORD_OF_EXAMPLE_3));
    assert_eq!(decoded.status, Status::Corrected);
}

#[test]
fn example_4_has_distance_8_and_not_10() {
    assert_eq!(dimensions(&code(parameters(12, 8, 2))), (25, 12, exactly(6)));
    let extended = code(Gtb { extra_blocks: Some(1), ..parameters(8, 8, 2) });
    assert_eq!(dimensions(&extended), (25, 8, exactly(8)));
}

#[test]
fn example_5_corrects_a_masked_pair() {
    let code = code(parameters(2, 3, 2));
    let decoded = decode(&code, &[1, 2, 3, 3 ^ 7, 1 ^ 7, 2, 2, 3, 1]);
    assert_eq!(decoded.syndrome.fields(3), [0, 0, 0, 7, 7, 0, 0, 7, 7]);
    assert_eq!(decoded.repaired, stored(&code, &WORD_OF_EXAMPLE_3));
    assert_eq!(decoded.status, Status::Corrected);
}

#[test]
fn example_6_regenerates_three_stragglers() {
    let code = code(Gtb { erasures: true, ..parameters(9, 8, 1) });
    assert_eq!(dimensions(&code), (16, 9, exactly(4)));
    assert_eq!(columns_of(&code)[..9], [6, 7, 8, 10, 11, 12, 14, 15, 16].map(|node| node - 1));
    let data = Bits::from_fields(8, &[1, 2, 3, 4, 5, 6, 7, 8, 9]);
    let mut word = code.encode(&data);
    word.set_field(6 * 8, 3 * 8, 0);
    let decoded = code.decode(&word, &Bits::from_ones(16, [6, 7, 8]));
    assert_eq!((decoded.data, decoded.status), (data, Status::Corrected));
}

#[test]
fn example_7_finds_the_acid_and_the_alkali_which_meet_in_test_b() {
    let results = [0, 0, 0, 1, 1, 0, 0, 1, 1].map(|result| result == 1);
    let found = TestPlan::new(9, 2, true).unwrap().find(&results);
    assert_eq!(found, Some(Diagnosis { faulty: vec![3, 4], neutralised: vec![1] }));
    assert_eq!(TestPlan::new(9, 2, false).unwrap().find(&results), None);
}

#[test]
fn the_codes_of_section_6_have_their_lengths() {
    for (k, extra) in [(360, 0), (144, 9)] {
        let code = code(Gtb { extra_blocks: Some(extra), ..parameters(k, 1, 10) });
        assert_eq!(code.layout.symbols(), 625);
    }
}

#[test]
fn an_even_order_has_distance_4_where_theorem_2_claims_6() {
    for order in [4, 8] {
        let base = BaseCode { order, dimension: 2, blocks: 3 };
        assert_eq!(distance(&Checks::from_columns(base.columns(order * order)), &base), exactly(4));
    }
}
