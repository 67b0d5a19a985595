//! One self-contained page about a store. It has no script and asks for nothing, and every list in it
//! has a limit, so its size does not grow with the rows.

mod axis;
mod budgets;
mod columns;
mod curation;
mod distributions;
mod forests;
mod history;
mod html;
mod profiled;
mod results;
mod sample;
mod status;

use std::path::Path;

use self::history::History;
use self::html::{Html, html, left_out};
use self::profiled::Profiled;
use super::registry_of;
use crate::base::counted;
use crate::pipeline::Method;
use crate::settings::ProfileOptions;
use crate::store::{Area, Reader, StoredTable};
use crate::{Notice, Result, Verification};

const MOST_AGGREGATES: usize = 6;

/// The page. Of a store that failed `verification`, it shows what can still be read. `silent` has a warning for each
/// source that is overdue.
pub(crate) fn page(
    folder: &Path,
    verification: &Verification,
    display: &ProfileOptions,
    silent: Vec<Notice>,
) -> String {
    let real = folder.canonicalize().unwrap_or_else(|_| folder.to_owned());
    let mut name = real.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let (facts, sections) = contents(folder, display, silent, &mut name)
        .unwrap_or_else(|error| (String::new(), vec![("Contents", Err(error))]));
    let shown = |(title, body): (&'static str, Result<Html>)| {
        let body = body
            .unwrap_or_else(|error| html!(r#"<p class="unconverted">This cannot be shown: {}</p>"#, error));
        (!body.is_empty()).then_some((title, title.to_lowercase().replace(' ', "-"), body))
    };
    let sections: Vec<_> = sections.into_iter().filter_map(shown).collect();
    html!(
        r#"<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<link rel="icon" href="data:,">
<title>{0}: a sicanon report</title>
<style>{1}</style>
</head>
<body>
<header><h1>{0}</h1><p class="aside">{2}</p></header>
{3}
<nav>{4}</nav>
<main>
{5}</main>
<footer class="aside">Made by sicanon {6}.</footer>
</body>
</html>
"#,
        name,
        Html::trusted(include_str!("page.css")),
        facts,
        status::verdict(verification),
        sections.iter().map(|(title, id, _)| html!(r##"<a href="#{}">{}</a> "##, id, title)).collect::<Html>(),
        sections.iter().map(|(title, id, body)| html!("<section id=\"{}\"><h2>{}</h2>\n{}</section>\n", id, title, body)).collect::<Html>(),
        env!("CARGO_PKG_VERSION"),
    )
    .into_string()
}

type Section = (&'static str, Result<Html>);

/// Gives the page the dataset's `title`, if it has one.
fn contents(
    folder: &Path,
    display: &ProfileOptions,
    silent: Vec<Notice>,
    title: &mut String,
) -> Result<(String, Vec<Section>)> {
    let store = Reader::open_from_ledger(folder)?;
    let history = History::read(&store)?;
    let table = StoredTable::open(&store, &Area::Data)?;
    let facts = [
        (table.rows(), "row"),
        (table.schema().fields().len() as u64, "column"),
        (store.state().sources().count() as u64, "source file"),
    ];
    let registry = registry_of(&store)?;
    let profiled = display.load(&registry)?.map(|profile| Profiled::new((profile, registry))).transpose()?;
    let shown =
        profiled.as_ref().map_or(Ok(table.clone()), |it| it.table(&table, history.pipeline.is_none()))?;
    let pipeline =
        store.state().table.pipeline_run.and_then(|run| Method::of(&store, &store.run(run).ok()?).ok());
    let pipeline = pipeline.map(|method| method.pipeline);
    let rejects = || StoredTable::open(&store, &Area::Rejects);
    pipeline.iter().flat_map(|it| &it.dataset).for_each(|dataset| title.clone_from(&dataset.title));
    let (checks, failed) = match pipeline.as_ref().map(|it| curation::checks(it, &table, &rejects()?)) {
        Some(Ok((checks, failed))) => (Ok(checks), failed),
        other => (other.transpose().map(|_| Html::default()), Vec::new()),
    };
    let standing = [status::conflicts(&store), silent, failed].concat();
    let budgets =
        history.pipeline.as_ref().map_or(Ok(Html::default()), |run| budgets::budgets(&store, run, &table));
    let sections = vec![
        ("Needs attention", Ok(status::attention(&history, standing))),
        ("Plots", Ok(pipeline.as_ref().map(|it| results::plots(&store, it, display)).unwrap_or_default())),
        ("Tables", results::tables(&store, display)),
        ("Consensus values", aggregates(&store, &shown, profiled.as_ref())),
        ("Uncertainty budgets", budgets),
        ("Distributions", distributions::distributions(&shown, history.pipeline.is_some())),
        ("Checks", checks),
        ("Corrections", Ok(pipeline.as_ref().map(curation::corrections).unwrap_or_default())),
        ("Rejected cells", rejects().and_then(|rejects| columns::rejects(&rejects))),
        ("Columns", Ok(columns::columns(table.schema(), &history))),
        ("Runs", Ok(status::runs(&history, store.runs()))),
    ];
    let facts = facts.into_iter().map(|(count, thing)| counted(count, thing));
    let facts =
        facts.chain(profiled.iter().map(|it| format!("results in the units of the profile {}", it.name())));
    Ok((Vec::from_iter(facts).join(" · "), sections))
}

fn aggregates(store: &Reader, table: &StoredTable, profiled: Option<&Profiled>) -> Result<Html> {
    let names = StoredTable::aggregates(store);
    let plots = |name: &&str| {
        let own = StoredTable::open(store, &Area::Aggregate((*name).to_owned()))?;
        forests::forests(name, &profiled.map_or(Ok(own.clone()), |it| it.table(&own, false))?, table)
    };
    let plots: Html = names.iter().take(MOST_AGGREGATES).map(plots).collect::<Result<_>>()?;
    Ok(html!("{}{}", plots, left_out(names.len(), MOST_AGGREGATES, "aggregate")))
}
