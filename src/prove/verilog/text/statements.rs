//! What the statements of an always block or a function read and write, and in which order.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;

use super::cursor::{Cursor, Expression};
use super::tokens::Token;

/// Names, each with the first line on which it counts.
pub type Names<'a> = BTreeMap<&'a str, usize>;

#[derive(Default)]
pub struct Accesses<'a, 't> {
    pub reads: Names<'a>,
    /// Read where some path has not assigned the whole of it, so that the value comes from outside.
    pub early_reads: Names<'a>,
    pub blocking: Names<'a>,
    /// Written with `<=`, or continuously.
    pub deferred: Names<'a>,
    /// Given a value with X or Z in it.
    pub made_unknown: Names<'a>,
    pub counters: BTreeSet<&'a str>,
    /// The condition of each `if` and `case`, with the early reads that are first met under it.
    pub branches: Vec<(Expression<'a, 't>, Vec<&'a str>)>,

    pub expressions: Vec<Expression<'a, 't>>,
    pub targets: Vec<Expression<'a, 't>>,
    /// Assigned in whole on every path to the present statement.
    assigned: BTreeSet<&'a str>,
}

fn note<'a>(names: &mut Names<'a>, name: Token<'a>) {
    names.entry(name.text).or_insert(name.line);
}

impl<'a, 't> Accesses<'a, 't> {
    pub fn writes(&self) -> impl Iterator<Item = (&'a str, usize)> {
        self.blocking.iter().chain(&self.deferred).map(|(&name, &line)| (name, line))
    }

    pub fn read_name(&mut self, name: Token<'a>) {
        note(&mut self.reads, name);
        if !self.assigned.contains(name.text) {
            note(&mut self.early_reads, name);
        }
    }

    pub fn read(&mut self, expression: Expression<'a, 't>) {
        expression.names().for_each(|name| self.read_name(name));
        self.expressions.push(expression);
    }

    /// An assignment of `value` to `target`, the indices of which are read.
    pub fn assign(
        &mut self,
        target: Expression<'a, 't>,
        value: Expression<'a, 't>,
        is_blocking: bool,
    ) {
        self.read(value);
        self.targets.push(target);
        let is_unknown = value.0.iter().any(|token| token.has_digit("xz?"));
        let (mut selects, mut whole) = (0, Vec::new());
        for (index, &token) in target.0.iter().enumerate() {
            selects += i32::from(token.is("[")) - i32::from(token.is("]"));
            if !token.is_name() {
                continue;
            }
            if selects > 0 {
                self.read_name(token);
                continue;
            }
            note(if is_blocking { &mut self.blocking } else { &mut self.deferred }, token);
            if is_unknown {
                note(&mut self.made_unknown, token);
            }
            if is_blocking && !target.0.get(index + 1).is_some_and(|next| next.is("[")) {
                whole.push(token.text);
            }
        }
        self.assigned.extend(whole);
    }

    pub fn statement(&mut self, cursor: &mut Cursor<'a, 't>) -> Result<()> {
        cursor.enter()?;
        let keyword = cursor.peek();
        if cursor.skip("begin") {
            if cursor.skip(":") {
                cursor.name()?;
            }
            self.statements_until(cursor, "end")?;
        } else if cursor.skip("if") {
            self.conditional(cursor)?;
        } else if cursor.skip("case casez casex") {
            self.case(cursor, keyword.text)?;
        } else if cursor.skip("for") {
            self.repetition(cursor)?;
        } else if !cursor.skip(";") {
            self.assignment(cursor, ";")?;
        }
        cursor.leave();
        Ok(())
    }

    pub fn statements_until(&mut self, cursor: &mut Cursor<'a, 't>, end: &str) -> Result<()> {
        while !cursor.skip(end) {
            self.statement(cursor)?;
        }
        Ok(())
    }

    fn assignment(&mut self, cursor: &mut Cursor<'a, 't>, end: &str) -> Result<()> {
        let target = cursor.expression("= <=")?;
        let is_blocking = cursor.take().is("=");
        self.assign(target, cursor.value(end)?, is_blocking);
        cursor.expect(end)
    }

    /// Reads a statement that may not run, and returns what is assigned after it if it does.
    fn branch(
        &mut self,
        cursor: &mut Cursor<'a, 't>,
        condition: Expression<'a, 't>,
    ) -> Result<BTreeSet<&'a str>> {
        let (before, earlier_reads) = (self.assigned.clone(), self.early_reads.clone());
        self.statement(cursor)?;
        let new_reads = self.early_reads.keys().filter(|name| !earlier_reads.contains_key(*name));
        self.branches.push((condition, new_reads.copied().collect()));
        Ok(std::mem::replace(&mut self.assigned, before))
    }

    fn conditional(&mut self, cursor: &mut Cursor<'a, 't>) -> Result<()> {
        let condition = cursor.parenthesised()?;
        self.read(condition);
        let if_true = self.branch(cursor, condition)?;
        if cursor.skip("else") {
            self.assigned = &if_true & &self.branch(cursor, condition)?;
        }
        Ok(())
    }

    fn case(&mut self, cursor: &mut Cursor<'a, 't>, keyword: &str) -> Result<()> {
        let selector = cursor.parenthesised()?;
        self.read(selector);
        let (mut outcomes, mut has_default) = (Vec::new(), false);
        while !cursor.skip("endcase") {
            if cursor.skip("default") {
                cursor.skip(":");
                has_default = true;
            } else {
                self.labels(cursor, keyword)?;
            }
            outcomes.push(self.branch(cursor, selector)?);
        }
        if has_default {
            self.assigned = outcomes.into_iter().reduce(|a, b| &a & &b).unwrap_or_default();
        }
        Ok(())
    }

    fn labels(&mut self, cursor: &mut Cursor<'a, 't>, keyword: &str) -> Result<()> {
        loop {
            let label = cursor.raw_expression(", :")?;
            // Only in a label that is one number does every tool take these digits for wildcards.
            let refused = match (keyword, label.0.len()) {
                ("casex", 1) => "",
                ("casez", 1) => "x",
                _ => "xz?",
            };
            cursor.refuse_digits(label, refused)?;
            self.read(label);
            if cursor.take().is(":") {
                return Ok(());
            }
        }
    }

    fn repetition(&mut self, cursor: &mut Cursor<'a, 't>) -> Result<()> {
        cursor.expect("(")?;
        self.counters.insert(cursor.peek().text);
        self.assignment(cursor, ";")?;
        self.read(cursor.expression(";")?);
        cursor.expect(";")?;
        self.assignment(cursor, ")")?;
        // The body may run no times, so what it assigns does not count afterwards.
        let before = self.assigned.clone();
        self.statement(cursor)?;
        self.assigned = before;
        Ok(())
    }
}
