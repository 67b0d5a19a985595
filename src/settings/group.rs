//! What makes a group of settings out of their declarations.

use std::fmt::Display;
use std::str::FromStr;

use serde::{Deserialize, Deserializer};
use serde_json::Value;

/// Declares settings. A field's name is its pipeline key, its Python argument, its entry in the ledger and, with
/// hyphens, its flag. Its comment is its help in all of them.
macro_rules! settings {
    ($(
        $(#[$about:meta])*
        $group:ident under $heading:literal { $($(#[$attribute:meta])* $name:ident: $type:ty,)* }
    )*) => {$(
        $(#[$about])*
        #[derive(Debug, Clone, Default, PartialEq, clap::Args, serde::Serialize, serde::Deserialize, schemars::JsonSchema)]
        #[serde(default)]
        #[command(about = None, long_about = None)]
        pub(crate) struct $group {$(
            $(#[$attribute])*
            #[arg(long, help_heading = $heading)]
            #[serde(skip_serializing_if = "is_unset")]
            pub $name: $type,
        )*}

        impl Layer for $group {
            fn overlay(&mut self, upper: &Self) {
                $(self.$name.overlay(&upper.$name);)*
            }
        }
    )*
        /// The name and the type of each setting, by group.
        #[cfg(test)]
        pub(super) const DECLARED: &[(&str, &[(&str, &str)])] =
            &[$((stringify!($group), &[$((stringify!($name), stringify!($type))),*])),*];
    };
}
pub(super) use settings;

/// Settings come in layers: a pipeline's, then the flags, then a source's own.
pub(crate) trait Layer {
    /// Takes on what `upper` sets. Lists add up.
    fn overlay(&mut self, upper: &Self);
}

impl<T: Clone> Layer for Option<T> {
    fn overlay(&mut self, upper: &Self) {
        *self = upper.clone().or(self.take());
    }
}

impl<T: Clone> Layer for Vec<T> {
    fn overlay(&mut self, upper: &Self) {
        self.extend_from_slice(upper);
    }
}

impl Layer for bool {
    fn overlay(&mut self, upper: &Self) {
        *self |= upper;
    }
}

/// What is unset stays out of the ledger, so that a setting added later does not make every source look changed.
pub(crate) fn is_unset<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

fn parsed<T: FromStr<Err: Display>, E: serde::de::Error>(scalar: &Value) -> Result<T, E> {
    match scalar {
        Value::String(text) => text.parse().map_err(E::custom),
        Value::Number(number) => number.to_string().parse().map_err(E::custom),
        other => Err(E::custom(format!("{other} is no text and no number"))),
    }
}

/// A text, or a number that stands for its own digits.
pub(super) fn from_scalar<'de, D: Deserializer<'de>, T: FromStr<Err: Display>>(
    from: D,
) -> Result<Option<T>, D::Error> {
    parsed(&Value::deserialize(from)?).map(Some)
}

/// One such scalar, or a list.
pub(super) fn from_scalars<'de, D: Deserializer<'de>, T: FromStr<Err: Display>>(
    from: D,
) -> Result<Vec<T>, D::Error> {
    let given = Value::deserialize(from)?;
    given.as_array().map_or(std::slice::from_ref(&given), |list| list).iter().map(parsed).collect()
}

/// `COLUMN=VALUE`. A header may hold an `=`, and a unit cannot.
pub(crate) fn assignment(text: &str) -> Result<(String, String), String> {
    let sides =
        text.rsplit_once('=').map(|(column, value)| (column.trim().to_owned(), value.trim().to_owned()));
    let sides = sides.filter(|(column, value)| !column.is_empty() && !value.is_empty());
    sides.ok_or_else(|| "a column and a value are needed, as in `depth=ft`".to_owned())
}

/// A map, or a list of its pairs.
pub(super) fn from_pairs<'de, D: Deserializer<'de>>(input: D) -> Result<Vec<(String, String)>, D::Error> {
    let pairs = match Value::deserialize(input)? {
        Value::Object(map) => {
            map.into_iter().map(|(key, value)| Value::from(vec![key.into(), value])).collect()
        }
        other => other,
    };
    Vec::deserialize(pairs).map_err(serde::de::Error::custom)
}
