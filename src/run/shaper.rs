//! Makes a declared table's rows from one slice of one file: maps it, applies the steps, and rounds.

use std::collections::BTreeMap;
use std::sync::Arc;

use arrow_array::{ArrayRef, StringArray, new_null_array};
use arrow_schema::{DataType, Field, Schema, SchemaRef};

use super::extract::{Extracted, Extractor};
use super::file::{File, Seen};
use crate::Result;
use crate::base::lock;
use crate::convert::{Shaped, Shaper};
use crate::mapping::{Constant, Source, names};
use crate::ops::{Counts, Gathered, Held, Needs, Op, Rows, Scene, array, cast, has_values, rounded};
use crate::reading::{ColumnOutline, ColumnPlan, Outline, Supply};
use crate::uncertainty::Histogram;

pub(super) struct TableShaper<'a> {
    /// With the outline that all files share.
    common: Scene<'a>,
    ops: Vec<&'a dyn Op>,
    file: &'a File,
    source: &'a Source,
    /// The common one, and whatever more this file turned out to need.
    outline: Outline,
    extractor: Extractor<'a>,
    schema: SchemaRef,
}

impl<'a> TableShaper<'a> {
    pub(super) fn new(
        common: Scene<'a>,
        ops: Vec<&'a dyn Op>,
        gathered: &Gathered,
        file: &'a File,
        plans: &[ColumnPlan],
        constants: Vec<Option<Constant>>,
    ) -> Result<Self> {
        let (table, mut outline) = (common.table, common.outline.clone());
        outline.take_in(table, file.source, &Supply::of(table, file.source, plans, &constants))?;
        for column in 0..table.columns.len() {
            let supplier = outline.supplier(table, file.source, column);
            if let Some(held) = supplier.and_then(|supplier| gathered.column(supplier, column)) {
                outline.columns[column].has_u |= has_values(&held.u);
                outline.columns[column].has_qualifier |= has_values(&held.qualifiers);
            }
        }
        outline.complete(table);
        let source = &table.sources[file.source];
        let extractor = Extractor::new(table, source, plans, constants, &outline);
        *lock(&file.seen) = Seen {
            histograms: vec![Histogram::default(); table.columns.len()],
            choices: extractor.choices.clone(),
            counts: ops.iter().map(|_| Counts::default()).collect(),
            ..Seen::default()
        };
        let mut fields = vec![Field::new(names::SOURCE, DataType::Utf8, true)];
        for (index, (column, outline)) in table.all_columns().zip(&outline.columns).enumerate() {
            let choice = extractor.choices.get(index).and_then(Option::as_ref);
            fields.extend(outline.fields(column, choice.map(|choice| choice.text.as_str())));
        }
        let partner =
            |right: usize| Field::new(names::row(&table.sources[right].name), DataType::Int64, true);
        fields.extend(table.right_sides().into_iter().map(partner));
        let schema = Arc::new(Schema::new(if file.is_gathered { Vec::new() } else { fields }));
        Ok(Self { common, ops, file, source, outline, extractor, schema })
    }

    /// Whether some step compares this file's rows by a column, or fills another source's from it.
    fn is_needed(&self, column: usize) -> bool {
        let (Scene { table, outline }, source) = (self.common, self.file.source);
        let compares =
            |needs: &Needs| needs.sources().contains(&source) && needs.compares(&table.columns[column].name);
        self.ops.iter().any(|op| compares(op.needs()))
            || table
                .links
                .iter()
                .any(|&(left, right)| right == source && outline.supplier(table, left, column) == Some(right))
    }

    /// In the order of [`ColumnOutline::fields`].
    fn arrays(&self, held: &Held, outline: &ColumnOutline, arrays: &mut Vec<ArrayRef>) -> Result<()> {
        arrays.push(cast(&held.stored, &outline.data_type)?);
        if outline.has_u {
            arrays.push(cast(&held.u, &DataType::Float64)?);
        }
        if outline.slots() > 0 {
            let own = held.measured.own();
            let errors = outline.shared.get(&self.source.name);
            let part = |slot: usize| {
                let error = errors.and_then(|errors| errors.get(slot));
                match held
                    .measured
                    .components
                    .iter()
                    .find(|part| error.is_some() && part.shared.as_ref() == error)
                {
                    Some(part) => rounded(
                        part.u.iter().zip(&own).map(|(shift, own)| shift + 0.0 * own).collect(),
                        self.source.settings.precision(),
                    ),
                    None => array(own.iter().map(|own| 0.0 * own).collect()),
                }
            };
            arrays.push(rounded(own.clone(), self.source.settings.precision()));
            arrays.extend((0..outline.slots()).map(part));
        }
        if outline.has_qualifier {
            arrays.push(cast(&held.qualifiers, &DataType::Utf8)?);
        }
        Ok(())
    }
}

impl Shaper for TableShaper<'_> {
    fn schema(&self) -> SchemaRef {
        self.schema.clone()
    }

    fn shape(&self, first_row: u64, count: usize, columns: Vec<ArrayRef>) -> Result<Shaped> {
        let file = self.file;
        let Extracted { columns, rejects: misfits, histograms } = self.extractor.extract(count, &columns)?;
        lock(&file.seen).add(&histograms, &[]);
        if file.is_gathered {
            let kept = columns
                .into_iter()
                .enumerate()
                .map(|(column, held)| self.is_needed(column).then_some(held))
                .collect();
            lock(&file.seen).kept.extend((count > 0).then_some((first_row, (count, kept))));
            return Ok(Shaped { misfits, ..Shaped::default() });
        }
        let (origins, partners, rejects) = ((0..count as u32).collect(), BTreeMap::new(), Vec::new());
        let mut rows = Rows {
            source: file.source,
            file: &file.input.name,
            first_row,
            origins,
            columns,
            partners,
            rejects,
        };
        let scene = Scene { outline: &self.outline, ..self.common };
        let counts: Vec<Counts> =
            self.ops.iter().map(|op| op.apply(scene, &mut rows)).collect::<Result<_>>()?;
        lock(&file.seen).add(&[], &counts);

        let count = rows.origins.len();
        let mut columns: Vec<ArrayRef> = vec![Arc::new(StringArray::new_repeated(&self.source.name, count))];
        for (held, outline) in rows.columns.iter().zip(&self.outline.columns) {
            self.arrays(held, outline, &mut columns)?;
        }
        let partners =
            |right| rows.partners.remove(&right).unwrap_or_else(|| new_null_array(&DataType::Int64, count));
        columns.extend(scene.table.right_sides().into_iter().map(partners));
        Ok(Shaped { columns, origins: rows.origins, misfits, rejects: rows.rejects })
    }
}
