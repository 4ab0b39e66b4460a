//! The rules under which a simulator runs a module's processes as a synthesiser builds them.

use std::collections::{HashMap, HashSet};

use anyhow::Result;

use super::cursor::Expression;
use super::items::{Declarations, ModuleText, Process, Trigger};
use super::statements::Names;
use super::tokens::{Class, Token, refusal_at};

pub struct Rules<'m, 'a, 't> {
    file: &'m str,
    module: &'m ModuleText<'a, 't>,
    /// For each name, the processes that read a value of it which they did not assign.
    readers: HashMap<&'a str, Vec<usize>>,
    written: HashSet<&'a str>,
}

impl<'m, 'a, 't> Rules<'m, 'a, 't> {
    pub fn new(file: &'m str, module: &'m ModuleText<'a, 't>) -> Self {
        let (mut readers, mut written) = (HashMap::<_, Vec<_>>::new(), HashSet::new());
        for (index, Process { trigger, accesses, .. }) in module.processes.iter().enumerate() {
            if !matches!(trigger, Trigger::Call(_)) {
                accesses
                    .early_reads
                    .keys()
                    .for_each(|&name| readers.entry(name).or_default().push(index));
                written.extend(accesses.writes().map(|(name, _)| name));
            }
        }
        Self { file, module, readers, written }
    }

    /// Whether `name` is only the counter of loops, which several blocks may then share.
    pub fn is_only_a_counter(&self, name: &str) -> bool {
        !self.readers.contains_key(name) && !self.module.declared.outputs.contains(name)
    }

