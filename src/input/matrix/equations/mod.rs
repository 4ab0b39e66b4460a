//! XOR equations in Verilog, VHDL or C: a row for each output, and a column for each input.
//!
//! Intermediate signals are substituted, and inversions are collected for each output.

mod expression;
mod numbering;
mod statements;
mod tokens;

use std::collections::{HashMap, HashSet};

use anyhow::Result;
use itertools::Itertools;
use petgraph::algo::toposort;
use petgraph::graph::{DiGraph, NodeIndex};

use self::expression::Signal;
use self::numbering::{Group, place};
use self::statements::{Direction, Equation, Program};
use super::lines::Line;
use super::{Inversion, MAX_ENTRIES, digits, masks, require_size};
use crate::math::Bits;
use crate::support::error::refusal;

/// In the values of all signals together, intermediate ones included.
const MAX_VALUE_BITS: usize = 64 * MAX_ENTRIES;

/// Whether some line assigns from signals in a way that the reader of masks does not know.
pub fn has_equations(lines: &[Line]) -> bool {
    let has_masks = masks::has_masks(lines);
    let is_equation = |(index, line): (usize, &Line)| {
        let Some((_, value)) = line.text.split_once('=') else { return false };
        let next = lines.get(index + 1).filter(|_| value.trim().is_empty());
        let value = next.map_or(value, |next| &next.text);
        let value = value.split("--").next().unwrap_or_default().trim();
        let words = || value.split(|c| !tokens::is_word_part(c)).filter(|word| !word.is_empty());
        let has_signal = words().any(|word| word.starts_with(char::is_alphabetic));
        let has_mask = words().any(masks::is_wide_mask);
        // With `+`, it is a polynomial in a title more likely than a sum.
        let is_title = value.contains('+') && has_masks;
        let has_xor = value.contains(['^', '\u{2295}'])
            || words().any(|word| ["xor", "xnor"].contains(&&*word.to_ascii_lowercase()));
        let is_code = has_xor || value.ends_with([';', ']']);
        has_signal && !is_title && if has_mask { value.contains('~') } else { is_code }
    };
    let has_rows = lines.iter().any(|line| {
        masks::is_row(line)
            || ends_in_entries(line)
            || digits::assigned_part(&line.text).is_some_and(digits::starts_a_row)
    });
    !has_rows && lines.iter().enumerate().any(is_equation)
}

/// A row behind a label, such as `s0: 1 0 1`.
fn ends_in_entries(line: &Line) -> bool {
    let entries = line.tokens().skip(1).map(|token| digits::entries(token).map(|run| run.len()));
    entries.sum::<Option<usize>>() > Some(1)
}

/// What a term of an equation stands for.
enum Term<'a> {
    Input(Signal<'a>),
    Equation(usize),
}

pub fn parse(text: &str, notes: &mut Vec<String>) -> Result<(Vec<Bits>, Vec<Inversion>)> {
    let tokens = tokens::tokens(text)?;
    let program = statements::parse(&tokens, notes)?;
    let (terms, last_assignments) = resolve(&program)?;

    let inputs = inputs(&program, &terms)?;
    let width = |group: &Group| group.numbers.clone().count();
    let (mut columns, mut column_count) = (HashMap::new(), 0);
    for group in &inputs {
        let column = |number: usize| column_count + number - group.numbers.start();
        columns.extend(group.members.iter().map(|(&number, (signal, _))| (signal, column(number))));
        column_count += width(group);
    }
    let outputs = outputs(&program, &terms, &last_assignments, notes)?;
    let rows = outputs.iter().flat_map(|group| group.members.values());
    let rows = rows.map(|(signal, _)| last_assignments[signal]).collect_vec();
    if column_count == 0 || rows.is_empty() {
        let remedy = "write each as `p[0] = d[0] ^ d[1];`";
        return Err(refusal("the equations have no inputs or no outputs", remedy));
    }
    require_size(rows.len(), column_count)?;
    notes.extend(numbering::note("column", &inputs, width));
    notes.extend(numbering::note("row", &outputs, |group| group.members.len()));
    for group in inputs.iter().chain(&outputs) {
        if program.ranges.get(group.name).is_some_and(|range| range.left < range.right) {
            notes.push(format!("the lowest index of {} is taken for its lowest bit", group.name));
        }
    }

    let values = substitute(&program.equations, &terms, &columns, column_count)?;
    let inverted = rows.iter().enumerate().filter(|&(_, &index)| values[index].get(column_count));
    let inversions =
        inverted.map(|(row, &index)| Inversion { row, line: program.equations[index].line });
    let matrix = rows.iter().map(|&index| values[index].slice(0, column_count));
    Ok((matrix.collect(), inversions.collect()))
}

