//! Looks for unit slips among what a run has read, and words the warnings.
//!
//! A source is held against its column's range and against the other sources, and a file against the
//! other files of its source. Rows of earlier runs are references too, but are not accused again.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::path::PathBuf;

use arrow_array::cast::AsArray;

use super::file::{ReadAs, Seen};
use crate::base::Workers;
use crate::header::Clues;
use crate::mapping::{Column, DeclaredTable, Target, names};
use crate::numeric::round_computed;
use crate::ops::{numbers, shown};
use crate::read::columnar::read_stored;
use crate::reading::Outline;
use crate::uncertainty::{Histogram, Misreading, Slip, Spread, slip_from_others, slip_from_range};
use crate::units::{Dimension, Registry};
use crate::{Notice, Precision, Result};

/// A file is compared with at most this many others, and as many stored files are looked into.
pub(super) const MOST_REFERENCES: usize = 24;

/// One file's values.
pub(super) struct Values<'a> {
    pub source: usize,
    /// `None` for the rows of an earlier run.
    pub file: Option<&'a str>,
    pub seen: &'a Seen,
}

/// The first rows of the latest of `files`, each with the place of its source.
pub(super) fn sample(
    table: &DeclaredTable,
    outline: &Outline,
    files: &[PathBuf],
) -> Result<Vec<(usize, Seen)>> {
    let mut samples = Vec::new();
    for file in files.iter().rev() {
        let Some(batch) = read_stored(file)?.next().transpose()? else { continue };
        let label = batch
            .column_by_name(names::SOURCE)
            .and_then(|cells| cells.as_string_opt::<i32>()?.iter().next()?);
        let Some(source) = table.sources.iter().position(|source| Some(&*source.name) == label) else {
            continue;
        };
        let histogram = |(index, column): (usize, &Column)| {
            let is_own = column.target().is_some()
                && outline.supplier(table, source, index).is_none_or(|supplier| supplier == source);
            let values =
                batch.column_by_name(&column.name).filter(|_| is_own).and_then(|cells| numbers(cells).ok());
            Histogram::of(&values.unwrap_or_default())
        };
        samples.push((
            source,
            Seen { histograms: table.columns.iter().enumerate().map(histogram).collect(), ..Seen::default() },
        ));
    }
    Ok(samples)
}

pub(super) fn find(
    table: &DeclaredTable,
    registry: &Registry,
    all: &[Values],
    workers: &Workers,
) -> Vec<Notice> {
    let in_column = |&(index, column): &(usize, &Column)| {
        let Some(target) = column.target().filter(|target| !target.is_scale) else { return Vec::new() };
        let mut by_source: BTreeMap<usize, Vec<Suspect>> = BTreeMap::new();
        for one in all {
            let Some(histogram) = one.seen.histograms.get(index).map(Cow::Borrowed) else { continue };
            let choice = one.seen.units.get(index).and_then(Option::as_ref);
            by_source.entry(one.source).or_default().extend(Suspect::new(one.file, histogram, choice));
        }
        by_source.retain(|_, files| !files.is_empty());
        if column.range.is_none() && by_source.values().flatten().nth(1).is_none() {
            return Vec::new();
        }
        let mut search = Search { column, target, registry, customary: BTreeMap::new() };
        search.among(table, &by_source).into_iter().map(|notice| notice.in_column(&column.name)).collect()
    };
    workers.map(&Vec::from_iter(table.columns.iter().enumerate()), in_column).concat()
}

/// The values of a file or of a whole source. Those without a name are only references.
struct Suspect<'a> {
    name: Option<&'a str>,
    histogram: Cow<'a, Histogram>,
    spread: Spread,
    choice: Option<&'a ReadAs>,
}

impl<'a> Suspect<'a> {
    fn new(name: Option<&'a str>, histogram: Cow<'a, Histogram>, choice: Option<&'a ReadAs>) -> Option<Self> {
        Some(Self { name, spread: histogram.spread()?, histogram, choice })
    }

    fn whole(name: &'a str, files: &[Self]) -> Option<Self> {
        let histogram = Histogram::sum(files.iter().map(|file| &*file.histogram));
        let new = files.iter().find(|file| file.name.is_some());
        Self::new(new.map(|_| name), Cow::Owned(histogram), new.and_then(|file| file.choice))
    }
}

struct Search<'a> {
    column: &'a Column,
    target: &'a Target,
    registry: &'a Registry,
    /// The customary units of each dimension, with their scales and offsets.
    customary: BTreeMap<Dimension, Vec<(String, f64, f64)>>,
}

