//! Assignments, and the declarations and frames of a module, entity or C function around them.
//!
//! Whatever else a file holds could change what the assignments mean, so it is refused.

use std::collections::HashMap;

use anyhow::{Context, Result};
use itertools::Itertools;

use super::expression::{Expressions, IndexRange, Signal, Sum, require_equal_widths};
use super::tokens::{Cursor, Token, is_word_part};
use crate::input::scanner::title_note;
use crate::support::error::refusal;

/// Words that open a declaration in Verilog or C, beside C's `uint8_t` and its like.
const TYPE_WORDS: [&str; 14] = [
    "input", "output", "wire", "reg", "logic", "bit", "bool", "char", "int", "unsigned", "const",
    "static", "inline", "void",
];
/// Words that may start a line with no `=` or `;`, which is then no title.
const CONTROL_WORDS: [&str; 12] = [
    "if",
    "else",
    "for",
    "while",
    "case",
    "with",
    "generate",
    "initial",
    "function",
    "assign",
    "always_ff",
    "process",
];

/// The assignment of one bit.
pub struct Equation<'a> {
    pub line: usize,
    pub target: Signal<'a>,
    pub sum: Sum<'a>,
    /// The bits of one assignment share it. They all read what was there before it.
    pub statement: usize,
    /// As in C or an `always` block, it holds from here on. Otherwise the order does not matter.
    pub is_sequential: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Input,
    Output,
}

pub struct Program<'a> {
    pub equations: Vec<Equation<'a>>,
    /// In the order of their declarations.
    pub ports: Vec<(&'a str, Direction)>,
    pub ranges: HashMap<&'a str, IndexRange>,
}

pub fn parse<'a>(tokens: &'a [Token], notes: &mut Vec<String>) -> Result<Program<'a>> {
    let mut parser = Parser {
        source: Expressions::new(Cursor::new(tokens)),
        equations: Vec::new(),
        ports: Vec::new(),
    };
    while !parser.source.cursor.peek().is_empty() {
        parser
            .statement(notes)
            .with_context(|| format!("line {}", parser.source.cursor.blamed()))?;
    }
    Ok(Program { equations: parser.equations, ports: parser.ports, ranges: parser.source.ranges })
}

struct Parser<'a> {
    source: Expressions<'a>,
    equations: Vec<Equation<'a>>,
    ports: Vec<(&'a str, Direction)>,
}

fn is_type_word(word: &str) -> bool {
    TYPE_WORDS.contains(&word) || word.contains("int") && word.ends_with("_t")
}

impl<'a> Parser<'a> {
    fn statement(&mut self, notes: &mut Vec<String>) -> Result<()> {
        let cursor = &mut self.source.cursor;
        let (word, next) = (cursor.peek(), cursor.ahead(1));
        match word {
            // What is left of a port list or a block, once its declarations are read.
            ";" | "," | ")" | "{" | "}" | "begin" | "endmodule" | "always_comb" => {
                _ = cursor.take()
            }
            "module" | "entity" | "architecture" | "void" if !self.equations.is_empty() => {
                cursor.take();
                let cause = "a second module or function starts here";
                return Err(refusal(cause, "keep only the one with the equations that you mean"));
            }
            "library" | "use" | "end" => self.skip_words(),
            "entity" | "architecture" => while !["is", ""].contains(&cursor.take()) {},
            "module" => self.module_header()?,
            "always" => {
                cursor.take();
                cursor.expect("@")?;
                cursor.accept(&["("]);
                cursor.expect("*")?;
            }
            "port" if next == "(" => _ = (cursor.take(), cursor.take()),
            "assign" => {
                cursor.take();
                self.assignment(true)?;
                while self.source.cursor.accept(&[","]) {
                    self.assignment(true)?;
                }
            }
            _ if word == "signal" || next == "," || next == ":" && self.is_vhdl_port() => {
                self.vhdl_declaration()?;
            }
            _ if self.is_title() => {
                notes.push(title_note(self.source.cursor.line()));
                self.source.cursor.rest_of_line().for_each(|_| _ = self.source.cursor.take());
            }
            _ if is_type_word(word) => self.declaration()?,
            _ => self.assignment(false)?,
        }
        Ok(())
    }

    /// Passes over the names after a keyword, as in `use ieee.std_logic_1164.all` or `end rtl`.
    fn skip_words(&mut self) {
        let cursor = &mut self.source.cursor;
        let count = cursor.rest_of_line().take_while(|&text| text != ";").count();
        let is_plain = |text: &str| text == "." || text.chars().all(is_word_part);
        let count = if cursor.rest_of_line().take(count).all(is_plain) { count } else { 1 };
        (0..count).for_each(|_| _ = cursor.take());
    }

    /// Plain words above all else.
    fn is_title(&self) -> bool {
        let cursor = &self.source.cursor;
        let is_prose = |text: &str| ":,.-()/".contains(text) || text.chars().all(is_word_part);
        self.equations.is_empty()
            && self.ports.is_empty()
            && cursor.starts_a_line()
            && cursor.is_at_a_name()
            && !is_type_word(cursor.peek())
            && !CONTROL_WORDS.contains(&cursor.peek())
            && cursor.rest_of_line().all(|text| is_prose(text) && text != "xor")
            && !["=", "<=", ":="].contains(&cursor.ahead(cursor.rest_of_line().count()))
    }

