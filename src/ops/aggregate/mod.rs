//! Consensus values of the stored table, where each row's errors are its own or shared by name.
//!
//! That needs no list of errors for each cell, so it is quicker than [a table's step](super::tables), and a cluster
//! can share it out.

pub(crate) mod hands;
pub(super) mod samples;
mod stored;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use arrow_array::{ArrayRef, Int64Array, RecordBatch};
use arrow_schema::{DataType, Field, Schema};
use serde_json::json;

use self::hands::Runs;
use self::samples::{Summarized, summarize};
use self::stored::Stored;
use super::consensus::{AggregateRecord, Definition, LeftOut};
use super::keys::GroupKey;
use super::rows::rounded;
use super::spill::{Batch, Spool, each, encode, in_order};
use super::tables::Remark;
use super::{Batches, Counts, Made, Making, Needs, Op, Product, RowsOf, Scene, Table};
use crate::Result;
use crate::base::Workers;
use crate::mapping::{Column, Target, about_part, about_value, measure_field, names, shared_errors};
use crate::reading::key;
use crate::store::{Event, Located, StepRecord, StoredTable};
use crate::uncertainty::Consensus;
use crate::units::Dimension;

/// Each may need a file.
const MOST_HANDS: usize = 256;

pub(crate) struct Aggregate {
    name: String,
    definition: Definition,
    needs: Needs,
    /// The same, as a step.
    table: Table,
}

impl Aggregate {
    /// One that does the table's work, if that is so simple.
    pub(super) fn or_else(table: Table) -> Arc<dyn Op> {
        let definition = table.consensus.clone().filter(|it| it.is_simple);
        let (Some(definition), Some(Product { name, .. })) = (definition, table.needs().product()) else {
            return Arc::new(table);
        };
        let (name, columns) = (name.clone(), definition.values.clone());
        let product = Product { name: name.clone(), columns, definition: json!(definition).to_string() };
        let needs = Needs::Key { of: RowsOf::Table(product), keys: definition.by.clone() };
        Arc::new(Self { name, definition, needs, table })
    }
}

impl Aggregate {
    /// Of whole groups: the rows that `fill` adds, and those of a `large` hand.
    fn summarized(
        &self,
        Scene { table, .. }: Scene,
        workers: &Workers,
        large: Option<&Spool>,
        fill: impl FnOnce(&mut Stored, &[(&String, &Target)]) -> Result<()>,
    ) -> Result<(RecordBatch, Counts)> {
        let Definition { by, values, method, .. } = &self.definition;
        let target =
            |name: &str| table.all_columns().find(|column| column.name == name).and_then(Column::target);
        let targets: Vec<(&String, &Target)> =
            values.iter().filter_map(|name| Some((name, target(name)?))).collect();
        let mut stored = Stored::new(by.len(), targets.len());
        fill(&mut stored, &targets)?;
        let (labels, groups, summaries) = match large {
            Some(hand) => {
                let (labels, groups, piles) = stored.piled(runs_in(hand), by, &targets)?;
                (
                    labels,
                    groups,
                    piles
                        .into_iter()
                        .map(|it| it.summarize(*method, table.rules))
                        .collect::<Result<Vec<_>>>()?,
                )
            }
            None => {
                let (labels, groups) = stored.groups(by)?;
                let of =
                    |samples| summarize(samples, (&groups, &stored.ends), (*method, table.rules), workers);
                (labels, groups.len(), stored.samples.iter().map(of).collect())
            }
        };
        let key_field = |(GroupKey { column, .. }, labels): (&GroupKey, ArrayRef)| {
            let plain = || Field::new(column, labels.data_type().clone(), true);
            (
                target(column)
                    .map_or_else(plain, |target| measure_field(column, target, about_value(target))),
                labels,
            )
        };
        let mut columns: Vec<(Field, ArrayRef)> = by.iter().zip(labels).map(key_field).collect();
        let mut counts = Counts::default();
        counts.add("rows", stored.rows as u64);
        counts.add("groups", groups as u64);
        for ((name, target), Summarized { groups, left_out }) in targets.into_iter().zip(summaries) {
            columns.extend(results(&self.definition, name, target, &groups));
            let is_so: [fn(&Consensus) -> bool; 4] =
                [|it| it.from_scatter, |it| it.are_equal, |it| it.is_beyond, |it| it.count == 0];
            let of_groups = is_so.map(|is_so| groups.iter().filter(|group| is_so(group)).count() as u64);
            let all = [left_out.empty, left_out.limits, left_out.unweighted].into_iter().chain(of_groups);
            COUNTED.iter().zip(all).for_each(|(what, count)| counts.add(&format!("{what:?} {name}"), count));
        }
        let (fields, arrays): (Vec<Field>, Vec<ArrayRef>) = columns.into_iter().unzip();
        Ok((RecordBatch::try_new(Arc::new(Schema::new(fields)), arrays)?, counts))
    }
}

