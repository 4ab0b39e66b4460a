//! Stuck-at faults: the output of each gate of the encoder and the decoder, held at 0 and at 1.
//!
//! A word goes through the encoder, takes its error, and goes through the decoder. So a faulty
//! encoder is judged by what a later read makes of its codeword.

use fastrand::Rng;
use itertools::Itertools;
use rayon::prelude::*;

use super::{Effect, Effort, FaultTally, counted};
use crate::codes::{Code, ErrorClass, Expect, Trial};
use crate::hardware::netlist::{LANES, Netlist, Stepper};
use crate::math::Bits;
use crate::math::sampling::Draw;
use crate::support::progress::Progress;

/// Evaluations of a gate for 64 words, in one row of the result. Beyond it the faults are sampled.
const ALLOWANCE: usize = 4_000_000_000;

/// Up to 64 reads, each signal as a word with a bit for each.
struct Reads {
    /// What the encoder was given, and what the decoder must give.
    data: Vec<u64>,
    word: Vec<u64>,
    /// `word` XOR the codeword.
    error: Vec<u64>,
    erased: Vec<u64>,
}

/// The decoder's outputs for some [`Reads`].
struct Answers {
    is_wrong: u64,
    corrected: u64,
    uncorrectable: u64,
}

pub fn tallies(
    design: &str,
    code: &dyn Code,
    encoder: &Netlist,
    decoder: &Netlist,
    effort: Effort,
) -> Vec<FaultTally> {
    let clean = vec![ErrorClass::new("", Expect::Clean, |_, _| {})];
    let mut covered = code.error_classes();
    covered.retain(|class| class.expect != Expect::Anything);
    let shape = code.shape();
    let mut tallies = Vec::new();
    for (kind, classes) in
        [("clean words", clean), ("words with errors within the guarantee", covered)]
    {
        let (trials, is_whole) = workload(code, &classes, effort);
        let reads: Vec<Reads> = trials.chunks(LANES).map(Reads::of).collect();
        let workload = format!("{}{} {kind}", if is_whole { "all " } else { "" }, trials.len());
        // An error over levels is no XOR, and dpe's decoder reads sums and not single codewords.
        let feeds_decoder =
            code.is_linear() || kind == "clean words" && shape.read_bits == shape.code_bits;
        for encoder in [feeds_decoder.then_some(Some(encoder)), Some(None)].into_iter().flatten() {
            let (effects, has_all) = effects(encoder, decoder, &reads, effort.seed);
            tallies.push(FaultTally {
                module: encoder.unwrap_or(decoder).interface.module_name(design),
                fault: "stuck-at",
                workload: workload.clone(),
                effects,
                is_exact: is_whole && has_all,
            });
        }
    }
    tallies
}

/// Every error of `classes` on every data word if there is room, and else a sample. Tells which.
fn workload(code: &dyn Code, classes: &[ErrorClass], effort: Effort) -> (Vec<Trial>, bool) {
    let (shape, mut rng) = (code.shape(), Rng::with_seed(effort.seed));
    let trial = |class: &ErrorClass, (word, data): (Bits, Bits), draw: &mut Draw| {
        let mut trial =
            Trial { clean_word: word.clone(), word, erased: Bits::zeros(shape.erasure_bits), data };
        (class.inject)(draw, &mut trial);
        trial
    };
    let patterns = |class| {
        Draw::count(|draw: &mut Draw| trial(class, code.random_clean_word(&mut draw.rng), draw))
    };
    let patterns: Option<Vec<u128>> = classes.iter().map(patterns).collect();
    let words = 1u128.checked_shl(shape.data_bits as u32).filter(|_| code.is_linear());
    let fits = |(patterns, words): &(Vec<u128>, u128)| {
        let errors = patterns.iter().fold(0, |sum: u128, &count| sum.saturating_add(count));
        errors.saturating_mul(*words) <= effort.vectors as u128
    };
    let Some((patterns, words)) = patterns.zip(words).filter(fits) else {
        let sample = classes.iter().cycle().take(effort.vectors);
        let sample = sample.map(|class| {
            trial(class, code.random_clean_word(&mut rng), &mut Draw::sample(rng.fork()))
        });
        return (sample.collect(), false);
    };
    let errors = classes
        .iter()
        .zip(patterns)
        .flat_map(|(class, count)| (0..count).map(move |at| (class, at)));
    let all = errors.cartesian_product(0..words as u64).map(|((class, pattern), data)| {
        let data = Bits::from_u64(shape.data_bits, data);
        trial(class, (code.encode(&data), data), &mut Draw::walk(pattern, rng.fork()))
    });
    (all.collect(), true)
}

