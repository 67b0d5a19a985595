//! The columns and the hash of a row, which formats 1 and 2 share. Neither may ever change.

use itoa::Buffer;
use serde::{Deserialize, Serialize};

use crate::Digest;

/// The format that is written, and the latest that is read.
pub(crate) const FORMAT_VERSION: i64 = 2;
/// The additions to the format that this program knows.
pub(super) const FEATURES: [&str; 5] = ["moves", "removals", "keys", "originals", "pruning"];
const HASH_TAG: &[u8] = b"sicanon ledger 1\n";

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Integer,
    Text,
    /// Microseconds since 1970, UTC.
    Time,
}

macro_rules! columns {
    ($($column:ident $name:literal $kind:ident,)*) => {
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
        pub(super) enum Column { $($column,)* }

        /// Every column with its name and kind, in the order of the file and of the hash.
        pub(super) const COLUMNS: &[(Column, &str, Kind)] = &[$((Column::$column, $name, Kind::$kind),)*];
    };
}

columns! {
    Run "run" Integer,
    Position "position" Integer,
    Event "event" Text,
    Time "time" Time,
    FormatVersion "format_version" Integer,
    ProgramVersion "program_version" Text,
    Command "command" Text,
    Settings "settings" Text,
    Pipeline "pipeline" Text,
    RegistryVersion "registry_version" Text,
    RegistryDigest "registry_digest" Text,
    RegistryExtensions "registry_extensions" Text,
    Source "source" Text,
    Sequence "sequence" Integer,
    SettingsDigest "settings_digest" Text,
    Name "column_name" Text,
    SourceName "source_column" Text,
    SourceUnit "source_unit" Text,
    TargetUnit "target_unit" Text,
    SourceScale "k_s" Text,
    SourceOffset "b_s" Text,
    TargetScale "k_t" Text,
    TargetOffset "b_t" Text,
    Evidence "evidence" Text,
    Precision "precision" Text,
    RowCount "row_count" Integer,
    ConvertedCount "converted_count" Integer,
    NullCount "null_count" Integer,
    RejectedCount "rejected_count" Integer,
    Aggregate "aggregate" Text,
    Path "path" Text,
    Part "part" Integer,
    Size "size" Integer,
    Sha256 "sha256" Text,
    WrittenIn "written_in" Integer,
    Severity "severity" Text,
    Outcome "outcome" Text,
    Message "message" Text,
    Help "help" Text,
    Detail "detail" Text,
    Signer "signer" Text,
    PreviousHash "previous_hash" Text,
    Hash "hash" Text,
}

impl Column {
    pub fn name(self) -> &'static str {
        COLUMNS[self as usize].1
    }
}

#[derive(Clone)]
pub(super) enum Cell {
    Integer(i64),
    Text(String),
}

/// One event. Its getters fail with what is wrong with the row.
#[derive(Clone)]
pub(super) struct Row([Option<Cell>; COLUMNS.len()]);

impl Row {
    pub fn empty() -> Self {
        Self([const { None }; COLUMNS.len()])
    }

    pub fn set(&mut self, column: Column, cell: Cell) -> &mut Self {
        self.0[column as usize] = Some(cell);
        self
    }

    pub fn put(&mut self, column: Column, text: impl ToString) -> &mut Self {
        self.set(column, Cell::Text(text.to_string()))
    }

    pub fn put_optional(&mut self, column: Column, text: Option<impl ToString>) -> &mut Self {
        self.0[column as usize] = text.map(|text| Cell::Text(text.to_string()));
        self
    }

    pub fn put_count(&mut self, column: Column, count: u64) -> &mut Self {
        self.set(column, Cell::Integer(i64::try_from(count).unwrap_or(i64::MAX)))
    }

    pub fn integer(&self, column: Column) -> Option<i64> {
        match self.0[column as usize] {
            Some(Cell::Integer(integer)) => Some(integer),
            _ => None,
        }
    }

    pub fn str(&self, column: Column) -> Option<&str> {
        match &self.0[column as usize] {
            Some(Cell::Text(text)) => Some(text),
            _ => None,
        }
    }

    pub fn optional(&self, column: Column) -> Option<String> {
        self.str(column).map(str::to_owned)
    }

    pub fn text(&self, column: Column) -> Result<String, String> {
        self.optional(column).ok_or_else(|| invalid(column))
    }

    pub fn count<T: TryFrom<i64>>(&self, column: Column) -> Result<T, String> {
        self.integer(column).and_then(|count| count.try_into().ok()).ok_or_else(|| invalid(column))
    }

    pub fn digest(&self, column: Column) -> Result<Digest, String> {
        self.str(column).and_then(|text| text.parse().ok()).ok_or_else(|| invalid(column))
    }

    pub fn json<T: serde::de::DeserializeOwned>(&self, column: Column) -> Result<T, String> {
        self.str(column).and_then(|text| serde_json::from_str(text).ok()).ok_or_else(|| invalid(column))
    }

    /// The hash of every cell but `hash` itself. Lengths keep cells apart, and null from empty.
    pub fn hash(&self) -> Digest {
        let (mut bytes, mut length, mut integer) = (Vec::with_capacity(1024), Buffer::new(), Buffer::new());
        bytes.extend(HASH_TAG);
        for cell in &self.0[..Column::Hash as usize] {
            let text = match cell {
                Some(Cell::Text(text)) => text,
                Some(Cell::Integer(number)) => integer.format(*number),
                None => {
                    bytes.extend_from_slice(b"-\n");
                    continue;
                }
            };
            for part in [length.format(text.len()), ":", text, "\n"] {
                bytes.extend_from_slice(part.as_bytes());
            }
        }
        Digest::of(&bytes)
    }
}

pub(super) fn invalid(column: Column) -> String {
    format!("its `{}` is missing or not valid", column.name())
}

/// The detail of `run_started`, from format 2 on.
#[derive(Serialize, Deserialize)]
pub(super) struct Requirements {
    pub rules: u32,
    /// Additions to the format that a reader must know, or it would take the store for something else.
    pub features: Vec<String>,
}
