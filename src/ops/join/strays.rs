//! The keys of one side of a join that the other side lacks, each with the nearest that it has.

use arrow_array::Array;
use arrow_cast::display::array_value_to_string;
use arrow_schema::DataType;

use crate::ops::spill::{Batch, Spool};
use crate::ops::{cast, numbers};
use crate::{Notice, Result};

const MOST_NAMED: usize = 20;
/// Of each side, so many keys with a partner and so many without are held against the named ones.
pub(super) const MOST_CANDIDATES: usize = 5000;

/// Each cell as text, and as a number if it is one or a time.
type Key = Vec<(String, Option<f64>)>;

#[derive(Default)]
pub(super) struct Strays {
    count: u64,
    named: Vec<(Key, Option<Key>)>,
}

/// Goes through the distinct keys of one sorted side.
struct Walk<I> {
    batches: I,
    batch: Option<Batch>,
    row: usize,
    /// Where the keys stand among the arrays, counted from the end.
    columns: std::ops::Range<usize>,
    /// Those without a partner, and those with one.
    seen: [Vec<Key>; 2],
    strays: u64,
}

impl<I: Iterator<Item = Result<Batch>>> Walk<I> {
    fn bytes(&self) -> Option<&[u8]> {
        self.batch.as_ref().map(|batch| batch.keys()[0].value(self.row))
    }

    fn key(&self) -> Result<Key> {
        let arrays = self.batch.as_ref().map_or(&[][..], |batch| &batch.arrays);
        let cell = |from_end: usize| {
            let cell = arrays[arrays.len() - from_end].slice(self.row, 1);
            let number = match cell.data_type() {
                kind if kind.is_numeric() => numbers(&cell)?.pop(),
                kind if kind.is_temporal() => numbers(&cast(&cell, &DataType::Int64)?)?.pop(),
                _ => None,
            };
            Ok((array_value_to_string(&cell, 0)?.chars().take(200).collect(), number))
        };
        self.columns.clone().rev().map(cell).collect()
    }

    /// Takes note of its key, and goes on to the next one. `is_near` says that the other side has just named a stray.
    fn pass(&mut self, has_partner: bool, is_near: bool, last: &mut Vec<u8>) -> Result<()> {
        self.strays += u64::from(!has_partner);
        if is_near || self.seen[usize::from(has_partner)].len() < MOST_CANDIDATES {
            let key = self.key()?;
            self.seen[usize::from(has_partner)].push(key);
        }
        last.clear();
        last.extend(self.bytes().unwrap_or_default());
        while self.bytes() == Some(last) {
            self.row += 1;
            if self.batch.as_ref().is_some_and(|batch| self.row == batch.rows) {
                (self.batch, self.row) = (self.batches.next().transpose()?, 0);
            }
        }
        Ok(())
    }
}

/// Of the left side and of the right. `columns` is where the keys that must be equal stand, from the end of the arrays.
pub(super) fn find(sides: [&Spool; 2], columns: std::ops::Range<usize>) -> Result<[Strays; 2]> {
    let [left, right] = sides.map(|side| {
        let mut batches = side.iter().filter(|batch| !batch.as_ref().is_ok_and(|batch| batch.rows == 0));
        let batch = batches.next().transpose()?;
        Ok::<_, crate::Error>(Walk {
            batches,
            batch,
            row: 0,
            columns: columns.clone(),
            seen: Default::default(),
            strays: 0,
        })
    });
    let (mut walks, mut last, mut is_near) = ([left?, right?], Vec::new(), [false; 2]);
    while !columns.is_empty() && walks.iter().any(|walk| walk.batch.is_some()) {
        let order = match (walks[0].bytes(), walks[1].bytes()) {
            (Some(left), Some(right)) => left.cmp(right),
            (left, right) => right.is_some().cmp(&left.is_some()),
        };
        for side in [0, 1].into_iter().filter(|side| [order.is_le(), order.is_ge()][*side]) {
            walks[side].pass(order.is_eq(), std::mem::take(&mut is_near[side]), &mut last)?;
            is_near[1 - side] |= order.is_ne() && walks[side].strays <= MOST_NAMED as u64;
        }
    }
    Ok([0, 1].map(|side| {
        let nearest = |key: &Key| {
            let candidates = walks[1 - side].seen.iter().flatten().map(|other| (distance(key, other), other));
            (key.clone(), candidates.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, other)| other.clone()))
        };
        Strays {
            count: walks[side].strays,
            named: walks[side].seen[0].iter().take(MOST_NAMED).map(nearest).collect(),
        }
    }))
}

/// Each cell adds less than one.
fn distance(one: &Key, other: &Key) -> f64 {
    type Cell = (String, Option<f64>);
    let of_cells = |(a, b): (&Cell, &Cell)| match (a.1, b.1) {
        _ if a.0 == b.0 => 0.0,
        (Some(a), Some(b)) => (a - b).abs() / ((a - b).abs() + a.abs()),
        _ => 1.001 - strsim::normalized_levenshtein(&a.0.to_lowercase(), &b.0.to_lowercase()),
    };
    one.iter().zip(other).map(of_cells).sum()
}

impl Strays {
    /// `place` says whose keys they are, and where they match nothing.
    pub(super) fn notice(&self, place: &str) -> Option<Notice> {
        let shown = |key: &Key| {
            Vec::from_iter(
                key.iter().map(|(text, number)| number.map_or(format!("{text:?}"), |_| text.clone())),
            )
            .join(" + ")
        };
        let one = |(key, nearest): &(Key, Option<Key>)| match nearest {
            Some(nearest) => format!("{} (nearest: {})", shown(key), shown(nearest)),
            None => shown(key),
        };
        let more = Some(self.count - self.named.len() as u64)
            .filter(|more| *more > 0)
            .map(|more| format!("and {more} more"));
        let (keys, named) =
            (crate::base::counted(self.count, "key"), Vec::from_iter(self.named.iter().map(one).chain(more)));
        let has_text = self.named.first()?.0.iter().any(|(_, number)| number.is_none());
        let note = Notice::note(format!("{keys} {place}: {}", named.join(", ")));
        Some(if has_text {
            note.with_help("if two mean the same, list them in the column's `aliases`")
        } else {
            note
        })
    }
}
