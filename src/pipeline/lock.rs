//! The file beside a bundle's pipeline that says which of the bundle's files stand for those that it names.

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::settings::{Conflicts, Settings};
use crate::{Error, Result};

#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Lock {
    /// The pipeline's folder, as the ledger named it.
    pub folder: String,
    /// For each source, its `path` as it was. One that has another by now is looked for as usual.
    pub paths: BTreeMap<String, Vec<String>>,
    /// In the order of their rows: the source, the name in the ledger, and the path in the bundle.
    pub inputs: Vec<(String, String, String)>,
    /// By what each is for: the paths that the pipeline gave, and each file's name and path.
    pub attachments: BTreeMap<String, LockedFiles>,
    pub registry: Vec<String>,
    /// What the run was given besides the pipeline.
    pub settings: Settings,
    pub key: Vec<String>,
    pub conflicts: Option<Conflicts>,
}

pub(crate) type LockedFiles = (Vec<String>, Vec<(String, String)>);

impl Lock {
    /// It serves every pipeline of its folder, since a reader may well change a copy.
    pub(super) fn beside(pipeline: &Path) -> Result<Option<Self>> {
        let path = pipeline.with_file_name(crate::store::LOCK_FILE);
        let bytes = match std::fs::read(&path) {
            Err(cause) if cause.kind() == std::io::ErrorKind::NotFound => return Ok(None),
            read => read.map_err(|cause| Error::io("read", &path, cause))?,
        };
        let wrong = |what: &str| Error::pipeline(what).in_file(path.display().to_string());
        let lock: Self =
            serde_json::from_slice(&bytes).map_err(|cause| wrong("it is not sound").caused_by(cause))?;
        let attached = lock.attachments.values().flat_map(|(_, files)| files).map(|(_, path)| path);
        let is_inside = |path: &String| {
            !crate::storage::is_url(path)
                && Path::new(path).components().all(|part| matches!(part, std::path::Component::Normal(_)))
        };
        match lock.inputs.iter().map(|(.., path)| path).chain(attached).chain(&lock.registry).all(is_inside) {
            true => Ok(Some(lock)),
            false => Err(wrong("it names a file outside its folder")),
        }
    }

    /// What the ledger called the file that the pipeline gives by this path.
    pub(crate) fn name_of(&self, path: &str) -> String {
        if crate::storage::is_url(path) {
            return path.to_owned();
        }
        let mut parts: Vec<&str> = Vec::new();
        for part in self.folder.split('/').chain(path.split('/')).filter(|part| !["", "."].contains(part)) {
            if part != ".." || parts.pop_if(|last| *last != "..").is_none() {
                parts.push(part);
            }
        }
        parts.join("/")
    }
}
