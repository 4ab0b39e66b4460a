//! The simulator of clocked modules. It steps through clock cycles for 64 runs at once: each signal
//! is a word with one bit, a lane, for each run.
//!
//! A clock is an input like any other here, and its 1 means "an edge follows". So each lane can
//! have its own ratio of two clocks. What the hardware leaves undefined is random: the state at
//! power-up, and a word that is read or written while another port writes it.

use std::ops::Range;

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::gates::{Bit, FIRST_INPUT, Gate, Gates, ONE, ZERO};
use super::sequential::{MemoryBits, MemoryPortBits};
use super::{Batch, FlipFlop, Interface, Logic, Memory, Netlist, Port, Reset};
use crate::math::Bits;

pub const LANES: usize = 64;

pub struct Stepper<'a> {
    gates: &'a Gates,
    ports: &'a Interface,
    /// The gate that is stuck, and what it was.
    stuck: Option<(usize, (Logic, [Bit; 3]))>,
    /// Each gate as its kind, its result and its operands.
    program: Vec<(Logic, [Bit; 3])>,
    values: Vec<u64>,
    memories: Vec<Contents<'a>>,
    /// The flip-flops' next values, while a clock edge is worked out.
    next: Vec<u64>,
    rng: Rng,
}

impl<'a> Stepper<'a> {
    /// The module at power-up, which is the same in every lane.
    pub fn new(netlist: &'a Netlist, seed: u64) -> Self {
        let (gates, mut rng) = (&netlist.gates, Rng::with_seed(seed));
        let mut values = vec![0; gates.list.len()];
        values[ONE as usize] = u64::MAX;
        let mut program = Vec::new();
        for (index, placed) in gates.list.iter().enumerate() {
            if placed.gate == Gate::Stored {
                values[index] = everywhere(rng.bool());
            }
            let binary = placed.gate.as_binary();
            program.extend(binary.map(|(logic, a, b)| (logic, [index as Bit, a, b])));
        }
        let memories = gates.memories.iter().map(Contents::new).collect();
        Self {
            gates,
            ports: &netlist.ports,
            stuck: None,
            program,
            values,
            memories,
            next: Vec::new(),
            rng,
        }
    }

    /// Takes each lane through its vectors, one a cycle, and returns its outputs.
    pub fn run(&mut self, lanes: &[Batch]) -> Vec<Batch> {
        let mut results = vec![Batch::new(self.gates.outputs.len()); lanes.len()];
        for cycle in 0..lanes.iter().map(Batch::count).max().unwrap_or(0) {
            self.load(lanes, cycle);
            self.settle();
            for signals in self.gates.outputs.chunks(LANES) {
                let mut block = [0; LANES];
                block
                    .iter_mut()
                    .zip(signals)
                    .for_each(|(row, &bit)| *row = self.values[bit as usize]);
                transpose(&mut block);
                let running = results.iter_mut().zip(block).zip(lanes);
                running
                    .filter(|(_, lane)| cycle < lane.count())
                    .for_each(|((result, word), _)| result.words.push(word));
            }
            self.clock_edge();
        }
        results
    }

    /// Sets the inputs to each lane's vector for `cycle`, or to its last. The lanes that are left
    /// over follow the first, so that they keep no words of their own in a memory.
    pub fn load(&mut self, lanes: &[Batch], cycle: usize) {
        let vectors: Vec<&[u64]> =
            lanes.iter().map(|lane| lane.words_of(cycle.min(lane.count() - 1))).collect();
        let inputs = &mut self.values[FIRST_INPUT as usize..][..self.gates.input_count];
        for (word, signals) in inputs.chunks_mut(LANES).enumerate() {
            let mut block =
                std::array::from_fn(|lane| vectors.get(lane).unwrap_or(&vectors[0])[word]);
            transpose(&mut block);
            signals.copy_from_slice(&block[..signals.len()]);
        }
    }

    /// Sets the lanes of each bit of an input, if the module has it.
    pub fn set_input(&mut self, name: &str, bits: impl Iterator<Item = u64>) {
        let inputs = &mut self.values[FIRST_INPUT as usize..][bits_of(&self.ports.inputs, name)];
        inputs.iter_mut().zip(bits).for_each(|(input, lanes)| *input = lanes);
    }

