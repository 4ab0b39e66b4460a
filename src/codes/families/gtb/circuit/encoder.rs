//! The systematic encoder.

use anyhow::Result;
use itertools::Itertools;

use super::numbered;
use crate::codes::families::gtb::code::GtbCode;
use crate::hardware::netlist::{Builder, Net};
use crate::math::BitMatrix;
use crate::xor::{Problem, Settings, XorNetwork, optimize};

pub fn encoder(code: &GtbCode, b: &Builder, data: Net) -> Result<Net> {
    let description =
        "check symbol i is the XOR of the data symbols in row i of the row canonical form.";
    b.stage("parity", description);
    let settings = b.settings();
    let mut problem = Problem::new(&code.layout.equations);
    if !settings.is_textbook() && code.base.is_some() {
        problem.hints.push(through_checks(code, &settings)?);
    }
    let network = optimize(&problem, &settings)?;
    let check = numbered(b, "check", b.xor_network(&network, &b.split(data, code.symbol_bits)));
    Ok(b.concat(&[data, b.concat(&check)]))
}

/// The canonical form is dense and the checks are sparse. This network sums the data in each
/// check, and then solves for the check symbols that cancel those sums.
fn through_checks(code: &GtbCode, settings: &Settings) -> Result<XorNetwork> {
    let (h, k) = (&code.full_rank, code.layout.data_symbols());
    let r = h.row_count();
    let beside_identity =
        BitMatrix::from_fn(r, 2 * r, |i, j| if j < r { h.get(i, k + j) } else { j - r == i });
    let inverse = beside_identity.reduced(0..r).0.select_columns(&(r..2 * r).collect_vec());

    let mut network = XorNetwork::textbook(&h.select_columns(&(0..k).collect_vec()));
    let sums = std::mem::take(&mut network.outputs);
    let (used, mut signals): (Vec<usize>, Vec<usize>) =
        sums.iter().enumerate().filter_map(|(row, sum)| Some((row, (*sum)?))).unzip();
    let solver = optimize(&Problem::new(&inverse.select_columns(&used)), settings)?;
    for gate in &solver.gates {
        let operands = gate.iter().map(|&operand| signals[operand]).collect();
        signals.extend(network.sum(operands));
    }
    network.outputs = solver.outputs.iter().map(|output| Some(signals[(*output)?])).collect();
    Ok(network)
}
