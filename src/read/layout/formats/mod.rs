//! The formats that are recognized by their content. Each is a file in `registry/formats/`, or one of the user's.

mod ames;
mod legend;
mod marks;
mod pattern;

use std::sync::{Arc, LazyLock};

use serde::Deserialize;

use self::legend::LegendRule;
use self::marks::Header;
use self::pattern::{Expression, captured, matches};
use super::header::Placement;
use super::row::Row;
use crate::base::{phrase, setting};
use crate::read::text::Separator;
use crate::read::{ColumnFacts, Layout, ReadOptions, StatedUnit};
use crate::units::{Extension, Registry};
use crate::{Error, Result};

/// The kinds of file that need no description.
pub(crate) const PLAIN_FORMATS: [&str; 4] = ["table", "csv", "jsonl", "ecsv"];
/// A format is known by so many lines at the start.
const FIRST_LINES: usize = 60;

/// In the order in which they are tried.
static BUILT_IN: LazyLock<Vec<Arc<Format>>> = LazyLock::new(|| {
    let files = Registry::built_in().files().filter(|(name, _)| name.starts_with("formats/"));
    files.map(|(_, yaml)| serde_saphyr::from_str(yaml).expect("the tests read every format")).collect()
});

/// The keys are those that `docs/formats.md` explains.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(in crate::read) struct Format {
    #[serde(rename = "format")]
    name: String,
    /// Each must start one of the first lines.
    known_by: Vec<Expression>,
    /// A line by which a variety of it is known that is not read, and why not.
    refuses: Vec<(Expression, String)>,
    pub delimiter: Option<String>,
    pub comment: Option<String>,
    /// The ways in which its header is laid out, of which the first to fit is taken.
    headers: Vec<Header>,
    /// The rows start under the last line like this, and have no header.
    data_after: Option<Expression>,
    /// Lines between that one and the rows.
    skip: u32,
    /// Lines among the rows that are no readings.
    remarks: Option<Expression>,
    /// The main table, with its header, starts under the first line like this.
    table_after: Option<Expression>,
    /// Its writer ends every line, so a last one without an end is still being written.
    pub ends_lines: bool,
    /// Of the columns, in order.
    names: Vec<String>,
    legend: Vec<LegendRule>,
    grammar: Option<Grammar>,
    /// Codes for a missing value, in any column.
    missing: Vec<String>,
    /// Its own spellings of units, and what they mean. An empty meaning is no unit.
    meanings: Vec<(String, String)>,
    /// Text that is replaced wherever it stands in its other units.
    replacements: Vec<(String, String)>,
    /// Whether its other units are written as `µmol+1s-1m-2`.
    signed_exponents: bool,
    /// A pattern for a column's name, and what follows from it. Every one that matches applies.
    columns: Vec<(String, Fact)>,
    /// Words of the row under the units that mark a column as a spread.
    spread_marks: String,
    solidus_starts_unit: bool,
    dialect: Option<String>,
}

/// Headers in which counts say what each line is, which no pattern can follow.
#[derive(Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Grammar {
    NasaAmes,
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
enum Fact {
    /// Its unit, where the file gives none.
    Unit(String),
    Quantity(String),
    Unitless,
    Spread,
    Missing(Vec<String>),
    /// The uncertainty of the column whose name matches, once `{}` is what the first `…` stood for.
    UncertaintyOf(String),
}

/// The formats among the user's registry files.
pub(in crate::read) fn own(extensions: &[Extension]) -> Result<Vec<Arc<Format>>> {
    let read = |file: &Extension| {
        let unsound =
            |cause: String| Error::unit(format!("this is not a sound format: {cause}")).in_file(&file.name);
        let format: Format =
            serde_saphyr::from_str(&file.text).map_err(|cause| unsound(cause.to_string()))?;
        format.check().map_err(unsound)?;
        Ok(Arc::new(format))
    };
    extensions.iter().filter(|file| file.is_format()).map(read).collect()
}

/// The user's come first. If one is declared, there is no other.
fn candidates(options: &ReadOptions) -> impl Iterator<Item = &Arc<Format>> + Clone {
    let is_wanted =
        |format: &&Arc<Format>| options.input_format.as_ref().is_none_or(|name| *name == format.name);
    options.own_formats.iter().chain(&*BUILT_IN).filter(is_wanted)
}

