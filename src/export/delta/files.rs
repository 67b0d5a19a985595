//! Writes the data files of one version, for any number of partitions at once, in bounded memory.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Write};
use std::path::PathBuf;

use arrow_array::cast::AsArray;
use arrow_array::types::{Float64Type, Int64Type};
use arrow_array::{Array, ArrayRef, RecordBatch};
use arrow_schema::DataType;
use arrow_select::concat::concat;
use chrono::{DateTime, SecondsFormat, Utc};
use rayon::prelude::*;
use serde_json::{Map, Value, json};

use super::columns::Columns;
use super::log::{DataFile, FILE_PREFIX};
use super::merging::LARGE_CELLS;
use super::partitions::Partition;
use crate::base::{phrase, setting};
use crate::settings::Compression;
use crate::storage::{Place, Scratch, side_by_side};
use crate::write::{Encoder, FileWriter};
use crate::{Digest, Error, Result};

const GROUP_ROWS: usize = 1 << 17;
/// Of all files together.
const WAITING_BYTES: usize = 96 << 20;
const MOST_OPEN: usize = 10_000;
/// Delta's own default.
const COLUMNS_WITH_STATISTICS: usize = 32;

/// Holds no descriptor between writes, since there may be thousands.
struct Appender(PathBuf);

impl Write for Appender {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written =
            File::options().append(true).create(true).open(&self.0).and_then(|mut file| file.write(bytes));
        written.map_err(|cause| io::Error::new(cause.kind(), format!("{}: {cause}", self.0.display())))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[derive(Default)]
struct Open {
    writer: Option<FileWriter<Appender>>,
    waiting: Vec<RecordBatch>,
    waiting_rows: usize,
    waiting_bytes: usize,
    rows: u64,
    holds: Vec<String>,
    extents: Vec<Extent>,
}

pub(super) struct Files<'a> {
    place: &'a Place,
    columns: &'a Columns,
    encoder: Encoder,
    version: u64,
    scratch: Scratch,
    begun: usize,
    /// By partition, and by the merge that it is the result of.
    open: BTreeMap<(Partition, Option<usize>), Open>,
    waiting_bytes: usize,
    done: Vec<(DataFile, bool, PathBuf)>,
}

impl<'a> Files<'a> {
    pub(super) fn new(
        place: &'a Place,
        columns: &'a Columns,
        compression: Compression,
        version: u64,
    ) -> Result<Self> {
        let (encoder, (begun, open, waiting_bytes, done)) =
            (Encoder::new(columns.schema.clone(), compression)?, Default::default());
        Ok(Self {
            place,
            columns,
            encoder,
            version,
            scratch: place.scratch()?,
            begun,
            open,
            waiting_bytes,
            done,
        })
    }

    /// The rows are of the store's file `name`.
    pub(super) fn add(
        &mut self,
        name: &String,
        partition: Partition,
        merge: Option<usize>,
        rows: RecordBatch,
    ) -> Result<()> {
        let key = (partition, merge);
        let mut file = self.open.remove(&key).unwrap_or_default();
        if self.open.len() >= MOST_OPEN {
            return Err(Error::usage(format!("one version would write to more than {MOST_OPEN} partitions"))
                .with_help(phrase!(
                    "give {} coarser columns, such as `month(time)`",
                    setting("partition_by")
                )));
        }
        let bytes = rows.get_array_memory_size();
        file.holds.extend((file.holds.last() != Some(name)).then(|| name.clone()));
        (file.waiting_rows, file.waiting_bytes) =
            (file.waiting_rows + rows.num_rows(), file.waiting_bytes + bytes);
        (file.rows, self.waiting_bytes) = (file.rows + rows.num_rows() as u64, self.waiting_bytes + bytes);
        file.waiting.push(rows);
        if file.waiting_rows >= GROUP_ROWS {
            self.flush(&mut file)?;
        }
        self.open.insert(key, file);
        if self.waiting_bytes > WAITING_BYTES {
            let mut open = std::mem::take(&mut self.open);
            let mean = self.waiting_bytes / open.len();
            open.values_mut()
                .filter(|file| 2 * file.waiting_bytes >= mean)
                .try_for_each(|file| self.flush(file))?;
            self.open = open;
        }
        Ok(())
    }

    fn flush(&mut self, file: &mut Open) -> Result<()> {
        let waiting = std::mem::take(&mut file.waiting);
        (self.waiting_bytes, file.waiting_bytes, file.waiting_rows) =
            (self.waiting_bytes - file.waiting_bytes, 0, 0);
        if waiting.is_empty() {
            return Ok(());
        }
        file.extents.resize_with(self.columns.schema.fields().len(), Extent::default);
        let encoder = &self.encoder;
        let chunk = |(place, extent): (usize, &mut Extent)| {
            let cells = concat(&Vec::from_iter(waiting.iter().map(|rows| rows.column(place).as_ref())))?;
            extent.include(&cells)?;
            encoder.encode(place, &cells)
        };
        let chunks = file.extents.par_iter_mut().enumerate().map(chunk).collect::<Result<_>>()?;
        self.begun += 1;
        let writer = match &mut file.writer {
            Some(writer) => writer,
            none => none.insert(encoder.start(Appender(self.scratch.folder.join(self.begun.to_string())))?),
        };
        writer.append(chunks)
    }

