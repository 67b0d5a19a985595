//! Rules that keep a candidate from being converted, though it stands. Each says what it found.

use super::Cells;
use super::{Case, Rule, Tier, is_per};
use crate::header::candidate::Strength;
use crate::header::clues::Clues;
use crate::header::name;
use crate::header::places::{Frame, OPENING};
use crate::units::tokens::{Kind, Token, tokens, words};
use crate::units::{Dialect, Dimension};

/// What was found, and a unit that the text may stand for instead.
pub(in crate::header) type Finding = Option<(String, Option<String>)>;

pub(in crate::header) const DOUBTS: &[Rule<Finding>] = &[
    Rule { tier: Tier::Name, name: "the name says that the numbers were transformed", test: is_transformed },
    Rule { tier: Tier::Name, name: "the name has a multiplier", test: has_multiplier },
    Rule { tier: Tier::Name, name: "it may belong to a divisor", test: may_divide },
    Rule { tier: Tier::Name, name: "it is often written for another unit", test: stands_for_another },
    Rule { tier: Tier::Name, name: "the name is of another quantity", test: is_contradicted },
    Rule { tier: Tier::Name, name: "it may say which ratio is meant", test: may_name_a_ratio },
    Rule { tier: Tier::Siblings, name: "the table writes its units in capitals", test: may_be_shouted },
    Rule { tier: Tier::Cells, name: "the cells look like fractions", test: may_be_a_fraction },
    Rule { tier: Tier::Custom, name: "the name may end in its unit too", test: may_repeat_the_name },
    Rule { tier: Tier::Custom, name: "it measures no known quantity", test: is_unfamiliar },
    Rule { tier: Tier::Custom, name: "its parts may divide or multiply", test: has_rival_spelling },
    Rule { tier: Tier::Custom, name: "it may be a part of a longer unit", test: is_cut_short },
];

fn says(applies: bool, finding: impl FnOnce() -> String) -> Finding {
    applies.then(|| (finding(), None))
}

fn is_transformed(case: &Case) -> Finding {
    let raised =
        case.before.iter().any(|token| matches!(token.text, "²" | "³")).then_some("squares or roots");
    let is_plain =
        case.it.reading().is_some_and(|reading| reading.factors.iter().all(|(_, power)| *power == 1));
    let what = name::transform(&case.it.name, case.registry)
        .or(raised)
        .filter(|what| *what == "logarithms" || is_plain && !case.it.is_ratio())?;
    says(true, || format!("its name says that it holds {what}"))
}

fn has_multiplier(case: &Case) -> Finding {
    let before = case.preceding().next().filter(|token| {
        case.it.frame().is_run()
            && token.kind == Kind::Number
            && token.text.ends_with("000")
            && !token.text.contains('.')
    });
    let factor = name::factor(&case.it.name, case.registry).or(before.map(|token| token.text))?;
    says(true, || format!("`{factor}` in its name may multiply or divide its numbers"))
}

/// `Plants per (m2)`, `1/T (K)`, `husk(g)/grain(g)`, `# flowers/stem (cm)`, `stems_ha`
fn may_divide(case: &Case) -> Finding {
    let (it, reading) = (case.it, case.it.reading()?);
    let outside = || case.before.iter().rev().skip_while(|token| token.is_sign(OPENING));
    let ends_in_per = outside().next().is_some_and(|token| case.list("divisor").has_in_any_case(token.text))
        && outside().count() > 1;
    let counts = |token: &Token| {
        token.is_sign("#")
            || case.list("count").has_in_any_case(token.text) && token.text.len() > 1
            || case.registry.is_counted(token.text) && token.text.ends_with(['s', 'S'])
    };
    let solidus = case
        .before
        .iter()
        .rposition(|token| token.is_sign("/"))
        .filter(|&at| at > 0 && case.before[at..].iter().any(|token| token.kind == Kind::Word));
    let is_quotient = solidus.is_some_and(|at| {
        let above = &case.before[..at];
        above[at - 1].is_sign(")]") || at == 1 && above[0].kind == Kind::Number || above.iter().any(counts)
    });
    let is_numerator = matches!(case.after, [close, solidus, next, ..] if close.is_sign(")]") && solidus.is_sign("/") && next.kind == Kind::Word);
    let is_room = [Dimension::AREA, Dimension::VOLUME].map(Some).contains(&it.dimension())
        && it.frame().is_run()
        && it.agreement.by_word.is_none();
    let is_density = is_room
        && (it.agreement.against.is_some()
            || case.before.iter().any(counts)
            || name::is_money(&it.name, case.registry));
    let is_divided = reading.factors.iter().any(|(_, power)| *power < 0) || reading.unit.is_ratio();
    says(
        !is_divided && (ends_in_per || is_quotient || is_numerator || is_density) && !case.is_wanted(),
        || format!("it may be a quotient, of which `{}` is only one side", it.text),
    )
}

