//! The store under crashes, tampering and growth. All contents are invented, and are plain text,
//! since the store never looks inside a file.

mod cost;
mod crashes;
mod file_system;
mod runs;
mod simulated;
mod tampering;

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use serde_json::json;
use ssh_key::private::Ed25519Keypair;
use ssh_key::{LineEnding, PrivateKey};

use super::disk::Folder;
use super::verify::verify_in;
use super::writer::Committed;
use super::*;
use crate::{Digest, Error, Result};

fn empty_run() -> Run {
    let started = RunStarted {
        command: "normalize".into(),
        rules: 1,
        settings: json!({ "precision": 12 }),
        pipeline: None,
        registry_version: "1".into(),
        registry_digest: Digest::of(b"registry"),
        registry_extensions: json!([]),
    };
    let (events, files, retire, keep, prune) = Default::default();
    Run { started, events, files, retire, keep, prune, outcome: Outcome::Committed }
}

fn source_read(source: &str, contents: &str) -> Event {
    Event::SourceRead {
        source: source.into(),
        size: contents.len() as u64,
        sha256: Digest::of(contents.as_bytes()),
        rows: 1,
        settings_digest: Digest::of(b"settings"),
        detail: Detail::of(&json!({})),
    }
}

fn new_file(writer: &Writer, area: Area, source: Option<&str>, part: u32, text: &str) -> Result<NewFile> {
    let mut file = writer.stage()?;
    file.write_all(text.as_bytes()).map_err(|cause| Error::io("write", Path::new(text), cause))?;
    let column = StoredColumn {
        name: "depth".into(),
        data_type: "float64".into(),
        unit: Some("m".into()),
        quantity: None,
    };
    Ok(NewFile {
        staged: file.close()?,
        area,
        source: source.map(str::to_owned),
        part,
        rows: 1,
        size: text.len() as u64,
        sha256: Digest::of(text.as_bytes()),
        columns: vec![column],
    })
}

/// A run that reads these sources, and makes a data file of each word in their contents.
fn reading(writer: &Writer, sources: &[(&str, &str)]) -> Result<Run> {
    let mut run = empty_run();
    for &(source, contents) in sources {
        run.events.push(source_read(source, contents));
        for (word, part) in contents.split(' ').zip(0..) {
            run.files.push(new_file(writer, Area::Data, Some(source), part, word)?);
        }
    }
    Ok(run)
}

fn open(folder: &Folder) -> Result<Writer> {
    Writer::open_in(folder.clone(), &|| ())
}

fn ingest(folder: &Folder, sources: &[(&str, &str)], signer: Option<&Signer>) -> Result<Committed> {
    let writer = open(folder)?;
    let run = reading(&writer, sources)?;
    writer.commit(run, signer)
}

/// What a glob finds in these folders, in name order.
fn contents(folder: &Folder, areas: &[&str]) -> Vec<String> {
    let paths = areas
        .iter()
        .flat_map(|area| folder.list(area).unwrap().into_iter().map(move |name| format!("{area}/{name}")));
    paths.map(|path| String::from_utf8(folder.read(&path).unwrap().unwrap()).unwrap()).collect()
}

fn check(folder: &Folder) -> Verification {
    verify_in(folder, &VerifyOptions::default()).unwrap()
}

#[track_caller]
fn assert_sound(folder: &Folder) {
    let verification = check(folder);
    assert!(verification.is_sound() && verification.notes.is_empty(), "{verification:?}");
}

/// A store that does not exist yet, on the real disk.
fn scratch() -> (tempfile::TempDir, Folder) {
    let scratch = tempfile::tempdir().unwrap();
    let folder = Folder::real(&scratch.path().join("store"));
    (scratch, folder)
}

/// A key, and an allowed-signers file in `folder` that names it `nightly`.
fn key(folder: &Path, seed: u8) -> (Signer, PathBuf) {
    let key = PrivateKey::from(Ed25519Keypair::from_seed(&[seed; 32]));
    let (private, allowed) = (folder.join(format!("key{seed}")), folder.join(format!("allowed{seed}")));
    fs::write(&private, key.to_openssh(LineEnding::LF).unwrap()).unwrap();
    fs::write(&allowed, format!("nightly {}\n", key.public_key().to_openssh().unwrap())).unwrap();
    (Signer::load(&private).unwrap(), allowed)
}
