//! The design that a table of keys asks for.

use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, Command, FromArgMatches};
use itertools::Itertools;

use super::Destination;
use crate::cli::xor::Xor;
use crate::design::Outline;
use crate::design::linear_map::LinearMap;
use crate::design::spec::{Keys, Spec};

/// The design, and its `output` key. `not_keys` are the flags of [`Destination`] that make no
/// sense for one table.
pub fn outline(keys: &Keys, not_keys: &[&str]) -> Result<(Outline, Option<PathBuf>)> {
    let mut commands = Spec::family_commands().map(Destination::augment_args).collect_vec();
    commands.push(Xor::augment_args(Command::new(LinearMap::FAMILY)));
    let family = keys.family(&commands.iter().map(Command::get_name).collect_vec())?;
    let command = commands.iter().find(|command| command.get_name() == family);
    let command = command.expect("the family is one of these").clone().mut_args(|flag| {
        let is_hidden = flag.is_hide_set() || not_keys.contains(&flag.get_id().as_str());
        flag.hide(is_hidden)
    });

    let matches = keys.matches(command)?;
    let spec = match family {
        LinearMap::FAMILY => Xor::from_arg_matches(&matches)?.spec(),
        _ => Spec::from_flags(family, &matches),
    };
    let outline = spec.and_then(Outline::new).map_err(|error| keys.locate(error))?;
    Ok((outline, Destination::from_arg_matches(&matches)?.output))
}
