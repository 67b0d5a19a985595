//! Makes the table's mapped columns from the outputs of one file's plan: constants, types, ranges and
//! the components of each uncertainty.

mod measured;
mod plain;

use std::collections::{BTreeMap, BTreeSet};

use arrow_array::cast::AsArray;
use arrow_array::{ArrayRef, StringArray};
use arrow_schema::DataType;
use num_traits::ToPrimitive;

use crate::convert::Reject;
use crate::mapping::{Column, Constant, DeclaredTable, Kind, Mapping, Source, names};
use crate::numeric::{Transform, round_computed};
use crate::ops::{Held, numbers};
use crate::reading::{Choice, ColumnPlan, Outline, Output, outputs};
use crate::uncertainty::Histogram;
use crate::{Precision, Result};

/// One piece, mapped.
pub(super) struct Extracted {
    pub columns: Vec<Held>,
    pub rejects: Vec<Reject>,
    /// Where each column's values lay before its range was applied.
    pub histograms: Vec<Histogram>,
}

pub(super) struct Extractor<'a> {
    table: &'a DeclaredTable,
    source: &'a Source,
    /// The type of each column of the table.
    types: Vec<DataType>,
    constants: Vec<Option<Constant>>,
    /// The place of each of the plan's outputs.
    outputs: BTreeMap<String, usize>,
    /// Whether each column has cells such as `5 ± 1`.
    in_cells: Vec<bool>,
    /// How each column's unit was read, if it has one unit.
    pub choices: Vec<Option<Choice>>,
    plans: Vec<Output>,
    /// For each column, the errors that its source's files bring from another store.
    imported: Vec<BTreeSet<String>>,
}

impl<'a> Extractor<'a> {
    pub(super) fn new(
        table: &'a DeclaredTable,
        source: &'a Source,
        plans: &[ColumnPlan],
        constants: Vec<Option<Constant>>,
        outline: &Outline,
    ) -> Self {
        let types = outline.columns.iter().map(|column| column.data_type.clone()).collect();
        let own = || table.columns.iter().map(|column| plans.iter().find(|plan| plan.name() == column.name));
        let choices = own().map(|plan| plan?.choice().cloned()).collect();
        let in_cells = own()
            .map(|plan| plan.and_then(ColumnPlan::measure).is_some_and(|measure| measure.adds_uncertainty))
            .collect();
        let imported = outline
            .columns
            .iter()
            .map(|it| it.imported.get(&source.name).cloned().unwrap_or_default())
            .collect();
        let plans: Vec<Output> = outputs(plans).cloned().collect();
        let outputs = plans.iter().enumerate().map(|(place, output)| (output.name.clone(), place)).collect();
        Self { table, source, types, constants, outputs, in_cells, choices, plans, imported }
    }

    pub(super) fn extract(&self, rows: usize, arrays: &[ArrayRef]) -> Result<Extracted> {
        let mut extracted = Extracted { columns: Vec::new(), rejects: Vec::new(), histograms: Vec::new() };
        for (index, (column, mapping)) in self.table.columns.iter().zip(&self.source.mappings).enumerate() {
            let mut piece = Piece {
                plans: &self.plans,
                imported: &self.imported[index],
                factors: None,
                outputs: &self.outputs,
                arrays,
                rows,
                column,
                mapping,
                constant: self.constants[index].as_ref(),
                in_cells: self.in_cells[index],
            };
            piece.factors = piece.basis_factors(self.source.settings.precision(), &mut extracted.rejects)?;
            let (held, histogram) = match &column.kind {
                Kind::Plain(_) => (
                    Held::plain(piece.plain(&self.types[index], &mut extracted.rejects)?),
                    Histogram::default(),
                ),
                Kind::Measure(target) => piece.measure(
                    target,
                    self.zero(index),
                    self.source.settings.precision(),
                    &mut extracted.rejects,
                )?,
            };
            extracted.columns.push(held);
            extracted.histograms.push(histogram);
        }
        Ok(extracted)
    }

    /// The SI value of a reading of zero, which a relative uncertainty is counted from.
    fn zero(&self, column: usize) -> f64 {
        let transform = self.choices[column].as_ref().map(|choice| &choice.conversion.transform);
        match (&self.constants[column], transform) {
            (Some(Constant::Measure { zero, .. }), _) => *zero,
            (_, Some(Transform::Affine { offset, .. } | Transform::Reciprocal { offset, .. })) => {
                offset.to_f64().unwrap_or(f64::NAN)
            }
            _ => 0.0,
        }
    }
}

/// One column of one piece.
struct Piece<'a> {
    outputs: &'a BTreeMap<String, usize>,
    arrays: &'a [ArrayRef],
    rows: usize,
    column: &'a Column,
    mapping: &'a Mapping,
    constant: Option<&'a Constant>,
    in_cells: bool,
    plans: &'a [Output],
    imported: &'a BTreeSet<String>,
    /// What brings each row to the column's unit and basis, or NaN if nothing does; and how the result is rounded.
    factors: Option<(Vec<f64>, Precision)>,
}

impl Piece<'_> {
    fn get(&self, output: &str) -> Option<&ArrayRef> {
        self.outputs.get(output).map(|place| &self.arrays[*place])
    }

    fn stored(&self, output: &str) -> Result<Vec<f64>> {
        let Some((_, precision)) = &self.factors else { return self.as_read(self.get(output)) };
        let mut values = self.unrounded(output)?;
        round_computed(&mut values, *precision);
        Ok(values)
    }

    fn unrounded(&self, output: &str) -> Result<Vec<f64>> {
        let mut values = self.as_read(self.get(&names::unrounded(output)).or(self.get(output)))?;
        values
            .iter_mut()
            .zip(self.factors.iter().flat_map(|(all, _)| all))
            .for_each(|(value, factor)| *value *= factor);
        Ok(values)
    }

    fn as_read(&self, cells: Option<&ArrayRef>) -> Result<Vec<f64>> {
        cells.map_or_else(|| Ok(vec![f64::NAN; self.rows]), numbers)
    }

    fn texts(&self, output: String) -> Option<&StringArray> {
        self.get(&output)?.as_string_opt()
    }

    fn plan(&self, output: &str) -> Option<&Output> {
        self.outputs.get(output).map(|place| &self.plans[*place])
    }

    fn reject(&self, row: usize, text: String, reason: String) -> Reject {
        Reject { row, column: self.column.name.clone(), text, reason }
    }
}
