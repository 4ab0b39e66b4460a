use std::collections::BTreeMap;

use fastrand::Rng;
use itertools::Itertools;
use sha2::{Digest, Sha256};

use super::census::{Census, cluster_count};
use super::code::{ArrayCode, Construction};
use super::cyclic::{Cyclic, Positions};
use super::index_array::IndexArray;
use super::monomials::MAX_PRIME;
use super::slopes::Slopes;
use super::update::parity_change;
use crate::codes::{Code, Status};
use crate::math::{Bits, is_prime};

fn rc(prime: usize) -> Construction {
    Construction::Rc(Slopes::rc(prime, 2 * prime))
}

fn evenodd(prime: usize, redundancy: usize) -> Construction {
    Construction::Evenodd(Slopes::evenodd(prime, redundancy, prime))
}

fn cyclic(prime: usize, redundancy: usize) -> Construction {
    Construction::Cyclic(Cyclic { positions: Positions::new(prime), redundancy })
}

fn quasi_cyclic(prime: usize) -> Construction {
    Construction::QuasiCyclic(Positions::new(prime))
}

fn primes() -> impl Iterator<Item = usize> {
    (3..=MAX_PRIME).filter(|&number| is_prime(number as u32))
}

/// The primes that give a cyclic array with this redundancy, MDS or not.
fn cyclic_primes(redundancy: usize) -> impl Iterator<Item = usize> {
    primes().filter(move |prime| prime % redundancy == 1 && *prime > 2 * redundancy)
}

/// Recovered and all patterns, by size and clusters.
type Counts = BTreeMap<(usize, usize), (u64, u64)>;

fn counts_of(census: &Census) -> Counts {
    let count = |(size, runs)| (census.recovered(size, runs), census.patterns(size, runs));
    census.classes().map(|class| (class, count(class))).collect()
}

/// Decodes a word under every pattern of up to r erasures. Each must come back right, or flagged.
fn counts_by_decoding(code: &ArrayCode) -> Counts {
    let (mut rng, mut counts, shape) = (Rng::with_seed(1), Counts::new(), code.shape());
    let (clean, data) = code.random_clean_word(&mut rng);
    let patterns = |size| (0..shape.erasure_bits).combinations(size);
    for columns in (1..=code.array.redundancy()).flat_map(patterns) {
        let mut word = clean.clone();
        for column in &columns {
            word.set_slice(
                column * code.column_bits(),
                &Bits::random(code.column_bits(), &mut rng),
            );
        }
        let decoded = code.decode(&word, &Bits::from_ones(shape.erasure_bits, columns.clone()));
        let is_recovered = decoded.status == Status::Corrected;
        assert!(decoded.status != Status::Ok, "{columns:?}");
        assert!(
            !is_recovered || (decoded.data == data && decoded.repaired == clean),
            "{columns:?}"
        );
        let count = counts.entry((columns.len(), cluster_count(&columns))).or_default();
        *count = (count.0 + u64::from(is_recovered), count.1 + 1);
    }
    counts
}

#[test]
fn rc_recovers_the_patterns_that_brute_force_counted() {
    let table = [
        (5, [(11, 11), (163, 165), (454, 495)], (846, 1001)),
        (7, [(15, 15), (268, 315), (1202, 1365)], (2423, 3060)),
        (11, [(23, 23), (759, 759), (5179, 5313)], (12937, 14950)),
        (13, [(27, 27), (1053, 1053), (8591, 8775)], (23752, 27405)),
    ];
    for (prime, clustered, any) in table {
        let code = ArrayCode::new(rc(prime), 1);
        let counts = counts_by_decoding(&code);
        assert_eq!([1, 2, 3].map(|clusters| counts[&(4, clusters)]), clustered);
        let total = counts.range((4, 1)..).fold((0, 0), |sum, (_, n)| (sum.0 + n.0, sum.1 + n.1));
        assert_eq!(total, any);
        assert!(counts.range(..(4, 1)).all(|(_, (recovered, all))| recovered == all));
        assert_eq!(counts_of(&code.census), counts);
    }
}

#[test]
fn rc_recovers_all_pairs_of_clusters_for_the_primes_that_the_manual_lists() {
    let censuses = primes().map(|prime| (prime, rc(prime).census())).collect_vec();
    assert!(censuses.iter().all(|(_, census)| census.always_recovered() == 3));
    let good_for = |clusters: usize| {
        let is_good = |census: &Census| (1..=clusters).all(|runs| census.recovers_all(4, runs));
        censuses.iter().filter(|(_, census)| is_good(census)).map(|pair| pair.0).collect_vec()
    };
    assert_eq!(good_for(2), primes().filter(|prime| ![3, 5, 7, 31].contains(prime)).collect_vec());
    assert_eq!(good_for(1), primes().filter(|&prime| prime != 3).collect_vec());
}

