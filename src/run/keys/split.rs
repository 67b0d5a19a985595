//! Writes a part again, as the rows that stand and those that are left out.

use arrow_array::{BooleanArray, RecordBatch};
use arrow_select::filter::filter_record_batch;

use super::verdicts::{Marks, Part};
use crate::Result;
use crate::settings::Compression;
use crate::store::{Area, NewFile, Parts, Stager, shadow_columns, shadowed_schema};

impl Part {
    /// The marks are those that it is stored with, and those that it should have.
    /// Gives no data file if the same rows stand as did.
    pub(crate) fn split(
        &self,
        source: &str,
        [stored, wanted]: &[Marks; 2],
        stager: &dyn Stager,
        compression: Compression,
    ) -> Result<Vec<NewFile>> {
        let whole = self.whole()?;
        let start =
            |area, schema| Parts::new(stager, area, Some(source), schema, compression).map(Parts::unsplit);
        let is_moved = stored.iter().zip(wanted).any(|(was, now)| was.is_some() != now.is_some());
        let mut data = is_moved.then(|| start(Area::Data, whole.schema().clone())).transpose()?;
        let schema = shadowed_schema(whole.schema());
        let (mut shadowed, mut done) = (start(Area::Shadowed, schema.clone())?, 0);
        for marked in whole.batches() {
            let (batch, _) = marked?;
            let marks = &wanted[done..done + batch.num_rows()];
            let side = |is_left_out: bool| {
                let chosen: BooleanArray =
                    marks.iter().map(|mark| Some(mark.is_some() == is_left_out)).collect();
                filter_record_batch(&batch, &chosen)
            };
            if let Some(data) = &mut data {
                data.append_batch(&side(false)?)?;
            }
            let columns = [side(true)?.columns(), &shadow_columns(marks, self.before + done as u64)].concat();
            shadowed.append_batch(&RecordBatch::try_new(schema.clone(), columns)?)?;
            done += batch.num_rows();
        }
        let mut files = data.map(Parts::finish).transpose()?.unwrap_or_default();
        files.extend(shadowed.finish()?);
        Ok(files)
    }
}
