//! Where a file's rows and cells are.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::grid::Grid;
use super::reshape::Reshape;

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Structure {
    pub form: Form,
    /// Which cells of a record are the table's columns, from 0.
    pub columns: Range<usize>,
    /// Lines or worksheet rows before the body.
    pub lines_above: u64,
    /// The last line to read, from 1.
    pub last_line: Option<u32>,
    /// In the order of the lines. Any other line of the body is a row, unless it is blank.
    pub roles: Vec<Lines>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub amendments: Vec<Amendment>,
    /// In the order in which they are applied.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub reshapes: Vec<Reshape>,
}

/// What the writer of a Parquet file meant, beyond its columns as they are stored.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub(crate) enum Amendment {
    /// Timestamps of 96 bits are read in microseconds, since nanoseconds could not hold some.
    Microseconds,
    /// A cell is null where the other column is true.
    Mask { column: usize, by: usize },
    /// Its days before 15 October 1582 are counted by the Julian calendar.
    Julian { column: usize },
    /// Adds a column of this text.
    Constant { text: String },
    /// Adds a column of whole numbers.
    Range { start: i64, step: i64 },
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub(crate) enum Form {
    /// Parquet or Arrow, which say themselves where their cells are.
    #[default]
    Columnar,
    /// A frame that was in no file.
    Memory,
    Text(TextForm),
    JsonLines {
        encoding: String,
        keys: Vec<String>,
    },
    JsonArray {
        encoding: String,
        keys: Vec<String>,
    },
    Sheet {
        name: String,
    },
    Netcdf(Grid),
    /// Tables that are read one after another. If there are several, a last column holds each one's name.
    Stack {
        container: Container,
        parts: Vec<Part>,
    },
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Container {
    Workbook,
    Archive,
}

/// A sheet, or a member of an archive.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Part {
    pub name: String,
    pub structure: Structure,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct TextForm {
    pub encoding: String,
    /// As the settings of these names take them.
    pub delimiter: String,
    pub quote: String,
    /// Where the body starts, in bytes of the text as UTF-8.
    pub offset: usize,
    /// The characters that each column takes, in a table that is laid out with spaces.
    /// With no delimiter, every line is cut at these places.
    pub extents: Option<Vec<Range<usize>>>,
    /// Whether an apostrophe was put before text that a spreadsheet would run as a formula.
    pub has_guards: bool,
    /// Whether each whole line stands in quotation marks.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_wrapped: bool,
}

/// Consecutive lines, from 1. A record of several lines is known by its first.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Lines {
    /// The first.
    pub first: u64,
    /// The last.
    pub last: u64,
    /// What they are.
    pub role: Role,
}

/// What a line is that is no row.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Role {
    /// It names the columns.
    Names,
    /// It gives their units.
    Units,
    /// A title or a comment.
    Remark,
    /// A line drawn with signs.
    Rule,
    /// The names or the units, once more.
    RepeatedHeader,
    /// The types or widths of the columns.
    Types,
    /// It gives names, units or missing codes.
    Legend,
    /// A total or a mean of the rows above.
    Summary,
    /// It follows the table.
    Footer,
    /// It belongs to another table of the file.
    OtherTable,
    /// A row that has lost cells. All its columns are null, and its text is rejected.
    Damaged,
}

impl Structure {
    /// Its own, or those of the first table of a stack.
    pub(crate) fn first_roles(&self) -> &[Lines] {
        match &self.form {
            Form::Stack { parts, .. } => parts.first().map_or(&[], |part| part.structure.first_roles()),
            _ => &self.roles,
        }
    }
}

impl Role {
    pub(crate) fn words(self) -> &'static str {
        match self {
            Self::Names => "names",
            Self::Units => "units",
            Self::Remark => "remark",
            Self::Rule => "rule",
            Self::RepeatedHeader => "repeated header",
            Self::Types => "types",
            Self::Legend => "legend",
            Self::Summary => "summary",
            Self::Footer => "footer",
            Self::OtherTable => "other table",
            Self::Damaged => "damaged row",
        }
    }
}

impl Lines {
    pub(crate) fn one(line: u64, role: Role) -> Self {
        Self { first: line, last: line, role }
    }

    /// Adds these to earlier ones.
    pub(crate) fn follow(self, earlier: &mut Vec<Self>) {
        match earlier.last_mut() {
            Some(last) if last.role == self.role && last.last + 1 == self.first => last.last = self.last,
            _ => earlier.push(self),
        }
    }
}
