use std::collections::BTreeSet;

use fastrand::Rng;
use itertools::iproduct;

use super::*;
use crate::design::spec::{Spec, Subject};
use crate::input::Reliability;
use crate::internals::list_decoding::Trials;

const THESIS_CODE: &str = "rs --data-symbols 15 --symbol-bits 5 --correct 8";

/// Both forms, full and shortened, with one to three data symbols.
const SMALL_CODES: [&str; 7] = [
    "rs --data-symbols 1 --symbol-bits 3 --correct 1",
    "rs --data-symbols 3 --symbol-bits 3 --correct 1",
    "rs --data-symbols 1 --symbol-bits 3 --correct 3",
    "rs --data-symbols 2 --symbol-bits 3 --correct 2 --detect 3 --first-root 5",
    "rs --data-symbols 3 --symbol-bits 3 --correct 2 --poly d",
    "rs --data-symbols 3 --symbol-bits 4 --correct 1 --detect 2",
    "rs --data-symbols 2 --symbol-bits 4 --correct 5 --first-root 1",
];

struct Fixture {
    form: EvaluationForm,
    subject: Subject,
    decoder: ListDecoder,
}

impl Fixture {
    fn new(design: &str) -> Self {
        let spec = Spec::from_arguments(design.split_whitespace()).unwrap();
        let subject = spec.subject().unwrap();
        let form = subject.code().and_then(EvaluationForm::of).unwrap();
        Self { decoder: ListDecoder::new(&form, &[]).unwrap(), subject, form }
    }

    /// From the design's encoder, which shares nothing with the list decoder.
    fn all_codewords(&self) -> Vec<Vec<Symbol>> {
        let code = self.subject.code().unwrap();
        let width = code.shape().data_bits;
        let codeword = |data| self.decoder.symbols_of(&code.encode(&Bits::from_u64(width, data)));
        (0..1 << width).map(codeword).collect()
    }

    /// A codeword, and the same with so many errors.
    fn damaged(&self, errors: usize, rng: &mut Rng) -> (Vec<Symbol>, Vec<Symbol>) {
        let sent = self.decoder.symbols_of(&self.subject.code().unwrap().random_clean_word(rng).0);
        let mut read = sent.clone();
        for position in rng.choose_multiple(0..read.len(), errors) {
            read[position] ^= rng.u32(1..self.form.field.order()) as Symbol;
        }
        (sent, read)
    }
}

#[test]
fn the_list_is_what_brute_force_finds() {
    let (mut rng, mut longest) = (Rng::with_seed(1), 0);
    for code in SMALL_CODES.map(Fixture::new) {
        let (codewords, length) = (code.all_codewords(), code.form.locators.len());
        for trial in 0..120 {
            let erasures =
                if trial % 3 == 0 { rng.usize(..=length - code.form.data_symbols) } else { 0 };
            let erased = rng.choose_multiple(0..length, erasures);
            let decoder = ListDecoder::new(&code.form, &erased).unwrap();
            let radius = decoder.dimensions().largest_radius().saturating_sub(trial % 4 / 3);
            // A mixture of two codewords is near both.
            let ((first, mut read), second) =
                (code.damaged(trial % 2, &mut rng), code.damaged(0, &mut rng).0);
            for position in rng.choose_multiple(0..length, rng.clone().usize(..=length / 2)) {
                read[position] ^= first[position] ^ second[position];
            }
            let distance = |word: &[Symbol]| {
                (0..length).filter(|at| !erased.contains(at) && word[*at] != read[*at]).count()
            };
            let expected = codewords.iter().filter(|word| distance(word) <= radius).sorted();
            let found = decoder.within(&read, decoder.reach(radius).unwrap()).codewords;
            assert!(found.iter().sorted().eq(expected), "{read:?} without {erased:?}: {found:?}");
            longest = longest.max(found.len());
        }
    }
    assert!(longest >= 3);
}

#[test]
fn errors_up_to_the_bound_are_corrected_in_larger_codes() {
    let cases = [
        (THESIS_CODE, 9, 200),
        (THESIS_CODE, 10, 1),
        ("rs --data-symbols 8 --correct 8", 10, 20),
        ("rs --data-symbols 4 --symbol-bits 16 --correct 4", 5, 3),
        ("rs --data-symbols 300 --symbol-bits 9 --correct 2", 1, 2),
    ];
    let mut rng = Rng::with_seed(2);
    for (design, radius, words) in cases {
        let code = Fixture::new(design);
        let reach = code.decoder.reach(radius).unwrap();
        for (sent, read) in (0..words).map(|_| code.damaged(radius, &mut rng)) {
            assert!(code.decoder.within(&read, reach).codewords.contains(&sent), "{design}");
        }
    }
}

#[test]
fn both_interpolations_give_the_same_polynomial() {
    let mut rng = Rng::with_seed(3);
    for code in [THESIS_CODE, SMALL_CODES[2], SMALL_CODES[6]].map(Fixture::new) {
        for (multiplicity, errors) in iproduct!(1..=4, 0..=12) {
            let problem =
                code.decoder.interpolation(&code.damaged(errors, &mut rng).1, multiplicity);
            assert_eq!(problem.least_first(), problem.standard());
        }
    }
}

