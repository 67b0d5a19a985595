//! Reads a look-up table. It is the one source of a small pipeline of its own, whose columns are found in its headers.

use std::collections::BTreeMap;

use arrow_array::RecordBatch;
use arrow_array::cast::AsArray;
use arrow_schema::SchemaRef;
use serde_json::{Map, Value, json};

use super::lists::with_lines;
use crate::base::{Unwatched, Workers};
use crate::convert::{Encoders, PieceOutput, PieceRows, Pieces, Sink};
use crate::mapping::attachment::{LookupTable, Tabulation};
use crate::mapping::{names, shared_errors, spec};
use crate::ops::numbers;
use crate::pipeline::{Draft, Pipeline};
use crate::read::InputFile;
use crate::reading::{Output, key};
use crate::run::{Engine, File};
use crate::settings::{Layer, Settings};
use crate::units::Registry;
use crate::yaml::{Problems, unknown};
use crate::{Error, Precision, Result};

const MOST_ROWS: usize = 1_000_000;

#[derive(Default)]
struct Batches(Vec<RecordBatch>);

impl Sink for Batches {
    fn begin(&mut self, _: &SchemaRef) -> Result<Encoders> {
        self.0.clear();
        Ok(Encoders::default())
    }

    fn accept(&mut self, output: PieceOutput) -> Result<()> {
        if let PieceRows::Arrays(batch) = output.rows {
            self.0.push(batch);
        }
        match self.0.iter().map(RecordBatch::num_rows).sum::<usize>() > MOST_ROWS {
            true => Err(Error::data(format!("a look-up table has at most {MOST_ROWS} rows in a file"))),
            false => Ok(()),
        }
    }
}

pub(super) fn read(
    draft: &Draft,
    (name, line): (&str, u64),
    inputs: &[InputFile],
    common: &Settings,
    registry: &Registry,
) -> Result<LookupTable> {
    let (file, workers) = (&draft.written.file, Workers::new(None)?);
    let placed = |error: Error| error.in_file(file).at_line(line);
    let Some(spec) = draft.lookup(name) else { return Ok(LookupTable::default()) };
    spec.check(name).map_err(placed)?;
    // How the sources' files are laid out says nothing of this one.
    let mut settings = Settings { units: common.units.clone(), ..Settings::default() };
    settings.overlay(&Settings {
        units: spec.units.clone(),
        cells: spec.cells.clone(),
        read: spec.read.clone(),
        ..Settings::default()
    });
    settings.check(registry).map_err(placed)?;
    (settings.output.strict, settings.digits.precision) = (Some(true), Some(Precision::FULL));

    let inferred = Pipeline::inferred(settings.clone());
    let engine = Engine::new(&inferred, registry, &workers, &Unwatched);
    let (columns, unread) = columns(draft, (name, spec), &engine, &File::new(inputs[0].clone(), 0), &placed)?;
    let mappings = draft.written.json["lookups"][name].get("columns").cloned().unwrap_or(json!({}));
    let own = json!({"columns": columns, "sources": [{"name": name, "path": name, "columns": mappings}]});
    // On the line of the table, so that its errors point there.
    let (text, mut problems) =
        (format!("{}{own}", "\n".repeat(line.saturating_sub(1) as usize)), Problems::default());
    let pipeline = Draft::parse(&text, file, &draft.written.folder)?.check(
        registry,
        |own| *own = settings,
        &mut problems,
    );
    problems.finish(file)?;

    let (engine, mut table) = (
        Engine::new(&pipeline, registry, &workers, &Unwatched),
        LookupTable { unread, ..LookupTable::default() },
    );
    for column in &pipeline.table.columns {
        table.columns.extend(column.target().map(|target| Tabulation {
            name: column.name.clone(),
            unit: target.unit.clone(),
            quantity: target.quantity.clone(),
            values: Vec::new(),
            errors: BTreeMap::new(),
        }));
    }
    for (place, input) in inputs.iter().enumerate() {
        let (file, mut batches) = (File::new(input.clone(), 0), Batches::default());
        engine.convert(&file, &mut batches)?.judge(true)?;
        let lines = with_lines(&*engine.open(&file)?)?.into_iter().flat_map(|(_, lines)| lines);
        table.places.extend(lines.map(|line| (place, line)));
        for batch in &batches.0 {
            table.columns.iter_mut().try_for_each(|column| add(batch, name, column))?;
            let phases =
                spec.never_across.as_ref().and_then(|it| batch.column_by_name(it)?.as_string_opt::<i32>());
            table
                .phases
                .extend(phases.into_iter().flatten().map(|phase| phase.unwrap_or_default().to_owned()));
        }
    }
    Ok(table)
}

