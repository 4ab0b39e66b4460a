//! A pipelined module equals its combinational logic, at its latency and under any traffic.
//!
//! The proof holds from any state of the registers, so it needs no induction. If a step of it
//! fails, a search from reset gives cycles that a testbench can replay.

use std::collections::VecDeque;

use itertools::Itertools;

use super::graph::{Cut, Graph, Lit, Word};
use super::property::{Cases, Property};
use super::query::{Query, Witness};
use super::solve::{Answer, Effort, Methods, decide};
use super::verilog::Module;
use super::words::resized;
use crate::hardware::netlist::{Handshake, Interface, Pipeline, Reset};
use crate::support::text::counted;

pub struct Pipelined<'a> {
    pub module: Module,
    pub interface: &'a Interface,
    pub pipeline: Pipeline,
}

#[derive(Clone)]
struct Inputs {
    reset: Lit,
    valid: Lit,
    ready: Lit,
    ports: Vec<Word>,
}

#[derive(Clone)]
struct Outputs {
    valid: Lit,
    ready: Lit,
    ports: Vec<Word>,
    next_state: Word,
}

impl Pipelined<'_> {
    fn stalls(&self) -> bool {
        self.pipeline.handshake == Handshake::Ready
    }

    /// A cycle in which the pipeline moves, with any inputs.
    fn moving(&self, graph: &mut Graph) -> Inputs {
        let ports = self.interface.inputs.iter().map(|port| graph.fresh(port.width)).collect();
        Inputs { reset: Lit::FALSE, valid: graph.fresh(1)[0], ready: Lit::TRUE, ports }
    }

    fn any_state(&self, graph: &mut Graph) -> Word {
        graph.fresh(self.module.next_state.len())
    }

    fn input_ports(&self, inputs: &Inputs) -> Vec<Word> {
        let reset = inputs.reset.inverted_if(!self.pipeline.reset.active_level());
        let controls =
            [reset, inputs.valid].into_iter().chain(self.stalls().then_some(inputs.ready));
        controls.map(|bit| vec![bit]).chain(inputs.ports.clone()).collect()
    }

    fn step(&self, graph: &mut Graph, state: &[Lit], inputs: &Inputs) -> Outputs {
        let inputs = [self.input_ports(inputs), vec![state.to_vec()]].concat();
        let mut ports = self.module.instantiate(graph, &inputs, &Cut::default());
        let (next_state, valid) = (ports.pop().unwrap_or_default(), ports.remove(0)[0]);
        let ready = if self.stalls() { ports.remove(0)[0] } else { Lit::TRUE };
        Outputs { valid, ready, ports, next_state }
    }

    /// The outputs for a word that is offered in every cycle. The other properties are of this.
    pub fn combinational(&self) -> Module {
        let mut graph = Graph::new(0);
        let ports = self.interface.inputs.iter().map(|port| graph.fresh(port.width)).collect();
        let inputs = Inputs { reset: Lit::FALSE, valid: Lit::TRUE, ready: Lit::TRUE, ports };
        let mut outputs =
            self.step(&mut graph, &resized(&[], self.module.next_state.len()), &inputs);
        for _ in 0..self.pipeline.stages {
            outputs = self.step(&mut graph, &outputs.next_state, &inputs);
        }
        let (next_state, adders) = Default::default();
        Module { graph, inputs: inputs.ports, outputs: outputs.ports, next_state, adders }
    }

    pub fn property<'a>(&'a self, unit: usize, logic: &'a Module) -> Property<'a> {
        let latency = counted(self.pipeline.stages, "cycle");
        let statement =
            format!("it is the combinational module {latency} later, under any traffic");
        Property::new(unit, "pipeline", statement, move |_| {
            Ok(vec![Cases::new(1, move |_, effort| {
                let mut query = Query::new();
                let mut violations = [Lit::FALSE, Lit::TRUE]
                    .map(|valid| self.loses(&mut query, logic, valid))
                    .to_vec();
                violations.extend(self.reset_violations(&mut query));
                violations.extend(if self.stalls() {
                    self.stall_violations(&mut query)
                } else {
                    Vec::new()
                });
                let mut methods = Methods::default();
                for violation in violations {
                    match decide(&query, violation, effort) {
                        Answer::Never(more) => methods = methods | more,
                        _ => return self.search_from_reset(logic, effort),
                    }
                }
                Answer::Never(methods)
            })])
        })
    }

    /// Whether `outputs` fail to show `ports` if `valid`, or else to keep their flags low.
    fn misshows(&self, graph: &mut Graph, outputs: &Outputs, valid: Lit, ports: &[Word]) -> Lit {
        let flags =
            self.interface.outputs.iter().zip(&outputs.ports).filter(|(port, _)| port.is_flag);
        let raises_flag = graph.any(&flags.map(|(_, flag)| flag[0]).collect_vec());
        let differs = !graph.equal(&outputs.ports.concat(), &ports.concat());
        let faults = [graph.xor(outputs.valid, valid), graph.mux(valid, differs, raises_flag)];
        graph.any(&faults)
    }

    /// Whether a word, or a bubble, comes out wrong when nothing stalls.
    fn loses(&self, query: &mut Query, logic: &Module, valid: Lit) -> Lit {
        let (state, first) = (self.any_state(query), Inputs { valid, ..self.moving(query) });
        let mut outputs = self.step(query, &state, &first);
        for _ in 0..self.pipeline.stages {
            let inputs = self.moving(query);
            outputs = self.step(query, &outputs.next_state, &inputs);
        }
        let expected = query.apply(logic, first.ports);
        self.misshows(query, &outputs, valid, &expected)
    }

    /// A reset empties every stage. Only an asynchronous one shows in its own cycle.
    fn reset_violations(&self, graph: &mut Graph) -> Word {
        let (state, ready) = (self.any_state(graph), graph.fresh(1)[0]);
        let running = Inputs { ready, ..self.moving(graph) };
        let mut outputs = self.step(graph, &state, &Inputs { reset: Lit::TRUE, ..running.clone() });
        let mut violations = vec![match self.pipeline.reset {
            Reset::AsyncLow => {
                let shows = self.misshows(graph, &outputs, Lit::FALSE, &[]);
                graph.or(shows, !outputs.ready)
            }
            Reset::SyncHigh => {
                let usual = self.step(graph, &state, &running);
                !graph.equal(&visible(&outputs), &visible(&usual))
            }
        }];
        for _ in 0..self.pipeline.stages {
            let inputs = self.moving(graph);
            outputs = self.step(graph, &outputs.next_state, &inputs);
            violations.push(self.misshows(graph, &outputs, Lit::FALSE, &[]));
        }
        violations
    }

    /// With `ready_i` low the outputs are the same, and the pipeline holds if it shows a word and
    /// else moves as usual.
    fn stall_violations(&self, graph: &mut Graph) -> Word {
        let (state, inputs) = (self.any_state(graph), self.moving(graph));
        let taken = self.step(graph, &state, &inputs);
        let left = self.step(graph, &state, &Inputs { ready: Lit::FALSE, ..inputs });
        let as_taken = Outputs { ready: !taken.valid, ..taken.clone() };
        let holds = graph.equal(&left.next_state, &state);
        let moves = graph.equal(&left.next_state, &taken.next_state);
        vec![
            !taken.ready,
            !graph.equal(&visible(&left), &visible(&as_taken)),
            graph.and(taken.valid, !holds),
            graph.and(!taken.valid, !moves),
        ]
    }

    /// Faults are easier to find without resets in mid-stream, so those come second.
    fn search_from_reset(&self, logic: &Module, effort: Effort) -> Answer<Witness> {
        let brief = Effort::brief(effort.deadline);
        for (resets, effort) in [(false, brief), (true, brief), (true, effort)] {
            if let found @ Answer::When(_) = self.run_from_reset(logic, resets, effort) {
                return found;
            }
        }
        Answer::Unknown
    }

    fn run_from_reset(&self, logic: &Module, resets: bool, effort: Effort) -> Answer<Witness> {
        let query = &mut Query::new();
        let (state, first) =
            (self.any_state(query), Inputs { reset: Lit::TRUE, ..self.moving(query) });
        let mut state = self.step(query, &state, &first).next_state;
        // Each slot is a valid bit, and then the outputs that its word must give.
        let empty = resized(&[], 1 + self.interface.output_bits());
        let mut slots = VecDeque::from(vec![empty; self.pipeline.stages]);
        let (mut cycles, mut faults) = (Vec::new(), Vec::new());
        for _ in 0..2 * self.pipeline.stages + 3 {
            let [reset, ready] = [(resets, Lit::FALSE), (self.stalls(), Lit::TRUE)]
                .map(|(is_free, usual)| if is_free { query.fresh(1)[0] } else { usual });
            let inputs = Inputs { reset, ready, ..self.moving(query) };
            let outputs = self.step(query, &state, &inputs);

            let last = &slots[self.pipeline.stages - 1];
            let hides = if self.pipeline.reset == Reset::AsyncLow { reset } else { Lit::FALSE };
            let valid = query.and(last[0], !hides);
            let moves = query.or(ready, !valid);
            let mut shown = query.mux_words(valid, &last[1..], &[]).into_iter();
            let ports =
                self.interface.outputs.iter().map(|port| shown.by_ref().take(port.width).collect());
            let ports: Vec<Word> = ports.collect();
            faults.extend([
                self.misshows(query, &outputs, valid, &ports),
                query.xor(outputs.ready, moves),
            ]);
            let controls = [valid].into_iter().chain(self.stalls().then_some(moves));
            cycles.push([
                self.input_ports(&inputs),
                controls.map(|bit| vec![bit]).chain(ports).collect(),
            ]);

            let mut moved = slots.clone();
            moved.push_front(
                [vec![inputs.valid], query.apply(logic, inputs.ports).concat()].concat(),
            );
            for (slot, moved) in slots.iter_mut().zip(&moved) {
                *slot = query.mux_words(moves, moved, slot);
                slot[0] = query.and(slot[0], !reset);
            }
            state = outputs.next_state;
        }
        let fault = query.any(&faults);
        decide(query, fault, effort).map(|found| {
            let last = query.evaluate(&faults, &found).ones().next().unwrap_or(0) / 2;
            let values =
                |cycle: &[Vec<Word>; 2]| cycle.each_ref().map(|ports| query.values(ports, &found));
            Witness::Cycles(cycles[..=last].iter().map(values).collect())
        })
    }
}

fn visible(outputs: &Outputs) -> Word {
    [vec![outputs.valid, outputs.ready], outputs.ports.concat()].concat()
}
