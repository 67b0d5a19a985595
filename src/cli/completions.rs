//! `sicanon completions` and `sicanon man`, both generated from the flags themselves.

use std::path::{Path, PathBuf};

use clap::CommandFactory;
use clap_complete::Shell;

use super::{Cli, Verdict, output};
use crate::{Error, Result};

/// Prints the script that completes commands and flags in a shell.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  sicanon completions bash > ~/.local/share/bash-completion/completions/sicanon
  sicanon completions fish > ~/.config/fish/completions/sicanon.fish
  sicanon completions zsh > ~/.zfunc/_sicanon")]
pub(super) struct Args {
    /// The shell to write it for
    shell: Shell,
}

impl Args {
    pub(super) fn run(self) -> Result<Verdict> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "sicanon", &mut script);
        output::raw(&script)?;
        Ok(Verdict::Done)
    }
}

/// Prints the man page, or writes one for each command.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  sicanon man | man -l -
  sicanon man -o ~/.local/share/man/man1")]
pub(super) struct ManArgs {
    /// The folder to write all pages to
    #[arg(short, long, value_name = "FOLDER")]
    output: Option<PathBuf>,
}

impl ManArgs {
    pub(super) fn run(self) -> Result<Verdict> {
        let command = Cli::command().disable_help_subcommand(true);
        if let Some(folder) = &self.output {
            let written =
                std::fs::create_dir_all(folder).and_then(|()| clap_mangen::generate_to(command, folder));
            written.map_err(|cause| Error::io("write to", folder, cause))?;
        } else {
            let mut page = Vec::new();
            let rendered = clap_mangen::Man::new(command).render(&mut page);
            rendered.map_err(|cause| Error::io("write", Path::new("the man page"), cause))?;
            output::raw(&page)?;
        }
        Ok(Verdict::Done)
    }
}
