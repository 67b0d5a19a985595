//! The named rules that weigh a candidate. None knows of another, and their order decides nothing but which is cited.
//!
//! `header/tests.rs` has, for each, a header that it decides and one that it must not.

mod against;
mod doubts;
mod support;

use std::fmt;

pub(super) use self::against::AGAINST;
pub(super) use self::doubts::DOUBTS;
pub(super) use self::support::{MENTIONS, SUPPORT};
use super::candidate::Candidate;
use super::siblings::Siblings;
use crate::units::tokens::{Kind, Token};
use crate::units::{Registry, WordList};

/// Where evidence comes from, strongest first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Tier {
    User,
    Format,
    Name,
    Siblings,
    Cells,
    Custom,
}

/// What a column's cells are, as far as a rule asks.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Cells {
    Words,
    Numbers,
    /// Numbers of which some have a decimal mark, and none is above one.
    UpToOne,
}

/// `T` is whether the rule applies, or what it has to say if it does.
pub(super) struct Rule<T = bool> {
    pub tier: Tier,
    pub name: &'static str,
    pub test: fn(&Case) -> T,
}

impl<T> fmt::Display for Rule<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ({})", self.name, format!("{:?}", self.tier).to_lowercase())
    }
}

/// A candidate, with all that a rule may look at.
pub(super) struct Case<'a> {
    pub it: &'a Candidate<'a>,
    pub header: &'a str,
    /// The header's tokens on either side of the unit's text.
    pub before: &'a [Token<'a>],
    pub after: &'a [Token<'a>],
    pub siblings: &'a Siblings,
    pub cells: Cells,
    pub registry: &'a Registry,
}

impl Case<'_> {
    fn list(&self, name: &str) -> &WordList {
        self.registry.list(name)
    }

    /// The tokens before the unit, nearest first, without the signs that only part words.
    fn preceding(&self) -> impl Iterator<Item = &Token<'_>> {
        self.before.iter().rev().filter(|token| !token.is_sign(".-:"))
    }

    fn word_before(&self) -> &str {
        self.preceding().next().filter(|token| token.kind == Kind::Word).map_or("", |token| token.text)
    }

    fn is_whole_header(&self) -> bool {
        self.it.frame().is_bare()
            && self.before.iter().chain(self.after).all(|token| token.kind == Kind::Sign)
    }

    /// Whether the user has said what the column measures, and this unit does.
    fn is_wanted(&self) -> bool {
        let clues = &self.it.clues;
        let declared = clues.declared_quantity.as_ref().and_then(|name| self.registry.quantity(name).ok());
        self.it.dimension().is_some_and(|own| {
            [declared.map(|quantity| quantity.dimension), clues.wanted].contains(&Some(own))
        })
    }

    /// Whether it is only the end of a unit, as in `per kg` or `x/kg`.
    fn is_divisor(&self) -> bool {
        self.list("divisor").has_in_any_case(self.it.parts.first())
            || self.before.last().is_some_and(|sign| sign.is_sign("/") && sign.touches)
    }
}

fn is_per(token: &Token) -> bool {
    token.text.eq_ignore_ascii_case("per")
}
