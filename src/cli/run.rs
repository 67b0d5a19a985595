//! `sicanon run`.

use super::Verdict;
use crate::{Error, Result};

#[derive(clap::Args)]
pub(super) struct Args {}

impl Args {
    pub(super) fn run(self) -> Result<Verdict> {
        Err(Error::usage("`run` is not built yet"))
    }
}
