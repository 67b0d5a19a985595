//! Checks a store from its ledger alone. It trusts no cache, changes nothing, and fails closed: what
//! it cannot read is never passed over.

mod files;

use std::path::{Path, PathBuf};

use serde::Serialize;

use super::disk::Folder;
use super::signers::AllowedSigners;
use super::{Problem, Reader, RecordedRun, State, cache, commit, layout, ledger, signature};
use crate::base::{Terms, counted, phrase, setting};
use crate::{Digest, Result};
use files::Inventory;

/// What [`verify`](crate::verify) demands besides a sound chain and sound files.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct VerifyOptions {
    /// A head that was kept elsewhere. Some run must end in it.
    pub head: Option<Digest>,
    /// An OpenSSH allowed-signers file. One of its keys must have signed the last run.
    pub signers: Option<PathBuf>,
    /// Every current source and aggregate must be recomputed from the inputs, to the stored values.
    pub replay: bool,
    /// The folder where a replay looks for inputs, if not the one that holds the store.
    pub root: Option<PathBuf>,
    /// The bytes that a bundle may expand to, if not 1 GiB or 100 times its size, whichever is more.
    pub max_size: Option<u64>,
    pub(crate) terms: Terms,
}

/// The verdict on a store.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Integrity {
    /// Every check passed.
    Sound,
    /// Every byte is accounted for, but the last run was stopped while it moved its files into place.
    /// The next run finishes that.
    Unfinished,
    /// A check failed.
    Failed,
}

/// What [`verify`](crate::verify) found.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Verification {
    /// The verdict.
    pub status: Integrity,
    /// The last hash of the chain, unless a check failed.
    pub head: Option<Digest>,
    /// How many runs, from the first, have a sound chain.
    pub runs: u64,
    /// How many files were compared with the ledger, superseded ones included.
    pub files: u64,
    /// How many sources and aggregates a replay recomputed to the stored values.
    pub replayed: u64,
    /// The allowed signer of the last run, if signers were given.
    pub signed_by: Option<String>,
    /// What failed, earliest run first.
    pub problems: Vec<Problem>,
    /// What was seen and is no failure.
    pub notes: Vec<String>,
    /// What this verification says nothing about.
    pub not_checked: Vec<String>,
}

impl Verification {
    /// Whether the store can be used as it is.
    pub fn is_sound(&self) -> bool {
        self.status == Integrity::Sound
    }

    pub(crate) fn fail(&mut self, problem: Problem) {
        self.status = Integrity::Failed;
        self.head = None;
        self.problems.push(problem);
    }
}

/// All of [`crate::verify`] but the replay.
pub(crate) fn verify(folder: &Path, options: &VerifyOptions) -> Result<Verification> {
    verify_in(&Folder::at(folder)?, options)
}

pub(super) fn verify_in(folder: &Folder, options: &VerifyOptions) -> Result<Verification> {
    let signers = options.signers.as_deref().map(AllowedSigners::load).transpose()?;
    let _still = folder.hold_still()?;
    let passed_over = signers.iter().flat_map(|signers| &signers.passed_over);
    let notes =
        passed_over.map(|fault| format!("of the allowed signers, {fault}; it is passed over")).collect();
    let mut check = Check {
        folder,
        signers,
        state: State::empty(),
        inventory: Inventory::default(),
        unseen_head: options.head,
        last_trusted: 0,
        report: Verification {
            status: Integrity::Sound,
            head: None,
            runs: 0,
            files: 0,
            replayed: 0,
            signed_by: None,
            problems: Vec::new(),
            notes,
            not_checked: not_checked(options),
        },
    };
    match check.chain()? {
        Ok(()) => {
            check.report.head = Some(check.state.head);
            check.cache()?;
            check.files()?;
            check.demands();
        }
        Err(problem) => {
            check.report.fail(problem);
            let rest = "later runs and all files, since the ledger that describes them is not sound";
            check.report.not_checked.insert(0, rest.into());
        }
    }
    check.report.problems.sort_by_key(|problem| problem.run.unwrap_or(u64::MAX));
    Ok(check.report)
}

fn not_checked(options: &VerifyOptions) -> Vec<String> {
    let open = [
        options.head.is_none().then(|| ("that no run was cut from the end", setting("head").to("HASH"))),
        options.signers.is_none().then(|| ("who wrote the ledger", setting("signers").to("FILE"))),
        (!options.replay).then(|| ("that the numbers follow from the inputs", setting("replay"))),
    ];
    let said =
        open.into_iter().flatten().map(|(what, setting)| phrase!("{} ({} checks that)", what, setting));
    said.filter_map(|phrase| phrase.in_terms(options.terms)).map(String::from).collect()
}

/// A signer vouches for whatever it found in the store, so runs that only a later signature covers
/// may have been rewritten before that.
fn unsigned_gap(signed_before: u64, signed: u64) -> Option<String> {
    let (first, last) = (signed_before + 1, signed - 1);
    let (runs, them) = match last.checked_sub(first)? {
        0 => (format!("run {first}"), "it"),
        _ => (format!("runs {first} to {last}"), "them"),
    };
    Some(format!("no allowed key signed {runs}; the signature of run {signed} covers {them}"))
}

