//! Formulas and the pipeline reader, for their benchmarks and fuzz targets.

use std::path::Path;

use crate::ops::Derivation;
use crate::pipeline::{Draft, Pipeline};
use crate::uncertainty::{Component, Expression, Measured, derive};
use crate::units::Registry;
use crate::yaml::Problems;
use crate::{Error, Result};

/// A checked pipeline. Its sources are never opened.
pub struct Checked(Pipeline);

impl Checked {
    /// Reads and checks the text of a pipeline, formulas included. No text may make it panic.
    pub fn new(text: &str) -> Result<Self> {
        let mut problems = Problems::default();
        let pipeline = Draft::parse(text, "pipeline", Path::new(""))?.check(
            &Registry::load(&[])?,
            |_| {},
            &mut problems,
        );
        problems.finish("pipeline").map(|()| Self(pipeline))
    }

    /// A pipeline of one formula over columns with these names and units.
    pub fn formula(formula: &str, columns: &[(&str, &str)], propagation: &str) -> Result<Self> {
        let columns: serde_json::Map<_, _> = columns
            .iter()
            .map(|(name, unit)| ((*name).to_owned(), serde_json::json!({"unit": unit})))
            .collect();
        let derive = serde_json::json!({"result": {"formula": formula, "propagation": propagation}});
        Self::new(&serde_json::json!({"columns": columns, "sources": [{"name": "a", "path": "a"}], "derive": derive}).to_string())
    }

    /// The values and standard uncertainties of the last formula.
    pub fn evaluate(&self, columns: &Columns) -> Result<(Vec<f64>, Vec<f64>)> {
        let last = self
            .0
            .ops_of::<Derivation>()
            .last()
            .ok_or_else(|| Error::usage("the pipeline has no formula"))?;
        let inputs: Option<Vec<&Measured>> =
            last.column.inputs.iter().map(|input| columns.0.get(*input)).collect();
        let inputs = inputs.ok_or_else(|| Error::usage("the table has more columns than were given"))?;
        let rows = columns.0.first().map_or(0, |column| column.values.len());
        let Expression::Number(formula) = &last.expression else {
            return Err(Error::usage("it gives no number"));
        };
        if !formula.conditions().is_empty() || formula.inputs().len() != inputs.len() {
            return Err(Error::usage("the formula takes more than columns"));
        }
        let derived = derive(formula, &inputs, rows, &self.0.table.correlations, last.propagation)?;
        Ok((derived.measured.values, derived.u))
    }
}

/// Equally long columns of SI values with independent uncertainties.
pub struct Columns(Vec<Measured>);

impl Columns {
    /// `cell` gives the value and the uncertainty of a column, in the table's order, and a row.
    pub fn new(columns: usize, rows: usize, mut cell: impl FnMut(usize, usize) -> (f64, f64)) -> Self {
        let column = |column| {
            let (values, u) = (0..rows).map(|row| cell(column, row)).unzip();
            Measured { values, components: vec![Component::own(u)] }
        };
        Self((0..columns).map(column).collect())
    }
}
