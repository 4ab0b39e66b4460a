//! The sweep through all words: first to fill them with zeros, and then to scrub them.

use super::Ram;
use crate::hardware::netlist::{Builder, Net, port_name};

pub struct Sweep {
    /// Whether requests may be taken, for each clock. The first is that of the side that fills.
    init_done: Vec<(&'static str, Net)>,
    /// `None` in a RAM that neither fills nor scrubs.
    pub address: Option<Net>,
    /// 1 while the zeros are written.
    pub is_filling: Net,
}

/// The scrubber's timer, between [`Timer::build`] and [`Timer::finish`].
pub struct Timer {
    pub is_due: Net,
    /// 1 while a read that is due holds requests off.
    pub is_overdue: Net,
    scrubbed: Net,
    passed: Option<Net>,
}

impl Sweep {
    pub fn declare(b: &Builder, ram: &Ram) -> Self {
        let clocks = super::Side::clocks(&ram.sides());
        let (domain, sweeps) = (b.domain(clocks[0]), ram.fills_itself() || ram.rewrites());
        let first = b.register(port_name(clocks[0], "init_done_q"), domain, 1);
        let other = |&clock: &&'static str| match ram.fills_itself() {
            true => b.synchronize(port_name(clock, "init_done"), b.domain(clock), first),
            false => b.delay(port_name(clock, "init_done_q"), b.domain(clock), b.ones(1)),
        };
        let init_done = std::iter::once(first).chain(clocks[1..].iter().map(other));
        Self {
            init_done: clocks.iter().copied().zip(init_done).collect(),
            address: sweeps.then(|| b.register("sweep_addr_q", domain, ram.address_bits())),
            is_filling: if ram.fills_itself() { b.not(first) } else { b.zeros(1) },
        }
    }

    pub fn init_done(&self, clock: &str) -> Net {
        self.init_done.iter().find(|(own, _)| *own == clock).unwrap_or(&self.init_done[0]).1
    }

    /// `scrubs` is 1 in a cycle in which a scrub read is issued.
    pub fn finish(&self, b: &Builder, ram: &Ram, scrubs: Net) {
        b.stage(
            "sweep",
            match (ram.fills_itself(), ram.rewrites()) {
                (true, true) => "one address serves initialisation, and after it the scrubber.",
                (true, false) => "the address of the next word to fill with zeros.",
                (false, true) => "the address of the next word to scrub.",
                (false, false) => "there is none, and the RAM is ready one cycle after the reset.",
            },
        );
        let mut is_last = b.ones(1);
        if let Some(address) = self.address {
            let last = b.parameter("LAST_ADDR", address.width(), ram.depth as u64 - 1);
            is_last = b.equal(address, last);
            let next = match ram.depth.is_power_of_two() {
                true => b.increment(address),
                false => b.mux(is_last, b.zeros(address.width()), b.increment(address)),
            };
            b.name("is_last_addr", is_last);
            b.update(address, &[(b.or(self.is_filling, scrubs), next)]);
        }
        let is_filled = if ram.fills_itself() { is_last } else { b.ones(1) };
        b.update(self.init_done[0].1, &[(is_filled, b.ones(1))]);
        for &(clock, init_done) in &self.init_done {
            b.output(port_name(clock, "init_done_o"), init_done);
        }
    }
}

impl Timer {
    /// The timer counts the cycles since the last scrub read, and stops at `scrub_interval_i`.
    ///
    /// Written plainly, the 32-bit comparison would steer all 32 flip-flops in the same cycle, and
    /// that path would set the clock rate. So its result goes into one flip-flop, and the count
    /// catches up a cycle later. The reads fall in exactly the same cycles.
    pub fn build(b: &Builder, ram: &Ram) -> Self {
        b.stage(
            "scrub timer",
            "it counts the cycles since the last scrub read, up to scrub_interval_i. To keep the \
             comparison off a long path, the count lags a cycle: it is 1 if scrubbed_q is set, and \
             else ~countdown_q - 1 + counted_q.",
        );
        let (domain, interval) = (b.domain(""), b.input("scrub_interval_i"));
        let scrubbed = b.register_from("scrubbed_q", domain, true.into());
        let counted = b.data_register("counted_q", domain, 1);
        // It is stored inverted, so that the comparison is a bare carry chain with no inverters.
        let width = interval.width() + 1;
        let countdown = b.data_register("countdown_q", domain, width);
        let restart = b.not(b.number(width, 2));
        b.update(
            countdown,
            &[(scrubbed, restart), (counted, b.sub(countdown, b.number(width, 1)))],
        );

        // The count is below the interval if ~countdown + counted <= interval. The last bit of
        // each side takes the place of a carry.
        let count = b.concat(&[counted, b.not(countdown)]);
        let limit = b.resize(b.concat(&[b.ones(1), interval]), count.width());
        let is_below = b.name("is_below_interval", b.less(count, limit));
        let is_long = b.name("is_long_interval", b.any(b.slice(interval, 1, interval.width() - 1)));
        let is_waiting = b.name("is_waiting", b.mux(scrubbed, is_long, is_below));
        b.set(counted, is_waiting);
        let is_on = b.or(is_long, b.bit(interval, 0));
        let is_due = b.name("scrub_due", b.unless(is_on, is_waiting));

        let (mut passed, mut is_overdue) = (None, b.zeros(1));
        if let Some(most) = ram.scrub_wait {
            let count = b.register("passed_q", domain, most.ilog2() as usize + 1);
            let most = b.parameter("SCRUB_WAIT", count.width(), most as u64);
            (passed, is_overdue) = (Some(count), b.name("scrub_overdue", b.equal(count, most)));
        }
        Self { is_due, is_overdue, scrubbed, passed }
    }

    /// `is_taken` is 1 when a request takes the cycle that a scrub read could have had.
    pub fn finish(&self, b: &Builder, scrubs: Net, is_taken: Net) {
        b.set(self.scrubbed, scrubs);
        if let Some(passed) = self.passed {
            let restart = (b.or(scrubs, b.not(self.is_due)), b.zeros(passed.width()));
            b.update(passed, &[restart, (is_taken, b.increment(passed))]);
        }
    }
}