impl Search<'_> {
    fn among(&mut self, table: &DeclaredTable, by_source: &BTreeMap<usize, Vec<Suspect>>) -> Vec<Notice> {
        let wholes = by_source.iter().filter_map(|(source, files)| {
            Some((Suspect::whole(&table.sources[*source].name, files)?, files))
        });
        let (wholes, files): (Vec<Suspect>, Vec<&Vec<Suspect>>) = wholes.unzip();
        let label =
            |place: usize| by_source.keys().nth(place).map_or("", |source| &table.sources[*source].name);
        let by_range: Vec<Option<Notice>> = wholes.iter().map(|whole| self.against_range(whole)).collect();
        let mut notices: Vec<Notice> = by_range.iter().flatten().cloned().collect();
        for place in (0..wholes.len()).filter(|place| by_range[*place].is_none()) {
            let found = match (wholes.len(), place) {
                // Of two sources either may have slipped, and one warning says so.
                (2, _) if !notices.is_empty() || place == 0 && wholes[1].name.is_some() => None,
                (2, _) => self.against_others(
                    &wholes,
                    place,
                    &format!("those of `{}`, unless that one slipped", label(1 - place)),
                ),
                _ => self.against_others(&wholes, place, "those of the other sources"),
            };
            let files = files[place];
            let by_file =
                (0..files.len()).filter(|_| found.is_none() && files.len() > 1).filter_map(|file| {
                    self.against_range(&files[file]).or_else(|| {
                        let is_reported = files.len() == 2 && file == 0 && files[1].name.is_some();
                        (!is_reported).then(|| self.against_others(files, file, "the rest of its source"))?
                    })
                });
            notices.extend(by_file.collect::<Vec<_>>().into_iter().chain(found));
        }
        notices
    }

    fn against_range(&mut self, suspect: &Suspect) -> Option<Notice> {
        let (name, (least, most)) = suspect.name.zip(self.column.range)?;
        let slip = slip_from_range(suspect.spread, (least, most), || self.misreadings(suspect.choice))?;
        Some(self.warning(suspect, &slip, "its range").in_source(name))
    }

    fn against_others(&mut self, all: &[Suspect], place: usize, whom: &str) -> Option<Notice> {
        let suspect = &all[place];
        let name = suspect.name?;
        let others =
            (0..all.len()).step_by(all.len().div_ceil(MOST_REFERENCES)).filter(|other| *other != place);
        let others: Vec<Spread> = others.map(|other| all[other].spread).collect();
        let slip = slip_from_others(suspect.spread, &others, || self.misreadings(suspect.choice))?;
        Some(
            self.warning(
                suspect,
                &slip,
                &format!("{whom} (near {} {})", roughly(slip.expected, 3), self.target.unit),
            )
            .in_source(name),
        )
    }

    fn warning(&self, suspect: &Suspect, slip: &Slip, whom: &str) -> Notice {
        let Misreading { unit, factor, shift } = &slip.misreading;
        let gap = match (*factor, *shift) {
            (factor, 0.0) if factor > 1.0 => format!("a factor of {} below", roughly(factor, 5)),
            (factor, 0.0) => format!("a factor of {} above", roughly(1.0 / factor, 5)),
            (1.0, shift) => format!(
                "{} {} {}",
                roughly(shift.abs(), 5),
                self.target.unit,
                if shift > 0.0 { "below" } else { "above" }
            ),
            (factor, shift) => format!(
                "off by a factor of {} and {} {} from",
                roughly(factor, 5),
                roughly(shift, 5),
                self.target.unit
            ),
        };
        let guess = match (unit, suspect.choice) {
            (Some(unit), Some(choice)) => format!("; it is probably in `{unit}`, not `{}`", choice.text),
            (None, Some(choice)) => {
                let size = if choice.is_inverted { 1.0 / factor } else { *factor };
                format!("; it is probably in units of `{} {}`", roughly(size, 5), choice.text)
            }
            (_, None) => String::new(),
        };
        let found = format!("{} {}", roughly(slip.found, 3), self.target.unit);
        Notice::warning(format!("possible unit slip: its values (near {found}) are {gap} {whom}{guess}"))
    }

    /// What each customary unit would make of the numbers that were read by `choice`.
    fn misreadings(&mut self, choice: Option<&ReadAs>) -> Vec<Misreading> {
        let Some(&ReadAs { constants: Some((scale, offset)), is_inverted, .. }) = choice else {
            return Vec::new();
        };
        let dimension = if is_inverted { self.target.dimension.pow(-1) } else { Some(self.target.dimension) };
        let (registry, target) = (self.registry, self.target);
        let units = self.customary.entry(dimension.unwrap_or_default()).or_insert_with_key(|dimension| {
            let clues = Clues {
                literal: true,
                declared_quantity: target.quantity.clone().filter(|_| !is_inverted),
                ..Clues::default()
            };
            let sized = |text: &String| {
                let choice = clues.resolve(registry, text, "").ok()?.into_choice()?;
                let fits = choice.conversion.dimension == *dimension
                    && (is_inverted || choice.conversion.unit == target.unit);
                ReadAs::of(&choice)
                    .constants
                    .filter(|_| fits)
                    .map(|(scale, offset)| (text.clone(), scale, offset))
            };
            registry.words("customary unit").iter().filter_map(sized).collect()
        });
        let misreading = |(unit, other_scale, other_offset): &(String, f64, f64)| {
            let factor = if is_inverted { scale / other_scale } else { other_scale / scale };
            let shift = if target.is_reading && !is_inverted { other_offset - factor * offset } else { 0.0 };
            (shift != 0.0 || !(0.8..1.25).contains(&factor)).then(|| Misreading {
                unit: Some(unit.clone()),
                factor,
                shift,
            })
        };
        units.iter().filter_map(misreading).collect()
    }
}

fn roughly(value: f64, digits: u8) -> String {
    let mut rounded = [value];
    round_computed(&mut rounded, Precision::digits(digits).unwrap_or_default());
    shown(rounded[0])
}