/// `Time (m)`, `Fuel, imperial (gal/h)`, `Energy (calories)`
fn stands_for_another(case: &Case) -> Finding {
    let (it, reading, name) = (case.it, case.it.reading()?, words(&case.it.name));
    let fits = |meant: &&str| {
        let other = Clues::default().read(case.registry, meant);
        it.agreement.against.is_some()
            && it.frame() != Frame::Marked
            && other.is_ok_and(|other| it.clues.agrees(case.registry, other.unit.dimension()) == Some(true))
    };
    let listed =
        |list| case.list(list).pairs().filter(|(written, _)| *written == it.text).map(|(_, meant)| meant);
    let qualified = || {
        let mut symbols = it.text.split(|c: char| !c.is_alphabetic());
        let meant =
            symbols.find_map(|symbol| name.iter().find_map(|word| case.registry.qualified(symbol, word)))?;
        reading.assumed.as_ref().filter(|note| !note.contains(&meant)).map(|_| meant)
    };
    // A substance is weighed, whatever else `acc` may be short for.
    let is_of_a_substance = || {
        case.registry.words("analyte").iter().any(|formula| formula.len() > 2 && it.name.contains(formula))
    };
    if it.text == "mg" && it.dimension() != Some(Dimension::MASS) && !case.is_wanted() && is_of_a_substance()
    {
        return Some((
            format!("`mg` may stand for a mass, and not for `{}`", reading.unit.spelling()),
            Some("milligram".to_owned()),
        ));
    }
    let meant = listed("short for")
        .find(fits)
        .or(listed("often stands for").next())
        .map(str::to_owned)
        .or_else(qualified)?;
    Some((format!("`{}` may stand for `{meant}`", it.text), Some(meant)))
}

/// A compound unit speaks for itself. A strong symbol gives way only to a word that has no other meaning.
fn is_contradicted(case: &Case) -> Finding {
    let (it, reading) = (case.it, case.it.reading()?);
    let is_unlikely =
        words(&it.name).iter().any(|word| case.list("seldom in").has(&format!("{word} {}", it.text)));
    let against = it.agreement.against.filter(|&(_, is_firm)| {
        let is_simple =
            reading.factors.len() == 1 && reading.factors[0].1 > 0 && reading.unit.scale_name().is_none();
        is_simple
            && (is_firm
                || it.strength == Strength::Weak && it.frame() != Frame::Marked && it.text.len() < 4
                || it.is_letter() && it.frame() != Frame::Marked)
    });
    match against {
        _ if case.is_wanted() || reading.is_own => None,
        Some((quantity, _)) => says(true, || {
            format!("its name speaks of {}, which `{}` does not measure", quantity.name, it.text)
        }),
        None => says(is_unlikely, || {
            format!("beside this name, `{}` seldom means `{}`", it.text, reading.unit.spelling())
        }),
    }
}

/// In `length_mm / mm` the first unit is closer to the name than to the solidus.
fn may_repeat_the_name(case: &Case) -> Finding {
    let it = case.it;
    let (_, unit) = case.header[it.place.text.clone()].split_once(" / ")?;
    let is_joined = case.header[..it.place.text.start].ends_with(|c: char| !c.is_whitespace());
    (it.frame().is_run()
        && is_joined
        && it.dimension() == Some(Dimension::NONE)
        && it.agreement.by_word.is_none())
    .then(|| (format!("its unit may be `{}`, or `{unit}` alone", it.text), Some(unit.to_owned())))
}

