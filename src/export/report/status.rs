//! The top of the page, whether the store verifies and what needs attention, and the bottom, its runs.

use super::history::{History, MOST_RUNS};
use super::html::{Html, html, left_out, table};
use crate::base::{counted, listed};
use crate::store::{Event, Reader, RecordedRun, Shadow};
use crate::{Integrity, Notice, Severity, Verification};

const MOST_ITEMS: usize = 25;

pub(super) fn verdict(verification: &Verification) -> Html {
    let (runs, files) = (counted(verification.runs, "run"), counted(verification.files, "file"));
    let (class, title, account) = match verification.status {
        Integrity::Sound => (
            "good",
            "The store verifies",
            format!("The chain of {runs} is whole, and the digests of {files} are as recorded."),
        ),
        Integrity::Unfinished => (
            "warn",
            "The last run is unfinished",
            "Every byte is accounted for, and the next run puts its files in place.".to_owned(),
        ),
        Integrity::Failed => ("bad", "The store does not verify", "Do not rely on its numbers.".to_owned()),
    };
    let problems: Html =
        verification.problems.iter().take(MOST_ITEMS).map(|problem| html!("<li>{}</li>", problem)).collect();
    let head: Html =
        verification.head.iter().map(|head| html!("<p>Head <code>{}</code></p>", head)).collect();
    html!(
        r#"<div class="verdict {}"><h2>{}</h2><p>{}</p><ul>{}</ul>{}{}<p class="aside">{}</p></div>"#,
        class,
        title,
        account,
        problems,
        left_out(verification.problems.len(), MOST_ITEMS, "problem"),
        head,
        "Not checked here: signatures, a head kept elsewhere, and a replay from the inputs. sicanon verify checks those.",
    )
}

/// The rows that the key leaves out although they say something else than the row that stands.
pub(super) fn conflicts(store: &Reader) -> Vec<Notice> {
    let differing = store.state().sources().filter_map(|(name, source)| {
        Some((name.to_owned(), *source.facts.left_out.get(&Shadow::Differing)?))
    });
    let (files, counts): (Vec<String>, Vec<u64>) = differing.unzip();
    let message = format!(
        "conflicts: another file has other values for the keys of {} of {}",
        counted(counts.iter().sum(), "row"),
        listed(files.iter())
    );
    Vec::from_iter(
        (!files.is_empty())
            .then(|| Notice::warning(message).with_help("those rows are left out, and kept in shadowed/")),
    )
}

/// `standing` is what holds of the table as it is, whichever run brought it about.
pub(super) fn attention(history: &History, standing: Vec<Notice>) -> Html {
    let mut items: Vec<Html> = history.runs.front().map(failures).unwrap_or_default();
    items.extend(standing.into_iter().map(|notice| item(&(notice, 1))));
    let with =
        |severity| history.notices.iter().filter(move |(notice, _)| notice.severity == severity).map(item);
    items.extend(with(Severity::Warning));
    let notes: Vec<Html> = with(Severity::Note).collect();
    let list = |class: &str, items: Vec<Html>| {
        let more = left_out(items.len(), MOST_ITEMS, "item");
        html!(
            r#"<ul class="{}">{}</ul>{}"#,
            class,
            items.into_iter().take(MOST_ITEMS).collect::<Html>(),
            more
        )
    };
    let warnings = if items.is_empty() {
        html!("<p>Nothing: there are no warnings about the current table.</p>")
    } else {
        list("warnings", items)
    };
    let assumed =
        if notes.is_empty() { Html::default() } else { html!("<h3>Notes</h3>{}", list("notes", notes)) };
    html!("{}{}", warnings, assumed)
}

fn failures(last: &RecordedRun) -> Vec<Html> {
    let run = last.outcome.failure().map(|message| html!("<li><b>The last run failed.</b> {}</li>", message));
    let sources = last.events.iter().filter_map(|event| match event {
        Event::SourceFailed { message, .. } => {
            Some(html!("<li><b>The last run left out a source.</b> {}</li>", message))
        }
        _ => None,
    });
    run.into_iter().chain(sources).collect()
}

fn item((notice, times): &(Notice, u64)) -> Html {
    let others = (*times > 1).then(|| format!("and {}", counted(times - 1, "other")));
    let source = notice.source.iter().cloned().chain(others).collect::<Vec<_>>().join(" ");
    let place: Vec<&str> =
        notice.column.as_deref().into_iter().chain(Some(&*source).filter(|text| !text.is_empty())).collect();
    let help: Html = notice.help.iter().map(|help| html!(r#"<span class="aside">{}</span>"#, help)).collect();
    html!("<li><b>{}</b><span>{}</span>{}</li>", place.join(" in "), notice.message, help)
}

pub(super) fn runs(history: &History, total: u64) -> Html {
    let row = |run: &RecordedRun| {
        let count = |is: fn(&Event) -> bool| run.events.iter().filter(|event| is(event)).count();
        let counts = [
            (count(|event| matches!(event, Event::SourceRead { .. })), "read"),
            (run.skipped() as usize, "unchanged"),
            (count(|event| matches!(event, Event::SourceFailed { .. })), "failed"),
        ];
        let sources: Vec<String> = counts
            .iter()
            .filter(|(count, _)| *count > 0)
            .map(|(count, what)| format!("{count} {what}"))
            .collect();
        [
            html!("{}", run.number),
            html!("{}", run.time.format("%Y-%m-%d %H:%M:%S")),
            html!("{}", run.started.command),
            html!("{}{}", run.outcome.name(), if run.signer.is_some() { ", signed" } else { "" }),
            html!("{}", sources.join(", ")),
            html!("{}, registry {}", run.program_version, run.started.registry_version),
            html!("<code>{}…</code>", run.head.to_string()[..12]),
        ]
    };
    let names = ["Run", "Started (UTC)", "Command", "Outcome", "Sources", "Version", "Head"];
    html!("{}{}", table(names, history.runs.iter().map(row)), left_out(total as usize, MOST_RUNS, "run"))
}