pub(in crate::read) fn check_declared(options: &ReadOptions) -> Result<()> {
    let Some(name) = options.input_format.as_deref() else { return Ok(()) };
    if PLAIN_FORMATS.contains(&name) || candidates(options).next().is_some() {
        return Ok(());
    }
    let mut known: Vec<&str> =
        options.own_formats.iter().chain(&*BUILT_IN).map(|format| &*format.name).collect();
    known.sort_unstable();
    known.dedup();
    let help = phrase!("give {} one of table, jsonl, ecsv, {}", setting("input_format"), known.join(", "));
    Err(Error::usage(format!("there is no format {name:?}")).with_help(help))
}

/// The format that the first lines of a text show, however they are split.
pub(in crate::read) fn shown_by<'o>(text: &str, options: &'o ReadOptions) -> Option<&'o Arc<Format>> {
    let lines = text.trim_start_matches('\u{feff}').split(['\r', '\n']).filter(|line| !line.is_empty());
    let lines: Vec<&str> = lines
        .take(FIRST_LINES)
        .filter(|line| line.contains(char::is_alphabetic) || line.len() < 20)
        .collect();
    let is_shown = |format: &&Arc<Format>| {
        let shows = |mark: &Expression| lines.iter().any(|line| mark.starts(line));
        let has_grammar =
            format.grammar.is_none() || ames::header_lines(lines.first().unwrap_or(&"")).is_some();
        !format.known_by.is_empty() && has_grammar && format.known_by.iter().all(shows)
    };
    let declared = || candidates(options).find(|it| options.input_format.is_some() && it.headers.is_empty());
    candidates(options).find(is_shown).or_else(declared)
}

/// The format of these rows, and where its header is if the format says so.
pub(super) fn recognize<'a>(
    all: &'a [Row],
    shown: Option<&Arc<Format>>,
    options: &ReadOptions,
) -> Result<(Option<Arc<Format>>, Option<Placement<'a>>)> {
    let rows: Vec<&Row> = all.iter().filter(|row| !row.is_blank()).collect();
    let marked = |format: &Format| format.headers.iter().find_map(|header| header.find(&rows));
    if let Some(format) = shown {
        let refused = |(mark, why): &(Expression, String)| {
            Some((rows.iter().find(|row| mark.starts(&row.text))?.line, why.clone()))
        };
        if let Some((line, why)) = format.refuses.iter().find_map(refused) {
            let error = Error::data(format!("this kind of {} file is not read: {why}", format.name))
                .at_line(line.into());
            return Err(error.with_help("export it again, as a plain table"));
        }
        let data_line = match &format.grammar {
            Some(Grammar::NasaAmes) => {
                rows.first().and_then(|row| ames::header_lines(&row.text)).map(|count| count + 1)
            }
            None => (format.data_after.iter())
                .find_map(|mark| all.iter().rfind(|row| mark.starts(&row.text)))
                .map(|row| row.line.saturating_add(format.skip).saturating_add(1)),
        };
        let headless = data_line.map(|line| Placement { data_line: Some(line), ..Placement::default() });
        return Ok((Some(format.clone()), marked(format).or(headless)));
    }
    let is_open = |format: &&Arc<Format>| format.known_by.is_empty() || options.input_format.is_some();
    let found =
        candidates(options).filter(is_open).find_map(|format| Some((format.clone(), marked(format)?)));
    match (found, options.input_format.as_ref().and(candidates(options).next())) {
        (None, Some(format)) => {
            Err(Error::data(format!("the header of the {} format was not found", format.name)).with_help(
                phrase!("leave {} out, and the table is found by its look", setting("input_format")),
            ))
        }
        (found, _) => Ok(found.unzip()),
    }
}

impl Format {
    fn check(&self) -> Result<(), String> {
        if self.name.is_empty() || PLAIN_FORMATS.contains(&&*self.name) {
            return Err(format!("`format` must give it a name of its own, not {:?}", self.name));
        }
        if self.known_by.is_empty() && self.headers.is_empty() {
            return Err("it needs `known_by` or `headers`, by which its files are known".into());
        }
        self.delimiter.as_deref().map(Separator::named).transpose().map_err(|error| error.to_string())?;
        let marks =
            self.known_by.iter().chain(&self.data_after).chain(&self.table_after).chain(&self.remarks);
        let marks = marks.chain(self.refuses.iter().map(|(mark, _)| mark));
        marks
            .chain(self.legend.iter().flat_map(LegendRule::expressions))
            .try_for_each(|it| it.regex().map(drop))
    }

    #[inline]
    pub(super) fn is_remark(&self, line: &str) -> bool {
        self.remarks.as_ref().is_some_and(|mark| mark.starts(line))
    }

    /// The line from which the main table is looked for.
    pub(super) fn table_line(&self, rows: &[Row]) -> u32 {
        let marked = self.table_after.iter().find_map(|mark| rows.iter().find(|row| mark.starts(&row.text)));
        marked.map_or(0, |row| row.line + 1)
    }

