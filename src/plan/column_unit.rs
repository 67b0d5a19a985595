//! Finds one column's unit: the user's word first, then the format's, then the header's, then the cells'.

use super::clock::has_hundredths;
use super::column::{Column, Content, Draft, Kind};
use super::survey::Inquiry;
use super::{Planner, Units};
use crate::base::{Phrase, phrase};
use crate::header::Cells;
use crate::header::UnitText;
use crate::header::{Clues, Doubt, Frame, Header, Resolved, name};
use crate::reading::Grounds;
use crate::reading::{Choice, Sign, key};
use crate::units::tokens::words;
use crate::units::{Dialect, UnitError, UnitErrorKind};
use crate::{Notice, Result};

const DECLARED: &str = "declared";

impl Planner<'_> {
    pub(super) fn draft(&self, column: &Column, inquiry: &Inquiry) -> Result<Draft> {
        let mut draft = Draft::plain(column);
        if let Some(kind) = self.settled(column) {
            return Ok(Draft { kind, ..draft });
        }
        let mentions_a_unit = column.declared.unit.is_some() || self.header_unit(column.index).is_some();
        if column.facts.data_type.is_some() && column.holds_text() && !mentions_a_unit {
            return Ok(draft);
        }
        let content = column.content(inquiry);
        if content == Content::Other {
            let is_nested = column.facts.data_type.as_ref().is_some_and(|data_type| data_type.is_nested());
            if let Some(unit) = self.header_unit(column.index).filter(|_| is_nested) {
                let help = phrase!(
                    "give each number a row or a column of its own; to copy it as it is: {}",
                    column.setting("keep")
                );
                return Ok(draft
                    .unconverted(format!("its unit is `{unit}`, but its cells are lists or records"), help));
            }
            return Ok(draft);
        }
        if content == Content::Clock && column.declared.unit.is_none() && has_hundredths(column, inquiry) {
            let help = phrase!("if they are hours, minutes and seconds: {}", column.setting("unit").to("s"));
            return Ok(draft.unconverted("its cells seem to be minutes, seconds and hundredths", help));
        }
        let header = match content {
            _ if column.clues.literal => Header::whole(&column.facts.header),
            Content::Numbers
                if column.holds_text()
                    && column.header.unit.is_some()
                    && inquiry.cells(column.index).are_fractions() =>
            {
                self.headers.read(&column.facts.header, &column.clues, Cells::UpToOne)
            }
            Content::Blank | Content::Numbers | Content::Clock => column.header.clone(),
            // Ranges and lists of numbers have a unit too, though they cannot be converted.
            _ if holds_figures(column, inquiry)
                && column.header.unit.as_ref().is_some_and(|unit| !unit.frame.is_bare()) =>
            {
                column.header.clone()
            }
            _ => self.headers.read(&column.facts.header, &column.clues, Cells::Words),
        };
        if let Some(Doubt { finding, units }) = self.choose_text(column, &header, &mut draft) {
            let help =
                phrase!("{}; if it has none: {}", settle_among(column, &units), column.setting("keep"));
            return Ok(draft.unconverted(finding, help));
        }
        if draft.unit.is_none() {
            return Ok(self.without_stated_unit(column, content, &header, draft, inquiry));
        }
        if column.declared.unit.is_none()
            && name::transform(&draft.name, self.vocabulary.registry()) == Some("logarithms")
        {
            let help = phrase!("if its numbers are no logarithms: {}", column.setting("unit").to("UNIT"));
            return Ok(draft.unconverted("its name says that it holds logarithms", help));
        }
        self.measure(column, draft, inquiry)
    }

    /// The kind of a column that the user, the format or an earlier run has put beyond question.
    fn settled(&self, column: &Column) -> Option<Kind> {
        let marked = |key| column.facts.metadata.get(key).cloned();
        if column.declared.keep {
            Some(Kind::Plain)
        } else if column.declared.unit.is_some() || column.declared.quantity.is_some() {
            None
        } else if column.facts.unitless || self.is_date_part(column) {
            Some(Kind::Plain)
        } else {
            marked(key::SCALE).map(Kind::Scale).or_else(|| marked(key::UNCONVERTED).map(Kind::Unconverted))
        }
    }

    /// `hour (h)` beside `day`, but not on its own, where it may be the time since the start.
    fn is_date_part(&self, column: &Column) -> bool {
        let names_one = |column: &Column| self.vocabulary.list("date part").is(&words(&column.header.name));
        let another = |other: &Column| other.header.name != column.header.name && names_one(other);
        names_one(column) && self.columns.iter().any(another)
    }

    /// Sets the draft's name, clues and unit text. Gives the reason if the source leaves the unit in doubt.
    fn choose_text(&self, column: &Column, header: &Header, draft: &mut Draft) -> Option<Doubt> {
        let stated = column.facts.unit.as_ref().filter(|unit| {
            let text = unit.text.trim();
            let is_unit = self.vocabulary.list("unit where marked").has(text)
                || !name::is_no_unit(text, self.vocabulary.registry());
            unit.meaning.is_some() || column.clues.literal || is_unit
        });
        let declared = column.declared.unit.as_ref().map(|text| (text.clone(), DECLARED.to_owned()));
        let in_legend = stated
            .filter(|unit| declared.is_none() && unit.meaning.is_none())
            .and_then(|unit| unit.about.as_deref());
        let about = in_legend.map(|about| if about.is_empty() { &*header.name } else { about });
        let stated = stated.map(|unit| match &unit.meaning {
            Some(meaning) => {
                (meaning.clone(), format!("{}, where `{}` means `{meaning}`", unit.origin, unit.text))
            }
            None => (unit.text.clone(), unit.origin.clone()),
        });
        if let Some((text, _)) = &declared {
            // The user has said what the symbol is, so only a name can still make `C` a temperature.
            draft.clues.literal = false;
            let own = self.header_unit(column.index).filter(|own| self.differ(own, text, &column.clues));
            let overrides =
                |own| Notice::note(format!("read as `{text}`, as declared, though the source says `{own}`"));
            draft.notices.extend(own.map(overrides));
        }
        let mut doubt = None;
        draft.grounds = header.grounds.clone();
        draft.unit = match (declared.or(stated), &header.unit) {
            (Some((mut text, origin)), own) => {
                let differs =
                    |own: &&UnitText| self.differ(&own.text, &text, &column.clues.named(&header.name));
                let other = own.as_ref().filter(differs);
                if own.as_ref().is_some_and(|own| {
                    !own.frame.is_bare()
                        || other.is_none() && own.doubt.is_none() && own.frame <= Frame::Ending
                }) {
                    draft.name = header.name.clone();
                }
                let tier =
                    if origin == DECLARED { "it was declared (user)" } else { "the file states it (format)" };
                let runner_up = other.map_or("no unit".to_owned(), |other| format!("`{}`", other.text));
                draft.grounds = Some(Grounds { runner_up, rule: tier.to_owned() });
                if let Some(own) = other
                    .filter(|own| own.frame <= Frame::Solidus && own.doubt.is_none() && origin != DECLARED)
                {
                    let finding = format!("its header says `{}`, but its {origin} says `{text}`", own.text);
                    doubt = Some(Doubt { finding, units: vec![text.clone(), own.text.clone()] });
                } else if (origin == "units row" || about.is_some())
                    && let Header { unit: Some(unit), grounds, name, .. } =
                        self.headers.read_stated(about.unwrap_or(&draft.name), &text, &column.clues)
                {
                    // People type a units row or a legend, as they do a header.
                    (text, doubt, draft.clues.by_siblings) = (unit.text, unit.doubt, unit.by_siblings);
                    draft.name = if about.is_some() { draft.name.clone() } else { name };
                    draft.grounds = grounds.filter(|_| other.is_none()).or(draft.grounds.take());
                }
                Some((text, origin))
            }
            (None, Some(unit)) => {
                draft.name = header.name.clone();
                (doubt, draft.clues.by_siblings) = (unit.doubt.clone(), unit.by_siblings.clone());
                let origin = match unit.frame {
                    Frame::Ending | Frame::Joined => "name ending",
                    Frame::Inner => "name",
                    _ => "header",
                };
                Some((unit.text.clone(), origin.to_owned()))
            }
            (None, None) => None,
        };
        if let Some((text, _)) = &mut draft.unit
            && let (unit, Some(basis)) = self.vocabulary.registry().split_basis(text)
        {
            *text = unit;
            if !draft.name.contains(&basis) {
                draft.name = format!("{} ({basis})", draft.name);
            }
        }
        draft.clues.name =
            in_legend.filter(|about| !about.is_empty()).map_or(draft.name.clone(), str::to_owned);
        draft.clues.spread |= about.is_some_and(|about| self.vocabulary.registry().names_a_spread(about));
        // An earlier run has said in `quantity` whether its column holds differences.
        draft.clues.spread |= !column.clues.literal && self.vocabulary.registry().names_a_spread(&draft.name);
        doubt
    }

    /// Whether both texts are units, and convert differently.
    pub(super) fn differ(&self, one: &str, other: &str, clues: &Clues) -> bool {
        let resolve = |text| self.vocabulary.resolve(clues, text, "");
        matches!(
            (resolve(one), resolve(other)),
            (Ok(Resolved::Convertible(one)), Ok(Resolved::Convertible(other)))
                if (&one.conversion.transform, one.conversion.dimension)
                    != (&other.conversion.transform, other.conversion.dimension)
        )
    }

    /// Reads the draft's unit text with its clues, and holds the result against the cells.
    pub(super) fn measure(&self, column: &Column, mut draft: Draft, inquiry: &Inquiry) -> Result<Draft> {
        let Some((text, origin)) = draft.unit.clone() else { return Ok(draft) };
        let content = column.content(inquiry);
        let mut choice = match self.resolve(&draft.clues, &text, &origin) {
            Ok(Resolved::Scale(scale)) => return Ok(Draft { kind: Kind::Scale(scale), ..draft }),
            Ok(Resolved::Convertible(choice)) => *choice,
            Err(error) if origin == DECLARED => return Err(error.into()),
            Err(error) if column.declared.quantity.is_some() && error.kind == UnitErrorKind::Mismatch => {
                return Err(error.into());
            }
            Err(_) if matches!(content, Content::Text | Content::Clock) => return Ok(Draft::plain(column)),
            Err(error) => {
                let help = help_for(column, &error);
                return Ok(draft.unconverted(error.message, help));
            }
        };
        match content {
            Content::Clock if choice.conversion.unit == "s" => {
                choice = self.known(&draft.clues, "s", "cells written as h:mm:ss").unwrap_or(choice);
            }
            Content::Clock | Content::Text => return Ok(self.holds_no_numbers(column, draft, inquiry)),
            _ if column.holds_text() && inquiry.cells(column.index).sexagesimal > 0 => {
                let degree = self.known(&draft.clues, "deg", "");
                if degree.is_none_or(|degree| degree.conversion != choice.conversion) {
                    let reason = format!("it has cells in degrees and minutes, but its unit is `{text}`");
                    return Ok(draft.unconverted(reason, settle(column, "deg")));
                }
            }
            _ => {}
        }
        if self.is_signed_kelvin(column, &draft.clues, &choice, inquiry) {
            draft.sign = Sign::Free;
            choice.conversion.quantity = None;
            draft
                .notices
                .push(Notice::note("often below 0 K, so its numbers are not taken for temperature readings"));
        }
        draft.notices.extend(choice.assumed.iter().map(Notice::note));
        draft.kind =
            Kind::Measured(Units::Column { choice, topic: draft.clues.clone(), covers_bare_cells: true });
        Ok(draft)
    }

    /// A user's dialect is a demand. A format's is only its convention: its files hold everyday spellings too,
    /// and their `mb` is seldom the millibarn that UDUNITS makes of it.
    fn resolve(&self, clues: &Clues, text: &str, origin: &str) -> Result<Resolved, UnitError> {
        let registry = self.vocabulary.registry();
        let by_dialect = self.vocabulary.resolve(clues, text, origin);
        if self.settings.units.dialect.is_some() || clues.dialect == Dialect::Everyday {
            return by_dialect;
        }
        let everyday = Clues { dialect: Dialect::Everyday, ..clues.clone() }.resolve(registry, text, origin);
        let Ok(Resolved::Convertible(strict)) = &by_dialect else { return by_dialect.or(everyday) };
        let fits_name = |choice: &Choice| clues.agrees(registry, choice.conversion.dimension) == Some(true);
        match &everyday {
            // To UDUNITS, `degree Celsius` is an angle times a temperature.
            Ok(_) if text.contains(' ') && registry.is_spelling(text) => everyday,
            // No name tells one ratio from another.
            _ if fits_name(strict) && !strict.is_ratio => by_dialect,
            Err(error) if error.kind == UnitErrorKind::Ambiguous => everyday,
            Ok(Resolved::Scale(_)) => everyday,
            Ok(Resolved::Convertible(usual))
                if (usual.conversion.dimension, usual.has_offset)
                    != (strict.conversion.dimension, strict.has_offset) =>
            {
                let candidates = vec![usual.read_as.clone(), strict.read_as.clone()];
                let message = format!(
                    "`{text}` is `{}` in {} notation, but more often stands for `{}`",
                    strict.read_as, clues.dialect, usual.read_as
                );
                let doubt = UnitError { kind: UnitErrorKind::Ambiguous, message, candidates, help: None };
                if fits_name(usual) { everyday } else { Err(doubt) }
            }
            _ => by_dialect,
        }
    }

    /// The choice for a spelling of our own.
    pub(super) fn known(&self, clues: &Clues, text: &str, origin: &str) -> Option<Choice> {
        let clues = Clues { dialect: Dialect::Everyday, ..clues.clone() };
        self.vocabulary.resolve(&clues, text, origin).ok()?.into_choice()
    }

    fn is_signed_kelvin(&self, column: &Column, clues: &Clues, choice: &Choice, inquiry: &Inquiry) -> bool {
        choice.conversion.is_temperature_reading
            && !choice.has_offset
            && clues.agrees(self.vocabulary.registry(), choice.conversion.dimension) != Some(true)
            && inquiry.is_plainly_signed(column.index)
    }

    fn holds_no_numbers(&self, column: &Column, draft: Draft, inquiry: &Inquiry) -> Draft {
        let survey = inquiry.cells(column.index);
        let is_text = survey.plain_type(&column.cells).0.data_type().is_string();
        match &survey.first_text {
            Some(cell) if is_text => draft.unconverted(
                format!("it has a unit, but none of its cells is a number; the first is {cell:?}"),
                phrase!("if it is no measurement: {}", column.setting("keep")),
            ),
            _ => Draft::plain(column),
        }
    }

    fn without_stated_unit(
        &self,
        column: &Column,
        content: Content,
        header: &Header,
        mut draft: Draft,
        inquiry: &Inquiry,
    ) -> Draft {
        if content == Content::Clock
            && column.facts.data_type.is_none()
            && self.holds_durations(column, inquiry)
        {
            let draft =
                Draft { unit: Some(("s".to_owned(), "cells written as h:mm:ss".to_owned())), ..draft };
            return self.measure(column, draft.clone(), inquiry).unwrap_or(draft);
        }
        if content != Content::Numbers {
            return draft;
        }
        if column.holds_text()
            && let Some(found) = self.units_in_cells(column, &draft, inquiry)
        {
            return found;
        }
        // `pH` and `Mach` are their own units.
        if let Ok(Resolved::Scale(scale)) = self.resolve(&draft.clues, name::before_unit(&header.name), "") {
            return Draft { kind: Kind::Scale(scale), ..draft };
        }
        if let Some(quantity) = &column.declared.quantity {
            return draft.unconverted(
                format!("it is declared a {quantity}, but has no unit"),
                settle(column, "UNIT"),
            );
        }
        let passed_over = |text| {
            Notice::note(format!("`{text}` is no unit that is known, and was taken as a part of the name"))
                .with_help(phrase!("if it is a unit: {}", column.setting("unit").to("UNIT")))
        };
        draft.notices.extend(header.passed_over.as_ref().map(passed_over));
        draft
    }
}

pub(super) fn settle(column: &Column, unit: &str) -> Phrase {
    phrase!("declare its unit: {}", column.setting("unit").to(unit))
}

fn help_for(column: &Column, error: &UnitError) -> Phrase {
    match (&error.help, error.kind) {
        (Some(help), UnitErrorKind::NeedsReference) => help.clone(),
        (Some(help), UnitErrorKind::Unknown | UnitErrorKind::Syntax) => {
            phrase!(
                "{}; {}",
                help.clone(),
                settle_among(column, &error.candidates[..error.candidates.len().min(1)])
            )
        }
        _ => settle_among(column, &error.candidates),
    }
}

fn settle_among(column: &Column, units: &[String]) -> Phrase {
    match units {
        [first, others @ ..] if !others.is_empty() => {
            phrase!("{} (or {})", settle(column, first), others.join(", "))
        }
        _ => settle(column, units.first().map_or("UNIT", String::as_str)),
    }
}

fn holds_figures(column: &Column, inquiry: &Inquiry) -> bool {
    inquiry
        .cells(column.index)
        .first_text
        .as_ref()
        .is_some_and(|cell| cell.starts_with(|c: char| c.is_ascii_digit()))
}
