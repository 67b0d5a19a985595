//! A polynomial for each group, by least squares.

use std::ops::Range;
use std::sync::Arc;

use arrow_array::Int64Array;
use schemars::JsonSchema;
use serde::Deserialize;

use super::aggregate::label;
use super::derive::Computed;
use super::draft::Draft;
use super::frame::{Cells, Frame, batch_of};
use super::remarks::Remark;
use super::work::{Step, Work};
use crate::mapping::{Column, ColumnType, Kind, Role, Target};
use crate::numeric::round_computed;
use crate::ops::Derivation;
use crate::ops::formula::{Derive, Names};
use crate::ops::keys::GroupKey;
use crate::ops::spill::{Batch, Batches, Groups, Spool, encode};
use crate::uncertainty::{Errors, Maker, Point, Reach, Syntax, condense, fit, quadrature};
use crate::units::Dimension;
use crate::yaml::{Node, Texts};
use crate::{Error, Result};

/// Gives `c0`, `c1`… of y = c0 + c1·x + …, their correlations, `residual_sd`, `dof` and `n`.
#[derive(Debug, Deserialize, JsonSchema)]
#[schemars(rename = "Fit")]
pub(super) struct Spec {
    by: Option<Texts>,
    /// A column or a formula.
    y: String,
    /// A column or a formula, such as `t - 293.15 [K]`.
    x: String,
    /// The default is 1, a straight line.
    #[schemars(range(min = 0, max = 12))]
    degree: Option<usize>,
}

pub(super) struct Fit {
    names: Vec<String>,
    by: Vec<usize>,
    /// y, then x.
    variables: [Computed; 2],
    degree: usize,
}

fn pairs(degree: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..=degree).flat_map(move |one| (one + 1..=degree).map(move |other| (one, other)))
}

pub(super) fn check(spec: Spec, draft: &mut Draft, at: &Node) -> Option<Fit> {
    let (by, degree) = (draft.find_all(spec.by.as_ref(), at.key("by")), spec.degree.unwrap_or(1));
    let [y, x] = [("y", &spec.y), ("x", &spec.x)].map(|(key, text)| {
        let variable = variable(text, draft, at);
        draft.keep(at.key(key), variable).inspect(|(it, _)| draft.look_at(&it.derivation.expression))
    });
    let ((y, of_y), (x, of_x), by) = (y?, x?, by?);
    let column = |name: &str, kind, role| Column { role, ..Column::new(name, kind, at) };
    let coefficient = |power: usize| {
        let dimension = of_x.dimension.pow(power as i32).and_then(|it| of_y.dimension.div(it));
        let target = match dimension
            .ok_or_else(|| Error::pipeline("the dimension of a coefficient has too high a power"))?
        {
            _ if power == 0 => of_y.clone(),
            dimension if dimension == of_y.dimension => of_y.difference(draft.context.registry)?,
            Dimension::NONE => Target::of(Dimension::NONE),
            // `A/Pa` says more than its base units do.
            dimension => match Target::new(
                "",
                Some(&format!("({})/({})^{power}", of_y.unit, of_x.unit)),
                None,
                draft.context.registry,
            ) {
                Ok(named) if named.dimension == dimension => {
                    Target { unit: named.unit, ..Target::of(dimension) }
                }
                _ => Target::of(dimension),
            },
        };
        Ok(column(&format!("c{power}"), Kind::Measure(target), Role::Estimate))
    };
    let made = (0..=degree).map(coefficient).collect::<Result<Vec<_>>>().and_then(|mut columns| {
        let number = || Kind::Measure(Target::of(Dimension::NONE));
        columns.extend(
            pairs(degree).map(|(one, other)| column(&format!("r_c{one}_c{other}"), number(), Role::Label)),
        );
        columns.push(column(
            "residual_sd",
            Kind::Measure(of_y.difference(draft.context.registry)?),
            Role::Label,
        ));
        columns.extend(["dof", "n"].map(|name| column(name, Kind::Plain(ColumnType::Integer), Role::Label)));
        Ok(columns)
    });
    let (made, names) = (draft.keep(at, made)?, draft.names());
    draft.narrow(by.iter().map(|key| draft.columns[*key].clone()).chain(made).collect());
    Some(Fit { names, by, variables: [y, x], degree })
}

