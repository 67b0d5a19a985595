//! The columns that only some uncertainties have.

use arrow_schema::Field;

use super::fields::{about_part, about_value, measure_field};
use super::{DeclaredTable, Role, Target};
use crate::units::Dimension;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Extra {
    /// The degrees of freedom of the part that no other row shares.
    OwnDof,
    /// What the partner below, and the one above, bring to that part of an interpolated value.
    Below,
    Above,
    Dof,
    Factor,
    Low,
    High,
}

impl Extra {
    pub(crate) const OF_COVERAGE: [Self; 4] = [Self::Dof, Self::Factor, Self::Low, Self::High];

    /// Those that a column of the table may have.
    pub(super) fn of(table: &DeclaredTable, place: usize) -> Vec<Self> {
        if let Some(derived) = place.checked_sub(table.columns.len()) {
            return if table.derived[derived].role == Role::Covered {
                Self::OF_COVERAGE.into()
            } else {
                Vec::new()
            };
        }
        let mut parts = table.sources.iter().flat_map(|source| source.mappings[place].parts.iter().flatten());
        let mut extras =
            Vec::from_iter(parts.any(|it| it.shared.is_none() && it.dof.is_finite()).then_some(Self::OwnDof));
        if !table.interpolated.is_empty() && table.columns[place].target().is_some() {
            extras.extend([Self::Below, Self::Above]);
        }
        extras
    }

    pub(crate) fn name(self, column: &str) -> String {
        let ending = match self {
            Self::OwnDof => "u_dof",
            Self::Below => "u_below",
            Self::Above => "u_above",
            Self::Dof => "dof",
            Self::Factor => "k",
            Self::Low => "low",
            Self::High => "high",
        };
        format!("{column}_{ending}")
    }

    /// `own` is that of the column that it belongs to.
    pub(crate) fn target(self, own: &Target) -> Target {
        if matches!(self, Self::OwnDof | Self::Dof | Self::Factor) {
            Target::of(Dimension::NONE)
        } else {
            own.clone()
        }
    }

    pub(super) fn field(self, column: &str, own: &Target) -> Field {
        let target = self.target(own);
        let is_part = matches!(self, Self::OwnDof | Self::Below | Self::Above);
        measure_field(
            &self.name(column),
            &target,
            if is_part { about_part(column, &target) } else { about_value(&target) },
        )
    }
}
