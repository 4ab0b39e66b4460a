//! Hardening: every register of a module gets a parity bit, and `alert_o` reports a mismatch.
//!
//! The parity is computed from the register's next value and stored at the same edge, so an upset
//! of either shows at once, before any logic has acted on it. It is odd parity: synthesis would
//! merge a plain copy of a one-bit register with the original, and it does not merge an inverse.

use rustc_hash::FxHashMap;

use super::state::Purpose;
use super::{Builder, Cell, Domain, Net, Port};
use crate::math::Bits;

/// A module with this output is hardened.
pub const ALERT: &str = "alert_o";

#[derive(Default)]
pub(super) struct Hardening {
    /// The registers that wait for their parity bit.
    unprotected: FxHashMap<Net, Domain>,
    /// Each register with its parity bit.
    pairs: Vec<(Net, Net)>,
    /// The alerts of submodules.
    alerts: Vec<Net>,
}

impl Port {
    pub fn alert() -> Self {
        Self::flag(ALERT, "a flip-flop was upset; high from that cycle until the reset")
    }
}

impl Builder {
    pub fn is_hardened(&self) -> bool {
        self.hardening.is_some()
    }

    pub(super) fn note_register(&self, register: Net, domain: Domain, purpose: Purpose) {
        if let Some(hardening) = self.hardening.as_ref().filter(|_| purpose == Purpose::Plain) {
            hardening.borrow_mut().unprotected.insert(register, domain);
        }
    }

    pub(super) fn note_alert(&self, alert: Net) {
        self.hardening.iter().for_each(|hardening| hardening.borrow_mut().alerts.push(alert));
    }

    /// Gives `register` its parity bit, which is updated under the same conditions.
    pub(super) fn add_parity(&self, register: Net, arms: &[(Net, Net)]) {
        let Some(hardening) = &self.hardening else { return };
        let Some(domain) = hardening.borrow_mut().unprotected.remove(&register) else { return };
        let (name, Cell::Register(kind)) = self.describe(register) else { return };
        let stem = name.strip_suffix("_q").unwrap_or(&name);
        let parity_of = |value: Net| {
            if self.is_logic(value) {
                self.name(format!("{stem}_d"), value);
            }
            self.not(self.parity(value))
        };
        let arms: Vec<_> = arms.iter().map(|&(when, value)| (when, parity_of(value))).collect();
        let at_reset = kind.reset.map(|(_, value)| Bits::from(value.weight() % 2 == 0));
        let name = format!("{stem}_parity_q");
        let parity = self.new_register(&name, domain, 1, at_reset, Purpose::Redundant);
        self.update(parity, &arms);
        hardening.borrow_mut().pairs.push((register, parity));
    }

    /// Drives `alert_o`. The register that keeps it needs no parity: its own upset raises it.
    pub(super) fn finish_hardening(&self) {
        let Some(hardening) = &self.hardening else { return };
        let Hardening { pairs, alerts, .. } = hardening.take();
        self.stage("alert", "each register and its parity bit must hold an odd number of ones.");
        let check = |&(register, parity): &(Net, Net)| self.xor(self.parity(register), parity);
        let checks: Vec<Net> = pairs.iter().map(check).collect();
        let mut causes = alerts;
        if !checks.is_empty() {
            let intact = self.name("parity_is_odd", self.concat(&checks));
            let zero = Some(Bits::zeros(1));
            let kept = self.new_register("alert_q", self.domain(""), 1, zero, Purpose::Redundant);
            let upset = self.name("is_upset", self.or(kept, self.not(self.all(intact))));
            self.set(kept, upset);
            causes.push(upset);
        }
        self.output(ALERT, self.or_all(&causes));
    }
}
