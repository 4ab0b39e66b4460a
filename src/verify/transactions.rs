//! Runs a scenario's bench against a simulator, a cycle at a time, since each answers the other.

use std::rc::Rc;
use std::task::{Context, Poll, Waker};

use anyhow::Result;
use fastrand::Rng;

use super::simulator::{Response, Session};
use crate::hardware::bench::{Pins, Recorded, Run, Running, Scenario, Wait};
use crate::hardware::netlist::{Batch, Interface};
use crate::math::Bits;
use crate::support::tool::Deadline;

/// Several runs of one scenario, side by side in the lanes of a simulator.
pub struct Runs<'a> {
    lanes: Vec<Lane<'a>>,
    /// What the first lane did.
    pub record: Vec<Recorded>,
    pub is_recorded: bool,
}

/// Where a bench found the module at fault.
pub struct Failure {
    pub lane: usize,
    pub cycle: u64,
    pub problem: String,
    pub inputs: Vec<Bits>,
}

struct Lane<'a> {
    pins: Rc<Pins>,
    /// `None` once it has ended.
    bench: Option<Running<'a>>,
    inputs: Vec<Bits>,
    wait: Wait,
    /// The cycles of `wait` that are still to come.
    left: u64,
}

impl<'a> Runs<'a> {
    pub fn new(
        ports: &Interface,
        scenario: &'a Scenario,
        seeds: impl Iterator<Item = u64>,
        length: usize,
    ) -> Self {
        let lane = |seed: u64| {
            let pins = Pins::new(ports.clone());
            let run = Run { pins: pins.clone(), rng: Rng::with_seed(seed).fork(), length };
            Lane {
                pins,
                bench: Some(scenario.start(run)),
                inputs: Vec::new(),
                wait: Wait::Cycles(0),
                left: 0,
            }
        };
        Self { lanes: seeds.map(lane).collect(), record: Vec::new(), is_recorded: false }
    }

    /// Returns the number of transactions that passed, or the first failure. An error is the
    /// simulator's.
    pub fn complete(
        &mut self,
        session: &mut dyn Session,
        deadline: Option<Deadline>,
    ) -> Result<Result<u64, Failure>> {
        let (mut transactions, mut cycle) = (0, 0);
        loop {
            for (number, lane) in
                self.lanes.iter_mut().enumerate().filter(|(_, lane)| lane.left == 0)
            {
                let Some(bench) = &mut lane.bench else { continue };
                let outcome = bench.as_mut().poll(&mut Context::from_waker(Waker::noop()));
                if number == 0 && self.is_recorded && cycle > 0 {
                    let (inputs, outputs) = (lane.inputs.clone(), lane.pins.outputs_seen());
                    self.record.push(Recorded { wait: lane.wait, inputs, outputs });
                }
                match outcome {
                    Poll::Ready(Ok(count)) => {
                        (lane.bench, transactions) = (None, transactions + count)
                    }
                    Poll::Ready(Err(error)) => {
                        let (problem, inputs) = (format!("{error:#}"), lane.inputs.clone());
                        return Ok(Err(Failure { lane: number, cycle, problem, inputs }));
                    }
                    Poll::Pending => {
                        (lane.wait, lane.inputs) =
                            lane.pins.request().expect("a bench awaits only its pins");
                        let (Wait::Cycles(cycles) | Wait::Output(_, cycles)) = lane.wait;
                        lane.left = cycles;
                    }
                }
            }
            let running = self.lanes.iter().filter(|lane| lane.bench.is_some());
            let blind =
                running.map(|lane| if let Wait::Output(..) = lane.wait { 1 } else { lane.left });
            let Some(cycles) = blind.min() else { return Ok(Ok(transactions)) };
            deadline.map_or(Ok(()), |deadline| deadline.check("the run"))?;
            let responses =
                session.hold(&self.lanes.iter().map(Lane::vector).collect::<Vec<_>>(), cycles)?;
            cycle += cycles;
            let running =
                self.lanes.iter_mut().zip(responses).filter(|(lane, _)| lane.bench.is_some());
            running.for_each(|(lane, response)| lane.advance(cycles, &response));
        }
    }
}

impl Lane<'_> {
    fn vector(&self) -> Batch {
        let mut batch = Batch::new(self.pins.ports.input_bits());
        batch.push(&self.inputs);
        batch
    }

    fn advance(&mut self, cycles: u64, response: &Response) {
        self.left -= cycles;
        if self.left > 0 && matches!(self.wait, Wait::Cycles(_)) {
            return;
        }
        let (values, unknown) =
            (response.values.vector(0), response.unknown.as_ref().map(|all| all.vector(0)));
        let mut offset = 0;
        let outputs = self.pins.ports.outputs.iter().map(|port| {
            let field = |all: &Bits| all.slice(offset, port.width);
            let value = Some(field(&values))
                .filter(|_| unknown.as_ref().is_none_or(|all| field(all).is_zero()));
            offset += port.width;
            value
        });
        let outputs: Vec<Option<Bits>> = outputs.collect();
        if matches!(self.wait, Wait::Output(port, _) if outputs[port].as_ref().is_none_or(|value| value.get(0)))
        {
            self.left = 0;
        }
        if self.left == 0 {
            self.pins.resume_with(outputs);
        }
    }
}
