//! The transposition principle: a network run backwards computes the transposed matrix.

use super::network::{Signal, XorNetwork};

/// Sums become fan-outs and fan-outs become sums. For a matrix with no zero row or column, the
/// count of two-input gates changes by rows minus columns. Depth is not preserved.
pub fn transposed(network: &XorNetwork) -> XorNetwork {
    let mut reversed = XorNetwork::new(network.outputs.len());
    let mut readers: Vec<Vec<Signal>> = vec![Vec::new(); network.signal_count()];
    for (row, output) in network.outputs.iter().enumerate() {
        output.iter().for_each(|&signal| readers[signal].push(row));
    }
    for signal in (network.input_count..network.signal_count()).rev() {
        if let Some(sum) = reversed.sum(std::mem::take(&mut readers[signal])) {
            network.operands(signal).iter().for_each(|&operand| readers[operand].push(sum));
        }
    }
    readers.truncate(network.input_count);
    reversed.outputs = readers.into_iter().map(|sum| reversed.sum(sum)).collect();
    reversed.flattened()
}
