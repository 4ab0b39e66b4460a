//! Puts a block's netlist into a system, with its codec and its storage or with what is known of them.

use itertools::Itertools;

use super::codec::{Decoder, Decoding, Encoder, Watched};
use super::engine::{Array, Role, System, Write};
use super::scope::Storage;
use super::signals::Signals;
use super::storage::{Accesses, WatchedWord, delayed_read};
use crate::blocks::ram::Side;
use crate::codes::Codec;
use crate::hardware::netlist::{Interface, Reset};
use crate::prove::circuit::Circuit;
use crate::prove::graph::{Cut, Lit, Node, Word};
use crate::prove::verilog::{BlockNetlist, Instance};
use crate::prove::words::resized;
use crate::prove::{DECODER, ENCODER};

/// The place of a storage that cannot be read, after the codec's among the black boxes.
pub const STORAGE: usize = 2;

/// A proof has the codec's contract and one word. A search has the codec's logic and all words.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Proof,
    Search,
}

/// A block on disk, and what the spec says of its parts.
pub struct Parts<'a> {
    pub netlist: &'a BlockNetlist,
    pub codec: &'a Codec,
    /// The encoder's and the decoder's.
    pub interfaces: [&'a Interface; 2],
    pub circuits: &'a [Circuit],
    pub reset: Reset,
    pub storage: &'a Storage,
}

pub struct Assembly {
    pub system: System,
    pub ports: Signals,
    /// Every named signal inside, for hints.
    pub wires: Signals,
    pub watched: Watched,
    /// `corrected_o` of each decoder.
    pub corrections: Word,
    /// These three are there only in a proof. Instances are in the order of their names.
    pub encoders: Vec<Encoder>,
    pub decoders: Vec<Decoder>,
    pub word: Option<WatchedWord>,
}

/// The netlist's variables, as far as it is known what drives them.
struct Wiring<'a> {
    netlist: &'a BlockNetlist,
    values: Vec<Option<Lit>>,
}

impl Wiring<'_> {
    fn drive(&mut self, variables: &[Lit], values: &[Lit]) {
        for (variable, &value) in variables.iter().zip(values) {
            if let Node::Input(index) = self.netlist.graph.nodes()[variable.node()] {
                self.values[index as usize] = Some(value);
            }
        }
    }

    fn drive_all(&mut self, instance: &Instance, outputs: &Signals) {
        instance.outputs.iter().for_each(|(name, pin)| self.drive(pin, &outputs[name]));
    }

    fn word(&self, system: &mut System, word: &[Lit]) -> Result<Word, String> {
        let mut is_complete = true;
        let word = system.copy(&self.netlist.graph, word, &Cut::default(), |_, variable| {
            is_complete &= self.values[variable].is_some();
            self.values[variable].unwrap_or_default()
        });
        let obstacle = "a path with no register leads back to the encoder or the storage";
        is_complete.then_some(word).ok_or_else(|| obstacle.into())
    }

    fn signals(&self, system: &mut System, named: &[(String, Word)]) -> Result<Signals, String> {
        let flat: Word = named.iter().flat_map(|(_, word)| word).copied().collect();
        let mut bits = self.word(system, &flat)?.into_iter();
        Ok(named
            .iter()
            .map(|(name, own)| (name, bits.by_ref().take(own.len()).collect()))
            .collect())
    }
}

