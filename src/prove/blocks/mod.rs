//! The properties of the RAM, its bus and the FIFO, which hold for all time and at any depth.
//!
//! `assembly` puts a block's Verilog into a system of gates and registers. In it, what the codec's
//! own proof says stands for the encoder and the decoder (`codec`), and one word at a free address
//! stands for the storage (`storage`). A monitor of the ports (`ram`, `bus`, `fifo`) adds the goals,
//! and `engine` proves them by induction. A mistake in any of those could give a false proof.
//!
//! Each monitor also has hints, which say what the registers of the generated Verilog mean. They
//! are proved with the goals, and so are not trusted.
//!
//! A failed induction shows no fault. For that, the block is assembled again with the codec's logic
//! and all words, and searched from power-up.

mod alert;
mod assembly;
mod bus;
mod codec;
mod engine;
mod fifo;
mod queue;
mod ram;
mod scope;
mod signals;
mod storage;

use anyhow::Result;
use itertools::Itertools;

pub use engine::Trace;
pub use scope::left_out;

use self::assembly::{Assembly, Parts, Purpose, assemble_alone};
use self::engine::{Induction, Search, System};
use self::scope::{Kind, Target, targets};
use super::circuit::Circuit;
use super::property::Outcome;
use super::solve::Methods;
use super::verilog::{BlockNetlist, Cells, Module, read_block};
use super::{Counterexample, DECODER, ENCODER, Judgement};
use crate::codes::Codec;
use crate::design::Stored;
use crate::math::Bits;
use crate::support::shard::Shard;
use crate::support::tool::{Deadline, Workspace};

const DEPTHS_IN_A_ROUND: usize = 3;

/// A property's name, which is kept for good, and what it says.
type Statement = (&'static str, &'static str);

pub fn has_any(design: &Stored) -> Result<bool> {
    Ok(!targets(design)?.is_empty())
}

/// Adds the blocks' verdicts to those of the codec, whose modules are `cells`. The modules are
/// dealt out to the shards in turn. The first refutation ends the search.
pub fn judge(
    design: &Stored,
    cells: &[Cells],
    judgements: &mut Vec<Judgement>,
    shard: Shard,
    deadline: Deadline,
) -> Result<()> {
    let targets = targets(design)?;
    for (index, target) in targets.iter().enumerate() {
        let is_own = index as u32 % shard.count() + 1 == shard.number();
        let refuted = judgements.iter().find(|judgement| judgement.counterexample.is_some());
        let mut verdicts = match refuted {
            Some(other) => Verdicts::open(format!("left, since {} is refuted", other.property)),
            None if is_own => {
                let is_last = index + 1 == targets.len();
                let turn = Deadline::after(deadline.time_left() / if is_last { 1 } else { 2 });
                let netlist = read(design, target, deadline)?;
                decide(design, cells, target, &netlist, turn)?
            }
            None => Verdicts { proved: usize::MAX, ..Verdicts::open(String::new()) },
        };

        // A block rests on all that is proved of the codec's two modules.
        let of_codec = |judgement: &&Judgement| {
            let is_box = target.boxes.iter().any(|own| own.module == judgement.module);
            is_box && !judgement.outcome.is_proved_in_full()
        };
        let open = judgements.iter().filter(of_codec).collect_vec();
        let premises_hold = open.iter().all(|judgement| judgement.holds_in_this_shard);
        let premises = open.iter().map(|judgement| judgement.property).unique().collect_vec();
        for (position, &(property, statement)) in target.properties.iter().enumerate() {
            let is_proved = position < verdicts.proved;
            let has_claim = is_proved && (is_own || !premises_hold);
            let conditions = if has_claim { premises.clone() } else { Vec::new() };
            let condition = format!("conditional on {}", conditions.join(", "));
            let obstacle = (!is_proved).then(|| verdicts.obstacle.clone());
            let trace = verdicts.trace.take_if(|trace| trace.property == property);
            judgements.push(Judgement {
                module: target.module.clone(),
                property,
                statement: statement.into(),
                outcome: Outcome {
                    all_cases: 1,
                    own_cases: is_own.into(),
                    proved_cases: (is_own && is_proved).into(),
                    methods: Methods::INDUCTION,
                    obstacle: obstacle.or((!conditions.is_empty()).then_some(condition)),
                    ..Outcome::default()
                },
                counterexample: trace.map(Counterexample::Trace),
                conditions,
                holds_in_this_shard: is_proved && premises_hold,
            });
        }
    }
    Ok(())
}

