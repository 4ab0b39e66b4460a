//! A family of codes as the command line and the manifest see it: a name and its parameters.

use anyhow::Result;
use clap::{ArgMatches, Args, Command};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::Code;

/// A family's parameters. One struct gives its flags, its help and its keys in the manifest.
///
/// Serialise with `rename_all = "kebab-case"`, so that keys and flags agree. A parameter that is
/// added after a release needs a `serde` default, so that earlier manifests still open.
pub trait Parameters: Args + Serialize + DeserializeOwned {
    const FAMILY: &'static str;
    /// What the family is, in a few words.
    const ABOUT: &'static str;
    /// What it guarantees, in a short phrase.
    const GUARANTEE: &'static str;
    /// The arguments of a typical, small design. Tests generate and verify it.
    const EXAMPLE: &'static str;

    /// The parameters as the manifest keeps them, where one design can be asked for in several
    /// ways.
    fn resolved(self) -> Result<Self> {
        Ok(self)
    }

    /// Checks the parameters and constructs the code. Circuits are built later.
    fn build(&self) -> Result<Box<dyn Code>>;
}

/// [`Parameters`] with its type erased, for the registry.
pub struct Family {
    pub name: &'static str,
    pub about: &'static str,
    pub guarantee: &'static str,
    pub example: &'static str,
    pub add_flags: fn(Command) -> Command,
    /// The parameters on a command line, as a JSON object.
    pub read_flags: fn(&ArgMatches) -> Result<Value>,
    /// The family's keys of a JSON object, with defaults filled in.
    pub read_keys: fn(&Value) -> Result<Value>,
    pub build: fn(&Value) -> Result<Box<dyn Code>>,
}

impl Family {
    pub const fn of<P: Parameters>() -> Self {
        Self {
            name: P::FAMILY,
            about: P::ABOUT,
            guarantee: P::GUARANTEE,
            example: P::EXAMPLE,
            add_flags: P::augment_args,
            read_flags: |matches| {
                Ok(serde_json::to_value(P::from_arg_matches(matches)?.resolved()?)?)
            },
            read_keys: |object| Ok(serde_json::to_value(P::deserialize(object)?.resolved()?)?),
            build: |object| P::deserialize(object)?.build(),
        }
    }
}
