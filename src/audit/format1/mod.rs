//! Makes a [`Reading`] of what format 1 recorded.
//!
//! That format has each column's plan, the encoding, the separator and the header's lines. It lacks which other
//! lines were rows, and what the units in the rows meant beyond their factors. The readers keep
//! that release's rule for lines; for units today's are asked, and whatever the record says overrules them.

mod record;

use std::collections::{BTreeMap, BTreeSet};

use num_traits::{Signed, Zero};

use super::recorded::{GatheredInput, Recorded, sources_read};
use crate::header::{Clues, Vocabulary};
use crate::numeric::{Transform, parse_exact};
use crate::plan::Topic;
use crate::read::{Format1, InputFile, ReadOptions, Table};
use crate::reading::{
    self, Action, Choice, ColumnPlan, Form, Glossary, Meaning, Meanings, Measure, Reading, RowUnits,
    Structure, Term, Treatment,
};
use crate::settings::{FileSettings, Layer};
use crate::store::Wanted;
use crate::store::{Conversion, Detail, RecordedRun, StepRecord};
use crate::units::{Dimension, UnitErrorKind};
use crate::{Error, Result};

pub(super) fn reading(detail: &Detail) -> Result<Reading> {
    let record::SourceRead { layout, steps, pipeline, blank_lines, repeated_headers, rejected } =
        detail.parse()?;
    let form = if layout.format == "memory" { Form::Memory } else { Form::default() };
    Ok(Reading {
        format: layout.format,
        details: layout.details,
        structure: Structure { form, ..Structure::default() },
        columns: numbered(steps).0,
        units: Glossary::default(),
        placement: pipeline,
        blank_lines,
        repeated_headers,
        rejected,
    })
}

fn numbered(steps: Vec<record::Step>) -> (Vec<ColumnPlan>, Vec<Topic>) {
    let mut topics = Vec::new();
    let mut number = |clues, column: Option<&Choice>| {
        topics.push(Topic { clues, column: column.cloned() });
        topics.len() - 1
    };
    (steps.into_iter().map(|step| plan(step).with_topics(&mut number)).collect(), topics)
}

fn plan(record::Step { input, header, cells, action, outputs, silent }: record::Step) -> ColumnPlan<Clues> {
    let action = match action {
        record::Action::Copy => Action::Copy,
        record::Action::Type(plain_type) => Action::Type(plain_type),
        record::Action::Blank => Action::Blank,
        record::Action::SpellUnits(units) => Action::SpellUnits(Box::new(row_units(*units))),
        record::Action::Convert(measure) => {
            let record::Measure { notation, units, sign, precision, adds_uncertainty, adds_qualifier } =
                *measure;
            let units = match units {
                record::Units::None => reading::Units::None,
                record::Units::Column { choice, clues, covers_bare_cells } => {
                    reading::Units::Column { choice: *choice, topic: clues.into(), covers_bare_cells }
                }
                record::Units::Rows(units) => reading::Units::Rows(row_units(units)),
                record::Units::OfValue(value) => reading::Units::OfValue(Box::new(plan(*value))),
                record::Units::RatioOfValue { value, ratio } => {
                    reading::Units::RatioOfValue { value: Box::new(plan(*value)), ratio: *ratio }
                }
            };
            Action::Convert(Box::new(Measure {
                notation,
                units,
                sign,
                precision,
                adds_uncertainty,
                adds_qualifier,
            }))
        }
    };
    ColumnPlan { input, header, cells, action, outputs, silent, grounds: None }
}

fn row_units(
    record::RowUnits { unit_column, label_column, clues, rejects_unknown }: record::RowUnits,
) -> RowUnits<Clues> {
    RowUnits { unit_column, label_column, topic: clues.into(), rejects_unknown }
}

impl From<record::Clues> for Clues {
    fn from(clues: record::Clues) -> Self {
        let record::Clues {
            name,
            declared_quantity,
            format_quantity,
            like,
            spread,
            dialect,
            literal,
            ambient,
            reference,
        } = clues;
        Self {
            name,
            declared_quantity,
            format_quantity,
            like,
            spread,
            dialect,
            literal,
            ambient,
            reference,
            ..Self::default()
        }
    }
}

/// Opens an input with all that the record says of its layout declared, over the run's own settings.
pub(super) fn open(
    recorded: &Recorded,
    input: &InputFile,
    settings: &FileSettings,
) -> Result<Box<dyn Table>> {
    let record::Layout { format, details, columns } = recorded.detail.parse::<record::SourceRead>()?.layout;
    let lines = |key: &str| -> Vec<u32> {
        details.get(key).into_iter().flat_map(|lines| lines.split(", ")).flat_map(str::parse).collect()
    };
    let (names, has_head) = (lines("header line"), details.contains_key("header line"));
    let units = lines("units line");
    let mut settings = settings.clone();
    settings.overlay(&FileSettings {
        input_format: if has_head { Some("table".into()) } else { (format == "jsonl").then_some(format) },
        encoding: details.get("encoding").cloned(),
        delimiter: details.get("delimiter").cloned(),
        quote: details.get("quote").cloned().or(Some("\"".to_owned())),
        sheet: details.get("sheet").cloned(),
        header_line: names.first().copied(),
        header_rows: has_head.then_some(names.len() as u32),
        ..FileSettings::default()
    });
    let header: BTreeSet<&u32> = names.iter().chain(&units).collect();
    let rows_above = header.len() + lines("preamble lines").first().map_or(0, |count| *count as usize);
    let mut options = ReadOptions::from(settings);
    options.format_1 = Some(Format1 { rows_above, columns: columns.len() });
    let table =
        input.open(&options).map_err(|error| needs_its_release(recorded, &format!("no table ({error})")))?;
    match table.layout().columns.len() == columns.len() {
        true => Ok(table),
        false => Err(needs_its_release(recorded, "other columns")),
    }
}

