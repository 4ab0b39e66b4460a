//! Steps through a file's tokens, and reads its expressions.
//!
//! Yosys works out what an expression means. Here it only matters which names it reads, and that
//! it holds nothing on which a simulator and a synthesiser differ.

use std::fmt::Display;

use anyhow::Result;

use super::tokens::{Class, Token, refusal_at};

/// Keywords of the Verilog that is read.
const KEYWORDS: &str = "\
    always and assign begin buf case casex casez default else end endcase endfunction endgenerate \
    endmodule for function generate genvar if input integer localparam module nand negedge nor \
    not or output parameter posedge reg signed tri wire xnor xor";

/// Keywords of what only a simulator does, or of what tools do in different ways.
const REFUSED_KEYWORDS: &str = "\
    initial force release deassign defparam bind alias specify specparam task primitive config \
    fork wait disable forever repeat while event real realtime time inout wand wor triand trior \
    tri0 tri1 trireg supply0 supply1 pullup pulldown strong0 strong1 pull0 pull1 weak0 weak1 \
    highz0 highz1 bufif0 bufif1 notif0 notif1 nmos pmos cmos rnmos rpmos rcmos tran tranif0 \
    tranif1 rtran rtranif0 rtranif1 macromodule always_comb always_ff always_latch logic unique";

const FUNCTIONS: [&str; 3] = ["$signed", "$unsigned", "$clog2"];
const OPERATORS: &str =
    "+ - * / % ** ! ~ & | ^ ~& ~| ~^ ^~ && || == != === !== < > <= >= << >> <<< >>> +: -:";

/// Deeper nesting could exhaust the stack.
const MAX_DEPTH: usize = 1000;

pub const USE_PLAIN_VERILOG: &str =
    "use the synthesizable Verilog-2005 that docs/proofs.md lists, or generate the design again";

pub struct Cursor<'a, 't> {
    pub file: &'a str,
    /// They end with [`Class::End`].
    tokens: &'t [Token<'a>],
    pub position: usize,
    pub allows_memories: bool,
    depth: usize,
}

/// A run of tokens with balanced brackets.
#[derive(Clone, Copy)]
pub struct Expression<'a, 't>(pub &'t [Token<'a>]);

impl Token<'_> {
    pub fn is_among(&self, words: &str) -> bool {
        words.split(' ').any(|word| self.is(word))
    }

    pub fn is_name(&self) -> bool {
        // No keyword has a capital or a digit above 1, which spares most names the search.
        let is_keyword = || {
            !self.text.bytes().any(|c| matches!(c, b'2'..=b'9' | b'A'..=b'Z'))
                && (self.is_among(KEYWORDS) || self.is_among(REFUSED_KEYWORDS))
        };
        self.class == Class::Escaped || self.class == Class::Word && !is_keyword()
    }

    /// Whether it is a number with one of these digits, given in lower case.
    pub fn has_digit(&self, digits: &str) -> bool {
        self.class == Class::Number
            && self.text.chars().any(|c| digits.contains(c.to_ascii_lowercase()))
    }
}

impl<'a, 't> Expression<'a, 't> {
    /// The signals, parameters and functions that it names.
    pub fn names(self) -> impl Iterator<Item = Token<'a>> + use<'a, 't> {
        self.0.iter().copied().filter(Token::is_name)
    }

    /// The tokens that follow the bracket at `open`, up to its partner.
    pub fn inside(self, open: usize) -> Self {
        let mut depth = 0;
        let length = self.0[open..].iter().position(|token| {
            depth += i32::from(token.is_among("( [ {")) - i32::from(token.is_among(") ] }"));
            depth == 0
        });
        Self(&self.0[open + 1..open + length.unwrap_or(1).max(1)])
    }
}

impl<'a, 't> Cursor<'a, 't> {
    pub fn new(file: &'a str, tokens: &'t [Token<'a>], allows_memories: bool) -> Self {
        Self { file, tokens, position: 0, allows_memories, depth: 0 }
    }

    pub fn peek(&self) -> Token<'a> {
        self.tokens[self.position.min(self.tokens.len() - 1)]
    }

    /// The next token as an expression.
    pub fn next_alone(&self) -> Expression<'a, 't> {
        Expression(&self.tokens[self.position.min(self.tokens.len() - 1)..][..1])
    }

