//! Encodes columns as Parquet, on any thread, and appends them in order.
//!
//! The bytes of a file depend on its schema, its values and where its row groups are cut, and on
//! nothing else. They are hashed as they are written.

mod chunk;
mod codec;
mod dictionary;
mod file;
mod general;
mod keys;
mod packing;
mod pages;
mod schema;
mod shortcut;
mod spark;
mod statistics;
#[cfg(test)]
mod tests;
mod typed;

use std::io::Write;
use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::Float64Type;
use arrow_array::{Array, ArrayRef, StringArray, UInt32Array};
use arrow_schema::{DataType, SchemaRef};
use arrow_select::concat::concat;
use arrow_select::take::take;
use parquet::schema::types::{ColumnDescPtr, SchemaDescPtr};

pub(crate) use self::chunk::Chunk;
pub(crate) use self::dictionary::Key;
pub(crate) use self::file::FileWriter;
pub(crate) use self::keys::{numpy_type, yaml_string};
pub(crate) use self::spark::schema as spark_schema;
use crate::read::columnar::{RowGroup, guarded};
use crate::settings::Compression;
use crate::{Error, Result};

/// Makes the [`Chunk`]s of one schema. One chunk for each field makes a row group.
pub(crate) struct Encoder {
    schema: SchemaRef,
    parquet_schema: SchemaDescPtr,
    /// The leaf columns of each field.
    leaves: Vec<Vec<ColumnDescPtr>>,
    compression: Compression,
}

impl Encoder {
    /// Fails if Parquet has no type for a field.
    pub(crate) fn new(schema: SchemaRef, compression: Compression) -> Result<Self> {
        let parquet_schema = schema::for_parquet(&schema)?;
        let mut leaves = vec![Vec::new(); schema.fields().len()];
        for (index, leaf) in parquet_schema.columns().iter().enumerate() {
            leaves[parquet_schema.get_column_root_idx(index)].push(leaf.clone());
        }
        Ok(Self { schema, parquet_schema: Arc::new(parquet_schema), leaves, compression })
    }

    /// Encodes `array`, which has the field's type, in the way that suits its values.
    pub(crate) fn encode(&self, field: usize, array: &ArrayRef) -> Result<Chunk> {
        let (leaves, field) = (&self.leaves[field], self.schema.field(field));
        let encode = || {
            if array.data_type() != field.data_type() {
                let (found, wanted) = (array.data_type(), field.data_type());
                return Err(Error::data(format!("values of type {found} do not fit a column of {wanted}")));
            }
            if !field.is_nullable() && array.logical_null_count() > 0 {
                return Err(Error::data("a column that allows no nulls has one"));
            }
            let own = match &leaves[..] {
                [leaf] if !array.is_empty() => typed::encode(leaf, array, self.compression)?,
                _ => None,
            };
            let leaves = match own {
                Some(leaf) => vec![leaf],
                None => general::encode(field, leaves, array, self.compression)?,
            };
            Ok(Chunk::of(array, leaves))
        };
        guarded(encode).map_err(|error| error.in_column(field.name()))
    }

    /// As [`Self::encode`] for the slices end to end, and to the same bytes. Doubles are not copied to join them.
    pub(crate) fn encode_slices(&self, field: usize, slices: &[ArrayRef]) -> Result<Chunk> {
        let doubles = slices.iter().map(|slice| {
            let doubles = slice.as_primitive_opt::<Float64Type>().filter(|it| it.null_count() == 0)?;
            Some(doubles.values().clone())
        });
        let rows: usize = slices.iter().map(|slice| slice.len()).sum();
        let target = self.target(field).filter(|target| *target.data_type == DataType::Float64 && rows > 0);
        match target.zip(doubles.collect::<Option<Vec<_>>>()) {
            Some((target, doubles)) => {
                let leaf = typed::encode_doubles(target.leaf, &doubles, self.compression)?;
                Ok(Chunk { rows: rows as u64, nulls: 0, longest_text: None, leaves: vec![leaf] })
            }
            None => self.encode(field, &concat(&Vec::from_iter(slices.iter().map(AsRef::as_ref)))?),
        }
    }

    /// Encodes the column of text that has `texts[index]` for each of `indices`, which use every text.
    pub(crate) fn encode_picked(
        &self,
        field: usize,
        texts: &StringArray,
        indices: &UInt32Array,
    ) -> Result<Chunk> {
        let own = match self.target(field).filter(|target| target.data_type.is_string()) {
            Some(target) => typed::encode_picked(target.leaf, texts, indices.values(), self.compression)?,
            None => None,
        };
        let Some((leaf, nulls)) = own else {
            return self.encode(
                field,
                &arrow_cast::cast(&take(texts, indices, None)?, self.schema.field(field).data_type())?,
            );
        };
        Ok(Chunk {
            rows: indices.len() as u64,
            nulls,
            longest_text: chunk::longest_text(texts),
            leaves: vec![leaf],
        })
    }

    /// The column as it is stored, or `None` if it must be decoded to fit the field, or would shrink by it.
    pub(crate) fn copy(&self, field: usize, group: &RowGroup, column: usize) -> Result<Option<Chunk>> {
        match self.target(field) {
            Some(target) => shortcut::copy(&target, group, column),
            None => Ok(None),
        }
    }

    /// The column with its dictionary converted and its rows untouched, or `None` if it must be decoded.
    ///
    /// `convert` gets the distinct values, in the column's type and without nulls. It gives one double for
    /// each, or `None` if a value needs its rows looked at. A value may be one that no row uses.
    pub(crate) fn map_dictionary(
        &self,
        field: usize,
        group: &RowGroup,
        column: usize,
        convert: &mut dyn FnMut(&ArrayRef) -> Option<Vec<f64>>,
    ) -> Result<Option<Chunk>> {
        match self.target(field) {
            Some(target) => shortcut::map_dictionary(&target, group, column, convert),
            None => Ok(None),
        }
    }

    /// Starts a file. `sink` needs no buffer of its own.
    pub(crate) fn start<W: Write + Send>(&self, sink: W) -> Result<FileWriter<W>> {
        FileWriter::new(sink, self.schema.clone(), self.parquet_schema.clone())
    }

    fn target(&self, field: usize) -> Option<shortcut::Target<'_>> {
        let data_type = self.schema.field(field).data_type();
        match &self.leaves[field][..] {
            [leaf] => Some(shortcut::Target { data_type, leaf, compression: self.compression }),
            _ => None,
        }
    }
}
