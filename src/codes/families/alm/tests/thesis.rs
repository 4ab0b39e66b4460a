//! The examples of chapter 2 of Cassuto's thesis.

use super::*;
use crate::codes::shared::secded::{Flags, SingleErrorCode};
use crate::math::BitMatrix;

fn levels(code: &CellCode, data: u64) -> Vec<u64> {
    code.encode(&Bits::from_u64(code.data_bits(), data)).fields(code.spec.cell_bits())
}

#[test]
fn example_2_1_is_perfect_with_a_hamming_code_on_the_low_bits() {
    for (m, bits) in iproduct!(2..=5, 2..=4) {
        let n = (1 << m) - 1;
        let code = spec(n, 1 << bits, 1, 1, "--inner hamming").code().unwrap();
        assert_eq!(code.data_bits(), n * bits - m);
        assert!((report::log_sphere(&code.spec) - m as f64).abs() < 1e-9);
        assert!(corrects_all(&code, 1, 0));
    }
}

#[test]
fn example_2_2_tiles_six_levels_with_the_ternary_code_of_length_two() {
    let code = spec(2, 6, 1, 1, "--modulus 3").code().unwrap();
    let codewords = iproduct!(0..6, 0..2).map(|(a, b)| model::levels(&code, &[a, b])).collect_vec();
    assert!(codewords.iter().all(|x| x[0] % 3 == x[1] % 3));
    let spheres = iproduct!(&codewords, [[0, 0], [1, 0], [0, 1]]);
    let tiles = spheres.map(|(x, e)| [(x[0] + e[0]) % 6, (x[1] + e[1]) % 6]);
    assert_eq!(tiles.unique().count(), 36);
    assert!(corrects_all(&code, 1, 0));
}

#[test]
fn example_2_3_has_one_gray_mapped_check_cell() {
    let code = spec(5, 8, 1, 1, "--systematic --inner hamming").code().unwrap();
    assert_eq!((code.data_bits(), code.inner.used_symbols()), (12, 7));
    for data in 0..1 << 12 {
        let cells = levels(&code, data);
        assert_eq!(cells[..4], Bits::from_u64(12, data).fields(3));
        let checks = code.inner.encode(&cells[..4].iter().map(|level| level % 2).collect_vec());
        assert_eq!(cells[4] ^ cells[4] >> 1, checks[4] + 2 * checks[5] + 4 * checks[6]);
    }
    assert!(corrects_all(&code, 1, 0));
}

#[test]
fn example_2_4_stores_20_bits_in_five_cells_of_32_levels() {
    let code = spec(5, 32, 3, 1, "--systematic").code().unwrap();
    assert_eq!((code.data_bits(), code.data_cells(), code.inner.used_symbols()), (20, 4, 5));
    for data in (0..1 << 20).step_by(997) {
        let cells = levels(&code, data);
        assert_eq!(cells[..4], Bits::from_u64(20, data).fields(5));
        // Equation (2.6), with the fourth data cell on the replicated column.
        let checks = code.inner.encode(&cells[..3].iter().map(|level| level % 4).collect_vec());
        assert_eq!(cells[4], checks[3] + 2 * 4 * (checks[4] ^ (cells[3] % 4)));
    }
    assert!(corrects_all(&code, 1, 0));
}

#[test]
fn example_2_5_corrects_two_upward_errors_and_a_downward_one() {
    let mut code = spec(7, 12, 2, 2, "--symmetric 1").code().unwrap();
    let CellFormat::Symmetric { upper, .. } = &mut code.format else { panic!("the wrong layout") };
    assert_eq!((code.inner.family, upper.data_symbols()), (InnerFamily::Repetition, 10));

    // The thesis does not give its Hamming code's columns. These make its array a codeword.
    let columns = [3, 5, 6, 9, 7, 10, 12, 13, 15, 11, 1, 2, 4, 8].map(|c| Bits::from_u64(4, c));
    let matrix = BitMatrix::from_columns(4, columns.into());
    upper.code =
        Box::new(SingleErrorCode::new("v".into(), "V".into(), matrix, Flags::Strict).unwrap());
    let read = [11, 10, 2, 8, 4, 3, 5];
    let stored = [11, 8, 2, 8, 5, 2, 5];
    let decoded = decode_by_both(&code, &[word(&code, &stored), word(&code, &read)]);
    assert!(decoded[0].syndrome.is_zero());
    assert_eq!(decoded[1].repaired, word(&code, &stored));
    assert!(corrects_all(&spec(7, 12, 2, 2, "--symmetric 1").code().unwrap(), 3, 1));
}
