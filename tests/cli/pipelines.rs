//! `pipelines`.
