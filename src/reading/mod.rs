//! What was decided about one file. A run and a replay both execute this, and guess nothing.
//!
//! The JSON of these types is ledger format 2, which `docs/ledger.md` specifies. A field may be added with a
//! default, but none is ever renamed or given another meaning; `fixtures/format-2/` holds them to that.

mod cells;
mod column;
mod grid;
mod outline;
mod reshape;
mod structure;
mod unit;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

pub(crate) use self::cells::{CellOptions, DateOrder, DecimalMark, Fold, PlainType, Sixtieths};
pub(crate) use self::column::{
    Action, ColumnPlan, Grounds, Measure, Notation, Output, RowUnits, Sign, Units, key, outputs,
};
pub(crate) use self::grid::{Epoch, Grid, GridColumn};
pub(crate) use self::outline::{ColumnOutline, Outline, Placement, Supplied, Supply};
pub(crate) use self::reshape::{CorrectedCell, Reshape, TimePart};
pub use self::structure::Lines;
pub use self::structure::Role;
pub(crate) use self::structure::{Amendment, Container, Form, Part, Structure, TextForm};
pub(crate) use self::unit::{Choice, Glossary, Meaning, Meanings, Term, Treatment};
use crate::{Error, Result};

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Reading {
    /// Such as `csv`, `xlsx` or `toa5`.
    pub format: String,
    /// Facts for people, as `inspect` shows them. Nothing is executed from these.
    pub details: BTreeMap<String, String>,
    pub structure: Structure,
    /// Their outputs, in this order, are the file's columns.
    pub columns: Vec<ColumnPlan>,
    pub units: Glossary,
    /// Absent if the pipeline was inferred.
    pub placement: Option<Placement>,
    pub blank_lines: u64,
    pub repeated_headers: u64,
    pub rejected: u64,
}

impl Reading {
    /// A ledger may be a stranger's. Fails unless the plans can be executed on a table of so many columns, and
    /// do what their stated factors say.
    pub(crate) fn check(&self, width: usize) -> Result<()> {
        let is_sound = self.columns.iter().all(|column| column.is_sound(width)) && self.units.is_sound();
        is_sound
            .then_some(())
            .ok_or_else(|| Error::store("its recorded reading contradicts itself or the file"))
    }
}
