//! The cells of a pipeline's table: mapped, constant, filled by a join, or computed.

use super::explanation::number;
use super::{CellOrigin, Explanation, Inquiry, budget, factors, steps};
use crate::audit::recorded::{Reading, joins, readings, rejoin};
use crate::engine::pipeline::Role;
use crate::plan::key;
use crate::plan::pipeline::{Origin, Part, Pipeline, Size, names};
use crate::uncertainty::Distribution;
use crate::{Error, Result};

impl Inquiry<'_> {
    pub(super) fn of_pipeline(
        &self,
        pipeline: &Pipeline,
        reading: Reading,
        asked: &str,
    ) -> Result<Explanation> {
        let role = Role::recorded(reading.detail, pipeline)?;
        let owner =
            [key::UNCERTAINTY_OF, names::PART_OF].into_iter().find_map(|key| self.row.metadata(asked, key));
        let qualified = pipeline.columns.iter().find(|column| names::qualifier(&column.name) == asked);
        let column = owner.or(qualified.map(|column| &*column.name)).unwrap_or(asked);
        let source_row = self.source_row(pipeline, &reading, &role);
        let mut cell = self.begin(asked, column, &reading, source_row.as_ref().ok().copied());
        cell.notes.extend(
            source_row.err().map(|error| {
                format!("a join has repeated some rows, and only the inputs tell which: {error}")
            }),
        );

        if let Some(derivation) = pipeline.derived.iter().find(|one| one.column.name == column) {
            cell.formula = Some(budget::of(pipeline, derivation, self.row)?);
            let rounding = factors::rounding(pipeline.settings.precision);
            cell.rounding = Some(format!("computed in doubles from unrounded inputs, then {rounding}"));
        } else if let Some(index) = pipeline.columns.iter().position(|one| one.name == column) {
            self.mapped(pipeline, index, reading, role, &mut cell)?;
        } else if cell.stored.is_some() {
            cell.notes.push("the pipeline adds this column, to say where each row comes from".to_owned());
        } else {
            cell.notes.push("this source has nothing for this column".to_owned());
        }
        self.find_rejection(&mut cell)?;
        Ok(cell)
    }

    /// A join leaves out the right rows that it has used, and may repeat left ones.
    fn source_row(&self, pipeline: &Pipeline, reading: &Reading, role: &Role) -> Result<u64> {
        let (name, row) = (&pipeline.sources[role.source].name, self.row);
        if row.source_rows == reading.rows {
            return Ok(row.in_source);
        }
        if let Some((_, own)) = self.partner(name) {
            return Ok(own);
        }
        let joined = rejoin(self.run, pipeline, self.engine, role, self.inputs)?;
        joined
            .source_row(&row.source, role, row.in_source)
            .ok_or_else(|| Error::store("the join gives fewer rows now"))
    }

    /// The file and data row that this row names on the right side `right`.
    fn partner(&self, right: &str) -> Option<(&str, u64)> {
        let wanted = self.row.number(&names::row(right))? as u64;
        let files = joins(self.run).find(|join| join["right"] == right)?["right_files"].as_array()?;
        let mut starts =
            files.iter().filter_map(|file| Some((file["source"].as_str()?, file["first_row"].as_u64()?)));
        starts.rfind(|(_, first)| *first <= wanted).map(|(file, first)| (file, wanted - first + 1))
    }

    fn mapped(
        &self,
        pipeline: &Pipeline,
        index: usize,
        own: Reading,
        role: Role,
        cell: &mut Explanation,
    ) -> Result<()> {
        let (column, left) = (&*pipeline.columns[index].name, &*pipeline.sources[role.source].name);
        let fills = |join: &&serde_json::Value| {
            join["left"] == left
                && join["fills"].as_array().is_some_and(|fills| fills.iter().any(|one| one == column))
        };
        let (mut reading, mut role) = (own, role);
        if let Some(right) = joins(self.run).find(fills).and_then(|join| join["right"].as_str()) {
            let Some((file, row)) = self.partner(right) else {
                cell.notes
                    .push(format!("a join fills this column from `{right}`, where this row has no partner"));
                return Ok(());
            };
            cell.notes.push(format!("a join brought it from `{right}` into a row of {}", own.input.name));
            let Some(theirs) = readings(self.run).get(file).copied() else {
                cell.notes.push(format!("it is in row {row} of {file}, which another run recorded"));
                return Ok(());
            };
            (reading, role) = (theirs, Role::recorded(theirs.detail, pipeline)?);
            cell.origin = CellOrigin::new(&reading, Some(row));
        }
        let source = &pipeline.sources[role.source];
        let mapping = &source.mappings[index];
        cell.uncertainty =
            mapping.parts.iter().flatten().map(|part| described(part, cell.unit.as_deref())).collect();
        match (&mapping.origin, steps(&reading)?.iter().find(|step| step.name() == column)) {
            (Origin::Constant(_), _) => {
                cell.notes.push(format!(
                    "it is a constant of `{}`, on line {} of the pipeline",
                    source.name, mapping.at.line
                ));
            }
            (_, Some(step)) => self.follow(step, &reading, &source.settings.read, cell)?,
            (_, None) => cell.notes.push("this source has no such column".to_owned()),
        }
        Ok(())
    }
}

fn described(Part { size, divisor, distribution, shared }: &Part, unit: Option<&str>) -> String {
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
        shared.as_ref().map(|error| format!("shared as `{error}`")),
    ];
    [size].into_iter().chain(details.into_iter().flatten()).collect::<Vec<_>>().join(", ")
}
