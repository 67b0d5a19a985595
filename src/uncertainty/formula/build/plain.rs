//! Gives meaning to the parts of a formula that are no numbers: texts, times and conditions.

use super::{alike, formula};
use crate::uncertainty::formula::expression::Comparison;
use crate::uncertainty::formula::function::Operator;
use crate::uncertainty::formula::syntax::{Form, Link, Syntax};
use crate::uncertainty::formula::{
    Condition, Expression, Formula, Input, Naming, Nature, Plain, PlainKind, Scope, Symbol,
};
use crate::units::Dimension;
use crate::{Error, Result};

pub(in crate::uncertainty::formula) fn expression(
    syntax: &Syntax,
    scope: &dyn Scope,
    is_in_condition: bool,
) -> Result<Expression> {
    Ok(match kind_of(syntax, scope)? {
        Some(kind) => Expression::Plain(plain(syntax, kind, scope)?, kind),
        None => Expression::Number(formula(syntax, scope, is_in_condition)?),
    })
}

/// A column of the same name comes first.
fn is_word(syntax: &Syntax, word: &str, scope: &dyn Scope) -> bool {
    syntax.name().is_some_and(|name| name.eq_ignore_ascii_case(word) && scope.symbol(name).is_err())
}

pub(super) fn is_null(syntax: &Syntax, scope: &dyn Scope) -> bool {
    is_word(syntax, "null", scope)
}

/// The column that it is, if it is a name or the result of a function over several rows.
fn column<'a>(syntax: &Syntax<'a>, scope: &dyn Scope) -> Result<Option<&'a str>> {
    match &syntax.form {
        Form::Call(name, arguments) if scope.functions().contains(name) => {
            scope.call(name, arguments, syntax.text).map(|()| Some(syntax.text))
        }
        _ => Ok(syntax.name()),
    }
}

/// Quoted text beside a date stands for a date.
fn common(kinds: impl IntoIterator<Item = Result<Option<PlainKind>>>) -> Result<Option<PlainKind>> {
    let kinds: Vec<PlainKind> = kinds.into_iter().filter_map(Result::transpose).collect::<Result<_>>()?;
    let rank = |kind: &PlainKind| (*kind != PlainKind::Text, *kind == PlainKind::Timestamp);
    Ok(kinds.into_iter().max_by_key(rank))
}

/// `None` for a number.
fn kind_of(syntax: &Syntax, scope: &dyn Scope) -> Result<Option<PlainKind>> {
    if is_word(syntax, "true", scope) || is_word(syntax, "false", scope) {
        return Ok(Some(PlainKind::Boolean));
    }
    if let Some(name) = column(syntax, scope)? {
        return Ok(if let Ok(Symbol::Plain(kind)) = scope.symbol(name) { Some(kind) } else { None });
    }
    Ok(match &syntax.form {
        Form::Text(_) => Some(PlainKind::Text),
        Form::Compare(..) | Form::IsNull(_) | Form::Not(_) | Form::All(_) | Form::Any(_) => {
            Some(PlainKind::Boolean)
        }
        Form::Call("if", arguments) if arguments.len() == 3 => {
            common(arguments[1..].iter().map(|branch| kind_of(branch, scope)))?
        }
        Form::Chain(first, links) => match moments(first, links, scope)? {
            Some((kind, None)) => Some(if kind == PlainKind::Time { kind } else { PlainKind::Timestamp }),
            _ => None,
        },
        _ => None,
    })
}

/// Of a sum that starts with a time: the kind of its times, and which link subtracts another, if one does.
fn moments(first: &Syntax, links: &[Link], scope: &dyn Scope) -> Result<Option<(PlainKind, Option<usize>)>> {
    let is_sum = matches!(links[0].operator, Operator::Add | Operator::Subtract);
    let Some(own) = is_sum.then(|| kind_of(first, scope)).transpose()?.flatten() else { return Ok(None) };
    for (place, link) in links.iter().enumerate() {
        if let Some(theirs) = kind_of(&link.operand, scope)? {
            let kind = common([Ok(Some(own)), Ok(Some(theirs))])?.filter(|kind| kind.is_moment());
            if kind.is_some() && link.operator == Operator::Add {
                return Err(Error::pipeline(format!("`{}` adds two times", link.text)).with_help(
                    "add a duration, such as `2 [h]`; `parts` in a source joins a date and a time",
                ));
            }
            return Ok(kind.map(|kind| (kind, Some(place))));
        }
    }
    Ok(match own {
        PlainKind::Text if matches!(first.form, Form::Text(_)) => Some((PlainKind::Timestamp, None)),
        _ => own.is_moment().then_some((own, None)),
    })
}

