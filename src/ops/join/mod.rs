//! Fills the columns that one source lacks from the rows of another.
//!
//! Each row stays in the file of its own source. A left row gains its partner's columns, and a right
//! row is written only if it is no one's partner.

mod check;
pub(super) mod partners;

use std::collections::BTreeSet;
use std::sync::Arc;

use arrow_array::{ArrayRef, Int64Array, UInt32Array};
use arrow_cast::display::array_value_to_string;
use num_rational::BigRational;
use num_traits::ToPrimitive;
use serde::{Deserialize, Serialize};

pub(crate) use self::check::Duplicates;
pub(super) use self::check::{Spec, check};
use self::partners::{Side, Tolerance};
use super::gathered::{Gathered, Whole};
use super::keys::in_ticks;
use super::rows::Rows;
use super::{Counts, Needs, Op, Scene};
use crate::base::Hasher;
use crate::mapping::DeclaredTable;
use crate::store::{Event, StepRecord};
use crate::yaml::{Node, Problems};
use crate::{Digest, Error, Notice, Result};

/// Sources and columns are given by their places in the pipeline.
pub(crate) struct Join {
    needs: Needs,
    left: usize,
    right: usize,
    /// The columns that must be equal, then the one to be nearest in.
    keys: Vec<usize>,
    /// In the last key's unit, or in seconds for dates and times.
    within: Option<BigRational>,
    duplicates: Duplicates,
    at: Node,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct JoinRecord {
    pub left: String,
    pub right: String,
    keys: Vec<String>,
    within: Option<f64>,
    duplicates: Duplicates,
    pub fills: Vec<String>,
    pairs: usize,
    left_rows: usize,
    left_matched: usize,
    right_rows: usize,
    right_matched: usize,
    pub right_files: Vec<RightFile>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct RightFile {
    pub source: String,
    /// Among all rows of the right side, from 1.
    pub first_row: u64,
}

impl StepRecord for JoinRecord {
    const KIND: &str = "join";
}

/// A join that has found its partners.
struct Joined {
    left: (usize, Arc<Whole>),
    right: (usize, Arc<Whole>),
    /// Left row and right row, rising.
    pairs: Vec<(u32, u32)>,
    /// Which right rows are some left row's partner.
    taken: Vec<bool>,
    fills: Vec<usize>,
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
        events: &mut Vec<Event>,
    ) -> Result<Option<Box<dyn Op>>> {
        let (left, right) = (gathered.source(self.left)?, gathered.source(self.right)?);
        let pairs = self.pairs(scene, &left, &right).map_err(|error| error.at_line(self.at.line))?;
        let mut taken = vec![false; right.rows];
        pairs.iter().for_each(|(_, row)| taken[*row as usize] = true);
        let offered =
            |column: &usize| scene.outline.supplied[self.right][*column] && !self.keys.contains(column);
        let (fills, unused): (Vec<_>, Vec<_>) =
            (0..scene.table.columns.len()).filter(offered).partition(|column| self.fills(scene, *column));
        let joined = Joined { left: (self.left, left), right: (self.right, right), pairs, taken, fills };
        events.extend(self.events(scene.table, &joined, &unused));
        Ok(Some(Box::new(joined)))
    }
}

impl Join {
    fn fills(&self, scene: Scene, column: usize) -> bool {
        scene.outline.supplier(scene.table, self.left, column) == Some(self.right)
    }

    fn pairs(&self, scene: Scene, left: &Whole, right: &Whole) -> Result<Vec<(u32, u32)>> {
        let keys = |whole: &Whole| -> Vec<ArrayRef> {
            self.keys.iter().filter_map(|key| Some(whole.columns[*key].as_ref()?.stored.clone())).collect()
        };
        let (left_keys, right_keys) = (keys(left), keys(right));
        let within = self.within.as_ref().zip(self.keys.last()).map(|(within, key)| {
            Tolerance(
                in_ticks(within, &scene.outline.columns[*key].data_type).to_f64().unwrap_or(f64::INFINITY),
            )
        });
        let sides =
            [Side { keys: &left_keys, rows: left.rows }, Side { keys: &right_keys, rows: right.rows }];
        let matches = partners::join(&sides[0], &sides[1], within, self.duplicates)?;
        let Some((row, [one, other])) = matches.clash else { return Ok(matches.pairs) };
        let key = |(column, cells): (&usize, &ArrayRef)| {
            format!(
                "{} = {}",
                scene.table.columns[*column].name,
                array_value_to_string(cells, one as usize).unwrap_or_default()
            )
        };
        let key = self.keys.iter().zip(&right_keys).map(key).collect::<Vec<_>>().join(", ");
        let [row, one, other] = [(left, row), (right, one), (right, other)].map(|(whole, row)| {
            let file = whole.files.iter().rfind(|(_, first)| *first <= row as usize);
            file.map_or_else(String::new, |(name, first)| format!("{name} row {}", row as usize - first + 1))
        });
        Err(Error::data(format!("{row} matches both {one} and {other}, which have a duplicate key: {key}"))
            .with_help("add a column to `by`, or say `duplicates: first`, `last` or `all`"))
    }

