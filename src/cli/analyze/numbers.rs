//! Checks of the real numbers that the analyses take.

use anyhow::Result;

use crate::support::error::refusal;

/// From nanoseconds to far beyond any lifetime. Within these, no model overflows.
const SHORTEST_HOURS: f64 = 1e-12;
const LONGEST_HOURS: f64 = 1e12;

const LARGEST_COUNT: f64 = 1e15;

/// `remedy` completes "choose ...".
pub fn require(flag: &str, value: f64, is_possible: bool, remedy: &str) -> Result<f64> {
    if is_possible {
        return Ok(value);
    }
    let shown = format!("{value:?}");
    let shown = shown.trim_end_matches(".0");
    Err(refusal(format!("{flag} {shown} is out of range"), format!("choose {remedy}")))
}

pub fn hours(flag: &str, value: f64) -> Result<f64> {
    let remedy = format!("a time from {SHORTEST_HOURS:e} to {LONGEST_HOURS:e} hours");
    require(flag, value, (SHORTEST_HOURS..=LONGEST_HOURS).contains(&value), &remedy)
}

/// A whole number, which may have been written like 1e9.
pub fn count(flag: &str, value: f64) -> Result<u64> {
    let is_count = (1.0..=LARGEST_COUNT).contains(&value) && value.fract() == 0.0;
    let remedy = format!("a whole number from 1 to {LARGEST_COUNT:e}");
    Ok(require(flag, value, is_count, &remedy)? as u64)
}
