//! The folder, atomic commits, the ledger and its verification.
//!
//! A [`Writer`] adds one run, which is wholly there or wholly absent whatever happens to the process
//! or the machine. A [`Reader`] and [`verify`] change nothing. `docs/ledger.md` specifies the format.

mod bucket;
mod cache;
mod commit;
mod contents;
mod disk;
mod event;
mod facts;
mod inputs;
mod layout;
mod ledger;
mod litter;
mod located;
mod mounts;
mod parts;
mod problem;
mod reader;
mod record;
mod signature;
mod signers;
mod staging;
mod state;
mod stored_table;
mod summary;
#[cfg(test)]
mod tests;
mod verify;
mod whole;
mod writeback;
mod writer;

pub(crate) use self::bucket::sweep;
pub(crate) use self::event::{
    Area, Conversion, Detail, Event, Outcome, RecordedRun, RetiredFile, RunStarted, StepRecord, StoredColumn,
    StoredFile,
};
pub use self::facts::Shadow;
pub(crate) use self::facts::{KeyBound, KeyRange, KeyRule, SourceFacts};
pub(crate) use self::inputs::LOCK_FILE;
pub(crate) use self::inputs::{Inputs, Wanted, keep_original};
pub(crate) use self::layout::{AUDITED, DATA, IN_S3, WORK, superseded_path};
pub(crate) use self::ledger::unchained;
pub(crate) use self::located::Located;
pub(crate) use self::parts::{Parts, cut_into_parts};
pub use self::problem::Problem;
pub(crate) use self::reader::Reader;
pub(crate) use self::signature::Signer;
pub(crate) use self::staging::{Left, NewFile, Outpost, Run, Staged, StagedFile, Stager};
pub(crate) use self::state::{SourceState, State};
pub(crate) use self::stored_table::StoredTable;
pub use self::summary::{FailedSource, MovedSource, ReadSource, RemovedSource, RunSummary};
pub(crate) use self::verify::verify;
pub use self::verify::{Integrity, Verification, VerifyOptions};
pub(crate) use self::whole::{SHADOW_COLUMNS, WholeSource, shadow_columns, shadowed_schema};
pub(crate) use self::writer::Writer;
