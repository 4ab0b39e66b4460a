//! Vectors as the cycles of a pipeline: with bubbles, stalls and a reset in mid-stream.
//!
//! This is the reference model of the handshake.

use std::collections::VecDeque;

use fastrand::Rng;

use crate::hardware::netlist::{Handshake, Interface, Pipeline, Port, Reset};
use crate::hardware::top_module::Vector;
use crate::math::Bits;

/// Traffic changes between dense and sparse after this many cycles.
const PHASE_CYCLES: usize = 24;

/// The values of [`Interface::with_control_ports`] at one time.
pub struct Step {
    pub inputs: Vec<Bits>,
    pub outputs: Vec<Bits>,
    /// The vector whose outputs these are. Without one, only the flags have a meaning.
    pub vector: Option<usize>,
}

/// The steps that take `vectors` through a module. A pipeline must be empty before the first, and
/// is empty after the last.
pub fn steps(interface: &Interface, vectors: &[Vector], seed: u64) -> Vec<Step> {
    let Some(pipeline) = interface.pipeline else {
        let step = |(index, vector): (usize, &Vector)| Step {
            inputs: vector.inputs.clone(),
            outputs: vector.outputs.clone(),
            vector: Some(index),
        };
        return vectors.iter().enumerate().map(step).collect();
    };
    let rng = &mut Rng::with_seed(seed);
    let stalls = pipeline.handshake == Handshake::Ready;
    let mut slots: VecDeque<Option<usize>> = vec![None; pipeline.stages].into();
    let (mut next, mut delivered, mut reset_at) = (0, 0, Some(vectors.len().div_ceil(2)));
    let (mut steps, mut is_waiting, mut idleness) = (Vec::new(), false, [0, 0]);
    while delivered < vectors.len() {
        if steps.len() % PHASE_CYCLES == 0 {
            idleness = [(); 2].map(|()| rng.u8(..3));
        }
        let [has_word, is_taken] = idleness.map(|quarters| rng.u8(..4) >= quarters);
        let offered = Some(next).filter(|&next| next < vectors.len() && (has_word || is_waiting));
        let (ready, reset) = (is_taken || !stalls, reset_at.take_if(|at| *at == next).is_some());
        if reset && pipeline.reset == Reset::AsyncLow {
            slots.iter_mut().for_each(|slot| *slot = None);
        }
        let shown = slots[pipeline.stages - 1];
        let moves = ready || shown.is_none();

        let noise = || interface.inputs.iter().map(|port| Bits::random(port.width, rng)).collect();
        let mut inputs = control_inputs(pipeline, reset, offered.is_some(), ready);
        inputs.extend(offered.map_or_else(noise, |index| vectors[index].inputs.clone()));
        let mut outputs = vec![Bits::from(shown.is_some())];
        outputs.extend(stalls.then(|| Bits::from(moves)));
        outputs.extend(pipeline.is_hardened.then(|| Bits::from(false)));
        outputs.extend(
            shown.map_or_else(|| zeros(&interface.outputs), |index| vectors[index].outputs.clone()),
        );
        steps.push(Step { inputs, outputs, vector: shown });

        is_waiting = offered.is_some() && !moves;
        if reset {
            // The words that were under way are lost, and are sent again.
            slots.iter_mut().for_each(|slot| *slot = None);
            next = delivered;
        } else if moves {
            delivered += usize::from(slots.pop_back().flatten().is_some());
            slots.push_front(offered);
            next += usize::from(offered.is_some());
        }
    }
    steps
}

/// The inputs of a cycle that empties the pipeline.
pub fn reset_inputs(interface: &Interface, pipeline: Pipeline) -> Vec<Bits> {
    [control_inputs(pipeline, true, false, true), zeros(&interface.inputs)].concat()
}

fn control_inputs(pipeline: Pipeline, reset: bool, valid: bool, ready: bool) -> Vec<Bits> {
    let mut bits = vec![reset == pipeline.reset.active_level(), valid];
    bits.extend((pipeline.handshake == Handshake::Ready).then_some(ready));
    bits.into_iter().map(Bits::from).collect()
}

fn zeros(ports: &[Port]) -> Vec<Bits> {
    ports.iter().map(|port| Bits::zeros(port.width)).collect()
}