    /// The lanes of each bit of an output, after [`Self::settle`]. Nothing if the module lacks it.
    pub fn output(&self, name: &str) -> impl Iterator<Item = u64> + use<'_> {
        let bits = &self.gates.outputs[bits_of(&self.ports.outputs, name)];
        bits.iter().map(|&bit| self.values[bit as usize])
    }

    /// The two-input gates and the inverters.
    pub fn gate_count(&self) -> usize {
        self.program.len()
    }

    /// Holds the output of one gate at `value`, and frees the gate that was held before.
    pub fn stick(&mut self, gate: usize, value: bool) {
        if let Some((earlier, sound)) = self.stuck.take() {
            self.program[earlier] = sound;
        }
        let (sound, constant) = (self.program[gate], if value { ONE } else { ZERO });
        self.program[gate] = (Logic::And, [sound.1[0], constant, constant]);
        self.stuck = Some((gate, sound));
    }

    /// Flips the netlist's flip-flop of this index in `lanes`.
    pub fn upset(&mut self, flip_flop: usize, lanes: u64) {
        self.values[self.gates.flip_flops[flip_flop].output as usize] ^= lanes;
    }

    /// Applies the asynchronous resets, and evaluates the logic.
    pub fn settle(&mut self) {
        let values = &mut self.values[..];
        for flip_flop in &self.gates.flip_flops {
            if let Some((port, Reset::AsyncLow, value)) = flip_flop.reset {
                let (in_reset, output) = (!values[port as usize], flip_flop.output as usize);
                values[output] = select(in_reset, everywhere(value), values[output]);
            }
        }
        for &(logic, [result, a, b]) in &self.program {
            let (a, b) = (values[a as usize], values[b as usize]);
            // Without a branch, since the kinds come in no order.
            let (has_and, has_xor) = (logic != Logic::Xor, logic != Logic::And);
            values[result as usize] = a & b & everywhere(has_and) ^ (a ^ b) & everywhere(has_xor);
        }
    }

    /// The edge of each clock whose input is 1. It follows [`Self::settle`].
    pub fn clock_edge(&mut self) {
        let values = &self.values;
        self.next.clear();
        self.next.extend(self.gates.flip_flops.iter().map(|flip_flop| next_of(flip_flop, values)));
        let mut words_read = Vec::new();
        for (contents, bits) in self.memories.iter_mut().zip(&self.gates.memories) {
            contents.clock_edge(&bits.ports, values, &mut self.rng, &mut words_read);
        }
        let flip_flops = self.gates.flip_flops.iter().map(|flip_flop| flip_flop.output);
        for (bit, value) in flip_flops.zip(self.next.iter().copied()).chain(words_read) {
            self.values[bit as usize] = value;
        }
    }
}

/// Where the port lies among `ports` side by side.
fn bits_of(ports: &[Port], name: &str) -> Range<usize> {
    let start = ports.iter().take_while(|port| port.name != name).map(|port| port.width).sum();
    start..start + ports.iter().find(|port| port.name == name).map_or(0, |port| port.width)
}

/// Exchanges bit j of word i with bit i of word j, by swapping ever smaller corners of the square.
fn transpose(block: &mut [u64; LANES]) {
    let (mut size, mut low_halves) = (LANES / 2, u64::from(u32::MAX));
    while size > 0 {
        for row in (0..LANES).filter(|row| row & size == 0) {
            let swapped = (block[row] >> size ^ block[row + size]) & low_halves;
            block[row] ^= swapped << size;
            block[row + size] ^= swapped;
        }
        size /= 2;
        low_halves ^= low_halves << size;
    }
}

fn next_of(flip_flop: &FlipFlop, values: &[u64]) -> u64 {
    let of = |bit: Bit| values[bit as usize];
    let mut next = select(of(flip_flop.enable), of(flip_flop.next), of(flip_flop.output));
    if let Some((port, kind, value)) = flip_flop.reset {
        next = select(of(port) ^ everywhere(!kind.active_level()), everywhere(value), next);
    }
    select(of(flip_flop.clock), next, of(flip_flop.output))
}

fn everywhere(bit: bool) -> u64 {
    u64::from(bit).wrapping_neg()
}

