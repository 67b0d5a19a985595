//! Decides, before any row is read, in which unit and with which digits each column is shown.

use arrow_schema::Schema;

use super::change::Change;
use super::column::{Column, Converter, ShownUnit};
use super::profile::{Profile, Rule, Target};
use crate::base::{phrase, setting};
use crate::numeric::{Kernel, Transform};
use crate::reading::key;
use crate::units::{Context, Dialect, Evidence, Quantity, Registry, Unit};
use crate::{Error, Precision, Result};

/// What the user asked to see.
#[derive(Default)]
pub(crate) struct Wishes {
    pub profile: Option<Profile>,
    /// Columns and their units, which outrank the profile's.
    pub units: Vec<(String, String)>,
    /// The columns to show; all if there is none.
    pub columns: Vec<String>,
    pub precision: Option<Precision>,
    pub dialect: Dialect,
    pub ambient: Option<String>,
    pub reference: Option<String>,
}

pub(super) fn plan(schema: &Schema, wishes: &Wishes, registry: &Registry) -> Result<Vec<Column>> {
    let mut asked = vec![None; schema.fields().len()];
    for (name, unit) in &wishes.units {
        asked[find(schema, name, "unit")?] = Some(unit.as_str());
    }
    let mut columns: Vec<Column> = schema.fields().iter().map(|field| Column::plain(field, schema)).collect();
    let (uncertainties, values): (Vec<usize>, Vec<usize>) =
        (0..columns.len()).partition(|&place| columns[place].value.is_some());
    let planner = Planner { wishes, registry };
    for place in values.into_iter().chain(uncertainties) {
        let field = schema.field(place);
        let value = columns[place].value.map(|value| &columns[value]);
        let planned = planner.column(Column::plain(field, schema), asked[place], value);
        columns[place] = planned.map_err(|error| error.in_column(field.name()))?;
    }
    Ok(columns)
}

/// The column with this name, or else the only one that has it in another case.
pub(super) fn find(schema: &Schema, name: &str, flag: &'static str) -> Result<usize> {
    let names: Vec<&str> = schema.fields().iter().map(|field| field.name().as_str()).collect();
    let alike: Vec<usize> =
        (0..names.len()).filter(|&at| names[at].to_lowercase() == name.to_lowercase()).collect();
    match (names.iter().position(|known| *known == name), &alike[..]) {
        (Some(place), _) | (None, &[place]) => Ok(place),
        _ => {
            let error = Error::usage(phrase!(
                "{} names {}, which is no column of this table",
                setting(flag),
                format!("{name:?}")
            ));
            let nearest = names.iter().min_by_key(|known| strsim::damerau_levenshtein(known, name));
            Err(nearest
                .into_iter()
                .fold(error, |error, near| error.with_help(format!("the nearest name is {near:?}"))))
        }
    }
}

struct Planner<'a> {
    wishes: &'a Wishes,
    registry: &'a Registry,
}

