//! `gen`: builds a design and writes its folder.

use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::error::ErrorKind;
use clap::{ArgMatches, Args, Command, FromArgMatches, Subcommand};

use super::Answer;
use super::output::{Format, describe_design};
use crate::design::{Design, Manifest, Update};
use crate::error::refusal;
use crate::report;
use crate::spec::Spec;

const EXAMPLES: &str = "\
Examples:
  parityforge gen hsiao --data-bits 64
  parityforge gen --config rtl_out/hsiao_72_64/hsiao_72_64.json --check

`parityforge gen FAMILY --help` gives a family's parameters.";

/// Build, optimise and check a code, and write its design folder
#[derive(Args)]
#[command(after_help = EXAMPLES, arg_required_else_help = true, disable_help_subcommand = true)]
#[command(subcommand_value_name = "FAMILY", subcommand_help_heading = "Families")]
pub struct Gen {
    #[command(subcommand)]
    family: Option<FamilyFlags>,

    /// Regenerate the design that this manifest describes, by default where the manifest is
    #[arg(long, value_name = "NAME.json")]
    config: Option<PathBuf>,

    #[command(flatten)]
    destination: Destination,
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct Destination {
    /// The design folder [default: rtl_out/NAME]
    #[arg(short, long, value_name = "DIR", global = true)]
    output: Option<PathBuf>,

    /// Write nothing, and exit 1 if the folder is stale
    #[arg(long, global = true)]
    check: bool,

    /// How to print the cost table
    #[arg(long, value_enum, default_value_t, global = true)]
    format: Format,
}

impl Gen {
    pub(super) fn run(mut self) -> Result<Answer> {
        let spec = match (self.family, self.config) {
            (Some(FamilyFlags(spec)), None) => spec,
            (None, Some(path)) => {
                let folder = path.parent().filter(|folder| *folder != "").unwrap_or(Path::new("."));
                self.destination.output.get_or_insert(folder.into());
                Spec::from_json(&Manifest::read(&path)?.spec)?
            }
            _ => {
                let remedy = "`parityforge list` shows the families";
                return Err(refusal("gen takes either a family or --config", remedy));
            }
        };
        self.destination.generate(&spec)
    }
}

impl Destination {
    pub(super) fn generate(&self, spec: &Spec) -> Result<Answer> {
        let design = Design::generate(spec)?;
        let folder =
            self.output.clone().unwrap_or_else(|| Path::new("rtl_out").join(design.name()));
        let update = Update::plan(&design, &folder);
        let (stale, shown) = (update.stale(), folder.display());

        let mut document = describe_design(&design.manifest);
        document.tables.push(report::summary(&design.manifest.modules));
        document.tables.extend(report::by_pipeline_stage(&design.manifest.modules));
        document.facts["folder"] = shown.to_string().into();
        document.facts["checked_vectors"] = design.checked_vectors.into();
        document.facts["stale"] = stale.clone().into();
        let checked =
            format!("Checked against the reference model on {} vectors.", design.checked_vectors);
        let result = match (stale.is_empty(), self.check) {
            (true, _) => format!("{shown} is up to date."),
            (false, true) => format!("{shown} is stale: {}", stale.join(", ")),
            (false, false) => {
                update.apply()?;
                for (file, backup) in &update.edited {
                    eprintln!("warning: {file} had been edited; that version is kept as {backup}");
                }
                format!("Wrote {shown}")
            }
        };
        document.conclusion = vec![checked, result];
        document.print(self.format)?;
        if !self.check {
            let notes =
                design.subject.code().map(|code| code.datasheet().notes).unwrap_or_default();
            notes
                .iter()
                .map(String::as_str)
                .chain(spec.options.idle_flag_note())
                .for_each(|note| eprintln!("note: {note}"));
        }
        Ok(Answer::positive_if(!self.check || stale.is_empty()))
    }
}

/// The families come from the registry, so this subcommand cannot be derived.
struct FamilyFlags(Spec);

impl FromArgMatches for FamilyFlags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let (family, flags) =
            matches.subcommand().ok_or(clap::Error::new(ErrorKind::MissingSubcommand))?;
        let spec = Spec::from_flags(family, flags);
        spec.map(Self).map_err(|error| clap::Error::raw(ErrorKind::InvalidValue, error))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        *self = Self::from_arg_matches(matches)?;
        Ok(())
    }
}

impl Subcommand for FamilyFlags {
    fn augment_subcommands(command: Command) -> Command {
        command.subcommands(Spec::family_commands())
    }

    fn augment_subcommands_for_update(command: Command) -> Command {
        Self::augment_subcommands(command)
    }

    fn has_subcommand(name: &str) -> bool {
        crate::codes::families().any(|family| family.name == name)
    }
}
