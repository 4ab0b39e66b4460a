//! Words by their names in the Verilog.

use std::collections::BTreeMap;
use std::ops::Index;

use crate::prove::graph::{Lit, Word};

#[derive(Clone, Default)]
pub struct Signals(BTreeMap<String, Word>);

impl Signals {
    pub fn insert(&mut self, name: impl Into<String>, word: Word) {
        self.0.insert(name.into(), word);
    }

    pub fn get(&self, name: &str) -> Option<&Word> {
        self.0.get(name)
    }

    pub fn bit(&self, name: &str) -> Lit {
        self[name][0]
    }

    /// For a hint: a signal that the design lacks is 0.
    pub fn word_or_zero(&self, name: &str) -> Word {
        self.get(name).cloned().unwrap_or_default()
    }

    pub fn bit_or_zero(&self, name: &str) -> Lit {
        self.get(name).and_then(|word| word.first().copied()).unwrap_or(Lit::FALSE)
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, &Word)> {
        self.0.iter().map(|(name, word)| (name.as_str(), word))
    }

    /// Those whose names start with `prefix`, without it.
    pub fn within(&self, prefix: &str) -> Self {
        let inner = |(name, word): (&String, &Word)| {
            Some((name.strip_prefix(prefix)?.to_owned(), word.clone()))
        };
        Self(self.0.iter().filter_map(inner).collect())
    }
}

impl<Name: Into<String>> FromIterator<(Name, Word)> for Signals {
    fn from_iter<I: IntoIterator<Item = (Name, Word)>>(signals: I) -> Self {
        Self(signals.into_iter().map(|(name, word)| (name.into(), word)).collect())
    }
}

impl Index<&str> for Signals {
    type Output = Word;

    fn index(&self, name: &str) -> &Word {
        self.get(name).unwrap_or_else(|| panic!("there is no port {name}"))
    }
}
