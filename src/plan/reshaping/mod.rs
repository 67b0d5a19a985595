//! Decides what corrections, and a source's `long`, `wide`, `preamble` and `parts` make of one file's rows and columns.

mod long;
mod preamble;

use std::collections::{BTreeMap, BTreeSet};

use super::Planner;
use crate::header::Vocabulary;
use crate::mapping::{Column, ColumnType, Kind, Origin, Shape, spec};
use crate::pipeline::Pipeline;
use crate::read::reshape::{decoded, reshaped};
use crate::read::{BufferedTable, ColumnFacts, Layout, StatedUnit, Table};
use crate::reading::{CorrectedCell, Reshape, TimePart, key};
use crate::units::tokens::words;
use crate::yaml::unknown;
use crate::{Error, Result};

struct Reshaping<'a> {
    pipeline: &'a Pipeline,
    source: usize,
    file: &'a str,
    vocabulary: &'a Vocabulary<'a>,
}

pub(crate) fn reshape(
    mut table: Box<dyn Table>,
    pipeline: &Pipeline,
    source: usize,
    file: &str,
    vocabulary: &Vocabulary,
) -> Result<Box<dyn Table>> {
    let (own, work) = (&pipeline.table.sources[source], Reshaping { pipeline, source, file, vocabulary });
    if let Some(how) = work.corrections(table.layout())? {
        table = reshaped(table, how, Vec::new())?;
    }
    if let Some(Shape::Long(_)) = own.shape {
        // The end of a file may yet change its layout.
        table = Box::new(BufferedTable::of(table)?);
    }
    for (column, mapping) in pipeline.table.columns.iter().zip(&own.mappings) {
        let added = match &mapping.origin {
            Origin::Preamble(key) => preamble::value(table.layout(), key),
            Origin::Parts(headers) => work.time(&*table, headers, column),
            _ => continue,
        };
        let (how, facts) = added.map_err(|error| error.in_column(&column.name))?;
        table = reshaped(
            table,
            how,
            vec![ColumnFacts { made_for: Some((column.name.clone(), String::new())), ..facts }],
        )?;
    }
    match &own.shape {
        Some(Shape::Long(spec)) => work.long(BufferedTable::of(table)?, spec),
        Some(Shape::Wide(spec)) => wide(table, spec),
        None => Ok(table),
    }
}

fn named(header: &str) -> ColumnFacts {
    ColumnFacts { header: header.to_owned(), ..ColumnFacts::default() }
}

fn find(planner: &Planner, name: &str) -> Result<usize> {
    let headers = planner.columns.iter().map(|column| &*column.facts.header);
    match planner.find(name)[..] {
        [place] => Ok(place),
        [] => Err(unknown(format!("it has no column `{name}`"), name, headers)),
        _ => {
            Err(Error::pipeline(format!("`{name}` fits several columns")).with_help("give the whole header"))
        }
    }
}

/// Gives a column of values the one unit that its cells have, or else the column that is `beside` it.
fn with_units(mut facts: ColumnFacts, units: &BTreeSet<&str>, beside: &ColumnFacts) -> ColumnFacts {
    match (units.first(), units.len()) {
        (None | Some(&""), 0 | 1) => {}
        (Some(unit), 1) => facts.unit = Some(StatedUnit::new(unit, "the unit of its cells")),
        _ => drop(facts.metadata.insert(key::UNIT_COLUMN.to_owned(), beside.header.clone())),
    }
    facts
}