    /// Checks a process, and returns the variables in which it may read what it left on its last
    /// run. A simulator has that old value there, and a synthesiser the new one.
    pub fn check(&self, index: usize) -> Result<Names<'a>> {
        let process = &self.module.processes[index];
        let (accesses, declared) = (&process.accesses, &self.module.declared);
        accesses
            .expressions
            .iter()
            .chain(&accesses.targets)
            .try_for_each(|&e| self.check_expression(process, e))?;
        let mut stale = accesses.early_reads.clone();
        match &process.trigger {
            Trigger::Call(own) => {
                self.check_function(process, own)?;
                stale
                    .retain(|name, _| own.signals.contains_key(name) && !own.inputs.contains(name));
            }
            trigger => {
                let input = accesses.writes().find(|(name, _)| declared.inputs.contains(name));
                self.forbid(input, "is an input, and so has two drivers", "remove this one")?;
                let is_continuous = matches!(trigger, Trigger::Continuous);
                self.forbid(
                    accesses
                        .writes()
                        .find(|(name, _)| declared.variables.contains(name) == is_continuous),
                    "is of the wrong kind for this assignment",
                    "declare a reg for an always block, and a wire for assign",
                )?;
                match trigger {
                    Trigger::Continuous | Trigger::Instance => return Ok(Names::new()),
                    Trigger::Edges => self.check_clocked(index)?,
                    _ => self.check_combinational(index)?,
                }
                let is_clocked = matches!(trigger, Trigger::Edges);
                stale.retain(|name, _| !is_clocked && accesses.blocking.contains_key(name));
            }
        }
        // Yosys would decide an `if` on a constant X by itself, and leave no trace of it.
        self.forbid(
            first(&accesses.made_unknown, |name| accesses.reads.contains_key(name)),
            "is given X or Z in a block that reads it",
            "write 0 or 1",
        )?;
        self.forbid(
            first(&stale, |name| self.is_array(process, name)),
            "is an array that this block both writes and reads",
            "make it one wide vector",
        )?;
        Ok(stale)
    }

    fn forbid(&self, found: Option<(&str, usize)>, what: &str, remedy: &str) -> Result<()> {
        found.map_or(Ok(()), |(name, line)| {
            Err(refusal_at(self.file, line, format!("{name} {what}"), remedy))
        })
    }

    fn is_constant(&self, name: &str) -> bool {
        let ModuleText { declared, functions, .. } = self.module;
        (declared.constants.contains(name) || functions.contains(name))
            && !declared.signals.contains_key(name)
    }

    fn is_array(&self, process: &Process, name: &str) -> bool {
        self.module.declared.arrays.contains(name)
            || matches!(&process.trigger, Trigger::Call(own) if own.arrays.contains(name))
    }

    /// Whether the array `name` is only written with `<=` at clock edges. Yosys keeps such a one
    /// whole, and the prover then sees each address.
    fn is_memory(&self, process: &Process, name: &str) -> bool {
        let is_fair = |Process { trigger, accesses, .. }: &Process| {
            accesses.writes().all(|(written, _)| written != name)
                || matches!(trigger, Trigger::Edges) && !accesses.blocking.contains_key(name)
        };
        let is_in_module = !matches!(process.trigger, Trigger::Call(_));
        self.module.allows_memories && is_in_module && self.module.processes.iter().all(is_fair)
    }

    /// Whether it is a constant once the loops are unrolled.
    fn is_fixed(&self, process: &Process, expression: Expression) -> bool {
        let is_local =
            |name| matches!(&process.trigger, Trigger::Call(own) if own.signals.contains_key(name));
        expression.names().all(|Token { text: name, .. }| {
            process.accesses.counters.contains(name) || self.is_constant(name) && !is_local(name)
        })
    }

    /// A simulator gives X for a division by zero and for a word beyond an array's end. Yosys
    /// gives some value, and so nothing is left for the prover to see.
    fn check_expression(&self, process: &Process, expression: Expression) -> Result<()> {
        for (index, pair) in expression.0.windows(2).enumerate() {
            let found = Some((pair[0].text, pair[0].line));
            if pair[0].is_among("/ %")
                && !is_above_zero(pair[1])
                && !self.is_fixed(process, expression)
            {
                self.forbid(found, "may divide by zero", "divide signals only by a number")?;
            }
            if pair[1].is("[")
                && self.is_array(process, pair[0].text)
                && !self.is_memory(process, pair[0].text)
                && !self.is_fixed(process, expression.inside(index + 1))
            {
                self.forbid(found, "is an array with a varying index", "write a case statement")?;
            }
        }
        Ok(())
    }

    /// A simulator calls a function again only when an argument changes.
    fn check_function(&self, process: &Process, own: &Declarations) -> Result<()> {
        let accesses = &process.accesses;
        let is_outer =
            |name: &str| !own.signals.contains_key(name) && !own.constants.contains(name);
        self.forbid(
            first(&accesses.reads, |name| is_outer(name) && !self.is_constant(name)),
            "is read in a function, and a simulator would miss its changes",
            "pass it as an argument",
        )?;
        self.forbid(
            first(&accesses.blocking, is_outer).or(first(&accesses.deferred, |_| true)),
            "is written in a function, as a side effect",
            "assign only the function's own variables, with =",
        )
    }

    fn check_clocked(&self, index: usize) -> Result<()> {
        let accesses = &self.module.processes[index].accesses;
        let is_seen_outside = |name: &str| {
            self.module.declared.outputs.contains(name)
                || accesses.deferred.contains_key(name)
                || self.readers.get(name).is_some_and(|readers| readers != &[index])
        };
        self.forbid(
            first(&accesses.blocking, is_seen_outside),
            "is assigned with = on a clock edge, so its readers race with it",
            "assign registers with <=",
        )
    }

    fn check_combinational(&self, index: usize) -> Result<()> {
        let process = &self.module.processes[index];
        let accesses = &process.accesses;
        self.forbid(
            first(&accesses.deferred, |name| {
                accesses.reads.contains_key(name) || accesses.blocking.contains_key(name)
            }),
            "is assigned with <= in a combinational block that also uses it",
            "assign it with =",
        )?;
        let is_input =
            |name: &str| !self.is_constant(name) && !accesses.blocking.contains_key(name);
        if let Trigger::Levels(listed) = &process.trigger {
            let missing =
                first(&accesses.early_reads, |name| is_input(name) && !listed.contains(name));
            self.forbid(
                missing.map(|(name, _)| (name, process.line)),
                "is missing from the sensitivity list, so a simulator would miss its changes",
                "write always @*",
            )?;
        }
        if !accesses.early_reads.keys().any(|name| is_input(name) && self.wakes(process, name)) {
            let cause =
                "this always block may wait on no signal, and then a simulator never runs it";
            return Err(refusal_at(self.file, process.line, cause, "use assign, or a generate if"));
        }
        self.forbid(
            self.feedback(index).map(|name| (name, process.line)),
            "depends on what this block writes, and may change while the block is not waiting",
            "split the block in two",
        )
    }

    /// Whether `name` is sure to start a combinational block. It must have a driver, and a
    /// simulator must not drop its read with a branch that a constant rules out.
    fn wakes(&self, process: &Process, name: &str) -> bool {
        let (accesses, processes) = (&process.accesses, &self.module.processes);
        let is_instance = |&index: &usize| matches!(processes[index].trigger, Trigger::Instance);
        let is_driven = self.written.contains(name)
            || self.module.declared.inputs.contains(name)
            || self.readers.get(name).is_some_and(|readers| readers.iter().any(is_instance));
        let is_under_constant = accesses.branches.iter().any(|(condition, reads)| {
            reads.contains(&name) && condition.names().all(|name| self.is_constant(name.text))
        });
        let mut before_choices = accesses
            .expressions
            .iter()
            .flat_map(|expression| expression.0.iter().take_while(|token| !token.is("?")));
        is_driven && !is_under_constant && before_choices.any(|token| token.text == name)
    }

    /// A signal through which a combinational block's own results come back to it.
    fn feedback(&self, index: usize) -> Option<&'a str> {
        let (processes, declared) = (&self.module.processes, &self.module.declared);
        let (mut waiting, mut seen) = (vec![index], HashSet::new());
        while let Some(writer) = waiting.pop() {
            let Process { trigger, accesses, .. } = &processes[writer];
            // An instance drives what is connected to it and has no other driver.
            let connected = accesses.reads.keys().copied().filter(|name| {
                matches!(trigger, Trigger::Instance)
                    && !self.written.contains(name)
                    && !declared.inputs.contains(name)
                    && !self.is_constant(name)
            });
            for name in accesses.writes().map(|(name, _)| name).chain(connected) {
                for &reader in self.readers.get(name).into_iter().flatten() {
                    if reader == index && writer != index {
                        return Some(name);
                    }
                    if !matches!(processes[reader].trigger, Trigger::Edges)
                        && reader != index
                        && seen.insert(reader)
                    {
                        waiting.push(reader);
                    }
                }
            }
        }
        None
    }
}

/// The earliest of `names` that is `wanted`, with its line.
fn first<'a>(names: &Names<'a>, wanted: impl Fn(&str) -> bool) -> Option<(&'a str, usize)> {
    let found = names.iter().filter(|(name, _)| wanted(name));
    found.map(|(&name, &line)| (name, line)).min_by_key(|&(_, line)| line)
}

fn is_above_zero(token: Token) -> bool {
    let based = token.text.split_once('\'').map(|(_, based)| based.trim_start_matches(['s', 'S']));
    let digits = based.map_or(token.text, |based| based.get(1..).unwrap_or_default());
    token.class == Class::Number && digits.contains(|c: char| c.is_ascii_hexdigit() && c != '0')
}
