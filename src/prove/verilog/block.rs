//! A module with state of its own, in which some instances stay black boxes and arrays stay whole.
//!
//! The pins of those are treated as further ports, so that all the checks of [`Cells`] apply.

use anyhow::Result;
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::cells::{Cells, Kind, MEND, Net, Signals, bits_of};
use super::json::{JsonCell, JsonMemory, JsonModule};
use super::lowering::Lowering;
use super::module::Reader;
use super::text::Admitted;
use crate::hardware::netlist::{Interface, Port};
use crate::math::Bits;
use crate::prove::graph::{Graph, Lit, Word};
use crate::support::error::refusal;
use crate::support::tool::Deadline;

/// A module whose instances are not looked into.
pub struct BlackBox {
    pub module: String,
    /// With the clock, if it has one, as the first input.
    pub ports: Interface,
    /// Whether its file is one that cannot be read. It may then have parameters.
    pub is_foreign: bool,
}

/// Words of nets while the module is read, and of the graph's signals afterwards.
type Named<Bit> = Vec<(String, Vec<Bit>)>;

/// The graph's variables are the inputs, the registers, and what black boxes and arrays give.
pub struct BlockNetlist {
    pub graph: Graph,
    /// Without the clock.
    pub inputs: Named<Lit>,
    pub outputs: Named<Lit>,
    pub state: Word,
    pub next_state: Word,
    /// In the order of their names.
    pub instances: Vec<Instance>,
    pub memories: Vec<Memory>,
    pub wires: Named<Lit>,
}

pub struct Instance<Bit = Lit> {
    /// The index of its black box.
    pub kind: usize,
    /// In the order of the box's ports, without the clock.
    pub inputs: Named<Bit>,
    pub outputs: Named<Bit>,
}

pub struct Memory<Bit = Lit> {
    pub depth: usize,
    pub width: usize,
    /// Every word at power-up, or none if some are not given.
    pub contents: Vec<Bits>,
    /// An address, and the word that is there in the same cycle.
    pub reads: Vec<[Vec<Bit>; 2]>,
    /// An enable for each bit, an address, and a word.
    pub writes: Vec<[Vec<Bit>; 3]>,
}

impl Instance {
    /// The storage behind the ports `storage_*`, if there are such, as an instance of `kind`.
    pub fn outside(netlist: &BlockNetlist, kind: usize) -> Option<Self> {
        let pins = |ports: &Named<Lit>, from: &str, to: &str| -> Named<Lit> {
            let pin = |(name, word): &(String, Word)| {
                let stem = name.strip_prefix("storage_")?.strip_suffix(from)?;
                Some((format!("{stem}{to}"), word.clone()))
            };
            ports.iter().filter_map(pin).collect()
        };
        let (inputs, outputs) = (pins(&netlist.outputs, "o", "i"), pins(&netlist.inputs, "i", "o"));
        (!inputs.is_empty()).then_some(Self { kind, inputs, outputs })
    }
}

/// Takes the cells that are no gates out of a module.
struct Opener<'a> {
    lowering: Lowering<'a>,
    signals: &'a Signals<'a>,
    clock: Net,
}

