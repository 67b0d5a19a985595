//! The table and its sources as they are written. Editors show the comments of these types.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::spelling::Form;
use crate::settings::{CellSettings, FileSettings, UnitSettings};
use crate::uncertainty::Distribution;
use crate::yaml::{Ordered, Short, Texts};

/// A column of the table. It has a `type`, or else a `quantity` or a `unit`.
#[derive(Debug, Deserialize, JsonSchema)]
pub(crate) struct Column {
    #[serde(rename = "type")]
    pub plain: Option<DeclaredType>,
    /// What it is, for the data dictionary.
    pub description: Option<String>,
    /// A table of `alias` and `name`. Each alias is stored as its name.
    pub aliases: Option<String>,
    /// What it measures, such as `thermal conductivity`.
    pub quantity: Option<String>,
    /// Any unit of the right kind. The output is SI all the same.
    pub unit: Option<String>,
    /// The least and the most that is plausible, with units. `null` leaves an end open.
    pub range: Option<(Option<String>, Option<String>)>,
    /// For the sources that declare none.
    pub uncertainty: Option<Uncertainty>,
    /// The chemical formula of what is measured, such as `NO3`. Masses, amounts and bases are converted by it.
    pub species: Option<String>,
}

/// The type of a column that is no measurement.
#[derive(Debug, Clone, Copy, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum DeclaredType {
    Text,
    Integer,
    Number,
    Boolean,
    Date,
    Time,
    Timestamp,
    Doi,
    #[serde(rename = "chemical formula")]
    ChemicalFormula,
}

impl DeclaredType {
    pub(super) fn stored(self) -> (ColumnType, Option<Form>) {
        match self {
            Self::Text => (ColumnType::Text, None),
            Self::Integer => (ColumnType::Integer, None),
            Self::Number => (ColumnType::Number, None),
            Self::Boolean => (ColumnType::Boolean, None),
            Self::Date => (ColumnType::Date, None),
            Self::Time => (ColumnType::Time, None),
            Self::Timestamp => (ColumnType::Timestamp, None),
            Self::Doi => (ColumnType::Text, Some(Form::Doi)),
            Self::ChemicalFormula => (ColumnType::Text, Some(Form::ChemicalFormula)),
        }
    }
}

/// How such a column is stored.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum ColumnType {
    Text,
    Integer,
    Number,
    Boolean,
    Date,
    Time,
    Timestamp,
}

#[derive(Debug, Deserialize, JsonSchema)]
pub(crate) struct Source {
    /// What the table's `source` column says of these rows.
    pub name: String,
    /// Files, folders, globs or `s3://` URLs, relative to the pipeline. A source that is given as a frame needs none.
    pub path: Option<Texts>,
    /// How to cite it: a reference or a DOI.
    pub cite: Option<String>,
    /// The terms of its files, such as `CC-BY-4.0`. They keep those in a bundle.
    pub license: Option<String>,
    /// Its files are appended to, and may start again; an unfinished last line waits.
    pub grows: Option<bool>,
    /// How recent its rows must be for `sicanon status` to pass.
    pub expect: Option<Expectation>,
    /// Its files have a row for each property, which becomes a column for each.
    pub long: Option<Long>,
    /// Its files have a column for each temperature, say, which becomes a row for each.
    pub wide: Option<Wide>,
    #[serde(flatten)]
    pub units: UnitSettings,
    #[serde(flatten)]
    pub cells: CellSettings,
    #[serde(flatten)]
    pub read: FileSettings,
    /// Where each column of the table comes from. One that is not listed is matched by its name.
    #[serde(default)]
    pub columns: Ordered<Short<Mapping>>,
}

#[derive(Debug, Deserialize, JsonSchema)]
pub(crate) struct Long {
    /// The header of the column that names each row's property. Those names stand in for headers.
    pub name: String,
    pub value: String,
    /// The header of the column that holds each value's unit.
    pub unit: Option<String>,
}

#[derive(Debug, Deserialize, JsonSchema)]
pub(crate) struct Wide {
    /// The headers without their units, with `{}` where they differ, as in `S at {}`.
    pub headers: String,
    /// What to call the column of what `{}` stands for.
    pub name: String,
    /// What to call the column of the cells.
    pub value: String,
}

#[derive(Debug, Deserialize, JsonSchema)]
pub(crate) struct Expectation {
    /// A column of dates or timestamps.
    pub column: String,
    /// The greatest age of its latest value, such as `2 day`.
    pub within: String,
}

