//! The design's encoder and decoder as instances in a block, whatever ports their options add.

use std::sync::Arc;

use crate::hardware::netlist::{Builder, ByPort, Net, Netlist, Port, port_name};

pub struct CodecModules {
    encoder: Arc<Netlist>,
    decoder: Arc<Netlist>,
}

/// A word on its way into the encoder or the decoder.
#[derive(Clone, Copy)]
pub struct Word {
    pub valid: Net,
    pub bits: Net,
    /// Where it is stored, for `--address-bits`.
    pub address: Net,
}

impl CodecModules {
    pub fn among(netlists: &[Netlist]) -> Self {
        let find = |suffix: &str| {
            let found = netlists.iter().find(|netlist| netlist.interface.suffix == suffix);
            Arc::new(found.expect("a code has an encoder and a decoder").clone())
        };
        Self { encoder: find("enc"), decoder: find("dec") }
    }

    /// Returns the codeword, when the encoder has it. `clock` is the prefix of the clock's port.
    pub fn encode(&self, b: &Builder, name: &str, clock: &str, data: Word) -> (Net, Net) {
        let outputs = instance(b, name, &self.encoder, clock, "data_i", data);
        (outputs.get("valid_o").copied().unwrap_or(data.valid), outputs["code_o"])
    }

    pub fn decode(&self, b: &Builder, name: &str, clock: &str, code: Word) -> ByPort<Net> {
        instance(b, name, &self.decoder, clock, "code_i", code)
    }
}

/// A block never stalls its codec.
fn instance(
    b: &Builder,
    name: &str,
    module: &Arc<Netlist>,
    clock: &str,
    word_port: &str,
    word: Word,
) -> ByPort<Net> {
    let net_for = |port: &Port| match port.name {
        "valid_i" => word.valid,
        "ready_i" => b.ones(1),
        "addr_i" => b.resize(word.address, port.width),
        name if name == word_port => word.bits,
        name => b.input(port_name(clock, name)),
    };
    let wiring: Vec<_> =
        module.ports.inputs.iter().map(|port| (port.name, net_for(port))).collect();
    b.instance(name, module, &wiring)
}

/// `erased_i`, for a code that takes it.
pub fn erasure_port(bits: usize) -> Option<Port> {
    (bits > 0)
        .then(|| Port::new("erased_i", bits, "symbols that are known to be bad in every word"))
}
