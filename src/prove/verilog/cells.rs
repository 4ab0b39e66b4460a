//! A module as gates and registers, checked against the ports that the spec gives it.

use std::collections::BTreeMap;

use anyhow::Result;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::Deserialize;

use super::bubbles;
use super::json::{JsonModule, JsonPort, JsonWire};
use super::lowering::Lowering;
use super::text::{Admitted, STALE};
use super::unknowns::Unknowns;
use crate::hardware::netlist::{Interface, Port};
use crate::support::error::refusal;
use crate::support::tool::Deadline;

pub(super) const MEND: &str = "mend the Verilog, or generate the design again";

/// A wire's number, or one of the constants `0`, `1`, `x` and `z`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize)]
#[serde(untagged)]
pub enum Net {
    Wire(u32),
    Constant(char),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Buffer,
    Not,
    And,
    Or,
    Xor,
    Xnor,
    /// The low input, the high one, and the select.
    Mux,
    /// Both operands, each as wide as the sum.
    Add,
    /// On the rising edge of `clk_i`.
    Register,
}

#[derive(Clone, Debug)]
pub struct Cell {
    pub kind: Kind,
    pub inputs: Vec<Net>,
    pub outputs: Vec<Net>,
}

/// No net has two drivers, and there is no loop. One with no driver has been shown not to matter.
#[derive(Clone)]
pub struct Cells {
    /// In the order of [`Interface::with_control_ports`].
    pub inputs: Vec<Vec<Net>>,
    pub outputs: Vec<Vec<Net>>,
    pub cells: Vec<Cell>,
    /// Where the X between a pipeline's words gets out, as the cause of a refusal.
    leak: Option<String>,
}

/// The names and lines of a module's nets, for messages.
pub(super) struct Signals<'a> {
    module: &'a str,
    text: &'a Admitted,
    wires: BTreeMap<String, JsonWire>,
}

impl Cells {
    pub(super) fn new(
        mut module: JsonModule,
        name: &str,
        interface: &Interface,
        text: &Admitted,
        deadline: Deadline,
    ) -> Result<Self> {
        let all = interface.with_all_ports();
        let mut take = |ports: &[Port], direction: &str| -> Result<Vec<Vec<Net>>> {
            ports
                .iter()
                .map(|port| bits_of(module.ports.remove(port.name), port, direction))
                .collect()
        };
        let (mut inputs, outputs) = (take(&all.inputs, "input")?, take(&all.outputs, "output")?);
        if let Some(name) = module.ports.keys().next() {
            return Err(refusal(format!("the port {name} is not in the manifest's design"), MEND));
        }
        let clock = interface.pipeline.map(|_| inputs.remove(0)[0]);

        let signals = Signals::new(name, text, module.netnames);
        let mut lowering = Lowering::new(&signals, clock);
        module.cells.into_values().try_for_each(|cell| lowering.add(cell))?;
        Self::checked(lowering, inputs, outputs, Some(interface), deadline)
    }

    /// The first of `inputs` is the reset, if there is one. `interface` is that of a codec.
    pub(super) fn checked(
        lowering: Lowering,
        inputs: Vec<Vec<Net>>,
        outputs: Vec<Vec<Net>>,
        interface: Option<&Interface>,
        deadline: Deadline,
    ) -> Result<Self> {
        let Lowering { cells, latched, resets, signals, clock, .. } = lowering;
        let cells = Self { inputs, outputs, cells, leak: None };
        let order = cells.in_order(signals)?;
        cells.check_resets(&order, &resets, signals)?;
        Unknowns { cells: &cells, order: &order, signals, latched: &latched, clock }
            .check(deadline)?;
        let leak = interface.and_then(|own| bubbles::leak(&cells, &order, own, own.pipeline?));
        let what = "is X in a simulator, from a register with no reset or from X data while valid_i is low";
        let leak = leak.map(|net| signals.fault(&[net], what).to_string());
        Ok(Self { leak, ..cells })
    }

    /// Many faults let an X out too, and a counterexample says more. So this is for after a proof.
    pub fn check_bubbles(&self) -> Result<()> {
        self.leak.as_ref().map_or(Ok(()), |cause| {
            Err(refusal(
                cause,
                "make the flags an AND with valid_o, and keep each word's data apart",
            ))
        })
    }

    pub(super) fn registers(&self) -> impl Iterator<Item = &Cell> {
        self.cells.iter().filter(|cell| cell.kind == Kind::Register)
    }

