//! The protected RAM and its status registers behind AXI4-Lite.

use anyhow::Result;
use askama::Template;

use super::Header;
use super::clocking::Clocking;
use super::expression::concatenation;
use super::ram::{COUNT_BITS, Opening, clock_ports, erasure_port};
use super::text::{part_select, wrap_code};
use crate::blocks::ram::Ram;
use crate::hardware::netlist::{Interface, Port, Reset};

const BUS_BITS: usize = 32;

/// The registers have a 4 KiB page, and the RAM lies above it.
const PAGE_BITS: usize = 12;
const SYNDROME_OFFSET: usize = 0x400;
const INJECT_OFFSET: usize = 0x800;

const REGISTERS: [&str; 10] = [
    "0x000 STATUS, read: bit 0 init done, 1 an error was seen, 2 the first was uncorrectable, 3 irq.",
    "0x004 IRQ_ENABLE: bit 0 corrected errors, bit 1 uncorrectable ones.",
    "0x008 CLEAR, write: 1 clears the counters, the first error and the interrupt.",
    "0x00c SCRUB_INTERVAL: the least cycles between two scrub reads; 0 stops the scrubber.",
    "0x010 CORRECTED_COUNT, read.",
    "0x014 UNCORRECTABLE_COUNT, read.",
    "0x018 FIRST_ADDRESS, read: the index of the word with the first error.",
    "0x01c ZERO_WORD, write: fills the word of this index with zeros, even an uncorrectable one.",
    "0x400 FIRST_SYNDROME, read: 32 bits a register, the lowest first.",
    "0x800 INJECT, likewise: bits to flip in the next word written. That write clears it.",
];

/// Where the RAM lies on the bus.
#[derive(Clone, Copy)]
pub struct BusMap {
    /// The byte address of word 0.
    pub base: u64,
    /// The bytes from one word to the next.
    pub stride: u64,
}

impl BusMap {
    pub fn of(ram: &Ram) -> Self {
        let stride = 4 * ram.shape.data_bits.div_ceil(BUS_BITS).next_power_of_two() as u64;
        Self { base: (stride << ram.address_bits()).max(1 << PAGE_BITS), stride }
    }
}

#[derive(Template)]
#[template(path = "ram_axi.v", escape = "none")]
struct AxiView<'a> {
    opening: Opening,
    design: &'a str,
    clocking: Clocking,
    ram: &'a Ram,
    count_bits: usize,
    /// The address bit that selects the RAM, and the lowest one of a word's index.
    select_bit: usize,
    index_bit: usize,
    /// Each 32-bit piece of a word, of the syndrome, and of the injection mask.
    lanes: Vec<Piece>,
    syndrome: Vec<Piece>,
    inject: Vec<Piece>,
    write_data: String,
    write_strobe: String,
}

struct Piece {
    offset: usize,
    width: usize,
    /// Its bits of the signal, and those extended to the bus's width.
    bits: String,
    padded: String,
}

fn pieces(signal: &str, width: usize, first_offset: usize) -> Vec<Piece> {
    let piece = |start: usize| {
        let width = (width - start).min(BUS_BITS);
        let bits = part_select(signal, start, width);
        let padded = if width < BUS_BITS {
            format!("{{{}'d0, {bits}}}", BUS_BITS - width)
        } else {
            bits.clone()
        };
        Piece { offset: first_offset + start / 8, width, bits, padded }
    };
    (0..width).step_by(BUS_BITS).map(piece).collect()
}

pub(super) fn address_map(ram: &Ram) -> Vec<String> {
    let BusMap { base, stride } = BusMap::of(ram);
    let placement = format!(
        "Word i of the RAM is at {base:#x} + {stride}*i, its low byte first. SLVERR answers a read or a partial \
         write of an uncorrectable word, an address with nothing behind it, and a write to a read-only register."
    );
    std::iter::once(placement).chain(REGISTERS.map(String::from)).collect()
}

