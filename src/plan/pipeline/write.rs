//! Writes the pipeline that does what was inferred for one file, with a comment on each decision.
//!
//! Text from the file is quoted, or put on one line of a comment, so it never becomes a key.

use std::collections::BTreeSet;

use arrow_schema::DataType;
use serde_json::Value;

use super::names;
use super::problems::in_keys;

use crate::plan::{Action, Plan, Planner, Settings, Step, Units, Vocabulary, key};
use crate::read::Layout;
use crate::units::Registry;
use crate::{Notice, Result};

/// The keys of [`Settings`] that belong to the pipeline, not to its source.
const COMMON: [&str; 4] = ["precision", "compression", "audit", "strict"];

/// Files, as seen from the folder of the pipeline.
pub(crate) struct Paths<'a> {
    pub table: &'a str,
    pub registry: &'a [String],
}

pub(crate) fn write(
    paths: &Paths,
    layout: &Layout,
    plan: &Plan,
    settings: &Settings,
    registry: &Registry,
) -> Result<String> {
    let vocabulary = Vocabulary::new(registry);
    let planner = Planner::new(layout, settings, &vocabulary)?;
    let mut writer = Writer {
        plan,
        planner,
        settings,
        names: BTreeSet::from([names::SOURCE.to_owned()]),
        table: Vec::new(),
        mappings: Vec::new(),
    };
    plan.steps
        .iter()
        .filter(|step| !is_written_with_its_value(plan, step))
        .for_each(|step| writer.column(step));

    let name =
        std::path::Path::new(paths.table).file_stem().map_or("source".into(), |stem| stem.to_string_lossy());
    let mut lines = vec![
        "# Run it with `sicanon run THIS_FILE -o STORE`. Look at each line marked DOUBT first.".to_owned(),
        format!("name: {}", scalar(&name)),
        format!("precision: {}", settings.precision),
        format!(
            "strict: {}  # when true, a cell that cannot be read fails the run, and does not go to rejects/",
            settings.strict
        ),
    ];
    let (all, unset) = (settings.to_json()?, Settings::default().to_json()?);
    let set = || all.as_object().into_iter().flatten().filter(|(key, value)| unset[*key] != **value);
    lines.extend(
        set()
            .filter(|(key, _)| ["compression", "audit"].contains(&key.as_str()))
            .map(|(key, value)| entry(key, value)),
    );
    lines.extend((!paths.registry.is_empty()).then(|| entry("registry", &paths.registry.into())));
    lines.extend(["".to_owned(), "columns:".to_owned()]);
    lines.append(&mut writer.table);
    lines.extend([
        "".to_owned(),
        "sources:".to_owned(),
        format!("  - name: {}", scalar(&name)),
        format!("    path: {}", scalar(paths.table)),
    ]);
    let details = layout.details.iter().map(|(what, found)| format!(", {what} {found}"));
    lines.push(format!(
        "    {}",
        comment(&format!("Read as {}{}", layout.format, details.collect::<String>()))
    ));
    lines.extend(layout.doubts.iter().map(|notice| format!("    {}", doubt(notice))));
    let own = set()
        .filter(|(key, _)| !COMMON.contains(&key.as_str()) && !["read", "columns"].contains(&key.as_str()));
    lines.extend(
        own.chain(all["read"].as_object().into_iter().flatten())
            .map(|(key, value)| format!("    {}", entry(key, value))),
    );
    lines.push("    columns:".to_owned());
    lines.append(&mut writer.mappings);
    lines.extend(EXAMPLES.lines().map(str::to_owned));
    Ok(lines.join("\n") + "\n")
}

const EXAMPLES: &str = "
# derive:
#   ratio: {formula: a / b}
# aggregate:
#   summary: {by: [source], values: [ratio], method: mean}";

/// An uncertainty is written under its value.
fn is_written_with_its_value(plan: &Plan, step: &Step) -> bool {
    let value = step.outputs[0]
        .get(key::UNCERTAINTY_OF)
        .and_then(|name| plan.steps.iter().find(|other| other.name() == name));
    step.outputs[0].get(key::UNCONVERTED).is_none() && value.is_some_and(|value| measured_as(value).is_some())
}

