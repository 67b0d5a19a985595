//! Reads both sides of each join, finds the partners, and then fills pieces as they are written.
//!
//! Each row stays in the file of its own source. A left row gains its partner's columns, and a right
//! row is written only if it is no one's partner.

use std::collections::BTreeMap;
use std::sync::Arc;

use arrow_array::{ArrayRef, Int64Array, UInt32Array, new_null_array};
use arrow_cast::display::array_value_to_string;
use arrow_schema::{DataType, TimeUnit};
use num_rational::BigRational;
use num_traits::ToPrimitive;
use serde_json::json;

use super::inputs::File;
use super::replay::JoinedFile;
use super::rows::{Held, has_values};
use super::table::Table;
use crate::engine::combine::{self, Side, Tolerance};
use crate::plan::pipeline::{Join, Pipeline};
use crate::store::Event;
use crate::{Error, Notice, Result};

/// The mapped columns of one piece, by its first row. Those that no join needs are `None`.
pub(super) type Pieces = BTreeMap<u64, (usize, Vec<Option<Held>>)>;

/// All rows of one source.
#[derive(Default)]
struct Whole {
    rows: usize,
    columns: Vec<Option<Held>>,
    /// Each file's name and first row.
    files: Vec<(String, usize)>,
    /// The same files, as a replay must find them.
    inputs: Vec<JoinedFile>,
    /// Which rows are some left row's partner.
    taken: Vec<bool>,
}

impl Whole {
    fn place(&self, row: u32) -> String {
        let file = self.files.iter().rfind(|(_, first)| *first <= row as usize);
        file.map_or_else(String::new, |(name, first)| format!("{name} row {}", row as usize - first + 1))
    }

    fn keys(&self, join: &Join) -> Vec<ArrayRef> {
        join.keys.iter().filter_map(|key| Some(self.columns[*key].as_ref()?.stored.clone())).collect()
    }
}

#[derive(Default)]
pub(super) struct Joined {
    sources: BTreeMap<usize, Whole>,
    /// For each join, its left and right rows.
    pairs: Vec<Vec<(u32, u32)>>,
}

/// A piece after its joins.
pub(super) struct Filled {
    pub rows: usize,
    pub columns: Vec<Held>,
    /// The row of the piece that each row was, if that has changed.
    pub origins: Option<UInt32Array>,
    /// For each right side, the numbers of its rows, from 1.
    pub partners: BTreeMap<usize, ArrayRef>,
}

impl Joined {
    pub(super) fn find(
        pipeline: &Pipeline,
        table: &Table,
        gathered: Vec<(&File, Pieces)>,
    ) -> Result<(Self, Vec<Event>)> {
        let mut joined = Self::default();
        let mut pieces: BTreeMap<(usize, usize), Vec<Held>> = BTreeMap::new();
        for (file, own) in gathered {
            let whole = joined.sources.entry(file.source).or_default();
            whole.files.push((file.origin.name.clone(), whole.rows));
            whole.inputs.push(JoinedFile::of(file)?);
            for (rows, columns) in own.into_values() {
                whole.rows += rows;
                let kept = columns.into_iter().enumerate().filter_map(|(column, held)| Some((column, held?)));
                kept.for_each(|(column, held)| pieces.entry((file.source, column)).or_default().push(held));
            }
        }
        for (source, whole) in &mut joined.sources {
            let column = |column: usize| {
                let own = pieces.remove(&(*source, column)).or_else(|| (whole.rows == 0).then(Vec::new));
                own.map(|own| Held::concat(own, &table.columns[column].data_type)).transpose()
            };
            whole.columns = (0..pipeline.columns.len()).map(column).collect::<Result<_>>()?;
            whole.taken = vec![false; whole.rows];
        }
        let mut events = Vec::new();
        for join in &pipeline.joins {
            let pairs = joined
                .pair(pipeline, table, join)
                .map_err(|error| error.in_file(&pipeline.file).at_line(join.at.line))?;
            events.extend(joined.account(pipeline, table, join, &pairs));
            let taken = &mut joined.sources.entry(join.right).or_default().taken;
            pairs.iter().for_each(|(_, row)| taken[*row as usize] = true);
            joined.pairs.push(pairs);
        }
        Ok((joined, events))
    }

