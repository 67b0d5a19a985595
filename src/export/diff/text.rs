//! A difference as lines of text.

use std::fmt;

use super::{Difference, TableDifference};
use crate::base::counted;
use crate::mapping::names;

pub(super) fn place(row: u64, key: &str) -> String {
    if key.is_empty() { format!("row {row}") } else { format!("row {row} ({})", key.replace('"', "")) }
}

impl TableDifference {
    fn lines(&self, factor: f64) -> Vec<String> {
        const SIDES: [&str; 2] = ["first", "second"];
        let name = self.name.as_ref().map_or("the table".to_owned(), |name| format!("`{name}`"));
        let [Some(rows), Some(_)] = self.rows else {
            return vec![format!("{name}: only in the {}", SIDES[usize::from(self.rows[0].is_none())])];
        };
        if self.is_same() {
            return vec![format!("{name}: the same, in {}", counted(rows, "row"))];
        }
        let by = if self.key.is_empty() {
            "in their order".to_owned()
        } else if self.key == [names::SOURCE] {
            "in order within each source".to_owned()
        } else {
            format!("by {}", self.key.join(", "))
        };
        let mut lines = vec![format!(
            "{name}: {} of {} differ, paired {by}",
            self.changed_rows,
            counted(rows - self.unpaired[0], "row")
        )];
        for (side, word) in SIDES.into_iter().enumerate() {
            let (count, examples, own) =
                (self.unpaired[side], &self.unpaired_examples[side], &self.own_columns[side]);
            let more = if count > examples.len() as u64 { ", …" } else { "" };
            lines.extend((count > 0).then(|| {
                format!("  only the {word} has {}: {}{more}", counted(count, "row"), examples.join(", "))
            }));
            lines.extend((!own.is_empty()).then(|| {
                format!("  only the {word} has {}: {}", counted(own.len() as u64, "column"), own.join(", "))
            }));
        }
        lines.extend(self.unlike_columns.iter().map(|column| format!("  not compared: {column}")));
        // The parts of an uncertainty that differs would only say the same again.
        let is_part = |name: &str| {
            let values =
                self.columns.iter().filter_map(|it| it.name.strip_suffix("_u").filter(|_| it.name != name));
            values
                .into_iter()
                .any(|value| names::is_companion(name, value) && name.starts_with(&names::u(value)))
        };
        for column in self.columns.iter().filter(|column| !is_part(&column.name)) {
            let verdict = match (column.judged, column.changed - column.judged) {
                (0, _) => String::new(),
                (_, 0) => format!(", {} by more than {factor} times the uncertainty", column.significant),
                (_, open) => format!(
                    ", {} by more than {factor} times the uncertainty, and {open} with none to judge by",
                    column.significant
                ),
            };
            lines.push(format!("  {}: {}{verdict}", column.name, counted(column.changed, "cell")));
            let unit = column
                .unit
                .as_ref()
                .filter(|unit| *unit != "1")
                .map(|unit| format!(" {unit}"))
                .unwrap_or_default();
            for cell in column.largest.iter().take(3) {
                let [first, second] = cell.cells.each_ref().map(|cell| cell.as_deref().unwrap_or("null"));
                let ratio = cell.ratio.map(|ratio| format!(", {ratio:+.2} u")).unwrap_or_default();
                lines
                    .push(format!("    {}: {first} → {second}{unit}{ratio}", place(cell.rows[1], &cell.key)));
            }
        }
        lines
    }
}

impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines = self.tables.iter().flat_map(|table| table.lines(self.factor));
        f.write_str(&Vec::from_iter(lines.map(|line| line.replace(char::is_control, " "))).join("\n"))
    }
}
