//! The names that a table cannot give its columns.

use std::collections::BTreeMap;

use super::{Checker, Column, DeclaredTable, Extra, names};
use crate::Error;

impl Checker<'_> {
    /// Refuses names that the table needs for something else. SQL engines ignore case, but `T` beside `t` is
    /// common in physics, so only equal names clash.
    pub(crate) fn names(&mut self, table: &DeclaredTable) {
        let mut taken = BTreeMap::from([(names::SOURCE.to_owned(), "each row's source".to_owned())]);
        taken.extend(
            table.partner_columns().into_iter().map(|name| (name, "the row numbers of a join".to_owned())),
        );
        for (place, column) in table.all_columns().enumerate() {
            let names = Extra::of(table, place).into_iter().map(|extra| extra.name(&column.name));
            taken.extend(names.map(|name| (name, format!("the uncertainty of `{}`", column.name))));
        }
        for mapping in table.sources.iter().flat_map(|source| &source.mappings) {
            for key in mapping.all_parts().flat_map(|part| &part.by).filter(|key| *key != names::SOURCE) {
                self.find(key, table.all_columns(), &mapping.at);
            }
        }
        self.distinct(table.all_columns(), taken);
    }

    /// `taken` says what some names are kept for.
    pub(crate) fn distinct<'c>(
        &mut self,
        columns: impl Iterator<Item = &'c Column> + Clone,
        mut taken: BTreeMap<String, String>,
    ) {
        let measured: Vec<&str> =
            columns.clone().filter(|it| it.target().is_some()).map(|it| &*it.name).collect();
        for Column { name, at, .. } in columns {
            let owner = measured.iter().find(|owner| names::is_companion(name, owner));
            if let Some(owner) = owner {
                let message =
                    format!("the name `{name}` is kept for the uncertainty or the qualifier of `{owner}`");
                let help = format!(
                    "leave it out: it is found by its header, or by `{owner}: {{uncertainty: {{column: HEADER}}}}` in a source"
                );
                self.problems.add(at, Error::pipeline(message).with_help(help));
            } else if let Some(purpose) = taken.insert(name.clone(), "another column".to_owned()) {
                self.problems.add(at, Error::pipeline(format!("the name `{name}` is taken by {purpose}")));
            } else if name.trim().is_empty() {
                self.problems.add(at, Error::pipeline("a column needs a name"));
            }
        }
    }
}
