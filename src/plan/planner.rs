//! Plans one file of a pipeline, from its layout and a survey of its cells.

use serde::{Deserialize, Serialize};

use super::Step;
use super::binding::Binding;
use super::column::{Column, Draft, Kind};
use super::interpreter::Topic;
use super::precedents::{DateEvidence, Precedents};
use super::survey::{Inquiry, Surveys};
use crate::base::{guessing, phrase, setting};
use crate::convert::Questions;
use crate::header::{Cells, Clues, Header, HeaderReader, Heading, Vocabulary, name};
use crate::pipeline::Pipeline;
use crate::read::{ColumnFacts, Layout};
use crate::reading::{self, CellOptions, Choice, ColumnPlan, key};
use crate::settings::{Declared, Layer, Settings};
use crate::yaml::Problems;
use crate::{Error, Notice, Result, Severity};

/// What happens to one file.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Plan {
    pub columns: Vec<ColumnPlan>,
    /// By the numbers that the columns ask with.
    pub topics: Vec<Topic>,
    /// What the planner asked about the cells. The plan stands only if the whole file gives the same answers.
    pub questions: Questions,
    /// Warnings that are errors in a strict run.
    pub doubts: Vec<Notice>,
    pub notices: Vec<Notice>,
    /// Why the file does not fit the pipeline.
    pub problems: Problems,
    /// Whether more rows might mend that, as the first day past the 12th shows the order of dates.
    pub may_mend: bool,
    pub dates: DateEvidence,
    /// For a column, by its place: its quantity, and the least and the greatest value that one can have.
    pub ranges: Vec<(usize, String, [f64; 2])>,
}

impl Plan {
    /// This plan in place of the one that later rows call for. Fails if they need a column that it lacks.
    pub(crate) fn for_later_rows(&self, wanted: Self) -> Result<Self> {
        for (wanted, fixed) in wanted.columns.iter().zip(&self.columns) {
            let lacks = |name: &str| fixed.outputs.iter().all(|output| output.name != name);
            let is_converted =
                matches!(fixed.action, reading::Action::Convert(_) | reading::Action::SpellUnits(_));
            if let Some(added) = wanted.outputs[1..].iter().find(|output| is_converted && lacks(&output.name))
            {
                let message =
                    format!("a later batch needs a column {:?}, which the first did not", added.name);
                return Err(Error::data(message)
                    .in_column(&fixed.header)
                    .with_help("convert the table whole"));
            }
        }
        let mut plan = Self { questions: wanted.questions, ..self.clone() };
        plan.columns
            .iter_mut()
            .zip(wanted.columns)
            .for_each(|(fixed, wanted)| fixed.cells.folds = wanted.cells.folds);
        Ok(plan)
    }
}

/// A plan in the making.
#[derive(Default)]
pub(super) struct Steps {
    pub steps: Vec<Step>,
    pub doubts: Vec<Notice>,
    pub notices: Vec<Notice>,
}

impl Steps {
    /// Doubts first.
    pub(super) fn warnings(&self) -> impl Iterator<Item = &Notice> {
        self.doubts.iter().chain(self.notices.iter().filter(|notice| notice.severity == Severity::Warning))
    }
}

/// Holds what depends on the headers alone, so that planning again with a fuller survey is cheap.
pub(crate) struct Planner<'a> {
    pub(super) vocabulary: &'a Vocabulary<'a>,
    pub(super) settings: &'a Settings,
    pub(super) headers: HeaderReader<'a>,
    pub(super) columns: Vec<Column<'a>>,
    stray_unit: Option<&'a Notice>,
    /// With the name of the file.
    pub(super) precedents: Option<(&'a Precedents, &'a str)>,
    /// Absent if the pipeline was inferred.
    binding: Option<Binding<'a>>,
}

