//! The YAML file that FuseSoC hands to a generator.

use std::path::{Path, PathBuf};

use anyhow::Result;
use serde::Deserialize;
use serde_norway::{Mapping, Value};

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
    gapi: Value,
    parameters: Option<Mapping>,
    vlnv: String,
}

impl GeneratorInput {
    pub fn read(path: &Path) -> Result<Self> {
        let shown = path.display();
        let input: Input = serde_norway::from_str(&read_text(path)?).map_err(|error| {
            let remedy = "let FuseSoC write it, and put numbers of more than 64 bits in quotes";
            refusal(format!("{shown} is no input of a FuseSoC generator: {error}"), remedy)
        })?;
        let version = text_of(&input.gapi);
        if version.split('.').next() != Some("1") {
            let cause = format!("{shown} is for version {version} of FuseSoC's generator API");
            return Err(refusal(cause, "upgrade parityforge; this one knows version 1"));
        }
        let key = |(name, value)| Key { name: text_of(&name), value: key_value(value), line: None };
        let keys = input.parameters.into_iter().flatten().map(key).collect();
        Ok(Self { vlnv: input.vlnv, keys: Keys { keys, line: None, base: input.files_root } })
    }
}

fn text_of(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        other => serde_norway::to_string(other).unwrap_or_default().trim().into(),
    }
}

fn key_value(value: Value) -> KeyValue {
    match value {
        Value::Bool(is_on) => KeyValue::Switch(is_on),
        Value::String(text) => KeyValue::Text(text),
        Value::Number(number) => {
            number.as_u64().map_or(KeyValue::Other, |number| KeyValue::Number(number.into()))
        }
        Value::Sequence(items) => KeyValue::List(items.into_iter().map(key_value).collect()),
        _ => KeyValue::Other,
    }
}
