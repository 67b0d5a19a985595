//! Checks a store or a bundle.

use std::path::Path;

use crate::audit::verify_store;
use crate::base::{phrase, setting};
use crate::bundle::verify_bundle;
use crate::export::{Handed, registry_of};
use crate::read::InputFile;
use crate::settings::ProfileOptions;
use crate::storage::{Url, is_url};
use crate::store::{Inputs, Reader, Verification, VerifyOptions};
use crate::{Error, Precision, Result};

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

/// As [`verify`], and demands that a CSV file or a workbook is what the store gives, cell by cell.
///
/// `display` and `precision` are those that it was exported with. Without a profile, each built-in one is tried.
pub fn verify_export(
    path: &Path,
    options: &VerifyOptions,
    export: &Path,
    display: &ProfileOptions,
    precision: Option<Precision>,
) -> Result<Verification> {
    let file = InputFile::at("", export);
    let (copy, name) = (if is_url(export) { file.local()? } else { export }, export.display().to_string());
    verify_and(path, options, &|store, report| {
        let store = Reader::open_from_ledger(store)?;
        let registry = registry_of(&store)?;
        Handed { path: copy, name: name.clone(), profile: display.load(&registry)?, registry, precision }
            .check(&store, options.root.as_deref(), report)
    })
}

/// `more` is given the folder of a store that is sound so far.
fn verify_and(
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
    if let Some(url) = Url::of(path)?
        && url.list()?.names().next().is_none()
    {
        return Err(Error::new(crate::ErrorKind::Io, format!("there is no store and no bundle at {url}")));
    }
    if !is_url(path) && path.join("objects").is_dir() && !path.join("data").exists() {
        return Err(Error::usage(format!(
            "{} is a copy of a store in S3, which keeps its files in another way",
            path.display()
        ))
        .with_help("upload it again, or export a bundle from the original"));
    }
    let inputs = options.replay.then(|| Inputs::of_store(path, options.root.as_deref())).transpose()?;
    let mut report = verify_store(path, options, inputs.map(|inputs| inputs.in_terms(options.terms)))?;
    if report.is_sound() {
        more(path, &mut report)?;
    }
    Ok(report)
}
