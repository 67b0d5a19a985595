//! The registry as plain records, for listing and export. Every figure is worked out from the
//! definitions; none is stored twice.

use num_rational::BigRational;
use num_traits::ToPrimitive;
use serde::Serialize;

use super::Dimension;
use super::product::{Atom, Product};
use super::registry::{Registry, Rule, UnitEntry};
use super::{Dialect, Evidence, Quantity, Unit, UnitError};
use crate::numeric::decimal_text;

/// A registry unit, or any unit that was read. A value in it is `scale·v + offset` in `si_unit`.
#[derive(Debug, Clone, Default, Serialize)]
#[non_exhaustive]
pub struct UnitRecord {
    /// Its name.
    pub name: String,
    /// Its symbol.
    pub symbol: String,
    /// The system or the field that it belongs to.
    pub group: Option<String>,
    /// What it most likely measures.
    pub quantity: Option<String>,
    /// In other units.
    pub definition: Option<String>,
    /// None for a unit that does not convert to SI.
    pub si_unit: Option<String>,
    /// The exponents of kg, m, s, A, K, mol and cd.
    pub(crate) dimension: Dimension,
    /// For a level, its reference.
    pub scale: Option<f64>,
    /// What is added after scaling.
    pub offset: Option<f64>,
    /// As a fraction.
    pub exact_scale: Option<String>,
    /// As a fraction.
    pub exact_offset: Option<String>,
    /// For a level, its steps in a factor of ten.
    pub per_decade: Option<String>,
    /// All its symbols.
    pub symbols: Vec<String>,
    /// Its other names.
    pub names: Vec<String>,
    /// Those that it usually takes.
    pub prefixes: Vec<String>,
    /// Where its definition comes from.
    pub source: Option<String>,
    /// For a unit that is measured and not defined.
    pub uncertainty: Option<String>,
    /// What else there is to know.
    pub note: Option<String>,
}

/// Something that is measured.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct QuantityRecord {
    /// Its name.
    pub name: String,
    /// The unit that it is stored in.
    pub si_unit: String,
    pub(crate) dimension: Dimension,
    /// The broader quantity that it is a case of.
    pub of: Option<String>,
    /// Its other names.
    pub names: Vec<String>,
    /// The words that stand for it in headers.
    pub words: Vec<String>,
    /// The symbols that do.
    pub symbols: Vec<String>,
}

#[derive(Debug, Clone, Serialize)]
pub(crate) struct PrefixRecord {
    pub name: String,
    pub symbol: String,
    pub factor: String,
}

/// Spellings that are short for a compound unit, or have several readings.
#[derive(Debug, Clone, Serialize)]
pub(crate) struct SpellingRecord {
    pub spellings: Vec<String>,
    pub rule: &'static str,
    pub readings: Vec<String>,
}

impl Registry {
    pub(crate) fn unit_records(&self) -> Result<Vec<UnitRecord>, UnitError> {
        let record = |index| {
            let product = Product::of([Atom::bare(index)]);
            Ok(self.with_entry(self.record(&self.unit_of(&product)?)?, self.entry(index)))
        };
        (0..self.lexicon().units.len()).map(record).collect()
    }

    /// The record of any spelling, with its registry entry if it is one unit.
    pub(crate) fn record_of(&self, text: &str, dialect: Dialect) -> Result<UnitRecord, UnitError> {
        let mut record = self.record(&self.read_unit(text, dialect, &Evidence::default())?.unit)?;
        let product = match dialect {
            Dialect::Everyday => {
                self.read_product(text, &Evidence::default()).map(|parsed| parsed.best.product)
            }
            _ => self.read_strict(text, dialect),
        };
        let Ok(product) = product else { return Ok(record) };
        if let Some(atom) = product.lone_atom().filter(|atom| product == Product::of([*atom])) {
            let entry = self.entry(atom.unit);
            record = match atom.prefix {
                None => self.with_entry(record, entry),
                Some(_) => UnitRecord {
                    source: entry.source.clone(),
                    uncertainty: entry.uncertainty.clone(),
                    ..record
                },
            };
        }
        Ok(UnitRecord { name: product.names(self.lexicon()), ..record })
    }

