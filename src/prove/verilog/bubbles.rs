//! Runs a pipeline as a four-state simulator would: its registers start at X, and so is the data
//! between words. The proofs know only 0 and 1, and would miss an X that gets out.

use rustc_hash::FxHashMap;

use super::cells::{Cell, Cells, Kind, Net};
use crate::hardware::netlist::{Interface, Pipeline};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Level {
    Fixed(bool),
    /// 0 or 1, as the word has it.
    Known,
    Unknown,
}

use Level::{Fixed, Known, Unknown};

/// A bit of a flag or a handshake that is X after a reset, or of any output that is X under
/// `valid_o`. One word goes through, between bubbles. `order` has each gate after its drivers.
pub fn leak(
    cells: &Cells,
    order: &[&Cell],
    interface: &Interface,
    pipeline: Pipeline,
) -> Option<Net> {
    let controls = cells.inputs.len() - interface.inputs.len();
    let handshakes = cells.outputs.len() - interface.outputs.len();
    let is_always_driven =
        |port: usize| port < handshakes || interface.outputs[port - handshakes].is_flag;
    let mut levels: FxHashMap<Net, Level> =
        cells.registers().map(|cell| (cell.outputs[0], Unknown)).collect();
    levels.insert(Net::Constant('1'), Fixed(true));
    // A net with no driver has been shown not to matter.
    let level = |levels: &FxHashMap<Net, Level>, net: &Net| {
        levels.get(net).copied().unwrap_or(Fixed(false))
    };

    let word_cycle = pipeline.stages + 2;
    for cycle in 0..=2 * word_cycle {
        let (reset, valid) = ((cycle == 0) == pipeline.reset.active_level(), cycle == word_cycle);
        for (port, nets) in cells.inputs.iter().enumerate() {
            let driven = match port {
                _ if port < controls => Fixed([reset, valid, true][port]),
                _ if valid => Known,
                _ => Unknown,
            };
            levels.extend(nets.iter().map(|&net| (net, driven)));
        }
        for cell in order {
            let inputs: Vec<Level> = cell.inputs.iter().map(|net| level(&levels, net)).collect();
            let output = evaluate(cell.kind, &inputs);
            levels.extend(cell.outputs.iter().map(|&net| (net, output)));
        }
        let has_word = level(&levels, &cells.outputs[0][0]) == Fixed(true);
        let watched = cells
            .outputs
            .iter()
            .enumerate()
            .filter(|&(port, _)| cycle > 0 && (has_word || is_always_driven(port)));
        if let Some(&net) =
            watched.flat_map(|(_, nets)| nets).find(|net| level(&levels, net) == Unknown)
        {
            return Some(net);
        }
        let next = cells.registers().map(|cell| (cell.outputs[0], level(&levels, &cell.inputs[0])));
        let next: Vec<(Net, Level)> = next.collect();
        levels.extend(next);
    }
    None
}

fn evaluate(kind: Kind, inputs: &[Level]) -> Level {
    match (kind, inputs) {
        (Kind::Buffer, &[input]) => input,
        (Kind::Mux, &[low, high, Fixed(select)]) => {
            if select {
                high
            } else {
                low
            }
        }
        (Kind::And, _) if inputs.contains(&Fixed(false)) => Fixed(false),
        (Kind::Or, _) if inputs.contains(&Fixed(true)) => Fixed(true),
        _ if inputs.contains(&Unknown) => Unknown,
        (Kind::Not, &[Fixed(a)]) => Fixed(!a),
        (Kind::And | Kind::Or, &[Fixed(a), Fixed(_)]) => Fixed(a),
        (Kind::Xor, &[Fixed(a), Fixed(b)]) => Fixed(a != b),
        (Kind::Xnor, &[Fixed(a), Fixed(b)]) => Fixed(a == b),
        _ => Known,
    }
}
