//! Checks a store or a bundle.

use std::path::Path;

use crate::audit::verify_store;
use crate::base::{phrase, setting};
use crate::bundle::verify_bundle;
use crate::read::InputFile;
use crate::store::Inputs;
use crate::store::{Verification, VerifyOptions};
use crate::{Error, Result};

/// Checks the ledger of the store or bundle at `path`, and every file against it.
///
/// A store that fails a check is an `Ok` whose [`status`](Verification::status) says so. The error is
/// for a check that could not be made: the folder, a file or the signers could not be read, or a bundle
/// was refused.
///
/// ```
/// let folder = tempfile::tempdir()?;
/// let verification = sicanon::verify(folder.path(), &sicanon::VerifyOptions::default())?;
/// assert!(!verification.is_sound());
/// assert_eq!(verification.problems[0].to_string(), "there is no ledger in audit/");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn verify(path: &Path, options: &VerifyOptions) -> Result<Verification> {
    verify_and(path, options, &|_, _| Ok(()))
}

/// `more` is given the folder of a store that is sound so far.
pub(crate) fn verify_and(
    path: &Path,
    options: &VerifyOptions,
    more: &dyn Fn(&Path, &mut Verification) -> Result<()>,
) -> Result<Verification> {
    if options.root.is_some() && !options.replay {
        return Err(Error::usage("only a replay looks for inputs").with_help(phrase!(
            "add {}, or leave {} out",
            setting("replay"),
            setting("root")
        )));
    }
    let file = InputFile::at("", path);
    // A failure is left to the store's listing, which tells more of it.
    if file.exists().unwrap_or(false) {
        return verify_bundle(file.local()?, options, more);
    }
    let inputs = options.replay.then(|| Inputs::of_store(path, options.root.as_deref())).transpose()?;
    let mut report = verify_store(path, options, inputs)?;
    if report.is_sound() {
        more(path, &mut report)?;
    }
    Ok(report)
}
