//! Cuts sums of any length into cells.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::network::{Signal, XorNetwork};
use super::timing::Timing;

/// Each sum as the fewest cells in the fewest levels.
pub fn split(network: &XorNetwork, timing: &Timing) -> XorNetwork {
    let mut cells = XorNetwork::new(network.input_count);
    // The level of each signal of `network`, and its name in `cells`.
    let mut placed: Vec<(u32, Signal)> = timing.arrival.iter().copied().zip(0..).collect();
    for gate in &network.gates {
        let mut ready: BinaryHeap<_> = gate.iter().map(|&signal| Reverse(placed[signal])).collect();
        // The one cell that is not full takes the earliest operands.
        let mut size = 2 + (gate.len() - 2) % (timing.fan_in - 1);
        while ready.len() > 1 {
            let taken: Vec<_> = (0..size).filter_map(|_| ready.pop()).map(|top| top.0).collect();
            cells.gates.push(taken.iter().map(|&(_, signal)| signal).collect());
            ready.push(Reverse((taken[size - 1].0 + 1, cells.signal_count() - 1)));
            size = timing.fan_in;
        }
        placed.extend(ready.pop().map(|top| top.0));
    }
    cells.outputs = network.outputs.iter().map(|output| Some(placed[(*output)?].1)).collect();
    cells
}

/// Merges single-use gates of a two-input network into cells of at most `fan_in` operands.
/// Unlike `split`, this never adds to the depth in two-input gates.
pub fn pack(network: &XorNetwork, fan_in: usize) -> XorNetwork {
    let uses = network.use_counts();
    let mut cones = XorNetwork::new(network.input_count);
    for gate in &network.gates {
        let mut leaves = gate.clone();
        for &operand in gate {
            let inner = cones.operands(operand);
            if uses[operand] == 1 && !inner.is_empty() && leaves.len() + inner.len() <= fan_in + 1 {
                leaves.retain(|&leaf| leaf != operand);
                leaves.extend(inner);
            }
        }
        cones.gates.push(leaves);
    }
    cones.outputs = network.outputs.clone();
    cones.pruned()
}