impl Planner<'_> {
    fn column(&self, mut column: Column, asked: Option<&str>, value: Option<&Column>) -> Result<Column> {
        let Some(stored) = self.stored_unit(&column)? else {
            column.follows_value = value.is_some_and(|value| value.unit.is_none())
                && column.metadata(key::UNCONVERTED).is_none();
            return if asked.is_some() { Err(no_unit_to_convert(&column)) } else { Ok(column) };
        };
        let value_unit = value.and_then(|value| value.unit.as_ref());
        let value_unit = value_unit.filter(|unit| self.registry.converts(&stored.unit, &unit.target.unit));
        let rule = self.rule(&column, &stored.unit)?.filter(|_| value_unit.is_none());
        let target = match (asked, value_unit, rule) {
            (Some(text), ..) => self.asked_unit(text, &stored.unit, column.metadata(key::QUANTITY))?,
            (None, Some(unit), _) => unit.target.clone(),
            (None, None, Some(rule)) => rule.target.clone(),
            (None, None, None) => stored.clone(),
        };
        let is_own = [key::UNCERTAINTY_OF, crate::mapping::names::PART_OF]
            .iter()
            .all(|key| column.metadata(key).is_none());
        column.is_uncovered = self.wishes.profile.as_ref().is_some_and(Profile::has_rules)
            && is_own
            && asked.is_none()
            && rule.is_none()
            && stored.text != "1";
        column.follows_value = value_unit.is_some_and(|unit| unit.target.unit == target.unit);
        column.rounding = rule.and_then(|rule| rule.rounding).or(value.and_then(|value| value.rounding));
        column.notation = rule.and_then(|rule| rule.notation).filter(|_| asked.is_none());

        if target.unit.has_offset() && self.is_spread_by_name_only(&column) {
            let message =
                format!("its name speaks of differences, which `{}` would shift as readings", target.text);
            return Err(Error::unit(message)
                .with_help("choose K or degR, or declare its quantity when the store is made"));
        }
        self.convert(column, &stored, target)
    }

    fn convert(&self, mut column: Column, stored: &Target, target: Target) -> Result<Column> {
        let quantity = column.metadata(key::QUANTITY).map(str::to_owned);
        let is_uncertainty = column.metadata(key::UNCERTAINTY_OF).is_some();
        let context = Context {
            quantity: quantity.as_deref(),
            spread: is_uncertainty,
            ambient: self.wishes.ambient.as_deref(),
            reference: self.wishes.reference.as_deref(),
        };
        let forth = self.registry.between(&stored.unit, &target.unit, &context)?;
        let quantity = forth.quantity.filter(|_| !is_uncertainty);
        let shown = Context { quantity: quantity.as_deref(), ambient: None, ..context };
        let to_si = self.registry.between(&target.unit, &stored.unit, &shown)?.transform;
        column.converter = match &forth.transform {
            transform if transform.is_identity() => None,
            transform if is_uncertainty && transform.for_spreads().is_none() => {
                column.value.ok_or_else(|| {
                    Error::unit("an uncertainty becomes a level only together with its value")
                })?;
                let kernel = Kernel::new(transform, self.wishes.precision.unwrap_or_default());
                Some(Converter::AlongValue(Box::new(kernel)))
            }
            transform => {
                let back = inverse(transform).unwrap_or_else(|| to_si.clone());
                Some(Converter::Alone(Box::new(Change::new(transform, &back, self.wishes.precision)?)))
            }
        };
        let is_difference = self.quantity(quantity.as_deref())?.is_some_and(Quantity::is_difference);
        column.unit = Some(ShownUnit {
            is_stored: target.text == stored.text,
            is_spread: is_uncertainty || is_difference,
            target,
            quantity,
            to_si,
        });
        Ok(column)
    }

    fn stored_unit(&self, column: &Column) -> Result<Option<Target>> {
        let Some(text) = column.metadata(key::UNIT) else { return Ok(None) };
        let unit = self.registry.read_unit(text, Dialect::Everyday, &Evidence::default())?.unit;
        Ok(Some(Target { text: text.to_owned(), unit }))
    }

    fn quantity(&self, name: Option<&str>) -> Result<Option<&Quantity>> {
        let known = name.map(|name| self.registry.quantity(name)).transpose();
        known.map_err(|error| {
            error.with_help(phrase!("give the {} file that the store was made with", setting("registry")))
        })
    }

    fn rule(&self, column: &Column, stored: &Unit) -> Result<Option<&Rule>> {
        let stated = self.quantity(column.metadata(key::QUANTITY))?;
        let quantity = stated.or_else(|| self.registry.likeliest_quantity(stored));
        let rule =
            self.wishes.profile.as_ref().zip(quantity).and_then(|(profile, quantity)| profile.rule(quantity));
        // Kelvins that are not known to be readings may be differences, which an offset would falsify.
        Ok(rule.filter(|rule| stated.is_some() || !rule.target.unit.has_offset()))
    }

    fn is_spread_by_name_only(&self, column: &Column) -> bool {
        let is_marked = [key::QUANTITY, key::UNCERTAINTY_OF].iter().any(|key| column.metadata(key).is_some());
        !is_marked && self.registry.names_a_spread(column.name())
    }

    fn asked_unit(&self, text: &str, stored: &Unit, quantity: Option<&str>) -> Result<Target> {
        let evidence =
            Evidence { format: self.quantity(quantity)?, target: Some(stored), ..Evidence::default() };
        let unit = self.registry.read_unit(text, self.wishes.dialect, &evidence)?.unit;
        let text = if self.wishes.dialect == Dialect::Everyday { text } else { unit.spelling() };
        Ok(Target { text: text.to_owned(), unit })
    }
}

/// `None` for a level, which is neither gauge nor absolute, so that its way to SI is also its way back.
fn inverse(transform: &Transform) -> Option<Transform> {
    match transform {
        Transform::Affine { scale, offset } => {
            Some(Transform::Affine { scale: scale.recip(), offset: -offset / scale })
        }
        _ => None,
    }
}

fn no_unit_to_convert(column: &Column) -> Error {
    let reason = match [key::UNCONVERTED, key::SCALE, key::UNIT_COLUMN].map(|key| column.metadata(key)) {
        [Some(reason), ..] => format!("it was not converted to SI: {reason}"),
        [_, Some(scale), _] => format!("`{scale}` is a scale of its own"),
        [.., Some(units)] => format!("its unit changes from row to row, as {units:?} says"),
        _ => "it has no unit".to_owned(),
    };
    Error::unit(format!("it cannot be shown in another unit, since {reason}"))
}
