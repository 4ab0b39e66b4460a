//! Upsets: each flip-flop is flipped in some cycles of a recorded run, once in each lane.
//!
//! The inputs stay as they were recorded. So a module that only falls out of step counts as wrong.

use anyhow::Result;
use fastrand::Rng;
use itertools::Itertools;
use rayon::prelude::*;

use super::{Effect, Effort, FaultTally, counted};
use crate::blocks::Block;
use crate::codes::{Code, Status};
use crate::hardware::bench::{Recorded, Wait};
use crate::hardware::netlist::{ALERT, LANES, Netlist, Port, Stepper};
use crate::math::Bits;
use crate::support::progress::Progress;
use crate::verify::{Builtin, record};

/// The words that go through a pipeline, and the transactions in each of a block's scenarios.
const RUN_LENGTH: usize = 64;

/// The reset at the start of a run. Before its end no upset means anything.
const RESET_LINES: usize = 3;

pub struct RegisterTally {
    pub module: String,
    pub register: String,
    pub effects: [usize; 3],
}

pub struct Workload<'a> {
    netlist: &'a Netlist,
    description: &'static str,
    lines: Vec<Recorded>,
}

/// A clean word in every cycle, for the encoder and the decoder if they are pipelined.
pub fn of_pipelines<'a>(code: &dyn Code, netlists: &'a [Netlist], seed: u64) -> Vec<Workload<'a>> {
    let rng = &mut Rng::with_seed(seed);
    let mut workload = |netlist: &'a Netlist| {
        let (pipeline, ports) = (netlist.interface.pipeline?, &netlist.ports);
        let line = |cycle: usize| {
            let (word, data) = code.random_clean_word(rng);
            let input = |port: &Port| match port.name {
                "code_i" => word.clone(),
                "data_i" => data.slice(0, port.width.min(data.width())),
                "clk_i" | "valid_i" | "ready_i" => Bits::from(true),
                name if name == pipeline.reset.port() => {
                    Bits::from((cycle < RESET_LINES) == pipeline.reset.active_level())
                }
                _ => Bits::zeros(port.width),
            };
            // Only whether an output is looked at matters, since a sound lane gives its value.
            let is_shown = cycle >= RESET_LINES + pipeline.stages;
            let outputs =
                ports.outputs.iter().map(|port| is_shown.then(|| Bits::zeros(port.width)));
            Recorded {
                wait: Wait::Cycles(1),
                inputs: ports.inputs.iter().map(input).collect(),
                outputs: outputs.collect(),
            }
        };
        let is_sum =
            code.shape().read_data_bits != code.shape().data_bits && ports.port("data_i").is_some();
        let lines = (!is_sum).then(|| (0..RUN_LENGTH + pipeline.stages).map(line).collect())?;
        Some(Workload { netlist, description: "a clean word in each cycle", lines })
    };
    netlists.iter().filter_map(&mut workload).collect()
}

pub fn of_blocks<'a>(
    blocks: &[Block],
    netlists: &'a [Netlist],
    seed: u64,
) -> Result<Vec<Workload<'a>>> {
    let workload = |(number, block)| {
        let runs = record(block, number, RUN_LENGTH, seed, &mut Builtin(netlists))?;
        let lines = runs.into_iter().flatten().collect();
        Ok(Workload {
            netlist: &netlists[number],
            description: "a run of each scenario of verify",
            lines,
        })
    };
    blocks.iter().enumerate().map(workload).collect()
}

/// What a difference at an output says.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Alert,
    /// It marks the data of its cycle as bad.
    Failure,
    /// It tells of an error that did no harm, or belongs to the log.
    Notice,
    Other,
}

impl Role {
    fn of(port: &str) -> Self {
        let has = |parts: &[&str]| parts.iter().any(|part| port.contains(part));
        match port {
            ALERT => Role::Alert,
            _ if has(&["first_", "count_o", "irq_o", "syndrome_o", "corrected_o", "tuser"]) => {
                Role::Notice
            }
            _ if has(&["uncorrectable_o", "resp", "pslverr"]) => Role::Failure,
            _ => Role::Other,
        }
    }
}