/// The largest cost that the thesis observed is its bound, and lower ones are rare.
#[test]
fn interpolation_costs_are_those_of_table_5_1() {
    let closed_form = [88, 100, 112, 124, 136, 149, 164, 179, 194, 209];
    let most = [88, 100, 112, 124, 136, 149, 164, 179, 183, 187];
    let mean = [88.0, 100.0, 112.0, 124.0, 136.0, 149.0, 164.0, 178.95, 182.97, 186.93];
    for errors in 0..=9 {
        let bounds = Dimensions { length: 31, data_symbols: 15 }.cost_bounds(3, errors);
        let expected = (187, Some(closed_form[errors]), most[errors]);
        assert_eq!((bounds.worst_case, bounds.closed_form, bounds.best), expected);

        let trials =
            Trials::new(THESIS_CODE, 9, errors, if errors < 7 { 20 } else { 500 }).unwrap();
        let costs = trials.decode();
        assert_eq!((trials.multiplicity(), costs.iter().max()), (3, Some(&most[errors])));
        let observed = costs.iter().sum::<usize>() as f64 / costs.len() as f64;
        assert!((observed - mean[errors]).abs() < 0.05, "{errors} errors: {observed}");
    }
}

/// Koetter and Vardy's guarantee: a codeword is found if its score exceeds the degree of Q.
#[test]
fn soft_decoding_finds_every_codeword_with_a_high_score() {
    let (mut rng, mut promised) = (Rng::with_seed(4), 0);
    for code in SMALL_CODES.map(Fixture::new) {
        let (codewords, dimensions) = (code.all_codewords(), code.decoder.dimensions());
        for multiplicity in (1..=5).cycle().take(20) {
            let (sent, read) = code.damaged(rng.usize(..dimensions.length), &mut rng);
            let doubt =
                |symbol| Reliability { symbol, value: sent[symbol], probability: rng.f64() };
            let rows = (0..sent.len()).map(doubt).collect_vec();
            let beliefs = Beliefs::new(&read, &rows, &[], code.form.field.degree());
            let budget = dimensions.constraints(multiplicity);
            let (choices, degree) =
                (beliefs.choices(budget), dimensions.order().nth(budget as usize).degree);
            let score = |word: &[Symbol]| -> usize {
                choices.iter().filter(|c| word[c.position] == c.value).map(|c| c.multiplicity).sum()
            };
            let found = BTreeSet::from_iter(code.decoder.likely(&beliefs, multiplicity).codewords);
            assert!(found.iter().all(|word| codewords.contains(word)));
            for word in codewords.iter().filter(|word| score(word) > degree) {
                assert!(found.contains(word));
                promised += 1;
            }
        }
    }
    assert!(promised > 100);
}

#[test]
fn multiplicities_follow_the_probabilities() {
    let rows = [(0, 1, 0.25), (1, 5, 0.5), (1, 7, 0.25)];
    let rows = rows.map(|(symbol, value, probability)| Reliability { symbol, value, probability });
    let beliefs = Beliefs::new(&[2, 5, 3, 4], &rows, &[3], 3);
    let found =
        beliefs.choices(21).iter().map(|c| (c.position, c.value, c.multiplicity)).collect_vec();
    assert_eq!(found, [(0, 1, 1), (0, 2, 3), (1, 5, 2), (1, 7, 1), (2, 3, 4)]);
    let unlisted = 10f64.powf(beliefs.log10_likelihood(&[2, 0, 3, 0]));
    assert!((unlisted - 0.75 * (0.25 / 6.0) / 8.0).abs() < 1e-12);
}

/// Every word of a (6,2) code over GF(8), with the wrong codewords near it counted directly.
#[test]
fn the_bounds_hold_for_every_word_of_a_small_code() {
    let codewords = Fixture::new("rs --data-symbols 2 --symbol-bits 3 --correct 2").all_codewords();
    let (code, radius) = (BlockCode { length: 6, distance: 5, alphabet: 8 }, 3);
    // By weight: words, those with a wrong codeword within 2 and within 3, and all such codewords.
    let (mut counts, mut longest) = ([[0.0; 4]; 7], 0);
    for number in 0..1u32 << 18 {
        let word: [Symbol; 6] = std::array::from_fn(|at| (number >> (3 * at) & 7) as Symbol);
        let distance = |other: &Vec<Symbol>| word.iter().zip(other).filter(|(a, b)| a != b).count();
        let near = codewords[1..].iter().map(distance).filter(|&d| d <= radius).collect_vec();
        let found = [1, near.iter().filter(|&&d| d <= 2).count(), near.len().min(1), near.len()];
        let row = &mut counts[distance(&codewords[0])];
        row.iter_mut().zip(found).for_each(|(sum, count)| *sum += count as f64);
        longest = longest.max(near.len());
    }
    assert_eq!(longest as u128, code.list_size(radius).best());
    for (errors, [words, unique, misled, pairs]) in counts.into_iter().enumerate() {
        let chance = code.miscorrection(radius, errors);
        assert!((chance.unique - unique / words).abs() < 1e-9);
        assert!((chance.at_most - f64::min(pairs / words, 1.0)).abs() < 1e-9);
        assert!(chance.at_least <= misled / words + 1e-9);
    }
}