fn variable(text: &str, draft: &Draft, at: &Node) -> Result<(Computed, Target)> {
    let column = |name: &str| draft.columns.iter().find(|column| column.name == name);
    let (quoted, scope) = (format!("`{text}`"), Names::of(&draft.columns, draft.context));
    let syntax = Syntax::parse(if column(text).is_some() { &quoted } else { text })?;
    let derivation = Derivation::new(text, &syntax, &Derive::default(), &scope, draft.context, at)?;
    let declared =
        syntax.name().and_then(column).and_then(Column::target).filter(|it| it.coherent_scale() == 1.0);
    let help = "for a time, take a difference, as in `time - \"2026-01-01\"`";
    let target = declared.or(derivation.column.target()).cloned();
    let target = target.ok_or_else(|| Error::pipeline(format!("`{text}` is no number")).with_help(help))?;
    Ok((Computed { derivation, copies: None }, target))
}

/// One group's.
struct Fitted {
    coefficients: Vec<(f64, Errors)>,
    deviation: f64,
    points: usize,
}

impl Step for Fit {
    fn run(&self, input: Batches, work: &Work) -> Result<Spool> {
        let sorted = work.sort(input, |first, batch| {
            let frame = Frame::new(batch, &self.names, work.precision);
            let mut columns = Vec::from_iter(self.by.iter().map(|key| Cells::in_batch(batch, *key)));
            for (number, variable) in self.variables.iter().enumerate() {
                let maker = |row: usize| work.maker.another(number).in_row(first + row as u64);
                columns.push(variable.cells(variable.name(), &frame, &maker, work)?);
            }
            Ok(batch_of(batch.rows, columns).with([work.key(batch, &self.by)?, encode(&[], batch.rows)?]))
        })?;
        work.groups(sorted, |groups| self.of_groups(groups, work))
    }
}

impl Fit {
    fn of_groups(&self, Groups { batch, first_row, ranges }: &Groups, work: &Work) -> Result<Batch> {
        let [y, x] = [0, 1].map(|place| Cells::in_batch(batch, self.by.len() + place));
        let (values, maker) = ([y.numbers()?, x.numbers()?], |group: &Range<usize>| {
            work.maker.in_row(first_row + group.start as u64)
        });
        let mut fits: Vec<Fitted> =
            ranges.iter().map(|it| self.of_group(it.clone(), &values, [&y, &x], maker(it), work)).collect();
        let key = |place: usize| label(&GroupKey::whole(""), &Cells::in_batch(batch, place), ranges, work);
        let (labels, mut of_keys): (Vec<Cells>, Vec<Vec<Errors>>) =
            (0..self.by.len()).map(key).collect::<Result<_>>()?;
        for (group, fitted) in fits.iter_mut().enumerate() {
            let own = fitted.coefficients.iter_mut().map(|(_, errors)| errors);
            condense(
                &mut Vec::from_iter(of_keys.iter_mut().map(|it| &mut it[group]).chain(own)),
                maker(&ranges[group]),
            );
        }
        let mut columns =
            Vec::from_iter(labels.into_iter().zip(of_keys).map(|(cells, errors)| cells.with_errors(errors)));
        for power in 0..=self.degree {
            let (values, errors) = fits.iter().map(|fitted| fitted.coefficients[power].clone()).unzip();
            columns.push(work.with_errors(&format!("c{power}"), Cells::of_numbers(values), errors));
        }
        let numbers = |of: &dyn Fn(&Fitted) -> f64| Cells::of_numbers(fits.iter().map(of).collect());
        let counts = |less: usize| {
            Int64Array::from_iter(fits.iter().map(|it| Some(it.points.checked_sub(less)? as i64)))
        };
        let details = pairs(self.degree)
            .map(|(a, b)| numbers(&|it| it.coefficients[a].1.correlation(&it.coefficients[b].1)));
        let details = details
            .chain([numbers(&|it| it.deviation)])
            .chain([self.degree + 1, 0].map(|it| Cells::exact(Arc::new(counts(it)))));
        columns.extend(
            details
                .map(|it| it.with_errors(fits.iter().map(|it| it.coefficients[0].1.clone().traces_alone()))),
        );
        Ok(batch_of(ranges.len(), columns))
    }

