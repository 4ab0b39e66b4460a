use itertools::Itertools;
use sha2::{Digest, Sha256};

use super::*;

fn recursive(data_bits: usize) -> BitMatrix {
    check_matrix(data_bits, Construction::Recursive)
}

#[test]
fn recursive_matrices_meet_hsiaos_four_conditions() {
    check_conditions(Construction::Recursive);
}

#[test]
fn tuned_matrices_meet_hsiaos_four_conditions() {
    check_conditions(Construction::TunedV1);
}

fn check_conditions(construction: Construction) {
    for k in (1..=1024).chain([2036, 2037, 4083, 4084, 8178, 8179, 8192]) {
        let matrix = check_matrix(k, construction);
        let (rows, columns) = (matrix.row_count(), matrix.columns());
        assert!(columns[k..].iter().cloned().eq((0..rows).map(|row| Bits::from_ones(rows, [row]))));
        assert!(k + rows - 1 > 1 << (rows - 2), "{k}: a check bit too many");
        assert!(columns.iter().all(|column| column.weight() % 2 == 1), "{k}: even column");
        assert!(columns.iter().all_unique(), "{k}: repeated column");

        let odd_weights = (0..1u32 << rows).map(u32::count_ones).filter(|weight| weight % 2 == 1);
        let least: u32 = odd_weights.sorted().take(columns.len()).sum();
        assert_eq!(matrix.weight(), least as usize, "{k}: not the fewest ones");

        let (lightest, heaviest) =
            matrix.rows().iter().map(Bits::weight).minmax().into_option().unwrap();
        assert!(heaviest - lightest <= 1, "{k}: unbalanced rows");
    }
}

#[test]
fn recursive_matrices_have_the_weights_found_by_brute_force() {
    let table = [
        (8, 5, 29, 6),
        (16, 6, 54, 9),
        (32, 7, 103, 15),
        (64, 8, 216, 27),
        (128, 9, 481, 54),
        (256, 10, 1050, 105),
        (512, 11, 2241, 204),
        (1024, 12, 4716, 393),
        (4096, 14, 23226, 1659),
    ];
    for expected @ (k, ..) in table {
        let matrix = recursive(k);
        let heaviest = matrix.rows().iter().map(Bits::weight).max().unwrap();
        assert_eq!((k, matrix.row_count(), matrix.weight(), heaviest), expected);
    }
}

/// These are storage formats. If this fails, mend the code: never accept a new snapshot.
#[test]
fn recursive_matrices_are_pinned() {
    insta::assert_snapshot!(pins(Construction::Recursive));
}

/// As are these.
#[test]
fn tuned_matrices_are_pinned() {
    insta::assert_snapshot!(pins(Construction::TunedV1));
}

fn pins(construction: Construction) -> String {
    let matrix = |k| check_matrix(k, construction);
    let shown = [1, 2, 4, 5, 8, 16, 32, 64].map(|k| format!("{k} data bits\n{}", matrix(k)));
    let mut digest = Sha256::new();
    for k in (1..=1024).chain((1025..=8192).rev().step_by(97)) {
        digest.update(matrix(k).to_string());
    }
    let digest = digest.finalize().iter().map(|byte| format!("{byte:02x}")).join("");
    format!("{}\nSHA-256 over many widths\n{digest}", shown.join("\n"))
}
