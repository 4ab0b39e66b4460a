//! The RAM's ports, and what its header says of its behaviour.

use super::{COUNT_BITS, Ram, Side, Start};
use crate::blocks::codec::erasure_port;
use crate::blocks::{Log, Place, Ports, WriteBack};
use crate::hardware::netlist::{Access, Interface, Port, Topic, port_name};

impl Ram<'_> {
    pub fn interface(&self) -> Interface {
        let (sides, mut inputs, mut outputs) = (self.sides(), Vec::new(), Vec::new());
        for clock in Side::clocks(&sides) {
            inputs.extend(self.clock_ports().map(|port| port.prefixed(clock).in_domain(clock)));
        }
        inputs.extend(sides.iter().flat_map(|&side| self.request_ports(side)));
        inputs.extend(self.control_ports());
        outputs.extend(sides.iter().flat_map(|&side| self.response_ports(side)));
        for clock in Side::clocks(&sides) {
            let meaning = match self.start {
                Start::Zeros => "every word has been written since the reset",
                _ => "the reset is over, and requests are taken",
            };
            outputs.push(Port::new("init_done_o", 1, meaning).prefixed(clock).in_domain(clock));
        }
        let readers: Vec<Side> = sides.iter().copied().filter(|side| side.reads()).collect();
        for &side in &readers {
            let meaning = "bit 0 for corrected errors, bit 1 for uncorrectable ones";
            inputs.push(side.port("irq_enable_i", 2, meaning));
            let meaning = "clears the counters, the first error and the interrupt";
            inputs.push(side.port("clear_i", 1, meaning));
            outputs.extend(self.log_ports(side));
        }
        for clock in Side::clocks(&readers) {
            let erased = erasure_port(self.shape.erasure_bits);
            inputs.extend(erased.map(|port| port.prefixed(clock).in_domain(clock)));
        }
        let (storage_inputs, storage_outputs) = self.storage_ports();
        inputs.extend(storage_inputs);
        outputs.extend(storage_outputs.into_iter().chain(self.is_hardened.then(Port::alert)));
        let (depth, title) = (self.depth, self.context.title());
        let summary = format!("a RAM of {depth} words, protected by the {title}.");
        Interface { suffix: "ram".into(), summary, inputs, outputs, pipeline: None }
    }

    pub(in crate::blocks) fn clock_ports(&self) -> [Port; 2] {
        let effect = match self.start {
            Start::Zeros => "the RAM then fills itself with zeros",
            _ => "it leaves the words as they are",
        };
        [Port::clock(), Port::reset(self.context.reset, effect)]
    }

    fn request_ports(&self, side: Side) -> Vec<Port> {
        let mut ports = vec![side.port("req_valid_i", 1, "a request is offered")];
        if side.access == Access::ReadOrWrite {
            ports.push(side.port("req_write_i", 1, "1 to write, 0 to read"));
        }
        ports.push(side.port("req_addr_i", self.address_bits(), "the word's index"));
        if side.writes() {
            ports.push(side.port("req_data_i", self.shape.data_bits, "the data to write"));
            let meaning = "bit i enables the writing of data bits [8*i +: 8]";
            ports.extend(
                self.rewrites().then(|| side.port("req_strobe_i", self.byte_count(), meaning)),
            );
            let meaning = "for tests, bits to flip in the word written; else 0";
            ports.push(side.port("req_inject_i", self.shape.code_bits, meaning));
        }
        ports
    }

    fn control_ports(&self) -> impl Iterator<Item = Port> {
        let meaning = "the least cycles between two scrub reads; 0 stops the scrubber";
        let interval = self.rewrites().then(|| Port::new("scrub_interval_i", 32, meaning));
        let switch = (self.write_back == WriteBack::Switched)
            .then(|| Port::new("write_back_i", 1, "corrected words are written back"));
        interval.into_iter().chain(switch)
    }

    fn response_ports(&self, side: Side) -> Vec<Port> {
        let failure = match (side.reads(), side.writes() && self.rewrites()) {
            (true, true) => "the read or partial write failed, or there is no such word",
            (true, false) => "the read failed, or there is no such word",
            (false, true) => "the partial write failed, or there is no such word",
            (false, false) => "there is no such word",
        };
        let repaired = "the word had an error, which was repaired";
        let ports = [
            Some(side.port("req_ready_o", 1, "the request is taken at this clock edge")),
            Some(side.port("rsp_valid_o", 1, "high for one cycle for each request, in order")),
            side.reads()
                .then(|| side.port("rsp_data_o", self.shape.data_bits, "the data of a read")),
            (side.reads() || self.rewrites()).then(|| side.port("rsp_corrected_o", 1, repaired)),
            Some(side.port("rsp_uncorrectable_o", 1, failure)),
        ];
        ports.into_iter().flatten().collect()
    }

    fn log_ports(&self, side: Side) -> Vec<Port> {
        let index_bits = self.address_bits();
        let mut ports = vec![
            (
                "corrected_count_o",
                COUNT_BITS,
                "reads, the RAM's own too, that were corrected; saturates",
            ),
            ("uncorrectable_count_o", COUNT_BITS, "those that were uncorrectable; saturates"),
            ("first_valid_o", 1, "an error was seen; the next three describe the first"),
            ("first_uncorrectable_o", 1, "it was uncorrectable"),
            ("first_addr_o", index_bits, "its word's index"),
            ("first_syndrome_o", self.shape.syndrome_bits, "its syndrome"),
        ];
        if self.log == Log::Split {
            ports.extend([
                (
                    "first_corrected_addr_o",
                    index_bits,
                    "the first word that corrected_count_o counted",
                ),
                ("first_uncorrectable_addr_o", index_bits, "the same for uncorrectable_count_o"),
            ]);
        }
        ports.push(("irq_o", 1, "an enabled counter is not 0"));
        ports.into_iter().map(|(name, width, meaning)| side.port(name, width, meaning)).collect()
    }

    /// The inputs and outputs by which the RAM reaches a storage outside it.
    pub(in crate::blocks) fn storage_ports(&self) -> (Vec<Port>, Vec<Port>) {
        let storage = self.storage();
        let sides = storage.sides.iter().filter(|_| self.place == Place::External);
        let turned = |port: Port| Port {
            name: outside_name(port.name),
            meaning: format!("storage: {}", port.meaning),
            ..port
        };
        (
            sides.clone().filter_map(|&side| storage.output(side)).map(turned).collect(),
            sides.flat_map(|&side| storage.inputs(side)).map(turned).collect(),
        )
    }

    pub(super) fn topics(&self) -> Vec<Topic> {
        let mut topics = vec![("Timing", self.timing())];
        topics.extend(self.collisions().map(|text| ("Collisions", vec![text.into()])));
        if !self.context.codec.guarantee().strict {
            let text = "The RAM is stricter than its decoder. It takes a word whose syndrome matches \
                        no column for uncorrectable, and so never writes it back.";
            topics.push(("Flags", vec![text.into()]));
        }
        topics
    }

    fn timing(&self) -> Vec<String> {
        let latency = self.latency();
        let mut text = format!("A response comes {latency} cycles after its request is taken. ");
        let partial = latency + usize::from(self.ports == Ports::SimpleDual);
        text += &match self.write_back {
            _ if !self.rewrites() => "Each port takes a request in every cycle. With two clocks \
                there are no partial writes, no write-backs and no scrubber."
                .into(),
            WriteBack::Never => format!(
                "Reads and full writes go at one a cycle. A partial write holds requests off for \
                 {partial} cycles. Corrected words are not written back."
            ),
            _ => format!(
                "Reads and full writes go at one a cycle. A write-back holds requests off for 1 \
                 cycle, and a partial write for {partial}."
            ),
        };
        if partial > latency && self.rewrites() {
            text += " The response to a partial write comes one cycle later than others.";
        }
        let wait = self
            .scrub_wait
            .map(|most| format!("A scrub read that is due lets at most {most} requests go first."));
        let image = self.preload().map(|preload| {
            let file = &preload.file;
            format!("The words start as {file} has them. The parameter INIT_FILE is its path.")
        });
        [Some(text), wait, image].into_iter().flatten().collect()
    }

    fn collisions(&self) -> Option<&'static str> {
        match self.ports {
            Ports::Single => None,
            _ if !self.rewrites() => Some(
                "From a write's request to its response, keep the other port off that word. A read \
                 that meets a write gives an undefined word, which may pass as good, and two writes \
                 leave one.",
            ),
            Ports::SimpleDual => Some(
                "A read sees a full write that is taken in the same cycle, and not a partial one. \
                 Whatever holds requests off does so on both ports.",
            ),
            Ports::Dual => Some(
                "Requests for one word that are taken in the same cycle act in this order: full \
                 writes, reads, partial writes. Of two writes of one kind, port a's comes last. \
                 Whatever holds requests off does so on both ports.",
            ),
        }
    }
}

/// The RAM's port for this port of a storage that is outside it.
pub(in crate::blocks) fn outside_name(inside: &str) -> &'static str {
    let (stem, direction) = inside.split_at(inside.len() - 1);
    port_name("storage_", &format!("{stem}{}", if direction == "i" { "o" } else { "i" }))
}
