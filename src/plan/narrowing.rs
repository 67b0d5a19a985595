//! Narrows a file's columns to those that a declared table needs, under the table's names.

use std::collections::BTreeSet;

use arrow_schema::DataType;

use super::binding::{Binding, Input};
use super::pairing::coverage_warning;
use super::planner::Steps;
use crate::base::yaml_scalar;
use crate::base::{Phrase, phrase};
use crate::header::Clues;
use crate::mapping::{Column, ColumnType, Kind, Mapping, Size, Target, is_same_basis, names};
use crate::numeric::Transform;
use crate::plan::{Action, Measure, Step, Units};
use crate::reading::{Choice, DecimalMark, Notation, Output, PlainType, Sign, key};
use crate::yaml::Problems;
use crate::{Error, Notice, Precision, Result};

impl Binding<'_> {
    /// `inferred` has one step for each column of the file.
    pub(super) fn narrow(&self, inferred: Steps, problems: &mut Problems) -> Steps {
        let (mut steps, mut remarks) = (Vec::new(), Vec::new());
        for (index, input) in self.inputs.iter().enumerate() {
            let Some(input) = input else { continue };
            let mapping = &self.source.mappings[index];
            let column = mapping.as_read(&self.table.columns[index]);
            let is_computed_with = mapping.parts.is_some()
                || mapping.reciprocal
                || mapping.calibration.is_some()
                || mapping.clock.since.is_some()
                || column.species.is_some()
                || !self.table.interpolated.is_empty()
                || self.table.computed_from(index).next().is_some();
            let narrowing = Narrowing { binding: self, inferred: &inferred, column, mapping, input };
            let own = match &column.kind {
                Kind::Plain(plain) => narrowing.plain(*plain).map(|step| vec![step]),
                Kind::Measure(target) => narrowing.measured(target, &mut remarks),
            };
            let own = self.keep(problems, &mapping.at, Some(input.value), own).unwrap_or_default();
            let again: Vec<Step> = own.iter().filter(|_| is_computed_with).filter_map(unrounded).collect();
            steps.extend(own.into_iter().chain(again));
        }
        let used: BTreeSet<&str> = steps.iter().map(|step: &Step| step.header.as_str()).collect();
        let Steps { mut doubts, mut notices, .. } = inferred;
        for all in [&mut doubts, &mut notices] {
            all.retain(|notice| notice.column.as_deref().is_none_or(|header| used.contains(header)));
        }
        notices.extend(remarks);
        Steps { steps, doubts, notices }
    }
}

/// A second reading at full precision, unless the first loses nothing.
fn unrounded(step: &Step) -> Option<Step> {
    let measure = step
        .measure()
        .filter(|measure| measure.precision != Precision::FULL && measure.units != Units::None)?;
    let mut again = Step {
        action: Action::Convert(Box::new(Measure { precision: Precision::FULL, ..measure.clone() })),
        silent: true,
        ..step.clone()
    };
    again.outputs.iter_mut().for_each(|output| output.name = names::unrounded(&output.name));
    Some(again)
}

/// One column of the table, in one file.
pub(super) struct Narrowing<'a> {
    pub binding: &'a Binding<'a>,
    inferred: &'a Steps,
    pub column: &'a Column,
    pub mapping: &'a Mapping,
    pub input: &'a Input,
}

