//! Carries out the plan of one column on one piece.

use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::{Float64Type, Int64Type};
use arrow_array::{Array, ArrayRef, NullArray, StringArray, UInt32Array};
use arrow_schema::DataType;

use super::made::Column;
use super::measure::{Converted, Measurer};
use super::piece::{self, OpenPiece};
use super::questions::Questions;
use super::rejects::Reject;
use super::sentinels::Range;
use super::shortcut;
use super::tally::Tally;
use super::unit_table::{Assigned, RowUnit, UnitTable};
use super::values::{Pair, Record};
use crate::cell::{self, Survey, arrays};
use crate::read::Cells;
use crate::reading::{Action, ColumnPlan, Meanings, PlainType, RowUnits, Units, key};
use crate::write::{Chunk, Encoder};
use crate::{Precision, Result};

pub(super) struct ColumnTask<'a> {
    pub plan: &'a ColumnPlan,
    /// The place of its first output among the plan's.
    field: usize,
    work: Work<'a>,
}

enum Work<'a> {
    Keep,
    Convert(Measurer<'a>),
    SpellUnits(&'a RowUnits, UnitTable<'a>),
}

pub(super) struct Target<'a> {
    pub piece: &'a OpenPiece,
    pub first_row: u64,
    /// Absent if the columns are wanted as arrays.
    pub encoder: Option<&'a Encoder>,
    /// Present under `--audit values`.
    pub values_encoder: Option<&'a Encoder>,
    pub source: &'a str,
    pub registry_version: &'a str,
    pub questions: &'a Questions,
    /// Those of all the file's columns.
    pub tasks: &'a [ColumnTask<'a>],
}

#[derive(Default)]
pub(super) struct ColumnResult {
    pub columns: Vec<Column>,
    pub rejects: Vec<Reject>,
    pub values: Vec<(Vec<Chunk>, usize)>,
    pub tally: Tally,
    pub survey: Option<Survey>,
}

impl<'a> ColumnTask<'a> {
    pub(super) fn new(plan: &'a ColumnPlan, field: usize, meanings: &'a dyn Meanings) -> Self {
        let work = match &plan.action {
            Action::SpellUnits(units) => {
                Work::SpellUnits(units, UnitTable::new(&Units::None, Precision::FULL, meanings))
            }
            _ => Measurer::new(plan, meanings).map_or(Work::Keep, Work::Convert),
        };
        Self { plan, field, work }
    }

    pub(super) fn run(&self, target: &Target) -> Result<ColumnResult> {
        let mut result = match &self.work {
            Work::Keep => self.keep(target)?,
            Work::Convert(measurer) => self.convert(measurer, target)?,
            Work::SpellUnits(units, table) => self.spell_units(units, table, target)?,
        };
        if let Some(encoder) = target.encoder {
            for (field, column) in (self.field..).zip(&mut result.columns) {
                if let Column::Array(array) = column {
                    *column = Column::Encoded(encoder.encode(field, array)?);
                }
            }
        }
        Ok(result)
    }

    fn keep(&self, &Target { piece, encoder, first_row, .. }: &Target) -> Result<ColumnResult> {
        let ColumnPlan { input, cells: options, action, .. } = self.plan;
        let mut result = ColumnResult::default();
        if let (Some(encoder), Action::Copy, true) = (encoder, action, options.missing.is_empty())
            && let Some(chunk) = shortcut::unchanged(self.plan, piece, encoder, self.field)?
        {
            result.columns.push(Column::Encoded(chunk));
            return Ok(result);
        }
        let cells = piece.cells(*input)?;
        let array = match action {
            Action::Type(plain_type) => {
                let texts = cells.texts()?;
                let (array, survey) = cell::read_plain(&texts, first_row, plain_type, options);
                let is_zoned =
                    matches!(plain_type, PlainType::Timestamp { .. }) && options.timezone.is_some();
                if options.rejects_non_moments || is_zoned {
                    let reject = |(row, reason)| Reject {
                        row,
                        column: self.plan.name().to_owned(),
                        text: texts.get(row).to_owned(),
                        reason,
                    };
                    result.rejects = cell::unread_rows(&texts, &array, plain_type, options)
                        .into_iter()
                        .map(reject)
                        .collect();
                }
                result.survey = Some(survey);
                result.tally.range = range_of(&array);
                array
            }
            Action::Blank => Arc::new(NullArray::new(piece.rows())),
            _ => arrays::without_codes(piece::as_array(&cells), &options.missing)?,
        };
        result.columns.push(Column::Array(array));
        Ok(result)
    }

    fn spell_units(&self, units: &RowUnits, table: &UnitTable, target: &Target) -> Result<ColumnResult> {
        let piece = target.piece;
        let Assigned { units, of_row } = table.by_rows(units, piece)?;
        let of_row = UInt32Array::from(of_row.unwrap_or_else(|| vec![0; piece.rows()]));
        let column = |field, text: fn(&RowUnit) -> Option<&str>| {
            let texts: StringArray =
                units.iter().map(|unit| text(unit).filter(|text| !text.is_empty())).collect();
            match target.encoder {
                Some(encoder) => encoder.encode_picked(field, &texts, &of_row).map(Column::Encoded),
                None => Ok(Column::Array(arrow_select::take::take(&texts, &of_row, None)?)),
            }
        };
        let mut columns = vec![column(self.field, |unit| {
            Some(unit.choice().map_or(&unit.text, |choice| &choice.conversion.unit))
        })?];
        if self.plan.outputs.len() > 1 {
            columns.push(column(self.field + 1, |unit| unit.basis.as_deref())?);
        }
        Ok(ColumnResult { columns, ..ColumnResult::default() })
    }

