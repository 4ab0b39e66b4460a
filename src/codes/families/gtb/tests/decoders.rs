//! The circuits against the model, and the model against the guarantee.

use itertools::Itertools;

use super::{code, parameters};
use crate::codes::families::gtb::{Construction, Gtb};
use crate::codes::{Code, Status, decoder_module};
use crate::design::build_all;
use crate::hardware::netlist::{Batch, Netlist, simulate};
use crate::math::sampling::random_subset;
use crate::math::{BitMatrix, Bits, binomial};
use crate::verify::{Budget, Builtin, Campaign};
use crate::xor::Settings;

fn at_effort(effort: u8) -> Settings {
    Settings { effort, ..Settings::default() }
}

fn outputs(netlist: &Netlist, width: usize, inputs: &[Bits]) -> Vec<Bits> {
    let mut batch = Batch::new(width);
    inputs.iter().for_each(|input| batch.push(std::slice::from_ref(input)));
    let outputs = simulate(netlist, &batch);
    (0..inputs.len()).map(|index| outputs.vector(index)).collect()
}

/// Checks both efforts against the model on `words`, and returns how many words it accepts.
fn accepted(code: &dyn Code, words: &[Bits]) -> usize {
    let decoded = words.iter().map(|word| code.decode(word, &Bits::zeros(0))).collect_vec();
    for effort in [0, 1] {
        let netlist = decoder_module(code, true).build_combinational(at_effort(effort)).unwrap();
        let found = outputs(&netlist, code.shape().code_bits, words);
        for ((word, model), found) in words.iter().zip(&decoded).zip(found) {
            let [corrected, failed] =
                [Status::Corrected, Status::Uncorrectable].map(|s| Bits::from(model.status == s));
            let ports = [&model.data, &model.syndrome, &corrected, &failed, &model.repaired];
            assert_eq!(found, Bits::concat(ports), "{word:?} at effort {effort}");
        }
    }
    decoded.iter().filter(|decoded| decoded.status != Status::Uncorrectable).count()
}

/// Checks the circuits on a word of every syndrome. The words that `code` accepts must be as many
/// as the errors that it promises to correct, so it flags all others.
pub fn assert_bounded_distance(code: &dyn Code) {
    let shape = code.shape();
    let check_bits = shape.code_bits - shape.data_bits;
    let word = |checks| {
        Bits::concat([&Bits::all_ones(shape.data_bits), &Bits::from_u64(check_bits, checks)])
    };
    let words = (0..1 << check_bits).map(word).collect_vec();
    let values = (1u128 << shape.symbol_bits) - 1;
    let of_weight = |w| binomial(shape.symbol_count(), w).unwrap() * values.pow(w as u32);
    let within: u128 = (0..=code.guarantee().corrects).map(of_weight).sum();
    assert_eq!(accepted(code, &words) as u128, within, "{}", code.datasheet().title);
}

#[test]
fn every_syndrome_beyond_the_guarantee_is_flagged() {
    let hamming = |k, b| Gtb { construction: Construction::Hamming, ..parameters(k, b, 1) };
    let codes = [
        parameters(1, 3, 1),
        parameters(3, 3, 1),
        parameters(7, 2, 1),
        parameters(28, 1, 1),
        Gtb { base_dimension: 3, ..parameters(13, 2, 1) },
        hamming(1, 4),
        hamming(4, 4),
        hamming(7, 3),
        hamming(30, 1),
        parameters(1, 3, 2),
        parameters(2, 2, 2),
        parameters(5, 1, 2),
        parameters(12, 1, 2),
        parameters(13, 1, 2),
        Gtb { extra_blocks: Some(1), ..parameters(2, 1, 2) },
    ];
    codes.into_iter().for_each(|parameters| assert_bounded_distance(&code(parameters)));
}

