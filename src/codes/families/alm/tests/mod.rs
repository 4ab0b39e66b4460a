mod thesis;

use itertools::iproduct;

use super::packing::Group;
use super::*;
use crate::codes::Status;
use crate::codes::shared::integer::harness::{
    decode_by_both, decoder_gates, fingerprint, parse, run_cases,
};
use crate::math::Bits;
use crate::xor::Settings;

fn spec(cells: usize, levels: usize, magnitude: usize, t: usize, more: &str) -> Alm {
    parse(&format!(
        "--cells {cells} --levels {levels} --magnitude {magnitude} --correct {t} {more}"
    ))
}

fn word(code: &CellCode, levels: &[u64]) -> Bits {
    Bits::from_fields(code.spec.cell_bits(), levels)
}

/// Every word with up to `errors` cells moved within their range, at most `down` downward.
fn neighbours(spec: &Alm, levels: &[u64], errors: usize, down: usize) -> Vec<Vec<u64>> {
    let Some((&level, rest)) = levels.split_first() else { return vec![Vec::new()] };
    let reach = if errors > 0 { spec.magnitude as u64 } else { 0 };
    let lowest = if down > 0 { level.saturating_sub(reach) } else { level };
    let with_first = |read: u64| {
        let (errors, down) =
            (errors - usize::from(read != level), down - usize::from(read < level));
        neighbours(spec, rest, errors, down)
            .into_iter()
            .map(move |rest| [vec![read], rest].concat())
    };
    (lowest..(level + reach + 1).min(spec.levels as u64)).flat_map(with_first).collect()
}

/// Whether every such error is corrected, on words at both ends of the range and between.
fn corrects_all(code: &CellCode, errors: usize, down: usize) -> bool {
    let (bits, mut rng) = (code.data_bits(), fastrand::Rng::with_seed(2));
    let random = (0..6).map(|_| Bits::random(bits, &mut rng));
    let cases =
        [Bits::zeros(bits), Bits::all_ones(bits)].into_iter().chain(random).flat_map(|data| {
            let stored = code.encode(&data);
            let near = neighbours(&code.spec, &stored.fields(code.spec.cell_bits()), errors, down);
            near.into_iter().map(move |read| (word(code, &read), (data.clone(), stored.clone())))
        });
    let (words, expected): (Vec<Bits>, Vec<_>) = cases.unzip();
    decode_by_both(code, &words).into_iter().zip(expected).all(|(decoded, expected)| {
        decoded.status != Status::Uncorrectable && (decoded.data, decoded.repaired) == expected
    })
}

#[test]
fn every_covered_error_is_corrected_at_both_ends_of_the_range() {
    let alphabets = [(3, 1), (8, 1), (7, 2), (16, 2), (32, 3), (10, 4), (14, 5), (17, 7)];
    let forms = ["", "--systematic"];
    for ((levels, magnitude), t, more) in iproduct!(alphabets, [1, 2], forms) {
        let code = spec(8, levels, magnitude, t, more).code().unwrap();
        assert!(corrects_all(&code, t, 0), "{:?}", code.spec);
    }
    for (levels, magnitude, t) in
        [(4, 1, 0), (8, 1, 1), (11, 1, 2), (12, 2, 1), (14, 2, 0), (16, 3, 1)]
    {
        let code = spec(9, levels, magnitude, t, "--symmetric 1").code().unwrap();
        assert!(corrects_all(&code, t + 1, 1), "{:?}", code.spec);
    }
    assert!(corrects_all(&spec(15, 8, 1, 3, "").code().unwrap(), 3, 0));
    assert!(corrects_all(&spec(8, 8, 1, 0, "--symmetric 2").code().unwrap(), 2, 2));
}

#[test]
fn a_promise_beyond_the_guarantee_is_seen_to_break() {
    let code = spec(7, 8, 1, 1, "").code().unwrap();
    assert!(!corrects_all(&code, 2, 0) && !corrects_all(&code, 1, 1));
}