impl Parts<'_> {
    /// An error is the reason why nothing can be decided.
    pub fn assemble(&self, purpose: Purpose) -> Result<Assembly, String> {
        let (netlist, shape) = (self.netlist, self.codec.code.shape());
        let mut system = System::new(self.reset);
        let watched = Watched::new(&mut system, self.storage.address_bits(), self.storage.depth);
        let (mut wiring, mut ports, state) = start(&mut system, netlist, self.reset);

        let instances = |kind| netlist.instances.iter().filter(move |own| own.kind == kind);
        let (mut encoders, mut decoders, mut corrections) = (Vec::new(), Vec::new(), Word::new());
        for instance in instances(ENCODER) {
            let pins = wiring.signals(&mut system, &instance.inputs)?;
            let outputs = match purpose {
                Purpose::Search => run(&mut system, &self.circuits[ENCODER], instance, &pins),
                Purpose::Proof => {
                    let (encoder, outputs) =
                        Encoder::new(&mut system, self.interfaces[ENCODER], &pins, &watched);
                    encoders.push(encoder);
                    outputs
                }
            };
            wiring.drive_all(instance, &outputs);
        }

        let (word, registers) = self.store(&mut system, &mut wiring, &watched, purpose)?;
        let arriving = word
            .as_ref()
            .and_then(|word| word.history.last())
            .map(|fact| (fact, Decoding::of_sound(&mut system, self.codec, &watched, &fact.data)));
        for instance in instances(DECODER) {
            let pins = wiring.signals(&mut system, &instance.inputs)?;
            let outputs = match &arriving {
                None => run(&mut system, &self.circuits[DECODER], instance, &pins),
                Some((fact, result)) => {
                    let (interface, known) = (self.interfaces[DECODER], (*fact, result));
                    let (decoder, outputs) =
                        Decoder::new(&mut system, interface, &pins, &watched, known);
                    decoders.push(decoder);
                    outputs
                }
            };
            wiring.drive_all(instance, &outputs);
            corrections.push(outputs.bit("corrected_o"));
        }

        let mut wires = finish(&mut system, &wiring, &mut ports, &state)?;
        registers.iter().for_each(|(name, word)| wires.insert(name, word.clone()));
        let is_word = |word: &&Word| [shape.data_bits, shape.code_bits].contains(&word.len());
        system.suspects =
            wires.iter().map(|wire| wire.1).filter(is_word).unique().cloned().collect();
        Ok(Assembly { system, ports, wires, watched, corrections, encoders, decoders, word })
    }

    /// Connects the storage, which is an array in the netlist, a black box, or outside the ports.
    /// For the last two, also returns its registers, by the names that they have in the first.
    fn store(
        &self,
        system: &mut System,
        wiring: &mut Wiring,
        watched: &Watched,
        purpose: Purpose,
    ) -> Result<(Option<WatchedWord>, Signals), String> {
        let (netlist, shape) = (self.netlist, self.codec.code.shape());
        let outside = Instance::outside(netlist, STORAGE);
        let boxes = netlist.instances.iter().filter(|own| own.kind == STORAGE).chain(&outside);
        let (boxes, mut pins) = (boxes.collect_vec(), Signals::default());
        let (accesses, depth, contents) = match (&netlist.memories[..], &boxes[..]) {
            ([memory], []) if memory.width == shape.code_bits => {
                let mut accesses = Accesses::default();
                for [address, _] in &memory.reads {
                    accesses.reads.push(wiring.word(system, address)?);
                }
                for write in &memory.writes {
                    let [enables, address, data] = write.each_ref().map(|x| wiring.word(system, x));
                    accesses.writes.push(Write {
                        enables: enables?,
                        address: address?,
                        data: data?,
                    });
                }
                (accesses, memory.depth, memory.contents.clone())
            }
            ([], [storage]) => {
                pins = wiring.signals(system, &storage.inputs)?;
                (
                    Accesses::of_pins(system, &self.storage.sides, &pins),
                    self.storage.depth,
                    Vec::new(),
                )
            }
            _ => return Err("the storage is not one array of codewords".into()),
        };

        let (word, reads) = match purpose {
            Purpose::Proof if depth < self.storage.depth => {
                return Err("the array is too short".into());
            }
            Purpose::Proof => {
                let sizes = [depth, shape.code_bits, shape.data_bits, self.storage.latency];
                let (word, reads) = WatchedWord::new(system, accesses, watched, sizes);
                (Some(word), reads)
            }
            Purpose::Search => {
                let words = accesses.reads.iter().map(|_| system.fresh(shape.code_bits));
                let words = words.collect_vec();
                let reads = accesses.reads.into_iter().zip(words.clone()).map(Into::into).collect();
                system.array = Some(Array { depth, contents, reads, writes: accesses.writes });
                (None, words)
            }
        };

        let (mut registers, mut outputs) = (Signals::default(), Signals::default());
        let Some(storage) = boxes.first() else {
            let pins = netlist.memories[0].reads.iter();
            pins.zip(&reads).for_each(|([_, pin], word)| wiring.drive(pin, word));
            return Ok((word, registers));
        };
        for (side, read) in self.storage.sides.iter().filter(|side| side.reads()).zip(&reads) {
            let stages =
                delayed_read(system, &pins.within(side.prefix), read, self.storage.latency);
            for (age, stage) in (1..).zip(stages) {
                registers.insert(read_register(*side, age), stage.clone());
                outputs.insert(side.name("data_o"), stage);
            }
        }
        wiring.drive_all(storage, &outputs);
        Ok((word, registers))
    }
}

