//! Each column's units, in and out, with the evidence; and the cells that were rejected.

use std::collections::BTreeMap;

use arrow_array::RecordBatch;
use arrow_cast::display::array_value_to_string;
use arrow_schema::{Field, Schema};
use num_traits::ToPrimitive;

use super::history::History;
use super::html::{Html, aside, html, left_out, table};
use crate::Result;
use crate::base::counted;
use crate::mapping::names;
use crate::numeric::parse_exact;
use crate::reading::key;
use crate::store::{Conversion, StoredTable};

const MOST_COLUMNS: usize = 200;
const MOST_READINGS: usize = 6;
/// A unit in a header that can be read in only one way.
const PLAIN_EVIDENCE: &str = "header; its only reading";
const MOST_REASONS: usize = 30;

pub(super) fn columns(schema: &Schema, history: &History) -> Html {
    let has_a_unit = |field: &&Field| {
        [key::UNIT, key::UNIT_COLUMN, key::SCALE, key::UNCONVERTED]
            .iter()
            .any(|key| field.metadata().contains_key(key))
    };
    let fields = schema
        .fields()
        .iter()
        .map(|field| &**field)
        .filter(|field| !field.metadata().contains_key(names::PART_OF));
    let (measured, plain): (Vec<&Field>, Vec<&Field>) = fields.partition(has_a_unit);
    let is_obvious = |field: &&Field| {
        let is_plain =
            |(it, _): &(Conversion, u64)| it.evidence == PLAIN_EVIDENCE && (&*it.k_s, &*it.b_s) == ("1", "0");
        let is_noted =
            field.metadata().contains_key(key::UNCONVERTED) || history.formulas.contains_key(field.name());
        !is_noted && history.conversions.get(field.name()).is_none_or(|all| all.iter().all(is_plain))
    };
    let (obvious, measured): (Vec<&Field>, Vec<&Field>) = measured.into_iter().partition(is_obvious);
    let obvious = obvious.iter().filter(|field| !field.metadata().contains_key(key::UNCERTAINTY_OF));
    let obvious = Vec::from_iter(obvious.map(|field| field.name().as_str()));
    let rows = measured.iter().take(MOST_COLUMNS).map(|field| row(field, history));
    let plain: Vec<&str> = plain.iter().map(|field| field.name().as_str()).collect();
    html!(
        "{}{}{}{}",
        if measured.is_empty() { Html::default() } else { table(["Column", "Stored as", "Read from"], rows) },
        left_out(measured.len(), MOST_COLUMNS, "column"),
        if obvious.is_empty() {
            Html::default()
        } else {
            aside(&format!("In SI as they were written or declared: {}", obvious.join(", ")))
        },
        if plain.is_empty() {
            Html::default()
        } else {
            aside(&format!("{} without a unit: {}", counted(plain.len() as u64, "column"), plain.join(", ")))
        },
    )
}

fn row(field: &Field, history: &History) -> [Html; 3] {
    let get = |key: &str| field.metadata().get(key);
    let stored = match (get(key::UNIT), get(key::UNIT_COLUMN), get(key::SCALE)) {
        (Some(unit), ..) => html!("<code>{}</code>", unit),
        (_, Some(units), _) => html!("SI, with each row's unit in {}", units),
        (.., Some(scale)) => html!("the {} scale", scale),
        _ => html!(r#"<b class="unconverted">not converted</b>"#),
    };
    let about = get(key::UNCERTAINTY_OF)
        .map(|value| format!("uncertainty of {value}"))
        .or(get(key::QUANTITY).cloned());
    let conversions = history.conversions.get(field.name()).map_or(&[][..], Vec::as_slice);
    let readings: Html = conversions.iter().take(MOST_READINGS).map(reading).collect();
    let formula =
        history.formulas.get(field.name()).map(|formula| html!("the formula <code>{}</code>", formula));
    let otherwise = || get(key::UNCONVERTED).map(|reason| html!("{}", reason)).unwrap_or_default();
    let origin = formula.unwrap_or_else(|| if readings.is_empty() { otherwise() } else { readings });
    [
        html!("<b>{}</b>", field.name()),
        html!("{}{}", stored, about.as_deref().map(aside).unwrap_or_default()),
        html!("{}{}", origin, left_out(conversions.len(), MOST_READINGS, "reading")),
    ]
}

fn reading((conversion, sources): &(Conversion, u64)) -> Html {
    let Conversion { source, source_column, source_unit, k_s, b_s, evidence, converted, .. } = conversion;
    let offset = if b_s == "0" { String::new() } else { format!(", b {}", factor(b_s)) };
    let origin = if *sources > 1 {
        counted(*sources, "source")
    } else {
        source.rsplit('/').next().unwrap_or(source).to_owned()
    };
    html!(
        r#"<div class="reading">“{}” in <code>{}</code> <span class="aside">k {}{} · {} from {}</span>{}</div>"#,
        source_column,
        source_unit,
        factor(k_s),
        offset,
        counted(*converted, "value"),
        origin,
        if evidence == PLAIN_EVIDENCE { Html::default() } else { aside(evidence) },
    )
}

/// A factor with π in it has dozens of digits, which the ledger keeps.
fn factor(exact: &str) -> String {
    const LONGEST: usize = 24;
    let near = parse_exact(exact).ok().and_then(|exact| exact.to_f64()).filter(|_| exact.len() > LONGEST);
    near.map_or_else(|| format!("= {exact}"), |near| format!("≈ {near:.11e}"))
}

/// One line for each column and reason, with its first cell.
pub(super) fn rejects(rejects: &StoredTable) -> Result<Html> {
    if rejects.rows() == 0 {
        return Ok(html!("<p>None.</p>"));
    }
    let mut kinds: BTreeMap<[String; 2], (u64, [String; 3])> = BTreeMap::new();
    for batch in rejects.batches() {
        let batch = batch?;
        for row in 0..batch.num_rows() {
            let kind = ["column", "reason"].map(|name| cell(&batch, name, row));
            if kinds.len() < MOST_REASONS || kinds.contains_key(&kind) {
                kinds
                    .entry(kind)
                    .or_insert_with(|| (0, ["text", "source", "row"].map(|name| cell(&batch, name, row))))
                    .0 += 1;
            }
        }
    }
    let shown: u64 = kinds.values().map(|(count, _)| count).sum();
    let rows = kinds.iter().map(|([column, reason], (count, [text, source, row]))| {
        let first = html!("<code>{}</code>{}", text, aside(&format!("{source}, row {row}")));
        [html!("<b>{}</b>", column), html!("{}", count), html!("{}", reason), first]
    });
    Ok(html!(
        "{}{}",
        table(["Column", "Cells", "Reason", "The first"], rows),
        left_out(rejects.rows() as usize, shown as usize, "cell")
    ))
}

/// Empty for a null, or a column that is not there.
pub(crate) fn cell(batch: &RecordBatch, name: &str, row: usize) -> String {
    batch.column_by_name(name).and_then(|column| array_value_to_string(column, row).ok()).unwrap_or_default()
}
