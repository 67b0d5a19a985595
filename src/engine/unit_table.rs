//! The unit of each row of a column. Each distinct unit is read, and its kernel prepared, once.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use serde::{Deserialize, Serialize};

use super::ordered::lock;
use super::piece::OpenPiece;
use crate::numeric::{Kernel, Transform};
use crate::plan::{Choice, Clues, Resolved, RowUnits, Units, Vocabulary};
use crate::read::cell::Numbers;
use crate::{Precision, Result};

/// Beyond this many, the texts are no units, and remembering them would only fill memory.
const MOST_REMEMBERED: usize = 65_536;

/// One distinct unit of a column.
pub(super) struct RowUnit {
    pub text: String,
    pub basis: Option<String>,
    pub treatment: Treatment,
    /// The identity, unless the unit is converted.
    pub kernel: Kernel,
}

#[derive(Serialize, Deserialize)]
pub(super) enum Treatment {
    Convert(Box<Choice>),
    /// The numbers need no conversion.
    Copy,
    /// The numbers stay as they are, beside their unit, for this reason.
    Unknown(String),
    /// The numbers cannot go into this column, for this reason.
    Refuse(String),
}

impl RowUnit {
    pub(super) fn new(text: &str, treatment: Treatment, precision: Precision) -> Self {
        let kernel = match &treatment {
            Treatment::Convert(choice) => Kernel::new(&choice.conversion.transform, precision),
            _ => Kernel::new(&Transform::identity(), precision),
        };
        Self { text: text.to_owned(), basis: None, treatment, kernel }
    }

    pub(super) fn choice(&self) -> Option<&Choice> {
        match &self.treatment {
            Treatment::Convert(choice) => Some(choice),
            _ => None,
        }
    }
}

/// Which unit each row of a piece has.
pub(super) struct Assigned {
    pub units: Vec<Arc<RowUnit>>,
    /// Indices into `units`. `None` if every row has the first.
    pub of_row: Option<Vec<u32>>,
}

impl Assigned {
    pub(super) fn index(&self, row: usize) -> usize {
        self.of_row.as_ref().map_or(0, |of_row| of_row[row] as usize)
    }

    pub(super) fn unit(&self, row: usize) -> &RowUnit {
        &self.units[self.index(row)]
    }
}

pub(super) struct UnitTable<'a> {
    vocabulary: &'a Vocabulary<'a>,
    precision: Precision,
    /// The unit of a cell that has none of its own.
    bare: Arc<RowUnit>,
    /// By text and label.
    known: Mutex<BTreeMap<(String, String), Arc<RowUnit>>>,
}

impl<'a> UnitTable<'a> {
    pub(super) fn new(units: &Units, precision: Precision, vocabulary: &'a Vocabulary<'a>) -> Self {
        let bare = match units {
            Units::Column { choice, covers_bare_cells: true, .. } => {
                RowUnit::new(&choice.text, Treatment::Convert(Box::new(choice.clone())), precision)
            }
            Units::Column { .. } => RowUnit::new(
                "",
                Treatment::Refuse("it has no unit, where other cells have theirs".into()),
                precision,
            ),
            _ => RowUnit::new("", Treatment::Copy, precision),
        };
        Self { vocabulary, precision, bare: Arc::new(bare), known: Mutex::default() }
    }

    pub(super) fn uniform(&self) -> Assigned {
        Assigned { units: vec![self.bare.clone()], of_row: None }
    }

    pub(super) fn assign(&self, units: &Units, numbers: &Numbers, piece: &OpenPiece) -> Result<Assigned> {
        let mut assigned = match units {
            Units::Rows(units) => self.by_rows(units, piece)?,
            _ => self.uniform(),
        };
        let mut places: BTreeMap<&str, u32> = BTreeMap::new();
        for (row, text) in &numbers.units {
            // A cell that repeats its row's unit says nothing new.
            if assigned.unit(*row).text == *text {
                continue;
            }
            let place = *places.entry(text).or_insert_with(|| {
                assigned.units.push(self.in_cell(units, text));
                assigned.units.len() as u32 - 1
            });
            assigned.of_row.get_or_insert_with(|| vec![0; numbers.values.len()])[*row] = place;
        }
        Ok(assigned)
    }

    pub(super) fn by_rows(&self, units: &RowUnits, piece: &OpenPiece) -> Result<Assigned> {
        let texts = piece.labels(units.unit_column)?;
        let Some(label_column) = units.label_column else {
            let units = texts.texts.iter().map(|text| self.in_row(units, text, "")).collect();
            return Ok(Assigned { units, of_row: Some(texts.codes.clone()) });
        };
        let labels = piece.labels(label_column)?;
        let mut found = Vec::new();
        let mut places: Vec<BTreeMap<u32, u32>> = vec![BTreeMap::new(); labels.texts.len()];
        let place = |(&text, &label): (&u32, &u32)| {
            *places[label as usize].entry(text).or_insert_with(|| {
                found.push(self.in_row(units, &texts.texts[text as usize], &labels.texts[label as usize]));
                found.len() as u32 - 1
            })
        };
        let of_row = texts.codes.iter().zip(&labels.codes).map(place).collect();
        Ok(Assigned { units: found, of_row: Some(of_row) })
    }

    fn remembered(&self, text: &str, label: &str, read: impl FnOnce() -> RowUnit) -> Arc<RowUnit> {
        let key = (text.to_owned(), label.to_owned());
        if let Some(unit) = lock(&self.known).get(&key) {
            return unit.clone();
        }
        let unit = Arc::new(read());
        let mut known = lock(&self.known);
        if known.len() < MOST_REMEMBERED {
            known.insert(key, unit.clone());
        }
        unit
    }

    fn in_row(&self, units: &RowUnits, text: &str, label: &str) -> Arc<RowUnit> {
        self.remembered(text, label, || {
            let (resolved, basis) = units.resolve(self.vocabulary, text, label);
            let unknown = if units.rejects_unknown { Treatment::Refuse } else { Treatment::Unknown };
            let (treatment, basis) = match resolved {
                _ if text.is_empty() => (unknown("no unit is given".into()), None),
                Ok(Resolved::Convertible(choice)) => (Treatment::Convert(choice), basis),
                Ok(Resolved::Scale(_)) => (Treatment::Copy, None),
                Err(error) => (unknown(error.message), None),
            };
            RowUnit { basis, ..RowUnit::new(text, treatment, self.precision) }
        })
    }

    fn in_cell(&self, units: &Units, text: &str) -> Arc<RowUnit> {
        let unit = |treatment| RowUnit::new(text, treatment, self.precision);
        match units {
            Units::Column { choice, clues, .. } => {
                self.remembered(text, "", || unit(self.beside(choice, clues, text)))
            }
            _ => {
                Arc::new(unit(Treatment::Refuse(format!("`{text}` after the number is not this row's unit"))))
            }
        }
    }

    /// A cell's own unit must be of its column's kind.
    fn beside(&self, column: &Choice, clues: &Clues, text: &str) -> Treatment {
        let registry = self.vocabulary.registry();
        let clues = Clues { like: Some(column.read_as.clone()), ..clues.clone() };
        match clues.resolve(registry, text, "in the cell") {
            Ok(Resolved::Convertible(choice)) if choice.merges_with(column, registry) => {
                Treatment::Convert(choice)
            }
            Ok(_) => {
                Treatment::Refuse(format!("`{text}` does not convert to the column's `{}`", column.text))
            }
            Err(error) => Treatment::Refuse(error.message),
        }
    }
}