impl BlockNetlist {
    /// `ports` start with the clock and the reset.
    pub(super) fn new(
        mut module: JsonModule,
        name: &str,
        ports: &Interface,
        boxes: &[BlackBox],
        text: &Admitted,
        deadline: Deadline,
    ) -> Result<Self> {
        let mut take = |ports: &[Port], direction: &str| -> Result<Named<Net>> {
            let nets = |port: &Port| bits_of(module.ports.remove(port.name), port, direction);
            ports.iter().map(nets).zip(ports).map(|(x, port)| Ok((port.name.into(), x?))).collect()
        };
        let (mut inputs, outputs) =
            (take(&ports.inputs, "input")?, take(&ports.outputs, "output")?);
        if let Some(name) = module.ports.keys().next() {
            return Err(refusal(format!("the port {name} is not in the manifest's design"), MEND));
        }
        let clock = inputs.remove(0).1[0];
        let named = module.netnames.iter().filter(|(_, wire)| wire.hide_name == 0);
        let wires: Named<Net> =
            named.map(|(name, wire)| (name.clone(), wire.bits.clone())).collect();
        let signals = Signals::new(name, text, module.netnames);

        let lowering = Lowering::new(&signals, Some(clock));
        let (mut opener, mut instances) =
            (Opener { lowering, signals: &signals, clock }, Vec::new());
        let mut arrays = module.memories.iter().map(|own| (own, Vec::new())).collect_vec();
        for (name, cell) in module.cells {
            if let Some(kind) = boxes.iter().position(|own| own.module == cell.kind) {
                instances.push(opener.instance(&name, cell, kind, &boxes[kind])?);
            } else if let Some((_, cells)) = arrays.iter_mut().find(|x| cell.is_port_of(x.0.0)) {
                cells.push(cell);
            } else {
                opener.lowering.add(cell)?;
            }
        }
        let memories = arrays.into_iter().map(|((_, array), cells)| opener.memory(array, cells));
        let memories: Vec<_> = memories.try_collect()?;

        let words = |named: &Named<Net>| named.iter().map(|(_, nets)| nets.clone()).collect_vec();
        let (mut sources, mut sinks) = (words(&inputs), words(&outputs));
        for instance in &instances {
            sources.extend(words(&instance.outputs));
            sinks.extend(words(&instance.inputs));
        }
        for memory in &memories {
            sources.extend(memory.reads.iter().map(|[_, word]| word.clone()));
            sinks.extend(memory.reads.iter().map(|[address, _]| address.clone()));
            sinks.extend(memory.writes.iter().flatten().cloned());
        }
        // Yosys leaves unread registers behind each write to an array, and those may get an X.
        let gates = &mut opener.lowering.cells;
        let used = gates.iter().flat_map(|cell| &cell.inputs).chain(sinks.iter().flatten());
        let used: FxHashSet<Net> = used.copied().collect();
        gates.retain(|cell| cell.kind != Kind::Register || used.contains(&cell.outputs[0]));
        let cells = Cells::checked(opener.lowering, sources, sinks, None, deadline)?;

        let reader = &mut Reader::new(&cells);
        let read = |reader: &mut Reader, named: &Named<Net>| -> Named<Lit> {
            named.iter().map(|(name, nets)| (name.clone(), reader.word(nets))).collect()
        };
        let instances = instances.iter().map(|Instance { kind, inputs, outputs }| Instance {
            kind: *kind,
            inputs: read(reader, inputs),
            outputs: read(reader, outputs),
        });
        let instances = instances.collect();
        let memories =
            memories.into_iter().map(|Memory { depth, width, contents, reads, writes }| {
                let reads = reads.into_iter().map(|x| x.map(|nets| reader.word(&nets))).collect();
                let writes = writes.into_iter().map(|x| x.map(|nets| reader.word(&nets))).collect();
                Memory { depth, width, contents, reads, writes }
            });
        Ok(Self {
            memories: memories.collect(),
            instances,
            inputs: read(reader, &inputs),
            outputs: read(reader, &outputs),
            wires: read(reader, &wires),
            state: cells.registers().map(|cell| reader.value(cell.outputs[0])).collect(),
            next_state: cells.registers().map(|cell| reader.value(cell.inputs[0])).collect(),
            graph: std::mem::replace(&mut reader.graph, Graph::new(0)),
        })
    }
}

