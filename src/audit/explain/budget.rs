//! A formula's uncertainty budget, from the stored row alone.

use std::collections::BTreeMap;

use super::lookup::Cells;
use super::{BudgetShare, FormulaBudget};
use crate::Result;
use crate::mapping::{Column, DeclaredTable, names};
use crate::ops::Derivation;
use crate::reading::key;
use crate::uncertainty::{BudgetLine, Component, Measured, Propagation, budget};

/// The shares are those of first order. What a higher method adds to the stored variance is a share of its own.
pub(crate) fn of(table: &DeclaredTable, derivation: &Derivation, row: &Cells) -> Result<FormulaBudget> {
    let inputs: Vec<Measured> =
        derivation.column.inputs.iter().map(|input| measured(&table.columns[*input], row)).collect();
    let inputs: Vec<&Measured> = inputs.iter().collect();
    let first = budget(&derivation.formula, &inputs, &table.correlations, Propagation::FirstOrder)?;
    let finite = |x: f64| x.is_finite().then_some(x);
    let stored = row.uncertainty(&derivation.column.name);
    let explained =
        first.u.zip(stored).and_then(|(first, stored)| finite((first / stored) * (first / stored)));
    let is_first_order = derivation.propagation == Propagation::FirstOrder;
    let scale = if is_first_order { stored.map(|_| 1.0) } else { explained };
    let share = |line: BudgetLine| BudgetShare {
        value: row.number(&line.name),
        u: row.uncertainty(&line.name).or(line.u),
        unit: row.metadata(&line.name, key::UNIT).map(str::to_owned),
        sensitivity: finite(line.sensitivity),
        share: scale.and_then(|scale| if scale == 0.0 { Some(0.0) } else { Some(line.share? * scale) }),
        column: line.name,
    };
    Ok(FormulaBudget {
        text: derivation.text.clone(),
        propagation: match derivation.propagation {
            Propagation::FirstOrder => "first order".to_owned(),
            Propagation::SecondOrder => "second order".to_owned(),
            Propagation::MonteCarlo { trials, seed } => {
                format!("Monte Carlo, {trials} trials from seed {seed}")
            }
        },
        inputs: first.inputs.into_iter().map(share).collect(),
        higher_order_share: explained.filter(|_| !is_first_order).map(|explained| 1.0 - explained),
    })
}

/// A column's value with its own error and each shared one. A count is exact.
fn measured(column: &Column, row: &Cells) -> Measured {
    let name = &column.name;
    let cell = |name: &str| vec![row.number(name).unwrap_or(f64::NAN)];
    let source = row.text(names::SOURCE).unwrap_or_default();
    let slots = (0..).map(|slot| names::shared(name, slot));
    let slots = slots.map_while(|slot| Some((row.metadata(&slot, key::SHARED_ERRORS)?, slot)));
    let shared = slots.filter_map(|(errors, slot)| {
        let error = serde_json::from_str::<BTreeMap<String, String>>(errors).ok()?.remove(&source)?;
        Some(Component { shared: Some(error), ..Component::own(cell(&slot)) })
    });
    let own = match row.number(&names::own(name)) {
        _ if column.target().is_none() => vec![0.0],
        Some(own) => vec![own],
        None => cell(&names::u(name)),
    };
    Measured { values: cell(name), components: [Component::own(own)].into_iter().chain(shared).collect() }
}
