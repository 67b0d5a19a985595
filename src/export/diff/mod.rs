//! Two stores, compared row by row, in their units and against their uncertainties.

mod comparison;
mod text;

use arrow_schema::Schema;
use serde::Serialize;
use serde_json::Value;

use self::comparison::Comparison;
use crate::base::{phrase, setting};
use crate::mapping::names;
use crate::settings::DiffOptions;
use crate::store::{Area, Reader, StoredTable};
use crate::{Error, Result};

/// How a second store differs from a first. `Display` gives it as lines of text.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Difference {
    /// Whether all tables have the same columns, units and cells.
    pub is_same: bool,
    /// The multiple of the combined standard uncertainty past which a difference is significant.
    pub factor: f64,
    /// The main table, and then the others by name.
    pub tables: Vec<TableDifference>,
}

/// How one table differs. Each pair has the first store, and then the second.
#[derive(Debug, Clone, Default, Serialize)]
#[non_exhaustive]
pub struct TableDifference {
    /// `None` for the main table.
    pub name: Option<String>,
    /// The columns that pair the rows. Rows with the same key are paired in their order.
    pub key: Vec<String>,
    /// The rows of each, or `None` if it lacks the table.
    pub rows: [Option<u64>; 2],
    /// The rows that have no partner.
    pub unpaired: [u64; 2],
    /// The first few of those.
    pub unpaired_examples: [Vec<String>; 2],
    /// The pairs that differ in some cell.
    pub changed_rows: u64,
    /// The columns that only one has.
    pub own_columns: [Vec<String>; 2],
    /// The columns that measure different things, and so are not compared.
    pub unlike_columns: Vec<String>,
    /// The columns in which some pair differs.
    pub columns: Vec<ColumnDifference>,
}

/// How one column differs.
#[derive(Debug, Clone, Default, Serialize)]
#[non_exhaustive]
pub struct ColumnDifference {
    /// Its name.
    pub name: String,
    /// Its SI unit.
    pub unit: Option<String>,
    /// The cells that differ.
    pub changed: u64,
    /// Of those, the ones that have an uncertainty to be judged by.
    pub judged: u64,
    /// Of those, the ones that differ significantly.
    pub significant: u64,
    /// The few that differ most: against their uncertainty, or else in size.
    pub largest: Vec<CellDifference>,
}

/// One cell that differs.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct CellDifference {
    /// Its row in each table, from 1.
    pub rows: [u64; 2],
    /// Its key, as text.
    pub key: String,
    /// What each holds, unless that is null.
    pub cells: [Option<String>; 2],
    /// The second less the first, in the column's unit.
    pub difference: Option<f64>,
    /// That, over the root of the sum of the squares of the two standard uncertainties.
    pub ratio: Option<f64>,
}

impl TableDifference {
    fn is_same(&self) -> bool {
        let has_own = self.own_columns.iter().any(|own| !own.is_empty()) || !self.unlike_columns.is_empty();
        self.rows[0] == self.rows[1] && self.unpaired == [0, 0] && self.changed_rows == 0 && !has_own
    }
}

pub(crate) fn compare(stores: [&Reader; 2], options: &DiffOptions) -> Result<Difference> {
    let factor = options.factor.unwrap_or(2.0);
    if !(factor.is_finite() && factor > 0.0) {
        return Err(Error::usage(phrase!("{} must be a number above zero", setting("factor"))));
    }
    let has = |store: &Reader, name: &Option<String>| {
        name.as_ref().is_none_or(|it| StoredTable::aggregates(store).contains(&&**it))
    };
    let all = stores
        .iter()
        .flat_map(|store| StoredTable::aggregates(store))
        .map(|name| Some(name.to_owned()))
        .chain([None]);
    let names = if options.table.is_some() {
        [options.table.clone()].into()
    } else {
        std::collections::BTreeSet::from_iter(all)
    };
    let table = |name: Option<String>| {
        let area = name.clone().map_or(Area::Data, Area::Aggregate);
        let is_wanted = |store| has(store, &name) || !stores.iter().any(|store| has(store, &name));
        let [first, second] =
            stores.map(|store| is_wanted(store).then(|| StoredTable::open(store, &area)).transpose());
        let (first, second) = (first?, second?);
        let rows = [&first, &second].map(|table| table.as_ref().map(StoredTable::rows));
        let Some(tables) = first.zip(second).map(<[_; 2]>::from) else {
            return Ok(TableDifference { name, rows, ..Default::default() });
        };
        let own = match &name {
            None => stores.iter().find_map(|store| Some(store.state().table.key.as_ref()?.columns.clone())),
            Some(_) => tables.iter().find_map(|table| grouping(table.schema())),
        };
        let are_there = |key: &Vec<String>| {
            tables.iter().all(|table| key.iter().all(|name| table.schema().index_of(name).is_ok()))
        };
        let given = Some(options.key.clone())
            .filter(|key| !key.is_empty() && (name == options.table || are_there(key)));
        let (key, is_key) = match given.or(own.filter(are_there)) {
            Some(key) => (key, true),
            None => (Some(vec![names::SOURCE.to_owned()]).filter(are_there).unwrap_or_default(), false),
        };
        Comparison::new(TableDifference { name, key, rows, ..Default::default() }, &tables, factor)?
            .finish(&tables, is_key)
    };
    let tables: Vec<TableDifference> = names.into_iter().map(table).collect::<Result<_>>()?;
    Ok(Difference { is_same: tables.iter().all(TableDifference::is_same), factor, tables })
}

/// The columns by which an aggregate, or the last step of a table that makes groups, tells its rows apart.
fn grouping(schema: &Schema) -> Option<Vec<String>> {
    let definition: Value = names::definition(schema)?.parse().ok()?;
    let steps = definition["table"]["steps"].as_array().into_iter().flatten().rev();
    let last = steps.flat_map(|step| [&step["aggregate"], &step["fit"]]).find(|step| !step.is_null());
    let by =
        last.into_iter().chain([&definition["table"], &definition]).find_map(|it| it["by"].as_array())?;
    by.iter().map(|key| Some(key.as_str().or(key["column"].as_str())?.to_owned())).collect()
}
