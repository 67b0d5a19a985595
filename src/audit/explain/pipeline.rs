//! The cells of a pipeline's table: mapped, constant, filled by a join, or computed.

use super::explanation::number;
use super::{CellOrigin, Explanation, Inquiry, budget, factors};
use crate::audit::execution::gather_again;
use crate::audit::recorded::{Recorded, inputs_read, sources_read};
use crate::convert::{PieceOutput, Sink};
use crate::mapping::{Column, Extra, Origin, Part, Role, Size, names};
use crate::ops::{Derivation, JoinRecord};
use crate::reading::key;
use crate::store::StepRecord;
use crate::uncertainty::Distribution;
use crate::{Error, Result};

impl Inquiry<'_> {
    pub(super) fn of_pipeline(
        &mut self,
        recorded: &Recorded,
        source: usize,
        asked: &str,
    ) -> Result<Explanation> {
        let pipeline = self.engine.pipeline;
        let owner =
            [key::UNCERTAINTY_OF, names::PART_OF].into_iter().find_map(|key| self.row.metadata(asked, key));
        let qualified = pipeline.table.columns.iter().find(|column| names::qualifier(&column.name) == asked);
        let covered = |column: &&Column| {
            column.role == Role::Covered && Extra::OF_COVERAGE.iter().any(|it| it.name(&column.name) == asked)
        };
        let column = owner
            .or(qualified.or(pipeline.table.derived.iter().find(covered)).map(|it| &*it.name))
            .unwrap_or(asked);
        let source_row = self.source_row(recorded, source);
        let mut cell = self.begin(asked, column, recorded, source_row.as_ref().ok().copied());
        cell.notes.extend(source_row.err().map(|error| {
            format!("a step has left out or repeated some rows, and only the inputs tell which: {error}")
        }));

        if let Some(derivation) = pipeline.ops_of::<Derivation>().find(|one| one.column.name == column) {
            cell.formula = Some(budget::of(&pipeline.table, derivation, self.row)?);
            cell.notes.extend(self.lookups_of(derivation));
            let rounding = factors::rounding(pipeline.settings.precision());
            cell.rounding = Some(format!("computed in doubles from unrounded inputs, then {rounding}"));
        } else if let Some(index) = pipeline.table.columns.iter().position(|one| one.name == column) {
            self.mapped(index, recorded, source, &mut cell)?;
        } else if cell.stored.is_some() {
            cell.notes.push("the pipeline adds this column, to say where each row comes from".to_owned());
        } else {
            cell.notes.push("this source has nothing for this column".to_owned());
        }
        self.find_rejection(&mut cell)?;
        Ok(cell)
    }

    /// A step may leave rows out, or repeat them.
    fn source_row(&mut self, recorded: &Recorded, source: usize) -> Result<u64> {
        let (pipeline, row) = (self.engine.pipeline, self.row);
        let may_repeat = JoinRecord::all_in(self.run).any(|(_, join)| join.repeats_rows());
        if row.source_rows == recorded.rows && !may_repeat {
            return Ok(row.in_source);
        }
        if let Some((_, own)) = self.partner(&pipeline.table.sources[source].name, names::row) {
            return Ok(own);
        }
        if pipeline.gathers(source) {
            gather_again(self.run, &mut self.engine, self.inputs)?;
        }
        let mut search = OriginSearch { ahead: row.in_source - 1, found: None };
        recorded.execute(self.inputs, &self.engine, None, &mut search)?;
        search.found.ok_or_else(|| Error::store("the pipeline gives fewer rows now"))
    }

    /// The file and data row that this row names on the right side `right`.
    fn partner(&self, right: &str, column: fn(&str) -> String) -> Option<(String, u64)> {
        let wanted = self.row.number(&column(right))? as u64;
        let (_, join) = JoinRecord::all_in(self.run).find(|(_, join)| join.right == right)?;
        let file = join.right_files.into_iter().rfind(|file| file.first_row <= wanted)?;
        Some((file.source, wanted - file.first_row + 1))
    }

    fn mapped(&self, index: usize, own: &Recorded, mut source: usize, cell: &mut Explanation) -> Result<()> {
        let (pipeline, mut recorded) = (self.engine.pipeline, own.clone());
        let (column, left) = (&pipeline.table.columns[index].name, &pipeline.table.sources[source].name);
        let fills = |(_, join): &(_, JoinRecord)| join.left == *left && join.fills.contains(column);
        if let Some((_, JoinRecord { right, .. })) = JoinRecord::all_in(self.run).find(fills) {
            let Some((file, row)) = self.partner(&right, names::row) else {
                cell.notes
                    .push(format!("a join fills this column from `{right}`, where this row has no partner"));
                return Ok(());
            };
            cell.notes.push(format!("a join brought it from `{right}` into a row of {}", own.input.name));
            if let Some((above, next)) = self.partner(&right, names::row_above) {
                cell.notes
                    .push(format!("it is interpolated between this cell and that in row {next} of {above}"));
            }
            let Some(theirs) = sources_read(self.run)
                .remove(&*file)
                .or_else(|| inputs_read(self.run).find(|it| it.input.name == file))
            else {
                cell.notes.push(format!("it is in row {row} of {file}, which another run recorded"));
                return Ok(());
            };
            (source, recorded) = (theirs.placement(pipeline)?.source, theirs);
            cell.origin = CellOrigin::new(&recorded, Some(row));
        }
        let source = &pipeline.table.sources[source];
        let mapping = &source.mappings[index];
        cell.uncertainty = mapping.all_parts().map(|part| described(part, cell.unit.as_deref())).collect();
        self.curated(index, source, &recorded, cell)?;
        match (&mapping.origin, recorded.reading()?.columns.iter().find(|plan| plan.name() == column)) {
            (Origin::Constant(_), _) => {
                cell.notes.push(format!(
                    "it is a constant of `{}`, on line {} of the pipeline",
                    source.name, mapping.at.line
                ));
            }
            (Origin::FileName(pattern), _) => {
                cell.notes.push(format!(
                    "it is from the file's name, by `{}` on line {} of the pipeline",
                    pattern.text, mapping.at.line
                ));
            }
            (origin, Some(plan)) => {
                self.follow(plan, &recorded, cell)?;
                if let Origin::Preamble(key) = origin {
                    cell.origin.line = None;
                    cell.notes.push(format!("it is from above the table, under the key `{key}`"));
                }
                let species = pipeline.table.columns[index].species.as_ref();
                cell.notes.extend(species.map(|it| {
                    format!("it is then brought to its column's basis, by the atoms of {}", it.formula)
                }));
            }
            (_, None) => cell.notes.push("this source has no such column".to_owned()),
        }
        let line = mapping.at.line;
        cell.notes.extend(
            mapping
                .clock
                .since
                .as_ref()
                .map(|_| format!("it counts from the time on line {line} of the pipeline")),
        );
        cell.notes.extend(
            (mapping.clock.shift != 0)
                .then(|| format!("{} s are added to it", mapping.clock.shift as f64 / 1e9)),
        );
        Ok(())
    }
}

