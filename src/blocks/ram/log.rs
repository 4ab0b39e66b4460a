//! The error log of one path: two counters, the first error, and the interrupt.

use super::COUNT_BITS;
use super::circuit::Path;
use super::result::Outcome;
use crate::hardware::netlist::{Builder, Net};

pub fn build(b: &Builder, path: &Path, outcome: &Outcome) {
    path.stage(
        b,
        "error log",
        "an error in the cycle of clear_i is the first of the new log. The decoder's flags come \
         late, so they select with AND and OR: as clock enables they would slow an FPGA down.",
    );
    let select = |when: Net, value: Net, otherwise: Net| {
        let mask = b.repeat(when, value.width());
        b.or(b.and(value, mask), b.unless(otherwise, mask))
    };
    let (side, domain) = (path.reader, path.read_domain(b));
    let clear = b.input(side.name("clear_i"));
    let register = |name: &str, port: &str, width| {
        let register = b.register(path.name(name), domain, width);
        b.output(side.name(port), register);
        register
    };

    let count = |kind: &str, port_kind: &str, event: Net| {
        let count =
            register(&format!("{kind}_count_q"), &format!("{port_kind}_count_o"), COUNT_BITS);
        let rises = b.name(path.name(&format!("counts_{kind}")), b.unless(event, b.all(count)));
        let next = select(rises, b.increment(count), count);
        b.update(count, &[(clear, b.resize(event, COUNT_BITS)), (b.ones(1), next)]);
        let is_counting = b.name(path.name(&format!("has_{kind}")), b.any(count));
        let first_port = format!("first_{port_kind}_addr_o");
        if b.ports().port(side.name(&first_port)).is_some() {
            let first =
                register(&format!("first_{kind}_addr_q"), &first_port, outcome.address.width());
            b.update(first, &[(b.and(event, b.or(clear, b.not(is_counting))), outcome.address)]);
        }
        is_counting
    };
    let kinds = [
        count("corrected", "corrected", outcome.corrected),
        count("failed", "uncorrectable", outcome.failed),
    ];
    let enabled = b.and(b.input(side.name("irq_enable_i")), b.concat(&kinds));
    b.output(side.name("irq_o"), b.any(enabled));

    let is_valid = register("first_valid_q", "first_valid_o", 1);
    let has_first = b.name(path.name("has_first"), b.unless(is_valid, clear));
    let has_error = b.name(path.name("has_error"), b.or(outcome.corrected, outcome.failed));
    b.set(is_valid, b.or(has_first, has_error));
    let has_failed = register("first_failed_q", "first_uncorrectable_o", 1);
    b.update(has_failed, &[(b.not(has_first), outcome.failed)]);
    let is_first = b.name(path.name("is_first_error"), b.unless(has_error, has_first));
    for (stem, value) in [("addr", outcome.address), ("syndrome", outcome.syndrome)] {
        let first = register(&format!("first_{stem}_q"), &format!("first_{stem}_o"), value.width());
        b.set(first, select(is_first, value, first));
    }
}
