//! Turns drafts into steps, with the names, types and metadata of their outputs.

use std::collections::BTreeMap;

use arrow_schema::DataType;

use super::column::{Column, Content, Draft, Kind, Tie};
use super::planner::Steps;
use super::survey::Inquiry;
use super::{Action, Measure, Planner, Step, Units};
use crate::Notice;
use crate::reading::{CellOptions, Notation, Output, PlainType, key};

/// Keys that describe a column's numbers, and so may be untrue of what we make of them.
const OWN_KEYS: [&str; 8] = [
    key::UNIT,
    key::SOURCE_UNIT,
    key::QUANTITY,
    key::UNCERTAINTY_OF,
    key::UNCERTAINTY_SIDE,
    key::UNCONVERTED,
    key::SCALE,
    key::UNIT_COLUMN,
];

impl Planner<'_> {
    pub(super) fn assemble(&self, mut drafts: Vec<Draft>, inquiry: &Inquiry) -> Steps {
        let mut names = Names::default();
        let mut main_names = vec![String::new(); drafts.len()];
        // A column that keeps its header has the first claim on it.
        let is_renamed = |draft: &&Draft| draft.is_converted();
        for draft in drafts.iter().filter(|draft| !is_renamed(draft)).chain(drafts.iter().filter(is_renamed))
        {
            let column = &self.columns[draft.index];
            let name = if is_renamed(&draft) { &draft.name } else { &column.facts.header };
            main_names[draft.index] =
                names.claim(if name.is_empty() { column.fallback_name() } else { name.clone() });
        }

        let mut steps: BTreeMap<usize, Step> = BTreeMap::new();
        let (tied, free): (Vec<_>, Vec<_>) =
            drafts.iter_mut().partition(|draft| matches!(draft.kind, Kind::Tied(_)));
        for draft in free.into_iter().chain(tied) {
            let column = &self.columns[draft.index];
            let value = draft.uncertainty_of.and_then(|value| steps.get(&value));
            let action = self.action(column, draft, value, inquiry);
            let main = self.output(column, draft, &action, &main_names, value);
            let added = added_outputs(&main, &action, &draft.kind, &mut names);
            let in_percent = match &draft.kind {
                Kind::Measured(Units::Column { choice, .. }) => Some(choice.is_percent()),
                _ => None,
            };
            let folds = match action {
                Action::Type(PlainType::Timestamp { order, .. }) => inquiry.cells(column.index).folds(order),
                _ => Vec::new(),
            };
            let (header, cells) =
                (column.facts.header.clone(), CellOptions { in_percent, folds, ..column.cells.clone() });
            let outputs = [main].into_iter().chain(added).collect();
            steps.insert(
                draft.index,
                Step {
                    input: draft.index,
                    header,
                    cells,
                    action,
                    outputs,
                    silent: false,
                    grounds: draft.grounds.take(),
                },
            );
        }

        let mut plan = Steps { steps: steps.into_values().collect(), ..Steps::default() };
        for (draft, column) in drafts.into_iter().zip(&self.columns) {
            let place = |notice: Notice| notice.in_column(column.label());
            plan.doubts.extend(draft.doubts.into_iter().map(place));
            plan.notices.extend(draft.notices.into_iter().map(place));
        }
        plan
    }

    fn action(&self, column: &Column, draft: &mut Draft, value: Option<&Step>, inquiry: &Inquiry) -> Action {
        let units = match (&draft.kind, value.cloned().map(Box::new)) {
            (Kind::UnitLabels(units, _), _) => return Action::SpellUnits(Box::new(units.clone())),
            (Kind::Measured(units), _) if !keeps_its_integers(column, units, inquiry) => units.clone(),
            (Kind::Tied(Tie::SameUnit), Some(value)) => Units::OfValue(value),
            (Kind::Tied(Tie::Ratio(ratio)), Some(value)) => {
                Units::RatioOfValue { value, ratio: (**ratio).clone() }
            }
            (Kind::Plain | Kind::Scale(_), _) if has_marked_numbers(column, inquiry) => Units::None,
            _ if column.facts.data_type.is_some() => return Action::Copy,
            _ if inquiry.cells(column.index).is_blank() => return Action::Blank,
            _ => {
                let survey = inquiry.cells(column.index);
                let is_calendar =
                    column.declared.is_calendar || self.vocabulary.names_a_date(&column.facts.header);
                let (plain_type, doubt) = if is_calendar {
                    survey.calendar_type(&column.cells)
                } else {
                    survey.plain_type(&column.cells)
                };
                let (plain_type, doubt) = match self.other_mark_beside(column, inquiry) {
                    _ if column.facts.is_text && !plain_type.data_type().is_temporal() => {
                        (PlainType::Text, None)
                    }
                    Some(doubt) if plain_type.data_type().is_numeric() => (PlainType::Text, Some(doubt)),
                    _ => (plain_type, doubt),
                };
                // The cells stay as they were written, so even a strict run loses nothing by going on.
                let is_said = |doubt: &Notice| matches!(&draft.kind, Kind::Unconverted(why) if doubt.message.starts_with(why));
                draft.notices.extend(doubt.filter(|doubt| !is_said(doubt)));
                return Action::Type(plain_type);
            }
        };
        let mut measure = Measure {
            notation: Notation::Typed,
            units,
            sign: draft.sign,
            precision: self.settings.precision(),
            adds_uncertainty: false,
            adds_qualifier: false,
        };
        if column.holds_text() {
            let survey = inquiry.cells(column.index);
            let (mark, note) = survey.decimal_mark(&column.cells);
            draft.notices.extend(note);
            let is_clock = column.content(inquiry) == Content::Clock;
            measure.notation = if is_clock { Notation::Clock(mark) } else { Notation::Decimal(mark) };
            measure.adds_uncertainty = survey.has_uncertainty;
            measure.adds_qualifier = survey.has_qualifier;
        }
        Action::Convert(Box::new(measure))
    }

    fn output(
        &self,
        column: &Column,
        draft: &Draft,
        action: &Action,
        names: &[String],
        value: Option<&Step>,
    ) -> Output {
        let data_type = match action {
            Action::Copy => column.facts.data_type.clone().unwrap_or(DataType::Utf8),
            Action::Type(plain_type) => plain_type.data_type(),
            Action::Blank => DataType::Null,
            Action::Convert(_) => DataType::Float64,
            Action::SpellUnits(_) => DataType::Utf8,
        };
        let is_untouched = *action == Action::Copy && !matches!(draft.kind, Kind::Measured(_));
        let mut metadata = column.facts.metadata.clone();
        metadata.retain(
            |key, _| if is_untouched { !OWN_KEYS.contains(&key.as_str()) } else { key == "description" },
        );
        let mut output = Output { name: names[draft.index].clone(), data_type, metadata };
        output.set(key::SOURCE_COLUMN, &column.facts.header);
        let stated =
            column.facts.unit.as_ref().filter(|_| column.declared.unit.is_none()).map(|unit| &unit.text);
        if let Some(text) = stated.or(draft.unit.as_ref().map(|(text, _)| text)) {
            output.set(key::SOURCE_UNIT, text);
        }
        match &draft.kind {
            Kind::Plain | Kind::UnitLabels(..) => {}
            Kind::Unconverted(reason) => output.set(key::UNCONVERTED, reason),
            Kind::Scale(scale) => output.set(key::SCALE, scale),
            Kind::Measured(Units::Column { choice, .. }) => {
                output.set(key::UNIT, &choice.conversion.unit);
                output.metadata.entry(key::SOURCE_UNIT.to_owned()).or_insert_with(|| choice.text.clone());
                if let Some(quantity) = &choice.conversion.quantity {
                    output.set(key::QUANTITY, quantity);
                }
            }
            Kind::Measured(Units::Rows(units)) => output.set(key::UNIT_COLUMN, &names[units.unit_column]),
            Kind::Measured(_) | Kind::Tied(_) => {
                for key in [key::UNIT, key::SOURCE_UNIT, key::UNIT_COLUMN] {
                    if let Some(text) = value.and_then(|value| value.outputs[0].get(key)) {
                        output.metadata.entry(key.to_owned()).or_insert_with(|| text.to_owned());
                    }
                }
            }
        }
        if let Some(value) = draft.uncertainty_of {
            output.set(key::UNCERTAINTY_OF, &names[value]);
            // The value's column says what is measured. Its uncertainty is a spread whatever that is.
            output.metadata.remove(key::QUANTITY);
        }
        if let Some(side) = draft.side {
            output.set(key::UNCERTAINTY_SIDE, side);
        }
        output
    }
}