impl Narrowing<'_> {
    pub(super) fn step(&self, place: usize) -> Result<Step> {
        let step = self.inferred.steps.iter().find(|step| step.input == place);
        step.cloned().ok_or_else(|| Error::data(format!("column {} could not be planned", place + 1)))
    }

    fn plain(&self, wanted: ColumnType) -> Result<Step> {
        let mut step = self.step(self.input.value)?;
        let is_typed = self.binding.layout.columns[step.input].data_type.is_some();
        let found = step.outputs[0].data_type.clone();
        let fits = match (wanted, &mut step.action) {
            (ColumnType::Text, action) => {
                let data_type =
                    self.binding.layout.columns[step.input].data_type.clone().unwrap_or(DataType::Utf8);
                *action = if is_typed { Action::Copy } else { Action::Type(PlainType::Text) };
                step.outputs = vec![Output { data_type, ..step.outputs[0].clone() }];
                arrow_cast::can_cast_types(&step.outputs[0].data_type, &DataType::Utf8)
            }
            _ if found.is_null() => true,
            (ColumnType::Integer | ColumnType::Number, Action::Convert(measure)) => {
                measure.units = Units::None;
                !measure.adds_uncertainty && !measure.adds_qualifier
            }
            (ColumnType::Integer | ColumnType::Number, _) => found.is_numeric(),
            (ColumnType::Boolean, _) => found == DataType::Boolean || found.is_integer() || found.is_string(),
            (ColumnType::Date, _) => {
                matches!(found, DataType::Date32 | DataType::Date64) || is_typed && found.is_string()
            }
            (ColumnType::Time, _) => matches!(found, DataType::Time32(_) | DataType::Time64(_)),
            (ColumnType::Timestamp, _) => {
                matches!(found, DataType::Timestamp(..) | DataType::Date32 | DataType::Date64)
            }
        };
        if !fits {
            let help = match wanted {
                ColumnType::Date | ColumnType::Time | ColumnType::Timestamp => {
                    "give the source a `date_format`"
                }
                _ => {
                    "numbers with `±` or `<` need `unit: 1` in place of a `type`; anything fits `type: text`"
                }
            };
            let wanted = format!("{wanted:?}").to_lowercase();
            let why = self.inferred.warnings().find(|warning| warning.column.as_ref() == Some(&step.header));
            let finding = why.and_then(|why| why.message.split("; ").next()).map(|why| format!(": {why}"));
            let message =
                format!("its cells are not all of the type `{wanted}`{}", finding.unwrap_or_default());
            return Err(
                Error::data(message).with_help(why.and_then(|why| why.remedy.clone()).unwrap_or(help.into()))
            );
        }
        without_unit(&mut step.outputs[0]);
        step.outputs[0].name.clone_from(&self.column.name);
        Ok(step)
    }

    fn measured(&self, target: &Target, remarks: &mut Vec<Notice>) -> Result<Vec<Step>> {
        let name = &self.column.name;
        let mut value = self.step(self.input.value)?;
        let found = self
            .inferred
            .steps
            .iter()
            .filter(|step| step.outputs[0].get(key::UNCERTAINTY_OF) == Some(value.name()));
        let found: Vec<&Step> = found.filter(|step| !self.input.parts.contains(&Some(step.input))).collect();
        if value.outputs[0].data_type.is_null() {
            value.outputs[0].name.clone_from(name);
            return Ok(vec![value]);
        }
        let mut measure = self.numbers(&value)?;
        let as_read =
            if self.mapping.reciprocal { target.inverse()? } else { self.of_species(&measure, target)? };
        let mut steps = self.check_units(&mut measure, &as_read, remarks)?.into_iter().collect::<Vec<_>>();
        steps.extend(
            self.input
                .basis_column
                .map(|place| self.as_text(place, names::stated_bases(name)))
                .transpose()?,
        );
        let in_cells = measure.adds_uncertainty;
        if let Some(basis) = &self.input.basis {
            value.outputs[0].set(names::BASIS, basis);
        }
        if target.is_scale {
            without_unit(&mut value.outputs[0]);
            value.outputs[0].set(key::SCALE, &target.unit);
        }
        let value = renamed(value, measure, name);

        let parts = self.mapping.parts.as_deref();
        let takes_found = parts.is_none_or(|parts| parts.iter().any(|part| matches!(part.size, Size::Found)));
        let headers: Vec<String> = found
            .iter()
            .map(|step| format!("`{}`", step.header))
            .chain(in_cells.then(|| "its own cells".to_owned()))
            .collect();
        match (takes_found, &headers[..]) {
            (true, [_, _, ..]) => {
                return Err(Error::pipeline(format!("its uncertainty could be in {}", headers.join(" or ")))
                    .with_help("say which, as in `uncertainty: {column: HEADER}`, or list several to add them"));
            }
            (true, _) => steps.extend(found.iter().map(|step| self.spread(step, &value, &as_read, &names::u(name))).collect::<Result<Vec<_>>>()?),
            (false, [_, ..]) if parts.is_some_and(|parts| !parts.is_empty()) => remarks.push(
                Notice::warning(format!("the uncertainty in {} is not used, since the pipeline declares another", headers.join(" and ")))
                    .in_column(&value.header)
                    .with_help("to add it, list it among the components: `{column: HEADER}`, or `{k: 1}` for the file's own"),
            ),
            (false, _) => {}
        }
        let declared =
            parts.into_iter().flatten().zip(&self.input.parts).filter(|(part, _)| part.divisor == 1.0);
        let is_found_undivided = takes_found
            && parts
                .into_iter()
                .flatten()
                .all(|part| !matches!(part.size, Size::Found) || part.divisor == 1.0);
        let undivided = declared
            .filter_map(|(_, place)| *place)
            .chain(found.iter().filter(|_| is_found_undivided).map(|step| step.input));
        for header in undivided.map(|place| &self.binding.layout.columns[place].header) {
            let help = format!(
                "give `{name}` the coverage factor, as in `uncertainty: {{column: {}, k: 2}}`",
                yaml_scalar(header)
            );
            remarks.extend(
                coverage_warning(header, self.binding.vocabulary)
                    .map(|warning| warning.in_column(header).with_help(help)),
            );
        }
        for (index, place) in self.input.parts.iter().enumerate() {
            let Some(place) = place else { continue };
            steps.push(self.spread(
                &self.step(*place)?,
                &value,
                &as_read,
                &names::part(name, index, self.input.parts.len() == 1 && !in_cells),
            )?);
        }
        if let ([u], true) = (&found[..], takes_found) {
            steps.extend(self.imported(&value, u.input, remarks));
        }
        steps.insert(0, if self.mapping.reciprocal { inverted(value, target)? } else { value });
        Ok(steps)
    }

    /// What a column is to be read as: the table's, or its mass or amount. Fails on a basis that is not the table's.
    fn of_species(&self, measure: &Measure, target: &Target) -> Result<Target> {
        let (Units::Column { choice, .. }, stated) = (&measure.units, self.input.basis.as_deref()) else {
            return Ok(target.clone());
        };
        let Some(species) = &self.column.species else {
            return match stated
                .zip(self.column.basis.as_deref())
                .filter(|(own, wanted)| !is_same_basis(own, wanted))
            {
                Some((own, wanted)) => Err(Error::unit(format!(
                    "it is given `{own}`, but the table wants it `{wanted}`"
                ))
                .with_help(
                    "give the table's column a `species`, such as `NO3`, or map this to a column of its own",
                )),
                None => Ok(target.clone()),
            };
        };
        let factor =
            species.factor(&choice.conversion.unit, stated).filter(|_| self.input.basis_column.is_none());
        factor.transpose()?;
        Ok(species
            .targets
            .iter()
            .find(|it| it.dimension == choice.conversion.dimension)
            .unwrap_or(target)
            .clone())
    }

    pub(super) fn as_text(&self, place: usize, name: String) -> Result<Step> {
        let (action, outputs) = (Action::Type(PlainType::Text), vec![text_output(name)]);
        Ok(Step { action, outputs, silent: true, grounds: None, ..self.step(place)? })
    }

    /// How a column's numbers are read, or why they are not.
    fn numbers(&self, step: &Step) -> Result<Measure> {
        let output = &step.outputs[0];
        let help = || {
            let doubt = self.inferred.doubts.iter().find(|doubt| doubt.column.as_ref() == Some(&step.header));
            let remedy = doubt.and_then(|doubt| doubt.remedy.clone());
            match (remedy.as_ref().and_then(Phrase::first_clause), remedy) {
                (_, Some(remedy)) if !remedy.names_a_column() => remedy,
                (Some(clause), _) => phrase!("{}; or declare it with `unit`", clause),
                _ => format!(
                    "declare it in the source, as in `{}: {{from: {}, unit: UNIT}}`",
                    self.column.name, step.header
                )
                .into(),
            }
        };
        if let Some(reason) = output
            .get(key::UNCONVERTED)
            .or(output.get(key::SCALE).map(|_| "it is on a scale that is never converted"))
        {
            return Err(Error::unit(reason).with_help(help()));
        }
        match (step.measure(), output.get(key::UNIT)) {
            (Some(measure), _) if measure.units != Units::None => Ok(measure.clone()),
            // Integers that `normalize` would keep, because a double rounds them. The table holds doubles.
            (None, Some(unit)) => {
                let clues = Clues {
                    literal: true,
                    format_quantity: output.get(key::QUANTITY).map(str::to_owned),
                    ..Clues::default()
                };
                let choice = self.choose(&clues, unit)?;
                let notation = if step.action == Action::Copy {
                    Notation::Typed
                } else {
                    Notation::Decimal(DecimalMark::Point)
                };
                let units = Units::Column { choice, topic: clues, covers_bare_cells: true };
                Ok(Measure {
                    notation,
                    units,
                    sign: Sign::ByUnit,
                    precision: self.binding.source.settings.precision(),
                    adds_uncertainty: false,
                    adds_qualifier: false,
                })
            }
            _ if output.data_type.is_numeric() => Err(Error::unit("it has no unit").with_help(help())),
            _ => Err(Error::data("it holds no numbers with a unit").with_help(help())),
        }
    }

    fn choose(&self, clues: &Clues, unit: &str) -> Result<Choice> {
        let resolved = clues.resolve(self.binding.vocabulary.registry(), unit, "header")?;
        resolved
            .into_choice()
            .ok_or_else(|| Error::unit(format!("`{unit}` is a scale that is never converted")))
    }

    /// Holds the column's unit against the table's. Units given row by row need a step that spells them.
    fn check_units(
        &self,
        measure: &mut Measure,
        target: &Target,
        remarks: &mut Vec<Notice>,
    ) -> Result<Option<Step>> {
        let is_relative = self
            .mapping
            .parts
            .iter()
            .flatten()
            .any(|part| matches!(part.size, Size::Relative(size) if size > 0.0));
        if target.is_reading {
            measure.sign = Sign::ByUnit;
        }
        match &mut measure.units {
            units if target.is_scale => *units = Units::None,
            Units::Column { choice, topic: clues, .. } => {
                if target.is_gauge() && clues.ambient.take().is_some() {
                    *choice = self.choose(clues, &choice.text)?;
                }
                if target.is_reading && clues.spread && choice.has_offset {
                    return Err(Error::unit(
                        "its name says that it holds differences, but the table wants readings",
                    )
                    .with_help("give the table's column `quantity: temperature difference`"));
                }
                target.admits(choice, self.binding.vocabulary.registry())?;
                if is_relative && choice.has_offset && target.is_reading {
                    let assumed = format!(
                        "a relative uncertainty is assumed to be of the reading in `{}`, not in kelvins",
                        choice.text
                    );
                    remarks.push(
                        Notice::note(assumed)
                            .in_column(&self.binding.layout.columns[self.input.value].header),
                    );
                }
            }
            Units::Rows(_) if is_relative && target.is_reading => {
                return Err(Error::pipeline(
                    "a `relative` uncertainty of a temperature needs one unit for the whole column",
                ));
            }
            Units::Rows(units) => {
                units.rejects_unknown = true;
                let mut labels = Step { silent: true, ..self.step(units.unit_column)? };
                labels.action = Action::SpellUnits(Box::new(units.clone()));

                labels.outputs =
                    [names::units, names::bases].map(|name| text_output(name(&self.column.name))).into();
                return Ok(Some(labels));
            }
            _ => {
                return Err(Error::pipeline(
                    "it is the uncertainty of another column, and has no unit of its own",
                ));
            }
        }
        Ok(None)
    }

    /// The step that reads a column as an uncertainty of `value`, in the unit that `value` is read into.
    fn spread(&self, step: &Step, value: &Step, target: &Target, name: &str) -> Result<Step> {
        if step.outputs[0].data_type.is_null() {
            return Ok(Step {
                outputs: vec![Output { name: name.to_owned(), ..step.outputs[0].clone() }],
                ..step.clone()
            });
        }
        let placed = |error: Error| error.in_column(&step.header);
        let mut measure = self.numbers(step).map_err(placed)?;
        let is_its_own =
            step.outputs[0].get(key::UNCERTAINTY_OF) == Some(self.step(self.input.value)?.name());
        let is_bare = self.input.bare.contains(&step.input);
        match &mut measure.units {
            // A column without a unit takes that of each value that it serves.
            units if is_bare && matches!(units, Units::Column { .. }) && !is_its_own => {
                *units = Units::OfValue(Box::new(value.clone()))
            }
            Units::OfValue(_) if target.is_scale => measure.units = Units::None,
            Units::OfValue(of) | Units::RatioOfValue { value: of, .. } => **of = value.clone(),
            Units::Column { choice, .. } if choice.conversion.dimension != target.dimension => {
                return Err(placed(Error::unit(format!(
                    "`{}` is no uncertainty of {}",
                    choice.text,
                    target.describe()
                ))));
            }
            // The quantity decides between hertz and radians per second, for a value and its uncertainty alike.
            Units::Column { choice, topic: clues, .. }
                if clues.declared_quantity.is_none() && target.quantity.is_some() =>
            {
                clues.declared_quantity.clone_from(&target.quantity);
                choice.conversion = self.choose(clues, &choice.text).map_err(placed)?.conversion;
            }
            _ => {}
        }
        let mut step = renamed(step.clone(), measure, name);
        step.outputs[0].set(key::UNCERTAINTY_OF, value.name());
        Ok(step)
    }
}