    pub(super) fn mark_spreads(&self, placement: &Placement, rows: &[Row], layout: &mut Layout) {
        let is_in_header = |row: &&Row| Some(row.line) < placement.data_line && !row.is_blank();
        let Some(row) = rows.iter().filter(is_in_header).find(|row| row.line > placement.last_line()) else {
            return;
        };
        for (column, facts) in layout.columns.iter_mut().enumerate() {
            facts.spread = !row.cell(column).is_empty() && matches(&self.spread_marks, row.cell(column));
        }
    }

    /// Gives the lines that said something.
    pub(super) fn read_legend(&self, preamble: &[Row], layout: &mut Layout) -> Vec<u32> {
        let unnamed = layout.columns.iter_mut().zip(&self.names).filter(|(facts, _)| facts.header.is_empty());
        unnamed.for_each(|(facts, name)| facts.header = name.clone());
        match self.grammar {
            Some(Grammar::NasaAmes) => ames::read(preamble, layout),
            None => self.legend.iter().flat_map(|rule| rule.apply(preamble, layout)).collect(),
        }
    }

    pub(super) fn apply(&self, layout: &mut Layout) {
        layout.format = self.name.clone();
        layout.solidus_starts_unit = self.solidus_starts_unit;
        layout.dialect = self.dialect.clone();
        let headers: Vec<String> = layout.columns.iter().map(|facts| facts.header.clone()).collect();
        let has_units_row = layout.details.contains_key("units line");
        for (column, facts) in layout.columns.iter_mut().enumerate() {
            facts.missing.extend(self.missing.iter().cloned());
            self.translate_unit(facts);
            for (pattern, fact) in &self.columns {
                if let Some(captured) = captured(pattern, &headers[column]) {
                    self.record(fact, captured, &headers, has_units_row, facts);
                }
            }
        }
    }

    fn translate_unit(&self, facts: &mut ColumnFacts) {
        let Some(unit) = &mut facts.unit else { return };
        let listed = self.meanings.iter().find(|(spellings, _)| matches(spellings, &unit.text));
        let rewritten = || {
            let text =
                self.replacements.iter().fold(unit.text.clone(), |text, (old, new)| text.replace(old, new));
            Some(if self.signed_exponents { signed_exponents(&text) } else { text.trim().to_owned() })
        };
        match listed.map(|(_, meaning)| meaning.clone()).or_else(rewritten) {
            Some(meaning) if meaning.is_empty() => (facts.unit, facts.unitless) = (None, true),
            meaning => unit.meaning = meaning.filter(|meaning| *meaning != unit.text),
        }
    }

    fn record(
        &self,
        fact: &Fact,
        captured: &str,
        headers: &[String],
        has_units_row: bool,
        facts: &mut ColumnFacts,
    ) {
        match fact {
            Fact::Unit(_) if has_units_row => {}
            Fact::Unit(unit) => {
                facts.unit = Some(StatedUnit::new(unit, &format!("{} convention", self.name)));
            }
            Fact::Quantity(name) => facts.quantity = Some(name.to_owned()),
            Fact::Unitless => (facts.unit, facts.unitless) = (None, true),
            Fact::Spread => facts.spread = true,
            Fact::Missing(codes) => facts.missing.extend(codes.iter().cloned()),
            Fact::UncertaintyOf(template) => {
                let pattern = template.replace("{}", captured);
                facts.uncertainty_of = headers
                    .iter()
                    .find(|header| **header != facts.header && matches(&pattern, header))
                    .cloned();
            }
        }
    }
}

/// `µmol+1mol_d-1` becomes `µmol mol^-1`. The suffix says whether the air is dry or ambient.
fn signed_exponents(unit: &str) -> String {
    let unit = unit.replace("_a-", "-").replace("_d-", "-");
    let factors = unit.split_inclusive(|c: char| c.is_ascii_digit()).map(|factor| {
        match factor.split_once(['+', '-']) {
            Some((symbol, "1")) if factor.contains('+') => Some(symbol.to_owned()),
            Some((symbol, power)) if power.len() == 1 => {
                Some(format!("{symbol}^{}", factor[symbol.len()..].trim_start_matches('+')))
            }
            _ => None,
        }
    });
    factors.collect::<Option<Vec<_>>>().map_or(unit.clone(), |factors| factors.join(" "))
}

#[cfg(test)]
#[test]
fn every_built_in_format_is_sound() {
    assert_eq!(Vec::from_iter(BUILT_IN.iter().filter_map(|format| format.check().err())), [""; 0]);
}
