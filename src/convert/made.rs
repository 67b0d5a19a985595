//! A column of a piece once it is converted, in the form that its sink takes.

use arrow_array::ArrayRef;

use crate::write::Chunk;

pub(super) enum Column {
    Array(ArrayRef),
    Encoded(Chunk),
}