    fn pair(&self, pipeline: &Pipeline, table: &Table, join: &Join) -> Result<Vec<(u32, u32)>> {
        let (left, right) = (&self.sources[&join.left], &self.sources[&join.right]);
        let (left_keys, right_keys) = (left.keys(join), right.keys(join));
        let within = join.within.as_ref().zip(join.keys.last()).map(|(within, key)| {
            Tolerance(in_ticks(within, &table.columns[*key].data_type).to_f64().unwrap_or(f64::INFINITY))
        });
        let sides =
            [Side { keys: &left_keys, rows: left.rows }, Side { keys: &right_keys, rows: right.rows }];
        let matches = combine::join(&sides[0], &sides[1], within, join.duplicates)?;
        let Some((row, [one, other])) = matches.clash else { return Ok(matches.pairs) };
        let key = |(column, cells): (&usize, &ArrayRef)| {
            format!(
                "{} = {}",
                pipeline.columns[*column].name,
                array_value_to_string(cells, one as usize).unwrap_or_default()
            )
        };
        let key: Vec<String> = join.keys.iter().zip(&right_keys).map(key).collect();
        Err(Error::data(format!(
            "{} matches both {} and {}, which have a duplicate key: {}",
            left.place(row),
            right.place(one),
            right.place(other),
            key.join(", ")
        ))
        .with_help("add a column to `by`, or say `duplicates: first`, `last` or `all`"))
    }

