//! The page about a store.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::export::save;
use super::status::status;
use super::verify::verify;
use crate::base::{Terms, Unwatched, Watcher};
use crate::export::{registry_of, report::page};
use crate::read::InputFile;
use crate::settings::ProfileOptions;
use crate::store::Reader;
use crate::{Result, Verification, VerifyOptions};

/// One page about a store: what needs attention, the results, and how each column was read.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Report {
    /// The page. It has no script, and asks for no other file.
    pub html: String,
    /// Of a store that is not sound, the page shows what can still be read.
    pub verification: Verification,
    store: PathBuf,
}

/// Verifies a store, and makes its page.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let (log, store) = (folder.path().join("log.csv"), folder.path().join("store"));
/// # std::fs::write(&log, "depth [ft]\n10\n")?;
/// # sicanon::Normalizer::new().files([log], &store)?;
/// let report = sicanon::report(&store, &Default::default())?;
/// report.save(folder.path().join("report.html"))?;
/// assert!(report.verification.is_sound() && report.html.contains("3.048"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn report(store: &Path, display: &ProfileOptions) -> Result<Report> {
    report_in_terms(store, display, Terms::Flags)
}

pub(crate) fn report_in_terms(store: &Path, display: &ProfileOptions, terms: Terms) -> Result<Report> {
    // A bundle would verify, and then show nothing.
    if InputFile::at("", store).exists().unwrap_or(false) {
        Reader::open(store)?;
    }
    let verification = verify(store, &VerifyOptions { terms, ..VerifyOptions::default() })?;
    if let (Ok(reader), Some(_)) = (Reader::open(store), &display.profile) {
        display.load(&registry_of(&reader)?)?;
    }
    let silent = status(store, SystemTime::now()).map(|status| status.silent_sources()).unwrap_or_default();
    let html = page(store, &verification, display, silent);
    Unwatched.may_go_on()?;
    Ok(Report { html, verification, store: store.to_owned() })
}

impl Report {
    /// Writes the page to a file or an `s3://` URL.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        save(&self.html, path.as_ref(), &self.store)
    }
}
