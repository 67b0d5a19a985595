//! Where each formula's variance comes from, for each source.

use std::collections::BTreeMap;
use std::path::Path;

use arrow_array::RecordBatch;

use super::axis::Axis;
use super::columns::cell;
use super::forests::column;
use super::html::{Html, aside, html, left_out, number};
use crate::export::StoredTable;
use crate::plan::pipeline::{Derivation, Draft, Pipeline, Problems, names};
use crate::store::RunStarted;
use crate::uncertainty::{Component, Measured, Propagation, budget};
use crate::units::{Extension, Registry};
use crate::{Error, Result};

const MOST_FORMULAS: usize = 12;
const MOST_SOURCES: usize = 9;
/// The rows of each batch and source that are looked at, spread evenly.
const ROWS_PER_BATCH: usize = 64;

/// Sums over the rows of one source.
#[derive(Default)]
struct Sums {
    rows: u32,
    shares: Vec<f64>,
    relative_u: Vec<f64>,
}

pub(super) fn budgets(started: &RunStarted, table: &StoredTable) -> Result<Html> {
    let pipeline = recorded_pipeline(started)?;
    let formulas = &pipeline.derived[..pipeline.derived.len().min(MOST_FORMULAS)];
    let mut sums: Vec<BTreeMap<String, Sums>> = formulas.iter().map(|_| BTreeMap::new()).collect();
    for batch in table.batches().take_while(|_| !formulas.is_empty()) {
        let batch = batch?;
        for (derivation, sums) in formulas.iter().zip(&mut sums) {
            add(&batch, derivation, &pipeline, sums)?;
        }
    }
    let sections: Html =
        formulas.iter().zip(&sums).filter(|(_, sums)| !sums.is_empty()).map(section).collect();
    let legend = aside(
        "Each input's share of the variance, to first order, averaged over a source's rows or an even sample of them.",
    );
    let more = left_out(pipeline.derived.len(), MOST_FORMULAS, "formula");
    Ok(if sections.is_empty() { sections } else { html!("{}{}{}", legend, sections, more) })
}

fn recorded_pipeline(started: &RunStarted) -> Result<Pipeline> {
    let extensions: Vec<Extension> = serde_json::from_value(started.registry_extensions.clone())
        .map_err(|cause| Error::store("the ledger's registry files cannot be read").caused_by(cause))?;
    let draft = Draft::parse(
        started.pipeline.as_deref().unwrap_or_default(),
        "the recorded pipeline",
        Path::new(""),
    )?;
    let mut problems = Problems::default();
    let pipeline = draft.check(&Registry::load(&extensions)?, &|_| {}, &mut problems);
    problems.finish("the recorded pipeline").map(|()| pipeline)
}

fn add(
    batch: &RecordBatch,
    derivation: &Derivation,
    pipeline: &Pipeline,
    sums: &mut BTreeMap<String, Sums>,
) -> Result<()> {
    let u = column(batch, &names::u(&derivation.column.name))?;
    let rows: Vec<usize> = (0..u.len()).filter(|&row| u[row] > 0.0).collect();
    for &row in rows.iter().step_by(rows.len().div_ceil(ROWS_PER_BATCH).max(1)) {
        let (source, row) = (cell(batch, names::SOURCE, row), batch.slice(row, 1));
        let inputs = derivation.formula.inputs().iter().map(|name| stored_input(&row, name, &source));
        let inputs: Vec<Measured> = inputs.collect::<Result<_>>()?;
        let found = budget(
            &derivation.formula,
            &inputs.iter().collect::<Vec<_>>(),
            &pipeline.correlations,
            Propagation::FirstOrder,
        )?;
        let shares: Option<Vec<f64>> = found.inputs.iter().map(|line| line.share).collect();
        if let (Some(shares), Some(u)) = (shares, found.u) {
            let sums = sums.entry(source).or_default();
            sums.rows += 1;
            sums.shares.resize(shares.len(), 0.0);
            sums.shares.iter_mut().zip(shares).for_each(|(sum, share)| *sum += share);
            sums.relative_u.push(u / found.value.abs());
        }
    }
    Ok(())
}

/// An input as one stored row has it. One without a column for its uncertainty was declared exact.
fn stored_input(row: &RecordBatch, name: &str, source: &str) -> Result<Measured> {
    let own = [names::own(name), names::u(name)].into_iter().find(|own| row.column_by_name(own).is_some());
    let mut components = vec![Component::own(own.map_or(Ok(vec![0.0]), |own| column(row, &own))?)];
    for (_, field) in (0..).map_while(|slot| row.schema_ref().column_with_name(&names::shared(name, slot))) {
        let errors =
            field.metadata().get(names::SHARED_ERRORS).and_then(|text| serde_json::from_str(text).ok());
        let mut errors: BTreeMap<String, String> = errors.unwrap_or_default();
        let shift = column(row, field.name())?;
        if let Some(error) = errors.remove(source).filter(|_| !shift[0].is_nan()) {
            components.push(Component { shared: Some(error), ..Component::own(shift) });
        }
    }
    Ok(Measured { values: column(row, name)?, components })
}

fn section((derivation, sums): (&Derivation, &BTreeMap<String, Sums>)) -> Html {
    let figure = |(source, sums): (&String, &Sums)| {
        let percentages: Vec<f64> =
            sums.shares.iter().map(|sum| 100.0 * sum / f64::from(sums.rows)).collect();
        // With a negative correlation, a share may be below 0 and another above 100.
        let axis = Axis::linear(
            percentages.iter().fold(0.0, |a, b| b.min(a)),
            percentages.iter().fold(100.0, |a, b| b.max(a)),
        );
        let row = |(name, &share): (&String, &f64)| {
            axis.row("", name, axis.line("bar", 0.0, share), &format!("{share:.0} %"))
        };
        let mut relative = sums.relative_u.clone();
        relative.sort_by(f64::total_cmp);
        let typical = Some(relative[relative.len() / 2]).filter(|u| u.is_finite());
        let typical = typical.map(|u| format!("u is typically {} %", number((1000.0 * u).round() / 10.0)));
        html!(
            r#"<figure><figcaption><b>{}</b> <span class="aside">{}</span></figcaption><div class="plot">{}</div></figure>"#,
            source,
            typical.unwrap_or_default(),
            derivation.formula.inputs().iter().zip(&percentages).map(row).collect::<Html>(),
        )
    };
    html!(
        r#"<h3>{} <code>= {}</code></h3><div class="figures">{}</div>{}"#,
        derivation.column.name,
        derivation.text,
        sums.iter().take(MOST_SOURCES).map(figure).collect::<Html>(),
        left_out(sums.len(), MOST_SOURCES, "source"),
    )
}
