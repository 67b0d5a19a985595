//! A pipeline as it is written. The JSON Schema comes from these types, and editors show their comments.

use std::borrow::Cow;

use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde::de::{DeserializeOwned, Error as _};
use serde::{Deserialize, Deserializer, Serialize};

use crate::engine::write::Compression;
use crate::plan::Audit;
use crate::read::{DecimalMark, ReadOptions};
use crate::uncertainty::{Distribution, Method};
use crate::units::Dialect;

/// Maps many sources onto one table in SI, with formulas, joins and aggregates.
#[derive(Debug, Deserialize, JsonSchema)]
#[schemars(title = "sicanon pipeline")]
pub(super) struct Spec {
    /// For people.
    pub name: Option<String>,
    /// Significant digits, from 1 to 17, or `full`. The default is 12.
    pub precision: Option<String>,
    /// Whether a rejected cell or a doubt fails the run. The default is true.
    pub strict: Option<bool>,
    /// Commit the good files, record the bad ones, and exit 1.
    #[serde(default)]
    pub keep_going: bool,
    pub compression: Option<Compression>,
    pub audit: Option<Audit>,
    /// Files of more units.
    pub registry: Option<Texts>,
    /// The folder that sources are named from. The default is the folder that holds the store.
    pub root: Option<String>,
    #[serde(flatten)]
    pub reading: Reading,
    /// The one table that every source is mapped onto.
    pub columns: Ordered<Column>,
    pub sources: Vec<Source>,
    /// Sources to put side by side. All others are stacked.
    #[serde(default)]
    pub join: Vec<Join>,
    /// Two columns, and the correlation of their errors within a row.
    #[serde(default)]
    pub correlation: Vec<(String, String, f64)>,
    /// Columns to compute. A formula may name those above it.
    #[serde(default)]
    pub derive: Ordered<Short<Derive>>,
    /// Tables of consensus values, each written to `aggregates/NAME.parquet`.
    #[serde(default)]
    pub aggregate: Ordered<Aggregate>,
}

/// How files are read. A source's own keys override the pipeline's.
#[derive(Debug, Deserialize, JsonSchema)]
pub(super) struct Reading {
    /// The notation of the units in the files.
    pub dialect: Option<Dialect>,
    /// The pressure that makes gauge readings absolute, such as `101325 Pa`.
    pub ambient: Option<String>,
    /// The reference of levels in bare `dB`, such as `20 uPa`.
    pub reference: Option<String>,
    pub decimal: Option<DecimalMark>,
    /// Cells that stand for no value, such as `-999`.
    pub missing: Option<Texts>,
    /// A `strftime` pattern, such as `%d/%m/%Y`.
    pub date_format: Option<String>,
    /// The zone of times that state none, such as `Europe/Paris`.
    pub timezone: Option<String>,
    #[serde(flatten)]
    pub read: ReadOptions,
}

/// A column of the table. It has a `type`, or else a `quantity` or a `unit`.
#[derive(Debug, Deserialize, JsonSchema)]
pub(super) struct Column {
    #[serde(rename = "type")]
    pub plain: Option<ColumnType>,
    /// What it measures, such as `thermal conductivity`.
    pub quantity: Option<String>,
    /// Any unit of the right kind. The output is SI all the same.
    pub unit: Option<String>,
    /// The least and the most that is plausible, with units. `null` leaves an end open.
    pub range: Option<(Option<String>, Option<String>)>,
    /// For the sources that declare none.
    pub uncertainty: Option<Uncertainty>,
}

/// The type of a column that is no measurement.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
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
pub(super) struct Source {
    /// What the table's `source` column says of these rows.
    pub name: String,
    /// Files, folders or globs, relative to the pipeline.
    pub path: Texts,
    #[serde(flatten)]
    pub reading: Reading,
    /// Where each column of the table comes from. One that is not listed is matched by its name.
    #[serde(default)]
    pub columns: Ordered<Short<Mapping>>,
}

#[derive(Debug, Default, Deserialize, JsonSchema)]
pub(super) struct Mapping {
    /// The header, with or without its unit.
    pub from: Option<String>,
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
    /// What the source's column measures, where that differs from the table's.
    pub quantity: Option<String>,
    /// The source holds the reciprocal, such as a resistivity for a conductivity.
    #[serde(default)]
    pub reciprocal: bool,
    /// Cells of this column that stand for no value.
    pub missing: Option<Texts>,
    pub uncertainty: Option<Uncertainty>,
}

/// One component, or several that add in quadrature.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(untagged)]
pub(super) enum Uncertainty {
    Word(Certainty),
    // Before `One`, since serde would also read a list as the fields of one component.
    Several(Vec<Component>),
    One(Component),
}

