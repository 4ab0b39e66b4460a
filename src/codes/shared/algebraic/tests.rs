use itertools::Itertools;

use super::*;
use crate::codes::{Code, Decoded, Status, decoder_module};
use crate::hardware::netlist::tests::truth_table;
use crate::hardware::netlist::{Batch, simulate};
use crate::math::Bits;
use crate::xor::Settings;

/// Runs the decoder's circuit and model on a word of every syndrome, under these erasures. They
/// must agree, and a success must be a codeword that is at most `reach` symbols away, erased ones
/// aside. Returns how many succeed under each mask.
pub fn successes_over_all_syndromes(code: &dyn Code, masks: &[(Bits, usize)]) -> Vec<u128> {
    let shape = code.shape();
    let netlist = decoder_module(code, true).build_combinational(Settings::default()).unwrap();
    let mut rng = fastrand::Rng::with_seed(3);
    let successes = |(erased, reach): &(Bits, usize)| {
        let (codeword, _) = code.random_clean_word(&mut rng);
        let word = |check: usize| {
            let check = Bits::from_u64(shape.syndrome_bits, check as u64);
            &codeword ^ &Bits::concat([&Bits::zeros(shape.data_bits), &check])
        };
        let mut inputs = Batch::new(shape.code_bits + shape.erasure_bits);
        (0..1 << shape.syndrome_bits).for_each(|check| inputs.push(&[word(check), erased.clone()]));
        let outputs = simulate(&netlist, &inputs);
        let succeeds = |&check: &usize| {
            let word = word(check);
            let Decoded { data, repaired, syndrome, status } = code.decode(&word, erased);
            let [corrected, failed] =
                [Status::Corrected, Status::Uncorrectable].map(|flag| Bits::from(status == flag));
            let expected = Bits::concat([&data, &syndrome, &corrected, &failed, &repaired]);
            assert_eq!(outputs.vector(check), expected, "{word:?} with {erased:?} erased");
            let changed =
                (&word ^ &repaired).ones().map(|bit| bit / shape.symbol_bits).collect_vec();
            assert!(changed.iter().dedup().filter(|&&at| !erased.get(at)).count() <= *reach);
            assert!(status == Status::Uncorrectable || repaired == code.encode(&data));
            status != Status::Uncorrectable
        };
        (0..inputs.count()).filter(succeeds).count() as u128
    };
    masks.iter().map(successes).collect()
}

/// The number of errors of at most `radius` symbols among `length`.
pub fn ball(length: usize, symbol_bits: usize, radius: usize) -> u128 {
    let values = (1u128 << symbol_bits) - 1;
    let shell = |count| crate::math::binomial(length, count).unwrap() * values.pow(count as u32);
    (0..=radius).map(shell).sum()
}

#[test]
fn every_element_of_every_field_is_inverted() {
    let defaults = (2..=16).map(|degree| Field::new(1 << degree).unwrap());
    for field in &defaults.chain(Field::with_polynomial(256, 0x187)).collect_vec() {
        let m = field.degree();
        let found = truth_table(m, |b, x| Arithmetic { b, field }.inverse(x).unwrap());
        let expected = (0..field.order()).map(|x| u64::from(field.inverse(x).unwrap_or(0)));
        assert!(expected.eq(found), "GF(2^{m})");
    }
}