/// The difference of times that a sum starts with, and how many of its links that takes.
pub(super) fn elapsed(first: &Syntax, links: &[Link], scope: &dyn Scope) -> Result<Option<(Input, usize)>> {
    let Some((kind, Some(place))) = moments(first, links, scope)? else { return Ok(None) };
    let to = shifted(first, &links[..place], kind, scope)?;
    Ok(Some((Input::Elapsed(to, plain(&links[place].operand, kind, scope)?), place + 1)))
}

fn shifted(first: &Syntax, links: &[Link], kind: PlainKind, scope: &dyn Scope) -> Result<Plain> {
    let (time, mut shifts) = (plain(first, kind, scope)?, Vec::new());
    for link in links {
        let seconds = formula(&link.operand, scope, true)?;
        alike(
            [("a step in time", Dimension::TIME), (link.operand.text, seconds.dimension)],
            true,
            link.text,
            scope,
        )?;
        shifts.push((if link.operator == Operator::Add { 1.0 } else { -1.0 }, seconds));
    }
    Ok(if shifts.is_empty() { time } else { Plain::Shifted(Box::new(time), shifts) })
}

fn plain(syntax: &Syntax, wanted: PlainKind, scope: &dyn Scope) -> Result<Plain> {
    let is_dated = |kind| matches!(kind, PlainKind::Date | PlainKind::Timestamp);
    let text = syntax.text;
    match (&syntax.form, kind_of(syntax, scope)?) {
        _ if is_null(syntax, scope) => Ok(Plain::Null),
        (Form::Text(text), _) if wanted.is_moment() => scope.moment(text, wanted).map(Plain::Moment),
        (Form::Call("if", arguments), Some(_)) => {
            let branches = [plain(&arguments[2], wanted, scope)?, plain(&arguments[1], wanted, scope)?];
            Ok(Plain::Choice(Box::new(condition(&arguments[0], scope)?), Box::new(branches)))
        }
        (form, Some(found)) if found == wanted || is_dated(found) && is_dated(wanted) => {
            match (form, column(syntax, scope)?.filter(|name| scope.symbol(name).is_ok())) {
                (_, Some(name)) => Ok(Plain::Column(name.to_owned())),
                (Form::Text(text), _) => Ok(Plain::Text((*text).to_owned())),
                (Form::Chain(first, links), _) => shifted(first, links, found, scope),
                _ => Ok(Plain::Truth(Box::new(condition(syntax, scope)?))),
            }
        }
        (_, Some(found)) => {
            Err(Error::pipeline(format!("`{text}` is {}, where {} is needed", found.words(), wanted.words())))
        }
        (_, None) => {
            let in_quotes = "text and dates go in quotation marks, as in `\"PbTe\"` and `\"2026-01-31\"`";
            let help = if wanted == PlainKind::Boolean { "compare it, as in `x > 0`" } else { in_quotes };
            let is_bare_text =
                |error: Error| if wanted == PlainKind::Text { error.with_help(help) } else { error };
            formula(syntax, scope, true).map_err(is_bare_text)?;
            Err(Error::pipeline(format!("`{text}` is a number, where {} is needed", wanted.words()))
                .with_help(help))
        }
    }
}

pub(in crate::uncertainty::formula) fn condition(syntax: &Syntax, scope: &dyn Scope) -> Result<Condition> {
    let each = |all: &[Syntax]| all.iter().map(|one| condition(one, scope)).collect::<Result<_>>();
    Ok(match &syntax.form {
        _ if is_word(syntax, "true", scope) => Condition::Constant(true),
        _ if is_word(syntax, "false", scope) => Condition::Constant(false),
        Form::All(all) => Condition::All(each(all)?),
        Form::Any(any) => Condition::Any(each(any)?),
        Form::Not(one) => Condition::Not(Box::new(condition(one, scope)?)),
        Form::IsNull(one) => Condition::IsNull(match column(one, scope)? {
            // A limit such as `<0.05` is no value to compute with, and yet its cell is not null.
            Some(name) => {
                scope.symbol(name).map(|_| Expression::Plain(Plain::Column(name.into()), PlainKind::Text))?
            }
            None => expression(one, scope, true)?,
        }),
        Form::Compare(left, comparison, right) => compared(left, *comparison, right, syntax.text, scope)?,
        _ => Condition::Flag(plain(syntax, PlainKind::Boolean, scope)?),
    })
}

