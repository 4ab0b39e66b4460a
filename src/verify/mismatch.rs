//! The first vector on which a run failed, laid out port by port.

use std::fmt;

use serde::Serialize;

use super::stream::Step;
use crate::hardware::netlist::Interface;
use crate::math::Bits;

#[derive(Debug, Serialize)]
pub struct Mismatch {
    pub module: String,
    pub case: String,
    /// For a module with a bench, the number of the run, and then the cycle in it.
    pub vector: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cycle: Option<u64>,
    pub seed: u64,
    pub problem: String,
    pub inputs: Vec<InputValue>,
    pub outputs: Vec<OutputValue>,
}

#[derive(Debug, Serialize)]
pub struct InputValue {
    port: &'static str,
    value: String,
}

#[derive(Debug, Serialize)]
pub struct OutputValue {
    port: &'static str,
    model: String,
    circuit: String,
}

pub(super) fn input_values(interface: &Interface, inputs: &[Bits]) -> Vec<InputValue> {
    let ports = interface.inputs.iter().zip(inputs);
    ports.map(|(port, value)| InputValue { port: port.name, value: value.to_hex() }).collect()
}

/// `circuit` and `unknown` hold all output ports side by side.
pub(super) fn output_values(
    interface: &Interface,
    step: &Step,
    circuit: &Bits,
    unknown: &Bits,
) -> Vec<OutputValue> {
    let mut offset = 0;
    let values = interface.outputs.iter().zip(&step.outputs).map(|(port, model)| {
        let [value, unknown] = [circuit, unknown].map(|all| all.slice(offset, port.width).to_hex());
        offset += port.width;
        let digits = value.chars().zip(unknown.chars());
        let circuit = digits.map(|(digit, mask)| if mask == '0' { digit } else { 'x' }).collect();
        let has_meaning = step.vector.is_some() || port.is_flag;
        has_meaning.then(|| OutputValue { port: port.name, model: model.to_hex(), circuit })
    });
    values.flatten().collect()
}

impl Mismatch {
    /// "vector 7", or "cycle 120 of run 7".
    pub(super) fn place(&self) -> String {
        match self.cycle {
            Some(cycle) => format!("cycle {cycle} of run {}", self.vector),
            None => format!("vector {}", self.vector),
        }
    }
}

impl fmt::Display for Mismatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { module, case, seed, problem, .. } = self;
        write!(f, "{module}: {problem}\n  at {} of \"{case}\", seed {seed}", self.place())?;
        for InputValue { port, value } in &self.inputs {
            write!(f, "\n  {port:16} input    {value}")?;
        }
        for OutputValue { port, model, circuit } in &self.outputs {
            let mark = if model == circuit { "" } else { "  <- differs" };
            write!(f, "\n  {port:16} model    {model}\n  {:16} circuit  {circuit}{mark}", "")?;
        }
        Ok(())
    }
}
