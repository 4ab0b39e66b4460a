//! How long to wait for another program.

use std::fmt;
use std::str::FromStr;
use std::time::{Duration, Instant};

use anyhow::Result;

use crate::support::error::refusal;

/// How often a waiting loop looks at its limit.
pub const TICK: Duration = Duration::from_millis(100);

/// The end of the time that the user allows. It parses from the seconds of `--timeout`, which
/// count from then.
#[derive(Clone, Copy, Debug)]
pub struct Deadline {
    start: Instant,
    allowed: Duration,
}

impl Deadline {
    pub fn after(allowed: Duration) -> Self {
        Self { start: Instant::now(), allowed }
    }

    pub fn has_passed(self) -> bool {
        self.start.elapsed() >= self.allowed
    }

    pub fn time_left(self) -> Duration {
        self.allowed.saturating_sub(self.start.elapsed())
    }

    /// Fails with a timeout, which names `work`, once the time is up.
    pub fn check(self, work: &str) -> Result<()> {
        match self.has_passed() {
            true => Err(timeout(format!(
                "{work} was stopped at the limit of {} s",
                self.allowed.as_secs_f64()
            ))),
            false => Ok(()),
        }
    }
}

impl FromStr for Deadline {
    type Err = &'static str;

    fn from_str(seconds: &str) -> Result<Self, Self::Err> {
        let seconds = seconds.parse().ok().filter(|&seconds: &f64| seconds > 0.0);
        let allowed = |seconds| Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX);
        seconds.map(allowed).map(Self::after).ok_or("give a number of seconds above 0")
    }
}

/// The limit on one wait.
#[derive(Clone, Copy)]
pub enum Limit {
    Until(Deadline),
    /// The longest time with no sign of progress. It is counted in ticks, and not read from a
    /// clock, so that a job that was suspended is not taken for one that hangs.
    Patience {
        allowed: Duration,
        waited: Duration,
    },
}

impl Limit {
    pub fn new(deadline: Option<Deadline>, patience: Duration) -> Self {
        deadline.map_or(Self::Patience { allowed: patience, waited: Duration::ZERO }, Self::Until)
    }

    /// To be called after each [`TICK`] of waiting for `program`.
    pub fn tick(&mut self, program: &str, has_progressed: bool) -> Result<()> {
        match self {
            Self::Until(deadline) => deadline.check(program),
            Self::Patience { allowed, waited } => {
                *waited = if has_progressed { Duration::ZERO } else { *waited + TICK };
                if waited < allowed {
                    return Ok(());
                }
                let seconds = allowed.as_secs();
                Err(timeout(format!("{program} gave no answer for {seconds} s, and was stopped")))
            }
        }
    }
}

#[derive(Debug)]
struct TimedOut;

impl fmt::Display for TimedOut {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("timed out")
    }
}

fn timeout(cause: String) -> anyhow::Error {
    let remedy = "if the Verilog was edited, look for a loop in it; else allow more with --timeout";
    refusal(cause, remedy).context(TimedOut)
}

/// Whether `error` is that of a limit, and no other failure.
pub fn is_timeout(error: &anyhow::Error) -> bool {
    error.is::<TimedOut>()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn progress_renews_the_patience_and_silence_ends_it() {
        let mut limit = Limit::new(None, 3 * TICK);
        for has_progressed in [false, false, true, false, false] {
            limit.tick("vvp", has_progressed).unwrap();
        }
        assert!(is_timeout(&limit.tick("vvp", false).unwrap_err()));
        assert!(!is_timeout(&refusal("another cause", "another remedy")));
    }

    #[test]
    fn a_deadline_replaces_the_patience() {
        let mut limit = Limit::new("1e300".parse().ok(), Duration::ZERO);
        limit.tick("vvp", false).unwrap();
        let mut limit = Limit::new(Some(Deadline::after(Duration::ZERO)), Duration::MAX);
        assert!(is_timeout(&limit.tick("vvp", true).unwrap_err()));
    }
}
