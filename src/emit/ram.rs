//! The protected RAM and its storage, from templates.

use anyhow::Result;
use askama::Template;
use itertools::Itertools;

use super::clocking::Clocking;
use super::expression::concatenation;
use super::text::{port_declarations, wrap_code};
use super::{Header, axi};
use crate::blocks::ram::Ram;
use crate::hardware::netlist::{Interface, Port, Reset};

pub(super) const COUNT_BITS: usize = 16;

/// The opening of a module that comes from a template.
pub(super) struct Opening {
    pub comment: String,
    pub name: String,
    pub ports: String,
}

impl Opening {
    pub fn new(
        header: &Header,
        interface: &Interface,
        sections: &[(&'static str, Vec<String>)],
    ) -> Self {
        Self {
            comment: header.comment(interface, sections),
            name: interface.module_name(&header.design),
            ports: port_declarations(interface).join(",\n  "),
        }
    }
}

#[derive(Template)]
#[template(path = "ram.v", escape = "none")]
struct RamView<'a> {
    opening: Opening,
    design: &'a str,
    clocking: Clocking,
    depth: usize,
    address_bits: usize,
    data_bits: usize,
    code_bits: usize,
    syndrome_bits: usize,
    byte_count: usize,
    count_bits: usize,
    /// The slots at which an operation reaches the storage, and its result leaves the decoder.
    access: usize,
    result: usize,
    has_gap: bool,
    strobe_mask: String,
    encoder: Instance,
    decoder: Instance,
}

#[derive(Template)]
#[template(path = "ram_storage.v", escape = "none")]
struct StorageView {
    opening: Opening,
    depth: usize,
    code_bits: usize,
}

struct Instance {
    /// The declarations of wires for outputs that the RAM does not read.
    unused: Vec<String>,
    connections: String,
}

/// The cycles from a request to its response.
pub fn ram_latency(encoder: &Interface, decoder: &Interface) -> usize {
    stages(encoder) + stages(decoder) + 2
}

fn stages(module: &Interface) -> usize {
    module.pipeline.map_or(0, |pipeline| pipeline.stages)
}

pub(super) fn clock_ports(reset: Reset) -> [Port; 2] {
    let meaning = format!("{}; the RAM then fills itself with zeros", reset.description());
    [Port::new("clk_i", 1, "clock, on its rising edge"), Port::new(reset.port(), 1, meaning)]
}

pub(super) fn erasure_port(ram: &Ram) -> Option<Port> {
    let meaning = "symbols that are known to be bad in every word";
    Some(Port::new("erased_i", ram.shape.erasure_bits, meaning)).filter(|port| port.width > 0)
}

fn interface(ram: &Ram, reset: Reset, title: &str) -> Interface {
    let (shape, address_bits) = (ram.shape, ram.address_bits());
    let requests = [
        Port::new("req_valid_i", 1, "a request is offered"),
        Port::new("req_write_i", 1, "1 to write, 0 to read"),
        Port::new("req_addr_i", address_bits, "the word's index"),
        Port::new("req_data_i", shape.data_bits, "the data to write"),
        Port::new(
            "req_strobe_i",
            ram.byte_count(),
            "bit i enables the writing of data bits [8*i +: 8]",
        ),
        Port::new(
            "req_inject_i",
            shape.code_bits,
            "for tests, bits to flip in the word written; else 0",
        ),
        Port::new(
            "scrub_interval_i",
            32,
            "the least cycles between two scrub reads; 0 stops the scrubber",
        ),
        Port::new("irq_enable_i", 2, "bit 0 for corrected errors, bit 1 for uncorrectable ones"),
        Port::new("clear_i", 1, "clears the counters, the first error and the interrupt"),
    ];
    let outputs = vec![
        Port::new("req_ready_o", 1, "the request is taken at this clock edge"),
        Port::new("rsp_valid_o", 1, "high for one cycle for each request, in order"),
        Port::new("rsp_data_o", shape.data_bits, "the data of a read"),
        Port::new("rsp_corrected_o", 1, "the word had an error, which was repaired"),
        Port::new(
            "rsp_uncorrectable_o",
            1,
            "the read or partial write failed, or there is no such word",
        ),
        Port::new("init_done_o", 1, "every word has been written since the reset"),
        Port::new(
            "corrected_count_o",
            COUNT_BITS,
            "reads, the RAM's own too, that were corrected; saturates",
        ),
        Port::new("uncorrectable_count_o", COUNT_BITS, "those that were uncorrectable; saturates"),
        Port::new("first_valid_o", 1, "an error was seen; the next three describe the first"),
        Port::new("first_uncorrectable_o", 1, "it was uncorrectable"),
        Port::new("first_addr_o", address_bits, "its word's index"),
        Port::new("first_syndrome_o", shape.syndrome_bits, "its syndrome"),
        Port::new("irq_o", 1, "an enabled counter is not 0"),
    ];
    Interface {
        suffix: "ram".into(),
        summary: format!("a RAM of {} words, protected by the {title}.", ram.depth),
        inputs: clock_ports(reset).into_iter().chain(requests).chain(erasure_port(ram)).collect(),
        outputs,
        pipeline: None,
    }
}

fn timing(latency: usize) -> String {
    format!(
        "A response comes {latency} cycles after its request is taken. Reads and full writes go at one a \
         cycle. A write-back holds requests off for 1 cycle, and a partial write for {latency}."
    )
}

impl Ram {
    /// The modules that a user connects to, the outermost first, each with what its header says
    /// of its address map or its timing.
    pub fn interfaces(
        &self,
        reset: Reset,
        title: &str,
        latency: usize,
    ) -> Vec<(Interface, Vec<String>)> {
        let bus = self.bus.map(|_| (axi::interface(self, reset), axi::address_map(self)));
        bus.into_iter().chain([(interface(self, reset, title), vec![timing(latency)])]).collect()
    }
}

pub fn render_ram(
    header: &Header,
    ram: &Ram,
    reset: Reset,
    [encoder, decoder]: [&Interface; 2],
) -> Result<String> {
    let (shape, access, latency) = (ram.shape, stages(encoder), ram_latency(encoder, decoder));
    let sections = [header.sections.clone(), vec![("Timing", vec![timing(latency)])]].concat();
    let byte_mask = |byte: usize| {
        format!("{{{}{{held_strobe_q[{byte}]}}}}", (shape.data_bits - 8 * byte).min(8))
    };
    let strobe_mask = concatenation((0..ram.byte_count()).map(byte_mask).collect());

    let address = |module: &Interface, signal: String| {
        let folded =
            module.inputs.iter().find(|port| port.name == "addr_i").map_or(0, |port| port.width);
        match folded.saturating_sub(ram.address_bits()) {
            0 => signal,
            padding => format!("{{{padding}'d0, {signal}}}"),
        }
    };
    let (write_address, read_address) =
        (address(encoder, "addr_0".into()), address(decoder, format!("addr_{}", access + 1)));
    let (storing, reading) = ("store".to_owned(), format!("read_{}", access + 1));
    let to_encoder = [
        ("valid_i", "issue_store"),
        ("data_i", "issue_data"),
        ("addr_i", &write_address),
        ("valid_o", &storing),
        ("code_o", "encoded"),
    ];
    let to_decoder = [
        ("valid_i", &*reading),
        ("code_i", "stored"),
        ("addr_i", &read_address),
        ("data_o", "decoded"),
        ("syndrome_o", "syndrome"),
        ("corrected_o", "was_corrected"),
        ("uncorrectable_o", "was_uncorrectable"),
    ];
    let view = RamView {
        opening: Opening::new(header, &interface(ram, reset, &header.title), &sections),
        design: &header.design,
        clocking: reset.into(),
        depth: ram.depth,
        address_bits: ram.address_bits(),
        data_bits: shape.data_bits,
        code_bits: shape.code_bits,
        syndrome_bits: shape.syndrome_bits,
        byte_count: ram.byte_count(),
        count_bits: COUNT_BITS,
        access,
        result: latency - 1,
        has_gap: !ram.depth.is_power_of_two(),
        strobe_mask: wrap_code(&format!("assign strobe_mask = {strobe_mask};")),
        encoder: instance(encoder, &to_encoder),
        decoder: instance(decoder, &to_decoder),
    };
    Ok(view.render()? + "\n")
}

/// An input that `wiring` leaves out goes to the RAM's port of the same name.
fn instance(module: &Interface, wiring: &[(&str, &str)]) -> Instance {
    let ports = module.with_all_ports();
    let wired = |port: &Port| {
        wiring.iter().find(|(name, _)| *name == port.name).map(|(_, signal)| signal.to_string())
    };
    let unused_name = |port: &Port| format!("unused_{}_{}", module.suffix, port.name);
    let inputs = ports.inputs.iter().map(|port| match port.name {
        "ready_i" => (port, "1'b1".into()),
        name => (port, wired(port).unwrap_or(name.into())),
    });
    let outputs = ports.outputs.iter().map(|port| (port, wired(port).unwrap_or(unused_name(port))));
    let unused = ports.outputs.iter().filter(|port| wired(port).is_none());
    Instance {
        unused: unused
            .map(|port| format!("wire [{}:0] {};", port.width - 1, unused_name(port)))
            .collect(),
        connections: inputs
            .chain(outputs)
            .map(|(port, signal)| format!(".{}({signal})", port.name))
            .join(",\n    "),
    }
}

pub fn render_storage(header: &Header, ram: &Ram) -> Result<String> {
    let (depth, code_bits) = (ram.depth, ram.shape.code_bits);
    let interface = Interface {
        suffix: "ram_storage".into(),
        summary: format!(
            "{depth} codewords in a single-port RAM with a read latency of 1. It infers block RAM. To use an \
             SRAM macro, put a module with this name and these ports in its place."
        ),
        inputs: vec![
            Port::new("clk_i", 1, "clock, on its rising edge"),
            Port::new("enable_i", 1, "read or write at this edge"),
            Port::new("write_i", 1, "1 to write, 0 to read"),
            Port::new("addr_i", ram.address_bits(), "the word's index"),
            Port::new("data_i", code_bits, "the word to write"),
        ],
        outputs: vec![Port::new(
            "data_o",
            code_bits,
            "the word read; it matters only in the cycle after a read",
        )],
        pipeline: None,
    };
    Ok(StorageView { opening: Opening::new(header, &interface, &[]), depth, code_bits }.render()?
        + "\n")
}
