//! What holds for titles in every format. Each reader adds what its own data looks like.

/// With one of these first, a line belongs to another format and says how to read what follows.
const KEYWORDS: [&str; 11] = [
    "address_radix",
    "begin",
    "coefdata",
    "content",
    "data_radix",
    "depth",
    "end",
    "memory_initialization_radix",
    "memory_initialization_vector",
    "radix",
    "width",
];

/// Whether `line` has an `=` or a keyword. Passing over it could change the meaning of the rest.
pub fn holds_setting(line: &str) -> bool {
    let names = line.split(|c: char| !c.is_alphanumeric() && c != '_');
    let is_keyword = |(index, name): (usize, &str)| {
        let is_prose = index > 0 && !name.contains('_') && name.contains(char::is_lowercase);
        !is_prose && KEYWORDS.iter().any(|keyword| keyword.eq_ignore_ascii_case(name))
    };
    // Excel names its separator in a first line such as `sep=;`.
    let is_separator_hint = line.trim_matches([' ', '"', ',', ';', '\t', '|']) == "sep=";
    line.contains('=') && !is_separator_hint
        || names.filter(|name| !name.is_empty()).enumerate().any(is_keyword)
}

/// No line is passed over in silence.
pub fn title_note(line: usize) -> String {
    format!("line {line} was taken for a title")
}