    fn events(&self, table: &DeclaredTable, joined: &Joined, unused: &[usize]) -> Vec<Event> {
        let Joined { left: (_, left), right: (_, right), pairs, taken, fills } = joined;
        let (left_name, right_name) = (&table.sources[self.left].name, &table.sources[self.right].name);
        let matched = pairs.chunk_by(|a, b| a.0 == b.0).count();
        let partners = taken.iter().filter(|taken| **taken).count();
        let names = |columns: &[usize]| -> Vec<String> {
            columns.iter().map(|column| table.columns[*column].name.clone()).collect()
        };
        let right_file = |(file, first): &(String, usize)| RightFile {
            source: file.clone(),
            first_row: *first as u64 + 1,
        };
        let record = JoinRecord {
            left: left_name.clone(),
            right: right_name.clone(),
            keys: names(&self.keys),
            within: self.within.as_ref().and_then(ToPrimitive::to_f64),
            duplicates: self.duplicates,
            fills: names(fills),
            pairs: pairs.len(),
            left_rows: left.rows,
            left_matched: matched,
            right_rows: right.rows,
            right_matched: partners,
            right_files: right.files.iter().map(right_file).collect(),
        };
        let mut notices = Vec::new();
        if matched < left.rows || partners < right.rows {
            let counts = format!(
                "rows that match nothing are kept, with nulls: {} of {} here, and {} of {} in `{right_name}`",
                left.rows - matched,
                left.rows,
                right.rows - partners,
                right.rows
            );
            notices.push(if pairs.is_empty() { Notice::warning(counts) } else { Notice::note(counts) });
        }
        if !unused.is_empty() && !pairs.is_empty() {
            let names = names(unused).join("`, `");
            notices.push(Notice::note(format!(
                "joined rows already have `{names}`, so those of `{right_name}` are not used"
            )));
        }
        let is_averaged_away = |column: &&usize| {
            let mut uses = table.computed_from(**column).chain([&table.columns[**column]]);
            pairs.len() > partners
                && uses.any(|column| table.averaged.contains(&column.name))
                && right.columns[**column]
                    .as_ref()
                    .is_some_and(|held| held.measured.own().iter().any(|u| *u > 0.0))
        };
        if let Some(column) = fills.iter().find(is_averaged_away) {
            let message = format!(
                "some rows of `{right_name}` fill several rows, and an aggregate takes those copies for independent measurements"
            );
            let help = "declare its uncertainty `shared: true`, so that it does not average away";
            notices.push(Notice::warning(message).in_column(&table.columns[*column].name).with_help(help));
        }
        let warnings = notices.into_iter().map(|notice| Event::Warning(notice.in_source(left_name)));
        [record.event(None, None)].into_iter().chain(warnings).collect()
    }
}

impl Op for Joined {
    fn needs(&self) -> &Needs {
        &Needs::Row
    }

    fn bearing(&self, source: usize, file: &str, digest_of: &dyn Fn(&str) -> Digest, hasher: &mut Hasher) {
        let ((left, lefts), (right, rights)) = (&self.left, &self.right);
        let mut add = |number: usize| hasher.update(&(number as u64).to_le_bytes());
        if source == *right {
            let own = rights.rows_of(file);
            own.clone()
                .filter(|row| !self.taken[*row])
                .for_each(|row| [row - own.start, row].into_iter().for_each(&mut add));
        } else if source == *left {
            let own = lefts.rows_of(file);
            let before = |row: usize| self.pairs.partition_point(|(left, _)| (*left as usize) < row);
            let mut files = BTreeSet::new();
            for &(row, partner) in &self.pairs[before(own.start)..before(own.end)] {
                [row as usize - own.start, partner as usize].into_iter().for_each(&mut add);
                files.insert(rights.files.partition_point(|(_, first)| *first <= partner as usize) - 1);
            }
            self.fills.iter().filter(|_| !files.is_empty()).copied().for_each(&mut add);
            for (name, first) in files.into_iter().map(|place| &rights.files[place]) {
                hasher.update(format!("{first} {} {name}\n", digest_of(name)).as_bytes());
            }
        }
    }

    fn apply(&self, _: Scene, rows: &mut Rows) -> Result<Counts> {
        let Some((_, own)) = [&self.left, &self.right].into_iter().find(|(source, _)| *source == rows.source)
        else {
            return Ok(Counts::default());
        };
        let start = own.files.iter().find(|(name, _)| name == rows.file).map_or(0, |(_, first)| *first);
        let first = (start as u64 + rows.first_row) as u32;
        let (mut places, mut partners) = (Vec::new(), Vec::new());
        for (place, row) in (0..).zip(rows.origins.iter().map(|origin| first + origin)) {
            if rows.source == self.left.0 {
                let from = &self.pairs[self.pairs.partition_point(|(left, _)| *left < row)..];
                partners
                    .extend(from.iter().take_while(|(left, _)| *left == row).map(|(_, right)| Some(*right)));
                partners.resize(partners.len().max(places.len() + 1), None);
            } else if self.taken.get(row as usize) == Some(&false) {
                partners.push(Some(row));
            }
            places.resize(partners.len(), place);
        }
        rows.keep(places)?;
        let (partners, (right, theirs)) = (UInt32Array::from(partners), &self.right);
        for &column in self.fills.iter().filter(|_| rows.source != *right && theirs.rows > 0) {
            if let Some(held) = &theirs.columns[column] {
                rows.columns[column] = held.take(&partners)?;
            }
        }
        let numbers: Int64Array = partners.iter().map(|row| row.map(|row| i64::from(row) + 1)).collect();
        rows.partners.insert(*right, Arc::new(numbers));
        Ok(Counts::default())
    }
}
