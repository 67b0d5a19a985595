//! Makes a declared table's rows from one slice of one file: maps it, applies the steps, and rounds.

use std::collections::BTreeMap;
use std::sync::Arc;

use arrow_array::{ArrayRef, StringArray, new_null_array};
use arrow_schema::{DataType, Field, Schema, SchemaRef};

use super::extract::{Extracted, Extractor};
use super::file::{File, ReadAs, Seen};
use crate::Result;
use crate::base::{Memory, lock};
use crate::convert::{Shaped, Shaper};
use crate::mapping::{Constant, Extra, Source, names};
use crate::ops::{Counts, Gathered, Held, Needs, Op, Rows, Scene, array, cast, rounded};
use crate::reading::{ColumnPlan, Outline, Supply};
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
    memory: Arc<Memory>,
    schema: SchemaRef,
}

impl<'a> TableShaper<'a> {
    pub(super) fn new(
        common: Scene<'a>,
        ops: Vec<&'a dyn Op>,
        (gathered, memory): (&Gathered, &Arc<Memory>),
        file: &'a File,
        plans: &[ColumnPlan],
        constants: Vec<Option<Constant>>,
    ) -> Result<Self> {
        let (table, mut outline) = (common.table, common.outline.clone());
        outline.take_in(table, file.source, &Supply::of(table, file.source, plans, &constants))?;
        for column in 0..table.columns.len() {
            let supplier = outline.supplier(table, file.source, column);
            if let Some(kept) = supplier.and_then(|supplier| gathered.column(supplier, column)) {
                outline.columns[column].has_u |= kept.has_u;
                outline.columns[column].has_qualifier |= kept.has_qualifier;
            }
        }
        outline.complete(table);
        let source = &table.sources[file.source];
        let extractor = Extractor::new(table, source, plans, constants, &outline);
        *lock(&file.seen) = Seen {
            histograms: vec![Histogram::default(); table.columns.len()],
            units: extractor.choices.iter().map(|choice| choice.as_ref().map(ReadAs::of)).collect(),
            counts: ops.iter().map(|_| Counts::default()).collect(),
            ..Seen::default()
        };
        let mut fields = vec![Field::new(names::SOURCE, DataType::Utf8, true)];
        for (index, column) in table.all_columns().enumerate() {
            let choice = extractor.choices.get(index).and_then(Option::as_ref);
            fields.extend(outline.fields(
                table,
                index,
                column,
                (&source.name, choice.map(|choice| choice.text.as_str())),
            ));
        }
        fields
            .extend(table.partner_columns().into_iter().map(|name| Field::new(name, DataType::Int64, true)));
        let schema = Arc::new(Schema::new(if file.is_gathered { Vec::new() } else { fields }));
        Ok(Self { common, ops, file, source, outline, extractor, memory: memory.clone(), schema })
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

    /// In the order of [`Outline::fields`].
    fn arrays(&self, held: &Held, place: usize, arrays: &mut Vec<ArrayRef>) -> Result<()> {
        let outline = &self.outline.columns[place];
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
        for extra in self.outline.extras(self.common.table, place) {
            let numbers = if extra == Extra::OwnDof {
                Some(held.measured.own_dof())
            } else {
                held.extras.get(&extra).cloned()
            };
            arrays.push(rounded(
                numbers.unwrap_or_else(|| vec![f64::NAN; held.stored.len()]),
                self.source.settings.precision(),
            ));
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
            lock(&file.seen).kept.add(first_row, count, kept, &self.memory)?;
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
        for (place, held) in rows.columns.iter().enumerate() {
            self.arrays(held, place, &mut columns)?;
        }
        let partners =
            |name| rows.partners.remove(&name).unwrap_or_else(|| new_null_array(&DataType::Int64, count));
        columns.extend(scene.table.partner_columns().into_iter().map(partners));
        Ok(Shaped { columns, origins: rows.origins, misfits, rejects: rows.rejects })
    }
}