/// `Ratio (L/D)` is no litre a day, nor `Brine (Na/K)` a nanoampere per kelvin.
fn may_name_a_ratio(case: &Case) -> Finding {
    let (it, reading) = (case.it, case.it.reading()?);
    let is_symbol = |text: &str| text.len() <= 2 && text.starts_with(char::is_uppercase);
    let of_symbols =
        it.text.split_once('/').is_some_and(|(above, below)| is_symbol(above) && is_symbol(below));
    let is_named = case.list("ratio").find(&words(&it.name)).is_some();
    let of_elements = !reading.plain && case.registry.is_quotient_of_elements(&it.text);
    says(
        of_symbols
            && it.agreement.by_word.is_none()
            && reading.unit.dimension() != Dimension::NONE
            && (is_named || of_elements),
        || format!("`{}` may say which ratio it is, and be no unit", it.text),
    )
}

/// `1/NM` beside `UMOL/KG`
fn may_be_shouted(case: &Case) -> Finding {
    let (it, own) = (case.it, case.it.reading()?);
    // `MW/CM K` shows by itself that its case means nothing, so its `M` may be a milli.
    let first = it.text.split(['/', ' ']).next().unwrap_or_default();
    let is_mega = first.len() == 2 && own.unit.spelling().starts_with(first) && first.starts_with('M');
    if is_mega && !own.plain && !it.text.contains(char::is_lowercase) {
        let milli = it.text.replacen('M', "m", 1);
        return Some((format!("among capitals, `{}` may stand for `{milli}`", it.text), Some(milli)));
    }
    let own = Some(own).filter(|own| case.siblings.shouts && own.plain && own.assumed.is_none())?;
    let lower = Some(it.text.to_lowercase()).filter(|_| !it.text.contains(char::is_lowercase))?;
    let other = it
        .clues
        .read(case.registry, &lower)
        .ok()
        .filter(|other| other.plain && other.unit.dimension() == own.unit.dimension())?;
    (other.unit.spelling() != own.unit.spelling())
        .then(|| (format!("among capitals, `{}` may stand for `{lower}`", it.text), Some(lower)))
}

/// `W m2`, `u Ohm*m`, `cm/2`
fn is_unfamiliar(case: &Case) -> Finding {
    let (it, reading) = (case.it, case.it.reading()?);
    let ends_in_number = matches!(&tokens(&it.text)[..], [.., symbol, solidus, number] if symbol.kind == Kind::Word && solidus.is_sign("/") && number.kind == Kind::Number && number.text.len() == 1);
    let is_trusted =
        it.frame() == Frame::Marked && reading.factors.len() == 1 && !it.text.starts_with(char::is_uppercase)
            || case.is_wanted()
            || it.clues.dialect != Dialect::Everyday
            || reading.unit.scale_name().is_some();
    (!is_trusted && !reading.familiar || ends_in_number).then(|| {
        let instead =
            it.rival.as_ref().map(|rival| format!("; it may stand for `{rival}`")).unwrap_or_default();
        (
            format!(
                "`{}` would be `{}`, which measures no known quantity{instead}",
                it.text,
                reading.unit.spelling()
            ),
            it.rival.clone(),
        )
    })
}

/// `x_N_m` is a torque or a stiffness.
fn has_rival_spelling(case: &Case) -> Finding {
    let rival = case.it.rival.clone().filter(|_| case.it.reading().is_some() && !case.is_wanted())?;
    Some((format!("its unit may be `{}` or `{rival}`", case.it.text), Some(rival)))
}

/// A bare symbol with more of a unit on one side, where the whole does not read as one.
fn is_cut_short(case: &Case) -> Finding {
    let it = case.it;
    let is_bare = (it.frame().is_run() || it.frame() == Frame::Solidus) && it.reading().is_some();
    let is_cut = if it.is_ratio() { is_condition(case) } else { starts_earlier(case) || goes_on(case) };
    says(is_bare && is_cut, || format!("`{}` may be only a part of its unit, or of its name", it.text))
}

fn is_symbol(case: &Case, token: &Token) -> bool {
    let registry = case.registry;
    token.kind == Kind::Word
        && registry.is_unmistakable(token.text)
        && !registry.is_element(token.text)
        && registry.is_unit(token.text)
}

