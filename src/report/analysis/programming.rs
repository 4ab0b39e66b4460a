//! The pulses that programming a flash cell takes, by the model in section 2.7.2 of Cassuto,
//! "Coding Techniques for Data-Storage Systems".
//!
//! A pulse moves the cell by an exponentially distributed step, sized so that it passes the target
//! with a fixed probability. On average it then closes a fixed share of the gap. Programming stops
//! within one level of the target, or within l + 1 under a code for errors of magnitude l.

/// From this probability of overshooting on, the mean step is the whole gap or more.
pub const OVERSHOOT_LIMIT: f64 = 1.0 / std::f64::consts::E;

/// The pulses in which the mean gap to the target shrinks by `factor`: equation (2.11).
pub fn pulses(factor: usize, overshoot: f64) -> f64 {
    let closed_share = -1.0 / overshoot.ln();
    (factor as f64).ln() / -(-closed_share).ln_1p()
}