fn renamed(step: Step, measure: Measure, name: &str) -> Step {
    let main = Output { name: name.to_owned(), data_type: DataType::Float64, ..step.outputs[0].clone() };
    let mut u = Output { name: names::u(name), ..main.clone() };
    u.set(key::UNCERTAINTY_OF, name);
    let qualifier = text_output(names::qualifier(name));
    let outputs =
        [Some(main), measure.adds_uncertainty.then_some(u), measure.adds_qualifier.then_some(qualifier)];
    Step {
        outputs: outputs.into_iter().flatten().collect(),
        action: Action::Convert(Box::new(measure)),
        ..step
    }
}

fn text_output(name: String) -> Output {
    Output { name, data_type: DataType::Utf8, metadata: Default::default() }
}

/// Takes back the unit `1` that was declared only to have a column's numbers read.
fn without_unit(output: &mut Output) {
    output.metadata.retain(|name, _| ![key::UNIT, key::SOURCE_UNIT, key::QUANTITY].contains(&name.as_str()));
}

/// The reciprocal is part of the conversion, so that the result is rounded once.
fn inverted(mut step: Step, target: &Target) -> Result<Step> {
    if let Action::Convert(measure) = &mut step.action
        && let Units::Column { choice, .. } = &mut measure.units
        && let Transform::Affine { scale, offset } = choice.conversion.transform.clone()
    {
        choice.evidence.push_str("; the reciprocal is taken");
        let conversion = &mut choice.conversion;
        conversion.transform = Transform::Reciprocal { scale, offset };
        (conversion.unit, conversion.dimension) = (target.unit.clone(), target.dimension);
        conversion.quantity.clone_from(&target.quantity);
        step.outputs
            .iter_mut()
            .filter(|output| output.data_type.is_numeric())
            .for_each(|output| output.set(key::UNIT, &target.unit));
        return Ok(step);
    }
    Err(Error::pipeline("a reciprocal needs one linear unit for the whole column")
        .with_help("map the column as it is, and derive `1 / x`"))
}