/// Integers that are already in SI, and that a double would round.
fn keeps_its_integers(column: &Column, units: &Units, inquiry: &Inquiry) -> bool {
    let is_in_si = matches!(units, Units::Column { choice, .. } if choice.conversion.transform.is_identity());
    let are_large = || inquiry.cells(column.index).beyond_double;
    is_in_si
        && match &column.facts.data_type {
            Some(DataType::Int64 | DataType::UInt64) => are_large(),
            Some(data_type) => data_type.is_decimal() && are_large(),
            None => {
                are_large()
                    && inquiry.cells(column.index).plain_type(&column.cells).0.data_type().is_integer()
            }
        }
}

/// Numbers without a unit, some of which have a `±` or a `<`.
fn has_marked_numbers(column: &Column, inquiry: &Inquiry) -> bool {
    if column.facts.data_type.is_some() || column.declared.keep || column.facts.is_text {
        return false;
    }
    let survey = inquiry.cells(column.index);
    let only_numbers = survey.first_text.is_none() && survey.units.is_empty() && survey.sexagesimal == 0;
    let is_marked = survey.has_uncertainty || survey.has_qualifier;
    is_marked && only_numbers && !survey.beyond_double && column.decimal_doubt(inquiry).is_none()
}

fn added_outputs(main: &Output, action: &Action, kind: &Kind, names: &mut Names) -> Vec<Output> {
    let mut add = |suffix: &str, data_type: DataType, keys: &[&str]| {
        let mut metadata = main.metadata.clone();
        metadata.retain(|key, _| key == key::SOURCE_COLUMN || keys.contains(&key.as_str()));
        Output { name: names.claim(format!("{}_{suffix}", main.name)), data_type, metadata }
    };
    let mut added = Vec::new();
    if let Action::Convert(measure) = action {
        if measure.adds_uncertainty {
            let mut output =
                add("u", DataType::Float64, &[key::UNIT, key::SOURCE_UNIT, key::SCALE, key::UNIT_COLUMN]);
            output.set(key::UNCERTAINTY_OF, &main.name);
            added.push(output);
        }
        if measure.adds_qualifier {
            added.push(add("qualifier", DataType::Utf8, &[]));
        }
    }
    if let Kind::UnitLabels(_, true) = kind {
        added.push(add("basis", DataType::Utf8, &[]));
    }
    added
}

/// The names that are taken, each with the last suffix that a clash with it got.
#[derive(Default)]
struct Names(BTreeMap<String, usize>);

impl Names {
    fn claim(&mut self, wanted: String) -> String {
        let mut name = wanted.clone();
        while self.0.contains_key(&name) {
            let suffix = self.0.entry(wanted.clone()).or_insert(1);
            *suffix += 1;
            name = format!("{wanted}_{suffix}");
        }
        self.0.insert(name.clone(), 1);
        name
    }
}
