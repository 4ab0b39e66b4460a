mod paper;

use std::collections::HashMap;

use itertools::iproduct;

use super::*;
use crate::codes::Status;
use crate::codes::shared::integer::harness::{
    decode_by_both, decoder_gates, fingerprint, parse, run_cases,
};
use crate::math::Bits;
use crate::xor::Settings;

fn spec(rows: usize, k: usize, levels: usize, t: usize, d: usize, more: &str) -> Dpe {
    parse(&format!(
        "--rows {rows} --data-columns {k} --levels {levels} --correct {t} --detect {d} {more}"
    ))
}

/// The row's product with `input` in every row of the crossbar.
fn product(code: &DotProductCode, data: Vec<u64>, input: u64) -> Vec<u64> {
    let total = input * code.spec.rows as u64;
    model::encode(code, data).iter().map(|entry| entry * total).collect()
}

/// Every vector that fits the fields within `radius` steps of `centre`, with its distance.
fn ball(code: &DotProductCode, centre: &[u64], radius: usize) -> HashMap<Vec<u64>, usize> {
    let top = code.spec.full_scale();
    let reach = match code.spec.metric {
        Metric::L1 => 1,
        Metric::Hamming => code.spec.max_error.map_or(top, |most| most as u64),
    };
    let mut found = HashMap::from([(centre.to_vec(), 0)]);
    for distance in 1..=radius {
        for (inner, column) in iproduct!(found.keys().cloned().collect_vec(), 0..centre.len()) {
            let from = if code.spec.metric == Metric::L1 { inner[column] } else { centre[column] };
            for value in from.saturating_sub(reach)..=top.min(from + reach) {
                let mut next = inner.clone();
                next[column] = value;
                found.entry(next).or_insert(distance);
            }
        }
    }
    found
}

/// The first word within `detects` of a product at the ends of its range, or in the middle, on
/// which the decoder does not keep this promise.
fn broken_promise(code: &DotProductCode, corrects: usize, detects: usize) -> Option<Vec<u64>> {
    let (k, top) = (code.spec.data_columns, code.spec.levels as u64 - 1);
    let rows =
        [(vec![0; k], 0), (vec![top; k], top), ((0..k as u64).map(|j| j % top + 1).collect(), 1)];
    rows.into_iter().find_map(|(data, input)| {
        let sums = product(code, data, input);
        let (right, near) = (trials::as_words(code, &sums).1, ball(code, &sums, detects));
        let words = near.keys().map(|read| trials::as_words(code, read).0).collect_vec();
        let mut results = near.iter().zip(decode_by_both(code, &words));
        let broken = results.find(|((_, distance), decoded)| match decoded.status {
            Status::Uncorrectable => **distance <= corrects,
            _ => decoded.data != right,
        });
        broken.map(|((read, _), _)| read.clone())
    })
}

#[test]
fn every_covered_error_is_corrected_or_flagged_at_both_ends_of_the_range() {
    let cases = [
        ("--scheme parity", &[2, 5][..], &[(0, 1)][..]),
        ("--scheme single", &[2, 3, 4, 5], &[(0, 2), (0, 3), (1, 1), (1, 2)]),
        ("--scheme double", &[2, 3, 4], &[(0, 4), (1, 3), (1, 4), (2, 2), (2, 3)]),
        ("--scheme large-alphabet", &[11], &[(1, 2), (2, 2), (1, 4), (3, 4), (4, 4)]),
        ("--scheme large-alphabet", &[7], &[(2, 3), (3, 3)]),
        ("--scheme recursive", &[4], &[(1, 1), (1, 2), (2, 2)]),
        ("--scheme recursive", &[7], &[(1, 3), (3, 3)]),
        ("--metric hamming", &[2], &[(0, 2), (1, 1), (1, 2), (2, 2)]),
        ("--metric hamming --max-error 1", &[4], &[(1, 2), (2, 2), (2, 3)]),
        ("--metric hamming --max-error 2", &[3], &[(1, 1), (2, 2)]),
    ];
    for (more, levels, strengths) in cases {
        for (&levels, &(t, d)) in iproduct!(levels, strengths) {
            let code = spec(3, 3, levels, t, d, more).code().unwrap();
            assert_eq!(broken_promise(&code, t, d), None, "{:?}", code.spec);
        }
    }
}