/// `corrected for % moisture`
fn is_condition(case: &Case) -> bool {
    let word = case.word_before();
    word != "of"
        && case.list("before a condition").has_in_any_case(word)
        && case.after.iter().any(|token| token.kind == Kind::Word)
}

fn starts_earlier(case: &Case) -> bool {
    let it = case.it;
    let mut preceding = case.preceding().skip_while(|token| token.is_sign("/"));
    let previous = preceding.next();
    // `umol.L.min`, but not `size 1 mm kg`.
    let follows_symbol = previous.is_some_and(|token| is_symbol(case, token))
        && preceding.next().is_none_or(|token| token.kind != Kind::Number);
    // `pressurekPa` has lost a hump, and `rating_k_w` has gained a gap.
    let touching = previous.filter(|word| word.kind == Kind::Word && word.span().end == it.place.text.start);
    let prefix = touching
        .filter(|word| case.registry.mentions(word.text).is_empty())
        .and_then(|word| word.text.chars().next_back());
    let follows_prefix =
        prefix.is_some_and(|prefix| {
            "km".contains(prefix) && case.registry.is_unmistakable(&format!("{prefix}{}", it.text))
        }) || ["k", "K", "M"].contains(&case.word_before()) && it.is_letter() && case.before.len() > 1;
    // `n_cm2_s`
    let is_raised =
        it.reading().and_then(|reading| reading.factors.first()).is_some_and(|(_, power)| *power > 1);
    let follows_count = is_raised && case.list("count").has(case.word_before());
    let follows_sign_or_word = match case.before {
        // `h*ng/mL`
        [.., times] if times.is_sign("*·") => times.touches,
        // `(-MPa)`, `[mikro sekunde]`, `(106 psi)`
        [.., open, only] if open.is_sign(OPENING) => {
            only.is_sign("-−")
                || only.kind != Kind::Sign && !case.list("after the head").has_in_any_case(only.text)
        }
        _ => false,
    };
    follows_symbol || follows_prefix || follows_count || follows_sign_or_word
}

fn goes_on(case: &Case) -> bool {
    let it = case.it;
    let rest =
        || case.after.iter().take_while(|token| !token.is_sign(OPENING) && !token.is_sign(")],;:")).take(8);
    // `kg_per_blorp`, but not `kg_per_plant`.
    let divisor: Vec<&Token> =
        rest().skip_while(|token| !token.is_sign("/") && !is_per(token)).skip(1).collect();
    let is_divided =
        !divisor.is_empty() && !divisor.iter().take(2).any(|token| case.registry.is_counted(token.text));
    // `umol.mgprot`, `mpg_ratio`
    let precedes_symbol = rest().find(|token| !token.is_sign(".-*·")).is_some_and(|next| {
        let opens_with_one =
            next.text.len() > 3 && ["mg", "kg", "ml"].iter().any(|symbol| next.text.starts_with(symbol));
        is_symbol(case, next) || opens_with_one || case.list("ratio").has_in_any_case(next.text)
    });
    // `kg_ha_urban_day`, `umol.org.min`
    let is_portion =
        [Dimension::MASS, Dimension::AMOUNT, Dimension::VOLUME].map(Some).contains(&it.dimension());
    let is_time = |token: &Token| {
        ["day", "yr", "year", "hr", "hour", "month"].contains(&token.text)
            || is_portion && token.text == "min"
    };
    let may_be_a_rate =
        (is_portion || it.parts.0.len() > 1) && it.agreement.by_word.is_none() && rest().any(is_time);
    is_divided || precedes_symbol || may_be_a_rate
}

/// A column of `0.45` under `shots_pct` is more often a fraction than half a per cent.
fn may_be_a_fraction(case: &Case) -> Finding {
    let is_percent = case.it.reading().is_some_and(|reading| reading.unit.spelling() == "%");
    // That is how contents are given, which are often below one per cent.
    let is_content =
        || case.before.iter().chain(case.after).any(|token| case.registry.is_element(token.text));
    (case.cells == Cells::UpToOne
        && is_percent
        && case.it.frame() > Frame::Solidus
        && !case.registry.names_a_spread(&case.it.name)
        && !is_content()
        && !case.is_wanted())
    .then(|| {
        (
            "its name says per cent, but no cell is above 1, so they may be fractions".to_owned(),
            Some("1".to_owned()),
        )
    })
}