fn read(design: &Stored, target: &Target, deadline: Deadline) -> Result<BlockNetlist> {
    let workspace = Workspace::with_copies(&design.folder, &design.simulated_files())?;
    let (workspace, sources) = (workspace.until(deadline), &design.manifest.sources);
    read_block(&workspace, sources, &target.module, &target.ports, &target.boxes)
}

/// What was found of a module's properties.
struct Verdicts {
    /// So many are proved, from the first on. A later one may assume those before it.
    proved: usize,
    /// Why the others are not.
    obstacle: String,
    trace: Option<Trace>,
}

impl Verdicts {
    fn open(obstacle: String) -> Self {
        Self { proved: 0, obstacle, trace: None }
    }
}

fn decide(
    design: &Stored,
    cells: &[Cells],
    target: &Target,
    netlist: &BlockNetlist,
    deadline: Deadline,
) -> Result<Verdicts> {
    let (modules, codec) = (design.modules(), design.codec()?);
    let interfaces = [ENCODER, DECODER].map(|module| &modules[module].interface);
    let system = |purpose, circuits: &[Circuit]| {
        let Some(storage) = &target.storage else {
            let (mut system, ports, wires) = assemble_alone(netlist, target.reset)?;
            alert::require(&mut system, &ports, &wires);
            return Ok(system);
        };
        let parts = Parts { netlist, codec, interfaces, circuits, reset: target.reset, storage };
        let mut assembly = parts.assemble(purpose)?;
        match &target.kind {
            Kind::Ram(ram) => ram::Monitor::attach(&mut assembly, &parts, ram, &design.subject),
            Kind::Bus(ram, kind) => bus::attach(&mut assembly, ram, *kind),
            Kind::Fifo(fifo) => fifo::attach(&mut assembly, &parts, fifo),
            Kind::Codec => {}
        }
        let Assembly { mut system, ports, wires, .. } = assembly;
        alert::require(&mut system, &ports, &wires);
        Ok::<System, String>(system)
    };

    let proof = system(Purpose::Proof, &[]);
    let mut induction = proof.as_ref().ok().map(Induction::new);
    let most = || Deadline::after(deadline.time_left() / 4 * 3);
    if let Some(induction) = &mut induction {
        induction.deepen(most());
    }
    let mut trace = None;
    if !induction.as_ref().is_some_and(Induction::is_done) {
        let circuit = |x: usize| Ok(Circuit::new(Module::new(&cells[x])?, interfaces[x]));
        let circuits = [ENCODER, DECODER].map(circuit).into_iter().collect::<Result<Vec<_>>>()?;
        let found = induction.iter().flat_map(|induction| &induction.suspects);
        let suspects = found.map(|word| data_of(codec, word)).collect_vec();
        let real = system(Purpose::Search, &circuits);
        let start = |real| Search::new(real, target.horizon, suspects, most().time_left());
        let mut search = real.as_ref().ok().map(start);

        // Verilog that is right but differs from what the hints describe needs a deeper induction.
        for _ in 0..target.horizon.1 {
            trace = search.as_mut().and_then(|search| search.next_round(deadline));
            let is_over = trace.is_some() || deadline.has_passed();
            let mut open = induction.as_mut().filter(|_| !is_over);
            let turn = Deadline::after(deadline.time_left() / 2);
            for _ in 0..DEPTHS_IN_A_ROUND {
                open.iter_mut().filter(|own| !own.is_done()).for_each(|own| _ = own.deepen(turn));
            }
            if is_over || open.is_some_and(|induction| induction.is_done()) {
                break;
            }
        }
    }

    let is_proved = |name| induction.as_ref().is_some_and(|induction| induction.has_proved(name));
    let obstacle = match (&trace, &proof, &induction) {
        (Some(trace), ..) => format!("left, since {} is refuted", trace.property),
        (_, Err(obstacle), _) => obstacle.clone(),
        (.., Some(induction)) if induction.depth > 0 => {
            let place = induction.failed_hints().first().map(|hint| format!(" at {hint}"));
            format!("induction fails{}, and no run was found that does", place.unwrap_or_default())
        }
        _ => "the induction did not end in the time".into(),
    };
    let proved = target.properties.iter().take_while(|(name, _)| is_proved(name)).count();
    Ok(Verdicts { proved, obstacle, trace })
}

/// The data of `word` if that is a codeword, and else the word itself.
fn data_of(codec: &Codec, word: &Bits) -> Bits {
    let shape = codec.code.shape();
    match word.width() == shape.code_bits {
        true => codec.code.decode(word, &Bits::zeros(shape.erasure_bits)).data,
        false => word.clone(),
    }
}
