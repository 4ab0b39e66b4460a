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
    /// 1 once the interval has passed. It is the end of a carry chain, and comes late.
    has_passed: Net,
    is_on: Net,
    /// 1 while a read that is due holds requests off.
    pub is_overdue: Net,
    /// 1 in the cycle after a scrub read's issue.
    pub scrubbed: Net,
    could_scrub: Net,
    /// A read at a short interval has a register of its own, so that `scrubbed` takes one LUT.
    passes_short: Net,
    short_scrub: Net,
    /// The requests that have gone before a read that is due.
    passed_over: Option<Net>,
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

    /// `scrubs` is 1 in a cycle in which a scrub read takes the address.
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
    /// Written plainly, the 32-bit comparison would steer the count and the sweep in the same
    /// cycle, and that path would set the clock rate. So its result goes into one flip-flop, and
    /// the rest catches up a cycle later. The reads fall in exactly the same cycles.
    pub fn build(b: &Builder, ram: &Ram) -> Self {
        b.stage(
            "scrub timer",
            "it counts the cycles since the last scrub read, and stops at scrub_interval_i. The \
             comparison is slow, so only long_passed_q takes its result, and the count lags a \
             cycle. After a restart the count is 1, which passes only a short interval, of 0 or 1. \
             Otherwise it is ~countdown_q - reached, and so is below the interval when countdown_q \
             + reached + scrub_interval_i overflows. The upper half of that sum is made with and \
             without a carry, to halve the chain.",
        );
        let (domain, interval) = (b.domain(""), b.input("scrub_interval_i"));
        let names = ["long_passed_q", "short_passed_q", "could_scrub_q", "short_scrub_q"];
        let [long_passed, short_passed, could_scrub, short_scrub] =
            names.map(|name| b.register(name, domain, 1));
        // A reset is like a scrub read that has just been issued, but for the read itself.
        let is_running = b.delay("timer_runs_q", domain, b.ones(1));
        let reached = b.name("reached", b.or(long_passed, short_passed));
        let scrubbed = b.name("scrubbed", b.or(short_scrub, b.and(could_scrub, long_passed)));
        let restarts = b.name("timer_restarts", b.or(scrubbed, b.not(is_running)));
        let width = interval.width() + 1;
        let countdown = b.data_register("countdown_q", domain, width);
        let steps = (b.not(reached), b.sub(countdown, b.number(width, 1)));
        b.update(countdown, &[(restarts, b.not(b.number(width, 2))), steps]);

        let is_below = overflows(b, countdown, b.resize(interval, width), reached, restarts);
        let passes_long = b.name("passes_long", b.not(is_below));
        let is_long = b.name("is_long_interval", b.any(b.slice(interval, 1, interval.width() - 1)));
        let passes_short = b.name("passes_short", b.unless(restarts, is_long));
        b.set(long_passed, passes_long);
        b.set(short_passed, passes_short);
        let has_passed = b.name("interval_passed", b.or(passes_long, passes_short));
        let is_on = b.name("scrubber_on", b.or(is_long, b.bit(interval, 0)));

        let (mut passed_over, mut is_overdue) = (None, b.zeros(1));
        if let Some(most) = ram.scrub_wait {
            let count = b.register("passed_over_q", domain, most.ilog2() as usize + 1);
            let most = b.parameter("SCRUB_WAIT", count.width(), most as u64);
            (passed_over, is_overdue) =
                (Some(count), b.name("scrub_overdue", b.equal(count, most)));
        }
        Self {
            has_passed,
            is_on,
            is_overdue,
            scrubbed,
            could_scrub,
            passes_short,
            short_scrub,
            passed_over,
        }
    }

    /// `is_free` is 1 in a cycle that nothing else wants, and `is_taken` when a request has it.
    /// Returns whether a scrub read is issued.
    pub fn finish(&self, b: &Builder, is_free: Net, is_taken: Net) -> Net {
        let could_scrub = b.name("could_scrub", b.and(self.is_on, is_free));
        b.set(self.could_scrub, could_scrub);
        b.set(self.short_scrub, b.and(could_scrub, self.passes_short));
        let scrubs = b.name("issue_scrub", b.and(could_scrub, self.has_passed));
        if let Some(count) = self.passed_over {
            let is_idle = b.not(b.and(self.is_on, self.has_passed));
            b.update(
                count,
                &[(b.or(scrubs, is_idle), b.zeros(count.width())), (is_taken, b.increment(count))],
            );
        }
        scrubs
    }
}

/// Whether `x + y + carry` overflows, as a carry-select adder would find it, or `is_forced` is 1.
fn overflows(b: &Builder, x: Net, y: Net, carry: Net, is_forced: Net) -> Net {
    // A top bit of 1 in one term passes an overflow on, and in both terms it makes one. That is
    // quicker than a gate after the carry chain.
    let (x, y) = (b.concat(&[x, is_forced]), b.concat(&[y, b.ones(1)]));
    let half = x.width() / 2;
    let carry_out = |name: &str, offset: usize, width: usize, carry: Net| {
        // A lowest bit of `carry` and one of 1 add up to the carry into the sum proper.
        let term = |low: Net, word: Net| b.concat(&[low, b.slice(word, offset, width), b.zeros(1)]);
        let addend = if offset > 0 { "upper_addend" } else { "lower_addend" };
        let sum = b.add(term(carry, x), b.name(addend, term(b.ones(1), y)));
        b.bit(b.name(name, sum), width + 1)
    };
    let upper = |name, carry| carry_out(name, half, x.width() - half, carry);
    let lower = carry_out("lower_sum", 0, half, carry);
    b.mux(lower, upper("upper_sum_1", b.ones(1)), upper("upper_sum_0", b.zeros(1)))
}