impl<'a> Planner<'a> {
    pub(crate) fn new(
        pipeline: &'a Pipeline,
        source: usize,
        file: &'a str,
        layout: &'a Layout,
        vocabulary: &'a Vocabulary<'a>,
    ) -> Result<Self> {
        guessing::begins();
        let settings = &pipeline.table.sources[source].settings;
        let heading = |facts: &'a ColumnFacts| {
            let stated = facts.unit.as_ref().map(|unit| unit.text.as_str());
            Heading { header: &facts.header, stated, clues: clues(facts, layout, settings) }
        };
        let headings: Vec<Heading> = layout.columns.iter().map(heading).collect();
        let headers = HeaderReader::new(vocabulary, &headings, layout.solidus_starts_unit);
        let column = |(index, (heading, header)): (usize, (Heading, &Header))| {
            let facts = &layout.columns[index];
            let cells = cell_options(facts, layout, settings);
            Column {
                index,
                facts,
                declared: Declared::default(),
                cells,
                clues: heading.clues,
                header: header.clone(),
            }
        };
        let columns = headings.into_iter().zip(headers.headers()).enumerate().map(column).collect();
        let mut planner = Self {
            vocabulary,
            settings,
            headers,
            columns,
            stray_unit: layout.stray_unit.as_ref(),
            precedents: None,
            binding: None,
        };
        for (name, declared) in &settings.declared {
            for index in planner.find(name) {
                planner.declare(index, declared)?;
            }
        }
        if pipeline.written.is_some() {
            let binding = Binding::new(&pipeline.table, source, file, layout, &planner);
            binding.declared.iter().try_for_each(|(index, declared)| planner.declare(*index, declared))?;
            planner.binding = Some(binding);
        }
        for index in 0..planner.columns.len() {
            planner.columns[index].cells.sixtieths = planner.sixtieths(&planner.columns[index]);
        }
        Ok(planner)
    }

    pub(super) fn is_inferred(&self) -> bool {
        self.binding.is_none()
    }

    fn declare(&mut self, index: usize, declared: &Declared) -> Result<()> {
        let column = &mut self.columns[index];
        column.declared.overlay(declared);
        column.cells.missing.extend(declared.missing.iter().cloned());
        column.cells.rejects_non_moments |= declared.is_calendar;
        if let Some(quantity) = &declared.quantity {
            self.vocabulary
                .registry()
                .quantity(quantity)
                .map_err(|error| error.in_column(&column.facts.header))?;
            column.clues.declared_quantity = Some(quantity.clone());
        }
        if declared.quantity.is_some() || declared.dimension.is_some() {
            column.clues.wanted = declared.dimension;
            column.header = self.headers.read(&column.facts.header, &column.clues, Cells::Numbers);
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
            &|column| name::before_unit(&column.facts.header) == name,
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

    /// The one column that a setting names.
    pub(super) fn find_one(&self, name: &str, by: &'static str) -> Result<usize> {
        match self.find(name)[..] {
            [index] => Ok(index),
            [] => Err(Error::usage(phrase!(
                "{} names `{}`, which is no column of this source",
                setting(by),
                name
            ))),
            _ => Err(Error::usage(phrase!("{} names `{}`, which fits several columns", setting(by), name))
                .with_help("give the whole header, or `column_N` for the Nth column")),
        }
    }

    /// The text of the unit that the source itself gives for a column.
    pub(crate) fn header_unit(&self, column: usize) -> Option<&str> {
        let column = &self.columns[column];
        let stated = column.facts.unit.as_ref().map(|unit| unit.meaning.as_deref().unwrap_or(&unit.text));
        // A bare symbol in doubt may well be a part of the name.
        let own = column.header.unit.as_ref().filter(|unit| unit.doubt.is_none() || !unit.frame.is_bare());
        stated.or(own.map(|unit| unit.text.as_str()))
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
        self.mention_unused_columns(&mut drafts, &inquiry);
        let has_no_units =
            drafts.iter().all(|draft| matches!(draft.kind, Kind::Plain)) && self.settings.declared.is_empty();
        let dates = self.weigh_dates(&mut drafts, &inquiry);
        let (mut steps, mut plan) = (self.assemble(drafts, &inquiry), Plan { dates, ..Plan::default() });
        steps.doubts.extend(self.stray_unit.filter(|_| has_no_units && self.is_inferred()).cloned());
        if let Some(binding) = &self.binding {
            let was_in_doubt = steps.warnings().next().is_some();
            plan.problems = binding.problems.clone();
            steps = binding.narrow(steps, &mut plan.problems);
            plan.may_mend = was_in_doubt && plan.problems.count() > binding.problems.count();
        }
        let mut of_rows: Vec<usize> = Vec::new();
        let mut number = |clues, column: Option<&Choice>| {
            // A column of units serves several plans, and is listed once.
            let topic = Topic { clues, column: column.cloned() };
            of_rows.iter().copied().find(|known| plan.topics[*known] == topic).unwrap_or_else(|| {
                of_rows.extend(column.is_none().then_some(plan.topics.len()));
                plan.topics.push(topic);
                plan.topics.len() - 1
            })
        };
        let range = |step: &Step| {
            let name = step
                .choice()?
                .conversion
                .quantity
                .as_ref()
                .filter(|_| step.outputs[0].get(key::UNCERTAINTY_OF).is_none())?;
            let registry = self.vocabulary.registry();
            let range = registry.quantity(name).ok()?.range?;
            let is_named = registry
                .mentions(step.name())
                .iter()
                .any(|mention| mention.is_head && mention.quantity.name == *name);
            let is_checked = is_named
                && !registry.names_a_spread(&step.header)
                && self.columns[step.input].declared.unit.is_none();
            is_checked.then(|| (step.input, name.clone(), range))
        };
        let ranges = steps.steps.iter().filter_map(range).collect();
        let columns = steps.steps.into_iter().map(|step| step.with_topics(&mut number)).collect();
        let questions = inquiry.into_questions(|column| self.columns[column].cells.clone());
        Ok(Plan { columns, ranges, questions, doubts: steps.doubts, notices: steps.notices, ..plan })
    }

    /// Names in the settings that fit no column.
    pub(crate) fn unknown_names(&self) -> Vec<String> {
        self.settings.declared.keys().filter(|name| self.find(name).is_empty()).cloned().collect()
    }
}

fn clues(facts: &ColumnFacts, layout: &Layout, settings: &Settings) -> Clues {
    let is_exact = facts.unit.as_ref().is_some_and(|unit| unit.is_exact);
    let prescribed = layout.dialect.as_deref().and_then(|dialect| dialect.parse().ok());
    let is_ours = [key::UNIT, key::SOURCE_UNIT].iter().all(|key| facts.metadata.contains_key(*key));
    Clues {
        name: facts.header.clone(),
        format_quantity: facts.quantity.clone(),
        spread: facts.spread,
        dialect: if is_ours { None } else { settings.units.dialect.or(prescribed) }.unwrap_or_default(),
        literal: is_ours,
        is_exact,
        ambient: settings.units.ambient.clone(),
        reference: settings.units.reference.clone(),
        ..Clues::default()
    }
}

/// What the file states about a column's times outranks a flag, which is meant for the columns that state nothing.
fn cell_options(facts: &ColumnFacts, layout: &Layout, settings: &Settings) -> CellOptions {
    CellOptions {
        decimal: settings.cells.decimal,
        implied_decimal: layout.decimal_mark,
        missing: settings.cells.missing.iter().chain(&facts.missing).cloned().collect(),
        date_format: facts.date_format.clone().or_else(|| settings.cells.date_format.clone()),
        timezone: facts
            .timezone
            .clone()
            .or_else(|| zone_in(&facts.header))
            .or_else(|| settings.cells.timezone.clone()),
        ..CellOptions::default()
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
