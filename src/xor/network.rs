//! A straight-line program of XOR gates: what the optimiser returns.

use crate::math::{BitMatrix, Bits};

/// Input j is signal j, and gate g is signal `input_count + g`.
pub type Signal = usize;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct XorNetwork {
    pub input_count: usize,
    /// Each gate XORs two or more earlier signals. For a LUT target, a gate is one LUT.
    pub gates: Vec<Vec<Signal>>,
    /// The signal of each row, or `None` for a zero row.
    pub outputs: Vec<Option<Signal>>,
}

impl XorNetwork {
    /// A gate of its own for each row, with nothing shared.
    pub fn textbook(matrix: &BitMatrix) -> Self {
        let mut network = Self::new(matrix.column_count());
        network.outputs =
            matrix.rows().iter().map(|row| network.sum(row.ones().collect())).collect();
        network
    }

    /// A network of no gates and no outputs, to be added to.
    pub fn new(input_count: usize) -> Self {
        Self { input_count, gates: Vec::new(), outputs: Vec::new() }
    }

    /// The signal for the XOR of `operands`: a new gate if there are two or more.
    pub fn sum(&mut self, operands: Vec<Signal>) -> Option<Signal> {
        if operands.len() < 2 {
            return operands.first().copied();
        }
        self.gates.push(operands);
        Some(self.signal_count() - 1)
    }

    pub fn signal_count(&self) -> usize {
        self.input_count + self.gates.len()
    }

    /// The size in two-input gates.
    pub fn xor_count(&self) -> usize {
        self.gates.iter().map(|gate| gate.len() - 1).sum()
    }

    /// The operands of a gate's signal; none for an input.
    pub fn operands(&self, signal: Signal) -> &[Signal] {
        signal.checked_sub(self.input_count).map_or(&[], |gate| &self.gates[gate])
    }

    /// The matrix that the network computes.
    pub fn matrix(&self) -> BitMatrix {
        // A strip of columns at a time, so that memory does not grow as gates x columns.
        const WORDS: usize = 4;
        let width = self.input_count;
        let mut rows = vec![Bits::zeros(width); self.outputs.len()];
        let mut forms: Vec<[u64; WORDS]> = Vec::with_capacity(self.signal_count());
        for start in (0..width).step_by(64 * WORDS) {
            let columns = (width - start).min(64 * WORDS);
            forms.clear();
            forms.resize(width, [0; WORDS]);
            (0..columns).for_each(|bit| forms[start + bit][bit / 64] = 1 << (bit % 64));
            for gate in &self.gates {
                let mut sum = [0; WORDS];
                for &operand in gate {
                    let [a, b, c, d] = forms[operand];
                    sum = [sum[0] ^ a, sum[1] ^ b, sum[2] ^ c, sum[3] ^ d];
                }
                forms.push(sum);
            }
            for (row, output) in rows.iter_mut().zip(&self.outputs) {
                let form = output.map_or([0; WORDS], |signal| forms[signal]);
                for (bit, word) in (0..columns).step_by(64).zip(form) {
                    row.set_field(start + bit, (columns - bit).min(64), word);
                }
            }
        }
        BitMatrix::from_rows(width, rows)
    }

    /// How many gates and outputs read each signal, not counting gates that nothing needs.
    pub(super) fn use_counts(&self) -> Vec<u32> {
        let mut uses = vec![0; self.signal_count()];
        self.outputs.iter().flatten().for_each(|&output| uses[output] += 1);
        for signal in (self.input_count..uses.len()).rev() {
            if uses[signal] > 0 {
                self.operands(signal).iter().for_each(|&operand| uses[operand] += 1);
            }
        }
        uses
    }

    /// The same map as sums of any length: unused gates go, and a gate that one other gate reads
    /// joins it. That is never larger and never deeper.
    pub(super) fn flattened(&self) -> Self {
        self.rebuilt(2)
    }

    /// The network without its unused gates.
    pub(super) fn pruned(&self) -> Self {
        self.rebuilt(1)
    }

    /// Keeps the outputs and the gates with at least `least_uses`; the rest join their readers.
    fn rebuilt(&self, least_uses: u32) -> Self {
        let mut kept: Vec<_> = self.use_counts().iter().map(|&uses| uses >= least_uses).collect();
        self.outputs.iter().flatten().for_each(|&output| kept[output] = true);
        let mut flat = Self::new(self.input_count);
        let mut renamed: Vec<Option<Signal>> = (0..self.input_count).map(Some).collect();
        for signal in self.input_count..self.signal_count() {
            let mut pending = if kept[signal] { self.operands(signal).to_vec() } else { vec![] };
            let mut leaves = Vec::with_capacity(pending.len());
            while let Some(operand) = pending.pop() {
                if operand < self.input_count || kept[operand] {
                    leaves.extend(renamed[operand]);
                } else {
                    pending.extend(self.operands(operand));
                }
            }
            renamed.push(flat.sum(without_pairs(leaves)));
        }
        flat.outputs = self.outputs.iter().map(|output| renamed[(*output)?]).collect();
        // Operands that cancelled can leave a gate unused.
        let unused = flat.use_counts()[flat.input_count..].contains(&0);
        if unused { flat.rebuilt(least_uses) } else { flat }
    }
}

/// The signals that occur an odd number of times, ascending.
fn without_pairs(mut signals: Vec<Signal>) -> Vec<Signal> {
    signals.sort_unstable();
    signals.chunk_by(|a, b| a == b).filter(|run| run.len() % 2 == 1).map(|run| run[0]).collect()
}
