//! A formula's uncertainty budget, from the stored row alone.

use std::borrow::Cow;

use arrow_array::{ArrayRef, new_null_array};
use arrow_schema::DataType;

use super::lookup::Cells;
use super::{BudgetShare, FormulaBudget};
use crate::mapping::{DeclaredTable, names, shared_errors};
use crate::ops::{Columns, Derivation, branches};
use crate::reading::key;
use crate::uncertainty::{BudgetLine, Component, Expression, Measured, Naming, Propagation, budget};
use crate::{Precision, Result};

/// The shares are those of first order. What a higher method adds to the stored variance is a share of its own.
pub(crate) fn of(table: &DeclaredTable, derivation: &Derivation, row: &Cells) -> Result<FormulaBudget> {
    let stored = StoredRow { table, row };
    let branch = match &derivation.expression {
        Expression::Number(formula) => branches(formula, &stored)?.pop(),
        Expression::Plain(..) => None,
    };
    let first =
        branch.map(|it| budget(&it.formula, &it.inputs(), &table.correlations, Propagation::FirstOrder));
    let (first_u, mut lines) = first.transpose()?.map(|first| (first.u, first.inputs)).unwrap_or_default();
    if lines.is_empty() {
        let line = |name: &str| BudgetLine {
            name: name.to_owned(),
            value: f64::NAN,
            u: None,
            sensitivity: f64::NAN,
            share: None,
        };
        lines = derivation.expression.columns().into_iter().map(line).collect();
    }
    let finite = |x: f64| x.is_finite().then_some(x);
    let stored = row.uncertainty(&derivation.column.name);
    let explained =
        first_u.zip(stored).and_then(|(first, stored)| finite((first / stored) * (first / stored)));
    let is_first_order = derivation.propagation == Propagation::FirstOrder;
    let scale = if is_first_order { stored.map(|_| 1.0) } else { explained };
    let share = |line: BudgetLine| BudgetShare {
        value: row.number(&line.name).or(finite(line.value)),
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
        inputs: lines.into_iter().map(share).collect(),
        higher_order_share: explained.filter(|_| !is_first_order).map(|explained| 1.0 - explained),
    })
}

struct StoredRow<'a> {
    table: &'a DeclaredTable,
    row: &'a Cells,
}

impl Columns for StoredRow<'_> {
    fn rows(&self) -> usize {
        1
    }

    fn precision(&self) -> Precision {
        self.table.sources.first().map(|source| source.settings.precision()).unwrap_or_default()
    }

    fn cells(&self, name: &str) -> Result<ArrayRef> {
        Ok(self.row.0.column_by_name(name).cloned().unwrap_or_else(|| new_null_array(&DataType::Null, 1)))
    }

    /// With its own error and each shared one.
    fn measured(&self, name: &str) -> Result<Cow<'_, Measured>> {
        let (row, schema) = (self.row, self.row.0.schema_ref());
        let cell = |name: &str| vec![row.number(name).unwrap_or(f64::NAN)];
        let source = row.text(names::SOURCE).unwrap_or_default();
        let slots = (0..).map_while(|slot| schema.field_with_name(&names::shared(name, slot)).ok());
        let shared = slots.filter_map(|slot| {
            let error = shared_errors(slot.metadata()).remove(&source)?;
            Some(Component { shared: Some(error), ..Component::own(cell(slot.name())) })
        });
        let own = match row.number(&names::own(name)) {
            _ if self.table.all_columns().any(|it| it.name == name && it.target().is_none()) => vec![0.0],
            Some(own) => vec![own],
            None => cell(&names::u(name)),
        };
        let components = [Component::own(own)].into_iter().chain(shared).collect();
        Ok(Cow::Owned(Measured { values: cell(name), components }))
    }
}
