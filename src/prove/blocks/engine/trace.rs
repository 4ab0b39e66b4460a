//! A run from power-up in whose last cycle a property fails.

use itertools::Itertools;
use serde_json::{Map, Value, json};

use crate::math::Bits;

pub struct Trace {
    pub property: &'static str,
    /// The cycles before those listed: one of reset, and then none with an input high.
    pub(super) skipped: usize,
    /// The signals that matter in each cycle. One with no bits is an event.
    pub(super) cycles: Vec<Vec<(String, Bits)>>,
}

impl Trace {
    pub fn describe(&self) -> Vec<String> {
        let skipped = (self.skipped > 0)
            .then(|| format!("  cycles 0 to {}: a reset, and then no request", self.skipped - 1));
        let signal = |(name, value): &(String, Bits)| match value.width() {
            0 => name.clone(),
            _ => format!("{name} {}", value.to_hex()),
        };
        let line = |(number, signals): (usize, &Vec<_>)| match signals.is_empty() {
            true => format!("  cycle {number}: -"),
            false => format!("  cycle {number}: {}", signals.iter().map(signal).join(", ")),
        };
        let cycles = (self.skipped..).zip(&self.cycles).map(line);
        let ending = "  The claim fails in the last of these cycles.".to_owned();
        skipped.into_iter().chain(cycles).chain([ending]).collect()
    }

    pub fn to_json(&self) -> Value {
        let signal = |(name, value): &(String, Bits)| match value.width() {
            0 => (name.clone(), json!(true)),
            _ => (name.clone(), json!(value.to_hex())),
        };
        let cycles =
            self.cycles.iter().map(|cycle| cycle.iter().map(signal).collect::<Map<_, _>>());
        json!({ "first_cycle": self.skipped, "trace": cycles.collect_vec() })
    }
}
