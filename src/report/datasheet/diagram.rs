//! Chains of blocks: a module's stages, its pipeline, and the path through a RAM.

use crate::blocks::ram::Ram;
use crate::design::Manifest;
use crate::hardware::netlist::{Cost, Interface, ModuleCost, Port};
use crate::support::text::counted;

pub struct Diagram {
    pub name: String,
    pub caption: String,
    pub inputs: Vec<String>,
    pub blocks: Vec<DiagramBox>,
    pub outputs: Vec<String>,
}

#[derive(Default)]
pub struct DiagramBox {
    pub name: String,
    pub details: Vec<String>,
    /// Its percentage of the module's gates.
    pub share: Option<usize>,
    pub holds_state: bool,
}

impl DiagramBox {
    fn logic(name: impl Into<String>, cost: &Cost, whole: Option<&Cost>) -> Self {
        let details = match cost.gates {
            0 if cost.not > 0 => vec![counted(cost.not, "inverter")],
            0 => vec!["only wires".into()],
            gates => vec![counted(gates, "gate"), format!("depth {}", cost.depth)],
        };
        let share = whole.map(|whole| (100 * cost.gates).div_ceil(whole.gates.max(1)));
        Self { name: name.into(), details, share, holds_state: false }
    }

    fn state(name: &str, details: Vec<String>) -> Self {
        Self { name: name.into(), details, share: None, holds_state: true }
    }
}

impl Diagram {
    /// The module by stage, and if it has registers, by the logic between them.
    pub fn of_module(module: &ModuleCost, interface: &Interface) -> Vec<Self> {
        let (name, whole) = (&module.module, &module.cost);
        let names = |ports: &[Port]| ports.iter().map(|port| port.name.into()).collect();
        let diagram = |caption, blocks| Self {
            name: name.clone(),
            caption,
            inputs: names(&interface.inputs),
            blocks,
            outputs: names(&interface.outputs),
        };
        // The registers have their place in the second diagram.
        let logic = module.stages.iter().filter(|s| s.cost.gates > 0 || s.cost.flip_flops == 0);
        let stages = logic.map(|s| DiagramBox::logic(&s.stage, &s.cost, Some(whole)));
        let caption = format!("{}, depth {}", counted(whole.gates, "gate"), whole.depth);
        let mut diagrams = vec![diagram(caption, stages.collect())];

        let mut blocks = Vec::new();
        for (cycle, cost) in module.pipeline.iter().enumerate() {
            blocks.push(DiagramBox::logic(format!("cycle {cycle}"), cost, Some(whole)));
            blocks.push(DiagramBox::state(&cost.flip_flops.to_string(), vec!["flip-flops".into()]));
        }
        // No registers follow the last logic.
        if blocks.pop().is_some() {
            let caption =
                format!("the same by clock cycle, with {}", counted(whole.flip_flops, "flip-flop"));
            diagrams.push(diagram(caption, blocks));
        }
        diagrams
    }

    pub fn of_ram(ram: &Ram, manifest: &Manifest) -> Option<Self> {
        let [encoder, decoder] = manifest.modules.first_chunk()?;
        let size =
            vec![counted(ram.depth, "word"), format!("of {}", counted(ram.shape.code_bits, "bit"))];
        let duties: &[&str] = match (ram.rewrites(), ram.writes_back()) {
            (true, true) => &["partial writes", "write-back", "scrubbing"],
            (true, false) => &["partial writes", "scrubbing"],
            (false, _) => &["two clocks"],
        };
        let sides = ram.sides();
        let writers = sides.iter().filter(|side| side.writes());
        let readers = sides.iter().filter(|side| side.reads());
        let control = DiagramBox {
            name: "control".into(),
            details: duties.iter().copied().map(String::from).collect(),
            ..DiagramBox::default()
        };
        Some(Self {
            name: format!("{}_ram", manifest.name),
            caption: "the path of a word".into(),
            inputs: writers.map(|side| side.name("req_data_i").into()).collect(),
            blocks: vec![
                control,
                DiagramBox::logic("encoder", &encoder.cost, None),
                DiagramBox::state("storage", size),
                DiagramBox::logic("decoder", &decoder.cost, None),
            ],
            outputs: readers.map(|side| side.name("rsp_data_o").into()).collect(),
        })
    }
}