#[derive(Debug, Clone, Copy, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(super) enum Certainty {
    /// The uncertainty is zero.
    Exact,
    /// The uncertainty is null, whatever the file says.
    Unknown,
}

/// One cause of error. With no `column`, `absolute` or `relative`, its size is the one that the file gives.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
pub(super) struct Component {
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
    /// `true` for one error in all rows of this source, or a name for one error wherever that name is used.
    pub shared: Option<Sharing>,
}

#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(untagged)]
pub(super) enum Sharing {
    Flag(bool),
    Name(String),
}

/// Fills the columns that the left source lacks from the right one.
#[derive(Debug, Deserialize, JsonSchema)]
pub(super) struct Join {
    pub left: String,
    pub right: String,
    /// Columns that must be equal.
    pub by: Option<Texts>,
    pub nearest: Option<Nearest>,
    pub duplicates: Option<Duplicates>,
}

/// Takes the right row that is nearest in one column.
#[derive(Debug, Deserialize, JsonSchema)]
pub(super) struct Nearest {
    pub column: String,
    /// The greatest distance, with its unit, such as `2 K` or `30 s`.
    pub within: String,
}

/// What happens when several right rows match one left row.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Duplicates {
    /// The run fails.
    #[default]
    Error,
    /// The first is taken.
    First,
    /// The last is taken.
    Last,
    /// The left row is repeated for each.
    All,
}

#[derive(Debug, Default, Deserialize, JsonSchema)]
pub(super) struct Derive {
    /// Such as `S^2 * sigma * T / kappa`. A constant with a unit is written `1.2 [kg/m^3]`.
    pub formula: String,
    /// What the result must measure.
    pub quantity: Option<String>,
    /// Any unit of the dimension that the result must have. The output is SI all the same.
    pub unit: Option<String>,
    pub propagation: Option<PropagationName>,
    /// For `monte-carlo`. The default is 100000.
    #[schemars(range(min = 100, max = 100_000_000))]
    pub trials: Option<u32>,
    /// For `monte-carlo`. The default is 0.
    pub seed: Option<u64>,
}

/// How uncertainty is propagated. The default is `first-order`.
#[derive(Debug, Clone, Copy, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum PropagationName {
    FirstOrder,
    SecondOrder,
    MonteCarlo,
}

#[derive(Debug, Deserialize, JsonSchema)]
pub(super) struct Aggregate {
    /// The keys. With none, all rows are one group.
    #[serde(default)]
    pub by: Vec<Short<GroupKey>>,
    pub values: Texts,
    pub method: Option<Method>,
}

#[derive(Debug, Default, Deserialize, JsonSchema)]
pub(super) struct GroupKey {
    pub column: String,
    /// The width of the bins, with its unit, such as `25 K` or `1 h`.
    pub bin: Option<String>,
    pub round: Option<Rounding>,
}

/// Which multiple of the bin's width is the key.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Rounding {
    /// The key is the middle of its bin.
    #[default]
    Nearest,
    /// The key is the start of its bin, as for calendar days.
    Down,
}

/// One text, or a list.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(untagged)]
pub(super) enum Texts {
    One(String),
    Several(Vec<String>),
}

impl Texts {
    pub(super) fn list(&self) -> &[String] {
        match self {
            Self::One(text) => std::slice::from_ref(text),
            Self::Several(texts) => texts,
        }
    }
}

/// A map, or just the text of its first key.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(untagged)]
#[schemars(inline)]
pub(super) enum Short<T> {
    Text(String),
    Full(T),
}

impl<T> Short<T> {
    pub(super) fn expand(self, from_text: impl FnOnce(String) -> T) -> T {
        match self {
            Self::Text(text) => from_text(text),
            Self::Full(full) => full,
        }
    }
}

/// A map that keeps the order in which it was written.
#[derive(Debug)]
pub(super) struct Ordered<T>(pub Vec<(String, T)>);

impl<T> Ordered<T> {
    pub(super) fn names(&self) -> Vec<String> {
        self.0.iter().map(|(name, _)| name.clone()).collect()
    }
}

impl<T> Default for Ordered<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<'de, T: DeserializeOwned> Deserialize<'de> for Ordered<T> {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let entry = |(key, value)| Ok((key, serde_json::from_value(value).map_err(D::Error::custom)?));
        serde_json::Map::deserialize(input)?.into_iter().map(entry).collect::<Result<_, _>>().map(Self)
    }
}

impl<T: JsonSchema> JsonSchema for Ordered<T> {
    fn inline_schema() -> bool {
        true
    }

    fn schema_name() -> Cow<'static, str> {
        format!("Map_of_{}", T::schema_name()).into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        schemars::json_schema!({"type": "object", "additionalProperties": generator.subschema_for::<T>()})
    }
}
