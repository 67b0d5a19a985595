//! A table with pipes, as GitHub, Pandoc and Quarto read it. No character of a user's text is left with a meaning.

use std::io::{BufWriter, Write};

use super::printed::{Entry, Paper, Printed, for_each_row, printed_columns};
use super::provenance;
use crate::Result;
use crate::export::View;
use crate::export::destination::unwritten;

pub(crate) fn write_markdown(view: &View, paper: &Paper, sink: &mut dyn Write) -> Result<()> {
    let (printed, mut sink) = (printed_columns(view, paper)?, BufWriter::new(sink));
    let mut line = |text: &str| writeln!(sink, "{text}").map_err(unwritten);
    let row = |cells: Vec<String>| format!("| {} |", cells.join(" | "));
    let head = |printed: &Printed| inert(&printed.heading(view));
    let rule = |it: &Printed| {
        if view.columns[it.value].data_type().is_numeric() { "---:" } else { ":---" }.to_owned()
    };
    line(&format!("<!-- {} -->\n", provenance(view)))?;
    line(&row(printed.iter().map(head).collect()))?;
    line(&row(printed.iter().map(rule).collect()))?;
    let text = |entry: &Entry| match entry {
        Entry::Number(number) => number.text(),
        Entry::Text(text) => inert(text),
    };
    for_each_row(view, (&printed, u64::MAX), &mut |entries| line(&row(entries.iter().map(text).collect())))?;
    if paper.caption.or(paper.label).is_some() {
        let label = paper.label.map(|label| format!(" {{#{label}}}")).unwrap_or_default();
        line(&format!("\nTable: {}{label}", inert(paper.caption.unwrap_or_default())))?;
    }
    sink.flush().map_err(unwritten)
}

fn inert(text: &str) -> String {
    let character = |c: char| match c {
        '<' => "&lt;".to_owned(),
        '>' => "&gt;".to_owned(),
        '&' => "&amp;".to_owned(),
        _ if "\\`*_{}[]|#$^~@!".contains(c) => format!("\\{c}"),
        _ if c.is_control() => " ".to_owned(),
        _ => c.to_string(),
    };
    // A bare address would become a link.
    text.chars().map(character).collect::<String>().replace("://", "\\://").replace("www.", "www\\.")
}
