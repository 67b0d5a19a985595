//! The declared components of an uncertainty, with their sizes in SI and a name for each shared error.

use super::Checker;
use super::spec::{self, Certainty, Sharing, Uncertainty};
use super::target::Target;
use crate::uncertainty::Distribution;
use crate::units::{Dimension, Registry};
use crate::yaml::{Node, Texts};
use crate::{Error, Result};

const MAX_COMPONENTS: usize = 16;

/// One component of an uncertainty.
pub(crate) struct Part {
    pub size: Size,
    /// The size over the standard uncertainty.
    pub divisor: f64,
    pub distribution: Distribution,
    pub shared: Option<String>,
    /// The columns in which rows must agree to share it.
    pub by: Vec<String>,
    pub dof: f64,
}

pub(crate) enum Size {
    /// What the file gives: a column that its name marks as the uncertainty, or cells such as `5 ± 1`.
    Found,
    Column {
        header: String,
        unit: Option<String>,
    },
    /// In the table's unit.
    Absolute(f64),
    /// In the unit of the number whose reciprocal is taken.
    AbsoluteAsRead(f64),
    Relative(f64),
}

impl Checker<'_> {
    pub(crate) fn parts(&mut self, uncertainty: &Uncertainty, owner: &Owner, at: &Node) -> Vec<Part> {
        let components = match uncertainty {
            Uncertainty::Word(Certainty::Unknown) => return Vec::new(),
            Uncertainty::Word(Certainty::Exact) => {
                return vec![Part {
                    size: Size::Absolute(0.0),
                    divisor: 1.0,
                    distribution: Distribution::Normal,
                    shared: None,
                    by: Vec::new(),
                    dof: f64::INFINITY,
                }];
            }
            Uncertainty::One(only) => std::slice::from_ref(only),
            Uncertainty::Several(several) => several,
        };
        if !(1..=MAX_COMPONENTS).contains(&components.len()) {
            self.problems.add(
                at,
                Error::pipeline(format!("an uncertainty has from 1 to {MAX_COMPONENTS} components")),
            );
        }
        let mut parts: Vec<Part> = Vec::new();
        for (index, component) in components.iter().enumerate().take(MAX_COMPONENTS) {
            let part = owner.part(component, &parts, self.registry);
            parts.extend(self.problems.keep(at.item(index), part));
        }
        parts
    }
}

/// The column that some components belong to.
pub(crate) struct Owner<'a> {
    pub target: &'a Target,
    /// Names the errors that its rows share.
    pub identity: String,
    pub is_constant: bool,
    /// Whether its source states the reciprocal.
    pub is_reciprocal: bool,
    /// Its name, if it is from above each file's table.
    pub preamble: Option<&'a str>,
}

impl Owner<'_> {
    fn part(&self, spec: &spec::Component, earlier: &[Part], registry: &Registry) -> Result<Part> {
        let distribution = spec.distribution.unwrap_or_default();
        let divisor = match (spec.k, distribution) {
            (None, _) => distribution.divisor(),
            (Some(k), Distribution::Normal) if k > 0.0 => k,
            (Some(k), Distribution::Normal) => {
                return Err(Error::pipeline(format!("a coverage factor is positive, unlike {k}")));
            }
            (Some(_), _) => {
                return Err(Error::pipeline(
                    "`k` is for a normal distribution; the others take a half-width",
                ));
            }
        };
        let size = self.size(spec, registry)?;
        let is_constant = self.is_constant;
        if is_constant && matches!(size, Size::Found | Size::Column { .. }) {
            return Err(Error::pipeline("the uncertainty of a constant is `absolute` or `relative`"));
        }
        // A constant is one measurement, so its error is the same in every row.
        let mut by = Vec::new();
        // So is a value above a table. Files that state the same value are taken to copy one measurement.
        let of_preamble = self.preamble.map(|name| Sharing::Keyed { by: Texts::One(name.to_owned()) });
        let shared = match spec.shared.clone().or(of_preamble).unwrap_or(Sharing::Flag(is_constant)) {
            Sharing::Keyed { by: keys } => {
                by = keys.list().to_vec();
                let number =
                    earlier.iter().any(|part| part.by == by).then(|| format!("/{}", earlier.len() + 1));
                Some(format!("{}{} by {}", self.identity, number.unwrap_or_default(), by.join(", ")))
            }
            Sharing::Flag(false) => None,
            Sharing::Flag(true) if earlier.iter().all(|part| part.shared.is_none()) => {
                Some(self.identity.clone())
            }
            Sharing::Flag(true) => Some(format!("{}/{}", self.identity, earlier.len() + 1)),
            Sharing::Name(name) => Some(name),
        };
        if let Some(name) = shared.as_ref().filter(|_| earlier.iter().any(|part| part.shared == shared)) {
            return Err(Error::pipeline(format!("two components of one column are both the error `{name}`")));
        }
        Ok(Part { size, divisor, distribution, shared, by, dof: spec.dof.unwrap_or(f64::INFINITY) })
    }

    fn size(&self, spec: &spec::Component, registry: &Registry) -> Result<Size> {
        match (&spec.column, &spec.absolute, &spec.relative) {
            (Some(header), None, None) => {
                Ok(Size::Column { header: header.clone(), unit: spec.unit.clone() })
            }
            _ if spec.unit.is_some() => Err(Error::pipeline("`unit` is that of a `column`")
                .with_help("write a size with its unit, as in `absolute: 0.5 K`")),
            (None, None, None) => Ok(Size::Found),
            (None, Some(text), None) => {
                self.target.spread(text, registry).map(Size::Absolute).or_else(|error| {
                    let as_read = self.is_reciprocal.then(|| self.target.inverse()?.spread(text, registry));
                    match as_read {
                        Some(Ok(size)) => Ok(Size::AbsoluteAsRead(size)),
                        _ if text.ends_with('%') => {
                            Err(error.with_help("a fraction of the reading is `relative`"))
                        }
                        _ => Err(error),
                    }
                })
            }
            (None, None, Some(text)) => match Target::of(Dimension::NONE).spread(text, registry)? {
                size if size >= 1.0 && text.trim().parse::<f64>().is_ok() => {
                    Err(Error::pipeline(format!("`relative: {text}` would be {} %", size * 100.0))
                        .with_help(format!("write the sign, as in `{text} %`")))
                }
                size => Ok(Size::Relative(size)),
            },
            _ => Err(Error::pipeline("a component has only one of `column`, `absolute` and `relative`")
                .with_help("list several components to add them in quadrature")),
        }
    }
}