#[test]
fn ranks_over_the_ring_agree_with_the_model() {
    let shortened = [(7, 9), (11, 1), (11, 2), (11, 7), (17, 10), (31, 7)];
    let shortened = shortened.map(|(prime, columns)| Construction::Rc(Slopes::rc(prime, columns)));
    let not_mds = [rc(3), evenodd(3, 4), evenodd(7, 4), cyclic(7, 3), cyclic(13, 4), cyclic(17, 4)];
    let mds = [evenodd(7, 3), evenodd(5, 4), cyclic(17, 2), cyclic(31, 3), quasi_cyclic(7)];
    for construction in shortened.into_iter().chain(not_mds).chain(mds) {
        let code = ArrayCode::new(construction, 2);
        assert_eq!(counts_of(&code.census), counts_by_decoding(&code), "{}", code.datasheet().name);
    }
}

#[test]
fn the_count_by_symmetry_finds_the_failures_of_a_code_that_is_not_mds() {
    let code = ArrayCode::new(cyclic(13, 4), 1);
    let census = Census::of_shifted_array(&code.array, 1);
    assert!(!census.is_mds());
    assert_eq!(counts_of(&census), counts_of(&code.census));
}

#[test]
fn the_mds_primes_are_those_that_the_manual_lists() {
    let failing = |primes: &mut dyn Iterator<Item = usize>,
                   code: &dyn Fn(usize) -> Construction| {
        primes.filter(|&prime| !code(prime).census().is_mds()).collect_vec()
    };
    let evenodd = |r| failing(&mut primes(), &|prime| evenodd(prime, r));
    assert_eq!([2, 3, 4].map(evenodd), [vec![], vec![], vec![3, 7, 31]]);
    let cyclic = |r| failing(&mut cyclic_primes(r), &|prime| cyclic(prime, r));
    assert_eq!([2, 3, 4].map(cyclic), [vec![], vec![7], vec![13, 17, 41]]);
    assert!(failing(&mut primes(), &quasi_cyclic).is_empty());
}

/// A row of the array a line, with the checks of each element in ascending order.
fn printed(array: &IndexArray, columns: &[usize], label: impl Fn(usize) -> String) -> Vec<String> {
    let set = |at: usize| array.checks_of[at].iter().map(|&check| label(check)).sorted().join(",");
    let row = |row| columns.iter().map(|column| set(column * array.height + row)).join(" ");
    (0..array.height).map(row).collect()
}

#[test]
fn the_index_arrays_are_those_that_cassuto_prints() {
    let kappa_1 = printed(&cyclic(7, 2).index_array(), &[0, 1, 2, 3, 4, 5], |n| n.to_string());
    assert_eq!(kappa_1, ["0 1 2 3 4 5", "4,5 0,5 0,1 1,2 2,3 3,4", "1,3 2,4 3,5 0,4 1,5 0,2"]);

    let label = |check: usize| format!("{}{}", ["a", "b"][check % 2], check / 2);
    let kappa_3 = |columns| printed(&quasi_cyclic(5).index_array(), columns, label);
    let a_columns = [
        "a0 a1 a2 a3",
        "a1,b0 a2,b1 a3,b2 a0,b3",
        "a3,b1 a0,b2 a1,b3 a2,b0",
        "a2,b3 a3,b0 a0,b1 a1,b2",
    ];
    let b_columns = [
        "b0 b1 b2 b3",
        "b1,b2 b2,b3 b0,b3 b0,b1",
        "a1,a2 a2,a3 a0,a3 a0,a1",
        "a3,b3 a0,b0 a1,b1 a2,b2",
    ];
    assert_eq!(kappa_3(&[0, 2, 4, 6]), a_columns);
    assert_eq!(kappa_3(&[1, 3, 5, 7]), b_columns);
}

