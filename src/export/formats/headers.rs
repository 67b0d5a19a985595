//! Headers that carry their units, for formats that have no other place for them.
//!
//! They are tried on the planner that would read them back. Where `P [Pa]` would lose that it is a
//! gauge pressure, or `v [kt]` be in doubt, the quantity is added in words.

use super::spelling::{Reader, spell};
use crate::convert::Answers;
use crate::export::{Column, View};
use crate::header::Vocabulary;
use crate::mapping::names;
use crate::pipeline::Pipeline;
use crate::plan::Planner;
use crate::read::{ColumnFacts, Layout};
use crate::reading::{ColumnPlan, Units, key};
use crate::settings::Settings;
use crate::{Notice, Result};

/// One for each column that is shown, and a warning for each that would read back as something else.
pub(super) fn with_units(view: &View, reader: Reader) -> Result<(Vec<String>, Vec<Notice>)> {
    let columns: Vec<&Column> = view.columns().collect();
    let header = |column: &Column, words: Option<String>| {
        let unit = column.unit.as_ref().map(|unit| spell(unit, reader, view.registry()));
        let unit = unit.as_deref().or(column.foreign_unit()).map(|unit| format!(" [{unit}]"));
        let words = words.map(|words| format!(" ({words})"));
        format!("{}{}{}", column.name(), words.unwrap_or_default(), unit.unwrap_or_default())
    };
    let mut headers: Vec<String> =
        columns.iter().map(|column| header(column, unsaid_kind(column, view))).collect();
    for place in misread(view, &headers)? {
        headers[place] = header(columns[place], what_it_is(columns[place], view));
    }
    let warning = |place: usize| {
        Notice::warning(format!("the header {:?} would not be read back as what it is", headers[place]))
            .in_column(columns[place].name())
            .with_help("ECSV and Parquet exports state it apart from the name")
    };
    let warnings = misread(view, &headers)?.into_iter().map(warning).collect();
    Ok((headers, warnings))
}

/// That a pipeline's column holds differences, say. Its name may hint at that, but other programs take no hints.
fn unsaid_kind(column: &Column, view: &View) -> Option<String> {
    let is_declared = [key::SOURCE_COLUMN, key::UNCERTAINTY_OF, names::PART_OF]
        .iter()
        .all(|key| column.metadata(key).is_none());
    let is_said =
        ["diff", "delta", "δ", "gauge"].iter().any(|word| column.name().to_lowercase().contains(word));
    column.distinction(view.registry()).filter(|_| is_declared && !is_said).map(str::to_owned)
}

fn what_it_is(column: &Column, view: &View) -> Option<String> {
    let unit = column.unit.as_ref()?;
    if column.metadata(key::UNCERTAINTY_OF).is_some() {
        return Some("uncertainty".to_owned());
    }
    let likeliest =
        || view.registry().likeliest_quantity(&unit.target.unit).map(|quantity| quantity.name.clone());
    unit.quantity.clone().or_else(likeliest)
}

/// The places of the columns that these headers would turn into other numbers, or another kind.
fn misread(view: &View, headers: &[String]) -> Result<Vec<usize>> {
    let facts = |(column, header): (&Column, &String)| ColumnFacts {
        header: header.clone(),
        data_type: Some(column.data_type().clone()),
        ..ColumnFacts::default()
    };
    let layout = Layout { columns: view.columns().zip(headers).map(facts).collect(), ..Layout::default() };
    let (pipeline, vocabulary) = (Pipeline::inferred(Settings::default()), Vocabulary::new(view.registry()));
    let plan = Planner::new(&pipeline, 0, "", &layout, &vocabulary)?.plan(&Answers::default())?;
    let columns = view.columns().zip(&plan.columns).enumerate();
    Ok(columns
        .filter(|(_, (column, step))| !reads_back(column, step, view))
        .map(|(place, _)| place)
        .collect())
}

fn reads_back(column: &Column, step: &ColumnPlan, view: &View) -> bool {
    match (&column.unit, step.measure().map(|measure| &measure.units)) {
        (Some(unit), Some(Units::Column { choice, .. })) => {
            let is_uncertainty = column.metadata(key::UNCERTAINTY_OF).is_some();
            let (ours, theirs) = (unit.quantity.as_deref(), choice.conversion.quantity.as_deref());
            choice.conversion.transform == unit.to_si
                && (is_uncertainty || view.registry().may_merge(ours, theirs))
        }
        (Some(_), Some(Units::OfValue(_))) => column.follows_value,
        (Some(_), _) | (None, Some(Units::Column { .. })) => false,
        (None, _) => true,
    }
}