fn runs_in(hand: &Spool) -> impl Iterator<Item = Result<Runs>> + Clone {
    (0..hand.len())
        .step_by(2)
        .map(|place| Ok(Runs { keys: hand.get_named(place)?, rows: hand.get_named(place + 1)? }))
}

impl Definition {
    /// The keys of the groups that some rows of the table fall into, and the rows of each.
    pub(crate) fn groups_in(&self, rows: &RecordBatch) -> Result<(Vec<ArrayRef>, Vec<Vec<u32>>)> {
        let mut stored = Stored::new(self.by.len(), 0);
        stored.add(rows, &self.by, &[])?;
        stored.groups(&self.by)
    }
}

impl Op for Aggregate {
    fn needs(&self) -> &Needs {
        &self.needs
    }

    fn reduce(&self, scene: Scene, mut batches: Batches, workers: &Workers) -> Result<(RecordBatch, Counts)> {
        self.summarized(scene, workers, None, |stored, targets| {
            (&mut batches).try_for_each(|batch| stored.add(&batch?, &self.definition.by, targets))
        })
    }

    fn make(&self, making: Making) -> Result<Made> {
        let Making { scene, files, workers, watcher } = making;
        let (needs, share) = (&self.needs, workers.memory.share());
        let row_bytes = 16 * (self.definition.by.len() + 3 * self.definition.values.len()).max(1);
        let bytes = files.iter().map(|file| file.rows).sum::<u64>() as usize * row_bytes;
        let count = if self.definition.by.is_empty() {
            1
        } else {
            (bytes * workers.lanes()).div_ceil(3 * share).clamp(1, MOST_HANDS)
        };
        let types = hands::key_types(needs, files.iter().rev().map(|file| file.schema()))?;
        let of_file = |file: &&Located| {
            let wanted = hands::wanted(needs, &*file.schema()?);
            let runs = |batch: Result<RecordBatch>| {
                hands::runs(needs, &hands::needed(needs, &types, &watcher.may_go_on().and(batch)?)?, count)
            };
            file.batches_of((share / row_bytes).max(1 << 12), Some(&wanted))
                .map(runs)
                .collect::<Result<Vec<_>>>()
        };
        let mut dealt = Vec::from_iter((0..count).map(|_| Spool::new(&workers.memory)));
        for batches in each(files.iter().map(Ok), workers, of_file) {
            for (hand, Runs { keys, rows }) in (0..count).cycle().zip(batches?.into_iter().flatten()) {
                dealt[hand].push_named(keys).and_then(|()| dealt[hand].push_named(rows))?;
            }
        }
        let reduce = |hand: &Spool| {
            // One group may be any part of the table, and no dealing parts it.
            let large =
                Some(hand).filter(|hand| hand.rows as usize * row_bytes * workers.threads() > 4 * share);
            self.summarized(scene, workers, large, |stored, targets| {
                if large.is_some() {
                    return Ok(());
                }
                stored.reserve(hand.rows as usize);
                runs_in(hand).try_for_each(|runs| stored.add_runs(&runs?, targets))
            })
        };
        // Even a table without rows has columns.
        let is_empty = dealt.iter().all(|hand| hand.rows == 0);
        let hands =
            dealt.into_iter().enumerate().filter(|(place, hand)| hand.rows > 0 || is_empty && *place == 0);
        self.of_hands(making, &mut each(hands.map(|(_, hand)| Ok(hand)), workers, reduce))
    }

