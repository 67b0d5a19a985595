//! Every setting, declared once. A new one is a field here, in the group of the commands that should take it.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::Settings;
use super::group::{Layer, assignment, from_scalar, from_scalars, is_unset, settings};
use super::values::{Audit, Compression, Conflicts, NameOrNumber};
use crate::Precision;
use crate::base::MemoryLimit;
use crate::reading::DecimalMark;
use crate::units::{Dialect, Dimension};
use crate::yaml::Texts;

settings! {
    DigitSettings under "Output" {
        /// Significant digits of a converted or computed value: 1 to 17, or full [default: 12]
        #[arg(value_name = "N|full")]
        #[serde(deserialize_with = "from_scalar")]
        #[schemars(schema_with = "digits_or_full")]
        precision: Option<Precision>,
    }

    OutputSettings under "Output" {
        /// The codec of the Parquet files [default: snappy]
        compression: Option<Compression>,
        /// Fails, and commits no data, on a doubt or a rejected cell [default: only in a pipeline]
        #[arg(num_args = 0, default_missing_value = "true")]
        strict: Option<bool>,
        /// How much of each conversion to record [default: columns]
        audit: Option<Audit>,
    }

    UnitSettings under "Reading units" {
        /// The notation that units are written in [default: everyday]
        dialect: Option<Dialect>,
        /// The pressure that makes a gauge pressure absolute, such as '101325 Pa'
        #[arg(value_name = "PRESSURE")]
        ambient: Option<String>,
        /// What a bare dB is relative to, such as '20 uPa'
        #[arg(value_name = "QUANTITY")]
        reference: Option<String>,
    }

    RegistrySettings under "Reading units" {
        /// A YAML file of your own units and header words; there may be several
        #[arg(value_name = "FILE")]
        #[serde(deserialize_with = "from_scalars")]
        #[schemars(with = "Texts")]
        registry: Vec<PathBuf>,
    }

    CellSettings under "Cells" {
        /// The decimal mark, where the cells leave it open
        #[arg(value_name = "MARK")]
        decimal: Option<DecimalMark>,
        /// A code for a missing value, such as -9999
        #[arg(value_name = "[COLUMN=]TEXT", allow_hyphen_values = true)]
        #[serde(deserialize_with = "from_scalars")]
        #[schemars(with = "Texts")]
        missing: Vec<String>,
        /// How dates are written, as a strftime pattern such as '%d/%m/%Y', or `excel` for day numbers
        #[arg(value_name = "PATTERN")]
        date_format: Option<String>,
        /// The zone of times that state none, such as Europe/Berlin or -05:00; they become UTC
        #[arg(value_name = "ZONE", allow_hyphen_values = true)]
        timezone: Option<String>,
    }

    /// Whatever is left out is found from the file's content.
    FileSettings under "Reading files" {
        /// The kind of file, such as toa5, las or jsonl; `table` ignores every format's conventions
        #[arg(value_name = "FORMAT")]
        input_format: Option<String>,

        /// The encoding of a text file, such as utf-8, utf-16le, windows-1252, shift_jis or cp437
        #[arg(value_name = "NAME")]
        encoding: Option<String>,

        /// What separates cells: one character, tab, space (any run), aligned (two or more spaces) or none
        #[arg(value_name = "CHAR")]
        delimiter: Option<String>,

        /// The character that encloses cells, or none
        #[arg(value_name = "CHAR")]
        quote: Option<String>,

        /// What comment lines start with, or none
        #[arg(value_name = "TEXT")]
        comment: Option<String>,

        /// The line or worksheet row that names the columns, counted from 1
        #[arg(value_name = "N")]
        header_line: Option<u32>,

        /// How many rows the names take; 0 if the table has none
        #[arg(value_name = "N")]
        header_rows: Option<u32>,

        /// The line or worksheet row that gives the units; 0 if there is none
        #[arg(value_name = "N")]
        units_line: Option<u32>,

        /// The line or worksheet row where the data starts
        #[arg(value_name = "N")]
        data_line: Option<u32>,

        /// The last line or worksheet row to read, where a footer or another table follows
        #[arg(value_name = "N")]
        last_line: Option<u32>,

        /// The table to read: a worksheet by name or number, a member of an archive, or a NetCDF variable
        #[arg(value_name = "NAME")]
        #[serde(deserialize_with = "from_scalar")]
        sheet: Option<NameOrNumber>,
    }

    /// A pipeline says these things in its mappings.
    ColumnSettings under "Columns" {
        /// Declares a column's unit, which outranks what the file says
        #[arg(value_name = "COLUMN=UNIT", value_parser = assignment)]
        #[serde(rename = "units")]
        unit: Vec<(String, String)>,
        /// Declares what a column measures, which settles a symbol such as `C`
        #[arg(value_name = "COLUMN=QUANTITY", value_parser = assignment)]
        #[serde(rename = "quantities")]
        quantity: Vec<(String, String)>,
        /// Names the column that holds a column's unit, row by row
        #[arg(value_name = "COLUMN=UNITS", value_parser = assignment)]
        #[serde(rename = "unit_columns")]
        unit_column: Vec<(String, String)>,
        /// Declares a column the uncertainty of another, or of `none`
        #[arg(value_name = "COLUMN=VALUE_COLUMN", value_parser = assignment)]
        uncertainty_of: Vec<(String, String)>,
        /// Passes a column through as it is, whatever its header suggests
        #[arg(value_name = "COLUMN")]
        #[serde(deserialize_with = "from_scalars")]
        keep: Vec<String>,
    }

    RunSettings under "The run" {
        /// Commits the sources that can be read, records the others, and exits 1
        keep_going: bool,
        /// Reads the given files again, even those that the store has unchanged
        reread: bool,
        /// Keeps one row for each value of these columns, compared in SI and UTC
        #[arg(value_name = "COLUMNS", value_delimiter = ',')]
        #[serde(deserialize_with = "from_scalars")]
        #[schemars(with = "Texts")]
        key: Vec<String>,
        /// Which row stands, of those that have one key and differ [default: last]
        conflicts: Option<Conflicts>,
        /// The files are appended to, and may start again; an unfinished last line waits
        grows: bool,
        /// Keeps each input in the store, compressed, so that replay and corrections need no inbox
        keep_inputs: bool,
        /// Reads a file even if the store has the same bytes under another name
        keep_copies: bool,
        /// Looks here, by their digests, for inputs that have left and must be read again
        #[arg(value_name = "FOLDER")]
        #[serde(deserialize_with = "from_scalars")]
        #[schemars(with = "Texts")]
        archive: Vec<PathBuf>,
        /// Names sources relative to this folder [default: the one that holds the store]
        #[arg(value_name = "FOLDER")]
        root: Option<PathBuf>,
    }

    /// These belong to one machine, so a pipeline has no key for them.
    MachineSettings under "The run" {
        /// Signs the run with this OpenSSH private key
        #[arg(value_name = "KEY")]
        sign: Option<PathBuf>,
        /// How many threads to use; the result is the same with any [default: one for each core]
        #[arg(value_name = "N")]
        threads: Option<NonZeroUsize>,
        /// How much joins, aggregates and tables hold before they use the temporary folder [default: 400MB]
        #[arg(value_name = "SIZE")]
        #[serde(deserialize_with = "from_scalar")]
        #[schemars(with = "Option<String>")]
        memory: Option<MemoryLimit>,
    }
}

