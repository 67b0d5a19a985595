//! Flags and printing only.

mod completions;
mod convert;
mod diff;
mod explain;
mod export;
mod flags;
mod forecast;
mod inspect;
mod log;
mod normalize;
mod output;
mod plot;
mod progress;
mod prune;
mod report;
mod run;
mod show;
mod signals;
mod status;
mod summary;
mod units;
mod verify;
mod withdraw;

use std::ffi::OsString;

use clap::{Parser, Subcommand};

use crate::{ErrorKind, Result};

/// Normalizes tables of measurements to SI, exactly, and keeps a ledger that proves every number.
#[derive(Parser)]
#[command(name = "sicanon", version, max_term_width = 110)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Normalize(normalize::Args),
    Run(run::Args),
    Withdraw(withdraw::Args),
    Prune(prune::Args),
    Status(status::Args),
    Inspect(inspect::Args),
    Convert(convert::Args),
    Verify(verify::Args),
    Explain(explain::Args),
    Show(show::Args),
    Log(log::Args),
    Export(export::Args),
    Plot(plot::Args),
    Report(report::Args),
    Diff(diff::Args),
    Units(units::Args),
    Completions(completions::Args),
    Man(completions::ManArgs),
}

/// The answer of a command that ran to its end.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Verdict {
    Done,
    /// A check failed, and the command has said which.
    Failed,
}

impl Command {
    fn run(self) -> Result<Verdict> {
        match self {
            Self::Normalize(args) => args.run(),
            Self::Run(args) => args.run(),
            Self::Withdraw(args) => args.run(),
            Self::Prune(args) => args.run(),
            Self::Status(args) => args.run(),
            Self::Inspect(args) => args.run(),
            Self::Convert(args) => args.run(),
            Self::Verify(args) => args.run(),
            Self::Explain(args) => args.run(),
            Self::Show(args) => args.run(),
            Self::Log(args) => args.run(),
            Self::Export(args) => args.run(),
            Self::Plot(args) => args.run(),
            Self::Diff(args) => args.run(),
            Self::Report(args) => args.run(),
            Self::Units(args) => args.run(),
            Self::Completions(args) => args.run(),
            Self::Man(args) => args.run(),
        }
    }
}

/// Runs the command line and gives its exit code. The first argument is the program's name.
pub fn main(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let cli = match Cli::try_parse_from(arguments) {
        Ok(cli) => cli,
        Err(usage) => {
            let _ = usage.print();
            return if usage.use_stderr() { 2 } else { 0 };
        }
    };
    signals::clean_up_on_signal();
    match cli.command.run() {
        Ok(Verdict::Done) => 0,
        Ok(Verdict::Failed) => 1,
        Err(error) => {
            output::error(&error);
            match error.kind() {
                ErrorKind::Usage | ErrorKind::Io => 2,
                ErrorKind::Interrupted => 130,
                ErrorKind::Unit | ErrorKind::Data | ErrorKind::Pipeline | ErrorKind::Store => 1,
            }
        }
    }
}