    fn module_header(&mut self) -> Result<()> {
        let cursor = &mut self.source.cursor;
        cursor.take();
        cursor.name()?;
        if cursor.accept(&["("]) {
            // Verilog-1995 lists bare names here, and declares them below.
            while !is_type_word(cursor.peek()) && !cursor.accept(&[")"]) {
                cursor.name()?;
                cursor.accept(&[","]);
            }
        }
        Ok(())
    }

    /// `input wire [3:0] a, b`, `wire t = a ^ b`, `uint8_t d[4]`, or the start of a C function.
    fn declaration(&mut self) -> Result<()> {
        let mut words = Vec::new();
        while is_type_word(self.source.cursor.peek()) {
            words.push(self.source.cursor.take());
        }
        let has_range = self.source.cursor.peek() == "[";
        let range = has_range.then(|| self.source.range()).transpose()?;
        let directions = [("input", Direction::Input), ("output", Direction::Output)];
        let direction = directions.into_iter().find(|(word, _)| words.contains(word));
        loop {
            let cursor = &mut self.source.cursor;
            cursor.accept(&["*"]);
            if cursor.ahead(1) == "(" {
                return cursor.name().and_then(|_| cursor.expect("("));
            }
            let name = cursor.peek();
            self.declare(name, direction.map(|(_, direction)| direction), range);
            if self.source.cursor.ahead(1) == "=" {
                self.assignment(words.contains(&"wire"))?;
            } else {
                self.source.cursor.name()?;
                self.array_size(name)?;
            }
            let cursor = &mut self.source.cursor;
            if !cursor.accept(&[","]) || is_type_word(cursor.peek()) {
                return Ok(());
            }
        }
    }

    /// C's `[4]` or `[]` after a name.
    fn array_size(&mut self, name: &'a str) -> Result<()> {
        let cursor = &mut self.source.cursor;
        if cursor.peek() == "[" && cursor.ahead(1) == "]" {
            _ = (cursor.take(), cursor.take());
        } else if cursor.peek() == "[" {
            let range = match self.source.range()? {
                IndexRange { left, right } if left == right && left > 0 => {
                    IndexRange { left: left - 1, right: 0 }
                }
                range => range,
            };
            self.declare(name, None, Some(range));
        }
        Ok(())
    }

    fn is_vhdl_port(&self) -> bool {
        ["in", "out"].contains(&self.source.cursor.ahead(2))
    }

    /// `a, b : in std_logic_vector(3 downto 0)` or `signal t : std_logic`.
    fn vhdl_declaration(&mut self) -> Result<()> {
        let cursor = &mut self.source.cursor;
        cursor.accept(&["signal"]);
        let mut names = vec![cursor.name()?];
        while cursor.accept(&[","]) {
            names.push(cursor.name()?);
        }
        cursor.expect(":")?;
        let directions = [("in", Direction::Input), ("out", Direction::Output)];
        let direction = directions.into_iter().find(|(word, _)| cursor.accept(&[word]));
        cursor.name()?;
        let has_range = cursor.peek() == "(";
        let range = has_range.then(|| self.source.range()).transpose()?;
        for name in names {
            self.declare(name, direction.map(|(_, direction)| direction), range);
        }
        Ok(())
    }

    fn declare(&mut self, name: &'a str, direction: Option<Direction>, range: Option<IndexRange>) {
        self.ports.extend(direction.map(|direction| (name, direction)));
        self.source.ranges.extend(range.map(|range| (name, range)));
    }

    fn assignment(&mut self, is_continuous: bool) -> Result<()> {
        let (line, word) = (self.source.cursor.line(), self.source.cursor.peek());
        if CONTROL_WORDS.contains(&word) || word == "return" {
            return Err(self.source.cursor.unexpected());
        }
        let mut targets = self.source.signals()?;
        let operator = self.source.cursor.peek();
        if !self.source.cursor.accept(&["=", "<=", ":=", "^="]) {
            return Err(self.source.cursor.unexpected());
        }
        let sums = self.source.sum()?;
        let cursor = &self.source.cursor;
        let is_ended = [";", ",", ""].contains(&cursor.peek())
            || cursor.starts_a_line() && (cursor.is_at_a_name() || cursor.peek() == "}");
        if !is_ended {
            return Err(cursor.unexpected());
        }
        // A concatenation tells the width of a vector that is not declared.
        if let ([Signal { name, index: None }], 2..) = (&targets[..], sums.len())
            && !self.ports.iter().map(|(port, _)| port).contains(name)
        {
            let name = *name;
            self.source.count_bits(sums.len())?;
            self.declare(name, None, Some(IndexRange { left: sums.len() - 1, right: 0 }));
            targets = (0..sums.len()).map(|index| Signal { name, index: Some(index) }).collect();
        }
        require_equal_widths(targets.len(), sums.len())?;

        let is_sequential = !is_continuous && operator != "<=";
        let statement = self.equations.len();
        for (target, mut sum) in targets.into_iter().zip(sums) {
            sum.terms.extend((operator == "^=").then(|| target.clone()));
            self.equations.push(Equation { line, target, sum, statement, is_sequential });
        }
        Ok(())
    }
}
