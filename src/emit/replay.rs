//! The part of the testbench that replays a bench's runs on a module with state.

use askama::Template;
use itertools::Itertools;

use super::text::{part_select, range};
use crate::hardware::bench::{Recorded, Wait};
use crate::hardware::netlist::{Interface, Port};
use crate::math::Bits;

/// The fields that open a line: the case's number from 1, whether to wait, and the cycles.
const CASE_BITS: usize = 8;
const WAIT_BITS: usize = 4;
const CYCLE_BITS: usize = 32;

pub struct ReplayedModule<'a> {
    pub interface: &'a Interface,
    pub vector_file: String,
    /// The label and the record of each run.
    pub runs: Vec<(&'static str, Vec<Recorded>)>,
}

#[derive(Template)]
#[template(path = "testbench_replay.v", escape = "none")]
pub(super) struct ReplayView<'a> {
    pub(super) replayed: &'a ReplayedModule<'a>,
    module: String,
    pub(super) prefix: &'a str,
    width: usize,
    case: String,
    waits: String,
    cycles: String,
    inputs: Vec<PortView<'a>>,
    outputs: Vec<PortView<'a>>,
}

struct PortView<'a> {
    port: &'a Port,
    signal: String,
    range: String,
    field: String,
    /// For an output, the bit that says whether it is compared.
    is_compared: String,
}

impl ReplayedModule<'_> {
    pub fn line_count(&self) -> u64 {
        self.runs.iter().map(|(_, lines)| lines.len() as u64).sum()
    }

    /// The contents of its vector file.
    pub fn vectors(&self) -> String {
        let line = |case: u64, Recorded { wait, inputs, outputs }: &Recorded| {
            let (Wait::Cycles(cycles) | Wait::Output(_, cycles)) = *wait;
            let opening = [
                Bits::from_u64(CASE_BITS, case),
                Bits::from_u64(WAIT_BITS, matches!(wait, Wait::Output(..)).into()),
                Bits::from_u64(CYCLE_BITS, cycles),
                Bits::from_fn(outputs.len(), |port| outputs[port].is_some()),
            ];
            let ports = self.interface.outputs.iter().zip(outputs);
            let outputs =
                ports.map(|(port, value)| value.clone().unwrap_or_else(|| Bits::zeros(port.width)));
            opening
                .into_iter()
                .chain(inputs.iter().cloned())
                .chain(outputs)
                .map(|field| field.to_hex())
                .join("_")
                + "\n"
        };
        let runs = (1..).zip(&self.runs);
        runs.flat_map(|(case, (_, lines))| lines.iter().map(move |recorded| line(case, recorded)))
            .collect()
    }
}

impl<'a> ReplayView<'a> {
    pub fn new(design: &str, replayed: &'a ReplayedModule) -> Self {
        let (interface, prefix) = (replayed.interface, replayed.interface.suffix.as_str());
        let vector = format!("{prefix}_vector");
        let padded = |width: usize| width.next_multiple_of(4);
        let ports = interface.inputs.iter().chain(&interface.outputs);
        let port_bits: usize = ports.clone().map(|port| padded(port.width)).sum();
        let width =
            CASE_BITS + WAIT_BITS + CYCLE_BITS + padded(interface.outputs.len()) + port_bits;

        let mut offset = width;
        let mut field = |bits: usize| {
            offset -= padded(bits);
            part_select(&vector, offset, bits)
        };
        let (case, waits, cycles) = (field(CASE_BITS), field(1), field(CYCLE_BITS));
        field(interface.outputs.len());
        let views = ports.enumerate().map(|(index, port)| PortView {
            port,
            signal: format!("{prefix}_{}", port.name),
            range: range(port.width),
            field: field(port.width),
            is_compared: part_select(
                &vector,
                port_bits + index.saturating_sub(interface.inputs.len()),
                1,
            ),
        });
        let mut inputs: Vec<PortView> = views.collect();
        let outputs = inputs.split_off(interface.inputs.len());
        Self {
            replayed,
            module: interface.module_name(design),
            prefix,
            width,
            case,
            waits,
            cycles,
            inputs,
            outputs,
        }
    }
}