impl Opener<'_> {
    fn instance(
        &mut self,
        name: &str,
        mut cell: JsonCell,
        kind: usize,
        black_box: &BlackBox,
    ) -> Result<Instance<Net>> {
        let signals = self.signals;
        let fault =
            |what: String| refusal(format!("{}: {name} {what}", signals.locate(name)), MEND);
        if cell.has_parameters() && !black_box.is_foreign {
            return Err(fault("is given a parameter, and is proved only without".into()));
        }
        let mut pins = |ports: &[Port], is_output: bool| -> Result<Named<Net>> {
            let pin = |port: &Port| match cell.pin(port.name) {
                nets if nets.len() == port.width => Ok((port.name.into(), nets)),
                nets if nets.is_empty() && is_output => {
                    Ok((port.name.into(), (0..port.width).map(|_| self.lowering.wire()).collect()))
                }
                nets => Err(fault(format!("has {} bits at its port {}", nets.len(), port.name))),
            };
            ports.iter().map(pin).collect()
        };
        let mut inputs = pins(&black_box.ports.inputs, false)?;
        let outputs = pins(&black_box.ports.outputs, true)?;
        if inputs[0].0 == Port::clock().name && inputs.remove(0).1 != [self.clock] {
            return Err(fault("is on another clock".into()));
        }
        if let Some((_, reset)) = inputs.iter().find(|(name, _)| name == "rst_ni") {
            self.lowering.resets.push((reset[0], outputs[0].1[0]));
        }
        Ok(Instance { kind, inputs, outputs })
    }

    fn memory(&mut self, array: &JsonMemory, cells: Vec<JsonCell>) -> Result<Memory<Net>> {
        let (depth, width, signals) = (array.size, array.width, self.signals);
        let (mut reads, mut writes, mut images) = (Vec::new(), Vec::new(), Vec::new());
        for mut cell in cells {
            let [enables, address, data, clock] =
                ["EN", "ADDR", "DATA", "CLK"].map(|x| cell.pin(x));
            let is_plain = array.start_offset == 0 && data.len() == width;
            let is_clocked = cell.is_set("CLK_ENABLE");
            let is_on_clock = is_clocked && cell.is_set("CLK_POLARITY") && clock == [self.clock];
            match cell.kind.as_str() {
                "$memrd" | "$memrd_v2" if is_plain && !is_clocked => reads.push([address, data]),
                "$memwr_v2" if is_plain && is_on_clock => {
                    // Yosys leaves the address and the data X while nothing is written.
                    let (lowering, zero) = (&mut self.lowering, Net::Constant('0'));
                    let any = enables.iter().fold(zero, |any, &own| lowering.mux(own, own, any));
                    let address = address.iter().map(|&bit| lowering.mux(any, bit, zero)).collect();
                    let data = data.iter().zip(&enables).map(|(&x, &on)| lowering.mux(on, x, zero));
                    let data = data.collect();
                    writes.push([enables, address, data]);
                }
                "$meminit_v2" | "$meminit" => images.push([enables, address, data]),
                _ => {
                    let found = "an array that starts above 0 or is written on another clock";
                    return Err(signals.unsupported(data.first().copied(), found));
                }
            }
        }
        let contents = contents_of(&images, depth, width).unwrap_or_default();
        Ok(Memory { depth, width, contents, reads, writes })
    }
}

/// The words that `images` give, if they give each just once.
fn contents_of(images: &[[Vec<Net>; 3]], depth: usize, width: usize) -> Option<Vec<Bits>> {
    let value = |nets: &[Net]| {
        let is_known = nets.iter().all(|net| matches!(net, Net::Constant('0' | '1')));
        is_known.then(|| Bits::from_fn(nets.len(), |bit| nets[bit] == Net::Constant('1')))
    };
    let mut runs = Vec::new();
    for [enables, address, data] in images {
        let address = value(address).filter(|address| address.width() <= 64)?;
        value(enables).filter(|enables| enables.weight() == enables.width())?;
        runs.push((address.field(0, address.width()), data));
    }
    let mut words = Vec::new();
    for (start, data) in runs.into_iter().sorted_by_key(|run| run.0) {
        (start == words.len() as u64).then_some(())?;
        words.extend(data.chunks(width).map(value).collect::<Option<Vec<_>>>()?);
    }
    (words.len() == depth).then_some(words)
}