/// The table's key and its value, for a column that has one unit.
fn measured_as(step: &Step) -> Option<(&'static str, &str)> {
    let output = &step.outputs[0];
    let has_marks = step.measure().is_some_and(|measure| measure.units == Units::None);
    let quantity = output
        .get(key::QUANTITY)
        .filter(|_| output.get(key::UNIT).is_some())
        .map(|quantity| ("quantity", quantity));
    quantity.or(output
        .get(key::UNIT)
        .or(output.get(key::SCALE))
        .or(has_marks.then_some("1"))
        .map(|unit| ("unit", unit)))
}

fn type_of(step: &Step) -> Option<&'static str> {
    let output = &step.outputs[0];
    let is_unsettled = output
        .get(key::UNCONVERTED)
        .or(output.get(key::SOURCE_UNIT))
        .or(output.get(key::UNIT_COLUMN))
        .is_some();
    match &output.data_type {
        data_type if data_type.is_nested() => None,
        _ if is_unsettled => Some("text"),
        DataType::Boolean => Some("boolean"),
        DataType::Date32 | DataType::Date64 => Some("date"),
        DataType::Time32(_) | DataType::Time64(_) => Some("time"),
        DataType::Timestamp(..) => Some("timestamp"),
        data_type if data_type.is_signed_integer() => Some("integer"),
        data_type if data_type.is_floating() => Some("number"),
        _ => Some("text"),
    }
}

struct Writer<'a> {
    plan: &'a Plan,
    planner: Planner<'a>,
    settings: &'a Settings,
    names: BTreeSet<String>,
    table: Vec<String>,
    mappings: Vec<String>,
}

