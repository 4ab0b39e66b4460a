//! State among the gates: flip-flops and memories, and the check of clock crossings.

use std::sync::Arc;

use anyhow::{Result, bail, ensure};

use super::Logic::Or;
use super::gates::{Bit, DEAD, FIRST_INPUT, Gate, Gates, ZERO};
use super::state::{Memory, Purpose, Register};
use super::{Interface, Port, Reset};

/// Its enable and its reset are part of the cell, and cost no gates.
#[derive(Clone)]
pub struct FlipFlop {
    /// The register's path through the instances.
    pub register: Arc<str>,
    pub(super) output: Bit,
    pub(super) clock: Bit,
    /// The reset's port, its kind, and the value that it gives.
    pub(super) reset: Option<(Bit, Reset, bool)>,
    pub(super) enable: Bit,
    /// `DEAD` until the register has its update.
    pub(super) next: Bit,
    pub(super) is_synchronizer: bool,
}

#[derive(Clone)]
pub(super) struct MemoryBits {
    pub memory: Memory,
    /// What stands for the memory among the operands of its ports.
    pub handle: Bit,
    pub ports: Vec<MemoryPortBits>,
}

#[derive(Clone)]
pub(super) struct MemoryPortBits {
    pub clock: Bit,
    pub enable: Bit,
    pub write: Bit,
    pub address: Vec<Bit>,
    pub data: Vec<Bit>,
    pub outputs: Vec<Bit>,
}

impl FlipFlop {
    pub(super) fn mapped(&self, map: impl Fn(Bit) -> Bit) -> Self {
        Self {
            output: map(self.output),
            clock: map(self.clock),
            reset: self.reset.map(|(port, kind, value)| (map(port), kind, value)),
            enable: map(self.enable),
            next: map(self.next),
            ..self.clone()
        }
    }

    pub(super) fn inputs(&self) -> impl Iterator<Item = Bit> + use<> {
        [self.clock, self.enable, self.next].into_iter().chain(self.reset.map(|reset| reset.0))
    }
}

impl MemoryBits {
    pub fn mapped(&self, map: impl Fn(Bit) -> Bit) -> Self {
        let all = |bits: &[Bit]| bits.iter().copied().map(&map).collect();
        let ports = self.ports.iter().map(|port| MemoryPortBits {
            clock: map(port.clock),
            enable: map(port.enable),
            write: map(port.write),
            address: all(&port.address),
            data: all(&port.data),
            outputs: all(&port.outputs),
        });
        Self { memory: self.memory.clone(), handle: DEAD, ports: ports.collect() }
    }
}

impl MemoryPortBits {
    pub fn inputs(&self) -> impl Iterator<Item = Bit> {
        let words = self.address.iter().chain(&self.data).copied();
        [self.clock, self.enable, self.write].into_iter().chain(words)
    }
}

impl Gates {
    fn stored(&mut self, width: usize) -> Vec<Bit> {
        (0..width).map(|_| self.push(Gate::Stored)).collect()
    }

    pub(super) fn add_register(
        &mut self,
        register: &Register,
        width: usize,
        ports: &[&[Bit]],
    ) -> Vec<Bit> {
        let (outputs, unnamed) = (self.stored(width), Arc::<str>::from(""));
        let flip_flops = outputs.iter().enumerate().map(|(index, &output)| FlipFlop {
            register: unnamed.clone(),
            output,
            clock: ports[0][0],
            reset: register.reset.as_ref().map(|(kind, to)| (ports[1][0], *kind, to.get(index))),
            enable: ZERO,
            next: DEAD,
            is_synchronizer: register.purpose == Purpose::Synchronizer,
        });
        self.flip_flops.extend(flip_flops);
        outputs
    }

    /// The flip-flops are in the order of their outputs.
    pub(super) fn flip_flop_at(&self, output: Bit) -> Option<usize> {
        self.flip_flops.binary_search_by_key(&output, |flip_flop| flip_flop.output).ok()
    }

    /// `arms` are conditions and values in turn. The flip-flops are enabled under any condition.
    pub(super) fn add_update(&mut self, outputs: &[Bit], arms: &[&[Bit]]) {
        let (mut enable, mut next) = (ZERO, outputs.to_vec());
        for (later, arm) in arms.chunks(2).rev().enumerate() {
            let (condition, value) = (arm[0][0], arm[1]);
            enable = self.binary(Or, enable, condition);
            next = if later == 0 { value.to_vec() } else { self.mux(condition, value, &next) };
        }
        for (&output, next) in outputs.iter().zip(next) {
            let index = self.flip_flop_at(output).expect("only a register is updated");
            let flip_flop = &mut self.flip_flops[index];
            assert_eq!(flip_flop.next, DEAD, "{} is updated twice", flip_flop.register);
            (flip_flop.enable, flip_flop.next) = (enable, next);
        }
    }