#[derive(Debug, Default, Deserialize, JsonSchema)]
pub(crate) struct Mapping {
    /// The header, with or without its unit. Of several, the first that the file has.
    pub from: Option<Texts>,
    /// The part of the file's name or path that `{}` stands for, as in `{}_lfa.csv`. `*` is any other part.
    pub file_name: Option<String>,
    /// The key of a value that stands above the table, with or without its unit.
    pub preamble: Option<String>,
    /// The headers of the parts of one time, from the largest, as in `[Date, Time, Offset]`.
    pub parts: Option<Vec<String>>,
    /// The column holds the time that has passed since this one.
    pub since: Option<String>,
    /// A correction that is added to the times, such as `-12 s`.
    pub shift: Option<String>,
    /// The column's place in the file, from 1, where headers are empty or repeated.
    #[schemars(range(min = 1, max = 1_000_000))]
    pub position: Option<usize>,
    /// One value for all rows, such as `300 K`.
    pub constant: Option<String>,
    /// Leaves the column empty, even if a header matches it.
    #[serde(default)]
    pub absent: bool,
    /// The unit of the numbers. A header that states another is an error.
    pub unit: Option<String>,
    /// The unit that the header wrongly states, and that `unit` replaces.
    pub overrides: Option<String>,
    /// The header of the column that holds each row's unit.
    pub unit_column: Option<String>,
    /// The header of the column that holds each row's basis, such as `as N`.
    pub basis_column: Option<String>,
    /// What the source's column measures, where that differs from the table's.
    pub quantity: Option<String>,
    /// The source holds the reciprocal, such as a resistivity for a conductivity.
    #[serde(default)]
    pub reciprocal: bool,
    /// Cells of this column that stand for no value.
    pub missing: Option<Texts>,
    pub uncertainty: Option<Uncertainty>,
    pub calibration: Option<Calibration>,
}

/// What turns a sensor's readings into true values.
#[derive(Debug, Deserialize, JsonSchema)]
pub(crate) struct Calibration {
    /// The coefficients, from the lowest power.
    pub polynomial: Vec<f64>,
    /// The unit of the polynomial's argument and of its result.
    #[serde(rename = "in")]
    pub unit: String,
    /// One error in all rows.
    pub uncertainty: Option<Uncertainty>,
    /// The file that states it.
    pub certificate: Option<String>,
}

/// A table whose columns formulas call as functions of its axes, as in `NAME.rho(T, p)`.
#[derive(Debug, Deserialize, JsonSchema)]
pub(crate) struct Lookup {
    /// Files or globs, relative to the pipeline.
    pub path: Texts,
    /// One to three columns, in the order of the arguments.
    pub axes: Vec<String>,
    /// As for a source.
    #[serde(default)]
    pub columns: Ordered<Short<Mapping>>,
    /// A column, such as the phase, in which rows must agree to be interpolated between.
    pub never_across: Option<String>,
    #[serde(flatten)]
    pub units: UnitSettings,
    #[serde(flatten)]
    pub cells: CellSettings,
    #[serde(flatten)]
    pub read: FileSettings,
}

/// One component, or several that add in quadrature.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(untagged)]
pub(crate) enum Uncertainty {
    Word(Certainty),
    // Before `One`, since serde would also read a list as the fields of one component.
    Several(Vec<Component>),
    One(Component),
}

#[derive(Debug, Clone, Copy, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Certainty {
    /// The uncertainty is zero.
    Exact,
    /// The uncertainty is null, whatever the file says.
    Unknown,
}

/// One cause of error. With no `column`, `absolute` or `relative`, its size is the one that the file gives.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
pub(crate) struct Component {
    /// The header of the column that holds it.
    pub column: Option<String>,
    /// The unit of that column, such as `%`.
    pub unit: Option<String>,
    /// A size with its unit, such as `0.5 K`.
    pub absolute: Option<String>,
    /// A fraction of the reading, such as `5 %`.
    pub relative: Option<String>,
    /// The coverage factor, which the size is divided by.
    pub k: Option<f64>,
    pub distribution: Option<Distribution>,
    /// Its degrees of freedom. The default is infinite.
    #[schemars(range(min = 1))]
    pub dof: Option<f64>,
    /// `true` for one error in all rows of this source, a name for one error wherever that name is used, or
    /// `{by: [COLUMN]}` for one error for each value of a column.
    pub shared: Option<Sharing>,
}

#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(untagged)]
pub(crate) enum Sharing {
    Flag(bool),
    Name(String),
    Keyed { by: Texts },
}
