//! Shows that no output and no register can ever get an X.
//!
//! A net with no driver is X to a simulator, and whatever suits it to a synthesiser. Yosys also
//! leaves an X for a case that is not covered, even if that case cannot occur. So each net gets a
//! second signal that says when it is X. Only a multiplexer that selects its other input stops an
//! X, which is no more than every simulator does.

use anyhow::Result;
use rustc_hash::{FxHashMap, FxHashSet};

use super::cells::{Cell, Cells, Kind, Net, Signals};
use super::module::Reader;
use super::text::STALE;
use crate::math::Bits;
use crate::prove::graph::Lit;
use crate::prove::solve::{Answer, Effort, decide};
use crate::support::tool::Deadline;

pub struct Unknowns<'a> {
    pub cells: &'a Cells,
    /// The gates, each after those that drive it.
    pub order: &'a [&'a Cell],
    pub signals: &'a Signals<'a>,
    pub latched: &'a [Net],
    /// It is no input of the logic, so it counts as X there.
    pub clock: Option<Net>,
}

impl Unknowns<'_> {
    pub fn check(&self, deadline: Deadline) -> Result<()> {
        let cells = self.cells;
        let states = cells.registers().flat_map(|cell| &cell.outputs);
        let constants = ['0', '1'].map(Net::Constant);
        let sources = cells.inputs.iter().flatten().chain(states).chain(&constants);
        // One X bit in an operand makes a simulator's whole result X, unlike that of the gates.
        let watched: Vec<Net> = (cells.outputs.iter().flatten().copied())
            .chain(cells.registers().map(|cell| cell.inputs[0]))
            .chain(self.signals.operands())
            .collect();

        let mut known: FxHashSet<Net> = sources.copied().collect();
        for cell in self.order {
            if cell.inputs.iter().all(|net| known.contains(net)) {
                known.extend(&cell.outputs);
            }
        }
        if watched.iter().all(|net| known.contains(net)) {
            return Ok(());
        }

        let mut reader = Reader::new(cells);
        let mut when: FxHashMap<Net, Lit> =
            known.into_iter().map(|net| (net, Lit::FALSE)).collect();
        for cell in self.order {
            let of = |net: &Net| when.get(net).copied().unwrap_or(Lit::TRUE);
            let mut inputs: Vec<Lit> = cell.inputs.iter().map(of).collect();
            if cell.kind == Kind::Mux && inputs[0] != inputs[1] {
                let select = reader.value(cell.inputs[2]);
                inputs = vec![reader.graph.mux(select, inputs[1], inputs[0]), inputs[2]];
            }
            let any = inputs.into_iter().fold(Lit::FALSE, |any, input| reader.graph.or(any, input));
            when.extend(cell.outputs.iter().map(|&net| (net, any)));
        }
        let of = |net: &Net| when.get(net).copied().unwrap_or(Lit::TRUE);
        let any = watched.iter().fold(Lit::FALSE, |any, net| reader.graph.or(any, of(net)));
        match decide(&reader.graph, any, Effort::until(deadline)) {
            Answer::Never(_) => Ok(()),
            Answer::When(inputs) => Err(self.explain(&mut reader, of, &watched, &inputs)),
            Answer::Unknown => {
                deadline.check("the search for X")?;
                Err(self.signals.fault(&watched, "could not be shown to be free of X"))
            }
        }
    }

    /// Follows the X that `inputs` give back to where it starts.
    fn explain(
        &self,
        reader: &mut Reader,
        when: impl Fn(&Net) -> Lit,
        watched: &[Net],
        inputs: &Bits,
    ) -> anyhow::Error {
        let unknown_among = |reader: &Reader, nets: &[Net]| {
            let lits: Vec<Lit> = nets.iter().map(&when).collect();
            reader.graph.evaluate(&lits, inputs).ones().next().map(|index| nets[index])
        };
        let mut path = Vec::from_iter(unknown_among(reader, watched));
        while let Some(cell) = path.last().and_then(|&net| reader.driver(net)) {
            let candidates = match cell.inputs[..] {
                [low, high, select] if cell.kind == Kind::Mux => {
                    let value = reader.value(select);
                    vec![
                        select,
                        if reader.graph.evaluate(&[value], inputs).get(0) { high } else { low },
                    ]
                }
                _ => cell.inputs.clone(),
            };
            let Some(net) = unknown_among(reader, &candidates) else { break };
            path.push(net);
        }
        path.reverse();
        let origin = path.first().copied();
        if origin.is_some_and(|net| self.latched.contains(&net)) {
            return self.signals.unsupported(origin, "a latch");
        }
        let what = match self.signals.name(&path) {
            _ if origin == self.clock => "is the clock, and is used as data",
            Some(name) if name.ends_with(STALE) => {
                "is read before its block assigns it, or is not always assigned"
            }
            _ => "is X or has no driver, and the logic depends on it",
        };
        self.signals.fault(&path, what)
    }
}
