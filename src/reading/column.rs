//! What happens to one column of a file.
//!
//! Some units show only in the rows. `T` is the topic under which a plan asks for their [`Meanings`](super::unit::Meanings): a
//! number in the record, and whatever the planner needs until then.

use std::collections::BTreeMap;

use arrow_schema::{DataType, Field};
use serde::{Deserialize, Serialize};

use super::cells::{CellOptions, DecimalMark, PlainType};
use super::unit::Choice;
use crate::Precision;

/// Keys of the field metadata that we write.
pub(crate) mod key {
    /// Of a shared part of an uncertainty: a JSON map from each `source` to the name of the error in its rows.
    pub(crate) const SHARED_ERRORS: &str = "shared_errors";
    /// Of the same: the columns in which rows must agree, for each of its errors that has some.
    pub(crate) const SHARED_BY: &str = "shared_by";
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

/// What is done with one column of the source. Plans do not depend on each other.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct ColumnPlan<T = usize> {
    /// The column's place in the source, from 0.
    pub input: usize,
    pub header: String,
    pub cells: CellOptions,
    pub action: Action<T>,
    /// The column itself, then those that the action adds.
    pub outputs: Vec<Output>,
    /// A second reading of a column, whose counts and rejected cells another plan reports.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub silent: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub grounds: Option<Grounds>,
}

/// Why a column was read as it was, where another reading was weighed. Nothing is executed from this.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Grounds {
    /// The reading that came second.
    pub runner_up: String,
    /// The rule that parted the two or left the doubt, with its tier of evidence.
    pub rule: String,
}

impl<T> ColumnPlan<T> {
    pub(crate) fn name(&self) -> &str {
        self.outputs.first().map_or("", |output| &output.name)
    }

    /// What messages call it.
    pub(crate) fn label(&self) -> &str {
        if self.header.is_empty() { self.name() } else { &self.header }
    }

    pub(crate) fn measure(&self) -> Option<&Measure<T>> {
        match &self.action {
            Action::Convert(measure) => Some(measure),
            _ => None,
        }
    }

    /// The unit of the whole column, if it has one.
    pub(crate) fn choice(&self) -> Option<&Choice> {
        match &self.measure()?.units {
            Units::Column { choice, .. } => Some(choice),
            _ => None,
        }
    }

    /// The same plan under other topics. That of a column's own cells comes with the column's unit.
    pub(crate) fn with_topics<U>(self, topic: &mut impl FnMut(T, Option<&Choice>) -> U) -> ColumnPlan<U> {
        let Self { input, header, cells, action, outputs, silent, grounds } = self;
        let action = match action {
            Action::Copy => Action::Copy,
            Action::Type(plain_type) => Action::Type(plain_type),
            Action::Blank => Action::Blank,
            Action::SpellUnits(units) => Action::SpellUnits(Box::new(units.with_topic(topic))),
            Action::Convert(measure) => {
                let Measure { notation, units, sign, precision, adds_uncertainty, adds_qualifier } = *measure;
                let units = match units {
                    Units::None => Units::None,
                    Units::Column { choice, topic: own, covers_bare_cells } => {
                        Units::Column { topic: topic(own, Some(&choice)), choice, covers_bare_cells }
                    }
                    Units::Rows(units) => Units::Rows(units.with_topic(topic)),
                    Units::OfValue(value) => Units::OfValue(Box::new(value.with_topics(topic))),
                    Units::RatioOfValue { value, ratio } => {
                        Units::RatioOfValue { value: Box::new(value.with_topics(topic)), ratio }
                    }
                };
                Action::Convert(Box::new(Measure {
                    notation,
                    units,
                    sign,
                    precision,
                    adds_uncertainty,
                    adds_qualifier,
                }))
            }
        };
        ColumnPlan { input, header, cells, action, outputs, silent, grounds }
    }

    pub(crate) fn is_sound(&self, width: usize) -> bool {
        let fits = |units: &RowUnits<T>| units.unit_column.max(units.label_column.unwrap_or(0)) < width;
        let holds_numbers = |value: &Self| value.measure().is_some() && value.is_sound(width);
        self.input < width
            && match &self.action {
                Action::SpellUnits(units) => fits(units) && (1..=2).contains(&self.outputs.len()),
                Action::Convert(measure) => {
                    let added = usize::from(measure.adds_uncertainty) + usize::from(measure.adds_qualifier);
                    self.outputs.len() == 1 + added
                        && match &measure.units {
                            Units::None => true,
                            Units::Column { choice, .. } => choice.is_sound(),
                            Units::Rows(units) => fits(units),
                            Units::OfValue(value) => holds_numbers(value),
                            Units::RatioOfValue { value, ratio } => holds_numbers(value) && ratio.is_sound(),
                        }
                }
                _ => self.outputs.len() == 1,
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
pub(crate) enum Action<T = usize> {
    /// Passes typed cells through.
    Copy,
    /// Gives text the type that fits all of it.
    Type(PlainType),
    /// No cell has a value.
    Blank,
    Convert(Box<Measure<T>>),
    /// Writes each row's unit in its SI spelling, then its basis if there is a second output.
    SpellUnits(Box<RowUnits<T>>),
}

/// Numbers to read and convert.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Measure<T = usize> {
    pub notation: Notation,
    pub units: Units<T>,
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
pub(crate) enum Units<T = usize> {
    /// The numbers are copied.
    None,
    /// One unit for the column. A cell may bring its own, of the same kind.
    Column {
        choice: Choice,
        topic: T,
        /// Whether `choice` holds for a cell without a unit. If not, such a cell is rejected.
        covers_bare_cells: bool,
    },
    Rows(RowUnits<T>),
    /// An uncertainty in whatever unit this plan's value has in the same row.
    OfValue(Box<ColumnPlan<T>>),
    /// An uncertainty that is a ratio of this plan's value.
    RatioOfValue {
        value: Box<ColumnPlan<T>>,
        ratio: Choice,
    },
}

impl<T> Units<T> {
    /// The plan of the value that this uncertainty is converted together with.
    pub(crate) fn value(&self) -> Option<&ColumnPlan<T>> {
        match self {
            Self::OfValue(value) | Self::RatioOfValue { value, .. } => Some(value),
            _ => None,
        }
    }
}

/// Where to find each row's unit.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct RowUnits<T = usize> {
    pub unit_column: usize,
    /// A column that names what each row measures, and so is evidence as a header is.
    pub label_column: Option<usize>,
    pub topic: T,
    /// A row whose unit cannot be read is rejected, rather than kept as it was written.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub rejects_unknown: bool,
}

impl<T> RowUnits<T> {
    fn with_topic<U>(self, topic: &mut impl FnMut(T, Option<&Choice>) -> U) -> RowUnits<U> {
        let Self { unit_column, label_column, topic: own, rejects_unknown } = self;
        RowUnits { unit_column, label_column, topic: topic(own, None), rejects_unknown }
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

pub(crate) fn outputs(columns: &[ColumnPlan]) -> impl Iterator<Item = &Output> {
    columns.iter().flat_map(|column| &column.outputs)
}
