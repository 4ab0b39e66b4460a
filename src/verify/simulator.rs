//! What a campaign needs of a simulator, and the built-in one.

use anyhow::Result;

use crate::hardware::netlist::{Batch, LANES, Machine, Netlist, Stepper};

/// The most cycles that go to a simulator at once while its inputs stay as they are.
const HELD_CYCLES: u64 = 4096;

pub trait Simulator {
    /// The design's top-level module of this number. What state it is in is not defined.
    fn open(&mut self, module: usize) -> Box<dyn Session + '_>;
}

/// A vector has all ports side by side. For a clocked module it is one cycle: a clock's bit says
/// whether its edge ends the cycle, and the outputs are those just before that edge.
pub trait Session {
    /// How many copies of the module run side by side.
    fn lanes(&self) -> usize {
        1
    }

    /// Applies the next vectors of each lane. A lane with fewer than the others is then done with.
    fn run(&mut self, lanes: &[Batch]) -> Result<Vec<Response>>;

    /// Applies the one vector of each lane `cycles` times, and returns the outputs of the last.
    fn hold(&mut self, lanes: &[Batch], cycles: u64) -> Result<Vec<Response>> {
        let mut left = cycles - 1;
        while left > 0 {
            let count = left.min(HELD_CYCLES);
            let repeated = |one: &Batch| Batch { words: one.words.repeat(count as usize), ..*one };
            self.run(&lanes.iter().map(repeated).collect::<Vec<_>>())?;
            left -= count;
        }
        self.run(lanes)
    }
}

pub struct Response {
    pub values: Batch,
    /// From a four-state simulator, the bits that were X or Z.
    pub unknown: Option<Batch>,
}

/// Simulates netlists, where the others simulate Verilog.
pub struct Builtin<'a>(pub &'a [Netlist]);

impl Simulator for Builtin<'_> {
    fn open(&mut self, module: usize) -> Box<dyn Session + '_> {
        let (netlist, output_bits) = (&self.0[module], self.0[module].ports.output_bits());
        match netlist.ports.has_clock() {
            true => Box::new(Stepper::new(netlist, 0)),
            false => Box::new((Machine::new(netlist), output_bits)),
        }
    }
}

impl Session for (Machine, usize) {
    fn run(&mut self, lanes: &[Batch]) -> Result<Vec<Response>> {
        let (machine, mut values) = (&mut self.0, Batch::new(self.1));
        machine.run(&lanes[0], &mut values);
        Ok(vec![Response { values, unknown: None }])
    }
}

impl Session for Stepper<'_> {
    fn lanes(&self) -> usize {
        LANES
    }

    fn run(&mut self, lanes: &[Batch]) -> Result<Vec<Response>> {
        let outputs = Stepper::run(self, lanes).into_iter();
        Ok(outputs.map(|values| Response { values, unknown: None }).collect())
    }

    fn hold(&mut self, lanes: &[Batch], cycles: u64) -> Result<Vec<Response>> {
        self.load(lanes, 0);
        for _ in 1..cycles {
            self.settle();
            self.clock_edge();
        }
        Session::run(self, lanes)
    }
}
