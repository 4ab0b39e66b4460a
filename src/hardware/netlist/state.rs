//! Builder operations for state: registers, memories and feedback.
//!
//! A register or a forward wire is made first and given its value later, by a cell of its own. So
//! a circuit may read what it has yet to compute, and each node still follows its operands.

use std::sync::Arc;

use super::{Builder, Cell, Net, Reset, port_name};
use crate::math::Bits;

/// A clock, with its reset if the module has one.
#[derive(Clone, Copy)]
pub struct Domain {
    clock: Net,
    reset: Option<(Net, Reset)>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Register {
    /// The kind of reset, and the value that it gives.
    pub reset: Option<(Reset, Bits)>,
    pub purpose: Purpose,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Purpose {
    Plain,
    /// One of the two registers of a synchroniser. Only these may read another clock's register.
    Synchronizer,
    /// It repeats what other registers hold, and synthesis must keep it all the same.
    Redundant,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Memory {
    pub depth: usize,
    pub width: usize,
    pub preload: Option<Arc<Preload>>,
}

/// What a memory holds from the start.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Preload {
    /// The `$readmemh` file that has the words.
    pub file: String,
    pub words: Vec<Bits>,
}

/// What a port of a memory can do. A read takes one cycle. A word that one port writes is
/// undefined for the other ports at that edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Access {
    Read,
    Write,
    /// One or the other in each cycle. A write leaves the last word read where it is.
    ReadOrWrite,
}

/// The inputs of a memory's port.
#[derive(Clone, Copy)]
pub struct MemoryInputs {
    pub enable: Net,
    /// Whether an enabled access is a write.
    pub write: Net,
    pub address: Net,
    pub data: Net,
}

impl Builder {
    /// The domain of the ports `PREFIXclk_i` and `PREFIXrst_ni` or `PREFIXrst_i`.
    pub fn domain(&self, prefix: &str) -> Domain {
        let reset = |kind: Reset| Some((self.find_input(port_name(prefix, kind.port()))?, kind));
        Domain {
            clock: self.input(port_name(prefix, "clk_i")),
            reset: Reset::ALL.into_iter().find_map(reset),
        }
    }

    /// 1 while the domain's reset is not asserted.
    pub fn out_of_reset(&self, domain: Domain) -> Net {
        match domain.reset {
            Some((port, kind)) if kind.active_level() => self.not(port),
            Some((port, _)) => port,
            None => self.number(1, 1),
        }
    }

    /// A register that the reset clears. [`Self::set`] or [`Self::update`] must follow.
    pub fn register(&self, name: impl AsRef<str>, domain: Domain, width: usize) -> Net {
        self.register_from(name, domain, Bits::zeros(width))
    }

    /// A register to which the reset gives `value`.
    pub fn register_from(&self, name: impl AsRef<str>, domain: Domain, value: Bits) -> Net {
        self.new_register(name.as_ref(), domain, value.width(), Some(value), Purpose::Plain)
    }

    /// A register with no reset. A hardened module resets it anyway, so that its parity is right.
    pub fn data_register(&self, name: impl AsRef<str>, domain: Domain, width: usize) -> Net {
        let value = self.is_hardened().then(|| Bits::zeros(width));
        self.new_register(name.as_ref(), domain, width, value, Purpose::Plain)
    }

    pub(super) fn new_register(
        &self,
        name: &str,
        domain: Domain,
        width: usize,
        reset_value: Option<Bits>,
        purpose: Purpose,
    ) -> Net {
        let mut operands = vec![domain.clock];
        let reset = reset_value.map(|value| {
            let (port, kind) = domain.reset.expect("the domain of a register with a reset has one");
            operands.push(port);
            (kind, value)
        });
        let cell = Cell::Register(Register { reset, purpose }.into());
        let register = self.unshared_cell(cell, width, &operands);
        self.give_name(name, register);
        self.note_register(register, domain, purpose);
        register
    }

    /// `register` takes `value` at every clock edge.
    pub fn set(&self, register: Net, value: Net) {
        self.update(register, &[(self.number(1, 1), value)]);
    }

    /// At a clock edge, `register` takes the value of the first (condition, value) pair whose
    /// condition is 1. If there is none, it keeps what it has.
    pub fn update(&self, register: Net, arms: &[(Net, Net)]) {
        let is_never = |condition| self.value(condition).is_some_and(|value| value.is_zero());
        let mut arms: Vec<_> = arms.iter().copied().filter(|arm| !is_never(arm.0)).collect();
        if let Some(always) = arms.iter().position(|arm| self.value(arm.0).is_some()) {
            arms.truncate(always + 1);
        }
        self.add_parity(register, &arms);
        let pairs = arms.iter().flat_map(|&(condition, value)| [condition, value]);
        let operands: Vec<Net> = std::iter::once(register).chain(pairs).collect();
        self.unshared_cell(Cell::Update, register.width(), &operands);
    }

    /// `value` one cycle later, and 0 after a reset.
    pub fn delay(&self, name: impl AsRef<str>, domain: Domain, value: Net) -> Net {
        let register = self.register(name, domain, value.width());
        self.set(register, value);
        register
    }

    /// A register with no reset, which takes `value` where `enable` is 1.
    pub fn capture(&self, name: impl AsRef<str>, domain: Domain, enable: Net, value: Net) -> Net {
        let register = self.data_register(name, domain, value.width());
        self.update(register, &[(enable, value)]);
        register
    }

    /// `value` one cycle later, for a reader that needs it only if `matters` was 1. A hardened
    /// module loads no other value, since an unknown one would make its parity check unknown.
    pub fn carry(&self, name: impl AsRef<str>, domain: Domain, matters: Net, value: Net) -> Net {
        let enable = if self.is_hardened() { matters } else { self.number(1, 1) };
        self.capture(name, domain, enable, value)
    }

    /// A register of another clock, brought into `domain` through two flip-flops. At most one of
    /// its bits may change at a time.
    pub fn synchronize(&self, name: &str, domain: Domain, register: Net) -> Net {
        ["meta", "sync"].into_iter().fold(register, |earlier, stage| {
            let (name, width) = (format!("{name}_{stage}_q"), earlier.width());
            let zeros = Some(Bits::zeros(width));
            let next = self.new_register(&name, domain, width, zeros, Purpose::Synchronizer);
            self.set(next, earlier);
            next
        })
    }

    /// A wire that is read before its logic is built. [`Self::drive`] must follow.
    pub fn forward(&self, name: impl AsRef<str>, width: usize) -> Net {
        let wire = self.unshared_cell(Cell::Forward, width, &[]);
        self.give_name(name.as_ref(), wire);
        wire
    }

    pub fn drive(&self, wire: Net, value: Net) {
        self.unshared_cell(Cell::Drive, wire.width(), &[wire, value]);
    }

    /// An array of words. The net serves only to give it ports.
    pub fn memory(&self, name: &str, memory: Memory) -> Net {
        let width = memory.width;
        let array = self.unshared_cell(Cell::Memory(memory.into()), width, &[]);
        self.give_name(name, array);
        array
    }

    /// Adds a port to `memory`. Returns the register, called `name`, that holds the word read.
    pub fn memory_port(
        &self,
        name: &str,
        memory: Net,
        domain: Domain,
        access: Access,
        inputs: MemoryInputs,
    ) -> Net {
        let MemoryInputs { enable, write, address, data } = inputs;
        let operands = [memory, domain.clock, enable, write, address, data];
        let port = self.unshared_cell(Cell::MemoryPort(access), memory.width(), &operands);
        self.give_name(name, port);
        port
    }
}
