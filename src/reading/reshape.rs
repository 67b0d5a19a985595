//! What a pipeline makes of a file's rows and columns before it reads their cells.

use serde::{Deserialize, Serialize};

/// Each adds columns after those that there are. Places count from 0.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub(crate) enum Reshape {
    /// A column of this text.
    Constant { text: String },
    /// A column of times, each put together from several cells.
    Time { parts: Vec<(usize, TimePart)> },
    /// Rows that agree in the `keys`, as numbers if those are marked so, become the first of them. Each added column has the cells of one column in the
    /// rows that have some name in the column `name`. Rows of other names, and those without a `value`, add nothing.
    Long { keys: Vec<(usize, bool)>, name: usize, value: usize, added: Vec<(String, usize)> },
    /// Each row is repeated for each of these columns. It gains that one's label, its unit and its cell.
    Wide { columns: Vec<(usize, [String; 2])> },
    /// Adds none, but gives some cells another text. They are in the order of their rows.
    Corrected { list: String, cells: Vec<CorrectedCell> },
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct CorrectedCell {
    /// The line of the list of corrections.
    pub line: u64,
    pub row: u64,
    pub column: usize,
    pub was: String,
    pub now: String,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum TimePart {
    /// With the `strftime` pattern that is declared for it.
    Date(Option<String>),
    Year,
    Month,
    Day,
    DayOfYear,
    /// Such as `14:30`.
    Clock,
    Hour,
    /// Such as `1430`.
    HourAndMinute,
    Minute,
    Second,
    Offset,
}

impl Reshape {
    pub(crate) fn added(&self) -> usize {
        match self {
            Self::Constant { .. } | Self::Time { .. } => 1,
            Self::Long { added, .. } => added.len(),
            Self::Wide { .. } => 3,
            Self::Corrected { .. } => 0,
        }
    }

    /// Whether it names only columns that a table of this width has.
    pub(crate) fn fits(&self, width: usize) -> bool {
        match self {
            Self::Constant { .. } => true,
            Self::Corrected { cells, .. } => {
                cells.iter().all(|cell| cell.column < width) && cells.is_sorted_by_key(|cell| cell.row)
            }
            Self::Time { parts } => parts.iter().all(|(place, _)| *place < width),
            Self::Long { keys, name, value, added } => keys
                .iter()
                .map(|(place, _)| place)
                .chain([name, value])
                .chain(added.iter().map(|(_, place)| place))
                .all(|place| *place < width),
            Self::Wide { columns } => !columns.is_empty() && columns.iter().all(|(place, _)| *place < width),
        }
    }
}