#[test]
fn rc_parity_follows_cassutos_formulas() {
    for (p, moved) in [(5, 0), (7, 0), (11, 1), (17, 1)] {
        let (code, height) = (ArrayCode::new(rc(p), 1), p - 1);
        let (word, data) = code.random_clean_word(&mut Rng::with_seed(2));
        let c = |i: usize, column: usize| {
            let slot = if column.is_multiple_of(2) {
                (column + 2 * (p - moved)) % (2 * p)
            } else {
                column
            };
            i % p < height && data.get(slot * height + i % p)
        };
        let sum = |term: &dyn Fn(usize) -> bool| (0..p).fold(false, |sum, j| sum ^ term(j));
        let horizontal = |i| sum(&|j| c(i, 2 * j) ^ c(i, 2 * j + 1));
        let r1 = |i| sum(&|j| c(i + j, 2 * j + 1));
        let r0 = |i| sum(&|j| c(i + 2 * (p - j), 2 * j));
        let q = |i| sum(&|j| c(i + p - j, 2 * j) ^ c(i + p - j, 2 * j + 1));
        let column =
            |line: &dyn Fn(usize) -> bool| Bits::from_fn(height, |i| line(i) ^ line(height));
        let parts = [column(&horizontal), column(&r1), data.clone(), column(&r0), column(&q)];
        assert_eq!(word, Bits::concat(&parts));
    }
}

#[test]
fn update_costs_follow_from_the_structure() {
    // The code of section 3.1 of the thesis, whose six data bits cost 14 parity updates.
    assert_eq!(evenodd(3, 2).index_array().small_write_cost(), 14.0 / 6.0);
    let costs = |construction: Construction| {
        let array = construction.index_array();
        (array.small_write_cost(), array.full_column_cost())
    };
    // Three checks for each element, and p - 2 more for each of 4(p - 1) on a last diagonal.
    assert_eq!(costs(rc(11)), ((3.0 * 220.0 + 9.0 * 40.0) / 220.0, 3.0));
    assert_eq!(costs(cyclic(13, 3)), (3.0, 9.0));
    assert_eq!(costs(quasi_cyclic(5)), (2.0, 6.0));
}

#[test]
fn an_update_gives_the_word_that_encoding_again_would() {
    let mut rng = Rng::with_seed(3);
    for construction in [rc(11), evenodd(7, 3), cyclic(13, 3), quasi_cyclic(5)] {
        let code = ArrayCode::new(construction, 70);
        let (mut word, mut data) = code.random_clean_word(&mut rng);
        for (column, elements) in code.array.data_by_column().into_iter().enumerate() {
            let width = elements.len() * code.symbol_bits;
            let delta = Bits::random(width, &mut rng);
            data.set_slice(column * width, &(&data.slice(column * width, width) ^ &delta));
            code.add_to_elements(&delta, elements, &mut word);
            code.add_to_elements(
                &parity_change(&code, column, &delta),
                &code.array.parity,
                &mut word,
            );
            assert_eq!(word, code.encode(&data));

            let erased = Bits::from_ones(code.array.column_count(), [0, column]);
            assert_eq!(code.decode(&word, &erased).data, data);
        }
    }
}

/// These are storage formats. If this fails, mend the code: never accept a new snapshot.
#[test]
fn codewords_are_pinned() {
    let digest = |constructions: Vec<Construction>| {
        let mut digest = Sha256::new();
        for array in constructions.iter().map(Construction::index_array) {
            digest.update(format!("{:?} {:?}", array.checks_of, array.parity));
        }
        digest.finalize().iter().map(|byte| format!("{byte:02x}")).join("")
    };
    let mut lines = vec![format!("rc {}", digest(primes().map(rc).collect()))];
    for r in 2..=4 {
        lines.push(format!("evenodd {r} {}", digest(primes().map(|p| evenodd(p, r)).collect())));
        lines.push(format!(
            "cyclic {r} {}",
            digest(cyclic_primes(r).map(|p| cyclic(p, r)).collect())
        ));
    }
    lines.push(format!("quasi-cyclic {}", digest(primes().map(quasi_cyclic).collect())));

    let shortened = Construction::Rc(Slopes::rc(11, 3));
    for construction in [shortened, rc(5), evenodd(5, 3), cyclic(7, 2), quasi_cyclic(5)] {
        let code = ArrayCode::new(construction, 4);
        let count = code.array.data.len() as u64;
        let data = Bits::from_fields(4, &(0..count).map(|n| n * n % 13 + 1).collect_vec());
        let (name, word) = (code.datasheet().name, code.encode(&data));
        lines.push(format!("{name} {} {}", data.to_hex(), word.to_hex()));
    }
    insta::assert_snapshot!(lines.join("\n"));
}