/// Looks for the data row, from 1, that became the stored row which has so many `ahead` of it.
struct OriginSearch {
    ahead: u64,
    found: Option<u64>,
}

impl Sink for OriginSearch {
    fn accept(&mut self, PieceOutput { first_row, origins, .. }: PieceOutput) -> Result<()> {
        self.found =
            self.found.or(origins.get(self.ahead as usize).map(|&row| first_row + u64::from(row) + 1));
        self.ahead = self.ahead.saturating_sub(origins.len() as u64);
        Ok(())
    }
}

fn described(Part { size, divisor, distribution, shared, dof, .. }: &Part, unit: Option<&str>) -> String {
    let size = match size {
        Size::Found => "as the file gives it".to_owned(),
        Size::Column { header, .. } => format!("the column {header:?}"),
        Size::Absolute(size) => {
            format!("{} {}", number(*size), unit.unwrap_or_default()).trim_end().to_owned()
        }
        Size::AbsoluteAsRead(size) => format!("{} before the reciprocal is taken", number(*size)),
        Size::Relative(size) => format!("{} of the reading", number(*size)),
    };
    let details = [
        (*distribution != Distribution::Normal).then(|| format!("{distribution:?}").to_lowercase()),
        (*divisor != 1.0).then(|| format!("divided by {divisor:.4}")),
        dof.is_finite().then(|| format!("with {dof} degrees of freedom")),
        shared.as_ref().map(|error| format!("shared as `{error}`")),
    ];
    [size].into_iter().chain(details.into_iter().flatten()).collect::<Vec<_>>().join(", ")
}
