//! What the tests of the codes over levels share.

use clap::{Args, Command, FromArgMatches};
use itertools::Itertools;
use sha2::{Digest, Sha256};

use crate::codes::{Code, Decoded, Status, decoder_module, encoder_module};
use crate::design::build_all;
use crate::hardware::netlist::{Batch, simulate};
use crate::math::Bits;
use crate::verify::{Budget, Builtin, Campaign};
use crate::xor::Settings;

pub fn parse<P: Args + FromArgMatches>(flags: &str) -> P {
    let command = P::augment_args(Command::new("gen").no_binary_name(true));
    P::from_arg_matches(&command.get_matches_from(flags.split_whitespace())).unwrap()
}

/// Holds both circuits to the model, and the model to the guarantee, with `vectors` for each case.
#[track_caller]
pub fn run_cases(code: &dyn Code, settings: Settings, vectors: u64, context: &str) {
    let modules = [encoder_module(code), decoder_module(code, true)];
    let netlists = build_all(&modules, settings).unwrap();
    let budget = |module: usize| Budget::exactly(vectors, &modules[module].interface);
    let outcome = Campaign::new("demo", &modules, budget, 1).run(&mut Builtin(&netlists)).unwrap();
    if let Some(mismatch) = outcome.mismatch {
        panic!("{context}\n{mismatch}");
    }
}

/// What the model makes of each word, after checking that the circuit does the same.
#[track_caller]
pub fn decode_by_both(code: &dyn Code, words: &[Bits]) -> Vec<Decoded> {
    let netlist = decoder_module(code, true).build_combinational(Settings::default()).unwrap();
    let mut inputs = Batch::new(code.shape().read_bits);
    words.iter().for_each(|word| inputs.push(std::slice::from_ref(word)));
    let outputs = simulate(&netlist, &inputs);
    let decode = |(index, word)| {
        let decoded = code.decode(word, &Bits::zeros(0));
        let flags =
            [Status::Corrected, Status::Uncorrectable].map(|s| Bits::from(decoded.status == s));
        let ports = [&decoded.data, &decoded.syndrome, &flags[0], &flags[1], &decoded.repaired];
        assert_eq!(outputs.vector(index), Bits::concat(ports), "for {word:?}");
        decoded
    };
    words.iter().enumerate().map(decode).collect()
}

pub fn decoder_gates(code: &dyn Code) -> f64 {
    decoder_module(code, false).build_combinational(Settings::default()).unwrap().cost().gates
        as f64
}

/// The code's title, and a digest of the codewords of some fixed data.
pub fn fingerprint(code: &dyn Code) -> String {
    let width = code.shape().data_bits;
    let mut digest = Sha256::new();
    for word in 0..8 {
        let bytes = (0..=width / 256).flat_map(|block| Sha256::digest(format!("{word} {block}")));
        let bytes = bytes.collect_vec();
        digest.update(
            code.encode(&Bits::from_fn(width, |i| bytes[i / 8] >> (i % 8) & 1 == 1)).to_hex(),
        );
    }
    let digest = digest.finalize()[..8].iter().map(|byte| format!("{byte:02x}")).join("");
    format!("{digest} {}", code.datasheet().title)
}
