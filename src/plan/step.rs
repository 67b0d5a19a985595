//! A plan: what happens to each column of one source. It holds every decision, and goes into the ledger.

use std::collections::{BTreeMap, BTreeSet};

use arrow_schema::{DataType, Field, Schema};
use serde::{Deserialize, Serialize};

use super::{Choice, Clues, RowUnits, Watch};
use crate::read::DecimalMark;
use crate::read::cell::{CellOptions, PlainType};
use crate::{Notice, Precision, Severity};

/// Keys of the field metadata that we write.
pub(crate) mod key {
    pub(crate) const UNIT: &str = "unit";
    pub(crate) const SOURCE_UNIT: &str = "source_unit";
    pub(crate) const SOURCE_COLUMN: &str = "source_column";
    pub(crate) const QUANTITY: &str = "quantity";
    pub(crate) const UNCERTAINTY_OF: &str = "uncertainty_of";
    /// `upper` or `lower`, for one of an asymmetric pair.
    pub(crate) const UNCERTAINTY_SIDE: &str = "uncertainty_side";
    pub(crate) const UNCONVERTED: &str = "unconverted";
    pub(crate) const SCALE: &str = "scale";
    /// The column that holds this one's unit, row by row.
    pub(crate) const UNIT_COLUMN: &str = "unit_column";
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Plan {
    /// Their outputs, in this order, are the table's columns.
    pub steps: Vec<Step>,
    /// What the plan asked about the cells. It stands only if the whole source gives the same answers.
    pub watched: BTreeSet<Watch>,
    /// Warnings that are errors in a strict run.
    pub doubts: Vec<Notice>,
    pub notices: Vec<Notice>,
}

impl Plan {
    pub(crate) fn outputs(&self) -> impl Iterator<Item = &Output> {
        self.steps.iter().flat_map(|step| &step.outputs)
    }

    /// Doubts first.
    pub(crate) fn warnings(&self) -> impl Iterator<Item = &Notice> {
        self.doubts.iter().chain(self.notices.iter().filter(|notice| notice.severity == Severity::Warning))
    }

    pub(crate) fn schema(&self) -> Schema {
        Schema::new(self.outputs().map(Output::field).collect::<Vec<_>>())
    }
}

/// What is done with one column of the source. Steps do not depend on each other.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Step {
    /// The column's place in the source, from 0.
    pub input: usize,
    pub header: String,
    pub cells: CellOptions,
    pub action: Action,
    /// The column itself, then those that the action adds.
    pub outputs: Vec<Output>,
    /// A second reading of a column, whose counts and rejected cells another step reports.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub silent: bool,
}

impl Step {
    pub(crate) fn name(&self) -> &str {
        &self.outputs[0].name
    }

    pub(crate) fn measure(&self) -> Option<&Measure> {
        match &self.action {
            Action::Convert(measure) => Some(measure),
            _ => None,
        }
    }

    /// The unit of an uncertainty that is a ratio of its value.
    pub(crate) fn ratio(&self) -> Option<&Choice> {
        match &self.measure()?.units {
            Units::RatioOfValue { ratio, .. } => Some(ratio),
            _ => None,
        }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Action {
    /// Passes typed cells through.
    Copy,
    /// Gives text the type that fits all of it.
    Type(PlainType),
    /// No cell has a value.
    Blank,
    Convert(Box<Measure>),
    /// Writes each row's unit in its SI spelling, then its basis if there is a second output.
    SpellUnits(Box<RowUnits>),
}

/// Numbers to read and convert.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Measure {
    pub notation: Notation,
    pub units: Units,
    pub sign: Sign,
    pub precision: Precision,
    /// Cells such as `12.3 ± 0.4` add an output.
    pub adds_uncertainty: bool,
    /// Cells such as `<0.05` add an output, which comes last.
    pub adds_qualifier: bool,
}

/// How numbers are written.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Notation {
    Typed,
    Decimal(DecimalMark),
    /// `h:mm:ss`, read as seconds.
    Clock(DecimalMark),
}

/// Where each number's unit comes from.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Units {
    /// The numbers are copied.
    None,
    /// One unit for the column. A cell may bring its own, of the same kind.
    Column {
        choice: Choice,
        clues: Clues,
        /// Whether `choice` holds for a cell without a unit. If not, such a cell is rejected.
        covers_bare_cells: bool,
    },
    Rows(RowUnits),
    /// An uncertainty in whatever unit this step's value has in the same row.
    OfValue(Box<Step>),
    /// An uncertainty that is a ratio of this step's value.
    RatioOfValue {
        value: Box<Step>,
        ratio: Choice,
    },
}

impl Units {
    /// The step of the value that this uncertainty is converted together with.
    pub(crate) fn value(&self) -> Option<&Step> {
        match self {
            Self::OfValue(value) | Self::RatioOfValue { value, .. } => Some(value),
            _ => None,
        }
    }
}

/// What a negative result means.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Sign {
    /// It is impossible for a temperature reading, and fine otherwise.
    ByUnit,
    /// It is fine even in kelvin, as for a residual.
    Free,
    /// It is an impossible uncertainty.
    Uncertainty,
    /// It is a lower uncertainty written with a minus, which is dropped.
    Dropped,
}

/// A column of the result.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Output {
    pub name: String,
    #[serde(rename = "type")]
    pub data_type: DataType,
    pub metadata: BTreeMap<String, String>,
}

impl Output {
    pub(crate) fn get(&self, key: &str) -> Option<&str> {
        self.metadata.get(key).map(String::as_str)
    }

    pub(crate) fn set(&mut self, key: &str, value: impl Into<String>) {
        self.metadata.insert(key.to_owned(), value.into());
    }

    pub(crate) fn field(&self) -> Field {
        Field::new(&self.name, self.data_type.clone(), true).with_metadata(self.metadata.clone())
    }
}
