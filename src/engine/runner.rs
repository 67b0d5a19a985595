//! Carries out one step of a plan on one piece.

use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::{Float64Type, Int64Type};
use arrow_array::{Array, ArrayRef, NullArray, StringArray, UInt32Array};
use arrow_schema::DataType;

use super::measure::{Converted, Converter};
use super::piece::{self, OpenPiece};
use super::program::Program;
use super::sentinels::Range;
use super::tally::Tally;
use super::unit_table::{Assigned, RowUnit, UnitTable};
use super::values::{Pair, Record};
use super::write::{Chunk, Encoder};
use super::{Reject, shortcut, typed};
use crate::plan::{Action, RowUnits, Step, Units, Vocabulary, Watch, key};
use crate::read::Cells;
use crate::read::cell::{self, Survey};
use crate::{Precision, Result};

pub(super) struct Runner<'a> {
    pub step: &'a Step,
    /// The place of its first output among the plan's.
    field: usize,
    work: Work<'a>,
}

enum Work<'a> {
    Keep,
    Convert(Converter<'a>),
    SpellUnits(&'a RowUnits, UnitTable<'a>),
}

pub(super) struct Target<'a> {
    pub piece: &'a OpenPiece,
    pub first_row: u64,
    /// Absent if the columns are wanted as arrays.
    pub encoder: Option<&'a Encoder>,
}

pub(super) enum Column {
    Array(ArrayRef),
    Encoded(Chunk),
}

#[derive(Default)]
pub(super) struct StepResult {
    pub columns: Vec<Column>,
    pub rejects: Vec<Reject>,
    pub values: Vec<(Vec<Chunk>, usize)>,
    pub tally: Tally,
    pub survey: Option<Survey>,
}

impl<'a> Runner<'a> {
    pub(super) fn new(step: &'a Step, field: usize, vocabulary: &'a Vocabulary<'a>) -> Self {
        let work = match &step.action {
            Action::SpellUnits(units) => {
                Work::SpellUnits(units, UnitTable::new(&Units::None, Precision::FULL, vocabulary))
            }
            _ => Converter::new(step, vocabulary).map_or(Work::Keep, Work::Convert),
        };
        Self { step, field, work }
    }

