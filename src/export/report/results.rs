//! What a reader comes for: the pipeline's plots, and the first rows of each table.

use super::html::{Html, aside, html, left_out};
use crate::Result;
use crate::base::counted;
use crate::export::formats::{Paper, first_rows};
use crate::export::plot::draw;
use crate::pipeline::{Pipeline, Plot};
use crate::settings::ProfileOptions;
use crate::store::{Area, Reader, StoredTable};

const MOST_PLOTS: usize = 24;
const MOST_TABLES: usize = 24;
const MOST_ROWS: u64 = 8;
const MOST_COLUMNS: usize = 24;

/// A profile that the report is given outranks a plot's own.
pub(super) fn plots(store: &Reader, pipeline: &Pipeline, display: &ProfileOptions) -> Html {
    let figure = |(name, Plot { options, .. }): &(String, Plot)| {
        let mut options = options.clone();
        // A stranger's store must lead to no file, and its pipeline's folder may be long gone.
        let file = options.view.display.profile.take_if(|name| name.contains(['.', '/', '\\']));
        if display.profile.is_some() || file.is_some() {
            options.view.display = display.clone();
        }
        options.view.registry.clear();
        let body = draw(store, &options).map(|drawn| {
            html!(
                "{}{}",
                Html::trusted(drawn.svg),
                drawn.notices.iter().map(|notice| aside(&notice.message)).collect::<Html>()
            )
        });
        let body = body
            .unwrap_or_else(|error| html!(r#"<p class="unconverted">This cannot be drawn: {}</p>"#, error));
        html!(r#"<figure class="drawn"><figcaption><b>{}</b></figcaption>{}</figure>"#, name, body)
    };
    let figures: Html = pipeline.plots.iter().take(MOST_PLOTS).map(figure).collect();
    if figures.is_empty() {
        figures
    } else {
        html!(
            r#"<div class="figures">{}</div>{}"#,
            figures,
            left_out(pipeline.plots.len(), MOST_PLOTS, "plot")
        )
    }
}

pub(super) fn tables(store: &Reader, display: &ProfileOptions) -> Result<Html> {
    let names = StoredTable::aggregates(store);
    let areas = names.iter().take(MOST_TABLES).map(|name| (*name, Area::Aggregate((*name).to_owned())));
    let table = |(name, area): (&str, Area)| {
        let view = display.view(store, &area)?;
        let lines = first_rows(&view, &Paper { digits: Some(6), ..Paper::default() }, MOST_ROWS)?;
        let (width, rows) = (lines[0].len(), view.table().rows());
        let head: Html =
            lines[0].iter().take(MOST_COLUMNS).map(|title| html!("<th>{}</th>", title)).collect();
        let row = |cells: &Vec<String>| {
            html!(
                "<tr>{}</tr>\n",
                cells.iter().take(MOST_COLUMNS).map(|cell| html!("<td>{}</td>", cell)).collect::<Html>()
            )
        };
        let count = if rows > MOST_ROWS {
            format!("the first {MOST_ROWS} of {rows} rows")
        } else {
            counted(rows, "row")
        };
        Ok(html!(
            r#"<h3>{} <span class="aside">{}</span></h3><div class="rows"><table><thead><tr>{}</tr></thead><tbody>{}</tbody></table></div>{}"#,
            name,
            count,
            head,
            lines[1..].iter().map(row).collect::<Html>(),
            left_out(width, MOST_COLUMNS, "column")
        ))
    };
    let tables: Html =
        [("The main table", Area::Data)].into_iter().chain(areas).map(table).collect::<Result<_>>()?;
    let legend = aside(
        "Digits in brackets are the standard uncertainty of the last digits: 1.234(56) is 1.234 ± 0.056.",
    );
    Ok(html!("{}{}{}", legend, tables, left_out(names.len(), MOST_TABLES, "table")))
}
