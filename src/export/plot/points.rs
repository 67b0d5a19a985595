//! The rows of a table as points, in the units that they are shown in.

use std::collections::BTreeMap;

use arrow_array::cast::AsArray;
use arrow_array::types::Int64Type;
use arrow_array::{ArrayRef, RecordBatch, StringArray};
use arrow_cast::cast;
use arrow_schema::{DataType, Field, TimeUnit};

use super::scale::Kind;
use crate::base::{Circumstance, phrase, setting};
use crate::export::display_plan::find;
use crate::export::view::Rows;
use crate::export::{Column, View};
use crate::mapping::{names, shared_errors};
use crate::ops::numbers;
use crate::reading::key;
use crate::settings::{PlotOptions, ViewOptions};
use crate::store::{Reader, StoredTable};
use crate::{Error, Notice, Result};

/// The last is for all the others.
pub(super) const MOST_GROUPS: usize = 13;
const MOST_LABELS: usize = 60;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Mark {
    Good,
    Suspect,
    Failed,
    /// The value is a bound, such as `<0.04`.
    Below,
    Above,
}

#[derive(Clone)]
pub(super) struct Point {
    pub at: [f64; 2],
    /// For each axis, downwards and upwards. NaN if it is unknown.
    pub u: [[f64; 2]; 2],
    pub group: usize,
    pub mark: Mark,
    /// Of the uncertainty of y: the part that no other row has, and each shared error with its shift.
    pub own: f64,
    pub shared: Vec<(usize, f64)>,
}

impl Point {
    pub(super) fn reach(&self, axis: usize) -> [f64; 2] {
        [self.at[axis] - self.u[axis][0], self.at[axis] + self.u[axis][1]]
    }
}

/// Texts, numbered as they come.
#[derive(Default)]
struct Numbered {
    texts: Vec<String>,
    numbers: BTreeMap<String, usize>,
}

impl Numbered {
    /// `most` for those that find no room.
    fn of(&mut self, text: &str, most: usize) -> usize {
        self.numbers.get(text).copied().unwrap_or_else(|| {
            if self.texts.len() < most {
                self.numbers.insert(text.to_owned(), self.texts.len());
            }
            self.texts.extend((self.texts.len() <= most).then(|| text.to_owned()));
            self.texts.len() - 1
        })
    }
}

pub(super) struct Points {
    view: View,
    /// Among the view's columns: x and y, the groups, and the flags.
    axes: [usize; 2],
    by: Option<usize>,
    flags: Option<usize>,
    groups: Numbered,
    labels: Numbered,
    errors: Numbered,
    pub has_unknown_correlations: bool,
    /// Of an axis whose column has a unit in each row, the one that its rows have.
    row_units: [Option<String>; 2],
}

