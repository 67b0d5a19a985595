//! The real program, run in scratch folders. One test binary keeps linking short.

#![allow(dead_code)]

mod convert;
mod formats;
mod normalize;
mod pipelines;
mod scratch;
mod store;
mod units;
