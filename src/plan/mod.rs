//! What the file says + the settings or pipeline + the registry -> a checked, serializable [`Plan`].
//!
//! Every decision about units is made here. [`Planner`] takes them in order: each column alone
//! (`finding`), units given row by row (`row_units`), uncertainties (`pairing`), names and types (`assemble`).

mod assemble;
mod basis;
mod cell_units;
mod clues;
mod column;
mod finding;
mod header;
mod pairing;
pub(crate) mod pipeline;
mod planner;
mod row_units;
mod settings;
mod step;
mod survey;
mod words;

pub(crate) use clues::{Choice, Clues, Resolved};
pub(crate) use planner::Planner;
pub(crate) use row_units::RowUnits;
pub(crate) use settings::{Audit, Declared, Settings};
pub(crate) use step::{Action, Measure, Notation, Output, Plan, Sign, Step, Units, key};
pub(crate) use survey::{LabelCounts, Surveys, Watch};
pub(crate) use words::Vocabulary;