fn compared(
    left: &Syntax,
    comparison: Comparison,
    right: &[Syntax],
    text: &str,
    scope: &dyn Scope,
) -> Result<Condition> {
    let sides = || [left].into_iter().chain(right);
    if sides().any(|side| is_null(side, scope)) {
        return Err(Error::pipeline(format!("`{text}` is never true"))
            .with_help("write `x is null` or `x is not null`"));
    }
    let mut are_texts = false;
    let plains = match kind_of(left, scope)? {
        Some(own) => {
            let kinds = right.iter().map(|side| kind_of(side, scope)).chain([Ok(Some(own))]);
            let kind = common(kinds)?.unwrap_or(own);
            are_texts = kind == PlainKind::Text;
            Some(sides().map(|side| plain(side, kind, scope)).collect::<Result<Vec<_>>>()?)
        }
        None => sides().map(|side| whole(side, scope)).collect(),
    };
    if let Some(mut right) = plains {
        if let Some(Plain::Column(column)) = right.iter().find(|it| matches!(it, Plain::Column(_))).cloned() {
            for side in &mut right {
                if let Plain::Text(text) = side {
                    *text = scope.spelled(&column, text);
                }
            }
        }
        return Ok(Condition::Plains { left: right.remove(0), comparison, right, are_texts });
    }
    let mut numbers: Vec<Formula> = sides().map(|side| formula(side, scope, true)).collect::<Result<_>>()?;
    for (side, number) in sides().zip(&numbers).skip(1) {
        let both = [(left.text, &numbers[0]), (side.text, number)];
        // Zero is zero in any unit, but for one such as °C.
        let is_zero = side.text == "0" && numbers[0].dimension != Dimension::TEMPERATURE;
        if !is_zero {
            alike(both.map(|(text, it)| (text, it.dimension)), number.inputs.is_empty(), text, scope)?;
        }
        comparable(both.map(|(text, it)| (text, it.kind.nature(it.dimension))), text)?;
    }
    let is_measured =
        |name: &&str| !matches!(scope.symbol(name), Ok(Symbol::Count | Symbol::Bare | Symbol::Plain(_)));
    let are_measured = numbers.iter().any(|number| number.columns().iter().any(is_measured));
    Ok(Condition::Numbers { left: numbers.remove(0), comparison, right: numbers, are_measured })
}

/// Serial numbers may have more digits than a double.
fn whole(syntax: &Syntax, scope: &dyn Scope) -> Option<Plain> {
    match syntax.name() {
        Some(name) => matches!(scope.symbol(name), Ok(Symbol::Count)).then(|| Plain::Column(name.to_owned())),
        None => syntax.text.parse().ok().map(Plain::Whole),
    }
}

/// Fails if two parts of `text` count from different zeros.
pub(super) fn comparable(mut sides: [(&str, Nature); 2], text: &str) -> Result<()> {
    sides.sort_by_key(|(_, nature)| *nature as u8);
    let (one, other, help) = match sides.map(|(_, nature)| nature) {
        [Nature::Reading, Nature::TemperatureDifference] => {
            ("a temperature", "a difference", "write a difference in `K`, `delta_degC` or `delta_degF`")
        }
        [Nature::Gauge, Nature::Absolute] => {
            ("a gauge pressure", "an absolute one", "add the ambient pressure to the gauge pressure")
        }
        [Nature::Turns, Nature::Radians] => ("in turns", "in radians", "`angular(N)` gives radians"),
        _ => return Ok(()),
    };
    let message = format!("`{text}` mixes kinds: `{}` is {one}, but `{}` is {other}", sides[0].0, sides[1].0);
    Err(Error::pipeline(message).with_help(help))
}