impl Reshaping<'_> {
    fn planner<'p>(&'p self, layout: &'p Layout) -> Result<Planner<'p>> {
        Planner::new(self.pipeline, self.source, self.file, layout, self.vocabulary)
    }

    fn corrections(&self, layout: &Layout) -> Result<Option<Reshape>> {
        let table = &self.pipeline.table;
        let own = table.corrections.of(self.file, &table.sources[self.source].name);
        if own.clone().next().is_none() {
            return Ok(None);
        }
        let (planner, mut cells) = (self.planner(layout)?, BTreeMap::new());
        for one in own {
            let refused = |error| table.corrections.at(one, error);
            let (row, column) = (one.row.saturating_sub(1), find(&planner, &one.column).map_err(refused)?);
            let cell =
                CorrectedCell { line: one.line, row, column, was: one.was.clone(), now: one.now.clone() };
            if let Some(other) = cells.insert((row, column), cell) {
                let error = Error::pipeline(format!("line {} corrects the same cell", other.line));
                return Err(refused(error.with_help("keep one correction, from what the file says")));
            }
        }
        Ok(Some(Reshape::Corrected {
            list: table.corrections.file.clone(),
            cells: cells.into_values().collect(),
        }))
    }

    /// What each part is follows from the one before it, its header, and its first cells.
    fn time(&self, table: &dyn Table, headers: &[String], column: &Column) -> Result<(Reshape, ColumnFacts)> {
        use TimePart::*;
        let (planner, width) = (self.planner(table.layout())?, table.layout().columns.len());
        let first =
            table.pass()?.next_piece()?.map(|piece| decoded(piece, width)).transpose()?.unwrap_or_default();
        let mut parts: Vec<(usize, TimePart)> = Vec::new();
        for header in headers {
            let place = find(&planner, header)?;
            let cells = first.columns.get(place).map(|cells| cells.texts()).transpose()?.unwrap_or_default();
            let cells =
                Vec::from_iter(cells.iter().filter(|cell| cell.contains(char::is_alphanumeric)).take(1000));
            let most = |test: &dyn Fn(&str) -> bool| {
                cells.iter().filter(|cell| test(cell)).count() * 2 > cells.len()
            };
            let any_above = |limit: f64| {
                cells.iter().any(|cell| cell.parse::<f64>().is_ok_and(|it| it > limit && it <= 2400.0))
            };
            let name = words(&table.layout().columns[place].header.to_lowercase()).concat();
            let says = |any: &[&str]| any.iter().any(|word| name.contains(word));
            let is_zone = says(&["offset", "zone"])
                || name == "tz"
                || most(&|cell| cell.starts_with(['+', '-']) || !cell.contains(char::is_numeric));
            let is_clock = most(&|cell| cell.contains(':'));
            let part = match parts.last().map(|(_, part)| part) {
                None if is_clock && column.kind == Kind::Plain(ColumnType::Time) => Clock,
                None if says(&["hour"]) => Hour,
                None if most(&|cell| cell.parse::<f64>().is_ok_and(|it| it < 1e4)) => Year,
                None => Date(self.pipeline.table.sources[self.source].settings.cells.date_format.clone()),
                Some(Year) if says(&["day", "doy", "jul", "jd", "tag", "jour", "dia"]) || any_above(12.0) => {
                    DayOfYear
                }
                Some(Year) => Month,
                Some(Month) => Day,
                Some(Offset) => {
                    return Err(Error::pipeline(format!(
                        "`{header}` comes after the time zone, which is the last part"
                    )));
                }
                Some(Clock | Second) => Offset,
                Some(_) if is_zone => Offset,
                Some(Date(_) | Day | DayOfYear) if is_clock => Clock,
                Some(Date(_) | Day | DayOfYear)
                    if says(&["hhmm", "min", "hrmn"])
                        || any_above(24.0)
                        || most(&|cell| cell.len() == 4 && !cell.contains('.')) =>
                {
                    HourAndMinute
                }
                Some(Date(_) | Day | DayOfYear) => Hour,
                Some(Hour) => Minute,
                Some(HourAndMinute | Minute) => Second,
            };
            parts.push((place, part));
        }
        let timezone = parts.iter().find_map(|(place, _)| table.layout().columns[*place].timezone.clone());
        Ok((Reshape::Time { parts }, ColumnFacts { unitless: true, timezone, ..named(&headers.join(" + ")) }))
    }
}

fn wide(table: Box<dyn Table>, spec: &spec::Wide) -> Result<Box<dyn Table>> {
    let ((before, after), all) = (spec.headers.split_once("{}").unwrap_or_default(), &table.layout().columns);
    let label = |text: &str| {
        Some(text.strip_prefix(before)?.strip_suffix(after)?.trim().to_owned()).filter(|it| !it.is_empty())
    };
    let column = |(place, facts): (usize, &ColumnFacts)| {
        let stated = facts.unit.as_ref().map_or("", |unit| unit.meaning.as_ref().unwrap_or(&unit.text));
        let apart = in_brackets(&facts.header).and_then(|(name, unit)| Some([label(name)?, unit.to_owned()]));
        let texts = apart.or_else(|| Some([label(&facts.header)?, stated.to_owned()]))?;
        // With nothing around it, `{}` stands for the headers that are numbers or quantities.
        let is_open = before.is_empty()
            && after.is_empty()
            && !texts[0].starts_with(|c: char| c.is_ascii_digit() || "+-−.".contains(c));
        (facts.made_for.is_none() && !is_open).then_some((place, texts))
    };
    let columns = Vec::from_iter(all.iter().enumerate().filter_map(column));
    let Some((first, _)) = columns.first() else {
        let headers = all.iter().map(|facts| &*facts.header);
        let error = unknown(format!("no header fits `{}`", spec.headers), &spec.headers, headers);
        let is_nameless = all.iter().all(|facts| facts.header.is_empty());
        return Err(if is_nameless {
            error.with_help("if the headers are numbers, give their `header_line`")
        } else {
            error
        });
    };
    let (units, beside) =
        (columns.iter().map(|(_, [_, unit])| &**unit).collect(), named(&format!("unit of {}", spec.value)));
    let value = with_units(
        ColumnFacts { missing: all[*first].missing.clone(), ..named(&spec.value) },
        &units,
        &beside,
    );
    reshaped(table, Reshape::Wide { columns }, vec![named(&spec.name), beside, value])
}

/// A text before the brackets at its end, and what they hold.
fn in_brackets(text: &str) -> Option<(&str, &str)> {
    let (inner, mut depth) = (text.strip_suffix([')', ']'])?, 1);
    let start = inner.rfind(|c| {
        depth += i32::from(matches!(c, ')' | ']')) - i32::from(matches!(c, '(' | '['));
        depth == 0
    })?;
    Some((inner[..start].trim_end_matches([' ', '/', '_']), inner[start + 1..].trim()))
}
