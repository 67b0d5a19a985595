//! Makes the table's rows from one piece of one file: maps, joins, evaluates the formulas, and rounds.

use std::borrow::Cow;
use std::sync::Arc;

use arrow_array::{Array, ArrayRef, StringArray};
use arrow_schema::{DataType, Field, Schema, SchemaRef};
use serde::{Deserialize, Serialize};

use super::extract::{Extractor, shown};
use super::joins::Filled;
use super::recipe::{Mapped, Writing, locked};
use super::rows::{Held, array, cast, has_values, numbers};
use super::table::{Outline, Table};
use crate::Result;
use crate::engine::{Reject, Shaped, Shaper};
use crate::numeric::round_computed;
use crate::plan::pipeline::{Derivation, Pipeline, names};
use crate::plan::{Choice, Plan};
use crate::store::Event;
use crate::uncertainty::{Component, Doubts, Histogram, Measured, derive};

/// What was seen in one file. It holds only counts, so the order of the pieces does not matter.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Tally {
    /// For each mapped column.
    pub histograms: Vec<Histogram>,
    pub choices: Vec<Option<Choice>>,
    pub formulas: Vec<FormulaTally>,
    /// The whole file was converted.
    pub is_complete: bool,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct FormulaTally {
    pub computed: u64,
    pub nulls: u64,
    pub rejected: u64,
    /// Rows where an input is a limit such as `<0.05`. They are among the nulls.
    pub limits: u64,
    pub doubts: Doubts,
}

impl FormulaTally {
    pub(super) fn merge(&mut self, other: &Self) {
        self.computed += other.computed;
        self.nulls += other.nulls;
        self.rejected += other.rejected;
        self.limits += other.limits;
        self.doubts.merge(&other.doubts);
    }
}

impl Tally {
    pub(super) fn new(pipeline: &Pipeline, extractor: &Extractor) -> Self {
        Self {
            histograms: vec![Histogram::default(); pipeline.columns.len()],
            choices: extractor.choices.clone(),
            formulas: vec![FormulaTally::default(); pipeline.derived.len()],
            is_complete: false,
        }
    }

    /// Adds the counts of another range of the same file.
    pub(super) fn merged(mut self, other: Self) -> Self {
        self.see(&other.histograms);
        self.formulas.iter_mut().zip(&other.formulas).for_each(|(all, more)| all.merge(more));
        self
    }

    pub(super) fn see(&mut self, histograms: &[Histogram]) {
        self.histograms.iter_mut().zip(histograms).for_each(|(all, more)| all.merge(more));
    }
}

pub(super) struct TableShaper<'a> {
    writing: Writing<'a>,
    /// The common table, and whatever more this file turned out to need.
    table: Table,
    extractor: Extractor<'a>,
    schema: SchemaRef,
}

impl<'a> TableShaper<'a> {
    pub(super) fn new(writing: Writing<'a>, plan: &Plan) -> Result<Self> {
        let Writing { file, joined, tally, .. } = writing;
        let Mapped { pipeline, source, .. } = file.mapped;
        let mut table = writing.table.clone();
        table.take_in(pipeline, file.source, plan)?;
        for column in 0..pipeline.columns.len() {
            let supplier = table.supplier(pipeline, file.source, column);
            let (u, qualifier) = supplier.map_or((false, false), |supplier| joined.brings(supplier, column));
            table.columns[column].has_u |= u;
            table.columns[column].has_qualifier |= qualifier;
        }
        table.complete(pipeline);
        let extractor = Extractor::new(pipeline, source, plan, &table);
        *locked(tally) = Tally::new(pipeline, &extractor);

        let mut fields = vec![Field::new(names::SOURCE, DataType::Utf8, true)];
        for (index, (column, outline)) in pipeline.all_columns().zip(&table.columns).enumerate() {
            let choice = extractor.choices.get(index).and_then(Option::as_ref);
            fields.extend(outline.fields(column, choice.map(|choice| choice.text.as_str())));
        }
        let rights = (0..pipeline.sources.len())
            .filter(|source| pipeline.joins.iter().any(|join| join.right == *source));
        fields.extend(
            rights.map(|right| Field::new(names::row(&pipeline.sources[right].name), DataType::Int64, true)),
        );
        Ok(Self { writing, table, extractor, schema: Arc::new(Schema::new(fields)) })
    }

    fn rounded(&self, mut numbers: Vec<f64>) -> ArrayRef {
        round_computed(&mut numbers, self.writing.file.mapped.settings.precision);
        array(numbers)
    }

