use itertools::{Itertools, iproduct};
use sha2::{Digest, Sha256};

use super::LatinSquareCode;
use crate::codes::Code;
use crate::codes::families::gtb::tests::decoders::assert_bounded_distance;

#[test]
fn full_squares_have_2t_check_bits_a_side_and_others_fewer() {
    let length = |(k, t)| LatinSquareCode::new(k, t).shape().code_bits;
    assert_eq!([(16, 1), (36, 1), (16, 2), (25, 3), (64, 4)].map(length), [24, 48, 32, 55, 128]);
    assert_eq!([(1, 1), (1, 10), (32, 1), (32, 2)].map(length), [3, 21, 44, 58]);
}

#[test]
fn each_bit_is_in_2t_checks_that_share_no_other_bit() {
    for (k, t) in [(30, 1), (9, 2), (16, 2), (25, 3), (64, 4), (81, 5), (256, 8), (300, 10)] {
        let columns = LatinSquareCode::new(k, t).checks.columns;
        assert!(columns.iter().all(|checks| checks.iter().unique().count() == 2 * t));
        let shared = |[a, b]: [&Vec<usize>; 2]| a.iter().filter(|check| b.contains(check)).count();
        assert_eq!(columns.iter().array_combinations().map(shared).max(), Some(1));
    }
}

#[test]
fn every_syndrome_beyond_the_guarantee_is_flagged() {
    let singles = [1, 2, 3, 4, 5, 7, 10, 16, 32].map(|k| (k, 1));
    for (k, t) in singles.into_iter().chain([(1, 2), (5, 2), (9, 2), (16, 2), (2, 3), (1, 6)]) {
        assert_bounded_distance(&LatinSquareCode::new(k, t));
    }
}

/// These are storage formats. If this fails, mend the code: never accept a new snapshot.
#[test]
fn the_matrices_are_pinned() {
    let mut digest = Sha256::new();
    for (k, t) in iproduct!((1..=70).chain([128, 256, 512, 1024]), [1, 2, 3, 4, 7, 10]) {
        digest.update(LatinSquareCode::new(k, t).matrix.to_string());
    }
    let digest = digest.finalize().iter().map(|byte| format!("{byte:02x}")).join("");
    let shown = LatinSquareCode::new(16, 2).matrix;
    insta::assert_snapshot!(format!("{shown}\nSHA-256 over many sizes\n{digest}"));
}