impl Reads {
    /// The lanes that are left over repeat the last trial.
    fn of(trials: &[Trial]) -> Self {
        let sliced = |field: &dyn Fn(&Trial) -> Bits| {
            let words: Vec<Bits> = trials.iter().map(field).collect();
            let bit = |at| Bits::from_fn(LANES, |lane| words[lane.min(words.len() - 1)].get(at));
            (0..words[0].width()).map(|at| bit(at).field(0, LANES)).collect()
        };
        Self {
            data: sliced(&|trial| trial.data.clone()),
            word: sliced(&|trial| trial.word.clone()),
            error: sliced(&|trial| &trial.word ^ &trial.clean_word),
            erased: sliced(&|trial| trial.erased.clone()),
        }
    }

    /// Any address stays 0.
    fn answers(&self, encoder: Option<&mut Stepper>, decoder: &mut Stepper) -> Answers {
        decoder.set_input("code_i", self.word.iter().copied());
        if let Some(encoder) = encoder {
            encoder.set_input("data_i", self.data.iter().copied());
            encoder.settle();
            decoder.set_input(
                "code_i",
                encoder.output("code_o").zip(&self.error).map(|(bit, flip)| bit ^ flip),
            );
        }
        decoder.set_input("erased_i", self.erased.iter().copied());
        decoder.settle();
        let any = |port| decoder.output(port).fold(0, |lanes, bit| lanes | bit);
        Answers {
            is_wrong: decoder
                .output("data_o")
                .zip(&self.data)
                .fold(0, |lanes, (found, due)| lanes | found ^ due),
            corrected: any("corrected_o"),
            uncorrectable: any("uncorrectable_o"),
        }
    }
}

/// The faults are in `encoder` if there is one. Also tells whether all of them were tried.
fn effects<'a>(
    encoder: Option<&'a Netlist>,
    decoder: &'a Netlist,
    reads: &[Reads],
    seed: u64,
) -> ([usize; 3], bool) {
    let start = || (encoder.map(|netlist| Stepper::new(netlist, 0)), Stepper::new(decoder, 0));
    let (first_encoder, mut sound) = start();
    let usual: Vec<Answers> = reads.iter().map(|reads| reads.answers(None, &mut sound)).collect();
    let gates = first_encoder.as_ref().unwrap_or(&sound).gate_count();
    let price = (gates + sound.gate_count()) * reads.len().max(1);
    let faults = Rng::with_seed(seed)
        .choose_multiple(0..2 * gates, (ALLOWANCE / price.max(1)).clamp(1, 2 * gates.max(1)));

    let progress = Progress::new("stuck-at faults", faults.len() as u64);
    let effect = |(encoder, decoder): &mut (Option<Stepper<'a>>, Stepper<'a>), &fault: &usize| {
        encoder.as_mut().unwrap_or(decoder).stick(fault / 2, fault % 2 == 1);
        let mut effect = Effect::Harmless;
        for (reads, usual) in reads.iter().zip(&usual) {
            let found = reads.answers(encoder.as_mut(), decoder);
            if found.is_wrong & !found.uncorrectable != 0 {
                effect = Effect::Silent;
                break;
            }
            let has_risen =
                found.uncorrectable & !usual.uncorrectable | found.corrected & !usual.corrected;
            effect = effect.max(if has_risen != 0 { Effect::Flagged } else { Effect::Harmless });
        }
        progress.advance(1);
        effect
    };
    let effects: Vec<Effect> = faults.par_iter().map_init(start, effect).collect();
    (counted(effects), faults.len() == 2 * gates)
}
