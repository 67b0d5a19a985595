//! Infers a source's plan from its layout, the user's settings and a survey of its cells.

use super::column::{Column, Draft};
use super::header::{self, HeaderReader};
use super::survey::Inquiry;
use super::{Clues, Declared, Plan, Settings, Surveys, Vocabulary, key};
use crate::read::cell::CellOptions;
use crate::read::{ColumnFacts, DecimalMark, Layout};
use crate::{Error, Notice, Result};

/// Holds what depends on the headers alone, so that planning again with a fuller survey is cheap.
pub(crate) struct Planner<'a> {
    pub(super) vocabulary: &'a Vocabulary<'a>,
    pub(super) settings: &'a Settings,
    pub(super) headers: HeaderReader<'a>,
    pub(super) columns: Vec<Column<'a>>,
}

impl<'a> Planner<'a> {
    pub(crate) fn new(
        layout: &'a Layout,
        settings: &'a Settings,
        vocabulary: &'a Vocabulary<'a>,
    ) -> Result<Self> {
        let texts: Vec<&str> = layout.columns.iter().map(|facts| facts.header.as_str()).collect();
        let headers = HeaderReader::new(vocabulary, &texts, layout.solidus_starts_unit);
        let column = |(index, facts): (usize, &'a ColumnFacts)| {
            let clues = clues(facts, layout, settings);
            let header = headers.read(&facts.header, &clues, true);
            let cells = cell_options(facts, layout, settings);
            Column { index, facts, declared: Declared::default(), cells, clues, header }
        };
        let columns = layout.columns.iter().enumerate().map(column).collect();
        let mut planner = Self { vocabulary, settings, headers, columns };
        for (name, declared) in &settings.columns {
            for index in planner.find(name) {
                planner.declare(index, declared)?;
            }
        }
        for index in 0..planner.columns.len() {
            planner.columns[index].cells.sixtieths = planner.sixtieths(&planner.columns[index]);
        }
        Ok(planner)
    }

    fn declare(&mut self, index: usize, declared: &Declared) -> Result<()> {
        let column = &mut self.columns[index];
        column.declared.add(declared);
        column.cells.missing.extend(declared.missing.iter().cloned());
        column.cells.rejects_non_moments |= declared.is_calendar;
        if let Some(quantity) = &declared.quantity {
            self.vocabulary
                .registry()
                .quantity(quantity)
                .map_err(|error| error.in_column(&column.facts.header))?;
            column.clues.declared_quantity = Some(quantity.clone());
            column.header = self.headers.read(&column.facts.header, &column.clues, true);
        }
        Ok(())
    }

    /// The columns that a user means by `name`: a header with or without its unit, in any case if need be.
    pub(crate) fn find(&self, name: &str) -> Vec<usize> {
        let name = name.trim();
        let folded = name.to_lowercase();
        let tests: [&dyn Fn(&Column) -> bool; 5] = [
            &|column| column.facts.header == name,
            &|column| column.header.name == name,
            &|column| header::before_unit(&column.facts.header) == name,
            &|column| {
                [&column.facts.header, &column.header.name].iter().any(|text| text.to_lowercase() == folded)
            },
            &|column| column.fallback_name() == name,
        ];
        let matches = |test: &&dyn Fn(&Column) -> bool| -> Vec<usize> {
            self.columns.iter().filter(|column| test(column)).map(|column| column.index).collect()
        };
        tests.iter().map(matches).find(|found| !found.is_empty()).unwrap_or_default()
    }

    /// The one column that `flag` names.
    pub(super) fn find_one(&self, name: &str, flag: &str) -> Result<usize> {
        match self.find(name)[..] {
            [index] => Ok(index),
            [] => Err(Error::usage(format!("{flag} names `{name}`, which is no column of this source"))),
            _ => Err(Error::usage(format!("{flag} names `{name}`, which fits several columns"))
                .with_help("give the whole header, or `column_N` for the Nth column")),
        }
    }

    /// The text of the unit that the source itself gives for a column.
    pub(crate) fn header_unit(&self, column: usize) -> Option<&str> {
        let column = &self.columns[column];
        let stated = column.facts.unit.as_ref().map(|unit| unit.meaning.as_deref().unwrap_or(&unit.text));
        stated.or(column.header.unit.as_ref().map(|unit| unit.text.as_str()))
    }

    pub(crate) fn cell_options(&self, column: usize) -> &CellOptions {
        &self.columns[column].cells
    }

    pub(crate) fn plan(&self, surveys: &dyn Surveys) -> Result<Plan> {
        let inquiry = Inquiry::new(surveys);
        let draft =
            |column| self.draft(column, &inquiry).map_err(|error| error.in_column(&column.facts.header));
        let mut drafts: Vec<Draft> = self.columns.iter().map(draft).collect::<Result<_>>()?;
        self.find_row_units(&mut drafts, &inquiry)?;
        self.spare_ambiguous_numbers(&mut drafts, &inquiry);
        self.pair_uncertainties(&mut drafts, &inquiry)?;
        self.spare_ambiguous_numbers(&mut drafts, &inquiry);
        let plan = self.assemble(drafts, &inquiry);
        Ok(Plan { watched: inquiry.into_questions(), ..plan })
    }

