//! The groups and simple attributes of a Liberty file, with their places in its text.

use std::ops::Range;

/// Real libraries nest about six deep.
const MAX_DEPTH: usize = 64;

/// `kind (name) { ... }`
#[derive(Default)]
pub struct Group<'a> {
    pub kind: &'a str,
    pub name: &'a str,
    /// Where the name ends, inside any quotes.
    pub name_end: usize,
    /// From the kind to the closing brace.
    pub span: Range<usize>,
    /// `name : value` and `name (values)`, without quotes around a single value.
    pub attributes: Vec<(&'a str, &'a str)>,
    pub groups: Vec<Group<'a>>,
}

impl<'a> Group<'a> {
    /// The top of the file, whose groups are its libraries. An error has a line and a cause.
    pub fn parse(text: &'a str) -> Result<Self, (usize, &'static str)> {
        let fault = |offset: usize, cause| (1 + text[..offset].matches('\n').count(), cause);
        let (mut open, mut current) = (Vec::<Self>::new(), Self::default());
        // The last word, and the last `word (...)`, which a brace may turn into a group.
        let (mut word, mut head, mut is_value) = (0..0, Self::default(), false);
        let mut position = 0;
        while position < text.len() {
            let span = position..position + token_length(&text[position..]);
            position = span.end;
            match &text[span.clone()] {
                ":" => is_value = true,
                "{" if open.len() == MAX_DEPTH => {
                    return Err(fault(span.start, "groups nest too deep"));
                }
                "{" => open.push(std::mem::replace(&mut current, std::mem::take(&mut head))),
                "}" => {
                    let outer =
                        open.pop().ok_or_else(|| fault(span.start, "this brace closes nothing"))?;
                    let mut group = std::mem::replace(&mut current, outer);
                    group.span.end = span.end;
                    current.groups.push(group);
                }
                token if token.starts_with('(') => {
                    let is_padding = |c: char| c.is_whitespace() || "()\"".contains(c);
                    let (kind, name) = (&text[word.clone()], token.trim_matches(is_padding));
                    let name_end = span.start + token.trim_end_matches(is_padding).len();
                    head = Self { kind, name, name_end, span: word.clone(), ..Self::default() };
                    // Only the library's own are wanted; below it they are tables of numbers.
                    current.attributes.extend((open.len() == 1).then_some((kind, name)));
                }
                token if token.starts_with("/*") || token.starts_with("//") => {}
                token if token.starts_with(|c: char| c.is_whitespace() || ";\\".contains(c)) => {}
                token if std::mem::take(&mut is_value) => {
                    current.attributes.push((&text[word.clone()], token.trim_matches('"')));
                }
                _ => word = span,
            }
        }
        match open.is_empty() {
            true => Ok(current),
            false => {
                Err(fault(current.span.start, "this group never ends, so the file is cut short"))
            }
        }
    }

    pub fn attribute(&self, name: &str) -> Option<&'a str> {
        self.attributes.iter().find(|(key, _)| *key == name).map(|&(_, value)| value)
    }

    pub fn all(&self, kind: &'static str) -> impl Iterator<Item = &Self> + Clone {
        self.groups.iter().filter(move |group| group.kind == kind)
    }

    /// Itself and every group below it, in the order of the text.
    pub fn with_descendants(&self) -> Vec<&Self> {
        [self].into_iter().chain(self.groups.iter().flat_map(Self::with_descendants)).collect()
    }
}

/// A comment, a string, a list in parentheses, a word, or else one character.
fn token_length(text: &str) -> usize {
    let through = |start: usize, end: &str| {
        text[start..].find(end).map_or(text.len(), |at| start + at + end.len())
    };
    match text.as_bytes() {
        [b'/', b'*', ..] => through(2, "*/"),
        [b'/', b'/', ..] => through(2, "\n"),
        [b'"', ..] => through(1, "\""),
        [b'(', ..] => {
            let mut is_quoted = false;
            let end = text.find(|c| {
                is_quoted ^= c == '"';
                c == ')' && !is_quoted
            });
            end.map_or(text.len(), |end| end + 1)
        }
        _ => {
            let end = text.find(|c: char| c.is_whitespace() || "(){}:;\"\\/".contains(c));
            end.unwrap_or(text.len()).max(text.chars().next().map_or(0, char::len_utf8))
        }
    }
}
