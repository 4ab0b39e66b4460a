//! Yosys's cells as the few kinds that the prover knows.
//!
//! Yosys could lower its wide multiplexers itself, but on the way it drops or spreads the X of a
//! case that is not covered.

use anyhow::Result;

use super::cells::{Cell, Kind, Net, Signals};
use super::json::JsonCell;

const ZERO: Net = Net::Constant('0');

pub struct Lowering<'a> {
    pub signals: &'a Signals<'a>,
    pub clock: Option<Net>,
    next_wire: u32,
    pub cells: Vec<Cell>,
    /// The outputs of latches. They get no driver, so a latch matters only if it is used.
    pub latched: Vec<Net>,
    /// Each asynchronous reset, with the output of its register.
    pub resets: Vec<(Net, Net)>,
}

impl<'a> Lowering<'a> {
    pub fn new(signals: &'a Signals<'a>, clock: Option<Net>) -> Self {
        let (cells, latched, resets) = Default::default();
        Self { signals, clock, next_wire: signals.first_free_wire(), cells, latched, resets }
    }

    pub fn add(&mut self, mut cell: JsonCell) -> Result<()> {
        let kind = match cell.kind.as_str() {
            "$_NOT_" => Kind::Not,
            "$_BUF_" => Kind::Buffer,
            "$_AND_" => Kind::And,
            "$_OR_" => Kind::Or,
            "$_XOR_" => Kind::Xor,
            "$_XNOR_" => Kind::Xnor,
            "$_MUX_" => Kind::Mux,
            "$add" => Kind::Add,
            _ => return self.add_compound(cell),
        };
        let (mut operands, outputs) = (["A", "B", "S"].map(|pin| cell.pin(pin)), cell.pin("Y"));
        if kind == Kind::Add {
            let is_signed = cell.is_set("A_SIGNED") && cell.is_set("B_SIGNED");
            for operand in &mut operands[..2] {
                let sign = operand.last().filter(|_| is_signed);
                operand.resize(outputs.len(), sign.copied().unwrap_or(ZERO));
            }
        }
        self.cells.push(Cell { kind, inputs: operands.concat(), outputs });
        Ok(())
    }

    fn add_compound(&mut self, mut cell: JsonCell) -> Result<()> {
        let kind = std::mem::take(&mut cell.kind);
        let outputs = ["Y", "Q", "DATA"].map(|pin| cell.pin(pin)).concat();
        let is_on_clock = cell.pin("C").first().is_some_and(|&net| Some(net) == self.clock);
        match kind.as_str() {
            "$pmux" => self.case(cell, &outputs),
            "$shiftx" => self.select(cell, &outputs),
            "$_DLATCH_P_" | "$_DLATCH_N_" => self.latched.extend(outputs),
            "$_DFF_P_" if is_on_clock => {
                self.cells.push(Cell { kind: Kind::Register, inputs: cell.pin("D"), outputs });
            }
            "$_DFF_PN0_" | "$_DFF_PN1_" | "$_DFF_PP0_" | "$_DFF_PP1_" if is_on_clock => {
                self.register_with_reset(cell, &kind, outputs[0]);
            }
            _ => {
                let found = match kind.as_str() {
                    other if other.contains("ALDFF") || other.contains("DFFSR") => {
                        "a register whose asynchronous reset gives no constant".into()
                    }
                    other if other.contains("DFF") => "a register on another clock".into(),
                    other if other.starts_with("$mem") => "a memory".into(),
                    other => format!("a {other} cell"),
                };
                return Err(self.signals.unsupported(outputs.first().copied(), &found));
            }
        }
        Ok(())
    }

    pub fn wire(&mut self) -> Net {
        self.next_wire += 1;
        Net::Wire(self.next_wire - 1)
    }

    pub fn mux(&mut self, select: Net, high: Net, low: Net) -> Net {
        let output = self.wire();
        self.cells.push(Cell {
            kind: Kind::Mux,
            inputs: vec![low, high, select],
            outputs: vec![output],
        });
        output
    }

    fn connect(&mut self, from: Net, to: Net) {
        self.cells.push(Cell { kind: Kind::Buffer, inputs: vec![from], outputs: vec![to] });
    }

    /// A is the default, and B has a word for each bit of S, of which at most one is high.
    fn case(&mut self, mut cell: JsonCell, outputs: &[Net]) {
        let [default, words, selects] = ["A", "B", "S"].map(|pin| cell.pin(pin));
        for (bit, &output) in outputs.iter().enumerate() {
            let choices = selects.iter().zip(words.chunks(outputs.len()));
            let value = choices
                .fold(default[bit], |rest, (&select, word)| self.mux(select, word[bit], rest));
            self.connect(value, output);
        }
    }

    /// `A[B +: width]`, which is X outside A.
    fn select(&mut self, mut cell: JsonCell, outputs: &[Net]) {
        let (data, index) = (cell.pin("A"), cell.pin("B"));
        // Any weight above the data's width leads outside it, so the high ones need not be exact.
        let mut weights: Vec<(Net, i128)> =
            index.iter().enumerate().map(|(bit, &net)| (net, 1 << bit.min(100))).collect();
        if let Some((_, sign)) = weights.last_mut().filter(|_| cell.is_set("B_SIGNED")) {
            *sign = -*sign;
        }
        for (bit, &output) in outputs.iter().enumerate() {
            let value = self.pick(&data, bit as i128, &weights);
            self.connect(value, output);
        }
    }

    /// The bit of `data` at `offset` plus the weights of those nets that are high.
    fn pick(&mut self, data: &[Net], offset: i128, weights: &[(Net, i128)]) -> Net {
        let reach = |bound: fn(i128, i128) -> i128| {
            offset + weights.iter().map(|&(_, weight)| bound(weight, 0)).sum::<i128>()
        };
        if reach(i128::max) < 0 || reach(i128::min) >= data.len() as i128 {
            return Net::Constant('x');
        }
        let [lower @ .., (net, weight)] = weights else { return data[offset as usize] };
        let (high, low) = (self.pick(data, offset + weight, lower), self.pick(data, offset, lower));
        self.mux(*net, high, low)
    }

    /// While the reset is active, it forces both the output and the next state. `kind` ends with
    /// the reset's active level, P or N, and the value that it gives.
    fn register_with_reset(&mut self, mut cell: JsonCell, kind: &str, output: Net) {
        let (reset, state) = (cell.pin("R")[0], self.wire());
        let value = Net::Constant(if kind.ends_with("1_") { '1' } else { '0' });
        let [shown, next] = [state, cell.pin("D")[0]].map(|net| match kind.contains("PP") {
            true => self.mux(reset, value, net),
            false => self.mux(reset, net, value),
        });
        self.connect(shown, output);
        self.cells.push(Cell { kind: Kind::Register, inputs: vec![next], outputs: vec![state] });
        self.resets.push((reset, output));
    }
}
