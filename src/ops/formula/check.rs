//! Formulas as they are written, compiled against the table's columns.

use schemars::JsonSchema;
use serde::Deserialize;

use super::Derivation;
use super::result::{Declared, doubt, target};
use super::scope::{Context, Names};
use crate::base::Rules;
use crate::mapping::{Checker, Column, ColumnType, DeclaredTable, Kind, Role, Target};
use crate::uncertainty::{Coverage, Expression, Input, Naming, Plain, PlainKind, Propagation, Scope, Syntax};
use crate::units::{Dimension, Registry};
use crate::yaml::{Node, Ordered, Short};
use crate::{Error, Result};

const DEFAULT_TRIALS: u32 = 100_000;
pub(crate) const MAX_FORMULAS: usize = 1024;

pub(crate) type Spec = Ordered<Short<Derive>>;

#[derive(Debug, Clone, Default, Deserialize, JsonSchema)]
pub(crate) struct Derive {
    /// Such as `S^2 * sigma * T / kappa`. A constant with a unit is written `1.2 [kg/m^3]`.
    pub formula: String,
    /// What the result must measure.
    pub quantity: Option<String>,
    /// Any unit of the dimension that the result must have. The output is SI all the same.
    pub unit: Option<String>,
    /// The least and the most that is plausible, with units. `null` leaves an end open.
    pub range: Option<(Option<String>, Option<String>)>,
    /// What it is, for the data dictionary.
    pub description: Option<String>,
    pub propagation: Option<PropagationName>,
    /// For `monte-carlo`. The default is 100000.
    #[schemars(range(min = 100, max = 100_000_000))]
    pub trials: Option<u32>,
    /// For `monte-carlo`. The default is 0.
    pub seed: Option<u64>,
    /// The probability of an interval, such as `95 %`. Adds `NAME_dof`, `NAME_k`, `NAME_low` and `NAME_high`.
    pub coverage: Option<String>,
}

/// How uncertainty is propagated. The default is `first-order`.
#[derive(Debug, Clone, Copy, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum PropagationName {
    FirstOrder,
    SecondOrder,
    MonteCarlo,
}

impl Derive {
    fn declared(&self) -> Declared<'_> {
        Declared { unit: self.unit.as_deref(), quantity: self.quantity.as_deref() }
    }

    pub(crate) fn of(formula: String) -> Self {
        Self { formula, ..Self::default() }
    }
}

pub(crate) fn check(
    specs: Spec,
    table: &mut DeclaredTable,
    checker: &mut Checker,
    at: &Node,
) -> Vec<Derivation> {
    if specs.0.len() > MAX_FORMULAS {
        checker.problems.add(at, Error::pipeline(format!("a pipeline has at most {MAX_FORMULAS} formulas")));
    }
    let (later, context, mut derived) =
        (specs.names(), Context::new(table, checker), Vec::<Derivation>::new());
    for (name, spec) in specs.0.into_iter().take(MAX_FORMULAS) {
        let (spec, at) = (spec.expand(Derive::of), at.key(&name));
        let scope = Names { context: &context, columns: &table.columns, derived: &derived, later: &later };
        let made = Syntax::parse(&spec.formula)
            .and_then(|it| Derivation::new(&name, &it, &spec, &scope, &context, at));
        let Some(mut made) =
            context.keep(made.map_err(|error| error.in_column(&name)), checker, at.key("formula"))
        else {
            checker.faulty.insert(name);
            continue;
        };
        for named in made.expression.columns() {
            let earlier =
                derived.iter().filter(|one| one.column.name == named).flat_map(|one| &one.column.inputs);
            let inputs = table
                .columns
                .iter()
                .position(|column| column.name == named)
                .into_iter()
                .chain(earlier.copied());
            let new: Vec<usize> = inputs.filter(|input| !made.column.inputs.contains(input)).collect();
            made.column.inputs.extend(new);
        }
        if let (Expression::Number(formula), Some(own)) = (&made.expression, made.column.target()) {
            let first = target(&name, spec.declared(), formula, &scope, context.registry, Rules(1));
            if first.is_ok_and(|(first, _)| first.quantity != own.quantity) {
                table.rekinded.push((name, own.quantity.clone()));
            }
        }
        derived.push(made);
        if derived.last().is_some_and(|it| it.column.range.is_some()) {
            let name = &derived[derived.len() - 1].column.name;
            let (text, scope) = (
                format!("if(`{name}` is null, null, `{name}`)"),
                Names { derived: &derived, ..Names::of(&table.columns, &context) },
            );
            let guarded = Syntax::parse(&text).and_then(|it| Expression::of(&it, &scope));
            if let (Some(Expression::Number(formula)), Some(own)) =
                (checker.problems.keep(at, guarded), derived.last_mut())
            {
                own.within_range = Some(formula);
            }
        }
    }
    table.derived.extend(derived.iter().map(|one| one.column.clone()));
    derived
}

