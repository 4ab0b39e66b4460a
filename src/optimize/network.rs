//! A straight-line program of XOR gates: what the optimiser returns.

use crate::algebra::{BitMatrix, Bits};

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
        let input_count = matrix.column_count();
        let mut gates = Vec::new();
        let mut sum = |row: &Bits| {
            if row.weight() < 2 {
                return row.ones().next();
            }
            gates.push(row.ones().collect());
            Some(input_count + gates.len() - 1)
        };
        let outputs = matrix.rows().iter().map(&mut sum).collect();
        Self { input_count, gates, outputs }
    }

    /// The matrix that the network computes.
    pub fn matrix(&self) -> BitMatrix {
        let width = self.input_count;
        let mut forms: Vec<Bits> = (0..width).map(|j| Bits::from_ones(width, [j])).collect();
        for gate in &self.gates {
            let mut sum = Bits::zeros(width);
            gate.iter().for_each(|&operand| sum ^= &forms[operand]);
            forms.push(sum);
        }
        let row = |output: &Option<Signal>| output.map_or(Bits::zeros(width), |s| forms[s].clone());
        BitMatrix::from_rows(width, self.outputs.iter().map(row).collect())
    }
}