    /// To be called between the store's files, so that none of them is in two files of one partition.
    pub(super) fn close_full(&mut self) -> Result<()> {
        let width = self.columns.schema.fields().len() as u64;
        let full = Vec::from_iter(
            self.open
                .extract_if(.., |(_, merge), file| merge.is_none() && file.rows * width >= 2 * LARGE_CELLS),
        );
        full.into_iter().try_for_each(|(key, file)| self.close(key, file))
    }

    fn close(&mut self, (partition, merge): (Partition, Option<usize>), mut file: Open) -> Result<()> {
        self.flush(&mut file)?;
        let Some(written) = file.writer.map(FileWriter::finish).transpose()? else { return Ok(()) };
        // Rivals that give a file one name have given it the same bytes.
        let digest = Digest::of(json!([written.sha256, partition, file.holds]).to_string().as_bytes());
        let path = format!("{FILE_PREFIX}v{}-{}.parquet", self.version, &digest.to_string()[..24]);
        let (statistics, modified) =
            (self.statistics(file.rows, &file.extents), Utc::now().timestamp_millis());
        let done = DataFile {
            path,
            partition,
            size: written.size,
            rows: file.rows,
            holds: file.holds,
            statistics,
            modified,
        };
        self.done.push((done, merge.is_none(), written.sink.0));
        Ok(())
    }

    fn statistics(&self, rows: u64, extents: &[Extent]) -> String {
        let [mut least, mut most, mut nulls] = [(); 3].map(|()| Map::new());
        let fields = self.columns.schema.fields().iter().zip(extents).take(COLUMNS_WITH_STATISTICS);
        for (field, extent) in fields.filter(|(field, _)| !field.data_type().is_nested()) {
            nulls.insert(field.name().clone(), extent.nulls.into());
            if let Some([low, high]) = extent.ends(field.data_type()) {
                least.insert(field.name().clone(), low);
                most.insert(field.name().clone(), high);
            }
        }
        json!({"numRecords": rows, "minValues": least, "maxValues": most, "nullCount": nulls}).to_string()
    }

    /// Puts all files in place. Each comes with whether it changes the table's rows.
    pub(super) fn finish(mut self) -> Result<Vec<(DataFile, bool)>> {
        std::mem::take(&mut self.open).into_iter().try_for_each(|(key, file)| self.close(key, file))?;
        let place = self.place;
        side_by_side(&self.done, |(file, _, made)| place.put(&file.path, made))?;
        Ok(self.done.into_iter().map(|(file, is_change, _)| (file, is_change)).collect())
    }
}

/// What lets a reader skip a file.
#[derive(Default)]
struct Extent {
    nulls: usize,
    whole: Option<(i64, i64)>,
    real: Option<(f64, f64)>,
    /// Readers order a NaN in different ways, and JSON has no infinity.
    has_odd_numbers: bool,
}

impl Extent {
    fn include(&mut self, cells: &ArrayRef) -> Result<()> {
        self.nulls += cells.logical_null_count();
        if cells.data_type().is_integer() || cells.data_type().is_temporal() {
            for value in
                arrow_cast::cast(cells, &DataType::Int64)?.as_primitive::<Int64Type>().iter().flatten()
            {
                self.whole =
                    Some(self.whole.map_or((value, value), |(low, high)| (low.min(value), high.max(value))));
            }
        }
        for value in cells.as_primitive_opt::<Float64Type>().into_iter().flatten().flatten() {
            self.has_odd_numbers |= !value.is_finite();
            self.real =
                Some(self.real.map_or((value, value), |(low, high)| (low.min(value), high.max(value))));
        }
        Ok(())
    }

    fn ends(&self, data_type: &DataType) -> Option<[Value; 2]> {
        if let Some((low, high)) = self.real.filter(|_| !self.has_odd_numbers) {
            // Some readers put -0 below 0.
            return Some([if low == 0.0 { -0.0 } else { low }.into(), (high + 0.0).into()]);
        }
        let (low, high) = self.whole?;
        let time = |milliseconds: i64| {
            let text =
                DateTime::from_timestamp_millis(milliseconds)?.to_rfc3339_opts(SecondsFormat::Millis, true);
            text.starts_with(|c: char| c.is_ascii_digit()).then_some(text)
        };
        Some(match data_type {
            DataType::Date32 => {
                [low, high].map(|days| time(days * 86_400_000).map(|text| text[..10].to_owned()))
            }
            // Milliseconds are all that the statistics have, so they are rounded outwards.
            DataType::Timestamp(_, zone) => [low, high.saturating_add(999)].map(|ticks| {
                time(ticks.div_euclid(1000)).map(|text| text[..23 + usize::from(zone.is_some())].to_owned())
            }),
            _ => return Some([low.into(), high.into()]),
        })
        .and_then(|[low, high]| Some([low?.into(), high?.into()]))
    }
}