    fn of_hands(
        &self,
        making: Making,
        hands: &mut dyn Iterator<Item = Result<(RecordBatch, Counts)>>,
    ) -> Result<Made> {
        let (mut fields, mut counts) = (Vec::new(), Counts::default());
        let keyed = hands.map(|hand| {
            let ((schema, arrays, rows), more) = hand.map(|(batch, more)| (batch.into_parts(), more))?;
            counts.merge(&more);
            fields = schema.fields().iter().map(|field| (**field).clone()).collect();
            let keys =
                Vec::from_iter(arrays[..self.definition.by.len()].iter().map(|key| (key.clone(), false)));
            Ok(Batch { rows, arrays }.with([encode(&keys, rows)?, encode(&[], rows)?]))
        });
        let rows = in_order(keyed, making.workers)?.map(|batch| batch.map(Batch::unkeyed));
        let rows = Spool::of(rows, &making.workers.memory)?;
        // The last file of each source, which between them name all shared errors.
        let is_last = |(place, file): &(usize, &Located)| {
            making.files.get(place + 1).is_none_or(|next| next.source != file.source)
        };
        let lasts = making.files.iter().enumerate().filter(is_last).map(|(_, file)| file.clone());
        let has_shared = making.scene.outline.columns.iter().any(|column| column.slots() > 0);
        let latest = StoredTable::of_located(lasts.filter(|_| has_shared).collect())?.schema().clone();
        for field in &mut fields {
            let Some(value) = field.metadata().get(key::UNCERTAINTY_OF) else { continue };
            let parts = (0..).map_while(|slot| latest.field_with_name(&names::shared(value, slot)).ok());
            let errors =
                BTreeSet::from_iter(parts.flat_map(|part| shared_errors(part.metadata()).into_values()));
            if !errors.is_empty() {
                field.metadata_mut().insert(names::CORRELATED.to_owned(), json!(errors).to_string());
            }
        }
        Ok(Made {
            schema: Arc::new(Schema::new(fields)),
            rows,
            events: self.account(making.scene, &[counts]),
        })
    }

    fn as_table(&self) -> Option<&Table> {
        Some(&self.table)
    }

    fn account(&self, _: Scene, counts: &[Counts]) -> Vec<Event> {
        let (counts, mut left_out, mut warnings) = (Counts::sum(counts), BTreeMap::new(), Vec::new());
        for name in &self.definition.values {
            let all @ [empty, limits, unweighted, ..] =
                COUNTED.map(|what| counts.get(&format!("{what:?} {name}")));
            left_out.insert(name.clone(), LeftOut { empty, limits, unweighted });
            let title = format!("the aggregate `{}`", self.name);
            let notices =
                COUNTED.into_iter().zip(all).filter_map(|(remark, count)| remark.notice(count, &title));
            warnings.extend(notices.map(|notice| Event::Warning(notice.in_column(name))));
        }
        let record = AggregateRecord {
            definition: self.definition.clone(),
            rows: counts.get("rows"),
            groups: counts.get("groups"),
            left_out,
        };
        [record.event(None, Some(&self.name))].into_iter().chain(warnings).collect()
    }
}

/// For each value: the rows that were left out, and then the groups of which there is something to say.
const COUNTED: [Remark; 7] = {
    use Remark::*;
    [Empty, Limits, Unweighted, Scattered, EqualRepeats, Beyond, EmptyGroups]
};

fn results(
    definition: &Definition,
    name: &str,
    target: &Target,
    groups: &[Consensus],
) -> Vec<(Field, ArrayRef)> {
    let column =
        |part: fn(&Consensus) -> f64| rounded(groups.iter().map(part).collect(), definition.precision);
    let counts: Int64Array = groups.iter().map(|group| group.count as i64).collect();
    let mut columns = vec![
        (measure_field(name, target, about_value(target)), column(|group| group.value)),
        (
            measure_field(&names::u(name), target, vec![(key::UNCERTAINTY_OF, name.to_owned())]),
            column(|group| group.u),
        ),
        (Field::new(format!("{name}_n"), DataType::Int64, true), Arc::new(counts) as ArrayRef),
    ];
    if definition.method.is_weighted() {
        let ratio = Target::of(Dimension::NONE);
        columns
            .push((measure_field(&format!("{name}_birge"), &ratio, Vec::new()), column(|group| group.birge)));
    }
    if definition.method.has_tau() {
        columns.push((
            measure_field(&format!("{name}_tau"), target, about_part(name, target)),
            column(|group| group.tau),
        ));
    }
    columns
}