pub fn render_axi(header: &Header, ram: &Ram, reset: Reset) -> Result<String> {
    let (shape, BusMap { base, stride }) = (ram.shape, BusMap::of(ram));
    let (select_bit, index_bit) = (base.ilog2() as usize, stride.ilog2() as usize);
    let lanes = pieces("rsp_data", shape.data_bits, 0);
    let data = lanes.iter().map(|lane| part_select("wdata_q", 0, lane.width)).collect();
    let strobes = lanes.iter().map(|lane| {
        let (bytes, offset) = (lane.width.div_ceil(8), lane.offset);
        format!(
            "(lane == {index_bit}'d{offset} ? {} : {bytes}'d0)",
            part_select("wstrb_q", 0, bytes)
        )
    });
    let (data_bits, byte_count) = (shape.data_bits, ram.byte_count());
    let view = AxiView {
        opening: Opening::new(header, &interface(ram, reset), &[("Address map", address_map(ram))]),
        design: &header.design,
        clocking: reset.into(),
        ram,
        count_bits: COUNT_BITS,
        select_bit,
        index_bit,
        write_data: wrap_code(&format!(
            "assign req_data = is_zeroing ? {data_bits}'d0 : {};",
            concatenation(data)
        )),
        write_strobe: wrap_code(&format!(
            "assign req_strobe = is_zeroing ? ~{byte_count}'d0 : {};",
            concatenation(strobes.collect())
        )),
        lanes,
        syndrome: pieces("first_syndrome", shape.syndrome_bits, SYNDROME_OFFSET),
        inject: pieces("inject_q", shape.code_bits, INJECT_OFFSET),
    };
    Ok(view.render()? + "\n")
}

/// The bus's signals have the names by which tools recognise them.
pub(super) fn interface(ram: &Ram, reset: Reset) -> Interface {
    let address_bits = BusMap::of(ram).base.ilog2() as usize + 1;
    let ports = |list: &[(&'static str, usize, &str)]| -> Vec<Port> {
        list.iter().map(|&(name, width, meaning)| Port::new(name, width, meaning)).collect()
    };
    let bus_inputs = ports(&[
        ("s_axi_awaddr", address_bits, "write address, in bytes"),
        ("s_axi_awprot", 3, "ignored"),
        ("s_axi_awvalid", 1, "a write address is offered"),
        ("s_axi_wdata", BUS_BITS, "write data"),
        ("s_axi_wstrb", BUS_BITS / 8, "its byte enables"),
        ("s_axi_wvalid", 1, "write data is offered"),
        ("s_axi_bready", 1, "the write response is taken"),
        ("s_axi_araddr", address_bits, "read address, in bytes"),
        ("s_axi_arprot", 3, "ignored"),
        ("s_axi_arvalid", 1, "a read address is offered"),
        ("s_axi_rready", 1, "the read data is taken"),
    ]);
    let outputs = ports(&[
        ("s_axi_awready", 1, "the write address is taken"),
        ("s_axi_wready", 1, "the write data is taken"),
        ("s_axi_bresp", 2, "OKAY or SLVERR"),
        ("s_axi_bvalid", 1, "a write response is offered"),
        ("s_axi_arready", 1, "the read address is taken"),
        ("s_axi_rdata", BUS_BITS, "read data"),
        ("s_axi_rresp", 2, "OKAY or SLVERR"),
        ("s_axi_rvalid", 1, "read data is offered"),
        ("irq_o", 1, "an enabled counter is not 0"),
    ]);
    Interface {
        suffix: "ram_axi".into(),
        summary: "the protected RAM as an AXI4-Lite subordinate. It serves one transfer at a time."
            .into(),
        inputs: clock_ports(reset).into_iter().chain(bus_inputs).chain(erasure_port(ram)).collect(),
        outputs,
        pipeline: None,
    }
}
