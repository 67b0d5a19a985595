//! What an auditor asks of a store: is it sound, do its numbers follow from the inputs, and where does this
//! one come from? Answers use the ledger's record of the settings, never today's, and change nothing.

mod compare;
mod explain;
mod inputs;
mod recorded;
mod replay;

use std::path::Path;

pub use explain::{BudgetShare, CellOrigin, ExplainOptions, Explanation, Factors, FormulaBudget, explain};
pub(crate) use inputs::Inputs;
pub(crate) use recorded::Wanted;

use crate::store::{self, Verification, VerifyOptions};
use crate::{Error, Result};

/// Checks the ledger of the store in `folder`, and every file against it.
///
/// A store that fails a check is an `Ok` whose [`status`](Verification::status) says so. The error is
/// for a check that could not be made: the folder, a file or the signers could not be read.
///
/// ```
/// let folder = tempfile::tempdir()?;
/// let verification = sicanon::verify(folder.path(), &sicanon::VerifyOptions::default())?;
/// assert!(!verification.is_sound());
/// assert_eq!(verification.problems[0].to_string(), "there is no ledger in audit/");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn verify(folder: &Path, options: &VerifyOptions) -> Result<Verification> {
    if options.root.is_some() && !options.replay {
        return Err(
            Error::usage("only a replay looks for inputs").with_help("add --replay, or leave --root out")
        );
    }
    verify_with(folder, options, || Inputs::of_store(folder, options.root.as_deref()))
}

pub(crate) fn verify_with(
    folder: &Path,
    options: &VerifyOptions,
    inputs: impl FnOnce() -> Result<Inputs>,
) -> Result<Verification> {
    let mut report = store::verify(folder, options)?;
    if options.replay {
        replay::replay(folder, &inputs()?, &mut report)?;
    }
    Ok(report)
}
