//! The pipeline file, and its check.