    fn account(&self, pipeline: &Pipeline, table: &Table, join: &Join, pairs: &[(u32, u32)]) -> Vec<Event> {
        let (left, right) = (&self.sources[&join.left], &self.sources[&join.right]);
        let (left_name, right_name) = (&pipeline.sources[join.left].name, &pipeline.sources[join.right].name);
        let matched = pairs.chunk_by(|a, b| a.0 == b.0).count();
        let mut used = vec![false; right.rows];
        pairs.iter().for_each(|(_, row)| used[*row as usize] = true);
        let partners = used.iter().filter(|used| **used).count();
        let name = |column: &usize| pipeline.columns[*column].name.as_str();
        let offered = (0..pipeline.columns.len())
            .filter(|column| table.supplied[join.right][*column] && !join.keys.contains(column));
        let (fills, unused): (Vec<usize>, Vec<usize>) =
            offered.partition(|column| table.supplier(pipeline, join.left, *column) == Some(join.right));
        let detail = json!({
            "left": left_name, "right": right_name, "keys": join.keys.iter().map(name).collect::<Vec<_>>(),
            "within": join.within.as_ref().and_then(ToPrimitive::to_f64), "duplicates": join.duplicates,
            "fills": fills.iter().map(name).collect::<Vec<_>>(), "pairs": pairs.len(),
            "left_rows": left.rows, "left_matched": matched, "right_rows": right.rows, "right_matched": partners,
            "files": left.inputs.iter().chain(&right.inputs).collect::<Vec<_>>(),
            "right_files": right.files.iter().map(|(file, first)| json!({"source": file, "first_row": first + 1})).collect::<Vec<_>>(),
        });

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
            let names = unused.iter().map(name).collect::<Vec<_>>().join("`, `");
            notices.push(Notice::note(format!(
                "joined rows already have `{names}`, so those of `{right_name}` are not used"
            )));
        }
        let has_own_error = |column: &&usize| {
            right.columns[**column].as_ref().is_some_and(|held| held.measured.own().iter().any(|u| *u > 0.0))
        };
        if let Some(column) = fills
            .iter()
            .filter(|_| pairs.len() > partners)
            .filter(|column| pipeline.is_aggregated(**column))
            .find(has_own_error)
        {
            let message = format!(
                "some rows of `{right_name}` fill several rows, and an aggregate takes those copies for independent measurements"
            );
            notices.push(
                Notice::warning(message)
                    .in_column(name(column))
                    .with_help("declare its uncertainty `shared: true`, so that it does not average away"),
            );
        }
        [Event::Join { detail }]
            .into_iter()
            .chain(notices.into_iter().map(|notice| Event::Warning(notice.in_source(left_name))))
            .collect()
    }

    /// The data row of a left file that became this one of its stored rows. Both count from 1.
    pub(super) fn source_row(
        &self,
        pipeline: &Pipeline,
        source: usize,
        file: &str,
        stored: u64,
    ) -> Option<u64> {
        let whole = self.sources.get(&source)?;
        let first = whole.files.iter().find(|(name, _)| name == file)?.1;
        let copies = |row: u32| -> u64 {
            let own = pipeline.joins.iter().zip(&self.pairs).filter(|(join, _)| join.left == source);
            let partners = |pairs: &[(u32, u32)]| {
                pairs.partition_point(|(left, _)| *left <= row)
                    - pairs.partition_point(|(left, _)| *left < row)
            };
            own.map(|(_, pairs)| partners(pairs).max(1) as u64).product()
        };
        let mut written = 0;
        let place = (first..whole.rows).position(|row| {
            written += copies(row as u32);
            written >= stored
        });
        place.map(|place| place as u64 + 1)
    }

    /// Whether a partner's column brings an uncertainty, and whether it brings qualifiers.
    pub(super) fn brings(&self, source: usize, column: usize) -> (bool, bool) {
        let held = self.sources.get(&source).and_then(|whole| whole.columns[column].as_ref());
        held.map_or((false, false), |held| (has_values(&held.u), has_values(&held.qualifiers)))
    }

    pub(super) fn fill(
        &self,
        pipeline: &Pipeline,
        table: &Table,
        file: &File,
        first_row: u64,
        rows: usize,
        columns: Vec<Held>,
    ) -> Result<Filled> {
        let mut filled = Filled { rows, columns, origins: None, partners: BTreeMap::new() };
        if let Some(whole) = self.sources.get(&file.source) {
            let start =
                whole.files.iter().find(|(name, _)| *name == file.origin.name).map_or(0, |(_, first)| *first);
            let first = (start as u64 + first_row) as u32;
            let origins = self.arrange(pipeline, table, file.source, first, &mut filled)?;
            (filled.rows, filled.origins) = (origins.len(), Some(origins));
        }
        for join in &pipeline.joins {
            filled
                .partners
                .entry(join.right)
                .or_insert_with(|| new_null_array(&DataType::Int64, filled.rows));
        }
        Ok(filled)
    }

    /// `first` is the piece's first row among all those of its source.
    fn arrange(
        &self,
        pipeline: &Pipeline,
        table: &Table,
        source: usize,
        first: u32,
        filled: &mut Filled,
    ) -> Result<UInt32Array> {
        let taken = &self.sources[&source].taken;
        let mut origins: Vec<u32> =
            (0..filled.rows as u32).filter(|row| !taken[(first + row) as usize]).collect();
        let mut partners: BTreeMap<usize, Vec<Option<u32>>> = BTreeMap::new();
        for (join, pairs) in pipeline.joins.iter().zip(&self.pairs).filter(|(join, _)| join.left == source) {
            let (mut repeats, mut own) = (Vec::new(), Vec::new());
            for (place, row) in origins.iter().enumerate() {
                let from = &pairs[pairs.partition_point(|(left, _)| *left < first + row)..];
                own.extend(
                    from.iter().take_while(|(left, _)| *left == first + row).map(|(_, right)| Some(*right)),
                );
                own.resize(own.len().max(repeats.len() + 1), None);
                repeats.resize(own.len(), place);
            }
            origins = repeats.iter().map(|place| origins[*place]).collect();
            partners
                .values_mut()
                .for_each(|earlier| *earlier = repeats.iter().map(|place| earlier[*place]).collect());
            partners.insert(join.right, own);
        }
        if partners.is_empty() {
            partners.insert(source, origins.iter().map(|row| Some(first + row)).collect());
        }
        let partners: BTreeMap<usize, UInt32Array> =
            partners.into_iter().map(|(right, rows)| (right, rows.into())).collect();
        let origins = UInt32Array::from(origins);
        for (column, held) in filled.columns.iter_mut().enumerate() {
            let right = table
                .supplier(pipeline, source, column)
                .filter(|right| *right != source && self.sources[right].rows > 0);
            *held = match right
                .and_then(|right| self.sources[&right].columns[column].as_ref().zip(partners.get(&right)))
            {
                Some((theirs, rows)) => theirs.take(rows)?,
                None => held.take(&origins)?,
            };
        }
        let numbered = |rows: UInt32Array| {
            Arc::new(rows.iter().map(|row| row.map(|row| i64::from(row) + 1)).collect::<Int64Array>())
                as ArrayRef
        };
        filled.partners = partners.into_iter().map(|(right, rows)| (right, numbered(rows))).collect();
        Ok(origins)
    }
}

/// A distance in a column's stored unit. For dates and times it is given in seconds.
pub(super) fn in_ticks(distance: &BigRational, data_type: &DataType) -> BigRational {
    let (ticks, seconds) = match data_type {
        DataType::Date32 => (1, 86_400),
        DataType::Timestamp(TimeUnit::Nanosecond, _) | DataType::Time64(TimeUnit::Nanosecond) => {
            (1_000_000_000, 1)
        }
        DataType::Timestamp(..) | DataType::Time64(_) => (1_000_000, 1),
        _ => (1, 1),
    };
    distance * BigRational::new(ticks.into(), seconds.into())
}