fn refusal_in(line: usize, cause: String, remedy: &str) -> anyhow::Error {
    refusal(cause, remedy).context(format!("line {line}"))
}

/// The terms of each equation, and the equation that has the last word on each signal.
type Resolved<'a> = (Vec<Vec<Term<'a>>>, HashMap<Signal<'a>, usize>);

fn resolve<'a>(program: &Program<'a>) -> Result<Resolved<'a>> {
    let equations = &program.equations;
    let mut assignments = HashMap::<Signal, Vec<usize>>::new();
    for (index, Equation { line, target, is_sequential, .. }) in equations.iter().enumerate() {
        let earlier = assignments.entry(target.clone()).or_default();
        if let Some(first) = earlier.first().map(|&first| &equations[first])
            && !(first.is_sequential && *is_sequential)
        {
            let cause = format!("{target} is driven in line {} too", first.line);
            return Err(refusal_in(*line, cause, "keep one equation for each bit"));
        }
        earlier.push(index);
    }
    let assigned: HashSet<&str> = assignments.keys().map(|signal| signal.name).collect();
    let declares_inputs = program.ports.iter().any(|&(_, way)| way == Direction::Input);

    let term = |equation: &Equation, signal: &Signal<'a>| {
        let refuse = |cause, remedy| Err(refusal_in(equation.line, cause, remedy));
        let Some(all) = assignments.get(signal) else {
            let is_input = program.ports.contains(&(signal.name, Direction::Input));
            if assigned.contains(signal.name) || declares_inputs && !is_input {
                let remedy = "assign it, or give the inputs a name of their own";
                return refuse(format!("{signal} is no input, and is never assigned"), remedy);
            }
            return Ok(Term::Input(signal.clone()));
        };
        let before = all.partition_point(|&index| index < equation.statement);
        match before.checked_sub(1) {
            Some(latest) if equation.is_sequential => Ok(Term::Equation(all[latest])),
            None if equation.is_sequential && equations[all[0]].is_sequential => refuse(
                format!("{signal} is read before it is assigned"),
                "put its equation first, or give the old and the new value different names",
            ),
            _ => Ok(Term::Equation(all[all.len() - 1])),
        }
    };
    let terms_of = |equation: &Equation<'a>| -> Result<Vec<Term<'a>>> {
        equation.sum.terms.iter().map(|signal| term(equation, signal)).collect()
    };
    let terms = equations.iter().map(terms_of).try_collect()?;
    Ok((terms, assignments.into_iter().map(|(signal, all)| (signal, all[all.len() - 1])).collect()))
}