    fn record(&self, unit: &Unit) -> Result<UnitRecord, UnitError> {
        let converts = unit.class.scales.is_empty();
        let number = |number: &BigRational| number.to_f64().filter(|_| converts);
        let text = |number: &BigRational| converts.then(|| decimal_text(number));
        let likeliest = || self.likeliest_quantity(unit).map(|quantity| quantity.name.clone());
        Ok(UnitRecord {
            name: unit.spelling.clone(),
            symbol: unit.spelling.clone(),
            quantity: unit.quantity.clone().or_else(likeliest),
            si_unit: converts.then(|| self.si_spelling(unit)),
            dimension: unit.dimension(),
            scale: number(&unit.scale),
            offset: number(&unit.offset),
            exact_scale: text(&unit.scale),
            exact_offset: text(&unit.offset),
            per_decade: self.steps_per_decade(unit)?.as_ref().map(decimal_text),
            ..UnitRecord::default()
        })
    }

    fn with_entry(&self, record: UnitRecord, entry: &UnitEntry) -> UnitRecord {
        let (mut symbols, mut names) = ([&entry.symbols[..], &entry.described].concat(), entry.names.clone());
        let is_default = |rule| matches!(rule, Rule::Customary | Rule::Assumed);
        for shared in
            self.lexicon().shared.iter().filter(|s| is_default(s.rule) && s.readings[0] == entry.name)
        {
            symbols.extend(shared.symbols.iter().filter(|symbol| !entry.symbols.contains(symbol)).cloned());
            names.extend(shared.names.iter().cloned());
        }
        let relative = entry.re.as_ref().map(|reference| format!(" re {reference}"));
        let zero = entry.zero.as_ref().map(|zero| format!(", from {zero} K"));
        UnitRecord {
            name: entry.name.clone(),
            group: Some(entry.group.clone()),
            definition: entry.is.clone().map(|is| is + &relative.or(zero).unwrap_or_default()),
            symbols,
            names,
            prefixes: entry.prefixes.clone(),
            source: entry.source.clone(),
            uncertainty: entry.uncertainty.clone(),
            note: entry.note.clone(),
            ..record
        }
    }

    pub(crate) fn quantity_records(&self) -> Vec<QuantityRecord> {
        let record = |(quantity, entry): (&Quantity, &super::registry::QuantityEntry)| QuantityRecord {
            name: quantity.name.clone(),
            si_unit: quantity.si_unit.clone(),
            dimension: quantity.dimension,
            of: entry.of.clone(),
            names: entry.names.clone(),
            words: [&entry.words[..], &entry.stems].concat(),
            symbols: entry.symbols.clone(),
        };
        self.quantities().0.iter().zip(self.quantity_entries()).map(record).collect()
    }

    pub(super) fn prefix_records(&self) -> Vec<PrefixRecord> {
        let prefixes = self.lexicon().prefixes.iter();
        prefixes
            .map(|p| PrefixRecord {
                name: p.names[0].clone(),
                symbol: p.symbols[0].clone(),
                factor: p.is.clone(),
            })
            .collect()
    }

    pub(crate) fn spelling_records(&self) -> Vec<SpellingRecord> {
        let records = self.lexicon().shared.iter().map(|shared| {
            let special = shared
                .only_for
                .iter()
                .map(|(reading, names)| format!("{reading} (for {})", names.join(", ")));
            let mut spellings = [&shared.symbols[..], &shared.names].concat();
            spellings.dedup();
            let rule = match shared.rule {
                Rule::Customary => "customary",
                Rule::Assumed => "assumed",
                Rule::Evidence => "evidence",
                Rule::Never => "never",
            };
            SpellingRecord {
                spellings,
                rule,
                readings: shared.readings.iter().cloned().chain(special).collect(),
            }
        });
        records.collect()
    }
}

impl UnitRecord {
    /// What one of it is in SI, in a few words: `0.3048 m`, `≈ 6894.75729317 Pa`.
    pub(crate) fn in_si(&self) -> String {
        let (Some(unit), Some(scale), Some(exact)) = (&self.si_unit, self.scale, &self.exact_scale) else {
            return "not converted".to_owned();
        };
        let rounded: f64 = format!("{scale:.11e}").parse().unwrap_or(scale);
        let sign = if rounded == scale && !exact.contains('/') { "" } else { "≈ " };
        let number =
            if (1e-4..1e10).contains(&rounded) { rounded.to_string() } else { format!("{rounded:e}") };
        let amount = if unit == "1" { format!("{sign}{number}") } else { format!("{sign}{number} {unit}") };
        match &self.per_decade {
            Some(steps) => format!("level re {amount}, {steps} to a decade"),
            None => amount,
        }
    }
}
