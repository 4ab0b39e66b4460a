//! AXI4 and AXI4-Lite, with any manager at all.
//!
//! In each direction the monitor counts the bursts that are not yet answered, and follows one of
//! them, which it chooses freely. What is proved of that one thus holds of each.

use super::Beat;
use super::progress::{self, Progress};
use crate::prove::blocks::Statement;
use crate::prove::blocks::engine::{Role, System};
use crate::prove::blocks::queue::{Queue, field};
use crate::prove::blocks::signals::Signals;
use crate::prove::graph::{Lit, Word};
use crate::prove::words::resized;

pub const PROPERTIES: [Statement; 3] = [
    ("handshake", "a response is held, unchanged, until it is taken"),
    (
        "responses",
        "each response answers the oldest open request, after its data, with its ID and its length",
    ),
    progress::PROPERTY,
];

/// Enough to count more open bursts than any design takes, which is itself a goal.
const COUNT_BITS: usize = 7;
/// Enough for the beats of that many bursts, with a sign.
const BEAT_BITS: usize = COUNT_BITS + 9;

/// The bursts of one direction.
struct Bursts {
    /// `aw` or `ar`, and `b` or `r`.
    channels: [&'static str; 2],
    arrives: Lit,
    open: Word,
    /// The burst that arrives now is the one to follow.
    is_chosen: Lit,
    is_followed: Lit,
    /// The open bursts before it, its ID, and its beats less one.
    ahead: Word,
    id: Word,
    length: Word,
}

fn transfers(system: &mut System, ports: &Signals, channel: &str) -> Lit {
    let ports = ports.within(channel);
    system.and(ports.bit("valid"), ports.bit("ready"))
}

fn is_last(ports: &Signals, channel: &str) -> Lit {
    ports.get(&format!("{channel}last")).map_or(Lit::TRUE, |port| port[0])
}

impl Bursts {
    fn new(system: &mut System, ports: &Signals, channels: [&'static str; 2]) -> Self {
        let [request, response] = channels.map(|channel| ports.within(channel));
        let [arrives, is_taken] = channels.map(|channel| transfers(system, ports, channel));
        let ends = system.and(is_taken, is_last(ports, channels[1]));
        let open = system.tally(COUNT_BITS, |system, open| {
            let more = system.plus(open, &[arrives]);
            system.minus(&more, &[ends])
        });

        let (register, shown) = system.cleared(1);
        let (is_followed, is_picked, ahead) = (shown[0], system.bit(), system.fresh(COUNT_BITS));
        system.inputs.push((vec![is_picked], Role::Flag));
        let is_chosen = system.all(&[arrives, is_picked, !is_followed]);
        let is_next = !system.any(&ahead);
        let leaves = system.and(is_next, ends);
        let next = system.mux(is_followed, !leaves, is_chosen);
        system.set_cleared(&register, &[next]);
        let before = system.choose(is_followed, &ahead, &open);
        let next = system.minus(&before, &[ends]);
        system.set(&ahead, &next);
        let [id, length] =
            ["id", "len"].map(|x| system.capture(is_chosen, &request.word_or_zero(x)));

        let (valid, has_open, is_full) =
            (response.bit("valid"), system.any(&open), system.all(&open));
        let payload = ["id", "data", "resp", "last"].map(|name| response.word_or_zero(name));
        system.require_stable("handshake", [valid, response.bit("ready")], &payload.concat());
        system.require("responses", &[valid], has_open);
        system.require("responses", &[], !is_full);
        let has_id = system.equal(&payload[0], &id);
        system.require("responses", &[valid, is_followed, is_next], has_id);
        Self { channels, arrives, open, is_chosen, is_followed, ahead, id, length }
    }

    /// Whether the followed burst has `count` before it.
    fn is_at(&self, system: &mut System, count: &[Lit]) -> Lit {
        let is_there = system.equal(&self.ahead, count);
        system.and(self.is_followed, is_there)
    }

    /// Hints that the open bursts are those that end among the `beats`, and then those in the queue
    /// of addresses. A beat is whether it is there, whether it ends its burst, and its ID. Returns
    /// for each beat whether it is of the followed burst, and the same with the length for each
    /// queued burst.
    fn locate(
        &self,
        system: &mut System,
        ports: &Signals,
        wires: &Signals,
        beats: &[(Lit, Lit, Word)],
    ) -> (Word, Vec<(Lit, Lit, Word)>) {
        const NAME: &str = "the open bursts";
        let (mut count, mut are_followed) = (resized(&[], COUNT_BITS), Word::new());
        for (is_valid, is_last, id) in beats {
            let is_followed = self.is_at(system, &count);
            system.hint_equal(NAME, &[*is_valid, is_followed], id, &self.id);
            are_followed.push(system.and(*is_valid, is_followed));
            let ends = system.and(*is_valid, *is_last);
            count = system.plus(&count, &[ends]);
        }
        let (address_bits, mut queued) = (ports["araddr"].len(), Vec::new());
        for (is_valid, entry) in Queue::new(system, wires, self.channels[0]).slots {
            let id = field(&entry, address_bits, self.id.len());
            let length = field(&entry, address_bits + id.len(), self.length.len());
            let is_followed = self.is_at(system, &count);
            system.hint_equal(NAME, &[is_valid, is_followed], &id, &self.id);
            system.hint_equal(NAME, &[is_valid, is_followed], &length, &self.length);
            queued.push((is_valid, system.and(is_valid, is_followed), length));
            count = system.plus(&count, &[is_valid]);
        }
        system.hint_equal(NAME, &[], &count, &self.open);
        let is_open = system.subtract(&self.ahead, &self.open).1;
        system.hint(NAME, &[self.is_followed], is_open);

        let (owed, places) = (wires.word_or_zero(&format!("{}_owed_q", self.channels[1])), beats);
        let total = system.sum(places.iter().map(|beat| vec![beat.0]));
        system.hint_equal("the responses owed", &[], &owed, &total);
        let has_queued = system.any(&queued.iter().map(|burst| burst.0).collect::<Word>());
        let done = wires.word_or_zero(&format!("{}_beats_q", self.channels[0]));
        system.hint_equal(NAME, &[!has_queued], &done, &[]);
        let length = wires.word_or_zero(&format!("{}_len", self.channels[0]));
        let is_beyond = system.subtract(&length, &done).1;
        system.hint(NAME, &[], !is_beyond);
        (are_followed, queued)
    }

    /// The queue of responses, with a hint that those which are owed fit into it.
    fn responses(&self, system: &mut System, wires: &Signals) -> Queue {
        let queue = Queue::new(system, wires, self.channels[1]);
        let owed = wires.word_or_zero(&format!("{}_owed_q", self.channels[1]));
        let fits = system.at_most(&owed, queue.slots.len() as u64);
        system.hint("the responses owed", &[], fits);
        queue
    }
}

pub fn attach(system: &mut System, ports: &Signals, progress: &Progress) {
    reads(system, ports, progress);
    writes(system, ports, progress);
    let channels: [(_, &[_]); 5] = [
        ("aw", &["addr", "id", "len"]),
        ("w", &["data", "strb"]),
        ("ar", &["addr", "id", "len"]),
        ("b", &["resp", "id", "ready"]),
        ("r", &["data", "resp", "id", "last", "ready"]),
    ];
    for (channel, fields) in channels {
        let is_request = !fields.contains(&"ready");
        let valid = ports.bit(&format!("{channel}valid"));
        let when = if is_request { transfers(system, ports, channel) } else { valid };
        for name in fields.iter().map(|field| format!("{channel}{field}")) {
            ports.get(&name).into_iter().for_each(|word| system.show(&name, word, when));
        }
    }
}

impl Beat {
    fn is_last(&self) -> Lit {
        self.tag.first().copied().unwrap_or(Lit::TRUE)
    }
}

fn reads(system: &mut System, ports: &Signals, progress: &Progress) {
    let &Progress { wires, beats: in_flight, .. } = progress;
    let bursts = Bursts::new(system, ports, ["ar", "r"]);
    let (gives, ends, width) =
        (transfers(system, ports, "r"), is_last(ports, "r"), bursts.length.len());
    let advance = |system: &mut System, done: &[Lit], moves: Lit, is_last: Lit| {
        let (more, restarts) = (system.plus(done, &[moves]), system.and(moves, is_last));
        system.gate(!restarts, &more)
    };
    let mut done = system.tally(width, |system, done| advance(system, done, gives, ends));
    let (is_next, is_due) = (bursts.is_at(system, &[]), system.equal(&done, &bursts.length));
    let is_right = !system.xor(ends, is_due);
    system.require("responses", &[ports.bit("rvalid"), is_next], is_right);

    // An entry of the queue is a failure, the data, and for AXI4 the tag.
    let (start, id_bits) = (1 + ports["rdata"].len(), bursts.id.len());
    let queued = bursts.responses(system, wires).slots.into_iter().map(|(is_valid, entry)| Beat {
        is_valid,
        is_write: Lit::FALSE,
        tag: entry.get(start..).unwrap_or_default().into(),
    });
    let queued: Vec<Beat> = queued.collect();
    let beat = |beat: &Beat| {
        (system.and(beat.is_valid, !beat.is_write), beat.is_last(), field(&beat.tag, 1, id_bits))
    };
    let beats: Vec<_> = queued.iter().chain(in_flight).map(beat).collect();
    let (are_followed, _) = bursts.locate(system, ports, wires, &beats);
    for (&(is_valid, is_last, _), is_followed) in beats.iter().zip(are_followed) {
        let is_due = system.equal(&done, &bursts.length);
        system.hint_equal("the beats of a read", &[is_followed], &[is_last], &[is_due]);
        let is_longest = system.all(&done);
        system.hint("the beats of a read", &[is_valid, is_longest], is_last);
        done = advance(system, &done, is_valid, is_last);
    }
    system.hint_equal("the beats of a read", &[], &done, &wires.word_or_zero("ar_beats_q"));

    // A read lets one write go first, unless a write went last.
    let has_open = system.any(&bursts.open);
    let is_owed = system.and(has_open, !ports.bit("rvalid"));
    let are_its: Word = beats[queued.len()..].iter().map(|beat| beat.0).collect();
    progress.require(system, is_owed, &are_its, &[Lit::TRUE, !wires.bit_or_zero("is_write_q")]);
}

fn writes(system: &mut System, ports: &Signals, progress: &Progress) {
    const NAME: &str = "the beats of a write";
    let &Progress { wires, beats: in_flight, .. } = progress;
    let bursts = Bursts::new(system, ports, ["aw", "b"]);
    let feeds = transfers(system, ports, "w");
    let with_burst = |system: &mut System, beats: &[Lit], is_there: Lit, length: &[Lit]| {
        let length = system.gate(is_there, length);
        let beats = system.plus(beats, &length);
        system.plus(&beats, &[is_there])
    };
    let is_positive = |system: &mut System, beats: &[Lit]| {
        let is_nonzero = system.any(beats);
        system.and(is_nonzero, !beats[BEAT_BITS - 1])
    };

    // The beats that all bursts so far still lack, and those up to the followed one. The first is
    // negative if data is ahead of its address.
    let (register, lacking) = system.cleared(BEAT_BITS);
    let more = with_burst(system, &lacking, bursts.arrives, &ports.word_or_zero("awlen"));
    let next = system.minus(&more, &[feeds]);
    system.set_cleared(&register, &next);
    let is_in_range = !system.xor(lacking[BEAT_BITS - 1], lacking[BEAT_BITS - 2]);
    system.require("responses", &[], is_in_range);
    let own = system.fresh(BEAT_BITS);
    let is_lacking = is_positive(system, &own);
    let gets_one = system.and(is_lacking, feeds);
    let fewer = system.minus(&own, &[gets_one]);
    let next = system.choose(bursts.is_chosen, &next, &fewer);
    system.set(&own, &next);
    let is_next = bursts.is_at(system, &[]);
    system.require("responses", &[ports.bit("bvalid"), is_next], !is_lacking);

    // Only the last beat of a burst has a response. An entry of the queue is a failure and the ID.
    let id_bits = bursts.id.len();
    let queued = bursts.responses(system, wires).slots.into_iter();
    let mut beats: Vec<_> =
        queued.map(|(is, entry)| (is, Lit::TRUE, field(&entry, 1, id_bits))).collect();
    for beat in in_flight {
        let is_valid = system.all(&[beat.is_valid, beat.is_write, beat.is_last()]);
        beats.push((is_valid, Lit::TRUE, field(&beat.tag, 1, id_bits)));
    }
    let (are_followed, queued) = bursts.locate(system, ports, wires, &beats);
    are_followed.into_iter().for_each(|is_followed| system.hint(NAME, &[is_followed], !is_lacking));
    let data = Queue::new(system, wires, "w");
    let mut sum = system.minus(&resized(&[], BEAT_BITS), &data.level);
    sum = system.minus(&sum, &wires.word_or_zero("aw_beats_q"));
    for (is_valid, is_followed, length) in queued {
        sum = with_burst(system, &sum, is_valid, &length);
        let lacks = is_positive(system, &sum);
        system.hint_equal(NAME, &[is_followed], &[is_lacking], &[lacks]);
        system.hint_equal(NAME, &[is_followed, lacks], &own, &sum);
    }
    system.hint_equal(NAME, &[], &lacking, &sum);

    // A burst that has all its data has at most two beats left, and a read may go before each.
    let is_owed = system.all(&[is_next, !is_lacking, !ports.bit("bvalid")]);
    let are_its: Word = beats[beats.len() - in_flight.len()..].iter().map(|beat| beat.0).collect();
    let has_two = !wires.get("aw_is_last").map_or(Lit::TRUE, |wire| wire[0]);
    let turns = [Lit::TRUE, wires.bit_or_zero("is_write_q"), has_two, has_two];
    progress.require(system, is_owed, &are_its, &turns);
}