    pub(super) fn add_memory(&mut self, memory: &Memory) -> Vec<Bit> {
        let handle = self.push(Gate::Stored);
        self.memories.push(MemoryBits { memory: memory.clone(), handle, ports: Vec::new() });
        vec![handle; memory.width]
    }

    pub(super) fn add_memory_port(&mut self, operands: &[&[Bit]]) -> Vec<Bit> {
        let [memory, clock, enable, write, address, data] = operands else {
            unreachable!("a memory's port has six operands")
        };
        let outputs = self.stored(memory.len());
        let owner = self.memories.iter_mut().find(|known| known.handle == memory[0]);
        owner.expect("only a memory has ports").ports.push(MemoryPortBits {
            clock: clock[0],
            enable: enable[0],
            write: write[0],
            address: address.to_vec(),
            data: data.to_vec(),
            outputs: outputs.clone(),
        });
        outputs
    }

    pub(super) fn memory_ports(&self) -> impl Iterator<Item = &MemoryPortBits> {
        self.memories.iter().flat_map(|memory| &memory.ports)
    }

    /// Clocks and resets come straight from ports, and a signal passes from one clock to another
    /// only through a memory, or from a flip-flop straight into a synchroniser.
    pub(super) fn check_clocks(&self, ports: &Interface) -> Result<()> {
        let inputs: Vec<&Port> = bit_by_bit(&ports.inputs).collect();
        let port_at = |bit: Bit| inputs.get(bit.checked_sub(FIRST_INPUT)? as usize);
        let clocks: Vec<&str> =
            inputs.iter().filter(|port| port.is_clock).map(|port| port.name).collect();
        // A set of clocks is a mask over that list.
        let mask_of = |name| clocks.iter().position(|&clock| clock == name).map(|at| 1u32 << at);
        let clocked_by = |bit: Bit| match port_at(bit).and_then(|port| mask_of(port.name)) {
            Some(mask) => Ok(mask),
            None => bail!("a register or a memory is clocked by what is no clock port"),
        };
        let declared = |port: &Port| match port.clock.and_then(mask_of) {
            Some(mask) => Ok(mask),
            None if clocks.len() < 2 || port.is_clock => Ok(0),
            None => bail!("{} does not say which clock it belongs to", port.name),
        };
        if self.flip_flops.is_empty() && self.memories.is_empty() {
            return Ok(());
        }

        let mut sources = vec![0; self.list.len()];
        for (source, port) in sources[FIRST_INPUT as usize..].iter_mut().zip(&inputs) {
            *source = declared(port)?;
        }
        for flip_flop in &self.flip_flops {
            sources[flip_flop.output as usize] = clocked_by(flip_flop.clock)?;
        }
        for port in self.memory_ports() {
            let clock = clocked_by(port.clock)?;
            port.outputs.iter().for_each(|&bit| sources[bit as usize] = clock);
        }
        for (index, placed) in self.list.iter().enumerate() {
            placed.gate.operands().for_each(|bit| sources[index] |= sources[bit as usize]);
        }

        let is_foreign = |bit: Bit, own: u32| sources[bit as usize] & !own != 0;
        for flip_flop in &self.flip_flops {
            let (name, own) = (&flip_flop.register, clocked_by(flip_flop.clock)?);
            let is_port = flip_flop.reset.is_none_or(|(bit, ..)| port_at(bit).is_some());
            ensure!(is_port, "{name} is reset by logic");
            let may_cross = |bit: Bit| {
                flip_flop.is_synchronizer
                    && bit == flip_flop.next
                    && self.flip_flop_at(bit).is_some()
            };
            let crosses = flip_flop.inputs().any(|bit| is_foreign(bit, own) && !may_cross(bit));
            ensure!(!crosses, "{name} reads another clock's signal without a synchroniser");
        }
        for port in self.memory_ports() {
            let own = clocked_by(port.clock)?;
            let crosses = port.inputs().any(|bit| is_foreign(bit, own));
            ensure!(!crosses, "a port of a memory reads another clock's signal");
        }
        for (port, &bit) in bit_by_bit(&ports.outputs).zip(&self.outputs) {
            let crosses = clocks.len() > 1 && is_foreign(bit, declared(port)?);
            ensure!(!crosses, "{} depends on another clock's signal", port.name);
        }
        Ok(())
    }
}

/// Each port as often as it has bits.
fn bit_by_bit(ports: &[Port]) -> impl Iterator<Item = &Port> {
    ports.iter().flat_map(|port| std::iter::repeat_n(port, port.width))
}
