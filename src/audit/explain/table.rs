//! A cell of an aggregate or a table. That is made again, with each cell of the main table traced through the steps.

use super::lookup::Cells;
use super::{CellOrigin, Explanation, SourceCell, TableStep, TableTrail, factors, in_main_table};
use crate::base::{Unwatched, Workers, counted};
use crate::mapping::{Column, names, no_column};
use crate::ops::{TableRecord, Trace};
use crate::pipeline::Method;
use crate::run::Engine;
use crate::store::{Area, Inputs, Reader, StoredTable};
use crate::{Error, Result};

pub(super) fn explain(
    store: &Reader,
    inputs: &Inputs,
    name: &str,
    asked: &str,
    row: u64,
) -> Result<Explanation> {
    let area = Area::Aggregate(name.to_owned());
    let stored = stored_row(&StoredTable::open(store, &area)?, name, row)?;
    let made_in = store.state().files().find(|file| file.area == area).map_or(store.runs(), |file| file.run);
    if store.state().table.changed_in > made_in {
        return Err(Error::store(format!(
            "`{name}` is of the table after run {made_in}, which has changed since"
        ))
        .with_help("run its pipeline again"));
    }
    let run = store.run(made_in)?;
    let (Method { registry, pipeline }, workers) = (Method::of(store, &run)?, Workers::new(None)?);
    let table =
        pipeline.products().find(|(.., product)| product.name == name).and_then(|(_, op, _)| op.as_table());
    let table = table.ok_or_else(|| Error::store("the recorded pipeline does not define it"))?;
    let owns = |column: &Column| {
        names::is_companion(asked, &column.name) && stored.0.column_by_name(asked).is_some()
    };
    let columns = table.columns().iter();
    let place = columns.clone().position(|column| column.name == asked).or(columns.clone().position(owns));
    let place = place
        .ok_or_else(|| no_column(asked, columns))
        .map_err(|error| crate::Error::usage(error.to_string()).with_any_help(error.remedy()))?;
    let column = &table.columns()[place].name;

    let files =
        Vec::from_iter(store.state().files().filter(|it| it.area == Area::Data).map(|it| store.locate(it)));
    let engine = Engine::new(&pipeline, &registry, &workers, &Unwatched);
    let Trace { row: again, tables, cells, has_more } =
        table
            .trace(engine.making(&files), row - 1, place)?
            .ok_or_else(|| Error::store(format!("the steps of `{name}` give fewer rows than it has")))?;
    let source_cell = |(row, column, slope): &(u64, String, f64)| {
        let cell = in_main_table(store, inputs, column, row + 1, None)?;
        let sensitivity = Some(*slope).filter(|slope| slope.is_finite() && cell.value.is_some());
        Ok(SourceCell {
            sensitivity,
            contribution: sensitivity.zip(cell.u).map(|(slope, u)| (slope * u).abs()),
            cell,
        })
    };
    let mut cells: Vec<SourceCell> = cells.iter().map(source_cell).collect::<Result<_>>()?;
    cells.sort_by(|a, b| b.contribution.unwrap_or(0.0).total_cmp(&a.contribution.unwrap_or(0.0)));
    let steps = tables.into_iter().flat_map(|(table, TableRecord { steps, .. })| {
        steps.into_iter().map(move |it| TableStep {
            table: table.clone(),
            step: it.step,
            definition: it.definition.to_string(),
            rows_in: it.rows_in,
            rows_out: it.rows_out,
        })
    });
    let again = Cells(again).text(column);
    let notes = [
        (asked != column).then(|| format!("`{asked}` belongs to `{column}`, which is explained")),
        (again != stored.text(column))
            .then(|| format!("its steps now give {}", again.as_deref().unwrap_or("null"))),
    ];
    let rounding = format!(
        "computed in doubles from the stored cells, then {}",
        factors::rounding(pipeline.settings.precision())
    );
    Ok(Explanation {
        column: column.clone(),
        row,
        stored: stored.text(column),
        value: stored.number(column),
        u: stored.uncertainty(column),
        unit: stored.unit(column),
        origin: cells.first().map_or_else(CellOrigin::nowhere, |first| first.cell.origin.clone()),
        conversion: None,
        formula: None,
        trail: Some(TableTrail {
            table: name.to_owned(),
            steps: steps.collect(),
            cells,
            has_more_cells: has_more,
        }),
        shown: Vec::new(),
        rounding: table.columns()[place].target().and(stored.text(column)).map(|_| rounding),
        uncertainty: Vec::new(),
        rejected: None,
        run: made_in,
        program_version: run.program_version.clone(),
        registry_version: run.started.registry_version.clone(),
        head: store.head(),
        notes: notes.into_iter().flatten().collect(),
    })
}

/// Rows count from 1.
fn stored_row(table: &StoredTable, name: &str, number: u64) -> Result<Cells> {
    let mut ahead = number.wrapping_sub(1);
    for batch in table.batches() {
        let batch = batch?;
        if ahead < batch.num_rows() as u64 {
            return Ok(Cells(batch.slice(ahead as usize, 1)));
        }
        ahead -= batch.num_rows() as u64;
    }
    Err(Error::usage(format!(
        "there is no row {number}: `{name}` has {}, and they count from 1",
        counted(table.rows(), "row")
    )))
}