impl Points {
    pub(super) fn open(store: &Reader, options: &PlotOptions) -> Result<Self> {
        let table = StoredTable::open(store, &options.view.area())?;
        let table = if options.view.source_files || options.by.as_deref() == Some("source_file") {
            table.clone().with_source_files().unwrap_or(table)
        } else {
            table
        };
        let schema = table.schema().clone();
        if schema.fields().is_empty() {
            return Err(Error::data("there is nothing to plot: the store has no such rows")
                .under(Circumstance::NoRows));
        }
        let name = |given: &Option<String>, option| {
            given
                .as_ref()
                .map(|name| Ok::<_, Error>(schema.field(find(&schema, name, option)?).name().clone()))
                .transpose()
        };
        let Some((x, y)) = name(&options.x, "x")?.zip(name(&options.y, "y")?) else {
            return Err(Error::usage(phrase!(
                "a plot needs {} and {}, or the name of one of the pipeline's plots",
                setting("x"),
                setting("y")
            )));
        };
        let (by, flags) = (name(&options.by, "by")?, name(&options.flags, "flags")?);
        let flags = flags.or(Some(format!("{y}_qc")).filter(|name| schema.index_of(name).is_ok()));
        let named = [Some(&x), Some(&y), by.as_ref(), flags.as_ref()];
        let units = [&x, &y]
            .map(|name| schema.field_with_name(name).ok().and_then(|it| it.metadata().get(key::UNIT_COLUMN)));
        let is_needed = |name: &&String| {
            units.contains(&Some(name))
                || named.contains(&Some(name))
                || *name == names::SOURCE
                || names::is_companion(name, &y)
        };
        let column = schema.fields().iter().map(|field| field.name()).filter(is_needed).cloned().collect();
        let view = ViewOptions { column, source_files: false, ..options.view.clone() }.show(store, table)?;
        let place = |name: &String| view.table().schema().index_of(name);
        let (axes, by, flags) = (
            [place(&x)?, place(&y)?],
            by.as_ref().map(place).transpose()?,
            flags.as_ref().map(place).transpose()?,
        );
        let is_open = |field: &Field| {
            field.metadata().contains_key(names::CORRELATED)
                || field.metadata().get(key::SHARED_BY).is_some_and(|keys| keys != "{}")
        };
        let has_unknown_correlations = view.columns.iter().any(|it| {
            it.name() == y && it.metadata(names::FILLED_FROM).is_some()
                || names::is_companion(it.name(), &y) && is_open(&it.field)
        });
        let (groups, labels, errors) = Default::default();
        let points = Self {
            view,
            axes,
            by,
            flags,
            groups,
            labels,
            errors,
            has_unknown_correlations,
            row_units: [None, None],
        };
        let wrong = |option, what: &str| Err(Error::usage(phrase!("{} needs {}", setting(option), what)));
        let is_flag = |data_type: &DataType| {
            data_type.is_integer() || matches!(data_type, DataType::Boolean | DataType::Null)
        };
        match (points.column(1).data_type(), points.kind(0)) {
            (data_type, _) if !data_type.is_numeric() && !data_type.is_null() => {
                wrong("y", &format!("numbers, and `{y}` has none"))
            }
            (_, Kind::Times { .. } | Kind::Labels(_)) if options.log_x => {
                wrong("log_x", &format!("numbers, and `{x}` has none"))
            }
            _ if flags.is_some_and(|it| !is_flag(points.view.columns[it].data_type())) => {
                wrong("flags", "a column of quality flags, or a check")
            }
            _ => Ok(points),
        }
    }

    fn column(&self, axis: usize) -> &Column {
        &self.view.columns[self.axes[axis]]
    }

    pub(super) fn kind(&self, axis: usize) -> Kind {
        match self.column(axis).data_type() {
            DataType::Timestamp(..) | DataType::Date32 => Kind::Times { has_dates: true },
            DataType::Time32(_) | DataType::Time64(_) => Kind::Times { has_dates: false },
            data_type if data_type.is_numeric() || data_type.is_null() => Kind::Numbers,
            _ => Kind::Labels(self.labels.texts.clone()),
        }
    }

    pub(super) fn has_labels(&self) -> bool {
        matches!(self.kind(0), Kind::Labels(_))
    }

    /// Its name, and what stands in brackets after that.
    pub(super) fn title(&self, axis: usize) -> (&str, Vec<String>) {
        let column = self.column(axis);
        let zone = matches!(column.data_type(), DataType::Timestamp(_, Some(_))).then(|| "UTC".to_owned());
        let unit = column
            .printed_unit()
            .or(column.notation.and(column.unit.as_ref()).map(|unit| unit.target.text.clone()));
        let about = [
            unit.or(zone).or(self.row_units[axis].clone().filter(|unit| unit != "1")),
            column.distinction(self.view.registry()).map(str::to_owned),
            column.metadata(names::BASIS).map(str::to_owned),
        ];
        (column.name(), about.into_iter().flatten().collect())
    }

    /// `None` if there are no groups.
    pub(super) fn group(&self, number: usize) -> Option<String> {
        let (column, text) = (&self.view.columns[self.by?], self.groups.texts.get(number)?);
        Some(match column.printed_unit() {
            _ if number == MOST_GROUPS - 1 => "all others".to_owned(),
            _ if text.is_empty() => format!("no {}", column.name()),
            unit if column.data_type().is_numeric() => {
                format!("{} = {} {}", column.name(), text.trim_end_matches(".0"), unit.unwrap_or_default())
            }
            _ => text.clone(),
        })
    }