fn select(lanes: u64, there: u64, elsewhere: u64) -> u64 {
    lanes & there | !lanes & elsewhere
}

/// A memory's words, as far as they have been written. A deep memory is mostly never touched.
struct Contents<'a> {
    memory: &'a Memory,
    /// The words that are the same in every lane.
    common: FxHashMap<usize, Bits>,
    /// For the words in which the lanes differ, the lanes of each bit.
    apart: FxHashMap<usize, Vec<u64>>,
}

impl<'a> Contents<'a> {
    fn new(bits: &'a MemoryBits) -> Self {
        Self { memory: &bits.memory, common: FxHashMap::default(), apart: FxHashMap::default() }
    }

    fn word(&self, index: usize) -> Vec<u64> {
        let at_power_up = || match &self.memory.preload {
            Some(preload) => preload.words[index].clone(),
            None => Bits::random(self.memory.width, &mut Rng::with_seed(index as u64).fork()),
        };
        self.apart.get(&index).cloned().unwrap_or_else(|| {
            let word = self.common.get(&index).cloned().unwrap_or_else(at_power_up);
            (0..word.width()).map(|bit| everywhere(word.get(bit))).collect()
        })
    }

    fn store(&mut self, index: usize, word: Vec<u64>) {
        if word.iter().all(|&lanes| lanes == 0 || lanes == u64::MAX) {
            self.common.insert(index, Bits::from_fn(word.len(), |bit| word[bit] != 0));
            self.apart.remove(&index);
        } else {
            self.apart.insert(index, word);
        }
    }

    /// Adds the new value of each bit of the read ports to `words_read`.
    fn clock_edge(
        &mut self,
        ports: &[MemoryPortBits],
        values: &[u64],
        rng: &mut Rng,
        words_read: &mut Vec<(Bit, u64)>,
    ) {
        let of = |bit: Bit| values[bit as usize];
        let accesses = |port: &MemoryPortBits, is_write: bool| {
            let lanes = of(port.clock) & of(port.enable) & (of(port.write) ^ everywhere(!is_write));
            by_address(lanes, &port.address, values)
        };
        let writes: Vec<Vec<(usize, u64)>> =
            ports.iter().map(|port| accesses(port, true)).collect();
        let written_by_others = |port: usize, index: usize| {
            let others = writes.iter().enumerate().filter(|&(other, _)| other != port);
            let there = others.flat_map(|(_, writes)| writes).filter(|write| write.0 == index);
            there.fold(0, |lanes, write| lanes | write.1)
        };

        for (number, port) in ports.iter().enumerate() {
            let mut result: Vec<u64> = port.outputs.iter().copied().map(of).collect();
            for (index, lanes) in accesses(port, false) {
                let (word, undefined) = match index < self.memory.depth {
                    true => (self.word(index), written_by_others(number, index)),
                    false => (vec![0; self.memory.width], u64::MAX),
                };
                for (bit, stored) in result.iter_mut().zip(word) {
                    *bit = select(lanes, stored ^ undefined & everywhere(rng.bool()), *bit);
                }
            }
            words_read.extend(port.outputs.iter().copied().zip(result));
        }
        for (number, port) in ports.iter().enumerate() {
            for &(index, lanes) in &writes[number] {
                if index < self.memory.depth {
                    let (mut word, undefined) =
                        (self.word(index), written_by_others(number, index));
                    for (bit, &data) in word.iter_mut().zip(&port.data) {
                        *bit = select(lanes, of(data) ^ undefined & everywhere(rng.bool()), *bit);
                    }
                    self.store(index, word);
                }
            }
        }
    }
}

/// The addresses that occur in `lanes`, each with the lanes that have it.
fn by_address(mut lanes: u64, address: &[Bit], values: &[u64]) -> Vec<(usize, u64)> {
    let mut groups = Vec::new();
    while lanes != 0 {
        let (first, mut index, mut alike) = (lanes.trailing_zeros(), 0, lanes);
        for (place, &bit) in address.iter().enumerate() {
            let is_set = values[bit as usize] >> first & 1 == 1;
            index |= usize::from(is_set) << place;
            alike &= values[bit as usize] ^ everywhere(!is_set);
        }
        groups.push((index, alike));
        lanes &= !alike;
    }
    groups
}
