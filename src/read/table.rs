//! What every reader gives: a [`Layout`], then pieces that decode to batches of cells on any thread.

use std::collections::BTreeMap;

use arrow_array::ArrayRef;
use arrow_schema::DataType;
use serde::{Deserialize, Serialize};

use super::columnar::{RowGroup, Slice};
use crate::cell::TextCells;
use crate::reading::{DecimalMark, Structure};
use crate::{Digest, Notice, Result};

/// An opened table. It can be read any number of times, and is cut at the same places each time.
pub(crate) trait Table: Send + Sync {
    fn layout(&self) -> &Layout;

    /// Starts at the first row.
    fn pass(&self) -> Result<Box<dyn Pass>>;
}

/// One reading of a table, from first byte to last.
pub(crate) trait Pass: Send {
    /// Reads and hashes the next piece. Passes are sequential, so all other work waits for [`Piece`].
    fn next_piece(&mut self) -> Result<Option<Piece>>;

    /// Stored bytes read so far, for the progress bar.
    fn position(&self) -> u64;

    /// Hashes what is left and says what was read. Fails if the file changed since it was opened.
    fn finish(self: Box<Self>) -> Result<PassEnd>;
}

/// How a pass ended.
pub(crate) enum PassEnd {
    /// The digest and size of the stored bytes.
    Read { sha256: Digest, size: u64 },
    /// Something late in the file (a first accent, a footer) changed the layout.
    /// The pieces so far are void, and this table is read instead.
    Revised(Box<dyn Table>),
}

/// Consecutive rows, cut by size or count and never by the number of threads.
pub(crate) enum Piece {
    /// Rows that this function decodes.
    Rows(Box<dyn FnOnce() -> Result<Batch> + Send>),
    /// A Parquet row group, whose columns need not be decoded at all.
    Encoded(RowGroup),
    /// A part of a row group that is too large for that.
    Sliced(Slice),
}

/// How a file is read, and what it says about each column.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Layout {
    /// `csv`, `xlsx`, `parquet`, `toa5` and so on.
    pub format: String,
    /// Facts for people, such as `encoding`, `delimiter`, `sheet` and `header line`.
    pub details: BTreeMap<String, String>,
    pub structure: Structure,
    pub columns: Vec<ColumnFacts>,
    /// The decimal mark that the format or the separator implies, for columns whose own cells leave it open.
    pub decimal_mark: Option<DecimalMark>,
    /// Whether the format writes `name/unit`, so that a solidus in a header starts a unit.
    pub solidus_starts_unit: bool,
    /// The unit dialect that the format prescribes: `udunits` or `ucum`.
    pub dialect: Option<String>,
    /// A doubt about a line that speaks of a unit, for the case that no column turns out to have one.
    pub stray_unit: Option<Notice>,
    /// The cells of each line above the header.
    #[serde(skip)]
    pub preamble: Vec<Vec<String>>,
    /// Guesses that `--strict` refuses to make.
    pub doubts: Vec<Notice>,
    pub notices: Vec<Notice>,
}

impl Layout {
    /// For a replay, which asks a file for nothing but its cells.
    pub(super) fn recorded(structure: &Structure) -> Result<Self> {
        super::limits::check_columns(structure.columns.end)?;
        let columns = vec![ColumnFacts::default(); structure.columns.len()];
        Ok(Self { structure: structure.clone(), columns, ..Self::default() })
    }
}

/// What a file says about one column, before any unit is interpreted.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct ColumnFacts {
    /// As typed, trimmed, with the lines of a multi-line header joined by spaces. It may be empty or repeated.
    pub header: String,
    /// A unit stated apart from the header.
    pub unit: Option<StatedUnit>,
    /// The quantity that the format or the field's metadata gives, by its registry name.
    pub quantity: Option<String>,
    /// The format says that this column is no measurement (a date part, a flag), whatever its header suggests.
    pub unitless: bool,
    /// The format says that its cells are text, though they may look like numbers.
    pub is_text: bool,
    /// The format says that this column is a spread (a standard deviation, an error), which takes no offset.
    pub spread: bool,
    /// The header of the column whose uncertainty this is, where the format or the metadata says so.
    pub uncertainty_of: Option<String>,
    /// The format's own codes for a missing value.
    pub missing: Vec<String>,
    /// The format's own `strftime` pattern for this column.
    pub date_format: Option<String>,
    /// The time zone that the format fixes for this column.
    pub timezone: Option<String>,
    /// The type of its cells, or `None` when they are text to be interpreted.
    pub data_type: Option<DataType>,
    /// If a pipeline has added it: the table's column that it is for, and the header that it stands for there.
    pub made_for: Option<(String, String)>,
    /// Arrow field metadata.
    pub metadata: BTreeMap<String, String>,
}

/// A unit from a units row, field metadata or a format's convention.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct StatedUnit {
    /// As the file has it, without enclosing brackets.
    pub text: String,
    /// What the format means by it, where that is not its everyday reading: Garmin's `mt` is `m`.
    pub meaning: Option<String>,
    /// Where it was found, in words: `units row`, `field metadata`, `ECSV header`.
    pub origin: String,
    /// The words with which a legend describes the column. `None` unless the unit is from one.
    pub about: Option<String>,
    /// A program wrote it, in which letter case is never a slip: `mpc` is no `Mpc`.
    pub is_exact: bool,
}

impl StatedUnit {
    pub(crate) fn new(text: &str, origin: &str) -> Self {
        Self { text: text.to_owned(), meaning: None, origin: origin.to_owned(), about: None, is_exact: false }
    }
}

/// Data rows, one [`Cells`] for each column of the layout.
#[derive(Clone, Default)]
pub(crate) struct Batch {
    pub rows: usize,
    pub columns: Vec<Cells>,
    /// Each row's line (or worksheet row), counted from 0 at the start of this batch. Empty when rows have no lines.
    pub lines: Vec<u32>,
    /// The same, for the columns whose cells are from other lines than their rows.
    pub cell_lines: BTreeMap<usize, Vec<u32>>,
    /// Lines that this batch covers. The first batch of a pass covers the preamble and the header too.
    pub line_count: u64,
    /// Whether it is the first of a sheet or of an archive's member, whose lines count from the top again.
    pub restarts_lines: bool,
    /// Blank and comment lines, which are only counted.
    pub blank_lines: u64,
    pub repeated_headers: u64,
    /// Text that belongs to no column, such as the end of a long row, with its row in this batch.
    pub surplus: Vec<(usize, String)>,
}

/// One column of a batch.
#[derive(Clone)]
pub(crate) enum Cells {
    Text(TextCells),
    Typed(ArrayRef),
}
