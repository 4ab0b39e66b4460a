//! Brings a network that is too deep within a depth bound, at a cost in gates.

use std::collections::BTreeSet;

use super::network::{Signal, XorNetwork};
use super::timing::Timing;

/// Opens the latest operand of each late output until the output is on time. That ends at the
/// textbook sum at worst, so `bound` must be no less than the matrix's least depth.
pub fn hasten(network: &XorNetwork, timing: &Timing, bound: u32) -> XorNetwork {
    let mut network = network.flattened();
    let mut is_output = vec![false; network.signal_count()];
    network.outputs.iter().flatten().for_each(|&output| is_output[output] = true);
    let mut levels = timing.arrival.clone();
    for (gate, &is_output) in is_output[network.input_count..].iter().enumerate() {
        let mut operands = network.gates[gate].clone();
        let mut level = timing.join(&operands, &levels);
        while is_output && level > bound {
            let Some(opened) = open_latest(&network, &operands, &levels) else { break };
            operands = opened;
            level = timing.join(&operands, &levels);
        }
        network.gates[gate] = operands;
        levels.push(level);
    }
    network.flattened()
}

/// `operands` with the latest sums among them replaced by their own. `None` if all are inputs.
fn open_latest(network: &XorNetwork, operands: &[Signal], levels: &[u32]) -> Option<Vec<Signal>> {
    let mut sums: Vec<Signal> = operands.to_vec();
    sums.retain(|&operand| operand >= network.input_count);
    sums.sort_by_key(|&sum| std::cmp::Reverse(levels[sum]));
    // A share at a time, so that a long sum does not take quadratic time.
    let chosen = sums.get(..1 + operands.len() / 16).or((!sums.is_empty()).then_some(&sums))?;
    let mut opened: BTreeSet<Signal> = operands.iter().copied().collect();
    for &sum in chosen {
        for &signal in network.operands(sum).iter().chain([&sum]) {
            if !opened.remove(&signal) {
                opened.insert(signal);
            }
        }
    }
    Some(opened.into_iter().collect())
}
