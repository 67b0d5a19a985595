//! What people have added to the data: the checks with their counts, and the corrections with their reasons.

use arrow_array::cast::AsArray;

use super::html::{Html, aside, html, left_out, table};
use crate::base::counted;
use crate::ops::{Check, Otherwise};
use crate::pipeline::Pipeline;
use crate::store::StoredTable;
use crate::{Notice, Result};

const MOST_ROWS: usize = 200;

/// The counts are of the table as it is now. Also gives a warning for each check that some rows fail.
pub(super) fn checks(
    pipeline: &Pipeline,
    data: &StoredTable,
    rejects: &StoredTable,
) -> Result<(Html, Vec<Notice>)> {
    let (mut rows, mut warnings) = (Vec::new(), Vec::new());
    for check in pipeline.ops_of::<Check>() {
        let (mut held, mut failed) = (0, 0);
        let place = data.schema().index_of(&check.name).ok().filter(|_| check.otherwise == Otherwise::Flag);
        for batch in
            place.map(|place| data.with_columns(&[place])).transpose()?.iter().flat_map(StoredTable::batches)
        {
            if let Some(flags) = batch?.column(0).as_boolean_opt() {
                (held, failed) = (held + flags.true_count() as u64, failed + flags.false_count() as u64);
            }
        }
        warnings.extend((failed > 0).then(|| {
            Notice::warning(format!("the check `{}` fails in {}", check.text, counted(failed, "row")))
                .in_column(&check.name)
        }));
        let counts = match check.otherwise {
            Otherwise::Flag => format!("{held} meet it, and {} lack a value", data.rows() - held - failed),
            Otherwise::Fail => format!("no run commits one that fails; the table has {}", data.rows()),
        };
        rows.push([
            html!("{}", check.name),
            html!("<code>{}</code>", check.text),
            html!("{}", failed),
            html!("{}", counts),
        ]);
    }
    let mut ranged = Vec::from_iter(pipeline.table.all_columns().filter_map(|it| Some((it, it.range?, 0))));
    for batch in rejects.batches().take(if ranged.is_empty() { 0 } else { usize::MAX }) {
        let reasons = batch?.column_by_name("reason").and_then(|it| it.as_string_opt::<i32>().cloned());
        for (column, _, count) in &mut ranged {
            let phrase = format!("the range of `{}`", column.name);
            *count += reasons.iter().flatten().flatten().filter(|reason| reason.contains(&phrase)).count();
        }
    }
    for (column, (least, most), count) in ranged {
        let end =
            |word: &str, end: f64| end.is_finite().then(|| format!("{word} {} ", super::html::number(end)));
        let ends: String = [end("from", least), end("to", most)].into_iter().flatten().collect();
        let unit = super::html::shown_unit(column.target().map_or("", |target| &target.unit));
        rows.push([
            html!("{}", column.name),
            html!("its range, {}{}", ends, unit),
            html!("{}", count),
            html!("{}", "a value outside it is rejected"),
        ]);
    }
    let more = left_out(rows.len(), MOST_ROWS, "check");
    let page = match rows.is_empty() {
        true => Html::default(),
        false => html!(
            "{}{}",
            table(["Check", "Condition", "Rows that fail", "Other rows"], rows.into_iter().take(MOST_ROWS)),
            more
        ),
    };
    Ok((page, warnings))
}

pub(super) fn corrections(pipeline: &Pipeline) -> Html {
    let corrections = &pipeline.table.corrections;
    let all = || corrections.all.values().flatten();
    if all().next().is_none() {
        return Html::default();
    }
    let rows = all().take(MOST_ROWS).map(|it| {
        [&it.file, &it.row.to_string(), &it.column, &it.was, &it.now, &it.grounds()]
            .map(|text| html!("{}", text))
    });
    html!(
        "{}{}{}",
        aside(&format!("As {} lists them. The files themselves are unchanged.", corrections.file)),
        table(["File", "Row", "Column", "Was", "Now", "Reason"], rows),
        left_out(all().count(), MOST_ROWS, "correction"),
    )
}
