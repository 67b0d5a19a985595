//! Fills the columns that one source lacks from the rows of another.
//!
//! Each row stays in the file of its own source. A left row gains its partner's columns, and a right
//! row is written only if it is no one's partner.

pub(super) mod between;
mod check;
mod hashed;
mod joined;
pub(super) mod partners;
mod strays;

use std::sync::OnceLock;

use serde::{Deserialize, Serialize};

#[cfg(test)]
pub(super) use self::check::Duplicates;
pub(super) use self::check::{Along, How, Keep, Matching, Spec, check};
use self::hashed::Hashed;
use self::joined::{Joined, interpolated};
use self::partners::{Pairs, Partners, Side};
use super::gathered::{Gathered, Whole};
use super::rows::{Held, cast};
use super::spill::Batch;
use super::{Needs, Op, Scene};
use crate::base::Workers;
use crate::mapping::{DeclaredTable, Size};
use crate::store::{Event, StepRecord};
use crate::yaml::{Node, Problems};
use crate::{Error, Notice, Result};

/// Sources and columns are given by their places in the pipeline.
pub(crate) struct Join {
    needs: Needs,
    left: usize,
    right: usize,
    keys: Vec<usize>,
    matching: Matching,
    at: Node,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct JoinRecord {
    pub left: String,
    pub right: String,
    #[serde(flatten)]
    matching: Matching,
    pub fills: Vec<String>,
    pairs: u64,
    left_rows: u64,
    left_matched: u64,
    right_rows: u64,
    right_matched: u64,
    pub right_files: Vec<RightFile>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct RightFile {
    pub source: String,
    /// Among all rows of the right side, from 1.
    pub first_row: u64,
}

impl JoinRecord {
    pub(crate) fn repeats_rows(&self) -> bool {
        self.pairs > self.left_matched
    }
}

impl StepRecord for JoinRecord {
    const KIND: &str = "join";
}

impl Op for Join {
    fn needs(&self) -> &Needs {
        &self.needs
    }

    fn check_files(&self, scene: Scene, problems: &mut Problems) {
        let name = |source: usize| &scene.table.sources[source].name;
        for (side, key) in self.keys.iter().flat_map(|key| [(self.left, *key), (self.right, *key)]) {
            if !scene.outline.supplied[side][key] {
                problems.add(
                    &self.at,
                    Error::pipeline(format!(
                        "`{}` lacks the key `{}`",
                        name(side),
                        scene.table.columns[key].name
                    )),
                );
            }
        }
        if !(0..scene.table.columns.len()).any(|column| self.fills(scene, column)) {
            let message = format!(
                "`{}` has no column that `{}` lacks, so the join fills nothing",
                name(self.right),
                name(self.left)
            );
            let help = "to take a column from the right side, mark it `absent: true` on the left";
            problems.add(&self.at, Error::pipeline(message).with_help(help));
        }
    }

    fn prepare(
        &self,
        scene: Scene,
        gathered: &Gathered,
        workers: &Workers,
        events: &mut Vec<Event>,
    ) -> Result<Option<Box<dyn Op>>> {
        let (left, right) = (gathered.source(self.left)?, gathered.source(self.right)?);
        let offered =
            |column: &usize| scene.outline.supplied[self.right][*column] && !self.keys.contains(column);
        let (fills, unused): (Vec<_>, Vec<_>) =
            (0..scene.table.columns.len()).filter(offered).partition(|column| self.fills(scene, *column));
        let (partners, filled) = self
            .partners(scene, [&left, &right], &fills, workers)
            .map_err(|error| error.at_line(self.at.line))?;
        let joined = Joined {
            left: (self.left, left),
            right: (self.right, right),
            partners,
            filled,
            keep: self.matching.keep,
        };
        events.extend(self.events(scene.table, &joined, &fills, &unused));
        Ok(Some(Box::new(joined)))
    }
}

impl Join {
    fn fills(&self, scene: Scene, column: usize) -> bool {
        scene.outline.supplier(scene.table, self.left, column) == Some(self.right)
    }

    /// Also gives the columns that are filled, each with a template.
    fn partners(
        &self,
        scene: Scene,
        [left, right]: [&Whole; 2],
        fills: &[usize],
        workers: &Workers,
    ) -> Result<(Partners, Vec<(usize, Held)>)> {
        let keys = |whole: &Whole, batch: &Batch| {
            let keys = self.keys.iter().map(|key| match whole.arrays(batch, *key).first() {
                Some(stored) => cast(stored, &scene.outline.columns[*key].data_type),
                None => Ok(Batch::nulls(batch.rows)),
            });
            keys.collect()
        };
        if self.matching.along.is_none() {
            let fill = |batch: &Batch| {
                Ok(fills.iter().flat_map(|column| right.arrays(batch, *column)).cloned().collect())
            };
            let partners =
                Hashed { sides: [left, right], keys: &keys, fill: &fill, matching: &self.matching, workers }
                    .partners()?;
            let templates =
                fills.iter().filter_map(|column| Some((*column, right.column(*column)?.template.clone())));
            let templates = templates.filter(|_| partners.pairs() > 0).collect();
            return Ok((partners, templates));
        }
        let templates = OnceLock::new();
        let fill = |pairs: Pairs| {
            let mut held = right.held(&pairs.partner)?;
            if let (Some(Along::Interpolate), Some(&axis)) = (self.matching.along, self.keys.last()) {
                let (own, others) = (left.held(&pairs.left)?, right.held(&pairs.other)?);
                let axes = [&own, &held, &others]
                    .map(|side| side[axis].clone().map(|it| it.measured).unwrap_or_default());
                for &column in fills {
                    let turn = scene.table.columns[column].target().and_then(|target| target.turn);
                    let precision = scene.table.sources[self.left].settings.precision();
                    let sides = held[column].as_ref().zip(others[column].as_ref());
                    held[column] = sides
                        .map(|it| interpolated(pairs.between, it.into(), &axes, turn, precision))
                        .transpose()?;
                }
            }
            let filled =
                Vec::from_iter(fills.iter().filter_map(|column| Some((*column, held[*column].take()?))));
            let made =
                filled.iter().map(|(column, held)| Ok((*column, held.template()?))).collect::<Result<_>>()?;
            templates.get_or_init(|| made);
            Ok(filled.into_iter().flat_map(|(_, held)| held.into_arrays()).collect())
        };
        let partners = Partners::find(
            [
                Side {
                    batches: &mut left.batches(),
                    keys: &|it| keys(left, it),
                    place_of: &|row| left.place_of(row),
                },
                Side {
                    batches: &mut right.batches(),
                    keys: &|it| keys(right, it),
                    place_of: &|row| right.place_of(row),
                },
            ],
            &self.matching,
            workers,
            fill,
        )?;
        Ok((partners, templates.into_inner().unwrap_or_default()))
    }

    fn events(
        &self,
        table: &DeclaredTable,
        joined: &Joined,
        fills: &[usize],
        unused: &[usize],
    ) -> Vec<Event> {
        let Joined { left: (_, left), right: (_, right), partners, .. } = joined;
        let (left_name, right_name) = (&table.sources[self.left].name, &table.sources[self.right].name);
        let names = |columns: &[usize]| {
            Vec::from_iter(columns.iter().map(|column| table.columns[*column].name.clone()))
        };
        let right_file =
            |(file, first): &(String, u64)| RightFile { source: file.clone(), first_row: first + 1 };
        let record = JoinRecord {
            left: left_name.clone(),
            right: right_name.clone(),
            matching: self.matching.clone(),
            fills: names(fills),
            pairs: partners.pairs(),
            left_rows: left.rows(),
            left_matched: partners.matched,
            right_rows: right.rows(),
            right_matched: partners.count_taken(),
            right_files: right.files.iter().map(right_file).collect(),
        };
        let mut notices = self.matching.unmatched(partners, [left.rows(), right.rows()], right_name);
        if !unused.is_empty() && partners.pairs() > 0 {
            notices.push(not_used(&names(unused), right_name));
        }
        let is_used = |column: &usize| {
            let mut uses = table.computed_from(*column).chain([&table.columns[*column]]);
            uses.any(|column| table.averaged.contains(&column.name))
        };
        let has_errors = |column: &usize| {
            let parts = table.sources[self.left].mappings[*column].parts.iter().flatten();
            parts.clone().any(|it| it.shared.is_none() && !matches!(it.size, Size::Absolute(0.0)))
        };
        let own = (0..table.columns.len()).filter(|column| !fills.contains(column));
        let mut repeated = own.filter(|column| partners.pairs() > partners.matched && is_used(column));
        if let Some(column) =
            repeated.find(|it| has_errors(it) || table.sources[self.left].mappings[*it].parts.is_none())
        {
            let message =
                "the join repeats some rows, and aggregates take those copies for independent measurements";
            let help = "join in `tables`, where a copy keeps its errors";
            notices.push(Notice::warning(message).in_column(&table.columns[column].name).with_help(help));
        }
        let is_uncertain = |axis: &&usize| {
            [left, right].iter().any(|side| side.column(**axis).is_some_and(|it| it.has_own_u))
        };
        if let Some(axis) =
            self.keys.last().filter(|_| self.matching.along == Some(Along::Interpolate)).filter(is_uncertain)
        {
            let message = "its uncertainty is in that of the interpolated values, but later steps take the two for independent";
            let help = "interpolate in `tables`, which keeps that correlation";
            let has_later_steps = !table.derived.is_empty() || !table.averaged.is_empty();
            notices.extend(
                has_later_steps
                    .then(|| Notice::warning(message).in_column(&table.columns[*axis].name).with_help(help)),
            );
        }
        let warnings = notices.into_iter().map(|notice| Event::Warning(notice.in_source(left_name)));
        [record.event(None, None)].into_iter().chain(warnings).collect()
    }
}

pub(super) fn not_used(columns: &[String], right: &str) -> Notice {
    Notice::note(format!(
        "joined rows already have `{}`, so those of `{right}` are not used",
        columns.join("`, `")
    ))
}

impl Matching {
    /// What to say of the rows that match nothing, if there are any.
    pub(super) fn unmatched(&self, partners: &Partners, [left, right]: [u64; 2], name: &str) -> Vec<Notice> {
        let [of_left, of_right] = &partners.strays;
        let of_right =
            of_right.notice(&format!("of `{name}` with no match here")).filter(|_| self.keep == Keep::Both);
        let strays = of_left.notice(&format!("with no match in `{name}`")).into_iter().chain(of_right);
        let (own, theirs) = (left - partners.matched, right - partners.count_taken());
        let message = match self.keep {
            Keep::Both if own + theirs > 0 => format!(
                "rows that match nothing are kept, with nulls: {own} of {left} here, and {theirs} of {right} in `{name}`"
            ),
            Keep::Left if own > 0 => {
                format!("rows that match nothing in `{name}` are kept, with nulls: {own} of {left}")
            }
            _ => return strays.collect(),
        };
        let counts = if partners.pairs() == 0 { Notice::warning(message) } else { Notice::note(message) };
        [counts].into_iter().chain(strays).collect()
    }
}
