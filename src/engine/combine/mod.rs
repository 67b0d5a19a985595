//! Joins and groups, on polars.
