//! A copy of the state, so that opening a store reads one run and not all of them.
//!
//! It is used only if it is whole and names the ledger's own head, and `verify` holds it against the ledger.
//! Losing it costs time and nothing else, so it is never synced and no failure here is an error.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::disk::Folder;
use super::state::TableState;
use super::{Area, SourceState, State, StoredColumn, StoredFile, layout};
use crate::Digest;

#[derive(Serialize, Deserialize)]
struct Cached<'a> {
    sources: Cow<'a, BTreeMap<String, SourceState>>,
    table: Cow<'a, TableState>,
    /// Each distinct list of columns, once.
    schemas: Vec<Arc<[StoredColumn]>>,
    files: Vec<CachedFile<'a>>,
}

/// The fields of a `StoredFile` in their order, with an index into `schemas` for its columns.
type CachedFile<'a> = (Cow<'a, str>, Cow<'a, Area>, Option<Cow<'a, str>>, u32, u64, u64, Digest, u64, usize);

fn first_line(head: Digest, body: &[u8]) -> String {
    format!("sicanon {} table at {head} with digest {}\n", env!("CARGO_PKG_VERSION"), Digest::of(body))
}

/// The state after a run, if the cache has it.
pub(super) fn load(folder: &Folder, run: u64, head: Digest) -> Option<State> {
    parse(&folder.read(layout::CACHE).ok()??, run, head)
}

/// The state that a command would take from these bytes, in a store whose ledger ends so.
pub(super) fn parse(bytes: &[u8], runs: u64, head: Digest) -> Option<State> {
    let (line, body) = bytes.split_at(memchr::memchr(b'\n', bytes)? + 1);
    if line != first_line(head, body).as_bytes() {
        return None;
    }
    let Cached { sources, table, schemas, files } = serde_json::from_slice(body).ok()?;
    let files = files.into_iter().map(|(path, area, source, part, rows, size, sha256, run, schema)| {
        let (path, area, source) = (path.into_owned(), area.into_owned(), source.map(Cow::into_owned));
        let columns = schemas.get(schema).filter(|_| layout::is_file_path(&area, &path))?.clone();
        Some((path.clone(), StoredFile { path, area, source, part, rows, size, sha256, run, columns }))
    });
    let files = files.collect::<Option<_>>()?;
    Some(State { runs, head, sources: sources.into_owned(), files, table: table.into_owned() })
}

pub(super) fn save(folder: &Folder, state: &State) {
    if let Some(bytes) = bytes(state) {
        let _ = folder.remove_file(layout::CACHE).and_then(|()| folder.write(layout::CACHE, &bytes));
    }
}

pub(super) fn bytes(state: &State) -> Option<Vec<u8>> {
    let mut schemas = Vec::new();
    let mut indices = BTreeMap::new();
    let files = state.files().map(|file| {
        let schema = *indices.entry(&file.columns).or_insert_with(|| {
            schemas.push(file.columns.clone());
            schemas.len() - 1
        });
        let (path, area) = (Cow::from(&file.path), Cow::Borrowed(&file.area));
        let source = file.source.as_ref().map(Cow::from);
        (path, area, source, file.part, file.rows, file.size, file.sha256, file.run, schema)
    });
    let files = files.collect();
    let (sources, table) = (Cow::Borrowed(&state.sources), Cow::Borrowed(&state.table));
    let body = serde_json::to_vec(&Cached { sources, table, schemas, files }).ok()?;
    Some([first_line(state.head, &body).as_bytes(), &body].concat())
}
