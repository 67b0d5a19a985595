//! Runs a pipeline, inferred or written: plans each file, executes the plan, and commits to a store.
//!
//! From the top down: `stages` is one run, `intake` what it does with each file, `job` its work on a `draft` of the store, and `engine` one file. Each slice of a written
//! pipeline's rows goes through `extract` and `shaper`, on any thread.

mod attachments;
mod dates;
mod draft;
pub(crate) mod engine;
mod examine;
mod extract;
mod file;
mod gather;
mod intake;
mod job;
pub(crate) mod keys;
mod preview;
mod report;
mod request;
mod shaper;
mod slips;
mod stages;
mod store_sink;
mod summary;
mod table_schema;
mod unknown_names;

pub(crate) use self::attachments::{read_attachments, unpacked};
pub(crate) use self::engine::{Engine, MOST_READINGS, Verdict, unsettled};
pub(crate) use self::file::{File, Seen};
pub use self::intake::{Forecast, Foreseen};
pub(crate) use self::preview::Preview;
pub(crate) use self::report::{Account, Report, conversions};
pub(crate) use self::request::{Executor, Request, Taken};
pub(crate) use self::store_sink::StoreSink;
pub use self::summary::{ColumnSummary, Exported, RunOutcome, SourceStatus, SourceSummary, Summary};
pub(crate) use self::table_schema::{DataFile, TableSchema};
