//! Gates, depth and fan-out, of a module and of each of its stages.

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::gates::{Bit, FIRST_INPUT, Gate};
use super::{Logic, Netlist, NodeId};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Cost {
    /// All two-input gates. Inverters are not among them.
    pub gates: usize,
    pub xor: usize,
    pub and: usize,
    pub or: usize,
    pub not: usize,
    /// The longest path between ports, flip-flops and memories, in two-input gates.
    pub depth: u32,
    /// The most gate inputs, data inputs of flip-flops and output bits that one signal drives.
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

/// The entry of a module with state of its own. Its figures include the modules that it uses.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct BlockCost {
    pub module: String,
    #[serde(flatten)]
    pub cost: Cost,
    pub memory_bits: usize,
    pub stages: Vec<StageCost>,
}

impl Netlist {
    pub fn block_cost(&self, design: &str) -> BlockCost {
        BlockCost {
            module: self.interface.module_name(design),
            cost: self.cost(),
            memory_bits: self.memories().map(|memory| memory.depth * memory.width).sum(),
            stages: self.stage_costs(),
        }
    }

    /// The cost of the module, submodules included.
    pub fn cost(&self) -> Cost {
        let fanouts = self.fanouts();
        let mut cost = self.cost_of(&fanouts, |_| true);
        let of_inputs = fanouts.iter().skip(FIRST_INPUT as usize).take(self.gates.input_count);
        cost.max_fanout = of_inputs.fold(cost.max_fanout, |most, &fanout| most.max(fanout));
        cost
    }

    /// The longest path to the output port called `port`, in two-input gates.
    pub fn depth_to(&self, port: &str) -> u32 {
        let ports = self.ports.outputs.iter();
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
        for (bit, placed) in self.gates.list.iter().enumerate() {
            let of = |bit: Bit| latencies.get(bit as usize).copied().unwrap_or(stages);
            latencies.push(match self.gates.flip_flop_at(bit as Bit) {
                Some(index) => stages.min(of(self.gates.flip_flops[index].next) + 1),
                None => placed.gate.operands().map(of).max().unwrap_or(0),
            });
        }
        let is_register = |bit: usize| self.gates.list[bit].gate == Gate::Stored;
        let row = |stage| {
            self.cost_of(&fanouts, |bit| latencies[bit] == stage + usize::from(is_register(bit)))
        };
        if stages == 0 { Vec::new() } else { (0..=stages).map(row).collect() }
    }

    fn register_stages(&self) -> usize {
        self.interface.pipeline.map_or(0, |pipeline| pipeline.stages)
    }

    fn fanouts(&self) -> Vec<u32> {
        let mut fanouts = vec![0; self.gates.list.len()];
        let operands = self.gates.list.iter().flat_map(|placed| placed.gate.operands());
        let stored = self.gates.flip_flops.iter().map(|flip_flop| flip_flop.next);
        let loads = operands.chain(stored).chain(self.gates.outputs.iter().copied());
        loads.for_each(|bit| fanouts[bit as usize] += 1);
        fanouts
    }

    fn cost_of(&self, fanouts: &[u32], counts: impl Fn(usize) -> bool) -> Cost {
        let mut cost = Cost::default();
        let mut depths = vec![0; self.gates.list.len()];
        for (index, placed) in self.gates.list.iter().enumerate().filter(|&(bit, _)| counts(bit)) {
            match placed.gate {
                Gate::Source | Gate::Forward(_) => continue,
                Gate::Stored => {
                    cost.flip_flops += usize::from(self.gates.flip_flop_at(index as Bit).is_some());
                }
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
