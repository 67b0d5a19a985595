//! Writes the whole registry for other programs (JSON, SQL) and for people (Markdown).

use serde_json::{Value, json};

use super::catalog::UnitRecord;
use super::{Registry, UnitError};

const SCHEMA: &str = "\
CREATE TABLE registry (version TEXT NOT NULL, digest TEXT NOT NULL);
CREATE TABLE prefixes (name TEXT PRIMARY KEY, symbol TEXT NOT NULL, factor TEXT NOT NULL);
-- A value v in a unit is scale * v + offset in si_unit. For a level it is scale * 10^(v / per_decade).
CREATE TABLE units (
  name TEXT PRIMARY KEY, symbol TEXT NOT NULL, quantity TEXT, definition TEXT, si_unit TEXT,
  scale DOUBLE PRECISION, \"offset\" DOUBLE PRECISION, exact_scale TEXT, exact_offset TEXT, per_decade TEXT,
  source TEXT, uncertainty TEXT,
  kg INTEGER, m INTEGER, s INTEGER, a INTEGER, k INTEGER, mol INTEGER, cd INTEGER
);
CREATE TABLE spellings (spelling TEXT NOT NULL, unit TEXT NOT NULL REFERENCES units (name), case_matters INTEGER NOT NULL);
CREATE TABLE shared_spellings (spelling TEXT NOT NULL, rule TEXT NOT NULL, place INTEGER NOT NULL, reading TEXT NOT NULL);
CREATE TABLE quantities (name TEXT PRIMARY KEY, si_unit TEXT NOT NULL, case_of TEXT);
";

impl Registry {
    pub(crate) fn to_json(&self) -> Result<Value, UnitError> {
        Ok(json!({
            "version": self.version(),
            "digest": self.digest(),
            "prefixes": self.prefix_records(),
            "units": self.unit_records()?,
            "shared_spellings": self.spelling_records(),
            "quantities": self.quantity_records(),
        }))
    }

    pub(crate) fn to_sql(&self) -> Result<String, UnitError> {
        let mut sql = format!("BEGIN;\n{SCHEMA}");
        let mut insert = |table: &str, row: Value| {
            sql.push_str(&format!("INSERT INTO {table} VALUES ({});\n", literal(&row)))
        };
        insert("registry", json!([self.version(), self.digest()]));
        for prefix in self.prefix_records() {
            insert("prefixes", json!([prefix.name, prefix.symbol, prefix.factor]));
        }
        for unit in self.unit_records()? {
            let what = json!([unit.name, unit.symbol, unit.quantity, unit.definition, unit.si_unit]);
            let size = json!([unit.scale, unit.offset, unit.exact_scale, unit.exact_offset, unit.per_decade]);
            insert("units", json!([what, size, unit.source, unit.uncertainty, unit.dimension]));
            unit.symbols.iter().for_each(|symbol| insert("spellings", json!([symbol, unit.name, 1])));
            unit.names.iter().for_each(|name| insert("spellings", json!([name, unit.name, 0])));
        }
        for shared in self.spelling_records() {
            for spelling in &shared.spellings {
                for (place, reading) in (1..).zip(&shared.readings) {
                    insert("shared_spellings", json!([spelling, shared.rule, place, reading]));
                }
            }
        }
        for quantity in self.quantity_records() {
            insert("quantities", json!([quantity.name, quantity.si_unit, quantity.of]));
        }
        Ok(sql + "COMMIT;\n")
    }

    pub(crate) fn to_markdown(&self) -> Result<String, UnitError> {
        let mut page = format!(
            "# Unit list\n\nRegistry version {}. `sicanon units export --format markdown` writes this page, and \
             `sicanon units show NAME`\ngives a unit's other spellings. [Reading units](units.md) has the rules.\n",
            self.version()
        );
        let units = self.unit_records()?;
        for group in units.chunk_by(|one, next| one.group == next.group) {
            let heading = group[0].group.as_deref().unwrap_or_default();
            page += &section(
                heading,
                ["Unit", "Symbol", "Definition", "In SI", "Source"],
                group.iter().map(unit_row),
            );
        }
        let shared = self.spelling_records().into_iter().map(|shared| {
            let spellings: Vec<String> = shared.spellings.iter().map(|spelling| code(spelling)).collect();
            [spellings.join(", "), shared.rule.to_owned(), prose(&shared.readings.join("; "))]
        });
        page += &section("Abbreviations and shared spellings", ["Spellings", "Rule", "Readings"], shared);
        let quantities = self.quantity_records().into_iter();
        let quantities =
            quantities.map(|q| [prose(&q.name), code(&q.si_unit), prose(&q.of.unwrap_or_default())]);
        Ok(page + &section("Quantities", ["Quantity", "Stored in", "A case of"], quantities))
    }
}

/// A value as an SQL literal, and an array as a list of them.
fn literal(value: &Value) -> String {
    match value {
        Value::Array(items) => items.iter().map(literal).collect::<Vec<_>>().join(", "),
        Value::String(text) => format!("'{}'", text.replace('\0', "").replace('\'', "''")),
        Value::Null => "NULL".to_owned(),
        number => number.to_string(),
    }
}

fn unit_row(unit: &UnitRecord) -> [String; 5] {
    let measured =
        unit.uncertainty.as_ref().map(|uncertainty| format!(" (measured; uncertainty: {uncertainty})"));
    [
        prose(&unit.name),
        code(&unit.symbol),
        unit.definition.as_deref().map(code).unwrap_or_default(),
        prose(&unit.in_si()),
        prose(&(unit.source.clone().unwrap_or_default() + &measured.unwrap_or_default())),
    ]
}

fn section<const N: usize>(
    heading: &str,
    columns: [&str; N],
    rows: impl Iterator<Item = [String; N]>,
) -> String {
    let head = format!("\n## {}\n\n| {} |\n|{}\n", prose(heading), columns.join(" | "), "---|".repeat(N));
    rows.fold(head, |table, row| table + &format!("| {} |\n", row.join(" | ")))
}

fn code(text: &str) -> String {
    format!("`{}`", text.replace(['`', '\n'], " ").replace('|', "\\|"))
}

fn prose(text: &str) -> String {
    let escape = |c: char| "\\`*<[|".contains(c).then_some('\\').into_iter().chain([c]);
    text.replace('\n', " ").chars().flat_map(escape).collect()
}
