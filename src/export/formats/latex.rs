//! A LaTeX table with siunitx and booktabs, in which each value is rounded together with its uncertainty.
//!
//! The rows are read twice, since siunitx must be told the widest number of each column first.

use std::io::{BufWriter, Write};

use super::printed::{Entry, Paper, for_each_row, printed_columns};
use super::{provenance, tex};
use crate::Result;
use crate::export::destination::unwritten;
use crate::export::{Column, View};

const PACKAGES: &str = r"\usepackage{booktabs,longtable,siunitx}";
const OPENING: &str = r"\documentclass{article}
\usepackage[T1]{fontenc}
\usepackage[a4paper,landscape,margin=15mm]{geometry}";

/// With `standalone`, a whole document. Otherwise a table for `\input`.
pub(crate) fn write_latex(view: &View, paper: &Paper, standalone: bool, sink: &mut dyn Write) -> Result<()> {
    let printed = printed_columns(view, paper)?;
    let mut extents = vec![Extent::default(); printed.len()];
    for_each_row(view, (&printed, u64::MAX), &mut |entries| {
        extents.iter_mut().zip(entries).for_each(|(extent, entry)| extent.include(entry));
        Ok(())
    })?;

    let mut sink = BufWriter::new(sink);
    let mut line = |text: &str| writeln!(sink, "{text}").map_err(unwritten);
    line(&format!("% {}", provenance(view)))?;
    line("% The columns line up once LaTeX has run twice.")?;
    line(&match standalone {
        true => format!("{OPENING}\n{PACKAGES}\n\\begin{{document}}"),
        false => format!("% It needs {PACKAGES}"),
    })?;
    let columns = || printed.iter().map(|printed| &view.columns[printed.value]);
    let alignments: Vec<String> =
        extents.iter().zip(columns()).map(|(extent, column)| extent.alignment(column)).collect();
    line(&format!("\\begin{{longtable}}{{{}}}", alignments.join(" ")))?;
    let mut head = format!(
        "\\toprule\n{}",
        row(&Vec::from_iter(printed.iter().map(|it| Entry::Text(it.title.clone()))))
    );
    let units: Vec<String> = columns().map(|column| unit_line(column, view)).collect();
    if units.iter().any(|unit| !unit.is_empty()) {
        head += &format!("\n{{{}}} \\\\", units.join("} & {"));
    }
    if paper.caption.or(paper.label).is_some() {
        let label = paper.label.map(|label| format!("\\label{{{label}}}")).unwrap_or_default();
        line(&format!("\\caption{{{}}}{label} \\\\", tex::text(paper.caption.unwrap_or_default())))?;
        line(&format!("{head}\n\\midrule\n\\endfirsthead"))?;
    }
    line(&format!("{head}\n\\midrule\n\\endhead\n\\bottomrule\n\\endfoot"))?;
    for_each_row(view, (&printed, u64::MAX), &mut |entries| line(&row(entries)))?;
    line(if standalone { "\\end{longtable}\n\\end{document}" } else { "\\end{longtable}" })?;
    sink.flush().map_err(unwritten)
}

fn unit_line(column: &Column, view: &View) -> String {
    let unit = column
        .printed_unit()
        .map(|unit| if column.unit.is_some() { tex::unit(&unit) } else { tex::text(&unit) });
    let distinction = column.distinction(view.registry()).map(|words| format!("({})", tex::text(words)));
    unit.into_iter().chain(distinction).collect::<Vec<_>>().join(" ")
}

/// Braces keep siunitx from parsing text, and a `[` or `*` from joining the `\\` before it.
fn row(entries: &[Entry]) -> String {
    let source = |entry: &Entry| match entry {
        Entry::Number(number) => number.source(),
        Entry::Text(text) => format!("{{{}}}", tex::text(text)),
    };
    entries.iter().map(source).collect::<Vec<_>>().join(" & ") + r" \\"
}

/// The most characters that a column's numbers have in each of their parts.
#[derive(Default, Clone)]
struct Extent {
    negative: bool,
    whole: usize,
    decimals: usize,
    uncertainty: usize,
    exponent: usize,
}

impl Extent {
    fn include(&mut self, entry: &Entry) {
        let Entry::Number(number) = entry else { return };
        let unsigned = number.mantissa.trim_start_matches('-');
        let (whole, decimals) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        self.negative |= unsigned != number.mantissa;
        self.whole = self.whole.max(whole.len());
        self.decimals = self.decimals.max(decimals.len());
        self.uncertainty = self.uncertainty.max(number.uncertainty.as_ref().map_or(0, String::len));
        self.exponent =
            self.exponent.max(number.exponent.map_or(0, |exponent| exponent.abs().to_string().len()));
    }

    fn alignment(&self, column: &Column) -> String {
        let Self { negative, whole, decimals, uncertainty, exponent } = *self;
        if whole == 0 {
            return if column.data_type().is_numeric() { "r" } else { "l" }.to_owned();
        }
        let sign = if negative { "-" } else { "" };
        let uncertainty = if uncertainty > 0 { format!("({uncertainty})") } else { String::new() };
        let exponent = if exponent > 0 { format!("e-{exponent}") } else { String::new() };
        format!("S[table-format={sign}{whole}.{decimals}{uncertainty}{exponent}]")
    }
}
