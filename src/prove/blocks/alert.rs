//! A hardened module raises `alert_o` only for an upset.

use super::Statement;
use super::engine::System;
use super::signals::Signals;

pub const PROPERTY: Statement = ("no-alert", "alert_o stays low unless a flip-flop is upset");

/// Adds the property, if the module has the port.
pub fn require(system: &mut System, ports: &Signals, wires: &Signals) {
    let Some(alert) = ports.get("alert_o") else { return };
    system.require(PROPERTY.0, &[], !alert[0]);
    system.show("alert_o", &[], alert[0]);
    for (name, word) in wires.iter() {
        match name.rsplit('.').next() {
            Some("alert_q") => system.hint("alert_q", &[], !word[0]),
            Some("parity_is_odd") => word.iter().for_each(|&bit| system.hint("parity", &[], bit)),
            _ => {}
        }
    }
}
