//! Line wrapping and the small spellings that all Verilog output shares.

use textwrap::{Options, WordSeparator, WordSplitter, WrapAlgorithm};

/// Icarus and Verilator both fail on very long lines, comments included.
pub const COLUMNS: usize = 100;

/// `text` broken at spaces into lines of at most `columns`, each after its indent.
pub fn wrap(text: &str, columns: usize, first_indent: &str, indent: &str) -> Vec<String> {
    if first_indent.len() + text.len() <= columns {
        return vec![format!("{first_indent}{text}")];
    }
    let options = Options::new(columns)
        .initial_indent(first_indent)
        .subsequent_indent(indent)
        .word_separator(WordSeparator::AsciiSpace)
        .word_splitter(WordSplitter::NoHyphenation)
        .wrap_algorithm(WrapAlgorithm::FirstFit)
        .break_words(false);
    textwrap::wrap(text, options).into_iter().map(String::from).collect()
}

/// One statement inside a module.
pub fn wrap_code(statement: &str) -> String {
    wrap(statement, COLUMNS, "  ", "      ").join("\n")
}

/// The range in a declaration, with a space after it; nothing for a single bit.
pub fn range(width: usize) -> String {
    if width == 1 { String::new() } else { format!("[{}:0] ", width - 1) }
}

pub fn part_select(name: &str, offset: usize, width: usize) -> String {
    if width == 1 {
        return format!("{name}[{offset}]");
    }
    format!("{name}[{}:{offset}]", offset + width - 1)
}
