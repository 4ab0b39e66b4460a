//! Readers for the files that users bring.

mod matrix;
mod text;
mod words;

pub use matrix::MatrixFile;
pub use text::{open_text, read_text};
pub use words::{Entry, HexWords, parse_word};
