//! What a user may declare in place of each guess that a reader makes.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{Error, Result};

/// How to read a file. Whatever is left out is found from its content.
#[derive(Debug, Clone, Default, PartialEq, clap::Args, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[command(next_help_heading = "Reading files", about = None, long_about = None)]
pub(crate) struct ReadOptions {
    /// The kind of file; `table` ignores every instrument's conventions
    #[arg(long, value_name = "FORMAT")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub input_format: Option<InputFormat>,

    /// The encoding of a text file, such as utf-8, utf-16le, windows-1252, shift_jis or cp437
    #[arg(long, value_name = "NAME")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub encoding: Option<String>,

    /// What separates cells: one character, tab, space (any run), aligned (two or more spaces) or none
    #[arg(long, value_name = "CHAR")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub delimiter: Option<String>,

    /// The character that encloses cells, or none
    #[arg(long, value_name = "CHAR")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub quote: Option<String>,

    /// What comment lines start with, or none
    #[arg(long, value_name = "TEXT")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub comment: Option<String>,

    /// The line or worksheet row that names the columns, counted from 1
    #[arg(long, value_name = "N")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub header_line: Option<u32>,

    /// How many rows the names take; 0 if the table has none
    #[arg(long, value_name = "N")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub header_rows: Option<u32>,

    /// The line or worksheet row that gives the units; 0 if there is none
    #[arg(long, value_name = "N")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub units_line: Option<u32>,

    /// The line or worksheet row where the data starts
    #[arg(long, value_name = "N")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub data_line: Option<u32>,

    /// The last line or worksheet row to read, where a footer or another table follows
    #[arg(long, value_name = "N")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub last_line: Option<u32>,

    /// The worksheet, by name or by number from 1
    #[arg(long, value_name = "NAME")]
    #[serde(skip_serializing_if = "Option::is_none", deserialize_with = "name_or_number")]
    #[schemars(with = "Option<NameOrNumber>")]
    pub sheet: Option<String>,
}

/// A kind of text file or worksheet.
#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum InputFormat {
    #[value(alias = "csv")]
    #[serde(alias = "csv")]
    Table,
    Jsonl,
    Ecsv,
    Biologic,
    Eddypro,
    Erddap,
    Garmin,
    Ndbc,
    QuantumDesign,
    Toa5,
    UsgsRdb,
}

impl InputFormat {
    pub(super) fn name(self) -> String {
        let value = clap::ValueEnum::to_possible_value(&self);
        value.map(|value| value.get_name().to_owned()).unwrap_or_default()
    }
}

#[derive(Deserialize, JsonSchema)]
#[serde(untagged)]
enum NameOrNumber {
    Name(String),
    Number(u32),
}

fn name_or_number<'de, D: serde::Deserializer<'de>>(from: D) -> Result<Option<String>, D::Error> {
    Ok(Option::deserialize(from)?.map(|sheet| match sheet {
        NameOrNumber::Name(name) => name,
        NameOrNumber::Number(number) => number.to_string(),
    }))
}

impl ReadOptions {
    /// Refuses values that no file could make sense of.
    pub(crate) fn check(&self) -> Result<()> {
        if [self.header_line, self.data_line, self.last_line].contains(&Some(0)) {
            return Err(Error::usage("lines are counted from 1")
                .with_help("for a table without names, give --header-rows 0"));
        }
        if self.header_line.is_some() && self.header_line == self.units_line {
            return Err(Error::usage("--header-line and --units-line name the same line"));
        }
        if self.comment.as_deref() == Some("") {
            return Err(Error::usage("--comment is empty").with_help("give a marker such as `#`, or `none`"));
        }
        self.encoding.as_deref().map(super::encoding::Encoding::named).transpose()?;
        self.delimiter.as_deref().map(super::text::Separator::named).transpose()?;
        self.quote.as_deref().map(super::text::quote_named).transpose()?;
        Ok(())
    }
}
