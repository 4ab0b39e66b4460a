//! Which signal is which column or row of the matrix.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};

use anyhow::Result;
use itertools::Itertools;

use super::expression::{Signal, require_index};
use super::statements::{Direction, Program};
use crate::support::error::refusal;

/// A vector, signals such as `d0` and `d1` that differ only in their number, or a lone signal.
pub struct Group<'a> {
    pub name: &'a str,
    /// By number, each with the first line that has it.
    pub members: BTreeMap<usize, (Signal<'a>, usize)>,
    /// The numbers that get a column, whether an equation has them or not.
    pub numbers: std::ops::RangeInclusive<usize>,
    pub is_vector: bool,
}

/// The group of a signal, and its number there.
pub fn place<'a>(signal: &Signal<'a>) -> (&'a str, usize) {
    let stem = signal.name.trim_end_matches(|c: char| c.is_ascii_digit());
    match (signal.index, signal.name[stem.len()..].parse()) {
        (Some(index), _) => (signal.name, index),
        (None, Ok(number)) => (stem, number),
        (None, Err(_)) => (signal.name, 0),
    }
}

/// In the order in which they first occur.
pub fn groups<'a>(
    program: &Program<'a>,
    signals: impl Iterator<Item = (Signal<'a>, usize)>,
) -> Result<Vec<Group<'a>>> {
    let (mut groups, mut places) = (Vec::<Group>::new(), HashMap::new());
    for (signal, line) in signals {
        let ((name, number), is_vector) = (place(&signal), signal.index.is_some());
        let in_line = |error: anyhow::Error| error.context(format!("line {line}"));
        require_index(number).map_err(in_line)?;
        let declared = program.ranges.get(name).filter(|_| is_vector);
        let declared =
            declared.map(|range| range.left.min(range.right)..=range.left.max(range.right));
        if declared.as_ref().is_some_and(|numbers| !numbers.contains(&number)) {
            let cause = format!("{signal} lies outside the range of {name}");
            return Err(in_line(refusal(cause, "correct the index or the range")));
        }
        let at = *places.entry(name).or_insert(groups.len());
        if at == groups.len() {
            // Textbooks count d1, d2, ... from 1, but an index means what it says.
            let first = if is_vector { 0 } else { number.min(1) };
            let numbers = declared.unwrap_or(first..=number);
            groups.push(Group { name, members: BTreeMap::new(), numbers, is_vector });
        }
        let group = &mut groups[at];
        group.numbers = number.min(*group.numbers.start())..=number.max(*group.numbers.end());
        let (known, _) = group.members.entry(number).or_insert((signal.clone(), line));
        if *known != signal || group.is_vector != is_vector {
            let cause = format!("{signal} and the other bits of {name} are written differently");
            return Err(in_line(refusal(cause, "give each bit its index, as in `d[0]`")));
        }
    }
    Ok(groups)
}

/// The widest comes first, so that data lies below check bits however a sum is ordered.
pub fn sort_inputs(program: &Program, groups: &mut [Group]) {
    groups.sort_by_cached_key(|group| {
        let is_own = |&(port, direction): &(&str, Direction)| {
            direction == Direction::Input && port == group.name
        };
        (Reverse(group.numbers.clone().count()), program.ports.iter().position(is_own), group.name)
    });
}

/// Says where each group went, unless it is plain that bit j of the only one is column or row j.
pub fn note(kind: &str, groups: &[Group], count: impl Fn(&Group) -> usize) -> Option<String> {
    if let [only] = groups
        && only.numbers == (0..=count(only) - 1)
    {
        return None;
    }
    let mut start = 0;
    let describe = |group: &Group| {
        let (first, last) = (start, start + count(group) - 1);
        start = last + 1;
        let (name, low, high) = (group.name, group.numbers.start(), group.numbers.end());
        match group.members.values().next() {
            Some((only, _)) if first == last => format!("{only} is {kind} {first}"),
            _ if group.is_vector => {
                format!("{name}[{low}] to {name}[{high}] are {kind}s {first} to {last}")
            }
            _ => format!("{name}{low} to {name}{high} are {kind}s {first} to {last}"),
        }
    };
    Some(groups.iter().map(describe).join(", "))
}
