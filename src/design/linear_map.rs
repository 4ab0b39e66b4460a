//! The design behind `xor`: one module that multiplies by a GF(2) matrix.

use anyhow::Result;
use serde::{Deserialize, Serialize};

use crate::hardware::netlist::{Builder, Interface, Net, Port};
use crate::hardware::top_module::{Case, TopModule};
use crate::input::MatrixFile;
use crate::xor::{Problem, optimize};

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct LinearMap {
    pub matrix: MatrixFile,
    pub max_depth: Option<u32>,
}

impl LinearMap {
    /// What stands for the family in a spec.
    pub const FAMILY: &str = "xor";

    pub fn title(&self) -> String {
        let matrix = &self.matrix.0;
        format!("{} x {} matrix over GF(2)", matrix.row_count(), matrix.column_count())
    }

    pub fn module(&self) -> TopModule<'_> {
        let matrix = &self.matrix.0;
        let interface = Interface {
            suffix: String::new(),
            summary: format!("XOR network for a {}.", self.title()),
            inputs: vec![Port::new("x_i", matrix.column_count(), "bit j belongs to column j")],
            outputs: vec![Port::new(
                "y_o",
                matrix.row_count(),
                "bit i is the XOR of the inputs in row i",
            )],
            pipeline: None,
        };
        TopModule {
            cases: Case::for_function(&interface, |x| matrix.apply(x)),
            circuit: Box::new(|b, inputs| Ok([("y_o", self.circuit(b, inputs["x_i"])?)].into())),
            interface,
        }
    }

    fn circuit(&self, b: &Builder, x: Net) -> Result<Net> {
        b.stage("sums", "shared terms, then the outputs.");
        let problem = Problem { max_depth: self.max_depth, ..Problem::new(&self.matrix.0) };
        Ok(b.concat(&b.xor_network(&optimize(&problem, &b.settings())?, &b.bits(x))))
    }
}
