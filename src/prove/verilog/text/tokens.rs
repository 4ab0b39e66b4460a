//! Verilog as tokens. Comments, directives and attributes are checked here, and then dropped.

use std::fmt::Display;

use anyhow::Result;

use super::pragmas;
use crate::support::error::refusal;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    /// A keyword or a plain identifier.
    Word,
    /// An escaped identifier, without its backslash.
    Escaped,
    /// With its size and base, which may have spaces between them.
    Number,
    /// Such as `$signed`.
    System,
    Symbol,
    Text,
    Comment,
    /// A compiler directive or a macro, with its backtick.
    Directive,
    /// After the last token.
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub class: Class,
    pub text: &'a str,
    pub line: usize,
}

impl Token<'_> {
    /// Whether it is this keyword or symbol.
    pub fn is(&self, text: &str) -> bool {
        self.text == text && matches!(self.class, Class::Word | Class::Symbol)
    }
}

/// Longer ones come first.
const SYMBOLS: [&str; 20] = [
    "===", "!==", "<<<", ">>>", "==", "!=", "<=", ">=", "<<", ">>", "&&", "||", "~&", "~|", "~^",
    "^~", "**", "+:", "-:", "->",
];

pub fn refusal_at(file: &str, line: usize, cause: impl Display, remedy: &str) -> anyhow::Error {
    refusal(format!("{file}:{line}: {cause}"), remedy)
}

/// Every token of any text, comments included. It never fails: what is no token is a symbol.
pub fn split(text: &str) -> Vec<Token<'_>> {
    let (mut tokens, mut rest, mut line) = (Vec::new(), text, 1);
    loop {
        let blank = blanks(rest);
        line += rest[..blank].matches('\n').count();
        rest = &rest[blank..];
        let (class, length) = measure(rest);
        let (text, after) = rest.split_at(length);
        let skipped = usize::from(class == Class::Escaped);
        tokens.push(Token { class, text: &text[skipped..], line });
        if class == Class::End {
            return tokens;
        }
        line += text.matches('\n').count();
        rest = after;
    }
}

/// The class and the length of the token that `text` starts with.
fn measure(text: &str) -> (Class, usize) {
    let is_word = |c: char| c.is_ascii_alphanumeric() || c == '_' || c == '$';
    let Some(first) = text.chars().next() else { return (Class::End, 0) };
    match first {
        '/' if text.starts_with("//") => (Class::Comment, run(text, |c| c != '\n')),
        '/' if text.starts_with("/*") => {
            text[2..].find("*/").map_or((Class::Symbol, 2), |end| (Class::Comment, end + 4))
        }
        '"' => {
            let mut is_escaped = false;
            let inner = run(&text[1..], |c| {
                let goes_on = c != '\n' && (c != '"' || is_escaped);
                is_escaped = c == '\\' && !is_escaped;
                goes_on
            });
            if text[1 + inner..].starts_with('"') {
                (Class::Text, inner + 2)
            } else {
                (Class::Symbol, 1)
            }
        }
        '\\' => (Class::Escaped, run(text, |c| c.is_ascii_graphic())),
        '`' => (Class::Directive, 1 + run(&text[1..], is_word)),
        '$' => (Class::System, run(text, is_word)),
        '0'..='9' | '\'' => number_length(text).map_or((Class::Symbol, 1), |n| (Class::Number, n)),
        _ if is_word(first) => (Class::Word, run(text, is_word)),
        _ => {
            let symbol = SYMBOLS.iter().find(|symbol| text.starts_with(**symbol));
            (Class::Symbol, symbol.map_or(first.len_utf8(), |symbol| symbol.len()))
        }
    }
}

fn run(text: &str, mut belongs: impl FnMut(char) -> bool) -> usize {
    text.find(|c| !belongs(c)).unwrap_or(text.len())
}

fn blanks(text: &str) -> usize {
    run(text, |c| c.is_ascii_whitespace())
}

fn number_length(text: &str) -> Option<usize> {
    let size = run(text, |c| c.is_ascii_digit() || c == '_');
    let based = || {
        let rest = text[size..].trim_ascii_start().strip_prefix('\'')?;
        let rest = rest.strip_prefix(['s', 'S']).unwrap_or(rest);
        let rest = rest.strip_prefix(|c| "bodhBODH".contains(c))?.trim_ascii_start();
        let digits = run(rest, |c| c.is_ascii_hexdigit() || "xzXZ?_".contains(c));
        (digits > 0).then_some(text.len() - rest.len() + digits)
    };
    based().or((size > 0).then_some(size))
}

/// The tokens that a simulator acts on, if every other tool would act on the same.
pub fn significant<'a>(file: &str, all: &[Token<'a>]) -> Result<Vec<Token<'a>>> {
    let (mut kept, mut rest) = (Vec::with_capacity(all.len()), all);
    while let [token, after @ ..] = rest {
        let refuse = |(line, cause, remedy)| refusal_at(file, line, cause, remedy);
        let opens_attribute =
            token.is("(") && matches!(after, [star, name, ..] if star.is("*") && !name.is(")"));
        let length = match token.class {
            Class::Comment => pragmas::check_comment(token).map(|()| 1),
            Class::Directive => pragmas::directive_length(rest),
            _ if opens_attribute => pragmas::attribute_length(rest),
            _ => pragmas::check_spelling(token).map(|()| kept.push(*token)).map(|()| 1),
        };
        rest = &rest[length.map_err(refuse)?..];
    }
    Ok(kept)
}

/// Verilog with just these tokens, each on its own line of the original.
pub fn join<'a>(tokens: impl Iterator<Item = Token<'a>>) -> String {
    let (mut text, mut line) = (String::new(), 1);
    for token in tokens {
        text.extend(std::iter::repeat_n('\n', token.line.saturating_sub(line)));
        line = line.max(token.line);
        match token.class {
            Class::Escaped => text.extend(["\\", token.text]),
            Class::Number => text.extend(token.text.split_ascii_whitespace()),
            _ => text += token.text,
        }
        text.push(' ');
    }
    text + "\n"
}
