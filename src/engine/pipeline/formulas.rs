//! What a run records and says about its formulas.

use serde_json::json;

use super::counted;
use super::shaper::{FormulaTally, Tally};
use super::table::Table;
use crate::Notice;
use crate::plan::pipeline::{Derivation, Pipeline, Target};
use crate::store::Event;

/// `tallies` are those of the files that this run converted, each with the place of its source.
pub(super) fn account(pipeline: &Pipeline, table: &Table, tallies: &[(usize, Tally)]) -> Vec<Event> {
    let mut events = Vec::new();
    for (index, derivation) in pipeline.derived.iter().enumerate() {
        let mut by_source = vec![FormulaTally::default(); pipeline.sources.len()];
        let mut all = FormulaTally::default();
        for (source, tally) in tallies.iter().filter(|(_, tally)| tally.is_complete) {
            by_source[*source].merge(&tally.formulas[index]);
            all.merge(&tally.formulas[index]);
        }
        if all.computed + all.nulls + all.rejected == 0 {
            continue;
        }
        let name = &derivation.column.name;
        let detail = json!({
            "formula": derivation.text, "inputs": derivation.formula.inputs(),
            "unit": derivation.column.target().map(|target| &target.unit), "propagation": derivation.propagation,
            "computed": all.computed, "nulls": all.nulls, "rejected": all.rejected, "limits": all.limits, "doubts": all.doubts,
        });
        events.push(Event::Formula { column: name.clone(), detail });
        let has_u = table.columns[pipeline.columns.len() + index].has_u;
        let own = pipeline.sources.iter().zip(&by_source).flat_map(|(source, tally)| {
            remarks(derivation, tally, has_u).into_iter().map(|notice| notice.in_source(&source.name))
        });
        events.extend(
            own.chain(gauge(pipeline, derivation)).map(|notice| Event::Warning(notice.in_column(name))),
        );
    }
    events
}

fn remarks(derivation: &Derivation, tally: &FormulaTally, has_u: bool) -> Vec<Notice> {
    let mut notices = Vec::new();
    let unknown =
        derivation.formula.inputs().iter().zip(&tally.doubts.unknown).filter(|(_, rows)| **rows > 0);
    let unknown: Vec<String> =
        unknown.map(|(input, rows)| format!("`{input}` ({})", counted(*rows, "row"))).collect();
    if has_u && !unknown.is_empty() {
        let note = Notice::note(format!(
            "its uncertainty is null where that of an input is unknown: {}",
            unknown.join(", ")
        ));
        notices.push(
            note.with_help(
                "declare an `uncertainty` for each input; `uncertainty: exact` says that it is zero",
            ),
        );
    }
    if tally.doubts.collapsed > 0 {
        let rows = counted(tally.doubts.collapsed, "row");
        let warning = Notice::warning(format!(
            "first order collapses in {rows}: the formula is flat there, so the uncertainty is zero or far too small"
        ));
        notices.push(warning.with_help("use `propagation: second-order` or `monte-carlo`"));
    }
    if tally.doubts.undefined > 0 {
        let rows = counted(tally.doubts.undefined, "row");
        notices.push(Notice::warning(format!(
            "its uncertainty is null in {rows}, where the inputs are too near an edge of the formula's domain"
        )));
    }
    if tally.limits > 0 {
        notices.push(Notice::warning(format!(
            "null in {}, where an input is a limit such as `<0.05`",
            counted(tally.limits, "row")
        )));
    }
    notices
}

/// A gauge pressure in a gas law is a classic mistake. Where the result is a pressure, it is likely meant.
fn gauge(pipeline: &Pipeline, derivation: &Derivation) -> Option<Notice> {
    let is_suspect =
        |target: &Target| target.is_gauge() && target.dimension != derivation.formula.dimension();
    let input = derivation
        .inputs
        .iter()
        .map(|input| &pipeline.columns[*input])
        .find(|input| input.target().is_some_and(is_suspect))?;
    Some(Notice::note(format!(
        "`{}` is a gauge pressure, and enters the formula without the ambient one",
        input.name
    )))
}