    pub fn take(&mut self) -> Token<'a> {
        let token = self.peek();
        self.position += 1;
        token
    }

    /// Takes the next token if it is one of `words`.
    pub fn skip(&mut self, words: &str) -> bool {
        let is_there = self.peek().is_among(words);
        self.position += usize::from(is_there);
        is_there
    }

    /// Takes the next token if it is a string, which only the name of a memory's image may be.
    pub fn skip_file_name(&mut self) -> bool {
        let is_there = self.allows_memories && self.peek().class == Class::Text;
        self.position += usize::from(is_there);
        is_there
    }

    /// Takes `initial $readmemh(FILE, ARRAY);` if that comes next. Synthesis loads it too.
    pub fn skip_image(&mut self) -> Result<bool> {
        let is_load = |token: &Token| token.class == Class::System && token.text == "$readmemh";
        let is_next = self.tokens.get(self.position + 1).is_some_and(is_load);
        if !(self.allows_memories && is_next && self.skip("initial")) {
            return Ok(false);
        }
        self.take();
        self.expect("(")?;
        if !self.skip_file_name() {
            self.name()?;
        }
        self.expect(",")?;
        self.name()?;
        self.expect(")")?;
        self.expect(";").map(|()| true)
    }

    pub fn expect(&mut self, word: &str) -> Result<()> {
        if self.skip(word) { Ok(()) } else { Err(self.unexpected()) }
    }

    pub fn name(&mut self) -> Result<Token<'a>> {
        if self.peek().is_name() { Ok(self.take()) } else { Err(self.unexpected()) }
    }

    pub fn refusal(&self, line: usize, cause: impl Display, remedy: &str) -> anyhow::Error {
        refusal_at(self.file, line, cause, remedy)
    }

    /// The refusal of the next token.
    pub fn unexpected(&self) -> anyhow::Error {
        let token = self.peek();
        let what = match token.class {
            Class::End => {
                return self.refusal(token.line, "the file ends early", USE_PLAIN_VERILOG);
            }
            Class::System => token.text,
            _ if token.is_among(REFUSED_KEYWORDS) => token.text,
            _ if token.is("#") => "a delay",
            _ if token.is("@") => "an event control inside a block",
            _ if token.is(".") => "a hierarchical name or a real number",
            _ => {
                let cause = format!("syntax error at {:?}", token.text);
                return self.refusal(token.line, cause, USE_PLAIN_VERILOG);
            }
        };
        let cause = format!("{what} is not simulated and synthesised alike by all tools");
        self.refusal(token.line, cause, USE_PLAIN_VERILOG)
    }

    /// Counts a level of nesting. [`Self::leave`] ends it.
    pub fn enter(&mut self) -> Result<()> {
        self.depth += 1;
        if self.depth <= MAX_DEPTH {
            return Ok(());
        }
        let cause = format!("blocks are nested more than {MAX_DEPTH} deep");
        Err(self.refusal(self.peek().line, cause, "write a case statement"))
    }

    pub fn leave(&mut self) {
        self.depth -= 1;
    }

    /// An expression that may hold X and Z. It ends before the first of `ends` that is outside its
    /// brackets and belongs to no `?`.
    pub fn raw_expression(&mut self, ends: &str) -> Result<Expression<'a, 't>> {
        let (start, mut depth, mut open_conditions) = (self.position, 0, 0);
        loop {
            let token = self.peek();
            let is_allowed = match (token.class, token.text) {
                (Class::Symbol, ":") if depth == 0 && open_conditions > 0 => {
                    open_conditions -= 1;
                    true
                }
                (Class::Symbol, _) if depth == 0 && token.is_among(ends) => break,
                (Class::Symbol, "(" | "[" | "{") => {
                    depth += 1;
                    true
                }
                (Class::Symbol, ")" | "]" | "}") => {
                    depth -= 1;
                    depth >= 0
                }
                (Class::Symbol, "?") => {
                    open_conditions += usize::from(depth == 0);
                    true
                }
                (Class::Symbol, "," | ":") => depth > 0,
                (Class::Symbol, _) => token.is_among(OPERATORS),
                (Class::System, name) => FUNCTIONS.contains(&name),
                (class, _) => class == Class::Number || token.is_name(),
            };
            if !is_allowed {
                return Err(self.unexpected());
            }
            self.position += 1;
        }
        Ok(Expression(&self.tokens[start..self.position]))
    }

    /// Refuses a number with one of `digits`. A simulator computes with X and Z, and a synthesiser
    /// puts in what suits it.
    pub fn refuse_digits(&self, expression: Expression, digits: &str) -> Result<()> {
        let Some(number) = expression.0.iter().find(|token| token.has_digit(digits)) else {
            return Ok(());
        };
        let cause = format!("{} has X or Z bits, which synthesis reads as it likes", number.text);
        Err(self.refusal(number.line, cause, "write 0 or 1; for a pattern, use casez and ?"))
    }

    pub fn expression(&mut self, ends: &str) -> Result<Expression<'a, 't>> {
        let expression = self.raw_expression(ends)?;
        self.refuse_digits(expression, "xz?").map(|()| expression)
    }

    /// The right side of an assignment. Plain wiring may hold X and Z, as for the unused bits of a
    /// netlist, since Yosys passes those on as they are and the prover then follows them.
    pub fn value(&mut self, ends: &str) -> Result<Expression<'a, 't>> {
        let expression = self.raw_expression(ends)?;
        let mut selects = 0;
        let is_wiring = expression.0.iter().all(|token| {
            selects += i32::from(token.is("[")) - i32::from(token.is("]"));
            match token.class {
                Class::Symbol => token.is_among("[ ] { } , :"),
                _ => selects == 0 || !token.has_digit("xz?"),
            }
        });
        if is_wiring {
            Ok(expression)
        } else {
            self.refuse_digits(expression, "xz?").map(|()| expression)
        }
    }

    pub fn parenthesised(&mut self) -> Result<Expression<'a, 't>> {
        self.expect("(")?;
        let expression = self.expression(")")?;
        self.expect(")").map(|()| expression)
    }

    /// Passes over any ranges, and tells whether there was one.
    pub fn ranges(&mut self) -> Result<bool> {
        let start = self.position;
        while self.skip("[") {
            self.expression(": ]")?;
            if self.skip(":") {
                self.expression("]")?;
            }
            self.expect("]")?;
        }
        Ok(self.position > start)
    }
}
