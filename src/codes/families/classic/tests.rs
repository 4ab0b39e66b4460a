use itertools::{Itertools, iproduct};
use sha2::{Digest, Sha256};

use super::bounded::BoundedDistance;
use super::daec::SecDaec;
use super::hamming::Hamming;
use super::parity::Parity;
use super::systematic::{Systematic, matrix_of};
use crate::codes::shared::secded::Flags;
use crate::codes::{Code, Decoded, Parameters, Status};
use crate::math::{BitMatrix, Bits};

pub fn random_code(data_bits: usize, rows: usize, rng: &mut fastrand::Rng) -> Systematic {
    let entry =
        |row, column| if column < data_bits { rng.bool() } else { column == data_bits + row };
    Systematic::new(BitMatrix::from_fn(rows, data_bits + rows, entry))
}

/// Column j is x^j modulo the generator polynomial.
pub fn cyclic(length: usize, generator: u64) -> Systematic {
    let times_x = |&power: &u64| Some((power << 1).min(power << 1 ^ generator));
    let columns = std::iter::successors(Some(1), times_x).take(length).collect_vec();
    Systematic::new(matrix_of(generator.ilog2() as usize, &columns))
}

fn hamming(data_bits: usize, symbol_bits: usize, extended: bool) -> Box<dyn Code> {
    Hamming { data_bits, symbol_bits, extended, flags: Flags::Strict }.build().unwrap()
}

fn sec_daec(data_bits: usize) -> Box<dyn Code> {
    SecDaec { data_bits }.build().unwrap()
}

fn decode(code: &dyn Code, word: &Bits) -> Decoded {
    code.decode(word, &Bits::zeros(0))
}

fn all_words(width: usize) -> impl Iterator<Item = Bits> {
    (0..1 << width).map(move |value| Bits::from_u64(width, value))
}

/// The model must give the codeword that a correctable error leads to, and flag a word with none.
fn assert_decodes_as_brute_force(code: &dyn Code, is_correctable: impl Fn(&Bits) -> bool) {
    let shape = code.shape();
    let codewords = all_words(shape.data_bits).map(|data| code.encode(&data)).collect_vec();
    assert!(codewords.iter().all(|word| code.check_matrix().unwrap().apply(word).is_zero()));
    for word in all_words(shape.code_bits) {
        let near = codewords.iter().filter(|&codeword| is_correctable(&(codeword ^ &word)));
        let (status, repaired) = match near.at_most_one().expect("two codewords are near") {
            Some(codeword) if *codeword == word => (Status::Ok, codeword),
            Some(codeword) => (Status::Corrected, codeword),
            None => (Status::Uncorrectable, &word),
        };
        let decoded = decode(code, &word);
        assert_eq!((decoded.status, &decoded.repaired), (status, repaired), "{word:?}");
        assert_eq!(decoded.data, repaired.slice(0, shape.data_bits));
    }
}

#[test]
fn parity_flags_exactly_the_words_of_odd_weight() {
    let code = Parity { data_bits: 9 }.build().unwrap();
    assert_decodes_as_brute_force(&*code, Bits::is_zero);
    let is_flagged = |word: &Bits| decode(&*code, word).status == Status::Uncorrectable;
    assert!(all_words(10).all(|word| is_flagged(&word) == (word.weight() % 2 == 1)));
}

#[test]
fn the_bounded_distance_model_agrees_with_brute_force() {
    for (length, generator, distance) in [(13, 0o721, 5), (15, 0o2467, 7), (9, 0o777, 9)] {
        for corrects in 0..=(distance - 1) / 2 {
            let code = BoundedDistance::new(cyclic(length, generator), "test", distance, corrects);
            assert_decodes_as_brute_force(&code, |error| error.weight() <= corrects);
        }
    }
}

#[test]
fn the_hamming_models_agree_with_brute_force() {
    for (k, width, extended) in
        [(5, 1, false), (5, 1, true), (6, 2, false), (8, 2, false), (6, 3, false)]
    {
        let wrong = |error: &Bits| error.fields(width).iter().filter(|&&field| field != 0).count();
        assert_decodes_as_brute_force(&*hamming(k, width, extended), |error| wrong(error) <= 1);
    }
}

#[test]
fn the_sec_daec_model_agrees_with_brute_force() {
    let is_burst =
        |error: &Bits| error.ones().minmax().into_option().is_none_or(|(a, b)| b - a <= 1);
    (1..=7).for_each(|k| assert_decodes_as_brute_force(&*sec_daec(k), is_burst));
}

#[test]
fn hamming_codes_have_the_fewest_check_symbols() {
    for (width, k) in iproduct!(1..=4usize, 1..=130usize) {
        let (q, shape) = (1usize << width, hamming(k * width, width, false).shape());
        let fits = |&r: &usize| k + r <= (q.pow(r as u32) - 1) / (q - 1);
        assert_eq!(Some(shape.symbol_count() - k), (2..).find(fits));
    }
}

#[test]
fn hamming_check_bits_are_those_of_hammings_own_numbering() {
    let (code, mut rng) = (hamming(100, 1, true), fastrand::Rng::with_seed(3));
    let places = (1u64..).filter(|place| !place.is_power_of_two()).take(100).collect_vec();
    for data in (0..50).map(|_| Bits::random(100, &mut rng)) {
        let word = code.encode(&data);
        assert_eq!(word.field(100, 7), data.ones().fold(0, |sum, bit| sum ^ places[bit]));
        assert_eq!(word.weight() % 2, 0);
    }
}

#[test]
fn sec_daec_states_how_many_distant_double_errors_it_flags() {
    let code = sec_daec(32);
    let distant = (0..39).array_combinations().filter(|[a, b]| b - a > 1).collect_vec();
    let status = |&pair: &[usize; 2]| decode(&*code, &Bits::from_ones(39, pair)).status;
    let flagged = distant.iter().filter(|pair| status(pair) == Status::Uncorrectable).count();
    let claim = format!("Of the {} other double errors it flags {flagged} ", distant.len());
    assert!(code.guarantee().statement.contains(&claim), "{claim}");
}

/// Construction checks that the syndromes differ, so this also covers each of these widths.
///
/// These are storage formats. If this fails, mend the code: never accept a new snapshot.
#[test]
fn matrices_are_pinned() {
    let text = |code: Box<dyn Code>| {
        format!("{}\n{}", code.datasheet().title, code.check_matrix().unwrap())
    };
    let shown = [
        Parity { data_bits: 8 }.build().unwrap(),
        hamming(11, 1, false),
        hamming(32, 1, true),
        hamming(16, 2, false),
        hamming(32, 4, false),
    ];
    let shown = shown.into_iter().chain([1, 8, 16, 25, 32, 64].map(sec_daec)).map(text).join("\n");

    let widths = || (1..=300).chain([501, 502, 512, 1012, 1024, 2048, 4096, 8177, 8192]);
    let binary = iproduct!(widths(), [false, true]).map(|(k, extended)| hamming(k, 1, extended));
    let symbols =
        iproduct!(2..=16, [1, 8, 17, 300]).map(|(width, k)| hamming(k * width, width, false));
    let mut digest = Sha256::new();
    binary.chain(symbols).chain(widths().map(sec_daec)).for_each(|code| digest.update(text(code)));
    let digest = digest.finalize().iter().map(|byte| format!("{byte:02x}")).join("");
    insta::assert_snapshot!(format!("{shown}\nSHA-256 over many widths\n{digest}"));
}
