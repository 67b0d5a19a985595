//! A store with its inputs and a description, as one zip that a stranger can check and recompute.
//!
//! The bytes depend only on the store, the options and the build: not on the clock, the folder or file times.

mod archive;
mod citation;
mod contents;
mod descriptions;
mod dictionary;
mod methods;
mod project;
mod readme;
mod verifier;
mod verify;

use std::io::Write;
use std::path::PathBuf;

use chrono::{DateTime, Utc};

use self::archive::Archive;
use self::contents::Contents;
pub(crate) use self::verify::{unpacked_store, verify_bundle};
use crate::export::{View, write_csv};
use crate::store::{self, Area, Inputs, Reader, VerifyOptions};
use crate::{Error, Notice, Result};

pub(crate) const STORE: &str = "store";
pub(crate) const INPUTS: &str = "inputs";
pub(crate) const CHECKSUMS: &str = "SHA256SUMS";
const README: &str = "README.txt";
const DATA_PACKAGE: &str = "datapackage.json";
const RO_CRATE: &str = "ro-crate-metadata.json";

pub(crate) struct Bundle {
    /// An SPDX identifier.
    pub license: String,
    pub has_inputs: bool,
    /// Where the inputs are, if not beside the store.
    pub root: Option<PathBuf>,
    /// Its tables in a display profile's units, if it is to hold those.
    pub views: Vec<(View, Area)>,
}

impl Bundle {
    pub(crate) fn write(&self, store: &Reader, sink: &mut (dyn Write + Send)) -> Result<Vec<Notice>> {
        self.check_license()?;
        let time = publication_time(store)?;
        let verification = store::verify(store.folder(), &VerifyOptions::default())?;
        if !verification.is_sound() {
            let unfinished =
                || Error::store("the store's last run is unfinished").with_help("the next run finishes it");
            return Err(verification.problems.into_iter().next().map_or_else(unfinished, Error::from));
        }
        let inputs =
            self.has_inputs.then(|| Inputs::of_store(store.folder(), self.root.as_deref())).transpose()?;
        let mut contents = Contents::of(store, inputs.map(|inputs| inputs.knowing(store)).as_ref())?;

        let mut archive = Archive::new(sink, time);
        archive.add_text(README, &readme::readme(&contents, self))?;
        contents.items.iter().try_for_each(|item| archive.add(item))?;
        let mut notices = Vec::new();
        if self.has_inputs
            && let Some([pipeline, lock]) = project::project(store, &contents, &mut notices)?
        {
            archive.add_text(project::PIPELINE, &pipeline)?;
            archive.add_text(crate::store::LOCK_FILE, &lock)?;
        }
        contents.notices.append(&mut notices);
        let pipeline = contents.pipeline.as_ref();
        archive.add_text("dictionary.csv", &dictionary::dictionary(store, pipeline)?)?;
        if let Some((dataset, pipeline)) = pipeline.and_then(|it| it.dataset.as_ref()).zip(pipeline) {
            archive.add_text(
                "CITATION.cff",
                &citation::citation(dataset, &pipeline.table.sources, &self.license, time),
            )?;
        }
        for (view, area) in &self.views {
            let path = if let Area::Aggregate(name) = area {
                format!("tables/{name}.csv")
            } else {
                "table.csv".to_owned()
            };
            let notices = archive.add_written(&path, |sink| write_csv(view, true, sink))?;
            contents
                .notices
                .extend(notices.into_iter().chain(view.notices()).map(|notice| notice.in_source(&path)));
        }
        archive.add_text("verify.py", verifier::SCRIPT)?;
        archive.add_written("ledger.jsonl", |sink| verifier::write_ledger(store, sink))?;
        let about = descriptions::About { contents: &contents, license: &self.license, time };
        let package = about.data_package(archive.entries());
        archive.add_text(DATA_PACKAGE, &format!("{package:#}\n"))?;
        let ro_crate = about.ro_crate(archive.entries());
        archive.add_text(RO_CRATE, &format!("{ro_crate:#}\n"))?;
        archive.finish()?;
        Ok(contents.notices)
    }

    fn check_license(&self) -> Result<()> {
        let is_allowed = |c: char| c.is_ascii_alphanumeric() || "-.".contains(c);
        if self.license.starts_with(char::is_alphanumeric) && self.license.chars().all(is_allowed) {
            return Ok(());
        }
        Err(Error::usage(format!("{:?} is no SPDX identifier", self.license))
            .with_help("give one such as CC-BY-4.0 or CC0-1.0, or LicenseRef-NAME for terms of your own"))
    }
}

/// `SOURCE_DATE_EPOCH`, or else the end of the last run.
fn publication_time(store: &Reader) -> Result<DateTime<Utc>> {
    /// The start of the year 10000, which dates in the metadata cannot express.
    const END: i64 = 253_402_300_800;
    let Some(text) = std::env::var_os("SOURCE_DATE_EPOCH").filter(|text| !text.is_empty()) else {
        return Ok(store.run(store.runs())?.end_time);
    };
    let seconds =
        text.to_str().and_then(|text| text.parse().ok()).filter(|seconds| (0..END).contains(seconds));
    seconds.and_then(|seconds| DateTime::from_timestamp(seconds, 0)).ok_or_else(|| {
        Error::usage(format!("SOURCE_DATE_EPOCH is {text:?}"))
            .with_help("it must be a whole number of seconds since 1970")
    })
}