    fn convert(&self, measurer: &Measurer, target: &Target) -> Result<ColumnResult> {
        let (plan, piece) = (self.plan, target.piece);
        let values_encoder = target.values_encoder.filter(|_| !plan.silent);
        if values_encoder.is_none()
            && let Some((column, tally, survey)) =
                shortcut::by_dictionary(measurer, piece, target.encoder, self.field)?
        {
            return Ok(ColumnResult { columns: vec![column], tally, survey, ..ColumnResult::default() });
        }

        let mut result = ColumnResult::default();
        let cells = piece.cells(plan.input)?;
        let (numbers, survey) = piece::numbers(&cells, measurer.measure.notation, &plan.cells)?;
        let is_watched = target.questions.cells.contains_key(&plan.input);
        result.survey = survey.or_else(|| is_watched.then(|| arrays::survey(&numbers)));
        let before = values_encoder.map(|_| (numbers.values.clone(), numbers.uncertainties.clone()));
        let converted = measurer.convert(numbers, are_doubles(&cells), piece)?;

        if let (Some(encoder), Some((before, typed_u))) = (values_encoder, before) {
            let in_cells = || Pair {
                before: spread(&typed_u, piece.rows()),
                after: spread(&converted.uncertainties, piece.rows()),
            };
            let uncertainty = if measurer.measure.adds_uncertainty {
                Some(in_cells())
            } else {
                self.uncertainty(target.tasks, piece)?
            };
            let Target { source, registry_version, first_row, .. } = *target;
            let record = Record {
                source,
                registry_version,
                first_row,
                plan,
                cells: &cells,
                before: &before,
                converted: &converted,
                uncertainty,
            };
            result.values = record.batches(|batch| {
                let chunks =
                    batch.columns().iter().enumerate().map(|(field, array)| encoder.encode(field, array));
                Ok((chunks.collect::<Result<_>>()?, batch.num_rows()))
            })?;
        }

        let Converted { values, has_nulls, uncertainties, qualifiers, faults, tally, .. } = converted;
        let reject = |(row, reason)| Reject {
            row,
            column: plan.name().to_owned(),
            text: piece::cell_text(&cells, row),
            reason,
        };
        result.rejects = faults.into_iter().filter(|_| !plan.silent).map(reject).collect();
        result.tally = tally;
        let array = arrays::doubles(values, has_nulls);
        let copied = match (&*cells, target.encoder) {
            (Cells::Typed(source), Some(encoder)) => {
                shortcut::by_copying(source, &array, piece, encoder, self.field, measurer)?
            }
            _ => None,
        };
        result.columns.push(copied.map_or(Column::Array(array), Column::Encoded));
        if measurer.measure.adds_uncertainty {
            result.columns.push(Column::Array(arrays::doubles(spread(&uncertainties, piece.rows()), true)));
        }
        if measurer.measure.adds_qualifier {
            let mut signs = vec![None; piece.rows()];
            qualifiers.into_iter().for_each(|(row, sign)| signs[row] = Some(sign));
            result.columns.push(Column::Array(Arc::new(StringArray::from(signs))));
        }
        Ok(result)
    }

    /// The numbers of the column that holds this one's uncertainty, if exactly one does.
    fn uncertainty(&self, tasks: &[ColumnTask], piece: &OpenPiece) -> Result<Option<Pair>> {
        let mut columns = tasks.iter().filter_map(|task| match &task.work {
            Work::Convert(measurer) if !task.plan.silent => {
                (task.plan.outputs[0].get(key::UNCERTAINTY_OF) == Some(self.plan.name())).then_some(measurer)
            }
            _ => None,
        });
        let (Some(measurer), None) = (columns.next(), columns.next()) else { return Ok(None) };
        let cells = piece.cells(measurer.plan.input)?;
        let (numbers, _) = piece::numbers(&cells, measurer.measure.notation, &measurer.plan.cells)?;
        let before = numbers.values.clone();
        Ok(Some(Pair { before, after: measurer.convert(numbers, true, piece)?.values }))
    }
}

fn are_doubles(cells: &Cells) -> bool {
    match cells {
        Cells::Typed(array) => *array.data_type() == DataType::Float64,
        Cells::Text(text) => !text.stored_as_number.is_empty(),
    }
}

/// A column that is NaN but for the given rows.
fn spread(sparse: &[(usize, f64)], rows: usize) -> Vec<f64> {
    let mut values = vec![f64::NAN; rows];
    sparse.iter().for_each(|&(row, value)| values[row] = value);
    values
}

/// Without a unit, only a negative code is suspect: 9999 may well be someone's number.
fn range_of(array: &ArrayRef) -> Range {
    let negatives: Vec<f64> = if let Some(doubles) = array.as_primitive_opt::<Float64Type>() {
        doubles.values().iter().copied().filter(|&value| value <= -50.0).collect()
    } else if let Some(integers) = array.as_primitive_opt::<Int64Type>() {
        integers.values().iter().filter(|&&value| value <= -50).map(|&value| value as f64).collect()
    } else {
        Vec::new()
    };
    Range::of(&negatives)
}
