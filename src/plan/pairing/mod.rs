//! Finds the uncertainty columns, and the value that each belongs to.

mod companions;
mod marker;

use std::cell::OnceCell;
use std::collections::{BTreeMap, BTreeSet};

use self::marker::Marker;
use super::column::{Column, Draft, Kind, Tie};
use super::column_unit::settle;
use super::survey::Inquiry;
use super::{Planner, Units};
use crate::base::phrase;
use crate::header::Vocabulary;
use crate::header::{Clues, Resolved, name};
use crate::numeric::Transform;
use crate::reading::{Choice, Sign, key};
use crate::units::tokens::words;
use crate::{Error, Notice, Result};

/// The places of the columns, rising, by the words of their names.
#[derive(Default)]
struct Names {
    exact: BTreeMap<Vec<String>, Vec<usize>>,
    /// Without filler words.
    cores: BTreeMap<Vec<String>, Vec<usize>>,
    /// Those that start or end with a `v`. A header does not count, since its `V` may be the volt.
    with_v: BTreeSet<Vec<String>>,
}

impl Names {
    /// `wind_u` beside `wind_v`.
    fn has_a_component(&self, marker: &Marker) -> bool {
        let (v, value) = (&["v".to_owned()][..], &marker.value[..]);
        marker.is_symbol && [[value, v], [v, value]].iter().any(|name| self.with_v.contains(&name.concat()))
    }
}

