//! Derived columns: formulas compiled against the table's columns.

use super::spec::{self, Ordered, PropagationName, Short};
use super::{Checker, Column, ColumnType, Kind, Node, Target, no_column};
use crate::numeric::{Kernel, parse_exact};
use crate::plan::{Clues, Resolved};
use crate::uncertainty::{Constant, Formula, Propagation, Scope, Symbol};
use crate::units::{Dimension, Registry};
use crate::{Error, Precision, Result};

const DEFAULT_TRIALS: u32 = 100_000;
const MAX_FORMULAS: usize = 1024;

pub(crate) struct Derivation {
    pub column: Column,
    pub text: String,
    pub formula: Formula,
    /// The place among the table's columns of each of the formula's inputs.
    pub inputs: Vec<usize>,
    pub propagation: Propagation,
}

impl Checker<'_> {
    pub(super) fn derived(
        &mut self,
        specs: Ordered<Short<spec::Derive>>,
        columns: &[Column],
        at: &Node,
    ) -> Vec<Derivation> {
        if specs.0.len() > MAX_FORMULAS {
            self.problems.add(at, Error::pipeline(format!("a pipeline has at most {MAX_FORMULAS} formulas")));
        }
        let names = specs.names();
        let mut derived: Vec<Derivation> = Vec::new();
        for (name, spec) in specs.0.into_iter().take(MAX_FORMULAS) {
            let spec = spec.expand(|formula| spec::Derive { formula, ..Default::default() });
            let at = at.key(&name);
            let scope = Table {
                columns,
                derived: &derived,
                formulas: &names,
                registry: self.registry,
                unknown: Default::default(),
            };
            match scope.derivation(&name, spec, at) {
                Ok(derivation) => derived.push(derivation),
                Err(error) => {
                    if !self.faulty.contains(&scope.unknown.take()) {
                        self.problems.add(at.key("formula"), error.in_column(&name));
                    }
                    self.faulty.insert(name);
                }
            }
        }
        derived
    }
}

/// What a formula may name.
struct Table<'a> {
    columns: &'a [Column],
    derived: &'a [Derivation],
    formulas: &'a [String],
    registry: &'a Registry,
    /// The last name that was not found.
    unknown: std::cell::Cell<String>,
}

impl Table<'_> {
    fn derivation(&self, name: &str, spec: spec::Derive, at: &Node) -> Result<Derivation> {
        let propagation = match (spec.propagation, spec.trials, spec.seed) {
            (Some(PropagationName::MonteCarlo), trials, seed) => {
                Propagation::MonteCarlo { trials: trials.unwrap_or(DEFAULT_TRIALS), seed: seed.unwrap_or(0) }
            }
            (Some(PropagationName::SecondOrder), None, None) => Propagation::SecondOrder,
            (_, None, None) => Propagation::FirstOrder,
            _ => return Err(Error::pipeline("`trials` and `seed` need `propagation: monte-carlo`")),
        };
        let formula = Formula::compile(&spec.formula, self)?;
        let target = match (spec.unit.as_deref(), spec.quantity.as_deref()) {
            (None, None) if formula.is_temperature_difference() => {
                Target::new(name, None, Some("temperature difference"), self.registry)?
            }
            (None, None) => Target::of(formula.dimension()),
            (unit, quantity) => Target::new(name, unit, quantity, self.registry)?,
        };
        if target.dimension != formula.dimension() {
            let found = self.describe(formula.dimension());
            return Err(Error::pipeline(format!("the formula is {found}, unlike {}", target.describe())));
        }
        if target.coherent_scale() != 1.0 {
            return Err(Error::pipeline(format!(
                "a formula gives an angle in `rad`, not in {}",
                target.describe()
            ))
            .with_help("say `unit: rad`"));
        }
        let place = |input: &String| self.columns.iter().position(|column| column.name == *input);
        let inputs = formula.inputs().iter().filter_map(place).collect();
        let column = Column {
            name: name.to_owned(),
            kind: Kind::Measure(target),
            range: None,
            at: at.clone(),
            uncertainty: None,
        };
        Ok(Derivation { column, text: spec.formula, formula, inputs, propagation })
    }
}

impl Scope for Table<'_> {
    fn symbol(&self, name: &str) -> Result<Symbol<'_>> {
        if let Some(column) = self.columns.iter().find(|column| column.name == name) {
            if column.kind == Kind::Plain(ColumnType::Integer) {
                return Ok(Symbol::Column { dimension: Dimension::NONE, scale: 1.0, is_reading: false });
            }
            let target = column.measured("be in a formula")?;
            let is_reading = target.is_reading;
            return Ok(Symbol::Column {
                dimension: target.dimension,
                scale: target.coherent_scale(),
                is_reading,
            });
        }
        if let Some(earlier) = self.derived.iter().find(|one| one.column.name == name) {
            return Ok(Symbol::Formula(&earlier.formula));
        }
        self.unknown.set(name.to_owned());
        Err(match self.formulas.iter().any(|formula| formula == name) {
            true => Error::pipeline(format!("a formula may name only those above it, and `{name}` is not")),
            false => no_column(name, self.columns.iter().chain(self.derived.iter().map(|one| &one.column))),
        })
    }

    fn constant(&self, number: &str, unit: &str) -> Result<Constant> {
        // With no evidence at hand, `20 [C]` is refused rather than taken for a charge.
        match Clues::default().resolve(self.registry, unit, "formula")? {
            Resolved::Scale(scale) => {
                Err(Error::pipeline(format!("`{scale}` is no unit; write the bare number")))
            }
            Resolved::Convertible(choice) => {
                let kernel = Kernel::new(&choice.conversion.transform, Precision::FULL);
                let value = kernel.apply_exact(&parse_exact(number)?);
                Ok(Constant {
                    value: value.map_err(|fault| Error::pipeline(format!("`{number} [{unit}]`: {fault}")))?,
                    dimension: choice.conversion.dimension,
                    has_offset: choice.has_offset,
                })
            }
        }
    }

    fn describe(&self, dimension: Dimension) -> String {
        match dimension {
            Dimension::NONE => "a number without dimension".to_owned(),
            _ => format!("of the dimension {}", self.registry.describe(dimension)),
        }
    }
}
