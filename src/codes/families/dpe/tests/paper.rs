//! The examples of Roth's paper. As printed, Example 2 has a digit too many in its first row, and
//! Example 6 has wrong last blocks; these are the values that follow from the definitions.

use super::*;

fn digits(text: &str) -> Vec<u64> {
    text.chars().filter_map(|digit| digit.to_digit(10)).map(u64::from).collect()
}

/// The matrix's rows are as given, and so is their product with `inputs`.
#[track_caller]
fn assert_product(code: &DotProductCode, rows: &[&str], inputs: &[u64], expected: &[u64]) {
    let mut sums = vec![0; code.scheme.columns];
    for (row, input) in rows.iter().map(|row| digits(row)).zip(inputs) {
        assert_eq!(model::encode(code, row[..code.spec.data_columns].to_vec()), row);
        sums.iter_mut().zip(row).for_each(|(sum, entry)| *sum += input * entry);
    }
    assert_eq!(sums, expected);
    assert_eq!(decode(code, expected).2, Status::Ok);
}

/// The repaired sums, the checks and the status.
fn decode(code: &DotProductCode, read: &[u64]) -> (Vec<u64>, Vec<u64>, Status) {
    let decoded = decode_by_both(code, &[trials::as_words(code, read).0]).remove(0);
    let checks = code.scheme.checks.iter().flat_map(|sums| sums.of(read)).collect();
    (decoded.repaired.fields(code.spec.sum_bits()), checks, decoded.status)
}

#[test]
fn example_1_detects_one_error_by_parity() {
    let code = spec(3, 3, 2, 0, 1, "").code().unwrap();
    let rows = ["100 1", "010 1", "110 0"];
    assert_product(&code, &rows, &[0, 0, 1], &digits("110 0"));
    assert_product(&code, &rows, &[1, 1, 0], &digits("110 2"));
    assert_eq!(decode(&code, &digits("120 2")).2, Status::Uncorrectable);
}

#[test]
fn example_2_corrects_one_error() {
    let code = spec(3, 10, 2, 1, 1, "").code().unwrap();
    assert_eq!(code.scheme.checks[0].rows[0], [3, 5, 6, 7, 9, 10, 11, 12, 13, 14, 1, 2, 4, 8, 16]);
    let rows = ["1011010010 11101", "0001011001 00101", "0100010111 00010"];
    let sums = digits("1112031122 11212");
    assert_product(&code, &rows, &[1, 1, 1], &sums);
    assert_eq!(decode(&code, &digits("1112021122 11212")), (sums, vec![21], Status::Corrected));
}

#[test]
fn example_3_detects_two_errors_with_two_check_columns() {
    let code = spec(3, 11, 8, 1, 2, "").code().unwrap();
    assert_eq!(code.scheme.checks[0].modulus, 54);
    assert_eq!(code.scheme.checks[0].rows[0], [3, 5, 9, 11, 13, 15, 17, 19, 21, 23, 25, 1, 7]);
    assert_eq!(broken_promise(&code, 1, 2), None);
}

#[test]
fn examples_4_and_6_correct_two_errors() {
    let code = spec(3, 10, 2, 2, 2, "").code().unwrap();
    let rows = ["1011010010 11101 00001 1", "0001011001 00101 01111 0", "0100010111 00010 10111 0"];
    let sums = digits("1112031122 11212 11223 1");
    assert_product(&code, &rows, &[1, 1, 1], &sums);
    let read = digits("1112021122 11222 11223 1");
    assert_eq!(decode(&code, &read), (sums, vec![29, 8, 0], Status::Corrected));
}

#[test]
fn example_5_corrects_two_errors_and_detects_three() {
    let code = spec(3, 46, 4, 2, 3, "").code().unwrap();
    let locators = (5..100).step_by(2).filter(|x| ![13, 51].contains(x)).chain([1, 3, 13, 51]);
    assert_eq!(code.scheme.checks[0].rows[0], locators.collect_vec());
    assert_eq!((code.scheme.checks[0].modulus, code.scheme.columns), (202, 54));

    let rows = ["123012", "030123", "211320"]
        .map(|row| model::encode(&code, digits(&format!("{row:0<46}"))));
    let sums = (0..54).map(|j| 2 * rows[0][j] + 3 * rows[1][j] + rows[2][j]).collect_vec();
    assert_eq!(sums[..6], [4, 14, 7, 6, 10, 13]);
    assert_eq!(sums[46..], [15, 14, 6, 9, 5, 8, 12, 15]);

    let mut read = sums.clone();
    (read[1], read[47]) = (read[1] - 1, read[47] + 1);
    assert_eq!(decode(&code, &read).0, sums);
    read[52] += 1;
    assert_eq!(decode(&code, &read).2, Status::Uncorrectable);
}

/// With 5 levels and 4 data columns, the paper's modulus 4n + 2 = 30 is the sum of the check
/// columns' locators 5 and 25, against its own condition (ii').
#[test]
fn a_modulus_whose_check_locators_collide_is_passed_over() {
    let code = spec(3, 4, 5, 1, 2, "--scheme single").code().unwrap();
    assert_eq!((code.scheme.columns, code.scheme.checks[0].modulus), (7, 34));
}