    pub(super) fn notices(&self) -> Vec<Notice> {
        let crowded = (self.groups.texts.len() == MOST_GROUPS).then(|| {
            Notice::warning(format!("only the first {} groups have a colour of their own", MOST_GROUPS - 1))
                .with_help(phrase!("choose some with {}", setting("where")))
        });
        crowded.into_iter().collect()
    }

    /// Gives the count of the rows that lack x or y.
    pub(super) fn each(&mut self, mut visit: impl FnMut(&Point)) -> Result<u64> {
        let mut lacking = 0;
        for batch in self.view.table().batches() {
            let batch = batch?;
            let rows = self.view.convert(&batch, 0)?;
            let (at, u) = (
                [self.values(0, &rows)?, self.values(1, &rows)?],
                [self.uncertainties(0, &rows)?, self.uncertainties(1, &rows)?],
            );
            let (groups, marks) =
                (self.by.map(|by| texts(&rows.arrays[by])).transpose()?, self.marks(&batch)?);
            let (own, shared) = self.parts(&batch)?;
            for axis in [0, 1] {
                let units =
                    self.column(axis).metadata(key::UNIT_COLUMN).and_then(|name| batch.column_by_name(name));
                let units = units.map(texts).transpose()?;
                let drawn = units
                    .iter()
                    .flatten()
                    .enumerate()
                    .filter(|(row, _)| at[0][*row].is_finite() && at[1][*row].is_finite());
                for unit in drawn.filter_map(|(_, unit)| unit) {
                    let first = self.row_units[axis].get_or_insert_with(|| unit.to_owned());
                    if first != unit {
                        return Err(Error::usage(format!(
                            "its rows are in `{first}` and in `{unit}`, which cannot share an axis"
                        ))
                        .in_column(self.column(axis).name())
                        .with_help(phrase!("choose some with {}", setting("where"))));
                    }
                }
            }
            let mut groups = groups.iter().flatten();
            let mut point = Point {
                at: [0.0; 2],
                u: [[0.0; 2]; 2],
                group: 0,
                mark: Mark::Good,
                own: 0.0,
                shared: Vec::new(),
            };
            for row in 0..rows.count {
                let group = groups.next();
                point.at = [at[0][row], at[1][row]];
                if !point.at.iter().all(|value| value.is_finite()) {
                    lacking += 1;
                    continue;
                }
                point.u = u
                    .each_ref()
                    .map(|sides| sides.each_ref().map(|u| u.get(row).copied().unwrap_or(f64::NAN)));
                (point.group, point.mark) = (
                    group.map_or(0, |text| self.groups.of(text.unwrap_or_default(), MOST_GROUPS - 1)),
                    marks[row],
                );
                let whole = point.u[1][0].midpoint(point.u[1][1]);
                point.own =
                    own.get(row).map_or(whole, |share| if whole == 0.0 { 0.0 } else { share * whole });
                point.shared.clear();
                point.shared.extend(
                    shared.iter().filter_map(|slot| slot[row]).map(|(error, share)| (error, share * whole)),
                );
                visit(&point);
            }
        }
        Ok(lacking)
    }

    /// Times are in seconds.
    fn values(&mut self, axis: usize, rows: &Rows) -> Result<Vec<f64>> {
        let cells = &rows.arrays[self.axes[axis]];
        let tick = match cells.data_type() {
            DataType::Date32 => 86_400.0,
            DataType::Timestamp(unit, _) | DataType::Time32(unit) | DataType::Time64(unit) => match unit {
                TimeUnit::Second => 1.0,
                TimeUnit::Millisecond => 1e-3,
                TimeUnit::Microsecond => 1e-6,
                TimeUnit::Nanosecond => 1e-9,
            },
            data_type if data_type.is_numeric() || data_type.is_null() => {
                return numbers(&cast(cells, &DataType::Float64)?);
            }
            _ => {
                let places = Vec::from_iter(
                    texts(cells)?
                        .iter()
                        .map(|text| text.map_or(f64::NAN, |text| self.labels.of(text, MOST_LABELS) as f64)),
                );
                return match self.labels.texts.len() > MOST_LABELS {
                    true => Err(Error::usage(phrase!("{} has more than 60 different labels", setting("x")))
                        .with_help(phrase!("choose some with {}", setting("where")))),
                    false => Ok(places),
                };
            }
        };
        let ticks = cast(cells, &DataType::Int64)?;
        Ok(ticks
            .as_primitive::<Int64Type>()
            .iter()
            .map(|ticks| ticks.map_or(f64::NAN, |it| it as f64 * tick))
            .collect())
    }

