//! The folder, atomic commits, the ledger and its verification.
//!
//! A [`Writer`] adds one run, which is wholly there or wholly absent whatever happens to the process
//! or the machine. A [`Reader`] and [`verify`] change nothing. `docs/ledger.md` specifies the format.

mod cache;
mod commit;
mod contents;
mod detail;
mod disk;
mod event;
mod layout;
mod ledger;
mod lineage;
mod problem;
mod reader;
mod record;
mod signature;
mod signers;
mod staging;
mod state;
mod summary;
#[cfg(test)]
mod tests;
mod verify;
mod writeback;
mod writer;

pub(crate) use detail::Detail;
pub(crate) use event::{
    Area, Conversion, Event, NewFile, Outcome, RecordedRun, Run, RunStarted, StoredColumn, StoredFile,
};
pub(crate) use layout::AUDITED;
pub(crate) use ledger::unchained;
pub(crate) use lineage::{Moment, openlineage};
pub use problem::Problem;
pub(crate) use reader::Reader;
pub(crate) use signature::Signer;
pub(crate) use staging::{Outpost, Staged, StagedFile, Stager};
pub(crate) use state::{SourceState, State};
pub(crate) use summary::RunSummary;
pub(crate) use verify::verify;
pub use verify::{Integrity, Verification, VerifyOptions};
pub(crate) use writer::Writer;
