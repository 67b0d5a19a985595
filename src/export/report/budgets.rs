//! Where each formula's variance comes from, for each source.

use std::collections::BTreeMap;

use arrow_array::RecordBatch;

use super::axis::Axis;
use super::columns::cell;
use super::forests::column;
use super::html::{Html, aside, html, left_out, number};
use crate::Result;
use crate::audit::{Cells, budget_of};
use crate::mapping::names;
use crate::ops::Derivation;
use crate::pipeline::Method;
use crate::pipeline::Pipeline;
use crate::store::{Reader, RecordedRun, StoredTable};

const MOST_FORMULAS: usize = 12;
const MOST_SOURCES: usize = 9;
/// The rows of each batch and source that are looked at, spread evenly.
const ROWS_PER_BATCH: usize = 64;

/// Sums over the rows of one source.
#[derive(Default)]
struct Sums {
    rows: u32,
    /// By input. A formula with conditions has others in each branch.
    shares: Vec<(String, f64)>,
    relative_u: Vec<f64>,
}

pub(super) fn budgets(store: &Reader, run: &RecordedRun, table: &StoredTable) -> Result<Html> {
    let pipeline = Method::of(store, run)?.pipeline;
    let formulas: Vec<&Derivation> = pipeline.ops_of().take(MOST_FORMULAS).collect();
    let mut sums: Vec<BTreeMap<String, Sums>> = formulas.iter().map(|_| BTreeMap::new()).collect();
    for batch in table.batches().take_while(|_| !formulas.is_empty()) {
        let batch = batch?;
        for (derivation, sums) in formulas.iter().zip(&mut sums) {
            add(&batch, derivation, &pipeline, sums)?;
        }
    }
    let sections: Html =
        formulas.iter().copied().zip(&sums).filter(|(_, sums)| !sums.is_empty()).map(section).collect();
    let legend = aside(
        "Each input's first-order share of the variance, averaged over a source's rows or an even sample of them.",
    );
    let more = left_out(pipeline.table.derived.len(), MOST_FORMULAS, "formula");
    Ok(if sections.is_empty() { sections } else { html!("{}{}{}", legend, sections, more) })
}

fn add(
    batch: &RecordBatch,
    derivation: &Derivation,
    pipeline: &Pipeline,
    sums: &mut BTreeMap<String, Sums>,
) -> Result<()> {
    let values = column(batch, &derivation.column.name)?;
    let u = column(batch, &names::u(&derivation.column.name))?;
    let rows: Vec<usize> = (0..u.len()).filter(|&row| u[row] > 0.0).collect();
    for &row in rows.iter().step_by(rows.len().div_ceil(ROWS_PER_BATCH).max(1)) {
        let found = budget_of(&pipeline.table, derivation, &Cells(batch.slice(row, 1)))?;
        if let Some(shares) = found.inputs.iter().map(|input| input.share).collect::<Option<Vec<f64>>>() {
            let sums = sums.entry(cell(batch, names::SOURCE, row)).or_default();
            sums.rows += 1;
            for (input, share) in found.inputs.into_iter().zip(shares) {
                match sums.shares.iter_mut().find(|(name, _)| *name == input.column) {
                    Some((_, sum)) => *sum += share,
                    None => sums.shares.push((input.column, share)),
                }
            }
            sums.relative_u.push(u[row] / values[row].abs());
        }
    }
    Ok(())
}

fn section((derivation, sums): (&Derivation, &BTreeMap<String, Sums>)) -> Html {
    let figure = |(source, sums): (&String, &Sums)| {
        let percentages: Vec<f64> =
            sums.shares.iter().map(|(_, sum)| 100.0 * sum / f64::from(sums.rows)).collect();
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
            sums.shares.iter().map(|(name, _)| name).zip(&percentages).map(row).collect::<Html>(),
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