pub(super) fn needs_its_release(recorded: &Recorded, found: &str) -> Error {
    Error::store(format!(
        "a ledger of format 1 does not say which lines were rows, and this version finds {found}; \
         replay run {} with the release that wrote it, sicanon {}",
        recorded.run.number, recorded.run.program_version
    ))
}

/// The units in a file's rows, from the run's `conversion` events.
pub(super) struct Units<'a> {
    vocabulary: &'a Vocabulary<'a>,
    topics: Vec<Topic>,
    /// For each topic, the conversions of the columns that share its units.
    conversions: Vec<Vec<Conversion>>,
}

impl<'a> Units<'a> {
    pub(super) fn of(recorded: &Recorded, vocabulary: &'a Vocabulary<'a>) -> Result<Self> {
        let (plans, topics) = numbered(recorded.detail.parse::<record::SourceRead>()?.steps);
        // The place of the column that holds a plan's units, and the topic that it asks for them under.
        let asks = |plan: &ColumnPlan| match (&plan.action, plan.measure().map(|measure| &measure.units)) {
            (Action::SpellUnits(units), _) => Some((units.unit_column, units.topic)),
            (_, Some(reading::Units::Rows(units))) => Some((units.unit_column, units.topic)),
            (_, Some(reading::Units::Column { topic, .. })) => Some((plan.input, *topic)),
            _ => None,
        };
        let mut by_name: BTreeMap<&str, Vec<Conversion>> = BTreeMap::new();
        for conversion in recorded.conversions() {
            by_name.entry(&conversion.column).or_default().push(conversion.clone());
        }
        let mut by_place: BTreeMap<usize, Vec<Conversion>> = BTreeMap::new();
        for (plan, (place, _)) in plans.iter().filter_map(|plan| Some((plan, asks(plan)?))) {
            by_place.entry(place).or_default().extend(
                plan.outputs.first().and_then(|output| by_name.remove(&*output.name)).unwrap_or_default(),
            );
        }
        let values = plans.iter().filter_map(|plan| plan.measure()?.units.value());
        let mut conversions = vec![Vec::new(); topics.len()];
        for (place, topic) in plans.iter().chain(values).filter_map(asks) {
            conversions[topic] = by_place.get(&place).cloned().unwrap_or_default();
        }
        Ok(Self { vocabulary, topics, conversions })
    }
}

impl Meanings for Units<'_> {
    fn of(&self, term: &Term) -> Meaning {
        let (topic, recorded) = (&self.topics[term.topic], &self.conversions[term.topic]);
        let today = topic.decide(self.vocabulary, &term.text, &term.label);
        let is_recorded = |choice: &Choice| {
            let ours = &choice.conversion;
            recorded.iter().any(|one| {
                (&one.source_unit, &one.target_unit, &one.k_s, &one.b_s)
                    == (&choice.text, &ours.unit, &ours.k_s, &ours.b_s)
            })
        };
        let of_text = recorded.iter().find(|one| one.source_unit == term.text);
        match (today.treatment.choice(), of_text.and_then(choice)) {
            (Some(choice), _) if is_recorded(choice) => today,
            // Another row's label may have settled a text that this one's leaves open.
            (None, Some(_)) if self.is_settled_by_labels(topic, term) => today,
            (_, Some(choice)) => Treatment::Convert(Box::new(choice)).into(),
            (Some(_), None) => Treatment::Unknown(format!("`{}` was not converted", term.text)).into(),
            (None, None) => today,
        }
    }
}

impl Units<'_> {
    fn is_settled_by_labels(&self, topic: &Topic, term: &Term) -> bool {
        let read = topic.clues.read(self.vocabulary.registry(), &term.text);
        read.is_err_and(|error| error.kind == UnitErrorKind::Ambiguous)
    }
}

/// The linear conversion that these factors state.
fn choice(recorded: &Conversion) -> Option<Choice> {
    let Conversion { source_unit, target_unit, k_s, k_t, b_s, b_t, evidence, .. } = recorded.clone();
    let [scale, target, zero, target_zero] = [&k_s, &k_t, &b_s, &b_t].map(|factor| parse_exact(factor).ok());
    let (scale, target) = (scale.filter(Signed::is_positive)?, target.filter(Signed::is_positive)?);
    let offset = (zero? - target_zero?) / &target;
    let has_offset = !offset.is_zero();
    let conversion = crate::units::Conversion {
        transform: Transform::Affine { scale: scale / target, offset },
        is_temperature_reading: has_offset && target_unit == "K",
        unit: target_unit,
        dimension: Dimension::NONE,
        quantity: None,
        k_s,
        k_t,
        b_s,
        b_t,
    };
    Some(Choice {
        read_as: source_unit.clone(),
        text: source_unit,
        evidence,
        assumed: None,
        is_ratio: false,
        has_offset,
        conversion,
    })
}

impl StepRecord for record::Join {
    const KIND: &str = "join";
}

pub(super) fn joined_files(run: &RecordedRun) -> Result<Vec<GatheredInput<'_>>> {
    let (stored, mut seen, mut all) = (sources_read(run), BTreeSet::new(), Vec::new());
    for record::JoinedFile { name, source, size, sha256 } in
        record::Join::all_in(run).flat_map(|(_, join)| join.files)
    {
        if seen.insert(name.clone()) {
            all.push(GatheredInput {
                record: stored.get(&*name).cloned(),
                input: Wanted { name, size, sha256 },
                source,
            });
        }
    }
    all.sort_by_key(|file| file.source);
    Ok(all)
}