    /// The gates, each after those that drive it. A loop is refused even if no output depends on
    /// it, since it can hang a simulator.
    fn in_order(&self, signals: &Signals) -> Result<Vec<&Cell>> {
        // The gate that drives each net. Inputs and registers have none.
        let mut drivers: FxHashMap<Net, Option<usize>> =
            self.inputs.iter().flatten().map(|&net| (net, None)).collect();
        for (index, cell) in self.cells.iter().enumerate() {
            let driver = (cell.kind != Kind::Register).then_some(index);
            for &net in &cell.outputs {
                if drivers.insert(net, driver).is_some() || matches!(net, Net::Constant(_)) {
                    return Err(signals.fault(&[net], "has two drivers"));
                }
            }
        }
        let driver = |net: &Net| drivers.get(net).copied().flatten();

        // A search in depth, without recursion since logic can be very deep.
        let [mut is_seen, mut is_done] = [(); 2].map(|()| vec![false; self.cells.len()]);
        let mut order = Vec::new();
        for root in self.cells.iter().flat_map(|cell| &cell.outputs) {
            let mut path = vec![*root];
            while let Some(index) = path.last().and_then(driver).filter(|&index| !is_done[index]) {
                is_seen[index] = true;
                let is_waiting = |net: &&Net| driver(net).is_some_and(|input| !is_done[input]);
                match self.cells[index].inputs.iter().find(is_waiting) {
                    Some(net) if driver(net).is_some_and(|input| is_seen[input]) => {
                        let start = path.iter().position(|earlier| driver(earlier) == driver(net));
                        let cycle = &path[start.unwrap_or(0)..];
                        return Err(signals.fault(cycle, "is in a combinational loop"));
                    }
                    Some(&net) => path.push(net),
                    None => {
                        is_done[index] = true;
                        order.push(&self.cells[index]);
                        path.pop();
                    }
                }
            }
        }
        Ok(order)
    }

    /// A proof looks at each cycle once it has settled, and would miss a reset that glitches.
    fn check_resets(
        &self,
        order: &[&Cell],
        resets: &[(Net, Net)],
        signals: &Signals,
    ) -> Result<()> {
        let Some(port) = self.inputs.first().filter(|_| !resets.is_empty()) else { return Ok(()) };
        let mut from_port: FxHashSet<Net> = ['0', '1'].map(Net::Constant).into_iter().collect();
        from_port.extend(port);
        for cell in order {
            if cell.inputs.iter().all(|net| from_port.contains(net)) {
                from_port.extend(&cell.outputs);
            }
        }
        match resets.iter().find(|(reset, _)| !from_port.contains(reset)) {
            Some(&(_, register)) => Err(signals
                .unsupported(Some(register), "an asynchronous reset that is not the reset port")),
            None => Ok(()),
        }
    }
}

impl<'a> Signals<'a> {
    pub fn new(module: &'a str, text: &'a Admitted, wires: BTreeMap<String, JsonWire>) -> Self {
        Self { module, text, wires }
    }

    /// `FILE:LINE` of an instance.
    pub fn locate(&self, instance: &str) -> String {
        self.text.locate(self.module, instance)
    }

    pub fn first_free_wire(&self) -> u32 {
        let numbers = self.wires.values().flat_map(|wire| &wire.bits).map(|net| match net {
            Net::Wire(number) => number + 1,
            Net::Constant(_) => 0,
        });
        numbers.max().unwrap_or(0)
    }

    /// What feeds arithmetic or a shift.
    pub fn operands(&self) -> impl Iterator<Item = Net> {
        let marked = self.wires.values().filter(|wire| wire.attributes.operand.is_some());
        marked.flat_map(|wire| wire.bits.iter().copied())
    }

    /// The Verilog's name for the first of `nets` that has one. Among several, a stand-in for an
    /// old value says most, and then a name inside the module rather than a port's.
    pub fn name(&self, nets: &[Net]) -> Option<&str> {
        let named = self.wires.iter().filter(|(_, wire)| wire.hide_name == 0);
        let rank =
            |name: &&str| (name.ends_with(STALE), !name.contains('$'), !name.ends_with("_o"));
        nets.iter().filter(|net| matches!(net, Net::Wire(_))).find_map(|net| {
            let names = named.clone().filter(|(_, wire)| wire.bits.contains(net));
            names.map(|(name, _)| name.as_str()).max_by_key(rank)
        })
    }

    /// The refusal "FILE:LINE: a bit of NAME `what`", for the first of `nets` that has a name.
    pub fn fault(&self, nets: &[Net], what: &str) -> anyhow::Error {
        let name = self.name(nets);
        let subject = name
            .map_or("a wire".into(), |name| format!("a bit of {}", name.trim_end_matches(STALE)));
        let place = self.text.locate(self.module, name.unwrap_or_default());
        refusal(format!("{place}: {subject} {what}"), MEND)
    }

    pub fn unsupported(&self, output: Option<Net>, found: &str) -> anyhow::Error {
        let name = self.name(output.as_slice());
        let place = self.text.locate(self.module, name.unwrap_or_default());
        let name = name.map(|name| format!(" for {name}")).unwrap_or_default();
        refusal(
            format!("{place}: Yosys finds {found}{name}, of which nothing can be proved"),
            "use only logic, and in a pipeline registers on the rising edge of clk_i",
        )
    }
}

pub(super) fn bits_of(found: Option<JsonPort>, port: &Port, direction: &str) -> Result<Vec<Net>> {
    let (name, width) = (port.name, port.width);
    let cause = match found {
        None => format!("the {direction} {name} is missing"),
        Some(found) if found.direction != direction => {
            format!("{name} is an {}, and the manifest makes it an {direction}", found.direction)
        }
        Some(found) if found.bits.len() != width => {
            format!("{name} has {} bits, and the manifest gives it {width}", found.bits.len())
        }
        Some(found) => return Ok(found.bits),
    };
    Err(refusal(cause, MEND))
}
