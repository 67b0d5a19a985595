//! What people's knowledge did to a cell: its correction, its calibration, its aliases and its look-up tables.

use super::explanation::number;
use super::{Explanation, Inquiry};
use crate::Result;
use crate::audit::recorded::Recorded;
use crate::mapping::Source;
use crate::mapping::attachment::Purpose;
use crate::ops::Derivation;
use crate::reading::{Reading, Reshape};
use crate::uncertainty::Naming;

impl Inquiry<'_> {
    fn attached(&self, purpose: Purpose) -> String {
        self.engine
            .pipeline
            .table
            .attachments
            .get(&purpose.key())
            .map(|it| it.described())
            .unwrap_or_default()
    }

    pub(super) fn lookups_of(&self, derivation: &Derivation) -> Vec<String> {
        let (pipeline, mut texts) = (self.engine.pipeline, vec![&*derivation.text]);
        // A formula that names another holds that one's steps, so the names between them are only in the texts.
        for earlier in Vec::from_iter(pipeline.ops_of::<Derivation>()).into_iter().rev() {
            let mut words =
                texts.iter().flat_map(|text| text.split(|c: char| !c.is_alphanumeric() && c != '_'));
            if words.any(|word| word == earlier.column.name)
                || derivation.expression.columns().contains(&&*earlier.column.name)
            {
                texts.push(&earlier.text);
            }
        }
        let tables = pipeline.table.lookups_in(&texts.join(" ")).into_iter();
        tables.map(|table| format!("it looks a value up in {}", table.described())).collect()
    }

    pub(super) fn curated(
        &self,
        index: usize,
        source: &Source,
        recorded: &Recorded,
        cell: &mut Explanation,
    ) -> Result<()> {
        let (table, reading) = (&self.engine.pipeline.table, recorded.reading()?);
        let column = &table.columns[index];
        let lines = corrected_lines(&reading, &column.name, cell.origin.row);
        for one in table.corrections.of(&recorded.input.name, &source.name) {
            let (list, grounds) = (self.attached(Purpose::Corrections), one.grounds());
            let change =
                format!("from {:?} to {:?}, on line {} of {list}: {grounds}", one.was, one.now, one.line);
            match &lines {
                Some(lines) if lines.contains(&one.line) => {
                    cell.notes.push(format!("row {} of {:?} is corrected {change}", one.row, one.column))
                }
                None => cell.notes.push(format!(
                    "before its file was reshaped, row {} of {:?} was corrected {change}",
                    one.row, one.column
                )),
                Some(_) => {}
            }
        }
        if let Some(calibration) = &source.mappings[index].calibration {
            let term = |(power, coefficient): (usize, &f64)| {
                format!(
                    "{}{}",
                    number(*coefficient),
                    ["".into(), " x".into()].get(power).cloned().unwrap_or(format!(" x^{power}"))
                )
            };
            let polynomial = Vec::from_iter(calibration.polynomial.iter().enumerate().map(term))
                .join(" + ")
                .replace("+ -", "- ");
            let certificate = calibration
                .certificate
                .clone()
                .map(|path| format!(", by {}", self.attached(Purpose::Certificate(path))));
            let unit = &calibration.unit;
            cell.notes.push(format!(
                "it is calibrated as {polynomial}, in {unit}{}",
                certificate.unwrap_or_default()
            ));
        }
        cell.notes.extend(
            column
                .spelling
                .as_ref()
                .and_then(|it| it.form)
                .map(|form| format!("each {} is stored in one spelling", form.words())),
        );
        let aliases =
            Some(self.attached(Purpose::Aliases(column.name.clone()))).filter(|list| !list.is_empty());
        cell.notes.extend(aliases.map(|list| format!("an alias is stored as its name, by {list}")));
        Ok(())
    }
}

/// The lines of the corrections that reach a column's cell in a row, or its uncertainty. `None` if the rows of the
/// file cannot be told.
fn corrected_lines(reading: &Reading, column: &str, row: Option<u64>) -> Option<Vec<u64>> {
    let is_own = |name: &str| name == column || crate::mapping::names::is_companion(name, column);
    let mut places =
        Vec::from_iter(reading.columns.iter().filter(|plan| is_own(plan.name())).map(|plan| plan.input));
    let (mut row, mut width) = (
        row? - 1,
        reading.structure.columns.len()
            + reading.structure.reshapes.iter().map(Reshape::added).sum::<usize>(),
    );
    for how in reading.structure.reshapes.iter().rev() {
        width -= how.added();
        match how {
            Reshape::Corrected { cells, .. } => {
                return Some(
                    cells
                        .iter()
                        .filter(|it| it.row == row && places.contains(&it.column))
                        .map(|it| it.line)
                        .collect(),
                );
            }
            Reshape::Wide { columns } => {
                let count = columns.len().max(1) as u64;
                places.extend(
                    columns
                        .get((row % count) as usize)
                        .filter(|_| places.contains(&(width + 2)))
                        .map(|it| it.0),
                );
                row /= count;
            }
            Reshape::Time { parts } if places.contains(&width) => places.extend(parts.iter().map(|it| it.0)),
            Reshape::Long { .. } => return None,
            Reshape::Time { .. } | Reshape::Constant { .. } => {}
        }
    }
    Some(Vec::new())
}
