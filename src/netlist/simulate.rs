//! The bit-parallel simulator: each gate is evaluated for 512 vectors at once.

use super::gates::{FIRST_INPUT, Gate, ONE};
use super::{Logic, Netlist};
use crate::algebra::Bits;

/// Machine words that the compiler can handle as SIMD registers.
const WORDS: usize = 8;
const VECTORS_AT_ONCE: usize = 64 * WORDS;

/// One signal's value in every vector.
type Lanes = [u64; WORDS];

/// Vectors of one width, packed back to back in whole 64-bit words, the low word first.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Batch {
    pub width: usize,
    pub words: Vec<u64>,
}

impl Batch {
    pub fn new(width: usize) -> Self {
        Self { width, words: Vec::new() }
    }

    /// The words in one vector.
    pub fn stride(&self) -> usize {
        self.width.div_ceil(64)
    }

    pub fn count(&self) -> usize {
        self.words.len() / self.stride()
    }

    /// Adds a vector made of these ports, the first lowest.
    pub fn push(&mut self, ports: &[Bits]) {
        let vector = Bits::concat(ports);
        assert_eq!(vector.width(), self.width, "the vector does not fit the batch");
        let word = |offset| vector.field(offset, (vector.width() - offset).min(64));
        self.words.extend((0..self.width).step_by(64).map(word));
    }

    pub fn words_of(&self, index: usize) -> &[u64] {
        &self.words[index * self.stride()..][..self.stride()]
    }

    pub fn vector(&self, index: usize) -> Bits {
        Bits::from_fields(64, self.words_of(index)).slice(0, self.width)
    }
}

/// The outputs for each input vector. A vector holds all ports side by side, the first lowest.
///
/// A pipeline is simulated as the function that it computes: its registers are taken for wires.
pub fn simulate(netlist: &Netlist, inputs: &Batch) -> Batch {
    let gates = &netlist.gates;
    assert_eq!(inputs.width, gates.input_count, "the vectors do not fit the module");
    let mut outputs = Batch::new(gates.outputs.len());
    let (input_stride, output_stride) = (inputs.stride(), outputs.stride());
    outputs.words.resize(inputs.count() * output_stride, 0);

    let mut values = vec![[0; WORDS]; gates.list.len()];
    values[ONE as usize] = [u64::MAX; WORDS];
    let mut block = [[0; WORDS]; 64];
    let stimuli = inputs.words.chunks(VECTORS_AT_ONCE * input_stride);
    let responses = outputs.words.chunks_mut(VECTORS_AT_ONCE * output_stride);
    for (stimulus, response) in stimuli.zip(responses) {
        let input_values = &mut values[FIRST_INPUT as usize..][..gates.input_count];
        for (word, signals) in input_values.chunks_mut(64).enumerate() {
            let column = stimulus.chunks_exact(input_stride).map(|vector| vector[word]);
            block.as_flattened_mut().iter_mut().zip(column).for_each(|(slot, bits)| *slot = bits);
            transpose(&mut block);
            signals.copy_from_slice(&block[..signals.len()]);
        }
        for (index, placed) in gates.list.iter().enumerate() {
            let value = |bit: u32| &values[bit as usize];
            values[index] = match placed.gate {
                Gate::Source => continue,
                Gate::Register(a) => *value(a),
                Gate::Valid => *value(ONE),
                Gate::Not(a) => value(a).map(|bits| !bits),
                Gate::Binary(Logic::And, a, b) => zip(value(a), value(b), |a, b| a & b),
                Gate::Binary(Logic::Or, a, b) => zip(value(a), value(b), |a, b| a | b),
                Gate::Binary(Logic::Xor, a, b) => zip(value(a), value(b), |a, b| a ^ b),
            };
        }
        for (word, signals) in gates.outputs.chunks(64).enumerate() {
            block.iter_mut().zip(signals).for_each(|(row, &bit)| *row = values[bit as usize]);
            block[signals.len()..].fill([0; WORDS]);
            transpose(&mut block);
            let vectors = response.chunks_exact_mut(output_stride);
            vectors.zip(block.as_flattened()).for_each(|(vector, &bits)| vector[word] = bits);
        }
    }
    outputs
}

#[inline(always)]
fn zip(a: &Lanes, b: &Lanes, operation: impl Fn(u64, u64) -> u64) -> Lanes {
    std::array::from_fn(|word| operation(a[word], b[word]))
}

/// Transposes the 64 x 64 bit matrix in each word position, by swapping ever smaller quadrants.
fn transpose(block: &mut [Lanes; 64]) {
    swap_quadrants::<32>(block);
    swap_quadrants::<16>(block);
    swap_quadrants::<8>(block);
    swap_quadrants::<4>(block);
    swap_quadrants::<2>(block);
    swap_quadrants::<1>(block);
}

#[inline(always)]
fn swap_quadrants<const SIZE: usize>(block: &mut [Lanes; 64]) {
    let low_halves = u64::MAX / ((1 << SIZE) + 1);
    for square in block.chunks_exact_mut(2 * SIZE) {
        let (upper, lower) = square.split_at_mut(SIZE);
        for (upper, lower) in upper.as_flattened_mut().iter_mut().zip(lower.as_flattened_mut()) {
            let difference = ((*upper >> SIZE) ^ *lower) & low_halves;
            *upper ^= difference << SIZE;
            *lower ^= difference;
        }
    }
}