struct Check<'a> {
    folder: &'a Folder,
    signers: Option<AllowedSigners>,
    state: State,
    inventory: Inventory,
    unseen_head: Option<Digest>,
    /// The last run that an allowed key signed.
    last_trusted: u64,
    report: Verification,
}

impl Check<'_> {
    /// Follows the chain up to its first break.
    fn chain(&mut self) -> Result<Result<(), Problem>> {
        let Some(&last) = ledger::list(self.folder)?.last() else {
            let stopped = !commit::leftovers(self.folder)?.is_empty();
            let why = if stopped { ": the first run has not finished" } else { "" };
            return Ok(Err(Problem::new(format!("there is no ledger in audit/{why}"))));
        };
        for (number, read) in (1..).zip(ledger::outlines(self.folder, last)) {
            let (retired, run) = match read?.and_then(|run| Ok((self.state.apply(&run)?, run))) {
                Ok(applied) => applied,
                Err(problem) => return Ok(Err(problem)),
            };
            let unfinished = number == last
                && self.folder.url.is_none()
                && self.folder.has(&layout::pending_folder(run.head))?;
            if let Err(problem) = self.inventory.add(&run, retired, unfinished) {
                return Ok(Err(problem));
            }
            self.signature(&run, unfinished)?;
            self.unseen_head.take_if(|head| *head == run.head);
            self.report.runs = number;
        }
        Ok(Ok(()))
    }

    fn signature(&mut self, run: &RecordedRun, unfinished: bool) -> Result<()> {
        self.report.signed_by = None;
        let Some(fingerprint) = &run.signer else { return Ok(()) };
        let path = Reader::signature_of(self.folder, run);
        let mut pem = self.folder.read(&path)?;
        if pem.is_none() && unfinished {
            pem = self.folder.read(&layout::pending_path(run.head, &path))?;
        }
        let pem = pem.ok_or_else(|| "the run was signed, and its signature is missing".to_owned());
        match (pem.and_then(|pem| signature::check(&pem, run.head, fingerprint)), &self.signers) {
            (Err(message), _) => self.report.fail(Problem::of_file(Some(run.number), &path, message)),
            (Ok(key), Some(signers)) => match signers.principals(&key, run.end_time) {
                Some(principals) => {
                    self.report.notes.extend(unsigned_gap(self.last_trusted, run.number));
                    self.last_trusted = run.number;
                    self.report.signed_by = Some(principals.to_owned());
                }
                None => {
                    let note =
                        format!("run {} is signed by {fingerprint}, which is not an allowed key", run.number);
                    self.report.notes.push(note);
                }
            },
            (Ok(_), None) => {}
        }
        Ok(())
    }

    /// Other commands take the cache's word, so one that they would use must say what the ledger does.
    fn cache(&mut self) -> Result<()> {
        let cached = self.folder.read(layout::CACHE)?;
        let cached = cached.and_then(|bytes| cache::parse(&bytes, self.state.runs, self.state.head));
        if cached.is_some_and(|cached| cached != self.state) {
            let message = "it differs from the ledger, and misleads other commands; delete it, and repeat \
                           whatever was exported or run since it was changed";
            self.report.fail(Problem::of_file(None, layout::CACHE, message));
        }
        Ok(())
    }

    fn files(&mut self) -> Result<()> {
        if let pruned @ 1.. = self.inventory.pruned {
            self.report
                .not_checked
                .push(format!("{}, of which only the digests remain", counted(pruned, "pruned file")));
        }
        let found = std::mem::take(&mut self.inventory).check(self.folder, &self.state)?;
        self.report.files = found.files;
        if !found.in_place {
            self.report.status = Integrity::Unfinished;
            self.report.notes.push(format!(
                "run {} was stopped while it moved its files into place; the next run finishes that",
                self.state.runs
            ));
        }
        let own = layout::pending_folder(self.state.head);
        if commit::leftovers(self.folder)?.iter().any(|leftover| *leftover != own) {
            let note = "a run is under way, or was stopped before its commit; it has changed nothing";
            self.report.notes.push(note.into());
        }
        self.report.problems.extend(found.problems);
        if !self.report.problems.is_empty() {
            (self.report.status, self.report.head) = (Integrity::Failed, None);
        }
        Ok(())
    }

    fn demands(&mut self) {
        if let Some(head) = self.unseen_head {
            self.report.fail(Problem::new(format!(
                "no run ends in the head {head}: the store was cut short, rewritten or restored from an \
                 older copy, or the head is another store's"
            )));
        }
        if self.signers.is_some() && self.last_trusted < self.state.runs {
            let message = "no allowed key has signed this run or a later one";
            self.report.fail(Problem { run: Some(self.last_trusted + 1), ..Problem::new(message) });
        }
    }
}