impl Writer<'_> {
    fn column(&mut self, step: &Step) {
        let Some((key, kind)) = measured_as(step).or(type_of(step).map(|name| ("type", name))) else {
            self.table.push(format!(
                "  {}",
                comment(&format!(
                    "DOUBT: `{}` is left out, since a pipeline has no nested columns",
                    step.header
                ))
            ));
            return;
        };
        let name = scalar(&self.claim(step.name()));
        let own = |notice: &&Notice| notice.column.as_ref() == Some(&step.header);
        let mut remarks: Vec<String> = self.plan.doubts.iter().filter(own).map(doubt).collect();
        remarks.extend(self.plan.notices.iter().filter(own).map(doubt));
        if step.outputs[0].get(key::UNCONVERTED).is_some() {
            remarks.push(comment(
                "It is kept as text. To convert it, give it a `quantity` above and a `unit` here.",
            ));
        }
        if let Some(units) = step.outputs[0].get(key::UNIT_COLUMN) {
            remarks.push(comment(&format!("DOUBT: kept as text. If all rows are of one kind, give it a `quantity` above and `unit_column: {units}` here.")));
        }
        let mut keys = vec![self.origin(step)];
        keys.extend(self.declared(step, key != "type"));
        keys.extend(self.uncertainty(step, &mut remarks).filter(|_| key != "type"));
        let reason = match step.measure().map(|measure| &measure.units) {
            Some(Units::Column { choice, .. }) => format!(
                "  {}",
                comment(&format!("{} to {}: {}", choice.read_as, choice.conversion.unit, choice.evidence))
            ),
            _ => String::new(),
        };
        self.table.push(format!("  {name}: {{{key}: {}}}", scalar(kind)));
        self.mappings.extend(remarks.iter().map(|remark| format!("      {remark}")));
        self.mappings.push(format!("      {name}: {{{}}}{reason}", keys.join(", ")));
    }

    fn claim(&mut self, wanted: &str) -> String {
        let mut name = wanted.to_owned();
        let is_kept = |name: &str| {
            self.plan
                .steps
                .iter()
                .any(|step| measured_as(step).is_some() && names::is_companion(name, step.name()))
        };
        while is_kept(&name) || !self.names.insert(name.clone()) {
            name.push_str("_column");
        }
        name
    }

    fn is_found_by_header(&self, step: &Step) -> bool {
        !step.header.is_empty() && self.planner.find(&step.header) == [step.input]
    }

    /// The name alone is preferred, so that a header may change its unit.
    fn origin(&self, step: &Step) -> String {
        match self.planner.find(step.name()) == [step.input] && !step.header.is_empty() {
            true => format!("from: {}", scalar(step.name())),
            false if self.is_found_by_header(step) => format!("from: {}", scalar(&step.header)),
            false => format!("position: {}", step.input + 1),
        }
    }

    /// What flags said about the column.
    fn declared(&self, step: &Step, is_measured: bool) -> Vec<String> {
        let mut keys = Vec::new();
        for (_, declared) in
            self.settings.columns.iter().filter(|(name, _)| self.planner.find(name).contains(&step.input))
        {
            if let Some(unit) = declared.unit.as_ref().filter(|_| is_measured) {
                keys.push(format!("unit: {}", scalar(unit)));
                keys.extend(
                    self.planner
                        .header_unit(step.input)
                        .filter(|own| own != unit)
                        .map(|own| format!("overrides: {}", scalar(own))),
                );
            }
            if !declared.missing.is_empty() {
                keys.push(entry("missing", &declared.missing.clone().into()));
            }
        }
        keys
    }

    fn uncertainty(&self, step: &Step, remarks: &mut Vec<String>) -> Option<String> {
        let is_its = |other: &&Step| {
            other.outputs[0].get(key::UNCERTAINTY_OF) == Some(step.name())
                && is_written_with_its_value(self.plan, other)
        };
        let mut columns = self.plan.steps.iter().filter(is_its).filter(|other| other.action != Action::Blank);
        let first = columns.next()?;
        remarks.extend(columns.map(|other| {
            comment(&format!(
                "DOUBT: `{}` is an uncertainty of this too, and is left out; a list of components adds them",
                other.header
            ))
        }));
        let header = if self.is_found_by_header(first) {
            first.header.clone()
        } else {
            format!("column_{}", first.input + 1)
        };
        let unit = self
            .declared(first, true)
            .into_iter()
            .filter(|key| key.starts_with("unit:"))
            .map(|key| format!(", {key}"));
        Some(format!("uncertainty: {{column: {}{}}}", scalar(&header), unit.collect::<String>()))
    }
}

fn doubt(notice: &Notice) -> String {
    let help = notice
        .help
        .as_deref()
        .filter(|help| !help.contains("--unit"))
        .map(|help| format!(" ({})", in_keys(help)));
    comment(&format!("DOUBT: {}{}", notice.message, help.unwrap_or_default()))
}

fn is_unprintable(c: char) -> bool {
    c.is_control() || ['\u{2028}', '\u{2029}', '\u{feff}', '\u{fffe}', '\u{ffff}'].contains(&c)
}

fn comment(text: &str) -> String {
    format!("# {}", text.replace(is_unprintable, " "))
}

fn entry(key: &str, value: &Value) -> String {
    let text = |value: &Value| value.as_str().map_or_else(|| value.to_string(), scalar);
    match value {
        Value::Array(items) => format!("{key}: [{}]", items.iter().map(text).collect::<Vec<_>>().join(", ")),
        _ => format!("{key}: {}", text(value)),
    }
}

/// Text that any YAML reader takes for this very text.
fn scalar(text: &str) -> String {
    let is_word = ["null", "true", "false", "yes", "no", "on", "off"].contains(&text.to_lowercase().as_str());
    let is_safe = |c: char| c.is_alphanumeric() || " _-./*^()°%".contains(c);
    if text.starts_with(char::is_alphabetic) && text.chars().all(is_safe) && !text.ends_with(' ') && !is_word
    {
        return text.to_owned();
    }
    let escaped = |c: char| match c {
        '"' | '\\' => format!("\\{c}"),
        c if is_unprintable(c) => format!("\\u{:04x}", u32::from(c)),
        c => c.to_string(),
    };
    format!("\"{}\"", text.chars().map(escaped).collect::<String>())
}