impl Derivation {
    /// Of a column that is no measurement.
    pub(crate) fn copy(column: &str, at: &Node) -> Self {
        Self {
            column: Column::new(column, Kind::Plain(ColumnType::Text), at),
            text: column.to_owned(),
            expression: Expression::Plain(Plain::Column(column.to_owned()), PlainKind::Text),
            propagation: Propagation::FirstOrder,
            within_range: None,
            coverage: None,
            remarks: Vec::new(),
        }
    }

    pub(crate) fn new(
        name: &str,
        syntax: &Syntax,
        spec: &Derive,
        scope: &dyn Scope,
        context: &Context,
        at: &Node,
    ) -> Result<Self> {
        let propagation = match (spec.propagation, spec.trials, spec.seed) {
            (Some(PropagationName::MonteCarlo), trials, seed) => {
                Propagation::MonteCarlo { trials: trials.unwrap_or(DEFAULT_TRIALS), seed: seed.unwrap_or(0) }
            }
            (Some(PropagationName::SecondOrder), None, None) => Propagation::SecondOrder,
            (_, None, None) => Propagation::FirstOrder,
            _ => return Err(Error::pipeline("`trials` and `seed` need `propagation: monte-carlo`")),
        };
        let coverage = spec.coverage.as_ref().map(|text| coverage(text, context.registry)).transpose()?;
        let (expression, mut constant_errors) = (Expression::of(syntax, scope)?, Vec::new());
        let (kind, remarks) = match &expression {
            Expression::Number(formula) => {
                let constants = formula
                    .inputs()
                    .iter()
                    .filter_map(|it| if let Input::Constant(it) = it { Some(it) } else { None });
                constant_errors
                    .extend(constants.flat_map(|constant| constant.errors()).map(|(name, _)| name));
                constant_errors.extend(formula.inputs().iter().filter_map(|input| match input {
                    Input::Error { name, is_known: true } => Some(name.clone()),
                    _ => None,
                }));
                let (target, mut remarks) =
                    target(name, spec.declared(), formula, scope, context.registry, context.rules)?;
                if let Some(doubt) = doubt(formula, &target).filter(|_| !context.rules.are_first()) {
                    if context.settings.is_strict() {
                        return Err(Error::pipeline(doubt.message).with_any_help(doubt.remedy));
                    }
                    remarks.push(doubt);
                }
                (Kind::Measure(target), remarks)
            }
            Expression::Plain(..) if spec.unit.is_some() || spec.quantity.is_some() || coverage.is_some() => {
                return Err(Error::pipeline(
                    "the formula gives no number, so it has no `unit`, `quantity` or `coverage`",
                ));
            }
            Expression::Plain(_, kind) => (Kind::Plain(column_type(*kind)), Vec::new()),
        };
        let role = if coverage.is_some() { Role::Covered } else { Role::Value };
        let mut column = Column {
            constant_errors,
            role,
            description: spec.description.clone(),
            ..Column::new(name, kind, at)
        };
        column.range = spec
            .range
            .as_ref()
            .map(|ends| column.range_of(ends, &context.settings, context.registry))
            .transpose()?;
        let text = if spec.formula.is_empty() { syntax.text.to_owned() } else { spec.formula.clone() };
        Ok(Self { column, text, expression, within_range: None, propagation, coverage, remarks })
    }
}

fn column_type(kind: PlainKind) -> ColumnType {
    match kind {
        PlainKind::Text => ColumnType::Text,
        PlainKind::Boolean => ColumnType::Boolean,
        PlainKind::Date => ColumnType::Date,
        PlainKind::Time => ColumnType::Time,
        PlainKind::Timestamp => ColumnType::Timestamp,
    }
}

pub(crate) fn coverage(text: &str, registry: &Registry) -> Result<Coverage> {
    match Target::of(Dimension::NONE).spread(text, registry) {
        Ok(probability) if (0.5..1.0).contains(&probability) => Ok(Coverage::new(probability)),
        _ => {
            Err(Error::pipeline(format!("`coverage: {text}` is no probability from 50 % to less than 100 %"))
                .with_help("write it with its sign, as in `95 %`"))
        }
    }
}
