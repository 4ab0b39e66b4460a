//! APB4, which has one transfer under way at a time.

use std::sync::Arc;

use super::BUS_BITS;
use super::target::{Beat, Target};
use crate::blocks::ram::Ram;
use crate::hardware::netlist::{Builder, Netlist, Port};

pub fn ports(address_bits: usize) -> (Vec<Port>, Vec<Port>) {
    let port = |name, width, meaning| Port::new(name, width, meaning).prefixed("s_apb_");
    let inputs = vec![
        port("paddr", address_bits, "the address, in bytes"),
        port("pprot", 3, "ignored"),
        port("psel", 1, "a transfer is under way"),
        port("penable", 1, "it is past its first cycle"),
        port("pwrite", 1, "1 to write, 0 to read"),
        port("pwdata", BUS_BITS, "write data"),
        port("pstrb", BUS_BITS / 8, "its byte enables; all ones from a requester without them"),
    ];
    let outputs = vec![
        port("pready", 1, "the transfer ends at this clock edge"),
        port("prdata", BUS_BITS, "read data"),
        port("pslverr", 1, "the transfer failed"),
    ];
    (inputs, outputs)
}

pub fn build(b: &Builder, ram: &Ram, controller: &Arc<Netlist>) {
    b.stage("setup", "a transfer becomes a beat in its first cycle.");
    let (domain, input) = (b.domain(""), |name: &str| b.input(&format!("s_apb_{name}")));
    let target = Target::new(b, ram);
    let is_started = b.register("is_started_q", domain, 1);
    let is_taken = b.name("starts", b.and(b.unless(input("psel"), is_started), target.has_room));
    let address = input("paddr");
    let beat = Beat {
        is_taken,
        is_write: input("pwrite"),
        address: b.slice(address, 2, address.width() - 2),
        data: input("pwdata"),
        strobe: input("pstrb"),
        tag: None,
    };
    let answer = target.serve(controller, &beat);

    b.stage("completion", "the answer is registered, and ends the transfer.");
    let is_done = b.delay("pready_q", domain, answer.is_valid);
    b.set(is_started, b.unless(b.or(is_started, is_taken), is_done));
    b.output("s_apb_pready", is_done);
    b.output(
        "s_apb_pslverr",
        b.delay("pslverr_q", domain, b.and(answer.is_valid, answer.has_failed)),
    );
    let data = b.register("prdata_q", domain, BUS_BITS);
    b.update(data, &[(answer.is_valid, answer.data)]);
    b.output("s_apb_prdata", data);
}
