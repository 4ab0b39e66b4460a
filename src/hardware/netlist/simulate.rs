//! The simulator of combinational modules: each gate is evaluated for 1024 vectors at once.

use std::collections::BTreeMap;

use multiversion::multiversion;

use super::gates::{Bit, FIRST_INPUT, ONE};
use super::transpose::{self, Aligned, Lanes, Tile, VECTORS_AT_ONCE, WORDS};
use super::{Batch, Logic, Netlist};

/// The outputs for each input vector. A vector holds all ports side by side, the first lowest.
#[cfg(test)]
pub fn simulate(netlist: &Netlist, inputs: &Batch) -> Batch {
    let mut outputs = Batch::new(netlist.gates.outputs.len());
    Machine::new(netlist).run(inputs, &mut outputs);
    outputs
}

/// A netlist made ready for any number of batches.
pub struct Machine {
    input_count: usize,
    outputs: Vec<Bit>,
    /// Gates of one level and one kind, each as its result and its operands. Within such a run no
    /// gate waits for another, and there is no branch to mispredict.
    runs: Vec<(Logic, Vec<[Bit; 3]>)>,
    values: Vec<Aligned<Lanes>>,
    blocks: Vec<Tile>,
}

impl Machine {
    pub fn new(netlist: &Netlist) -> Self {
        assert!(!netlist.ports.has_clock(), "a clocked module needs the stepper");
        let gates = &netlist.gates;
        let mut levels = vec![0u32; gates.list.len()];
        let mut runs: BTreeMap<(u32, Logic), Vec<[Bit; 3]>> = BTreeMap::new();
        for (index, placed) in gates.list.iter().enumerate() {
            let Some((logic, a, b)) = placed.gate.as_binary() else { continue };
            levels[index] = levels[a as usize].max(levels[b as usize]) + 1;
            runs.entry((levels[index], logic)).or_default().push([index as Bit, a, b]);
        }
        let mut values = vec![Aligned([0; WORDS]); gates.list.len()];
        values[ONE as usize].0 = [u64::MAX; WORDS];
        let blocks = gates.input_count.max(gates.outputs.len()).div_ceil(64);
        Self {
            input_count: gates.input_count,
            outputs: gates.outputs.clone(),
            runs: runs.into_iter().map(|((_, logic), run)| (logic, run)).collect(),
            values,
            blocks: vec![Aligned([[0; WORDS]; 64]); blocks],
        }
    }

    /// Replaces the vectors of `outputs`.
    pub fn run(&mut self, inputs: &Batch, outputs: &mut Batch) {
        assert_eq!(
            (inputs.width, outputs.width),
            (self.input_count, self.outputs.len()),
            "the vectors do not fit the module"
        );
        outputs.words.resize(inputs.count() * outputs.stride(), 0);
        let size = VECTORS_AT_ONCE * outputs.stride();
        let stimuli = inputs.words.chunks(VECTORS_AT_ONCE * inputs.stride());
        for (stimulus, response) in stimuli.zip(outputs.words.chunks_mut(size)) {
            run_block(self, stimulus, response);
        }
    }
}

/// One block of vectors. It is compiled for each width of SIMD register, and chosen at run time.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn run_block(machine: &mut Machine, stimulus: &[u64], response: &mut [u64]) {
    let Machine { input_count, outputs, runs, values, blocks } = machine;
    let (values, first_gate) = (&mut values[..], FIRST_INPUT as usize + *input_count);

    let inputs = values[FIRST_INPUT as usize..first_gate].chunks_mut(64);
    transpose::deal(stimulus, &mut blocks[..inputs.len()]);
    for (signals, Aligned(block)) in inputs.zip(&mut *blocks) {
        transpose::vectors_to_signals(block, signals.len());
        for (signal, row) in signals.iter_mut().zip(block) {
            signal.0 = *row;
        }
    }

    for (logic, run) in &*runs {
        match logic {
            Logic::And => evaluate(run, values, |a, b| a & b),
            Logic::Or => evaluate(run, values, |a, b| a | b),
            Logic::Xor => evaluate(run, values, |a, b| a ^ b),
        }
    }

    let outputs = outputs.chunks(64);
    let blocks = &mut blocks[..outputs.len()];
    for (signals, Aligned(block)) in outputs.zip(&mut *blocks) {
        for (row, &bit) in block.iter_mut().zip(signals) {
            *row = values[bit as usize].0;
        }
        block[signals.len()..].fill([0; WORDS]);
        transpose::signals_to_vectors(block, signals.len());
    }
    transpose::collect(blocks, response);
}

#[inline(always)]
fn evaluate(run: &[[Bit; 3]], values: &mut [Aligned<Lanes>], operation: impl Fn(u64, u64) -> u64) {
    for &[result, a, b] in run {
        let (mut a, b) = (values[a as usize].0, values[b as usize].0);
        for (a, b) in a.iter_mut().zip(b) {
            *a = operation(*a, b);
        }
        values[result as usize].0 = a;
    }
}
