//! Gates, depth and fan-out, of a module and of each of its stages.

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::gates::{FIRST_INPUT, Gate};
use super::{Logic, Netlist, NodeId};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Cost {
    /// All two-input gates. Inverters are not among them.
    pub gates: usize,
    pub xor: usize,
    pub and: usize,
    pub or: usize,
    pub not: usize,
    /// The longest path, in two-input gates.
    pub depth: u32,
    /// The most gate inputs and output bits that one signal drives.
    pub max_fanout: u32,
    pub flip_flops: usize,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct StageCost {
    pub stage: String,
    #[serde(flatten)]
    pub cost: Cost,
}

/// A module's entry in the manifest.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ModuleCost {
    pub module: String,
    #[serde(flatten)]
    pub cost: Cost,
    pub stages: Vec<StageCost>,
    /// The cost of the same module at effort 0, without registers.
    pub textbook: Cost,
    /// For a pipeline, the logic before each register stage and after the last.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub pipeline: Vec<Cost>,
}

impl Netlist {
    /// The cost of the module, submodules included.
    pub fn cost(&self) -> Cost {
        let fanouts = self.fanouts();
        let mut cost = self.cost_of(&fanouts, |_| true);
        cost.flip_flops += self.register_stages();
        let of_inputs = fanouts.iter().skip(FIRST_INPUT as usize).take(self.gates.input_count);
        cost.max_fanout = of_inputs.fold(cost.max_fanout, |most, &fanout| most.max(fanout));
        cost
    }

    /// The longest path to the output port called `port`, in two-input gates.
    pub fn depth_to(&self, port: &str) -> u32 {
        let ports = self.interface.outputs.iter();
        let names = ports.flat_map(|port| std::iter::repeat_n(port.name, port.width));
        let bits = self.gates.outputs.iter().zip(names).filter(|&(_, name)| name == port);
        bits.map(|(&bit, _)| self.gates.depth(bit)).max().unwrap_or(0)
    }

    /// A row for each stage name, in order. A stage's depth counts only its own gates.
    pub fn stage_costs(&self) -> Vec<StageCost> {
        let fanouts = self.fanouts();
        let row = |name: &String| {
            let in_stage: Vec<bool> = self.stages.iter().map(|stage| stage.name == *name).collect();
            let stage_of =
                |bit: usize| self.node(NodeId::new(self.gates.list[bit].owner as usize)).stage;
            let cost = self.cost_of(&fanouts, |bit| in_stage[stage_of(bit)]);
            StageCost { stage: name.clone(), cost }
        };
        let names = self.stages.iter().map(|stage| &stage.name).unique();
        // The first stage holds the ports, and only by oversight any gates.
        let is_shown = |(index, row): &(usize, StageCost)| *index > 0 || row.cost.gates > 0;
        names.map(row).enumerate().filter(is_shown).map(|(_, row)| row).collect()
    }

    /// The cost of each pipeline stage, with the registers that end it and their valid bit.
    pub fn pipeline_costs(&self) -> Vec<Cost> {
        let (fanouts, stages) = (self.fanouts(), self.register_stages());
        let mut latencies: Vec<usize> = Vec::new();
        for placed in &self.gates.list {
            let latest = placed.gate.operands().map(|bit| latencies[bit as usize]).max();
            latencies.push(match placed.gate {
                Gate::Valid => stages,
                Gate::Register(_) => latest.unwrap_or(0) + 1,
                _ => latest.unwrap_or(0),
            });
        }
        let is_register = |bit: usize| matches!(self.gates.list[bit].gate, Gate::Register(_));
        let row = |stage| {
            let cost = self
                .cost_of(&fanouts, |bit| latencies[bit] == stage + usize::from(is_register(bit)));
            Cost { flip_flops: cost.flip_flops + usize::from(stage < stages), ..cost }
        };
        if stages == 0 { Vec::new() } else { (0..=stages).map(row).collect() }
    }

    fn register_stages(&self) -> usize {
        self.interface.pipeline.map_or(0, |pipeline| pipeline.stages)
    }

    fn fanouts(&self) -> Vec<u32> {
        let mut fanouts = vec![0; self.gates.list.len()];
        let operands = self.gates.list.iter().flat_map(|placed| placed.gate.operands());
        let loads = operands.chain(self.gates.outputs.iter().copied());
        loads.for_each(|bit| fanouts[bit as usize] += 1);
        fanouts
    }

    fn cost_of(&self, fanouts: &[u32], counts: impl Fn(usize) -> bool) -> Cost {
        let mut cost = Cost::default();
        let mut depths = vec![0; self.gates.list.len()];
        for (index, placed) in self.gates.list.iter().enumerate().filter(|&(bit, _)| counts(bit)) {
            match placed.gate {
                Gate::Source | Gate::Valid => continue,
                Gate::Register(_) => cost.flip_flops += 1,
                Gate::Not(_) => cost.not += 1,
                Gate::Binary(Logic::And, ..) => cost.and += 1,
                Gate::Binary(Logic::Or, ..) => cost.or += 1,
                Gate::Binary(Logic::Xor, ..) => cost.xor += 1,
            }
            depths[index] = placed.gate.depth(|bit| depths[bit as usize]);
            cost.depth = cost.depth.max(depths[index]);
            cost.max_fanout = cost.max_fanout.max(fanouts[index]);
        }
        Cost { gates: cost.and + cost.or + cost.xor, ..cost }
    }
}
