//! Errors that tell the user what went wrong and what to do about it.

use std::fmt;
use std::io::{self, Write};

/// A one-line cause and its remedy. The command line prints both and exits 2.
#[derive(Debug)]
pub struct Refusal {
    pub cause: String,
    pub remedy: String,
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.cause)
    }
}

impl std::error::Error for Refusal {}

/// An error for bad input. Both parts are lower-case phrases with no final stop.
pub fn refusal(cause: impl Into<String>, remedy: impl Into<String>) -> anyhow::Error {
    Refusal { cause: cause.into(), remedy: remedy.into() }.into()
}

/// Refuses a value of `flag` that lies outside `range`.
pub fn require_range(
    flag: &str,
    value: usize,
    range: std::ops::RangeInclusive<usize>,
) -> anyhow::Result<()> {
    if range.contains(&value) {
        return Ok(());
    }
    Err(refusal(
        format!("{flag} {value} is out of range"),
        format!("choose a value from {} to {}", range.start(), range.end()),
    ))
}

/// A line on standard error. Unlike `eprintln!`, it does not panic if nobody reads there.
pub fn tell(line: impl fmt::Display) {
    writeln!(io::stderr(), "{line}").ok();
}

pub fn warn(message: impl fmt::Display) {
    tell(format_args!("warning: {message}"));
}

/// The chain of causes on one line, then the remedy if there is one.
pub fn describe(error: &anyhow::Error) -> String {
    match error.downcast_ref::<Refusal>() {
        Some(refusal) => format!("{error:#}\nhelp: {}", refusal.remedy),
        None => format!("{error:#}"),
    }
}
