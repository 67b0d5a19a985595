//! Encodes columns as Parquet and appends them in order.