impl Workload<'_> {
    /// The second result lists the registers that have a silent upset.
    pub fn tally(
        &self,
        design: &str,
        code: &dyn Code,
        effort: Effort,
    ) -> (FaultTally, Vec<RegisterTally>) {
        let (flip_flops, mut rng) = (self.netlist.flip_flops(), Rng::with_seed(effort.seed));
        let each =
            (0..flip_flops.len()).flat_map(|index| std::iter::repeat_n(index, effort.upsets));
        let latest = self.lines.len()
            - self.netlist.interface.pipeline.map_or(0, |pipeline| pipeline.stages);
        let upsets: Vec<(usize, usize)> =
            each.map(|index| (index, rng.usize(RESET_LINES + 1..latest))).collect();
        let module = self.netlist.interface.module_name(design);
        let progress = Progress::new(format!("upsets in {module}"), upsets.len() as u64);
        // The first lane stays sound.
        let runs = upsets.par_chunks(LANES - 1).map(|upsets| {
            progress.advance(upsets.len() as u64);
            self.effects(code, upsets)
        });
        let effects: Vec<Effect> = runs.flatten().collect();

        let register_of = |upset: &(usize, usize)| &flip_flops[upset.0].register;
        let by_register =
            upsets.iter().zip(&effects).sorted_by_key(|(upset, _)| register_of(upset));
        let by_register = by_register.chunk_by(|(upset, _)| register_of(upset));
        let registers = by_register.into_iter().map(|(register, own)| RegisterTally {
            module: module.clone(),
            register: register.to_string(),
            effects: counted(own.map(|(_, &effect)| effect)),
        });
        let registers =
            registers.filter(|tally| tally.effects[Effect::Silent as usize] > 0).collect();
        let (workload, effects) = (self.description.into(), counted(effects.iter().copied()));
        (FaultTally { module, fault: "upset", workload, effects, is_exact: false }, registers)
    }

    /// Each upset is a flip-flop and the line before which it is flipped.
    fn effects(&self, code: &dyn Code, upsets: &[(usize, usize)]) -> Vec<Effect> {
        let (ports, mut stepper) = (&self.netlist.ports, Stepper::new(self.netlist, 0));
        let roles: Vec<Role> = ports.outputs.iter().map(|port| Role::of(port.name)).collect();
        // Each is a set of lanes.
        let (mut alerted, mut flagged, mut silent) = (0, 0, 0);
        for (number, line) in self.lines.iter().enumerate() {
            for (lane, &(flip_flop, _)) in (1..).zip(upsets).filter(|(_, upset)| upset.1 == number)
            {
                stepper.upset(flip_flop, 1 << lane);
            }
            for (port, value) in ports.inputs.iter().zip(&line.inputs) {
                stepper.set_input(
                    port.name,
                    (0..port.width).map(|bit| if value.get(bit) { u64::MAX } else { 0 }),
                );
            }
            let (Wait::Cycles(cycles) | Wait::Output(_, cycles)) = line.wait;
            for cycle in 1..=cycles {
                stepper.settle();
                alerted |= stepper.output(ALERT).fold(0, |lanes, bit| lanes | bit);
                let is_sound_high =
                    |at: usize| stepper.output(ports.outputs[at].name).any(|bit| bit & 1 == 1);
                if cycle == cycles || matches!(line.wait, Wait::Output(at, _) if is_sound_high(at))
                {
                    break;
                }
                stepper.clock_edge();
            }

            let (mut excused, mut wrong) = (0, 0);
            for ((port, &role), _) in ports
                .outputs
                .iter()
                .zip(&roles)
                .zip(&line.outputs)
                .filter(|(_, seen)| seen.is_some())
            {
                let bits = || stepper.output(port.name).map(|bit| (bit, (bit & 1).wrapping_neg()));
                let differs = bits().fold(0, |lanes, (bit, sound)| lanes | bit ^ sound);
                let has_risen = bits().fold(0, |lanes, (bit, sound)| lanes | bit & !sound);
                match role {
                    Role::Alert | Role::Notice => flagged |= differs,
                    Role::Failure => (excused, wrong) = (excused | has_risen, wrong | differs),
                    Role::Other => wrong |= differs,
                }
                if port.name == "code_o" && ports.port("data_i").is_some() {
                    excused |= noticed_by_a_read(code, &stepper, differs);
                }
            }
            (flagged, silent) = (flagged | excused, silent | wrong & !excused & !alerted);
            stepper.clock_edge();
        }
        let effect = |lane: usize| match [silent, flagged | alerted]
            .map(|lanes: u64| lanes >> lane & 1 == 1)
        {
            [true, _] => Effect::Silent,
            [false, true] => Effect::Flagged,
            [false, false] => Effect::Harmless,
        };
        (1..=upsets.len()).map(effect).collect()
    }
}

/// Those of `lanes` in which the encoder's wrong codeword would be flagged, or rightly corrected.
fn noticed_by_a_read(code: &dyn Code, encoder: &Stepper, lanes: u64) -> u64 {
    let bits: Vec<u64> = encoder.output("code_o").collect();
    let erased = Bits::zeros(code.shape().erasure_bits);
    let read = |lane: usize| {
        code.decode(&Bits::from_fn(bits.len(), |at| bits[at] >> lane & 1 == 1), &erased)
    };
    let is_noticed = |&lane: &usize| {
        let found = read(lane);
        found.status == Status::Uncorrectable || found.data == read(0).data
    };
    (1..LANES)
        .filter(|lane| lanes >> lane & 1 == 1)
        .filter(is_noticed)
        .fold(0, |set, lane| set | 1 << lane)
}
