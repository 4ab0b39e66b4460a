//! Benches: the models of clocked modules, which drive transactions and check what comes back.
//!
//! A bench is an `async` function over a module's [`Pins`]. It reads like a testbench: it sets
//! inputs, awaits a clock cycle, and looks at the outputs. So it can wait for a handshake, and needs
//! no fixed latency. No runtime is involved: `verify` resumes it once for each cycle simulated.

use std::cell::{Cell, RefCell};
use std::future::{Future, poll_fn};
use std::pin::Pin;
use std::rc::Rc;
use std::task::Poll;

use anyhow::{Result, ensure};
use fastrand::Rng;

use super::netlist::{Interface, Port};
use crate::math::Bits;

/// It ends with the number of transactions that it checked, or with what went wrong.
pub type Running<'a> = Pin<Box<dyn Future<Output = Result<u64>> + 'a>>;

/// One kind of run, such as "random requests with upsets". Each run starts with a reset.
pub struct Scenario<'a> {
    pub label: &'static str,
    bench: Box<dyn Bench + 'a>,
}

pub struct Run {
    pub pins: Rc<Pins>,
    pub rng: Rng,
    /// About how many transactions the run is to make.
    pub length: usize,
}

trait Bench: Send + Sync {
    fn start(&self, run: Run) -> Running<'_>;
}

impl<F: AsyncFn(Run) -> Result<u64> + Send + Sync> Bench for F {
    fn start(&self, run: Run) -> Running<'_> {
        Box::pin(self(run))
    }
}

impl<'a> Scenario<'a> {
    pub fn new(
        label: &'static str,
        bench: impl AsyncFn(Run) -> Result<u64> + Send + Sync + 'a,
    ) -> Self {
        Self { label, bench: Box::new(bench) }
    }

    pub fn start(&self, run: Run) -> Running<'_> {
        self.bench.start(run)
    }
}

/// What a suspended bench waits for. Its inputs stay as they are meanwhile.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wait {
    Cycles(u64),
    /// A cycle in which the output of this index is 1, but no more than so many cycles.
    Output(usize, u64),
}

/// One wait of a bench that was satisfied: its inputs, and the outputs that it then looked at.
pub struct Recorded {
    pub wait: Wait,
    pub inputs: Vec<Bits>,
    pub outputs: Vec<Option<Bits>>,
}

/// The ports of a module. An input keeps its value until it is set again. A clock is 1 for a cycle
/// that ends with its edge, as it is from the start. The outputs are those just before that edge.
pub struct Pins {
    pub ports: Interface,
    inputs: RefCell<Vec<Bits>>,
    /// `None` for an output with an X or a Z in it.
    outputs: RefCell<Vec<Option<Bits>>>,
    /// The outputs at which the bench has looked since the last cycle.
    seen: RefCell<Bits>,
    wait: Cell<Option<Wait>>,
}

#[track_caller]
fn position(ports: &[Port], name: &str) -> usize {
    let found = ports.iter().position(|port| port.name == name);
    found.unwrap_or_else(|| panic!("the bench names {name}, which is no such port"))
}

impl Pins {
    pub fn new(ports: Interface) -> Rc<Self> {
        let inputs =
            ports.inputs.iter().map(|port| Bits::from_u64(port.width, port.is_clock.into()));
        Rc::new(Self {
            inputs: RefCell::new(inputs.collect()),
            outputs: vec![None; ports.outputs.len()].into(),
            seen: Bits::zeros(ports.outputs.len()).into(),
            wait: Cell::default(),
            ports,
        })
    }

    pub fn has(&self, name: &str) -> bool {
        self.ports.port(name).is_some()
    }

    #[track_caller]
    pub fn set(&self, name: &str, value: Bits) {
        let index = position(&self.ports.inputs, name);
        assert_eq!(value.width(), self.ports.inputs[index].width, "the value does not fit {name}");
        self.inputs.borrow_mut()[index] = value;
    }

    #[track_caller]
    pub fn set_number(&self, name: &str, value: impl Into<u64>) {
        let width = self.ports.inputs[position(&self.ports.inputs, name)].width;
        self.set(name, Bits::from_u64(width, value.into()));
    }

    /// For an input that the module must not mind at present.
    pub fn scramble(&self, name: &str, rng: &mut Rng) {
        let width = self.ports.inputs[position(&self.ports.inputs, name)].width;
        self.set(name, Bits::random(width, rng));
    }

    /// What the bench has set an input of one bit to.
    pub fn is_set(&self, name: &str) -> bool {
        self.inputs.borrow()[position(&self.ports.inputs, name)].get(0)
    }

    pub fn get(&self, name: &str) -> Result<Bits> {
        let index = position(&self.ports.outputs, name);
        self.seen.borrow_mut().set(index, true);
        let value = self.outputs.borrow()[index].clone();
        value.ok_or_else(|| anyhow::anyhow!("{name} is unknown (X or Z)"))
    }

    pub fn number(&self, name: &str) -> Result<u64> {
        self.get(name).map(|value| value.field(0, value.width()))
    }

    pub fn is_high(&self, name: &str) -> Result<bool> {
        self.get(name).map(|value| value.get(0))
    }

    /// `occasion` completes the message, as in "for a read of word 3".
    pub fn expect(
        &self,
        name: &str,
        expected: &Bits,
        occasion: impl std::fmt::Display,
    ) -> Result<()> {
        let found = self.get(name)?;
        ensure!(
            found == *expected,
            "{name} is {}, not {}, {occasion}",
            found.to_hex(),
            expected.to_hex()
        );
        Ok(())
    }

    pub fn expect_number(
        &self,
        name: &str,
        expected: impl Into<u64>,
        occasion: impl std::fmt::Display,
    ) -> Result<()> {
        let width = self.ports.outputs[position(&self.ports.outputs, name)].width;
        self.expect(name, &Bits::from_u64(width, expected.into()), occasion)
    }

    pub async fn cycles(&self, count: u64) {
        if count > 0 {
            self.suspend(Wait::Cycles(count)).await;
        }
    }

    /// Runs up to and including the first cycle in which the output is 1.
    pub async fn until(&self, name: &str, most_cycles: u64) -> Result<()> {
        self.suspend(Wait::Output(position(&self.ports.outputs, name), most_cycles)).await;
        ensure!(self.is_high(name)?, "{name} did not rise in {most_cycles} cycles");
        Ok(())
    }

    async fn suspend(&self, wait: Wait) {
        self.wait.set(Some(wait));
        poll_fn(|_| if self.wait.get().is_some() { Poll::Pending } else { Poll::Ready(()) }).await;
    }

    /// For the simulator's side: what the bench waits for, and with which inputs.
    pub fn request(&self) -> Option<(Wait, Vec<Bits>)> {
        self.wait.get().map(|wait| (wait, self.inputs.borrow().clone()))
    }

    /// For the simulator's side: ends the wait, with the outputs of its last cycle.
    pub fn resume_with(&self, outputs: Vec<Option<Bits>>) {
        self.outputs.replace(outputs);
        self.seen.replace(Bits::zeros(self.ports.outputs.len()));
        self.wait.set(None);
    }

    /// The outputs at which the bench has looked since it was resumed. The others are `None`.
    pub fn outputs_seen(&self) -> Vec<Option<Bits>> {
        let (outputs, seen) = (self.outputs.borrow(), self.seen.borrow());
        outputs
            .iter()
            .enumerate()
            .map(|(at, value)| value.clone().filter(|_| seen.get(at)))
            .collect()
    }
}
