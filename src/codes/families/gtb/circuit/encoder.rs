//! The systematic encoder.

use anyhow::Result;
use itertools::Itertools;

use super::numbered;
use crate::codes::families::gtb::code::GtbCode;
use crate::hardware::netlist::{Builder, Net};
use crate::xor::{Problem, Settings, XorNetwork, optimize};

pub fn encoder(code: &GtbCode, b: &Builder, data: Net) -> Result<Net> {
    let description =
        "each check symbol is an XOR of data symbols, such that every check sums to 0.";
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

/// A starting point for the optimiser. With H = [A | B], the check symbols are B^-1 A times the
/// data. That product is dense, but A is sparse and B is small, so this network applies one after
/// the other.
fn through_checks(code: &GtbCode, settings: &Settings) -> Result<XorNetwork> {
    let (h, k) = (&code.full_rank, code.layout.data_symbols());
    let r = h.row_count();
    let inverse = h.select_columns(&(k..k + r).collect_vec()).inverse();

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