    fn evaluate(
        &self,
        derivation: &Derivation,
        filled: &Filled,
        rejects: &mut Vec<Reject>,
    ) -> Result<(Held, FormulaTally)> {
        let pipeline = self.writing.file.mapped.pipeline;
        let held = || derivation.inputs.iter().map(|input| &filled.columns[*input]);
        let inputs: Vec<Cow<Measured>> = held().map(operand).collect::<Result<_>>()?;
        let inputs: Vec<&Measured> = inputs.iter().map(AsRef::as_ref).collect();
        let derived = derive(
            &derivation.formula,
            &inputs,
            filled.rows,
            &pipeline.correlations,
            derivation.propagation,
        )?;
        for &(row, fault) in &derived.faults {
            let values = derivation
                .formula
                .inputs()
                .iter()
                .zip(&inputs)
                .map(|(name, input)| format!("{name} = {}", shown(input.values[row])));
            rejects.push(Reject {
                row: filled.origins.as_ref().map_or(row, |origins| origins.value(row) as usize),
                column: derivation.column.name.clone(),
                text: values.collect::<Vec<_>>().join(", "),
                reason: format!("`{}` meets {fault}", derivation.text),
            });
        }
        let limited: Vec<&ArrayRef> =
            held().map(|held| &held.qualifiers).filter(|signs| has_values(signs)).collect();
        let limits =
            (0..filled.rows).filter(|row| limited.iter().any(|signs| signs.is_valid(*row))).count() as u64;
        let stored = self.rounded(derived.measured.values.clone());
        let (absent, rejected) = (stored.null_count() as u64, derived.faults.len() as u64);
        let tally = FormulaTally {
            computed: filled.rows as u64 - absent,
            nulls: absent - rejected,
            rejected,
            limits,
            doubts: derived.doubts,
        };
        Ok((Held { u: self.rounded(derived.u), measured: derived.measured, ..Held::plain(stored) }, tally))
    }

    /// In the order of [`Outline::fields`].
    fn arrays(&self, held: &Held, outline: &Outline, arrays: &mut Vec<ArrayRef>) -> Result<()> {
        arrays.push(cast(&held.stored, &outline.data_type)?);
        if outline.has_u {
            arrays.push(cast(&held.u, &DataType::Float64)?);
        }
        if outline.slots() > 0 {
            let own = held.measured.own();
            let errors = outline.shared.get(&self.writing.file.mapped.source.name);
            let part = |slot: usize| {
                let error = errors.and_then(|errors| errors.get(slot));
                match held
                    .measured
                    .components
                    .iter()
                    .find(|part| error.is_some() && part.shared.as_ref() == error)
                {
                    Some(part) => {
                        self.rounded(part.u.iter().zip(&own).map(|(shift, own)| shift + 0.0 * own).collect())
                    }
                    None => array(own.iter().map(|own| 0.0 * own).collect()),
                }
            };
            arrays.push(self.rounded(own.clone()));
            arrays.extend((0..outline.slots()).map(part));
        }
        if outline.has_qualifier {
            arrays.push(cast(&held.qualifiers, &DataType::Utf8)?);
        }
        Ok(())
    }
}

/// A column as a formula takes it. A count is exact, and a limit is no value.
fn operand(held: &Held) -> Result<Cow<'_, Measured>> {
    if held.measured.components.is_empty() {
        let exact = Component::own(vec![0.0; held.stored.len()]);
        return Ok(Cow::Owned(Measured { values: numbers(&held.stored)?, components: vec![exact] }));
    }
    let mut operand = Cow::Borrowed(&held.measured);
    if has_values(&held.qualifiers) {
        let values = operand.to_mut().values.iter_mut().enumerate();
        values.filter(|(row, _)| held.qualifiers.is_valid(*row)).for_each(|(_, value)| *value = f64::NAN);
    }
    Ok(operand)
}

impl Shaper for TableShaper<'_> {
    fn schema(&self) -> SchemaRef {
        self.schema.clone()
    }

    fn shape(&self, first_row: u64, rows: usize, columns: Vec<ArrayRef>) -> Result<Shaped> {
        let Writing { file, joined, tally, .. } = self.writing;
        let Mapped { pipeline, source, .. } = file.mapped;
        let extracted = self.extractor.extract(rows, &columns)?;
        locked(tally).see(&extracted.histograms);
        let mut rejects = Vec::new();
        let filled = joined.fill(pipeline, &self.table, file, first_row, rows, extracted.columns)?;

        let mut columns: Vec<ArrayRef> = vec![Arc::new(StringArray::new_repeated(&source.name, filled.rows))];
        let (mapped, derived) = self.table.columns.split_at(pipeline.columns.len());
        for (held, outline) in filled.columns.iter().zip(mapped) {
            self.arrays(held, outline, &mut columns)?;
        }
        for (index, (derivation, outline)) in pipeline.derived.iter().zip(derived).enumerate() {
            let (held, counts) = self.evaluate(derivation, &filled, &mut rejects)?;
            locked(tally).formulas[index].merge(&counts);
            self.arrays(&held, outline, &mut columns)?;
        }
        columns.extend(filled.partners.into_values());
        Ok(Shaped { columns, misfits: extracted.rejects, rejects })
    }

    fn finish(self: Box<Self>) -> Result<Vec<Event>> {
        locked(self.writing.tally).is_complete = true;
        Ok(Vec::new())
    }
}
