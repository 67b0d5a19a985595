//! The real program, run in scratch folders. One test binary keeps linking short.

#![allow(dead_code)]

mod audit;
mod commands;
mod convert;
mod export;
mod formats;
mod nights;
mod normalize;
mod pipelines;
mod scratch;
mod show;
mod store;
mod units;
