//! The YAML file that FuseSoC hands to a generator.

use std::fmt;
use std::path::{Path, PathBuf};

use anyhow::Result;
use num_bigint::BigUint;
use serde::Deserialize;
use serde::de::{DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};

use super::keys::{Key, KeyValue, Keys};
use crate::input::read_text;
use crate::support::error::refusal;

pub struct GeneratorInput {
    /// The name that FuseSoC expects of the generated core.
    pub vlnv: String,
    pub keys: Keys,
}

#[derive(Deserialize)]
struct Input {
    files_root: PathBuf,
    gapi: String,
    vlnv: String,
}

impl GeneratorInput {
    pub fn read(path: &Path) -> Result<Self> {
        let (shown, text) = (path.display(), read_text(path)?);
        let refuse = |error: serde_norway::Error| {
            let cause = format!("{shown} is no input of a FuseSoC generator: {error}");
            refusal(cause, "let FuseSoC write it")
        };
        let input: Input = serde_norway::from_str(&text).map_err(refuse)?;
        if input.gapi.split('.').next() != Some("1") {
            let cause = format!("{shown} is for version {} of FuseSoC's generator API", input.gapi);
            return Err(refusal(cause, "upgrade parityforge; this one knows version 1"));
        }
        let parse =
            |earlier| Reader(earlier).deserialize(serde_norway::Deserializer::from_str(&text));
        let outline = parse(None).map_err(refuse)?;
        let keys = match parse(Some(&outline)).map_err(refuse)?.into_entry("parameters") {
            Node::Map(entries) => entries,
            Node::Null => Vec::new(),
            _ => {
                let cause = format!("the parameters in {shown} are no mapping");
                return Err(refusal(cause, "write them as `key: value`"));
            }
        };
        let key = |(name, node): (String, Node)| Key { name, value: node.into(), line: None };
        let keys = keys.into_iter().map(key).collect();
        Ok(Self { vlnv: input.vlnv, keys: Keys { keys, line: None, base: input.files_root } })
    }
}

/// A YAML value whose numbers keep their spelling.
///
/// FuseSoC writes YAML 1.1, where `1e7` and `0o17` are text and need no quotes. The parser reads
/// YAML 1.2, where they are numbers. It gives a scalar's spelling only if it is asked for a string
/// in advance, so a first pass finds the numbers, and a second one asks.
enum Node {
    Null,
    Switch(bool),
    Text(String),
    /// Empty after the first pass.
    Numeral(String),
    List(Vec<Node>),
    Map(Vec<(String, Node)>),
}

impl Node {
    fn into_entry(self, key: &str) -> Node {
        let Node::Map(entries) = self else { return Node::Null };
        entries.into_iter().find(|(name, _)| name == key).map_or(Node::Null, |(_, node)| node)
    }

    fn child(&self, index: usize) -> Option<&Node> {
        match self {
            Node::List(items) => items.get(index),
            Node::Map(entries) => entries.get(index).map(|(_, node)| node),
            _ => None,
        }
    }
}

impl From<Node> for KeyValue {
    fn from(node: Node) -> Self {
        match node {
            Node::Switch(is_on) => KeyValue::Switch(is_on),
            Node::Text(text) => KeyValue::Text(text),
            Node::Numeral(text) if text.contains(['.', '-']) => KeyValue::Other,
            Node::Numeral(text) => {
                let (digits, radix) = match text.split_at_checked(2) {
                    Some(("0x", digits)) => (digits, 16),
                    Some(("0b", digits)) => (digits, 2),
                    _ => (&*text, 10),
                };
                let number = BigUint::parse_bytes(digits.as_bytes(), radix);
                number.map_or(KeyValue::Text(text), KeyValue::Number)
            }
            Node::List(items) => KeyValue::List(items.into_iter().map(Self::from).collect()),
            Node::Null | Node::Map(_) => KeyValue::Other,
        }
    }
}

/// Reads a [`Node`]. In the second pass it holds what the first one found in the same place.
struct Reader<'a>(Option<&'a Node>);

impl Reader<'_> {
    fn child(&self, index: usize) -> Self {
        Self(self.0.and_then(|node| node.child(index)))
    }
}

impl<'de> DeserializeSeed<'de> for Reader<'_> {
    type Value = Node;

    fn deserialize<D: Deserializer<'de>>(self, source: D) -> Result<Node, D::Error> {
        match self.0 {
            Some(Node::Numeral(_)) => String::deserialize(source).map(Node::Numeral),
            _ => source.deserialize_any(self),
        }
    }
}

macro_rules! visit_numbers {
    ($($method:ident: $number:ty),*) => {
        $(fn $method<E>(self, _: $number) -> Result<Node, E> {
            Ok(Node::Numeral(String::new()))
        })*
    };
}

impl<'de> Visitor<'de> for Reader<'_> {
    type Value = Node;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a value with no tag")
    }

    visit_numbers!(visit_u64: u64, visit_i64: i64, visit_f64: f64);
    visit_numbers!(visit_u128: u128, visit_i128: i128);

    fn visit_unit<E>(self) -> Result<Node, E> {
        Ok(Node::Null)
    }

    fn visit_bool<E>(self, is_on: bool) -> Result<Node, E> {
        Ok(Node::Switch(is_on))
    }

    fn visit_str<E>(self, text: &str) -> Result<Node, E> {
        Ok(Node::Text(text.into()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut source: A) -> Result<Node, A::Error> {
        let mut items = Vec::new();
        while let Some(item) = source.next_element_seed(self.child(items.len()))? {
            items.push(item);
        }
        Ok(Node::List(items))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut source: A) -> Result<Node, A::Error> {
        let mut entries = Vec::new();
        while let Some(key) = source.next_key()? {
            entries.push((key, source.next_value_seed(self.child(entries.len()))?));
        }
        Ok(Node::Map(entries))
    }
}