#[test]
fn the_circuits_equal_the_model_for_every_inner_code_and_construction() {
    let families = InnerFamily::value_variants().iter().map(|family| family.name());
    let sizes = [
        (5, 4, 1),
        (16, 6, 1),
        (14, 18, 2),
        (9, 5, 3),
        (22, 32, 3),
        (30, 50, 4),
        (12, 16, 5),
        (11, 16, 7),
        (6, 255, 15),
    ];
    let mut count = 0;
    for (family, (cells, levels, magnitude), t, more) in
        iproduct!(families, sizes, [1, 2], ["", "--systematic", "--symmetric 1"])
    {
        let t = t - usize::from(more == "--symmetric 1");
        let Ok(code) =
            spec(cells, levels, magnitude, t, &format!("--inner {family} {more}")).code()
        else {
            continue;
        };
        let settings = Settings { effort: u8::from(count % 3 > 0), ..Settings::default() };
        run_cases(&code, settings, 60, &format!("{:?}", code.spec));
        count += 1;
    }
    assert!(count > 110, "only {count} codes were built");
}

#[test]
fn a_repair_that_gives_no_codeword_is_uncorrectable() {
    let status =
        |code: &CellCode, levels: &[u64]| decode_by_both(code, &[word(code, levels)])[0].status;
    let code = spec(5, 6, 1, 2, "--inner repetition").code().unwrap();
    assert_eq!(status(&code, &[1, 1, 2, 1, 1]), Status::Corrected);
    assert_eq!(status(&code, &[1, 1, 0, 1, 1]), Status::Uncorrectable, "below level 0");
    assert_eq!(status(&code, &[1, 1, 6, 1, 1]), Status::Uncorrectable, "beyond the levels");
    assert_eq!(
        status(&code, &[5, 1, 1, 1, 1]),
        Status::Uncorrectable,
        "more than the packing holds"
    );
    let wide = spec(5, 8, 2, 1, "--modulus 4 --inner hamming").code().unwrap();
    assert_eq!(status(&wide, &[2, 0, 0, 0, 0]), Status::Corrected);
    assert_eq!(status(&wide, &[3, 0, 0, 0, 0]), Status::Uncorrectable, "above the magnitude");
}

#[test]
fn the_packing_groups_are_those_of_the_manual() {
    let first =
        |radix| Group::all(radix, 100).next().map(|group| (group.digits, group.bits())).unwrap();
    let expected = [(7, 11), (4, 9), (7, 18), (5, 14), (1, 3), (4, 13), (7, 25)];
    assert_eq!([3, 5, 6, 7, 8, 10, 12].map(first), expected);
}

#[test]
fn no_code_beats_the_bound_and_the_comparison_knows_the_bch_codes() {
    for (cells, (levels, magnitude), t) in
        iproduct!(9..40, [(4, 1), (9, 2), (16, 3), (11, 4)], [1, 2])
    {
        let code = spec(cells, levels, magnitude, t, "").code().unwrap();
        let bound = cells as f64 * (levels as f64).log2() - report::log_sphere(&code.spec);
        assert!(code.data_bits() as f64 <= bound + 1e-9, "{:?}", code.spec);
    }
    let known = [(15, 2, 7), (15, 3, 5), (63, 4, 39), (255, 8, 191), (64, 1, 57), (100, 2, 86)];
    assert!(known.into_iter().all(|(n, t, k)| report::bch_data_bits(n, t) == k));
}

#[test]
fn gates_grow_no_faster_than_n_log_n() {
    for (levels, magnitude, t) in [(16, 1, 2), (12, 2, 2), (16, 3, 2), (16, 4, 1)] {
        let gates = |cells| decoder_gates(&spec(cells, levels, magnitude, t, "").code().unwrap());
        assert!(gates(512) / gates(64) <= 8.0 * 9.0 / 6.0, "{levels} {magnitude} {t}");
    }
}

/// These are storage formats. If this fails, mend the code: never accept a new snapshot.
#[test]
fn the_default_choice_and_the_codewords_are_pinned() {
    let alphabets = [(8, 1), (7, 1), (12, 2), (32, 3), (16, 4), (16, 5), (16, 7), (64, 10)];
    let mut lines = Vec::new();
    for (more, (levels, magnitude), t, cells) in
        iproduct!(["", "--systematic", "--symmetric 1"], alphabets, [1, 2, 5, 9], [7, 16, 512])
    {
        if let Ok(code) = spec(cells, levels, magnitude, t, more).code() {
            let inner = code.inner.family.name();
            lines.push(format!("{} L={magnitude} T={t} {inner}", fingerprint(&code)));
        }
    }
    insta::assert_snapshot!(lines.join("\n"));
}