    pub(super) fn run(&self, program: &Program, target: &Target) -> Result<StepResult> {
        let mut result = match &self.work {
            Work::Keep => self.keep(target.piece, target.encoder)?,
            Work::Convert(converter) => self.convert(converter, program, target)?,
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

    fn keep(&self, piece: &OpenPiece, encoder: Option<&Encoder>) -> Result<StepResult> {
        let Step { input, cells: options, action, .. } = self.step;
        let mut result = StepResult::default();
        if let (Some(encoder), Action::Copy, true) = (encoder, action, options.missing.is_empty())
            && let Some(chunk) = shortcut::unchanged(self.step, piece, encoder, self.field)?
        {
            result.columns.push(Column::Encoded(chunk));
            return Ok(result);
        }
        let cells = piece.cells(*input)?;
        let array = match action {
            Action::Type(plain_type) => {
                let texts = piece::as_text(&cells)?;
                let (array, survey) = cell::read_plain(&texts, plain_type, options);
                if options.rejects_non_moments {
                    let reject = |row| Reject {
                        row,
                        column: self.step.name().to_owned(),
                        text: texts.get(row).to_owned(),
                        reason: "it is no date or time".to_owned(),
                    };
                    result.rejects =
                        cell::unread_rows(&texts, &array, options).into_iter().map(reject).collect();
                }
                result.survey = Some(survey);
                result.tally.range = range_of(&array);
                array
            }
            Action::Blank => Arc::new(NullArray::new(piece.rows())),
            _ => typed::without_codes(piece::as_array(&cells), &options.missing)?,
        };
        result.columns.push(Column::Array(array));
        Ok(result)
    }

    fn spell_units(&self, units: &RowUnits, table: &UnitTable, target: &Target) -> Result<StepResult> {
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
        if self.step.outputs.len() > 1 {
            columns.push(column(self.field + 1, |unit| unit.basis.as_deref())?);
        }
        Ok(StepResult { columns, ..StepResult::default() })
    }

    fn convert(&self, converter: &Converter, program: &Program, target: &Target) -> Result<StepResult> {
        let (step, piece) = (self.step, target.piece);
        let values_encoder = program.values_encoder.as_deref().filter(|_| !step.silent);
        if let (Some(encoder), None) = (target.encoder, values_encoder)
            && let Some((chunk, tally, survey)) =
                shortcut::by_dictionary(converter, piece, encoder, self.field)?
        {
            return Ok(StepResult {
                columns: vec![Column::Encoded(chunk)],
                tally,
                survey,
                ..StepResult::default()
            });
        }

        let mut result = StepResult::default();
        let cells = piece.cells(step.input)?;
        let (numbers, survey) = piece::numbers(&cells, converter.measure.notation, &step.cells)?;
        let is_watched = program.watched.contains(&Watch::Cells(step.input));
        result.survey = survey.or_else(|| is_watched.then(|| typed::survey(&numbers)));
        let before = values_encoder.map(|_| (numbers.values.clone(), numbers.uncertainties.clone()));
        let converted = converter.convert(numbers, are_doubles(&cells), piece)?;

        if let (Some(encoder), Some((before, typed_u))) = (values_encoder, before) {
            let in_cells = || Pair {
                before: spread(&typed_u, piece.rows()),
                after: spread(&converted.uncertainties, piece.rows()),
            };
            let uncertainty = if converter.measure.adds_uncertainty {
                Some(in_cells())
            } else {
                self.uncertainty(program, piece)?
            };
            let registry_version = program.engine.vocabulary.registry().version();
            let (source, first_row) = (program.source, target.first_row);
            let record = Record {
                source,
                registry_version,
                first_row,
                step,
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
            column: step.name().to_owned(),
            text: piece::cell_text(&cells, row),
            reason,
        };
        result.rejects = faults.into_iter().filter(|_| !step.silent).map(reject).collect();
        result.tally = tally;
        let array = typed::doubles(values, has_nulls);
        let copied = match (&*cells, target.encoder) {
            (Cells::Typed(source), Some(encoder)) => {
                shortcut::by_copying(source, &array, piece, encoder, self.field, converter)?
            }
            _ => None,
        };
        result.columns.push(copied.map_or(Column::Array(array), Column::Encoded));
        if converter.measure.adds_uncertainty {
            result.columns.push(Column::Array(typed::doubles(spread(&uncertainties, piece.rows()), true)));
        }
        if converter.measure.adds_qualifier {
            let mut signs = vec![None; piece.rows()];
            qualifiers.into_iter().for_each(|(row, sign)| signs[row] = Some(sign));
            result.columns.push(Column::Array(Arc::new(StringArray::from(signs))));
        }
        Ok(result)
    }

    /// The numbers of the column that holds this one's uncertainty, if exactly one does.
    fn uncertainty(&self, program: &Program, piece: &OpenPiece) -> Result<Option<Pair>> {
        let mut columns = program.runners.iter().filter_map(|runner| match &runner.work {
            Work::Convert(converter) if !runner.step.silent => {
                (runner.step.outputs[0].get(key::UNCERTAINTY_OF) == Some(self.step.name()))
                    .then_some(converter)
            }
            _ => None,
        });
        let (Some(converter), None) = (columns.next(), columns.next()) else { return Ok(None) };
        let cells = piece.cells(converter.step.input)?;
        let (numbers, _) = piece::numbers(&cells, converter.measure.notation, &converter.step.cells)?;
        let before = numbers.values.clone();
        Ok(Some(Pair { before, after: converter.convert(numbers, true, piece)?.values }))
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
