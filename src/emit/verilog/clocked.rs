//! Registers as `always` blocks, and memories in the form from which synthesis infers block RAM.

use itertools::Itertools;

use super::INIT_FILE;
use super::expression::literal;
use crate::emit::plan::{Process, Update, Wires};
use crate::emit::text::{COLUMNS, range, wrap};
use crate::hardware::netlist::{Access, Cell, NodeId, Reset};

/// What fits on a line inside a process, after its indent and an `else`.
const LONGEST_LOAD: usize = COLUMNS - 9;

/// Lines of code, each with its depth of nesting.
type Lines = Vec<(usize, String)>;

fn nested(lines: Lines) -> impl Iterator<Item = (usize, String)> {
    lines.into_iter().map(|(depth, line)| (depth + 1, line))
}

fn block(opening: &str, body: Lines) -> Lines {
    let first = (0, format!("{opening} begin"));
    std::iter::once(first).chain(nested(body)).chain([(0, "end".into())]).collect()
}

fn text(lines: Lines) -> String {
    let wrapped = lines.iter().flat_map(|(depth, line)| {
        let indent = "  ".repeat(depth + 1);
        wrap(line, COLUMNS, &indent, &format!("{indent}    "))
    });
    { wrapped }.join("\n")
}

pub fn process(wires: &Wires, Process { clock, reset, updates }: &Process) -> String {
    let clock = wires.name(*clock);
    let Some((port, kind)) = *reset else {
        let always = format!("always @(posedge {clock})");
        return text(match updates.iter().map(sole_condition).all_equal_value() {
            Ok(Some(enable)) => {
                let opening = format!("{always} if ({})", wires.reference(enable));
                block(&opening, loads(wires, updates))
            }
            _ => block(&always, conditional_loads(wires, updates)),
        });
    };
    let port = wires.name(port);
    let (always, in_reset) = match kind {
        Reset::AsyncLow => {
            (format!("always @(posedge {clock} or negedge {port})"), format!("if (!{port})"))
        }
        Reset::SyncHigh => (format!("always @(posedge {clock})"), format!("if ({port})")),
    };
    let clear = |update: &Update| {
        let value = update.reset_value.map(literal).unwrap_or_default();
        (0, format!("{} <= {value};", wires.name(update.register)))
    };
    let (clears, mut body): (Lines, _) =
        (updates.iter().map(clear).collect(), conditional_loads(wires, updates));
    if let ([(_, clear)], Some(first)) = (&clears[..], body.first_mut()) {
        first.1.insert_str(0, "else ");
        body.insert(0, (0, format!("{in_reset} {clear}")));
        return text(block(&always, body));
    }
    let mut branches = block(&in_reset, clears);
    branches.pop();
    branches.extend(block("end else", body));
    text(block(&always, branches))
}

/// The enable of a register that has one value to take.
fn sole_condition(update: &Update) -> Option<NodeId> {
    match update.arms[..] {
        [(condition, _)] => condition,
        _ => None,
    }
}

fn load(wires: &Wires, update: &Update, value: NodeId) -> String {
    format!("{} <= {};", wires.name(update.register), wires.reference(value))
}

fn loads(wires: &Wires, updates: &[Update]) -> Lines {
    updates.iter().map(|update| (0, load(wires, update, update.arms[0].1))).collect()
}

/// Neighbours with the same enable share their `if`.
fn conditional_loads(wires: &Wires, updates: &[Update]) -> Lines {
    let groups = updates
        .chunk_by(|a, b| sole_condition(a).is_some() && sole_condition(a) == sole_condition(b));
    let lines = groups.flat_map(|group| match (group, sole_condition(&group[0])) {
        ([_, _, ..], Some(enable)) => {
            block(&format!("if ({})", wires.reference(enable)), loads(wires, group))
        }
        _ => {
            let arms = group[0].arms.iter().enumerate().map(|(index, &(condition, value))| {
                let otherwise = if index > 0 { "else " } else { "" };
                let test = condition.map(|id| format!("if ({}) ", wires.reference(id)));
                let load = load(wires, &group[0], value);
                let opening = format!("{otherwise}{}", test.unwrap_or_default());
                match opening.len() + load.len() > LONGEST_LOAD && !opening.is_empty() {
                    true => vec![(0, opening.trim_end().into()), (1, load)],
                    false => vec![(0, opening + &load)],
                }
            });
            arms.flatten().collect()
        }
    });
    lines.collect()
}

pub fn memory(wires: &Wires, id: NodeId) -> String {
    let Cell::Memory(memory) = &wires.netlist.node(id).cell else { unreachable!("it is a memory") };
    // Without this, synthesis would add logic to give a collision the result that it has here.
    let attribute = if wires.netlist.users(id).count() > 1 { "(* no_rw_check *) " } else { "" };
    let (name, last) = (wires.name(id), memory.depth - 1);
    let mut lines = vec![(0, format!("{attribute}reg {}{name} [0:{last}];", range(memory.width)))];
    if memory.preload.is_some() {
        lines.push((0, format!("initial $readmemh({INIT_FILE}, {name});")));
    }
    text(lines)
}

pub fn memory_port(wires: &Wires, id: NodeId) -> String {
    let operands = wires.netlist.operands(id);
    let [memory, clock, enable, write, address, data] =
        std::array::from_fn(|position| wires.reference(operands[position]));
    let store = format!("{memory}[{address}] <= {data};");
    let fetch = || format!("{} <= {memory}[{address}];", wires.name(id));
    let body = match wires.netlist.node(id).cell {
        Cell::MemoryPort(Access::Write) => vec![(0, format!("if ({enable}) {store}"))],
        Cell::MemoryPort(Access::Read) => vec![(0, format!("if ({enable}) {}", fetch()))],
        _ => {
            let either =
                vec![(0, format!("if ({write}) {store}")), (0, format!("else {}", fetch()))];
            block(&format!("if ({enable})"), either)
        }
    };
    text(block(&format!("always @(posedge {clock})"), body))
}
