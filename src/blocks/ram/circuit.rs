//! The RAM's controller as a netlist.
//!
//! A path takes one operation a cycle through four steps: `issue`, `access` to the storage, the
//! `result`, and the `log`. A single or simple dual port has one path, and a true dual port two.
//! Paths move in step and nothing in them ever waits, so operations reach the storage in the order
//! in which they were issued. That is what lets the issue step alone settle every race.

use anyhow::Result;

use super::scrubber::Sweep;
use super::{Ram, Side, access, issue, log, result};
use crate::blocks::codec::CodecModules;
use crate::blocks::{Ports, WriteBack};
use crate::hardware::netlist::{Builder, Domain, Net, Netlist, port_name};
use crate::xor::Settings;

/// The side through which a path writes, and that through which it reads. Often they are one.
#[derive(Clone, Copy)]
pub(super) struct Path {
    pub writer: Side,
    pub reader: Side,
    /// The registers of the writes that the path makes of its own accord.
    pub repair: Repair,
}

/// Where a RAM makes no such writes, these are constant zeros.
#[derive(Clone, Copy)]
pub(super) struct Repair {
    /// A partial write is under way.
    pub merging: Net,
    /// A write-back, or the write of a partial write, is issued in this cycle.
    pub is_due: Net,
    pub is_merge: Net,
    pub address: Net,
    /// The data to write. It is the data of a response too.
    pub result: Net,
}

impl Path {
    /// A signal of the path's own.
    pub fn name(&self, name: &str) -> &'static str {
        port_name(if self.is_split() { "" } else { self.writer.prefix }, name)
    }

    /// Whether it can read and write in one cycle.
    pub fn is_split(&self) -> bool {
        self.writer != self.reader
    }

    pub fn write_domain(&self, b: &Builder) -> Domain {
        b.domain(self.writer.clock)
    }

    pub fn read_domain(&self, b: &Builder) -> Domain {
        b.domain(self.reader.clock)
    }

    /// The name of a section that each path has.
    pub fn stage(&self, b: &Builder, name: &str, description: impl Into<String>) {
        match self.name("").strip_suffix('_') {
            Some(port) => b.stage(&format!("{name} {port}"), description),
            None => b.stage(name, description),
        }
    }
}

impl Ram<'_> {
    pub(in crate::blocks) fn build(
        &self,
        codec: &CodecModules,
        settings: Settings,
    ) -> Result<Netlist> {
        Builder::module(self.interface(), settings, |b| {
            b.stage("state", self.overview());
            let (sweep, paths) = (Sweep::declare(b, self), self.paths(b));
            let issued = issue::build(b, self, &paths, &sweep);
            let flights = issue::track(b, self, &paths, &issued);
            let decoded = access::build(b, self, codec, &paths, &issued, &flights)?;
            let outcomes = result::build(b, self, &paths, &issued, &flights, &decoded);
            paths.iter().zip(&outcomes).for_each(|(path, outcome)| log::build(b, path, outcome));
            Ok(())
        })
    }

    /// The cycle, counted from its issue, in which an operation reaches the storage.
    pub(super) fn access_cycle(&self) -> usize {
        self.context.encoder_stages
    }

    /// The cycle in which what it read leaves the decoder.
    pub(super) fn result_cycle(&self) -> usize {
        self.latency() - 1
    }

    pub fn writes_back(&self) -> bool {
        self.write_back != WriteBack::Never
    }

    fn overview(&self) -> String {
        format!(
            "one operation is issued a cycle{}, and all take the same path, so none overtakes \
             another. A signal that ends in _N describes the operation that was issued N cycles \
             ago. It reaches the storage at N = {}, and what it read is decoded at N = {}.",
            if self.ports == Ports::Single { "" } else { " on each port" },
            self.access_cycle(),
            self.result_cycle(),
        )
    }

    fn paths(&self, b: &Builder) -> Vec<Path> {
        let (sides, zero) = (self.sides(), b.zeros(1));
        let pairs = sides.iter().filter(|side| side.writes());
        let pairs = pairs.zip(sides.iter().filter(|side| side.reads()));
        let path = |(&writer, &reader): (&Side, &Side)| {
            let address = b.zeros(self.address_bits());
            let none =
                Repair { merging: zero, is_due: zero, is_merge: zero, address, result: zero };
            let mut path = Path { writer, reader, repair: none };
            let domain = path.read_domain(b);
            path.repair.result =
                b.data_register(path.name("result_q"), domain, self.shape.data_bits);
            if self.rewrites() {
                let flag = |name| b.register(path.name(name), domain, 1);
                path.repair = Repair {
                    merging: flag("merging_q"),
                    is_due: flag("repair_q"),
                    is_merge: flag("repair_is_merge_q"),
                    address: b.data_register(path.name("repair_addr_q"), domain, address.width()),
                    ..path.repair
                };
            }
            path
        };
        pairs.map(path).collect()
    }

    /// Whether `address` is that of a word.
    pub(super) fn has_word(&self, b: &Builder, address: Net) -> Net {
        match self.depth.is_power_of_two() {
            true => b.ones(1),
            false => b.less(address, b.number(address.width(), self.depth as u64)),
        }
    }
}