fn inputs<'a>(program: &Program<'a>, terms: &[Vec<Term<'a>>]) -> Result<Vec<Group<'a>>> {
    let read = program.equations.iter().zip(terms).flat_map(|(equation, terms)| {
        terms.iter().filter_map(|term| match term {
            Term::Input(signal) => Some((signal.clone(), equation.line)),
            Term::Equation(_) => None,
        })
    });
    let mut groups = numbering::groups(program, read)?;
    numbering::sort_inputs(program, &mut groups);
    Ok(groups)
}

/// The declared outputs. If there are none, each group with a bit that no equation reads: an
/// overall parity bit may well read the other check bits.
fn outputs<'a>(
    program: &Program<'a>,
    terms: &[Vec<Term>],
    last_assignments: &HashMap<Signal<'a>, usize>,
    notes: &mut Vec<String>,
) -> Result<Vec<Group<'a>>> {
    let declared = program.ports.iter().filter(|(_, way)| *way == Direction::Output);
    let declared: HashSet<&str> = declared.map(|&(name, _)| name).collect();
    let mut is_read = vec![false; terms.len()];
    for term in terms.iter().flatten() {
        if let Term::Equation(index) = term {
            is_read[*index] = true;
        }
    }
    let unread = last_assignments.iter().filter(|&(_, &index)| !is_read[index]);
    let ends: HashSet<&str> = unread.map(|(signal, _)| place(signal).0).collect();
    let is_output = |signal: &Signal| match declared.is_empty() {
        true => ends.contains(place(signal).0),
        false => declared.contains(signal.name),
    };
    let targets = program.equations.iter().map(|equation| (equation.target.clone(), equation.line));
    let (outputs, wires): (Vec<_>, Vec<_>) = targets.partition(|(signal, _)| is_output(signal));
    if declared.is_empty() && !wires.is_empty() {
        let names = wires.iter().map(|(signal, _)| place(signal).0).unique().join(", ");
        notes.push(format!("these were taken for intermediate signals, not outputs: {names}"));
    }
    let mut names = program.ports.iter().map(|(name, _)| name).filter(|n| declared.contains(*n));
    if let Some(name) = names.find(|&&name| outputs.iter().all(|(signal, _)| signal.name != name)) {
        return Err(refusal(format!("the output {name} is never assigned"), "add its equations"));
    }

    let groups = numbering::groups(program, outputs.into_iter())?;
    for group in groups.iter().filter(|group| group.is_vector) {
        if let Some(gap) = group.numbers.clone().find(|number| !group.members.contains_key(number))
        {
            let line = group.members.values().map(|&(_, line)| line).min().unwrap_or(1);
            let cause = format!("{}[{gap}] is never assigned", group.name);
            return Err(refusal_in(line, cause, "number the outputs from 0, with no gaps"));
        }
    }
    Ok(groups)
}

/// Each equation over the inputs alone. One further bit, above the columns, is its inversion.
fn substitute(
    equations: &[Equation],
    terms: &[Vec<Term>],
    columns: &HashMap<&Signal, usize>,
    width: usize,
) -> Result<Vec<Bits>> {
    if equations.len() * width > MAX_VALUE_BITS {
        let cause = format!("{} equations over {width} inputs are too many", equations.len());
        return Err(refusal(cause, "write the matrix as rows of 0s and 1s"));
    }
    let mut graph = DiGraph::<(), ()>::new();
    equations.iter().for_each(|_| _ = graph.add_node(()));
    for (reader, terms) in terms.iter().enumerate() {
        for term in terms {
            if let Term::Equation(source) = term {
                graph.add_edge(NodeIndex::new(*source), NodeIndex::new(reader), ());
            }
        }
    }
    let order = toposort(&graph, None).map_err(|cycle| {
        let Equation { line, target, .. } = &equations[cycle.node_id().index()];
        let remedy = "give the old and the new value different names";
        refusal_in(*line, format!("{target} depends on itself"), remedy)
    })?;
    let mut values = vec![Bits::default(); equations.len()];
    for index in order.into_iter().map(NodeIndex::index) {
        let mut value =
            Bits::from_ones(width + 1, equations[index].sum.is_inverted.then_some(width));
        for term in &terms[index] {
            match term {
                Term::Input(signal) => value.flip(columns[signal]),
                Term::Equation(source) => value ^= &values[*source],
            }
        }
        values[index] = value;
    }
    Ok(values)
}

#[cfg(test)]
mod tests;