    fn of_group(
        &self,
        group: Range<usize>,
        [y, x]: &[Vec<f64>; 2],
        cells: [&Cells; 2],
        maker: Maker,
        work: &Work,
    ) -> Fitted {
        let rows = Vec::from_iter(group.filter(|row| !y[*row].is_nan() && !x[*row].is_nan()));
        let nothing = Fitted {
            coefficients: vec![(f64::NAN, Errors::default()); self.degree + 1],
            deviation: f64::NAN,
            points: rows.len(),
        };
        let mut distinct = Vec::from_iter(rows.iter().map(|row| x[*row]));
        round_computed(&mut distinct, work.precision);
        distinct.sort_by(f64::total_cmp);
        distinct.dedup();
        if distinct.len() <= self.degree {
            work.tally.add(Remark::Singular, "", 1);
            return nothing;
        }
        let errors = Vec::from_iter(
            rows.iter().map(|row| [cells[0].errors_at(*row), cells[1].errors_at(*row).or_exact()]),
        );
        // An error that all points share moves them together, and is no reason to trust one more than another.
        let sizes = |of: fn(&Errors) -> f64| {
            Some(Vec::from_iter(errors.iter().map(|[y, _]| of(y)))).filter(|all| all.iter().all(|u| *u > 0.0))
        };
        let own = sizes(|errors| errors.part(|term| term.reach < Reach::Key));
        let u = own.or_else(|| sizes(Errors::u));
        let point = |(place, row): (usize, &usize)| Point {
            x: x[*row],
            y: y[*row],
            u: u.as_ref().map_or(1.0, |u| u[place]),
        };
        let found = fit(&Vec::from_iter(rows.iter().enumerate().map(point)), self.degree);
        if found.coefficients.iter().any(|value| !value.is_finite()) {
            work.tally.add(Remark::Beyond, "", 1);
            return nothing;
        }
        let freedom = (rows.len() - self.degree - 1) as f64;
        let deviation = if freedom > 0.0 {
            quadrature(found.residuals.iter().copied()) / freedom.sqrt()
        } else {
            f64::NAN
        };
        let size = rows.iter().fold(0.0, |most: f64, row| most.max(y[*row].abs()));
        let scatter = if deviation > 4.0 * f64::EPSILON * size { deviation } else { f64::NAN };
        work.tally.add(Remark::NoResiduals, "", usize::from(u.is_none() && scatter.is_nan()));
        if u.is_some() && !scatter.is_nan() {
            let allowed = errors.iter().map(|[y, _]| y.part(|term| term.reach < Reach::All));
            let chi = quadrature(found.residuals.iter().zip(allowed).map(|(residual, u)| residual / u));
            // By chance, that happens in less than one fit of a few hundred.
            work.tally.add(Remark::Misfit, "", usize::from(chi > 2.0 * freedom.sqrt() + 1.0));
        }
        let coefficient = |power: usize| {
            let slopes = found.by_y[power].iter().zip(&found.by_x[power]).flat_map(|(y, x)| [*y, *x]);
            let parts = Vec::from_iter(slopes.zip(errors.iter().flatten()));
            let scatter = Vec::from_iter(found.by_y[power].iter().map(|slope| slope * scatter).enumerate());
            let errors = if u.is_some() {
                Errors::sum(parts)
            } else {
                Errors::with_scatter(&parts, &scatter, freedom, maker)
            };
            (found.coefficients[power], errors)
        };
        Fitted { coefficients: (0..=self.degree).map(coefficient).collect(), deviation, points: rows.len() }
    }
}
