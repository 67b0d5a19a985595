//! Every file that the ledger accounts for, as a copy of the store must have them.

use std::path::PathBuf;

use super::{Reader, RecordedRun, StoredFile, layout};

/// One file of a store.
pub(crate) struct Evidence {
    /// Relative to the store, with `/`.
    pub path: String,
    /// Where its bytes are now.
    pub location: PathBuf,
    /// `None` for a ledger file or a signature, which are checked with the chain.
    pub record: Option<StoredFile>,
    pub is_current: bool,
}

impl Reader {
    /// What one run added: its files, wherever later runs have put them, its ledger file and its signature.
    pub(crate) fn evidence(&self, run: &RecordedRun) -> Vec<Evidence> {
        let file = |file: &StoredFile| {
            let is_current =
                self.state().files.get(&file.path).is_some_and(|current| current.run == file.run);
            let path =
                if is_current { file.path.clone() } else { layout::superseded_path(file.run, &file.path) };
            Evidence { path, location: self.locate(file), record: Some(file.clone()), is_current }
        };
        let record = |path: String| Evidence {
            location: self.folder().join(&path),
            path,
            record: None,
            is_current: true,
        };
        let signature = run.signer.as_ref().map(|_| layout::signature_path(run.number));
        let records = [layout::ledger_path(run.number)].into_iter().chain(signature).map(record);
        run.files.iter().map(file).chain(records).collect()
    }
}