/// The register of the generated storage that holds a word `age` cycles after its read.
pub fn read_register(side: Side, age: usize) -> String {
    let number = if age > 1 { age.to_string() } else { String::new() };
    format!("u_storage.{}data_q{number}", side.prefix)
}

/// A module with no instance and no memory: its system, its ports and its wires.
pub fn assemble_alone(
    netlist: &BlockNetlist,
    reset: Reset,
) -> Result<(System, Signals, Signals), String> {
    let mut system = System::new(reset);
    let (wiring, mut ports, state) = start(&mut system, netlist, reset);
    let wires = finish(&mut system, &wiring, &mut ports, &state)?;
    Ok((system, ports, wires))
}

/// Drives the inputs and the registers, and returns them. No symbol is marked as erased.
fn start<'a>(
    system: &mut System,
    netlist: &'a BlockNetlist,
    reset: Reset,
) -> (Wiring<'a>, Signals, Word) {
    let mut wiring = Wiring { netlist, values: vec![None; netlist.graph.variable_count()] };
    let mut ports = Signals::default();
    for (name, variables) in netlist.inputs.iter().filter(|port| !port.0.starts_with("storage_")) {
        let word = match name.as_str() {
            "erased_i" if !netlist.instances.is_empty() => resized(&[], variables.len()),
            name if name == reset.port() => vec![system.reset.inverted_if(!reset.active_level())],
            name => {
                let word = system.fresh(variables.len());
                system.inputs.push((word.clone(), Role::of(name, word.len())));
                word
            }
        };
        wiring.drive(variables, &word);
        ports.insert(name, word);
    }
    let state = system.fresh(netlist.state.len());
    wiring.drive(&netlist.state, &state);
    (wiring, ports, state)
}

/// Adds the outputs to `ports`, closes the registers' loops, and returns the wires.
fn finish(
    system: &mut System,
    wiring: &Wiring,
    ports: &mut Signals,
    state: &[Lit],
) -> Result<Signals, String> {
    let outputs = wiring.signals(system, &wiring.netlist.outputs)?;
    outputs.iter().for_each(|(name, word)| ports.insert(name, word.clone()));
    let next = wiring.word(system, &wiring.netlist.next_state)?;
    system.set(state, &next);
    wiring.signals(system, &wiring.netlist.wires)
}

/// The outputs of an instance with its own logic and registers.
fn run(system: &mut System, circuit: &Circuit, instance: &Instance, pins: &Signals) -> Signals {
    let state = system.fresh(circuit.next_state.len());
    let inputs = instance.inputs.iter().map(|(name, _)| pins[name].clone());
    let inputs = inputs.chain([state.clone()]).collect_vec();
    let mut outputs = circuit.instantiate(system, &inputs, &Cut::default());
    system.set(&state, &outputs.pop().unwrap_or_default());
    instance.outputs.iter().map(|(name, _)| name).zip(outputs).collect()
}
