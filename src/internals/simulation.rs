//! The built-in simulator, on its own.

use std::hint::black_box;

use anyhow::Result;

use crate::design::spec::Spec;
use crate::hardware::netlist::{Batch, Machine};
use crate::math::Bits;

/// A closure that runs `count` random words through the decoder of `gen ARGUMENTS` in the
/// built-in simulator, from words in memory to words in memory.
pub fn decoder_simulation(arguments: &[&str], count: usize) -> Result<impl FnMut() + use<>> {
    let spec = Spec::from_arguments(arguments)?;
    let netlist = spec.subject()?.modules()[1].build_combinational(spec.options.settings)?;
    let (mut words, mut rng) =
        (Batch::new(netlist.interface.input_bits()), fastrand::Rng::with_seed(0));
    (0..count).for_each(|_| words.push(&[Bits::random(words.width, &mut rng)]));
    let (mut machine, mut outputs) =
        (Machine::new(&netlist), Batch::new(netlist.interface.output_bits()));
    Ok(move || machine.run(&words, black_box(&mut outputs)))
}
