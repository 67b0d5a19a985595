//! `sicanon units`.

use serde_json::json;

use super::flags::UnitFlags;
use super::{Verdict, output};
use crate::units::{Dialect, QuantityRecord, Registry, Review, UnitRecord};
use crate::{Error, Result, Units};

/// Lists, explains, checks and exports the units that are known
///
/// Examples:
///   sicanon units list pressure
///   sicanon units show 'Btu/h·ft²·°F'
///   sicanon units check '10 Kgs/m/sec'
///   sicanon units check 'mm[Hg]' --dialect ucum
///   sicanon units export --format sql | sqlite3 units.db
#[derive(clap::Args)]
#[command(verbatim_doc_comment)]
pub(super) struct Args {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Lists the units, or the quantities
    List {
        /// Only those with this in a name, a symbol or their quantity
        search: Option<String>,
        /// List quantities instead of units
        #[arg(long)]
        quantities: bool,
        #[command(flatten)]
        shared: Shared,
    },
    /// Explains a unit or a quantity: what it is, and where its definition comes from
    Show {
        /// Any spelling of a unit, or the name of a quantity
        #[arg(allow_hyphen_values = true)]
        name: String,
        #[command(flatten)]
        shared: Shared,
    },
    /// Checks a spelling against the SI's style rules, or validates it in a --dialect; exits 1 on a fault
    Check {
        /// A unit, or a number and its unit
        #[arg(allow_hyphen_values = true)]
        spelling: String,
        /// What it measures, such as torque
        #[arg(long, value_name = "NAME")]
        quantity: Option<String>,
        #[command(flatten)]
        shared: Shared,
    },
    /// Prints the whole registry
    Export {
        /// SQL loads into SQLite, DuckDB and PostgreSQL
        #[arg(long, value_enum, default_value = "json")]
        format: Format,
        #[command(flatten)]
        shared: Shared,
    },
}

#[derive(clap::Args)]
struct Shared {
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    units: UnitFlags,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Json,
    Sql,
    Markdown,
}

impl Args {
    pub(super) fn run(self) -> Result<Verdict> {
        match self.action {
            Action::List { search, quantities: false, shared } => shared.list_units(search.as_deref())?,
            Action::List { search, quantities: true, shared } => shared.list_quantities(search.as_deref())?,
            Action::Show { name, shared } => shared.show(&name)?,
            Action::Check { spelling, quantity, shared } => {
                return shared.check(&spelling, quantity.as_deref());
            }
            Action::Export { format, shared } => {
                let registry = shared.units.load()?;
                match if shared.json { Format::Json } else { format } {
                    Format::Json => output::json(&registry.to_json()?)?,
                    Format::Sql => output::result(&registry.to_sql()?)?,
                    Format::Markdown => output::result(&registry.to_markdown()?)?,
                }
            }
        }
        Ok(Verdict::Done)
    }
}

impl Shared {
    fn open(&self) -> Result<Units> {
        Units::load(&self.units.files.registry, self.units.units.dialect.unwrap_or_default())
    }

    fn list_units(&self, search: Option<&str>) -> Result<()> {
        let units = self.open()?.list(search.unwrap_or_default())?;
        let row = |unit: &UnitRecord| {
            let symbol = unit.symbols.first().cloned().unwrap_or_default();
            vec![
                output::clip(&unit.name, 42),
                symbol,
                unit.in_si(),
                unit.quantity.clone().unwrap_or_default(),
            ]
        };
        self.print_list(&units, &["unit", "symbol", "in SI", "quantity"], row)
    }

    fn list_quantities(&self, search: Option<&str>) -> Result<()> {
        let all = self.open()?.quantities(search.unwrap_or_default());
        let row =
            |q: &QuantityRecord| vec![q.name.clone(), q.si_unit.clone(), q.of.clone().unwrap_or_default()];
        self.print_list(&all, &["quantity", "stored in", "a case of"], row)
    }

