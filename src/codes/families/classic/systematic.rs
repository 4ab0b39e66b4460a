//! What binary linear codes with the data in the low bits have in common, whatever their decoder.

use anyhow::Result;

use crate::codes::claims::FailedData;
use crate::codes::shared::binary;
use crate::codes::{Datasheet, Decoded, Shape, Status};
use crate::hardware::netlist::{Builder, Net};
use crate::math::{BitMatrix, Bits};

pub struct Systematic {
    pub matrix: BitMatrix,
    /// Row i lists the data bits whose XOR is check bit i.
    pub equations: BitMatrix,
}

impl Systematic {
    /// The last columns of `matrix`, as many as it has rows, are independent.
    pub fn new(matrix: BitMatrix) -> Self {
        Self { equations: matrix.check_equations(), matrix }
    }

    /// The same code with the identity as the check bits' columns.
    pub fn in_standard_form(self) -> Self {
        Self { matrix: self.matrix.reduced(self.data_bits()..self.code_bits()).0, ..self }
    }

    /// Whether every codeword has an even number of ones, so that any odd error is detected.
    pub fn has_even_weights(&self) -> bool {
        self.equations.columns().iter().all(|checks| checks.weight() % 2 == 1)
    }

    pub fn data_bits(&self) -> usize {
        self.equations.column_count()
    }

    pub fn code_bits(&self) -> usize {
        self.matrix.column_count()
    }

    pub fn shape(&self) -> Shape {
        Shape::new(self.data_bits(), self.code_bits(), 1)
    }

    /// Named `FAMILY_N_K`, with the title "(N,K) `kind` code".
    pub fn datasheet(&self, family: &str, kind: &str) -> Datasheet {
        let (n, k) = (self.code_bits(), self.data_bits());
        Datasheet {
            name: format!("{family}_{n}_{k}"),
            title: format!("({n},{k}) {kind} code"),
            layout: vec![binary::layout(n, k)],
            syndrome:
                "0 for a codeword, else the XOR of the wrong bits' columns of the check matrix"
                    .into(),
            data_on_failure: FailedData::as_read("the data bits as they were read", 0),
            notes: Vec::new(),
        }
    }

    pub fn encode(&self, data: &Bits) -> Bits {
        Bits::concat([data, &self.equations.apply(data)])
    }

    /// A model's outputs for `word`, given the codeword that it stands for, if any.
    pub fn decoded(&self, word: &Bits, codeword: Option<Bits>) -> Decoded {
        let (status, repaired) = match codeword {
            Some(codeword) if codeword == *word => (Status::Ok, codeword),
            Some(codeword) => (Status::Corrected, codeword),
            None => (Status::Uncorrectable, word.clone()),
        };
        let (data, syndrome) = (repaired.slice(0, self.data_bits()), self.matrix.apply(word));
        Decoded { data, repaired, syndrome, status }
    }

    pub fn build_encoder(&self, b: &Builder, data: Net) -> Result<Net> {
        let how = "each check bit is an XOR of data bits, which makes the syndrome zero.";
        binary::encoder(b, how, &self.equations, data)
    }

    pub fn build_syndrome(&self, b: &Builder, word: Net) -> Result<Net> {
        b.stage("syndrome", "each bit is the XOR of the word's bits in one parity check.");
        Ok(b.name("syndrome", b.linear_word(&self.matrix, word)?))
    }
}

/// The matrix whose columns are these numbers, row 0 lowest.
pub fn matrix_of(rows: usize, columns: &[u64]) -> BitMatrix {
    BitMatrix::from_columns(rows, columns.iter().map(|&bits| Bits::from_u64(rows, bits)).collect())
}