    /// Leaves a column of `7,870` as it is, since a wrong guess would be off by a thousand.
    fn spare_ambiguous_numbers(&self, drafts: &mut [Draft], inquiry: &Inquiry) {
        for (column, draft) in self.columns.iter().zip(drafts).filter(|(_, draft)| draft.is_converted()) {
            if let Some(doubt) =
                column.decimal_doubt(inquiry).or_else(|| self.point_among_commas(column, inquiry))
            {
                *draft = draft.clone().unconverted(doubt.message, doubt.help.unwrap_or_default());
            }
        }
    }

    /// The doubt about a column of `1.500` in a table whose other numbers have decimal commas.
    pub(super) fn point_among_commas(&self, column: &Column, inquiry: &Inquiry) -> Option<Notice> {
        let is_written = |column: &&Column| column.facts.data_type.is_none();
        let cell = Some(column)
            .filter(is_written)
            .and_then(|column| inquiry.cells(column.index).open_point(&column.cells))?;
        let mut marks = self
            .columns
            .iter()
            .filter(is_written)
            .filter_map(|other| inquiry.cells(other.index).shown_mark())
            .peekable();
        (marks.peek().is_some() && marks.all(|mark| mark == DecimalMark::Comma)).then(|| {
            Notice::warning(format!(
                "the point in `{cell}` may group thousands, since other columns have decimal commas"
            ))
            .with_help("give `--decimal point` or `--decimal comma`")
        })
    }
}

fn clues(facts: &ColumnFacts, layout: &Layout, settings: &Settings) -> Clues {
    let prescribed = layout.dialect.as_deref().and_then(|dialect| dialect.parse().ok());
    let is_ours = [key::UNIT, key::SOURCE_UNIT].iter().all(|key| facts.metadata.contains_key(*key));
    Clues {
        name: facts.header.clone(),
        format_quantity: facts.quantity.clone(),
        spread: facts.spread,
        dialect: if is_ours { None } else { settings.dialect.or(prescribed) }.unwrap_or_default(),
        literal: is_ours,
        ambient: settings.ambient.clone(),
        reference: settings.reference.clone(),
        ..Clues::default()
    }
}

/// What the file states about a column's times outranks a flag, which is meant for the columns that state nothing.
fn cell_options(facts: &ColumnFacts, layout: &Layout, settings: &Settings) -> CellOptions {
    CellOptions {
        decimal: settings.decimal,
        implied_decimal: layout.decimal_mark,
        missing: settings.missing.iter().chain(&facts.missing).cloned().collect(),
        date_format: facts.date_format.clone().or_else(|| settings.date_format.clone()),
        timezone: facts
            .timezone
            .clone()
            .or_else(|| zone_in(&facts.header))
            .or_else(|| settings.timezone.clone()),
        in_percent: None,
        sixtieths: None,
        rejects_non_moments: false,
    }
}

/// The zone in `Time (UTC)` or `Date Time, GMT-05:00`.
fn zone_in(header: &str) -> Option<String> {
    let upper = header.to_ascii_uppercase();
    let stands_alone = |&(at, _): &(usize, &str)| {
        !upper[..at].ends_with(char::is_alphabetic) && !upper[at + 3..].starts_with(char::is_alphabetic)
    };
    let (at, _) = upper.match_indices("UTC").chain(upper.match_indices("GMT")).find(stands_alone)?;
    let rest = upper[at + 3..].trim_start().replace('−', "-");
    let Some(offset) = rest.strip_prefix(['+', '-']) else { return Some("UTC".to_owned()) };
    let offset: String =
        offset.trim_start().chars().take_while(|c| c.is_ascii_digit() || ":.".contains(*c)).collect();
    let (hours, minutes) = match offset.split_once(':') {
        Some(parts) => parts,
        None if offset.len() == 4 => offset.split_at(2),
        None => (offset.as_str(), "0"),
    };
    let (hours, minutes): (u8, u8) = (hours.parse().ok()?, minutes.parse().ok()?);
    (hours <= 14 && minutes < 60).then(|| format!("{}{hours:02}:{minutes:02}", &rest[..1]))
}

#[cfg(test)]
mod tests {
    use super::zone_in;

    #[test]
    fn a_header_may_state_its_zone() {
        assert_eq!(zone_in("Time (UTC)").as_deref(), Some("UTC"));
        assert_eq!(zone_in("Date Time, GMT-05:00").as_deref(), Some("-05:00"));
        assert_eq!(zone_in("time_utc+0530").as_deref(), Some("+05:30"));
        assert_eq!(zone_in("logged (UTC+1)").as_deref(), Some("+01:00"));
        assert_eq!(zone_in("outcome"), None);
        assert_eq!(zone_in("t (UTC+5.5)"), None);
    }
}
