//! The tokens that Verilog, VHDL and C have in common.

use std::cell::Cell;

use anyhow::Result;

use crate::input::matrix::lines::shown;
use crate::input::scanner::{Comments, lines};
use crate::support::error::refusal;

/// Those of any matrix file, and VHDL's.
static COMMENTS: Comments =
    Comments { line: &["#", "//", "%", "```", "--"], block: Some(("/*", "*/")), cell: "0 or 1" };

/// It bounds the memory that a wrong file takes.
const MAX_TOKENS: usize = 1 << 24;
const PAIRS: [&str; 6] = ["<=", ":=", "^=", "~^", "^~", ">>"];
/// They change no logic.
const HARMLESS_DIRECTIVES: [&str; 3] = ["`timescale", "`default_nettype", "`resetall"];
const C_DIRECTIVES: [&str; 6] = ["if", "ifdef", "ifndef", "elif", "else", "define"];

pub struct Token {
    pub line: usize,
    pub text: String,
}

pub fn is_word_part(c: char) -> bool {
    c.is_ascii_alphanumeric() || "_'".contains(c)
}

pub fn tokens(text: &str) -> Result<Vec<Token>> {
    let (mut tokens, mut as_written) = (Vec::new(), text.lines());
    for line in lines(text, &COMMENTS) {
        let (line, code) = line?;
        let comment = as_written.next().and_then(|whole| whole.strip_prefix(&code)).unwrap_or("");
        if is_code_behind_a_hash(&code, comment) {
            let cause = format!("{} may change what the equations mean", shown(comment));
            let remedy = "keep only the equations, with no macros, parameters or delays";
            return Err(refusal(cause, remedy).context(format!("line {line}")));
        }
        let mut rest = code.trim_matches(is_blank);
        if HARMLESS_DIRECTIVES.iter().any(|directive| rest.starts_with(directive)) {
            continue;
        }
        while let Some(first) = rest.chars().next() {
            let length = match is_word_part(first) {
                true => rest.find(|c| !is_word_part(c)).unwrap_or(rest.len()),
                false if PAIRS.iter().any(|pair| rest.starts_with(pair)) => 2,
                false => first.len_utf8(),
            };
            tokens.push(Token { line, text: rest[..length].into() });
            rest = rest[length..].trim_start_matches(is_blank);
            if tokens.len() > MAX_TOKENS {
                let cause = format!("the equations are too long at over {MAX_TOKENS} words");
                return Err(refusal(cause, "write the matrix as rows of 0s and 1s"));
            }
        }
    }
    // VHDL ignores letter case, in names too.
    if tokens.iter().any(|token| ["xor", "xnor"].iter().any(|w| token.text.eq_ignore_ascii_case(w)))
    {
        tokens.iter_mut().for_each(|token| token.text.make_ascii_lowercase());
    }
    Ok(tokens)
}

fn is_blank(c: char) -> bool {
    c.is_whitespace() || "\u{1a}\u{200b}\u{feff}".contains(c)
}

/// `#` starts a comment in a matrix file, but a directive in C, and a delay or parameters in Verilog.
fn is_code_behind_a_hash(before: &str, comment: &str) -> bool {
    let Some(after) = comment.strip_prefix('#') else { return false };
    match before.trim().is_empty() {
        true => after.split(|c| !is_word_part(c)).next().is_some_and(|w| C_DIRECTIVES.contains(&w)),
        false => after.starts_with(|c: char| c == '(' || c.is_ascii_digit()),
    }
}

/// A reader's place in the tokens. Past the end, the next token is empty.
pub struct Cursor<'a> {
    tokens: &'a [Token],
    at: usize,
    /// Whether the last error was about the next token, and not about those that were taken.
    blames_next: Cell<bool>,
}

impl<'a> Cursor<'a> {
    pub fn new(tokens: &'a [Token]) -> Self {
        Self { tokens, at: 0, blames_next: Cell::new(false) }
    }

    pub fn ahead(&self, distance: usize) -> &'a str {
        self.tokens.get(self.at + distance).map_or("", |token| &token.text)
    }

    pub fn peek(&self) -> &'a str {
        self.ahead(0)
    }

    pub fn take(&mut self) -> &'a str {
        self.at += 1;
        self.tokens.get(self.at - 1).map_or("", |token| &token.text)
    }

    /// Takes the next token if it is one of these.
    pub fn accept(&mut self, choices: &[&str]) -> bool {
        let is_there = choices.contains(&self.peek());
        self.at += usize::from(is_there);
        is_there
    }

    pub fn expect(&mut self, text: &str) -> Result<()> {
        if self.accept(&[text]) { Ok(()) } else { Err(self.unexpected()) }
    }

    pub fn name(&mut self) -> Result<&'a str> {
        match self.is_at_a_name() {
            true => Ok(self.take()),
            false => Err(self.unexpected()),
        }
    }

    pub fn is_at_a_name(&self) -> bool {
        let text = self.peek();
        text.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_') && !text.contains('\'')
    }

    pub fn line(&self) -> usize {
        self.tokens.get(self.at).or(self.tokens.last()).map_or(1, |token| token.line)
    }

    pub fn starts_a_line(&self) -> bool {
        self.at == 0 || self.at >= self.tokens.len() || self.tokens[self.at - 1].line < self.line()
    }

    pub fn rest_of_line(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        let (line, rest) = (self.line(), self.tokens.get(self.at..).unwrap_or_default());
        rest.iter().take_while(move |token| token.line == line).map(|token| &*token.text)
    }

    /// The line that an error is about.
    pub fn blamed(&self) -> usize {
        let last_taken = self.tokens.get(self.at.wrapping_sub(1));
        last_taken.filter(|_| !self.blames_next.get()).map_or(self.line(), |token| token.line)
    }

    pub fn unexpected(&self) -> anyhow::Error {
        self.blames_next.set(true);
        let cause = match self.peek() {
            "" => "the file ends within an equation".into(),
            text => format!("{} has no place in an XOR equation", shown(text)),
        };
        let remedy =
            "write each as `p[0] = d[0] ^ d[1];`, with no other logic, loops or conditions";
        refusal(cause, remedy)
    }
}
