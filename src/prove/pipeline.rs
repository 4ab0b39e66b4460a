//! A pipelined module equals its combinational logic, at its latency and under any traffic.
//!
//! The proof has three steps. Each starts from any state of the registers, reachable or not, so
//! none needs an invariant.
//!
//! 1. While `ready_i` is high, each word or bubble comes out after the latency, whatever is before
//!    and behind it.
//! 2. A reset leaves only bubbles.
//! 3. A cycle with `ready_i` low either is a usual one, or leaves a state that behaves as the one
//!    before it did. So any traffic gives the outputs of the same traffic without its stalls.
//!
//! A step can fail on a state that never occurs. So a failure is not yet a refutation: a search
//! from reset looks for cycles that a testbench can replay.

use std::collections::VecDeque;

use itertools::Itertools;

use super::circuit::{Circuit, Ports};
use super::graph::{Cut, Graph, Lit, Word};
use super::property::{Cases, Property};
use super::query::{Query, Witness};
use super::solve::{Answer, Effort, Methods, decide};
use super::verilog::Module;
use super::words::resized;
use crate::hardware::netlist::{Handshake, Interface, Pipeline, Reset};
use crate::support::text::counted;

pub struct Pipelined<'a> {
    pub circuit: Circuit,
    pub interface: &'a Interface,
    pub pipeline: Pipeline,
}

/// What goes in during one cycle. `reset` is true when it is active.
#[derive(Clone)]
struct Inputs {
    reset: Lit,
    valid: Lit,
    ready: Lit,
    word: Ports,
}

/// What comes out in that cycle.
struct Outputs {
    valid: Lit,
    ready: Lit,
    /// The other output ports side by side, and the flags among them.
    word: Word,
    flags: Word,
    next_state: Word,
}