    fn print_list<T: serde::Serialize>(
        &self,
        all: &[T],
        head: &[&str],
        row: impl Fn(&T) -> Vec<String>,
    ) -> Result<()> {
        if self.json {
            return output::json(&all);
        }
        let head = head.iter().map(ToString::to_string).collect();
        output::result(&output::table(&[head].into_iter().chain(all.iter().map(row)).collect::<Vec<_>>()))
    }

    fn show(&self, name: &str) -> Result<()> {
        let registry = self.units.load()?;
        let unit = match (
            registry.record_of(name, self.units.units.dialect.unwrap_or_default()),
            registry.quantity(name),
        ) {
            (Ok(unit), _) => unit,
            (Err(_), Ok(quantity)) => return self.show_quantity(&registry, &quantity.name),
            (Err(error), Err(_)) => return Err(error.into()),
        };
        if self.json {
            return output::json(&unit);
        }
        let shared = registry.spelling_records().into_iter().find(|s| s.spellings.iter().any(|s| s == name));
        let readings = shared.filter(|shared| {
            shared.readings.len() > 1 && self.units.units.dialect.unwrap_or_default() == Dialect::Everyday
        });
        let short = |exact: &Option<String>| exact.clone().filter(|exact| exact.len() <= 60);
        print_fields(&[
            ("unit", Some(unit.name.clone())),
            ("symbol", Some(unit.symbol.clone())),
            ("quantity", unit.quantity.clone()),
            ("definition", unit.definition.clone()),
            ("in SI", Some(unit.in_si())),
            ("exact scale", short(&unit.exact_scale)),
            ("exact offset", short(&unit.exact_offset).filter(|offset| offset != "0")),
            ("source", unit.source.clone()),
            ("measured; uncertainty", unit.uncertainty.clone()),
            ("note", unit.note.clone()),
            ("symbols", Some(unit.symbols.join(", "))),
            ("other names", Some(unit.names.join(", "))),
            ("usual prefixes", Some(unit.prefixes.join(" "))),
            ("possible readings", readings.map(|shared| shared.readings.join("; "))),
        ])
    }

    fn show_quantity(&self, registry: &Registry, name: &str) -> Result<()> {
        let mut records = registry.quantity_records().into_iter().filter(|record| record.name == name);
        records.try_for_each(|quantity| match self.json {
            true => output::json(&quantity),
            false => print_fields(&[
                ("quantity", Some(quantity.name)),
                ("stored in", Some(quantity.si_unit)),
                ("a case of", quantity.of),
                ("other names", Some(quantity.names.join(", "))),
                ("header words", Some(quantity.words.join(", "))),
                ("header symbols", Some(quantity.symbols.join(", "))),
            ]),
        })
    }

    fn check(&self, spelling: &str, quantity: Option<&str>) -> Result<Verdict> {
        let review = match self.open()?.review(spelling, quantity)? {
            Err(error) if self.json => {
                output::json(
                    &json!({"valid": false, "error": error.message, "candidates": error.candidates}),
                )?;
                return Err(Error::from(error));
            }
            review => review?,
        };
        let valid = review.breaches.is_empty();
        if self.json {
            let Review { right, breaches, advice } = review;
            output::json(&json!({"valid": valid, "right": right, "breaches": breaches, "advice": advice}))?;
        } else {
            let mut lines = vec![match self.units.units.dialect.unwrap_or_default() {
                Dialect::Everyday if valid => format!("`{spelling}` follows the style rules"),
                Dialect::Everyday => format!("`{spelling}` should be written `{}`", review.right),
                dialect => format!("`{spelling}` is valid {dialect}"),
            }];
            lines.extend(review.breaches.iter().map(|breach| format!("  - {breach}")));
            lines.extend(review.advice.iter().map(|advice| format!("  note: {advice}")));
            output::result(&lines.join("\n"))?;
        }
        Ok(if valid { Verdict::Done } else { Verdict::Failed })
    }
}

/// Prints the fields that have a value.
fn print_fields(fields: &[(&str, Option<String>)]) -> Result<()> {
    let row = |(label, value): &(&str, Option<String>)| {
        Some(vec![(*label).to_owned(), value.clone().filter(|value| !value.is_empty())?])
    };
    output::result(&output::table(&fields.iter().filter_map(row).collect::<Vec<_>>()))
}
