//! The units and quantities that are known.

use std::path::PathBuf;

use crate::Result;
use crate::read::load_registry;
use crate::units::{Dialect, Evidence, QuantityRecord, Registry, Review, UnitError, UnitRecord};

/// The registry, to look things up in.
///
/// ```
/// let units = sicanon::Units::load(&[], Default::default())?;
/// assert_eq!(units.unit("NM")?.scale, Some(1852.0));
/// assert_eq!(units.check("10 Kgs", Some("mass"))?.right, "10 kg");
/// # Ok::<(), sicanon::Error>(())
/// ```
pub struct Units {
    pub(crate) registry: Registry,
    dialect: Dialect,
}

impl Units {
    /// The built-in units, with those of your own registry files. Spellings are read in `dialect`.
    pub fn load(files: &[PathBuf], dialect: Dialect) -> Result<Self> {
        Ok(Self { registry: load_registry(files, &[])?, dialect })
    }

    /// The units that have `search` in a name, a symbol or their quantity. All have the empty text.
    pub fn list(&self, search: &str) -> Result<Vec<UnitRecord>> {
        let mut all = self.registry.unit_records()?;
        all.retain(|it| {
            has(search, [&it.name].into_iter().chain(&it.quantity).chain(&it.symbols).chain(&it.names))
        });
        Ok(all)
    }

    /// The quantities that have `search` in a name, a header word or their unit.
    pub fn quantities(&self, search: &str) -> Vec<QuantityRecord> {
        let mut all = self.registry.quantity_records();
        all.retain(|it| {
            has(search, [&it.name, &it.si_unit].into_iter().chain(&it.of).chain(&it.names).chain(&it.words))
        });
        all
    }

    /// What any spelling of a unit means, and where its definition comes from.
    pub fn unit(&self, spelling: &str) -> Result<UnitRecord> {
        Ok(self.registry.record_of(spelling, self.dialect)?)
    }

    /// Checks a unit, or a number and its unit, against the SI's style rules, or validates it in the dialect.
    ///
    /// Fails if it cannot be read at all.
    pub fn check(&self, spelling: &str, quantity: Option<&str>) -> Result<Review> {
        Ok(self.review(spelling, quantity)??)
    }

    /// The inner error is that of the spelling, with its candidates.
    pub(crate) fn review(&self, spelling: &str, quantity: Option<&str>) -> Result<Result<Review, UnitError>> {
        let declared = quantity.map(|name| self.registry.quantity(name)).transpose()?;
        if self.dialect == Dialect::Everyday {
            return Ok(self.registry.review(spelling, declared));
        }
        let valid =
            self.registry.validate(spelling, self.dialect, &Evidence { declared, ..Evidence::default() });
        Ok(valid.map(|()| Review { right: spelling.to_owned(), breaches: Vec::new(), advice: Vec::new() }))
    }

    /// The whole registry as JSON.
    pub fn to_json(&self) -> Result<String> {
        Ok(self.registry.to_json()?.to_string())
    }

    /// The whole registry as SQL for SQLite, DuckDB and PostgreSQL.
    pub fn to_sql(&self) -> Result<String> {
        Ok(self.registry.to_sql()?)
    }

    /// The whole registry as tables in Markdown.
    pub fn to_markdown(&self) -> Result<String> {
        Ok(self.registry.to_markdown()?)
    }
}

fn has<'a>(search: &str, mut texts: impl Iterator<Item = &'a String>) -> bool {
    let search = search.to_lowercase();
    texts.any(|text| text.to_lowercase().contains(&search))
}
