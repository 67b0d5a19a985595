//! What `--dry-run` prints.

use serde::Serialize;

use super::{Verdict, output};
use crate::Result;
use crate::api::{Forecast, Foreseen};
use crate::base::counted;

#[derive(Serialize)]
struct WithOutcome<'a> {
    outcome: &'static str,
    #[serde(flatten)]
    forecast: &'a Forecast,
}

pub(super) fn report(forecast: &Forecast, json: bool) -> Result<Verdict> {
    let Forecast { read, replaced, moved, removed, left_out, failed, unchanged, notices } = forecast;
    notices.iter().for_each(output::notice);
    let verdict = if failed.is_empty() { Verdict::Done } else { Verdict::Failed };
    if json {
        return output::json(&WithOutcome { outcome: "dry_run", forecast }).map(|()| verdict);
    }
    let lists = [
        ("read", read),
        ("replace", replaced),
        ("move", moved),
        ("remove", removed),
        ("leave out", left_out),
        ("fail", failed),
    ];
    let lines = lists.into_iter().flat_map(|(verb, list)| {
        list.iter()
            .map(move |Foreseen { source, reason }| vec![verb.to_owned(), source.clone(), reason.clone()])
    });
    let table = output::table(&lines.collect::<Vec<_>>());
    output::result(&format!(
        "{table}dry run: {} unchanged, and nothing was written",
        counted(*unchanged, "source")
    ))?;
    Ok(verdict)
}
