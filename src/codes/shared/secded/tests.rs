use fastrand::Rng;
use itertools::Itertools;

use super::*;
use crate::codes::{Status, decoder_module};
use crate::hardware::netlist::{Batch, simulate};
use crate::xor::{Settings, Target};

fn code(rows: usize, columns: &[u64], flags: Flags) -> SingleErrorCode {
    let columns = columns.iter().map(|&column| Bits::from_u64(rows, column)).collect();
    let matrix = BitMatrix::from_columns(rows, columns);
    SingleErrorCode::new("test".into(), "test code".into(), matrix, flags).unwrap()
}

/// Random data columns of the given weights, then the identity.
fn systematic(rows: usize, data_bits: usize, weights: &[u32], rng: &mut Rng) -> Vec<u64> {
    let allowed = (0..1u64 << rows).filter(|column| weights.contains(&column.count_ones()));
    let mut columns = rng.choose_multiple(allowed, data_bits);
    columns.extend((0..rows).map(|row| 1 << row));
    columns
}

/// The outputs depend on the word only through its data bits and syndrome, so this takes random
/// data with every value of the check bits.
#[track_caller]
fn assert_equals_model(code: &SingleErrorCode, settings: Settings) {
    let shape = code.shape();
    let netlist = decoder_module(code, true).build_combinational(settings).unwrap();
    let mut rng = Rng::with_seed(1);
    let mut inputs = Batch::new(shape.code_bits);
    for check in 0..1 << shape.syndrome_bits {
        let data = Bits::random(shape.data_bits, &mut rng);
        let error =
            Bits::concat([&Bits::zeros(data.width()), &Bits::from_u64(shape.syndrome_bits, check)]);
        inputs.push(&[&code.encode(&data) ^ &error]);
    }
    let outputs = simulate(&netlist, &inputs);
    for index in 0..inputs.count() {
        let model = code.decode(&inputs.vector(index), &Bits::zeros(0));
        let flags =
            [Status::Corrected, Status::Uncorrectable].map(|is| (model.status == is).into());
        let ports = [&model.data, &model.syndrome, &flags[0], &flags[1], &model.repaired];
        assert_eq!(outputs.vector(index), Bits::concat(ports), "{settings:?}\n{}", code.matrix);
    }
}

fn every_circuit() -> impl Iterator<Item = Settings> {
    let targets = [Target::Asic, Target::Lut4, Target::Lut6];
    let optimised = targets.map(|target| Settings { target, ..Settings::default() });
    optimised.into_iter().chain([Settings { effort: 0, ..Settings::default() }])
}

#[test]
fn decoders_equal_the_model_on_every_syndrome() {
    let rng = &mut Rng::with_seed(2);
    let odd = [(3, 1), (5, 7), (6, 20), (7, 40), (8, 20), (12, 9)];
    for (rows, data_bits) in odd {
        let columns = systematic(rows, data_bits, &[3, 5], rng);
        // Row 0 takes in rows 1 and 2. The code is the same, but its parity is not all the rows'.
        let mixed = columns.iter().map(|column| column ^ (column >> 1 ^ column >> 2) & 1).collect();
        for (columns, flags) in [columns, mixed].iter().zip([Flags::Strict, Flags::Fast]) {
            every_circuit().for_each(|with| assert_equals_model(&code(rows, columns, flags), with));
        }
    }
    for (rows, data_bits) in [(2, 1), (4, 11), (6, 20), (11, 5)] {
        let code = code(rows, &systematic(rows, data_bits, &[2, 3, 4], rng), Flags::Strict);
        every_circuit().for_each(|settings| assert_equals_model(&code, settings));
    }
}

#[test]
fn fast_flags_test_only_the_rows_that_the_matrix_needs() {
    let cases: [(&[u64], _); 3] = [
        (&[0b00111, 0b11100, 1, 2, 4, 8, 16], Match::Ones),
        (&[0b00111, 0b11111, 1, 2, 4, 8, 16], Match::AllBut(4)),
        (&[16, 0b11111, 1, 2, 4, 8, 0b10011], Match::Equal),
    ];
    for (columns, matching) in cases {
        let fast = code(5, columns, Flags::Fast);
        assert_eq!(
            (fast.matching, code(5, columns, Flags::Strict).matching),
            (matching, Match::Equal)
        );
        every_circuit().for_each(|settings| assert_equals_model(&fast, settings));

        let clean = fast.encode(&Bits::from_u64(2, 1));
        for wrong in (0..=2).flat_map(|count| (0..7).combinations(count)) {
            let word = &clean ^ &Bits::from_ones(7, wrong.iter().copied());
            let decoded = fast.decode(&word, &Bits::zeros(0));
            assert_eq!(
                decoded.status,
                [Status::Ok, Status::Corrected, Status::Uncorrectable][wrong.len()]
            );
            assert!(wrong.len() == 2 || decoded.repaired == clean);
        }
    }
}
