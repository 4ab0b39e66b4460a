//! Whether the text alone shows that no bit has two drivers, as it does for most generated
//! modules. That spares Yosys a count which doubles its time and memory.

use itertools::Itertools;

use super::cursor::Expression;
use super::items::{ModuleText, Trigger};
use super::tokens::Token;

/// A name, and its lowest and highest index.
type Part<'a> = (&'a str, u64, u64);

pub fn are_plainly_single(module: &ModuleText) -> bool {
    let mut parts = Vec::new();
    for process in &module.processes {
        match process.trigger {
            Trigger::Instance => return false,
            Trigger::Continuous => {
                match process.accesses.targets.first().copied().and_then(part_of) {
                    Some(part) => parts.push(part),
                    None => return false,
                }
            }
            _ => parts.extend(process.accesses.writes().map(|(name, _)| (name, 0, u64::MAX))),
        }
    }
    let overlap = |(a, b): (Part, Part)| a.0 == b.0 && a.2 >= b.1;
    !module.has_generate_loop && !parts.into_iter().sorted().tuple_windows().any(overlap)
}

/// None unless the target is a name, with at most one select of plain numbers.
fn part_of<'a>(target: Expression<'a, '_>) -> Option<Part<'a>> {
    let number = |token: &Token| token.text.parse::<u64>().ok().filter(|_| !token.is_name());
    let (name, [first, last]) = match target.0 {
        [name] => (name, [0, u64::MAX]),
        [name, open, index, _] if open.is("[") => (name, [number(index)?; 2]),
        [name, open, high, colon, low, _] if open.is("[") && colon.is(":") => {
            (name, [number(high)?, number(low)?])
        }
        _ => return None,
    };
    Some((name.text, first.min(last), first.max(last)))
}
