//! `completions` and `man`, from the definition that also gives the flags and `--help`.

use std::io::{self, Write};

use anyhow::Result;
use clap::{Args, Command, CommandFactory};
use clap_complete::Shell;
use clap_mangen::Man;
use clap_mangen::roff::{Roff, roman};
use itertools::Itertools;

use super::{Answer, Cli};
use crate::design::spec::Options;

const COMPLETIONS_EXAMPLES: &str = "\
Examples:
  parityforge completions bash > ~/.local/share/bash-completion/completions/parityforge
  parityforge completions fish > ~/.config/fish/completions/parityforge.fish";

/// Print the script that completes parityforge's commands and flags in a shell
#[derive(Args)]
#[command(after_help = COMPLETIONS_EXAMPLES)]
pub struct Completions {
    /// The shell that will load it
    shell: Shell,
}

impl Completions {
    pub(super) fn run(self) -> Result<Answer> {
        // Written straight to a closed pipe, the generator would panic.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "parityforge", &mut script);
        io::stdout().write_all(&script)?;
        Ok(Answer::Positive)
    }
}

/// Print the man page, which covers every command and family
#[derive(Args)]
#[command(after_help = "Example:\n  parityforge man > ~/.local/share/man/man1/parityforge.1")]
pub struct Manual {}

impl Manual {
    pub(super) fn run(self) -> Result<Answer> {
        let root = Cli::command().mut_subcommands(|command| match command.get_name() {
            "gen" => with_shared_options_once(command),
            _ => command,
        });
        let man = Man::new(root.clone().disable_help_subcommand(true));
        let mut page = String::new();
        page += &rendered(|out| man.render_title(out))?;
        page += &rendered(|out| man.render_name_section(out))?;
        page += &synopsis(root.clone(), "SH");
        page += &rendered(|out| man.render_options_section(out))?;
        page += &examples(&root, "SH");
        for command in root.get_subcommands() {
            add_command(command, root.get_name(), &mut page)?;
        }
        // Each piece opens with the same definition of the apostrophe.
        let preamble = Roff::new().render();
        io::stdout().write_all((preamble.clone() + &page.replace(&preamble, "")).as_bytes())?;
        Ok(Answer::Positive)
    }
}

/// Moves the options that all families take from each of them to `gen`.
fn with_shared_options_once(generate: Command) -> Command {
    let generate = Options::augment_args(generate.clone())
        .about(generate.get_about().cloned().unwrap_or_default())
        .long_about(None);
    let shared = generate.get_arguments().map(|flag| flag.get_id().clone()).collect_vec();
    generate.mut_subcommands(|family| {
        family.mut_args(|flag| if shared.contains(flag.get_id()) { flag.hide(true) } else { flag })
    })
}

/// A section for the command, and then one for each of its own.
fn add_command(command: &Command, parent: &str, page: &mut String) -> Result<()> {
    if command.is_hide_set() {
        return Ok(());
    }
    let path = format!("{parent} {}", command.get_name());
    let about = command.get_long_about().or(command.get_about()).map(ToString::to_string);
    let heading = path.to_uppercase();
    *page +=
        &Roff::new().control("SH", [&*heading]).text([roman(about.unwrap_or_default())]).render();

    let alone = command.clone().bin_name(&path).disable_help_flag(true);
    *page += &synopsis(alone.clone(), "SS");
    let options = rendered(|out| Man::new(alone).render_options_section(out))?;
    *page += &options.replace("\n.SH ", "\n.SS ");
    *page += &examples(command, "SS");
    command.get_subcommands().try_for_each(|inner| add_command(inner, &path, page))
}

/// Clap's usage line, which unlike the page generator's shows the values that flags take.
fn synopsis(mut command: Command, heading_request: &str) -> String {
    let usage = command.render_usage().to_string();
    let mut roff = Roff::new();
    roff.control(heading_request, ["SYNOPSIS"]);
    for line in usage.trim_start_matches("Usage:").lines() {
        roff.text([roman(line.trim())]).control("br", []);
    }
    roff.render()
}

/// The end of the command's help, with its lines kept as they are.
fn examples(command: &Command, heading_request: &str) -> String {
    let Some(text) = command.get_after_help() else { return String::new() };
    let text = text.to_string();
    let lines = text.lines().filter(|line| !["Example:", "Examples:"].contains(line));
    let mut roff = Roff::new();
    roff.control(heading_request, ["EXAMPLES"]);
    for (is_code, lines) in &lines.chunk_by(|line| line.starts_with(' ')) {
        roff.control(if is_code { "nf" } else { "fi" }, []);
        for line in lines {
            roff.text([roman(line)]);
        }
    }
    roff.control("fi", []).render()
}

fn rendered(section: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<String> {
    let mut bytes = Vec::new();
    section(&mut bytes)?;
    Ok(String::from_utf8(bytes)?)
}
