//! A top-level module of a design, with all that is needed to build it and to check it.

use anyhow::Result;

use crate::hardware::netlist::{Builder, ByPort, Interface, Net, Netlist};
use crate::math::Bits;
use crate::math::sampling::Draw;
use crate::xor::Settings;

/// Takes a net for each input port and returns one for each output port. A net for a port
/// that the module lacks is dropped.
pub type Circuit<'a> = Box<dyn Fn(&Builder, ByPort<Net>) -> Result<ByPort<Net>> + Send + Sync + 'a>;

pub struct TopModule<'a> {
    pub interface: Interface,
    pub circuit: Circuit<'a>,
    pub cases: Vec<Case<'a>>,
}

impl TopModule<'_> {
    /// The circuit alone, without the pipeline that the interface may ask for.
    pub fn build_combinational(&self, settings: Settings) -> Result<Netlist> {
        let Interface { inputs, outputs, .. } = &self.interface;
        Builder::module(Interface { pipeline: None, ..self.interface.clone() }, settings, |b| {
            let nets = inputs.iter().map(|port| (port.name, b.input(port.name)));
            let nets = (self.circuit)(b, nets.collect())?;
            outputs.iter().for_each(|port| b.output(port.name, nets[port.name]));
            Ok(())
        })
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
        interface: &Interface,
        model: impl Fn(&Bits) -> Bits + Copy + Send + Sync + 'a,
    ) -> Vec<Self> {
        let ([input], [output]) = (&interface.inputs[..], &interface.outputs[..]) else {
            panic!("a function has one input and one output");
        };
        let (input, input_bits, output) = (input.name, input.width, output.name);
        let vector = move |word: Bits| {
            let result = model(&word);
            Vector::new([(input, word)], [(output, result)])
        };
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

/// A value for each port, the outputs from the reference model. Those of ports that the module
/// lacks are ignored.
pub struct Vector {
    pub inputs: ByPort<Bits>,
    pub outputs: ByPort<Bits>,
    /// Set when the model itself breaks the guarantee on these inputs: what should have happened.
    pub broken_promise: Option<&'static str>,
}

impl Vector {
    pub fn new(inputs: impl Into<ByPort<Bits>>, outputs: impl Into<ByPort<Bits>>) -> Self {
        Self { inputs: inputs.into(), outputs: outputs.into(), broken_promise: None }
    }
}
