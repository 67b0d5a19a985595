//! `sicanon run`, on invented tables. Expected values are worked out from the definitions.

mod checking;
mod combining;
mod curating;
mod examples;
mod formulas;
mod growth;
mod handing_over;
mod lookups;
mod mapping;
mod propagating;
mod published;
mod reshaping;
mod sharing;
mod slips;
mod tables;

use crate::scratch::{Output, Scratch, Table};

const RUN: [&str; 4] = ["run", "p.yaml", "-o", "store"];

/// A folder with the pipeline `p.yaml` and these files.
fn folder(pipeline: &str, files: &[(&str, &str)]) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("p.yaml", pipeline);
    for (name, text) in files {
        scratch.write(name, text);
    }
    scratch
}

#[track_caller]
fn run(scratch: &Scratch) -> Output {
    let output = scratch.ok(&RUN);
    scratch.ok(&["verify", "store"]);
    output
}

/// Runs a pipeline of these `columns` and `more` keys on one file, and replays it. Also gives its messages.
#[track_caller]
fn on_one_file(columns: &str, more: &str, file: &str) -> (Scratch, String) {
    replayed(&of_one_file(columns, more), &[("a.csv", file)])
}

fn of_one_file(columns: &str, more: &str) -> String {
    format!("columns: {{{columns}}}\nsources: [{{name: a, path: a.csv}}]\n{more}")
}

#[track_caller]
fn replayed(pipeline: &str, files: &[(&str, &str)]) -> (Scratch, String) {
    let scratch = folder(pipeline, files);
    let said = scratch.ok(&RUN).stderr;
    scratch.ok(&["verify", "store", "--replay"]);
    (scratch, said)
}

fn made(scratch: &Scratch, name: &str) -> Table {
    Table::read(&scratch.path(&format!("store/aggregates/{name}.parquet")))
}

/// The messages of a run that must fail and leave no data.
#[track_caller]
fn refusal(pipeline: &str, files: &[(&str, &str)]) -> String {
    let scratch = folder(pipeline, files);
    let output = scratch.exits(1, &RUN);
    assert!(scratch.parts("store/data").is_empty());
    output.stderr
}

#[track_caller]
fn assert_says(text: &str, phrases: &[&str]) {
    for phrase in phrases {
        assert!(text.contains(phrase), "no {phrase:?} in:\n{text}");
    }
}

/// To the twelve digits that are stored. NaN stands for a null.
#[track_caller]
fn assert_near(found: Vec<Option<f64>>, expected: &[f64]) {
    let is_near = |(found, expected): (&Option<f64>, &f64)| match found {
        Some(found) => (found - expected).abs() <= 1e-11 * expected.abs(),
        None => expected.is_nan(),
    };
    assert!(
        found.len() == expected.len() && found.iter().zip(expected).all(is_near),
        "{found:?} is not {expected:?}"
    );
}

const NULL: f64 = f64::NAN;