/// The flags of a pair compare values only when the support fits, which takes errors that nearly
/// add up to a codeword.
#[test]
fn the_flags_of_a_pair_hold_when_only_the_values_are_wrong() {
    let mut rng = fastrand::Rng::with_seed(4);
    for k in [7, 12, 30, 40] {
        let code = code(parameters(k, 3, 2));
        let (checks, rows) = (&code.layout.checks, &code.independent_rows);
        let symbols = checks.columns.len();
        // With the syndrome beside it, the reduced check columns give a word that has it.
        let word_near = |_| {
            let pair = random_subset(symbols, 2, &mut rng);
            let (mut syndrome, sum) = (vec![0; checks.rows.len()], rng.u64(..8));
            for block in 0..3 {
                let part = rng.u64(..8);
                syndrome[checks.columns[pair[0]][block]] ^= part;
                syndrome[checks.columns[pair[1]][block]] ^= part ^ sum;
            }
            let equation = |(equation, &row): (&Bits, &usize)| {
                Bits::concat([equation, &Bits::from_u64(3, syndrome[row])])
            };
            let equations = code.full_rank.rows().iter().zip(rows).map(equation).collect();
            let solved = BitMatrix::from_rows(symbols + 3, equations).reduced(k..symbols).0;
            let check = solved.rows().iter().map(|row| row.field(symbols, 3));
            Bits::from_fields(3, &vec![0; k].into_iter().chain(check).collect_vec())
        };
        let words = (0..8000).map(word_near).collect_vec();
        assert!((100..2000).contains(&accepted(&code, &words)));
    }
}

/// Runs the decoder's own cases, each in full if it has at most `vectors` patterns.
fn assert_verified(parameters: Gtb, vectors: u64) {
    let code = code(parameters);
    let modules = [decoder_module(&code, true)];
    let netlists = build_all(&modules, Settings::default()).unwrap();
    let budget = |_| Budget::exactly(vectors, &modules[0].interface);
    let outcome = Campaign::new("gtb", &modules, budget, 1).run(&mut Builtin(&netlists)).unwrap();
    if let Some(mismatch) = outcome.mismatch {
        panic!("{parameters:?}\n{mismatch}");
    }
}

#[test]
fn every_double_error_is_corrected_and_every_triple_flagged() {
    assert_verified(parameters(12, 2, 2), 62_100);
    assert_verified(parameters(30, 2, 2), 10_584);
}

#[test]
fn threshold_decoding_corrects_every_triple_of_equal_errors() {
    assert_verified(parameters(12, 1, 3), 18_424);
    assert_verified(Gtb { base_dimension: 3, ..parameters(100, 1, 2) }, 10_000);
}

#[test]
fn too_few_blocks_never_give_a_wrong_word() {
    for (m, extra) in [(3, 0), (3, 1), (4, 0), (5, 2)] {
        let parameters = Gtb { extra_blocks: Some(extra), ..parameters(12, 2, m) };
        assert_eq!(code(parameters).guarantee().corrects, extra + 1);
        assert_verified(parameters, 1500);
    }
}

#[test]
fn the_certain_count_is_the_most_that_is_true() {
    // Two equal errors in one check leave each a vote short.
    let code = code(Gtb { extra_blocks: Some(0), ..parameters(12, 1, 3) });
    let word = Bits::from_ones(code.layout.symbols(), code.layout.checks.rows[0][..2].to_vec());
    assert_eq!(code.decode(&word, &Bits::zeros(0)).status, Status::Uncorrectable);
}

#[test]
fn erasures_are_regenerated_in_rounds_and_by_elimination() {
    let erasures = |parameters| Gtb { erasures: true, ..parameters };
    let eliminated = Gtb { base_dimension: 3, extra_blocks: Some(0), ..parameters(12, 5, 2) };
    assert_eq!(code(erasures(eliminated)).regeneration.unwrap().rounds, None);
    assert_verified(erasures(eliminated), 3000);
    assert_verified(erasures(parameters(12, 4, 3)), 500);
    assert_verified(erasures(parameters(8, 6, 2)), 15_504);
    assert_verified(erasures(parameters(9, 128, 1)), 560);
    assert_verified(
        erasures(Gtb { construction: Construction::Hamming, ..parameters(11, 65, 1) }),
        500,
    );
}
