//! Runs plans over pieces of tables on all cores, and hands the results to a store or to memory.
//!
//! Pieces are cut by the readers, converted in any order and written in their own, so the output does not
//! depend on threads. From the top down: [`Job`] is one run, `source` one table, `program` one piece,
//! `measure` one column.

pub(crate) mod combine;
mod conform;
pub(crate) mod distributed;
mod groups;
mod inputs;
mod job;
mod knowledge;
mod labels;
mod measure;
mod memory;
mod names;
mod normalize;
mod observe;
mod ordered;
mod parts;
mod piece;
pub(crate) mod pipeline;
mod program;
mod recipe;
pub(crate) mod rejects;
mod report;
mod runner;
mod sentinels;
mod shaping;
mod shortcut;
mod source;
mod summary;
mod tally;
mod typed;
mod unit_table;
mod values;
mod watcher;
mod widen;
mod workers;
pub(crate) mod write;

pub(crate) use inputs::{Source, default_root, find_sources, name_from, read_extension};
pub(crate) use job::{Job, RunOptions};
pub(crate) use memory::InMemory;
pub(crate) use names::refuse_unknown_names;
pub(crate) use normalize::{normalize, normalize_frame};
pub(crate) use observe::Observer;
pub(crate) use recipe::{Recipe, Shaped, Shaper};
pub(crate) use rejects::Reject;
pub(crate) use report::{Report, counted};
pub(crate) use source::Engine;
pub use summary::{ColumnSummary, SourceStatus, SourceSummary, Summary};
pub(crate) use watcher::{Unwatched, Watcher};
pub(crate) use widen::{widen, wider};
pub(crate) use workers::Workers;