#[test]
fn a_promise_beyond_the_guarantee_is_seen_to_break() {
    let code = spec(3, 5, 4, 1, 1, "").code().unwrap();
    assert!(broken_promise(&code, 1, 2).is_some());
    assert!(broken_promise(&spec(3, 5, 4, 1, 2, "").code().unwrap(), 2, 2).is_some());
}

#[test]
fn the_circuits_equal_the_model_for_every_scheme_and_strength() {
    let schemes = Construction::value_variants().iter().map(|c| format!("--scheme {}", c.name()));
    let hamming =
        ["", "--erasures", "--max-error 1"].map(|more| format!("--metric hamming {more}"));
    let sizes = [(1, 1, 2), (2, 9, 3), (5, 30, 6), (40, 4, 12)];
    let strengths = [(0, 1), (0, 5), (1, 1), (1, 2), (1, 4), (2, 2), (2, 3), (3, 4), (4, 4)];
    let mut count = 0;
    for (more, (t, d), (rows, k, levels)) in iproduct!(schemes.chain(hamming), strengths, sizes) {
        let Ok(code) = spec(rows, k, levels, t, d, &more).code() else { continue };
        let settings = Settings { effort: u8::from(count % 3 > 0), ..Settings::default() };
        run_cases(&code, settings, 40, &format!("{:?}", code.spec));
        count += 1;
    }
    assert!(count > 150, "only {count} codes were built");
}

#[test]
fn a_sum_that_is_corrected_out_of_its_range_is_uncorrectable() {
    let code = spec(3, 10, 2, 1, 1, "").code().unwrap();
    // The syndrome is that of +1 in column 1, whose locator is 5, but that column reads 0.
    let (word, _) = trials::as_words(&code, &[0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 1, 0, 0]);
    assert_eq!(decode_by_both(&code, &[word])[0].status, Status::Uncorrectable);
}

#[test]
fn a_short_in_any_digit_of_a_check_symbol_is_one_erasure() {
    let code = spec(4, 6, 4, 1, 1, "--metric hamming --erasures").code().unwrap();
    let (n, mut sums) = (code.scheme.columns, product(&code, vec![3, 0, 1, 2, 3, 3], 3));
    let (_, data) = trials::as_words(&code, &sums);
    let shorted = (6..n).step_by(2).chain([4]).collect_vec();
    shorted.iter().for_each(|&column| sums[column] = code.spec.full_scale());
    let decoded = code.decode(&trials::as_words(&code, &sums).0, &Bits::from_ones(n, shorted));
    assert_eq!((decoded.data, decoded.status), (data, Status::Corrected));
}

#[test]
fn gates_grow_no_faster_than_n_log_n() {
    for (t, more) in [(1, ""), (2, ""), (4, ""), (2, "--metric hamming")] {
        let gates = |k| decoder_gates(&spec(16, k, 4, t, t, more).code().unwrap());
        assert!(gates(512) / gates(64) <= 8.0 * 9.0 / 6.0, "{t} {more}");
    }
}

/// These are storage formats. If this fails, mend the code: never accept a new snapshot.
#[test]
fn the_default_choice_and_the_check_columns_are_pinned() {
    let strengths = [(0, 1), (1, 1), (1, 2), (2, 2), (2, 3), (3, 3), (4, 5)];
    let mut lines = Vec::new();
    for (more, (t, d), (k, levels)) in iproduct!(
        [
            "",
            "--scheme recursive",
            "--metric hamming",
            "--metric hamming --max-error 2",
            "--metric hamming --erasures"
        ],
        strengths,
        [(1, 2), (4, 5), (32, 3), (64, 16), (128, 4), (1024, 8)]
    ) {
        if let Ok(code) = spec(16, k, levels, t, d, more).code() {
            lines.push(format!("{} T={t} D={d} {more}", fingerprint(&code)).trim().to_owned());
        }
    }
    insta::assert_snapshot!(lines.join("\n"));
}
