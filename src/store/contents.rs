//! Every file that the ledger accounts for, as a copy of the store must have them.

use super::{Reader, RecordedRun, StoredFile, layout};

/// One file of a store.
pub(crate) struct Evidence {
    /// Relative to the store, with `/`.
    pub path: String,
    /// `None` for a ledger file or a signature, which are checked with the chain and never move once they are there.
    pub record: Option<StoredFile>,
    /// Where a file without a record is.
    pub place: std::path::PathBuf,
    pub is_current: bool,
}

impl Reader {
    /// What one run added: its files, wherever later runs have put them and even if they are pruned, its ledger file and its signature.
    pub(crate) fn evidence(&self, run: &RecordedRun) -> Vec<Evidence> {
        let file = |file: &StoredFile| {
            let current = self.state().files.get(&file.path).filter(|current| current.run == file.run);
            let (is_current, file) = (current.is_some(), current.unwrap_or(file));
            let path =
                if is_current { file.path.clone() } else { layout::superseded_path(file.run, &file.path) };
            Evidence { path, record: Some(file.clone()), place: Default::default(), is_current }
        };
        let record = |(path, place): (String, String)| Evidence {
            path,
            record: None,
            place: self.folder.path(&place),
            is_current: true,
        };
        let signature = run
            .signer
            .as_ref()
            .map(|_| (layout::signature_path(run.number), Self::signature_of(&self.folder, run)));
        let records = [(layout::ledger_path(run.number), layout::ledger_path(run.number))]
            .into_iter()
            .chain(signature)
            .map(record);
        run.files.iter().map(file).chain(records).collect()
    }
}
