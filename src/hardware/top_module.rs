//! A top-level module of a design, with all that is needed to build it and to check it.

use anyhow::Result;

use crate::hardware::netlist::{Builder, Interface, Net, Netlist};
use crate::math::Bits;
use crate::math::sampling::Draw;
use crate::xor::Settings;

/// Takes a net for each input port and returns one for each output port.
pub type Circuit<'a> = Box<dyn Fn(&Builder, &[Net]) -> Result<Vec<Net>> + Send + Sync + 'a>;

pub struct TopModule<'a> {
    pub interface: Interface,
    pub circuit: Circuit<'a>,
    pub cases: Vec<Case<'a>>,
}

impl TopModule<'_> {
    pub fn build(&self, settings: Settings) -> Result<Netlist> {
        let netlist = self.build_combinational(settings)?;
        match self.interface.pipeline {
            Some(pipeline) => netlist.pipelined(pipeline, settings),
            None => Ok(netlist),
        }
    }

    pub fn build_combinational(&self, settings: Settings) -> Result<Netlist> {
        Builder::build(
            Interface { pipeline: None, ..self.interface.clone() },
            settings,
            &self.circuit,
        )
    }
}

/// One kind of test vector, such as "2 bit errors".
pub struct Case<'a> {
    /// A short plural phrase.
    pub label: String,
    /// An essential case is covered in full even on a small budget.
    pub essential: bool,
    pub vector: Box<dyn Fn(&mut Draw) -> Vector + Send + Sync + 'a>,
}

impl<'a> Case<'a> {
    pub fn new(
        label: impl Into<String>,
        vector: impl Fn(&mut Draw) -> Vector + Send + Sync + 'a,
    ) -> Self {
        Self { label: label.into(), essential: false, vector: Box::new(vector) }
    }

    /// The cases for a module with one input port and one output port.
    pub fn for_function(
        input_bits: usize,
        model: impl Fn(&Bits) -> Bits + Copy + Send + Sync + 'a,
    ) -> Vec<Self> {
        let vector = move |input: Bits| Vector::new(vec![input.clone()], vec![model(&input)]);
        let uniform = Case::new("all zeros and all ones", move |draw| {
            let bit = draw.choose(2) == 1;
            vector(Bits::from_fn(input_bits, |_| bit))
        });
        let one_hot = Case::new("words with one bit set", move |draw| {
            vector(Bits::from_ones(input_bits, [draw.choose(input_bits)]))
        });
        let any = Case::new("arbitrary words", move |draw| vector(draw.word(input_bits)));
        vec![uniform, Case { essential: true, ..one_hot }, any]
    }
}

/// A value for each port, the outputs from the reference model.
pub struct Vector {
    pub inputs: Vec<Bits>,
    pub outputs: Vec<Bits>,
    /// Set when the model itself breaks the guarantee on these inputs: what should have happened.
    pub broken_promise: Option<&'static str>,
}

impl Vector {
    pub fn new(inputs: Vec<Bits>, outputs: Vec<Bits>) -> Self {
        Self { inputs, outputs, broken_promise: None }
    }
}