impl Pipelined<'_> {
    fn stalls(&self) -> bool {
        self.pipeline.handshake == Handshake::Ready
    }

    /// A cycle with no reset and no stall, in which any word or a bubble enters.
    fn moving(&self, graph: &mut Graph) -> Inputs {
        let word = Ports::fresh(graph, &self.interface.inputs);
        Inputs { reset: Lit::FALSE, valid: graph.fresh(1)[0], ready: Lit::TRUE, word }
    }

    fn any_state(&self, graph: &mut Graph) -> Word {
        graph.fresh(self.circuit.next_state.len())
    }

    fn input_ports(&self, inputs: &Inputs) -> Ports {
        let reset = inputs.reset.inverted_if(!self.pipeline.reset.active_level());
        let ports = inputs.word.clone().with(self.pipeline.reset.port(), reset);
        let ports = ports.with("valid_i", inputs.valid);
        if self.stalls() { ports.with("ready_i", inputs.ready) } else { ports }
    }

    fn step(&self, graph: &mut Graph, state: &[Lit], inputs: &Inputs) -> Outputs {
        let (ports, next_state) =
            self.circuit.step(graph, &self.input_ports(inputs), state, &Cut::default());
        let flags = self.interface.outputs.iter().filter(|port| port.is_flag);
        Outputs {
            valid: ports.bit("valid_o"),
            ready: if self.stalls() { ports.bit("ready_o") } else { Lit::TRUE },
            word: ports.select(&self.interface.outputs).concat(),
            flags: flags.map(|port| ports.bit(port.name)).collect(),
            next_state,
        }
    }

    /// Cuts an [`Outputs::word`] into its ports.
    fn output_ports(&self, word: Word) -> Ports {
        let (mut bits, ports) = (word.into_iter(), self.interface.outputs.iter());
        ports.map(|port| (port.name, bits.by_ref().take(port.width).collect())).collect()
    }

    /// The module's logic without its registers: what it shows once the same word has been offered
    /// for as long as the latency. All other properties are proved of this.
    pub fn combinational(&self) -> Circuit {
        let mut graph = Graph::new(0);
        let word = Ports::fresh(&mut graph, &self.interface.inputs);
        let inputs = Inputs { reset: Lit::FALSE, valid: Lit::TRUE, ready: Lit::TRUE, word };
        let mut outputs =
            self.step(&mut graph, &resized(&[], self.circuit.next_state.len()), &inputs);
        for _ in 0..self.pipeline.stages {
            outputs = self.step(&mut graph, &outputs.next_state, &inputs);
        }
        let inputs = inputs.word.select(&self.interface.inputs);
        let outputs = self.output_ports(outputs.word).select(&self.interface.outputs);
        let (next_state, adders) = Default::default();
        let module = Module { graph, inputs, outputs, next_state, adders };
        Circuit::new(module, &Interface { pipeline: None, ..self.interface.clone() })
    }

    pub fn property<'a>(&'a self, unit: usize, logic: &'a Circuit) -> Property<'a> {
        let latency = counted(self.pipeline.stages, "cycle");
        let statement =
            format!("it is the combinational module {latency} later, under any traffic");
        Property::new(unit, "pipeline", statement, move |_| {
            Ok(vec![Cases::new(1, move |_, effort| match self.prove_steps(logic, effort) {
                Some(methods) => Answer::Never(methods),
                None => self.search_from_reset(logic, effort),
            })])
        })
    }

    fn prove_steps(&self, logic: &Circuit, effort: Effort) -> Option<Methods> {
        let query = &mut Query::new();
        let mut violations =
            [Lit::FALSE, Lit::TRUE].map(|valid| self.comes_out_wrong(query, logic, valid)).to_vec();
        violations.extend(self.reset_violations(query));
        let methods = rule_out(query, &violations, effort)?;
        if self.stalls() { Some(methods | self.prove_stalls(effort)?) } else { Some(methods) }
    }

    /// Step 1, for a word if `valid`, and else for a bubble.
    fn comes_out_wrong(&self, query: &mut Query, logic: &Circuit, valid: Lit) -> Lit {
        let (state, first) = (self.any_state(query), Inputs { valid, ..self.moving(query) });
        let mut outputs = self.step(query, &state, &first);
        for _ in 0..self.pipeline.stages {
            let inputs = self.moving(query);
            outputs = self.step(query, &outputs.next_state, &inputs);
        }
        let expected = query.apply(logic, &first.word).select(&self.interface.outputs).concat();
        outputs.fail_to_show(query, valid, &expected)
    }

    /// Step 2. Only an asynchronous reset shows in its own cycle.
    fn reset_violations(&self, graph: &mut Graph) -> Word {
        let (state, ready) = (self.any_state(graph), graph.fresh(1)[0]);
        let running = Inputs { ready, ..self.moving(graph) };
        let mut outputs = self.step(graph, &state, &Inputs { reset: Lit::TRUE, ..running.clone() });
        let mut violations = match self.pipeline.reset {
            Reset::AsyncLow => vec![outputs.fail_to_show(graph, Lit::FALSE, &[]), !outputs.ready],
            Reset::SyncHigh => {
                let usual = self.step(graph, &state, &running);
                let differences = outputs.differences(graph, &usual);
                differences.into_iter().chain([graph.xor(outputs.ready, usual.ready)]).collect()
            }
        };
        for _ in 0..self.pipeline.stages {
            let inputs = self.moving(graph);
            outputs = self.step(graph, &outputs.next_state, &inputs);
            violations.push(outputs.fail_to_show(graph, Lit::FALSE, &[]));
        }
        violations
    }

    /// Step 3. With `ready_i` low, the outputs are the same as with it high. If they show a word,
    /// `ready_o` is low and the pipeline holds. If they do not, it moves as usual.
    fn prove_stalls(&self, effort: Effort) -> Option<Methods> {
        let graph = &mut Graph::new(0);
        let (state, inputs) = (self.any_state(graph), self.moving(graph));
        let taken = self.step(graph, &state, &inputs);
        let left = self.step(graph, &state, &Inputs { ready: Lit::FALSE, ..inputs });
        let mut violations = vec![!taken.ready, graph.xor(left.ready, !taken.valid)];
        violations.extend(left.differences(graph, &taken));
        let mut methods = rule_out(graph, &violations, effort)?;

        for (when, expected) in [(taken.valid, &state), (!taken.valid, &taken.next_state)] {
            // Equal registers are the usual case, and much the cheaper to show.
            let differs = !graph.equal(&left.next_state, expected);
            let violation = graph.and(when, differs);
            let proof = rule_out(graph, &[violation], effort).or_else(|| {
                let differences = self.later_differences(graph, [&left.next_state, expected]);
                let violations = differences.iter().map(|&bit| graph.and(when, bit)).collect_vec();
                rule_out(graph, &violations, effort)
            });
            methods = methods | proof?;
        }
        Some(methods)
    }

    /// The ways in which two states can be told apart from outside, when both get the same inputs
    /// and nothing stalls. What an empty stage holds makes no difference here. After as many
    /// cycles as there are stages, step 1 shows that the states no longer matter.
    fn later_differences(&self, graph: &mut Graph, states: [&Word; 2]) -> Word {
        let (mut states, mut differences) = (states.map(Word::clone), Word::new());
        for _ in 0..self.pipeline.stages {
            let inputs = self.moving(graph);
            let [first, second] = states.map(|state| self.step(graph, &state, &inputs));
            differences.extend(first.differences(graph, &second));
            states = [first.next_state, second.next_state];
        }
        differences
    }

    /// Faults are easier to find without resets in mid-stream, so those come second.
    fn search_from_reset(&self, logic: &Circuit, effort: Effort) -> Answer<Witness> {
        for (resets, effort) in [(false, effort.brief()), (true, effort.brief()), (true, effort)] {
            if let found @ Answer::When(_) = self.run_from_reset(logic, resets, effort) {
                return found;
            }
        }
        Answer::Unknown
    }

    /// Runs the module beside an ideal pipeline, for long enough to fill it, stall it and empty it.
    fn run_from_reset(&self, logic: &Circuit, resets: bool, effort: Effort) -> Answer<Witness> {
        let query = &mut Query::new();
        let (state, first) =
            (self.any_state(query), Inputs { reset: Lit::TRUE, ..self.moving(query) });
        let mut state = self.step(query, &state, &first).next_state;
        // Each stage of the ideal pipeline is a valid bit, and then the outputs for its word.
        let empty = resized(&[], 1 + self.interface.output_bits());
        let mut stages = VecDeque::from(vec![empty; self.pipeline.stages]);
        let (mut cycles, mut faults) = (Vec::new(), Vec::new());
        for _ in 0..2 * self.pipeline.stages + 3 {
            let [reset, ready] = [(resets, Lit::FALSE), (self.stalls(), Lit::TRUE)]
                .map(|(is_free, usual)| if is_free { query.fresh(1)[0] } else { usual });
            let inputs = Inputs { reset, ready, ..self.moving(query) };
            let outputs = self.step(query, &state, &inputs);

            let last = &stages[self.pipeline.stages - 1];
            let hides = if self.pipeline.reset == Reset::AsyncLow { reset } else { Lit::FALSE };
            let valid = query.and(last[0], !hides);
            let moves = query.or(ready, !valid);
            let shown = query.mux_words(valid, &last[1..], &[]);
            let wrong =
                [outputs.fail_to_show(query, valid, &shown), query.xor(outputs.ready, moves)];
            faults.push(query.any(&wrong));
            let expected = self.output_ports(shown).with("valid_o", valid).with("ready_o", moves);
            cycles.push([
                self.circuit.connect(&self.input_ports(&inputs)),
                expected.select(&self.interface.with_control_ports().outputs),
            ]);

            let result = query.apply(logic, &inputs.word).select(&self.interface.outputs);
            let mut moved = stages.clone();
            moved.push_front([vec![inputs.valid], result.concat()].concat());
            for (stage, moved) in stages.iter_mut().zip(&moved) {
                *stage = query.mux_words(moves, moved, stage);
                stage[0] = query.and(stage[0], !reset);
            }
            state = outputs.next_state;
        }
        let fault = query.any(&faults);
        decide(query, fault, effort).map(|found| {
            let last = query.evaluate(&faults, &found).ones().next().unwrap_or(0);
            let values =
                |cycle: &[Vec<Word>; 2]| cycle.each_ref().map(|ports| query.values(ports, &found));
            Witness::Cycles(cycles[..=last].iter().map(values).collect())
        })
    }
}