    /// Downwards and upwards. Empty if there is none in the unit of the values.
    fn uncertainties(&self, axis: usize, rows: &Rows) -> Result<[Vec<f64>; 2]> {
        let side = |other: &str| {
            let is_its = |it: &Column| {
                it.value == Some(self.axes[axis])
                    && it.follows_value
                    && it.metadata(key::UNCERTAINTY_SIDE) != Some(other)
            };
            let u = self
                .view
                .columns
                .iter()
                .position(is_its)
                .map_or(Ok(Vec::new()), |place| numbers(&rows.arrays[place]));
            u.map(|u| u.into_iter().map(f64::abs).collect())
        };
        Ok([side("upper")?, side("lower")?])
    }

    fn marks(&self, batch: &RecordBatch) -> Result<Vec<Mark>> {
        let mut marks = vec![Mark::Good; batch.num_rows()];
        if let Some(flags) = self.flags.map(|place| batch.column(place)) {
            let failing = if *flags.data_type() == DataType::Boolean { 0 } else { 4 };
            for (mark, flag) in
                marks.iter_mut().zip(cast(flags, &DataType::Int64)?.as_primitive::<Int64Type>())
            {
                *mark = match flag {
                    Some(flag) if flag == failing => Mark::Failed,
                    Some(3) => Mark::Suspect,
                    _ => Mark::Good,
                };
            }
        }
        let signs = batch.column_by_name(&names::qualifier(self.column(1).name())).map(texts).transpose()?;
        for (mark, sign) in marks.iter_mut().zip(signs.iter().flatten()) {
            *mark = sign
                .map_or(*mark, |sign| if sign.starts_with(['<', '≤']) { Mark::Below } else { Mark::Above });
        }
        Ok(marks)
    }

    /// The parts of y's uncertainty, each as its share of the whole, which no change of unit alters.
    fn parts(&mut self, batch: &RecordBatch) -> Result<(Vec<f64>, Vec<SharedPart>)> {
        let y = self.column(1).name().to_owned();
        let (Some(whole), Some(own)) =
            (batch.column_by_name(&names::u(&y)), batch.column_by_name(&names::own(&y)))
        else {
            return Ok(Default::default());
        };
        let (whole, sources) = (numbers(whole)?, batch.column_by_name(names::SOURCE).map(texts).transpose()?);
        let shares = |part: &ArrayRef| {
            numbers(part)
                .map(|part| Vec::from_iter(part.iter().zip(&whole).map(|(part, whole)| part / whole)))
        };
        let mut shared = Vec::new();
        for (place, field) in
            (0..).map_while(|slot| batch.schema_ref().column_with_name(&names::shared(&y, slot)))
        {
            let errors = BTreeMap::from_iter(
                shared_errors(field.metadata())
                    .into_iter()
                    .map(|(source, name)| (source, self.errors.of(&name, usize::MAX))),
            );
            let error = |row: usize| {
                errors.get(names::ANY_SOURCE).or_else(|| errors.get(sources.as_ref()?.value(row))).copied()
            };
            let part = shares(batch.column(place))?.into_iter().enumerate();
            shared.push(
                part.map(|(row, share)| Some((error(row)?, share)).filter(|_| share.is_finite())).collect(),
            );
        }
        Ok((shares(own)?, shared))
    }
}

/// For each row, the error that one stored part is of, and its share.
type SharedPart = Vec<Option<(usize, f64)>>;

fn texts(cells: &ArrayRef) -> Result<StringArray> {
    Ok(cast(cells, &DataType::Utf8)?.as_string().clone())
}
