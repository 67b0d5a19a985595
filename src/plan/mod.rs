//! The one planner: a pipeline, a file's layout and a survey of its cells become a [`Plan`].
//!
//! Every decision about units is made here, in this order: the pipeline's mappings are held against the headers
//! (`binding`); each column is read alone (`column_unit`), then with the units in its rows (`row_units`) and
//! with its uncertainty (`pairing`); it gets a name and a type (`assemble`), and its place in a declared table
//! (`narrowing`). Units that only the rows show are decided as they are met (`interpreter`).

mod assemble;
mod binding;
mod cell_units;
mod clock;
mod column;
mod column_unit;
mod decimal_marks;
mod first_look;
mod imports;
mod interpreter;
mod narrowing;
mod pairing;
mod pipeline_text;
mod planner;
mod precedents;
mod reshaping;
mod row_units;
mod survey;
mod unused_columns;

pub(crate) use self::first_look::FirstLook;
pub(crate) use self::interpreter::{Interpreter, Topic};
pub(crate) use self::pipeline_text::{Paths, pipeline_text};
pub(crate) use self::planner::{Plan, Planner};
pub(crate) use self::precedents::{DateEvidence, Precedents};
pub(crate) use self::reshaping::reshape;
pub(crate) use self::survey::Surveys;
use crate::header::Clues;
use crate::reading;

// While a plan is made, it carries the clues to the units in its rows.
type Step = reading::ColumnPlan<Clues>;
type Action = reading::Action<Clues>;
type Measure = reading::Measure<Clues>;
type Units = reading::Units<Clues>;
type RowUnits = reading::RowUnits<Clues>;