pub(super) fn digits_or_full(_: &mut schemars::SchemaGenerator) -> schemars::Schema {
    schemars::json_schema!({"anyOf": [{"type": "integer", "minimum": 1, "maximum": 17}, {"type": "string", "const": "full"}]})
}

/// What the user says about one column.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Declared {
    #[serde(skip_serializing_if = "is_unset")]
    pub unit: Option<String>,
    #[serde(skip_serializing_if = "is_unset")]
    pub quantity: Option<String>,
    #[serde(skip_serializing_if = "is_unset")]
    pub missing: Vec<String>,
    /// The column that holds this one's unit, row by row.
    #[serde(skip_serializing_if = "is_unset")]
    pub unit_column: Option<String>,
    /// The column whose uncertainty this is, or `none`.
    #[serde(skip_serializing_if = "is_unset")]
    pub uncertainty_of: Option<String>,
    /// No measurement, whatever its header suggests.
    #[serde(skip_serializing_if = "is_unset")]
    pub keep: bool,
    /// A pipeline gives it a type of date or time.
    #[serde(skip_serializing_if = "is_unset")]
    pub is_calendar: bool,
    /// That of the pipeline's column which it goes into.
    #[serde(skip)]
    pub dimension: Option<Dimension>,
}

impl Layer for Declared {
    fn overlay(&mut self, upper: &Self) {
        self.unit.overlay(&upper.unit);
        self.quantity.overlay(&upper.quantity);
        self.missing.overlay(&upper.missing);
        self.unit_column.overlay(&upper.unit_column);
        self.uncertainty_of.overlay(&upper.uncertainty_of);
        self.dimension.overlay(&upper.dimension);
        self.keep |= upper.keep;
        self.is_calendar |= upper.is_calendar;
    }
}

impl ColumnSettings {
    pub(crate) fn declare(self, settings: &mut Settings) {
        self.unit.into_iter().for_each(|(name, unit)| settings.column(&name).unit = Some(unit));
        self.quantity.into_iter().for_each(|(name, what)| settings.column(&name).quantity = Some(what));
        self.unit_column
            .into_iter()
            .for_each(|(name, units)| settings.column(&name).unit_column = Some(units));
        self.uncertainty_of
            .into_iter()
            .for_each(|(name, value)| settings.column(&name).uncertainty_of = Some(value));
        self.keep.iter().for_each(|name| settings.column(name).keep = true);
    }
}
