//! One-hot decoding of a word, and selection by a one-hot code.

use crate::hardware::netlist::{Builder, Net};

/// Whether `net` is `value`. It is one AND of two halves, which many values share.
pub fn is_value(b: &Builder, net: Net, value: u64) -> Net {
    let width = net.width();
    if width == 1 {
        return if value == 1 { net } else { b.not(net) };
    }
    if width <= 3 || b.settings().is_textbook() {
        return b.equal(net, b.number(width, value));
    }
    let low = width / 2;
    let low_half = is_value(b, b.slice(net, 0, low), value & ((1 << low) - 1));
    b.and(low_half, is_value(b, b.slice(net, low, width - low), value >> low))
}

/// The word whose enable is 1, or zero. There is at least one pair (enable, word).
pub fn select(b: &Builder, choices: impl IntoIterator<Item = (Net, Net)>) -> Net {
    let gated = choices.into_iter().map(|(enable, word)| b.gate(enable, word));
    b.or_all(&gated.collect::<Vec<_>>())
}