/// The columns of its pipeline, with the axes first, and the measured columns that no formula names.
fn columns(
    draft: &Draft,
    (table, spec): (&str, &spec::Lookup),
    engine: &Engine,
    file: &File,
    placed: &dyn Fn(Error) -> Error,
) -> Result<(Map<String, Value>, Vec<String>)> {
    let (json, opened) = (&draft.written.json, engine.open(file)?);
    let planner = engine.planner(file, opened.layout())?;
    let plan = engine.first_plan(&planner, &*opened, &mut Pieces::of(&*opened)?)?;
    let unit = |output: &Output| output.get(key::UNIT).or(output.get(key::SCALE)).map(str::to_owned);
    let measured = plan.columns.iter().flat_map(|column| column.outputs.first());
    let measured = measured
        .filter(|it| unit(it).is_some() && it.get(key::UNCERTAINTY_OF).is_none())
        .map(|it| it.name.clone());
    let text = json.to_string();
    let is_called = |name: &String| {
        [format!("{table}.{name}("), format!("{table}.{name} ("), format!("{table}.`{name}`")]
            .iter()
            .any(|call| text.contains(call))
    };
    let (called, unread): (Vec<String>, Vec<String>) = measured.partition(is_called);
    let mut columns = Map::new();
    for name in spec.axes.iter().chain(&spec.columns.names()).chain(&called).chain(&spec.never_across) {
        let mapping = &json["lookups"][table]["columns"][name];
        let from = [mapping, &mapping["from"]]
            .into_iter()
            .flat_map(|it| it.as_array().map_or(std::slice::from_ref(it), |all| all));
        let mut headers = Vec::from_iter(from.filter_map(Value::as_str));
        headers.extend(headers.is_empty().then_some(&**name));
        let place = mapping["position"]
            .as_u64()
            .map(|it| it as usize - 1)
            .or_else(|| headers.iter().find_map(|it| planner.find(it).pop()));
        let is_from_the_header =
            ["constant", "file_name", "preamble"].iter().all(|key| mapping[key].is_null());
        if place.is_none() && is_from_the_header {
            let known = opened.layout().columns.iter().map(|it| &*it.header);
            return Err(placed(unknown(
                format!("{} has no column `{}`", file.input.name, headers[0]),
                headers[0],
                known,
            )));
        }
        let output = plan
            .columns
            .iter()
            .find(|it| Some(it.input) == place && is_from_the_header)
            .and_then(|it| it.outputs.first());
        let (unit, quantity) =
            match (mapping["unit"].as_str(), mapping["quantity"].as_str(), output.and_then(unit)) {
                (None, None, Some(unit)) => (Some(unit), output.and_then(|it| it.get(key::QUANTITY))),
                (None, None, None) => (
                    json["columns"][name]["unit"].as_str().map(str::to_owned),
                    json["columns"][name]["quantity"].as_str(),
                ),
                (unit, quantity, _) => (unit.map(str::to_owned), quantity),
            };
        let mut column = match (unit, quantity) {
            _ if spec.never_across.as_ref() == Some(name) && !spec.axes.contains(name) => {
                json!({"type": "text"})
            }
            (None, None) => {
                let error = Error::pipeline(format!("`{name}` has no unit in {}", file.input.name));
                return Err(placed(
                    error.with_help(format!("state it under `columns`, as in `{name}: {{unit: 1}}`")),
                ));
            }
            (Some(unit), _) if mapping["reciprocal"] == true => json!({"unit": format!("1/({unit})")}),
            (unit, quantity) => json!({"unit": unit, "quantity": quantity}),
        };
        column.as_object_mut().into_iter().for_each(|all| all.retain(|_, value| !value.is_null()));
        columns.insert(name.clone(), column);
    }
    Ok((columns, unread))
}

/// Neighbouring rows of a table come from one equation or one instrument, so what is stated of each is one error in all.
fn add(batch: &RecordBatch, table: &str, column: &mut Tabulation) -> Result<()> {
    let cells = |name: &str| {
        let values = batch.column_by_name(name).map_or(Ok(vec![f64::NAN; batch.num_rows()]), numbers)?;
        Ok::<_, Error>(values.into_iter().map(|value| Some(value).filter(|it| !it.is_nan())))
    };
    let name = &column.name;
    column.values.extend(cells(name)?);
    let own =
        Some(names::own(name)).filter(|own| batch.column_by_name(own).is_some()).unwrap_or(names::u(name));
    column.errors.entry(format!("{table}.{name}")).or_default().extend(cells(&own)?);
    for field in (0..).map_while(|slot| batch.schema_ref().field_with_name(&names::shared(name, slot)).ok()) {
        for error in shared_errors(field.metadata()).into_values() {
            column.errors.entry(error).or_default().extend(cells(field.name())?);
        }
    }
    Ok(())
}
