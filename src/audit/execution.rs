//! Executes the record of a file on its input, whichever format the record has.

use std::collections::BTreeMap;

use super::format1;
use super::recorded::{GatheredInput, Recorded, inputs_read};
use crate::base::{Rules, counted};
use crate::convert::{Discard, Pieces, Questions, Sink};
use crate::pipeline::Pipeline;
use crate::read::{PassEnd, Table};
use crate::reading::{ColumnPlan, Form, Meanings, Outline, Placement, Reading};
use crate::run::{Engine, File, conversions};
use crate::store::{Conversion, Inputs, RecordedRun};
use crate::{Error, Result};

/// By source, and within one in the order of their rows.
pub(crate) fn gathered_inputs(run: &RecordedRun) -> Result<Vec<GatheredInput<'_>>> {
    if run.format == 1 {
        return format1::joined_files(run);
    }
    let gathered = inputs_read(run).map(|record| {
        let source = record.reading()?.placement.map_or(0, |placement| placement.source);
        Ok(GatheredInput { input: record.input.clone(), source, record: Some(record) })
    });
    gathered.collect()
}

/// An input that was found, with what was decided about it.
pub(super) struct Reopened<'a> {
    pub file: File,
    pub table: Box<dyn Table>,
    pub columns: Vec<ColumnPlan>,
    pub meanings: Box<dyn Meanings + 'a>,
}

impl Recorded<'_> {
    pub(crate) fn reading(&self) -> Result<Reading> {
        if self.run.format == 1 { format1::reading(self.detail) } else { self.detail.parse() }
    }

    /// The place of the file's source in the pipeline, and the outline that the run had.
    pub(super) fn placement(&self, pipeline: &Pipeline) -> Result<Placement> {
        let fits = |placement: &Placement| {
            placement.source < pipeline.table.sources.len() && placement.outline.fits(&pipeline.table)
        };
        match pipeline.written {
            Some(_) => self
                .reading()?
                .placement
                .filter(fits)
                .ok_or_else(|| Error::store("the ledger does not give its place in the pipeline")),
            None => Ok(Placement { source: 0, outline: Outline::new(&pipeline.table) }),
        }
    }

    pub(super) fn reopen<'e>(&self, inputs: &Inputs, engine: &'e Engine<'e>) -> Result<Reopened<'e>> {
        let reading = self.reading()?;
        if reading.structure.form == Form::Memory {
            return Err(Error::store("it was a frame in memory, so there is no input to read again"));
        }
        if self.run.started.rules > Rules::CURRENT.0 {
            return Err(Error::store(format!(
                "it was read by the rules of sicanon {}, a later version",
                self.run.program_version
            )));
        }
        let file = File::new(inputs.find(&self.input)?, self.placement(engine.pipeline)?.source);
        let (table, meanings): (_, Box<dyn Meanings>) = match self.run.format {
            1 => (
                format1::open(self, &file.input, &engine.settings(&file).read)?,
                Box::new(format1::Units::of(self, &engine.vocabulary)?),
            ),
            _ => (file.input.open_as(&reading.structure)?, Box::new(reading.units.clone())),
        };
        reading.check(table.layout().columns.len())?;
        Ok(Reopened { file, table, columns: reading.columns, meanings })
    }

    /// Executes the record on the input. `gathered` stands in for the file while its rows are kept for a step.
    pub(super) fn execute(
        &self,
        inputs: &Inputs,
        engine: &Engine,
        gathered: Option<&File>,
        sink: &mut dyn Sink,
    ) -> Result<Vec<Conversion>> {
        let (Reopened { file, table, columns, meanings }, nothing) =
            (self.reopen(inputs, engine)?, Questions::default());
        let orders = engine.orders(&self.input.name, &columns, &*meanings, &nothing);
        let (findings, end) =
            engine.execute(gathered.unwrap_or(&file), orders, Pieces::of(&*table)?, sink)?;
        if !matches!(end, PassEnd::Read { sha256, .. } if sha256 == self.input.sha256) {
            return Err(Error::store("the input changed while it was read"));
        }
        if self.run.format == 1 && findings.rows != self.rows {
            return Err(format1::needs_its_release(
                self,
                &format!("{} rather than {}", counted(findings.rows, "row"), self.rows),
            ));
        }
        Ok(conversions(&self.input.name, &columns, &findings))
    }
}

/// Gives a run's steps the files that they needed whole, again.
pub(super) fn gather_again(run: &RecordedRun, engine: &mut Engine, inputs: &Inputs) -> Result<()> {
    let (mut files, mut records) = (Vec::new(), BTreeMap::new());
    for GatheredInput { input, source, record } in gathered_inputs(run)? {
        if !engine.pipeline.gathers(source) {
            return Err(Error::store("the ledger lists a file that no step needs").in_file(input.name));
        }
        files.push(File::new(inputs.find(&input).map_err(|error| error.in_file(&input.name))?, source));
        records.insert(input.name, record);
    }
    let read = |engine: &Engine, file: &File| match &records[&file.input.name] {
        Some(record) => record.execute(inputs, engine, Some(file), &mut Discard).map(drop),
        None => engine.convert(file, &mut Discard).map(drop),
    };
    engine.gather(&Vec::from_iter(&files), read).map(drop)
}

/// Makes `engine` ready for these records of one run, and gives each to `work` with its place among them.
pub(super) fn for_each_record<T: Send>(
    records: &[Recorded],
    engine: &mut Engine,
    inputs: &Inputs,
    work: impl Fn(usize, &Recorded, &Engine) -> Result<T> + Sync + Send,
) -> Vec<Result<T>> {
    let (pipeline, workers) = (engine.pipeline, engine.workers);
    let is_gathered =
        workers.map(records, |one| one.placement(pipeline).is_ok_and(|it| pipeline.gathers(it.source)));
    if let Some(placement) = records.iter().find_map(|one| one.placement(pipeline).ok()) {
        engine.outline = placement.outline;
    }
    let first = records.first().filter(|_| is_gathered.contains(&true));
    let gathered = first.map_or(Ok(()), |first| gather_again(first.run, engine, inputs));
    let one = |&(place, recorded): &(usize, &Recorded)| match &gathered {
        Err(error) if is_gathered[place] => Err(Error::store(error.to_string())),
        _ => work(place, recorded, engine),
    };
    workers.map_files(&Vec::from_iter(records.iter().enumerate()), |(_, one)| one.input.size, one).collect()
}