impl Outputs {
    /// Whether these fail to show `word` if `valid`, or else to keep `valid_o` and the flags low.
    fn fail_to_show(&self, graph: &mut Graph, valid: Lit, word: &[Lit]) -> Lit {
        let (differs, raises_flag) = (!graph.equal(&self.word, word), graph.any(&self.flags));
        let faults = [graph.xor(self.valid, valid), graph.mux(valid, differs, raises_flag)];
        graph.any(&faults)
    }

    /// The ways to differ from `other` in what has a meaning, apart from `ready_o`. They are kept
    /// apart so that each is a conjunction, from which the solver reads off the valid bits.
    fn differences(&self, graph: &mut Graph, other: &Outputs) -> [Lit; 3] {
        let words_differ = !graph.equal(&self.word, &other.word);
        let flags_differ = !graph.equal(&self.flags, &other.flags);
        [
            graph.xor(self.valid, other.valid),
            graph.and(other.valid, words_differ),
            graph.and(!other.valid, flags_differ),
        ]
    }
}

/// The methods of a proof that none of `violations` can happen, if there is one.
fn rule_out(graph: &Graph, violations: &[Lit], effort: Effort) -> Option<Methods> {
    violations.iter().try_fold(Methods::default(), |methods, &violation| {
        let Answer::Never(more) = decide(graph, violation, effort) else { return None };
        Some(methods | more)
    })
}