impl Planner<'_> {
    pub(super) fn pair_uncertainties(&self, drafts: &mut [Draft], inquiry: &Inquiry) -> Result<()> {
        let markers: Vec<Option<Marker>> = drafts.iter().map(|draft| self.marker(&draft.name)).collect();
        let names: Vec<Vec<String>> = drafts.iter().map(|draft| words(&draft.name)).collect();
        let index_of_names = OnceCell::new();
        for column in self.columns.iter().filter(|column| !column.declared.keep) {
            let index = column.index;
            let marker = markers[index].as_ref();
            let stated = match (column.declared.uncertainty_of.as_deref(), &column.facts.uncertainty_of) {
                (Some("none"), _) => continue,
                (Some(name), _) => Some(self.find_one(name, "uncertainty_of")?),
                (None, Some(name)) => self.find(name).into_iter().find(|&value| value != index),
                // An earlier run has already said which of its columns are uncertainties.
                (None, None) if column.clues.literal => continue,
                (None, None) => None,
            };
            let values = match (stated, marker) {
                (Some(value), _) => vec![value],
                (None, Some(marker))
                    if !index_of_names.get_or_init(|| self.names(&names)).has_a_component(marker) =>
                {
                    self.values_named(
                        index,
                        marker,
                        &markers,
                        (&names, index_of_names.get_or_init(|| self.names(&names))),
                        drafts,
                    )
                }
                (None, _) => self.value_after_prefix(column, drafts, inquiry).into_iter().collect(),
            };
            if values.is_empty() || !column.content(inquiry).is_numeric() {
                continue;
            }
            let side = match column.facts.metadata.get(key::UNCERTAINTY_SIDE) {
                Some(side) => ["upper", "lower"].into_iter().find(|known| known == side),
                None => marker.and_then(|marker| marker.side),
            };
            if stated.is_none() && side != Some("lower") && inquiry.is_plainly_signed(index) {
                continue;
            }
            let relative = marker.is_some_and(|marker| marker.relative) && !column.clues.literal;
            let mut paired = None;
            for &value in
                values.iter().filter(|&&value| value != index && drafts[value].uncertainty_of.is_none())
            {
                if paired.is_none() && self.columns[value].content(inquiry).is_numeric() {
                    let draft =
                        self.as_uncertainty(column, &drafts[index], &drafts[value], relative, inquiry)?;
                    paired = draft.map(|draft| Draft { uncertainty_of: Some(value), side, ..draft });
                }
            }
            match paired {
                Some(mut draft) => {
                    let is_by_place =
                        stated.is_none() && marker.is_some_and(|marker| marker.value.is_empty());
                    if is_by_place
                        && names[index] != ["±"]
                        && drafts[index].unit.is_none()
                        && draft.is_converted()
                    {
                        draft
                            .notices
                            .push(companions::note_of_place(&drafts[values[0]], column.setting("keep")));
                    }
                    if self.is_inferred() {
                        let help = "a pipeline divides it by its coverage factor, as in `uncertainty: {column: HEADER, k: 2}`";
                        draft.notices.extend(
                            coverage_warning(&column.facts.header, self.vocabulary)
                                .map(|warning| warning.with_help(help)),
                        );
                    }
                    let sign = if side == Some("lower") { Sign::Dropped } else { Sign::Uncertainty };
                    drafts[index] = Draft { sign, ..draft };
                }
                None if column.declared.uncertainty_of.is_some() => {
                    let value = &self.columns[values[0]].facts.header;
                    let message =
                        format!("its unit does not fit {value:?}, whose uncertainty it is declared to be");
                    return Err(Error::unit(message).in_column(&column.facts.header));
                }
                None => {}
            }
        }
        self.warn_of_companions(&names, drafts, inquiry);
        Ok(())
    }

    fn names(&self, names: &[Vec<String>]) -> Names {
        let mut all = Names::default();
        for (place, name) in names.iter().enumerate() {
            let header = Some(words(&self.columns[place].facts.header)).filter(|header| header != name);
            header
                .into_iter()
                .chain([name.clone()])
                .for_each(|words| all.exact.entry(words).or_default().push(place));
            all.with_v.extend(
                [name.first(), name.last()]
                    .into_iter()
                    .flatten()
                    .any(|word| word == "v")
                    .then(|| name.clone()),
            );
            all.cores.entry(self.vocabulary.list("filler").without(name.clone())).or_default().push(place);
        }
        all
    }

    /// The columns that may be the value, nearest before it first.
    fn values_named(
        &self,
        index: usize,
        marker: &Marker,
        markers: &[Option<Marker>],
        (names, by_name): (&[Vec<String>], &Names),
        drafts: &[Draft],
    ) -> Vec<usize> {
        let core = |words: &[String]| self.vocabulary.list("filler").without(words.to_vec());
        let wanted = core(&marker.value);
        let others = || (0..index).rev().chain(index + 1..names.len());
        let is_value = |&other: &usize| markers[other].as_ref().is_none_or(|marker| marker.is_symbol);
        if wanted.is_empty() {
            // A bare `error` after a counter is more likely a status code.
            let has_unit = |&other: &usize| !matches!(drafts[other].kind, Kind::Plain);
            let is_no_unit_column = |&other: &usize| !matches!(drafts[other].kind, Kind::UnitLabels(..));
            return (0..index)
                .rev()
                .filter(is_no_unit_column)
                .find(is_value)
                .filter(has_unit)
                .into_iter()
                .collect();
        }
        let nearest_first = |places: Option<&Vec<usize>>| {
            let places = || places.into_iter().flatten().copied();
            Vec::from_iter(places().rev().filter(|it| *it < index).chain(places().filter(|it| *it > index)))
        };
        let mut found = nearest_first(by_name.exact.get(&marker.value));
        found.extend(nearest_first(by_name.cores.get(&wanted)).into_iter().filter(is_value));
        if found.is_empty() && wanted.len() > 1 && !marker.is_symbol && drafts[index].unit.is_some() {
            // `Bridge 1 Std. Dev.` belongs to `Bridge 1 Resistance`, if nothing else of that dimension could be meant.
            let dimension = |at: usize| choice_of(&drafts[at]).map(|choice| choice.conversion.dimension);
            let fits =
                |&other: &usize| names[other].starts_with(&wanted) && dimension(other) == dimension(index);
            found = others().filter(is_value).filter(fits).collect();
            found.truncate(usize::from(found.len() == 1));
        }
        found
    }

    /// `dS` or `e_Vmag`, straight after its value. So short a mark counts only without a unit, which a step would have.
    fn value_after_prefix(&self, column: &Column, drafts: &[Draft], inquiry: &Inquiry) -> Option<usize> {
        let value = column.index.checked_sub(1)?;
        let draft = &drafts[column.index];
        let prefix = draft.name.strip_suffix(&drafts[value].name)?.trim_end_matches(['_', ' ']);
        let is_marked =
            self.vocabulary.list("uncertainty prefix").has(prefix) && matches!(draft.kind, Kind::Plain);
        let has_unit = matches!(drafts[value].kind, Kind::Measured(_));
        (is_marked && has_unit && inquiry.cells(column.index).negatives == 0).then_some(value)
    }

    /// The column's draft as the uncertainty of `value`, or `None` if its unit does not fit.
    fn as_uncertainty(
        &self,
        column: &Column,
        own: &Draft,
        value: &Draft,
        relative: bool,
        inquiry: &Inquiry,
    ) -> Result<Option<Draft>> {
        let mut draft = Draft { doubts: Vec::new(), notices: Vec::new(), ..own.clone() };
        let Kind::Measured(value_units) = &value.kind else {
            // Neither is converted, so the pair is only marked.
            return Ok(own.unit.is_none().then(|| own.clone()).filter(|own| matches!(own.kind, Kind::Plain)));
        };
        let value_choice = choice_of(value);
        let tied = |draft: Draft, tie| Ok(Some(Draft { kind: Kind::Tied(tie), ..draft }));
        match (&own.kind, &own.unit) {
            (Kind::Plain, _) if relative => {
                let reason = "it is a relative uncertainty, which may be a fraction or a percentage";
                return Ok(Some(draft.unconverted(reason, phrase!("{} (or 1)", settle(column, "%")))));
            }
            (Kind::Plain, _) => return self.inherit(column, draft, value, value_units, inquiry),
            (Kind::Measured(Units::Rows(units)), _) => {
                let units =
                    super::RowUnits { topic: Clues { spread: true, ..units.topic.clone() }, ..units.clone() };
                return Ok(Some(Draft { kind: Kind::Measured(Units::Rows(units)), ..draft }));
            }
            (Kind::Measured(Units::Column { choice, .. }), None) if choice.is_ratio => {}
            (Kind::Measured(_) | Kind::Unconverted(_), Some(_)) => {}
            _ => return Ok(None),
        }

        let own_choice = choice_of(own);
        if let Some(ratio) =
            own_choice.filter(|choice| choice.is_ratio || relative && choice.conversion.unit == "1")
        {
            let in_another_unit = value_choice.is_none_or(|value| {
                value.conversion.unit != "1" || (value.read_as != ratio.read_as && ratio.is_percent())
            });
            if relative || in_another_unit {
                if let Some(value) = value_choice.filter(|value| value.has_offset) {
                    let assumed =
                        format!("assumed to be a percentage of the reading as typed, in {}", value.text);
                    draft.notices.push(Notice::note(assumed));
                }
                return tied(draft, Tie::Ratio(Box::new(ratio.clone())));
            }
        }
        let (Some(value_choice), Some((text, _))) = (value_choice, &own.unit) else { return Ok(None) };
        if !is_affine(value_choice) && (text == "dB" || *text == value_choice.text) {
            return tied(draft, Tie::SameUnit);
        }
        draft.clues = Clues {
            spread: true,
            like: Some(value_choice.read_as.clone()),
            // `rpm` is in hertz or in radians per second, as the value's quantity has it.
            declared_quantity: own
                .clues
                .declared_quantity
                .clone()
                .or_else(|| value.clues.declared_quantity.clone()),
            format_quantity: own
                .clues
                .format_quantity
                .clone()
                .or_else(|| value.clues.format_quantity.clone()),
            ..own.clues.named(&value.name)
        };
        let registry = self.vocabulary.registry();
        let fits = matches!(
            draft.clues.resolve(registry, text, ""),
            Ok(Resolved::Convertible(choice)) if choice.conversion.dimension == value_choice.conversion.dimension
        );
        if !fits {
            return Ok(None);
        }
        let mut draft = self.measure(column, draft, inquiry)?;
        // The pair shares one spelling of its SI unit. Degrees and radians share only a dimension.
        if let Kind::Measured(Units::Column { choice, .. }) = &mut draft.kind
            && (value_choice.conversion.unit == "degree") == (choice.conversion.unit == "degree")
        {
            choice.conversion.unit.clone_from(&value_choice.conversion.unit);
        }
        Ok(Some(draft))
    }

    /// Gives an uncertainty that has no unit its value's.
    fn inherit(
        &self,
        column: &Column,
        mut draft: Draft,
        value: &Draft,
        units: &Units,
        inquiry: &Inquiry,
    ) -> Result<Option<Draft>> {
        let origin = format!("the unit of {:?}", value.name);
        let varies = self.columns[value.index].holds_text() && !inquiry.cells(value.index).units.is_empty();
        match units {
            Units::Column { choice, topic: clues, .. } if is_affine(choice) && !varies => {
                draft.clues = Clues { spread: true, ..clues.clone() };
                draft.unit = Some((choice.text.clone(), origin));
                let mut draft = self.measure(column, draft, inquiry)?;
                // The value has already said what was assumed.
                draft.notices.clear();
                Ok(Some(draft))
            }
            _ => Ok(Some(Draft { kind: Kind::Tied(Tie::SameUnit), ..draft })),
        }
    }
}

fn choice_of(draft: &Draft) -> Option<&Choice> {
    match &draft.kind {
        Kind::Measured(Units::Column { choice, .. }) => Some(choice),
        _ => None,
    }
}

fn is_affine(choice: &Choice) -> bool {
    matches!(choice.conversion.transform, Transform::Affine { .. })
}

/// For a column that is taken for a standard uncertainty, though its header says that it is a wider one.
pub(super) fn coverage_warning(header: &str, vocabulary: &Vocabulary) -> Option<Notice> {
    let coverage = name::coverage(header, vocabulary.registry())?;
    Some(Notice::warning(format!(
        "its header says `{coverage}`, but it is used as it stands, as a standard uncertainty"
    )))
}
