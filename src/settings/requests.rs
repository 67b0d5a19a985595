//! What the commands that read a store can be asked for. As with the settings, a field's name is its flag, its key in a
//! pipeline and its Python argument.

use std::path::PathBuf;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::group::{assignment, from_pairs, from_scalar, from_scalars};
use super::values::Compression;
use crate::Precision;
use crate::units::Dialect;
use crate::yaml::{Ordered, Texts};

macro_rules! requests {
    ($(
        $(#[$about:meta])*
        $group:ident under $heading:literal $(with $inner:ident: $inner_type:ident)? {
            $($(#[$attribute:meta])* $name:ident: $type:ty,)*
        }
    )*) => {$(
        $(#[$about])*
        #[derive(Debug, Clone, Default, PartialEq, clap::Args, Deserialize, JsonSchema)]
        #[serde(default)]
        #[command(about = None, long_about = None)]
        #[non_exhaustive]
        pub struct $group {
            $(#[arg(long, help_heading = $heading)] $(#[$attribute])* pub $name: $type,)*
            $(
                #[command(flatten)]
                #[serde(flatten)]
                #[doc = concat!("The [`", stringify!($inner_type), "`].")]
                pub $inner: $inner_type,
            )?
        }

        impl $group {
            /// What these leave out is taken from `lower`.
            #[allow(dead_code, reason = "only plots come in layers")]
            pub(crate) fn over(self, lower: Self) -> Self {
                Self {
                    $($name: if super::is_unset(&self.$name) { lower.$name } else { self.$name },)*
                    $($inner: self.$inner.over(lower.$inner),)?
                }
            }
        }
    )*
        /// Each with the group that it includes, and the name and the type of each field.
        #[cfg(test)]
        pub(super) const REQUESTS: &[(&str, &[&str], &[(&str, &str)])] =
            &[$((stringify!($group), &[$(stringify!($inner_type))?], &[$((stringify!($name), stringify!($type))),*])),*];
    };
}

requests! {
    /// A display profile: the units and digits that each quantity is shown with.
    ProfileOptions under "Display" {
        /// The units and digits to show: si, icao, hydrogen, or a YAML file of your own
        #[arg(value_name = "NAME|FILE")]
        profile: Option<String>,
        /// Use the profile's alternative units: under icao, ft, NM, kt and ft/min
        #[arg(requires = "profile")]
        alternative_units: bool,
        /// Use the profile's units, but keep all digits
        #[arg(requires = "profile")]
        unrounded: bool,
    }

    /// Which table of a store to look at, which of its rows and columns, and in which units.
    ViewOptions under "Table" with display: ProfileOptions {
        /// This table or aggregate of the pipeline, instead of the main table
        #[arg(long = "aggregate", value_name = "NAME", visible_alias = "table")]
        table: Option<String>,
        /// The rejected cells instead of the table
        #[arg(conflicts_with = "table")]
        rejects: bool,
        /// Only this column, with its uncertainty; may be repeated
        #[arg(value_name = "COLUMN")]
        #[serde(deserialize_with = "from_scalars")]
        #[schemars(with = "Texts")]
        column: Vec<String>,
        /// Only the rows that meet a condition, such as 'T > 300 [K]'
        #[arg(value_name = "CONDITION")]
        r#where: Option<String>,
        /// Only these rows, counted from 1 among those that meet the condition, such as 1-10,15
        #[arg(value_name = "ROWS")]
        #[serde(deserialize_with = "from_scalar")]
        #[schemars(with = "Option<String>")]
        row: Option<String>,
        /// Add the column source_file, which names the input that each row came from
        #[arg(conflicts_with_all = ["table", "rejects"])]
        source_files: bool,
        /// The table as it was after this run
        #[arg(value_name = "N")]
        run: Option<u64>,
        /// For a bundle, or a pruned run: look for inputs in this folder [default: the one that holds the store]
        #[arg(value_name = "FOLDER")]
        root: Option<PathBuf>,
        /// Shows a column and its uncertainty in this unit, whatever the profile says
        #[arg(value_name = "COLUMN=UNIT", value_parser = assignment, help_heading = "Display")]
        #[serde(deserialize_with = "from_pairs", alias = "units")]
        #[schemars(with = "Ordered<String>")]
        unit: Vec<(String, String)>,
        /// Significant digits of a value in another unit [default: enough to read back the same]
        #[arg(value_name = "N|full", help_heading = "Display")]
        #[serde(deserialize_with = "from_scalar")]
        #[schemars(schema_with = "super::declarations::digits_or_full")]
        precision: Option<Precision>,
        /// A YAML file of your own units [default: those that the store was made with]
        #[arg(value_name = "FILE", help_heading = "Display")]
        #[serde(deserialize_with = "from_scalars")]
        #[schemars(with = "Texts")]
        registry: Vec<PathBuf>,
        /// The notation that the units are written in [default: everyday]
        #[arg(help_heading = "Display")]
        dialect: Option<Dialect>,
        /// The pressure between gauge and absolute pressures, such as '101325 Pa'
        #[arg(value_name = "PRESSURE", help_heading = "Display")]
        ambient: Option<String>,
        /// What a bare dB is relative to, such as '20 uPa'
        #[arg(value_name = "QUANTITY", help_heading = "Display")]
        reference: Option<String>,
    }

    /// How a table is written for other people and programs.
    ExportOptions under "Formats" with view: ViewOptions {
        /// The format [default: by the ending of the name]
        format: Option<Format>,
        /// CSV: leave out the first line, a comment that names the ledger head
        no_comment: bool,
        /// Parquet and Delta: how to compress the files [default: snappy]
        compression: Option<Compression>,
        /// Delta: keep rows apart by these, such as site,month(time); there are also year() and day()
        #[arg(value_name = "COLUMNS", value_delimiter = ',')]
        #[serde(deserialize_with = "from_scalars")]
        #[schemars(with = "Texts")]
        partition_by: Vec<String>,
        /// LaTeX: write a whole document, not a table to \input
        standalone: bool,
        /// LaTeX and Markdown: the table's caption
        #[arg(value_name = "TEXT")]
        caption: Option<String>,
        /// LaTeX and Markdown: the name to refer to it by, such as tab:peaks
        #[arg(value_name = "NAME")]
        label: Option<String>,
        /// LaTeX and Markdown: what to call a column; may be repeated
        #[arg(value_name = "COLUMN=TEXT", value_parser = assignment)]
        #[serde(deserialize_with = "from_pairs")]
        #[schemars(with = "Ordered<String>")]
        column_title: Vec<(String, String)>,
        /// Bundle: the SPDX identifier of the data's license, such as CC-BY-4.0
        #[arg(value_name = "ID")]
        license: Option<String>,
        /// Bundle: leave out the input files
        #[arg(requires = "license", conflicts_with = "root")]
        no_inputs: bool,
    }

    /// One column against another.
    PlotOptions under "Plot" with view: ViewOptions {
        /// The column along the bottom: numbers, times or labels
        #[arg(short, value_name = "COLUMN")]
        x: Option<String>,
        /// The column of numbers up the side
        #[arg(short, value_name = "COLUMN")]
        y: Option<String>,
        /// A colour and a marker for each value of this column
        #[arg(value_name = "COLUMN")]
        by: Option<String>,
        /// How to show one standard uncertainty to either side [default: bars, or a band with a line]
        errors: Option<ErrorStyle>,
        /// Joins the points in the order of x
        line: bool,
        /// Fits a polynomial of this degree to each group, on the axes as they are drawn, and shows its band
        #[arg(value_name = "DEGREE")]
        fit: Option<u32>,
        /// A logarithmic x axis
        log_x: bool,
        /// A logarithmic y axis
        log_y: bool,
        /// The quality flag or the check that marks doubtful points [default: Y_qc, if there is one]
        #[arg(value_name = "COLUMN")]
        flags: Option<String>,
        /// A line above the plot
        #[arg(value_name = "TEXT")]
        title: Option<String>,
        /// What to call x; its unit is added [default: its name]
        #[arg(value_name = "TEXT")]
        x_label: Option<String>,
        /// What to call y; its unit is added [default: its name]
        #[arg(value_name = "TEXT")]
        y_label: Option<String>,
    }

    /// How two stores are compared.
    DiffOptions under "Comparison" {
        /// This table or aggregate alone [default: the main table and all others]
        #[arg(value_name = "NAME", visible_alias = "aggregate")]
        table: Option<String>,
        /// Pairs rows by these columns [default: the table's own key, or else the order of the rows]
        #[arg(value_name = "COLUMNS", value_delimiter = ',')]
        #[serde(deserialize_with = "from_scalars")]
        #[schemars(with = "Texts")]
        key: Vec<String>,
        /// A difference is significant past so many combined standard uncertainties [default: 2]
        #[arg(value_name = "K")]
        factor: Option<f64>,
    }
}

/// What an export is written as.
#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Format {
    /// One file, with units in its metadata
    Parquet,
    /// Units in the headers
    Csv,
    /// astropy's CSV under a YAML header
    Ecsv,
    /// An Excel workbook
    Xlsx,
    /// A table for siunitx
    #[value(alias = "tex")]
    #[serde(alias = "tex")]
    Latex,
    /// A table with pipes
    #[value(alias = "md")]
    #[serde(alias = "md")]
    Markdown,
    /// A folder that is kept up to date, one version at a time
    Delta,
    /// The store with its inputs, as a zip
    #[value(alias = "zip")]
    #[serde(alias = "zip")]
    Bundle,
}

/// How a plot shows uncertainties.
#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum ErrorStyle {
    /// A bar at each point
    Bars,
    /// A shaded band
    Band,
    /// Not at all
    None,
}

impl ExportOptions {
    /// Fails if there is none, or if an option is for another format.
    pub(crate) fn format_of(&self, path: &std::path::Path) -> crate::Result<Format> {
        use Format::*;

        use crate::base::{phrase, setting};
        let by_ending = || clap::ValueEnum::from_str(path.extension()?.to_str()?, true).ok();
        let format = self.format.or_else(by_ending).ok_or_else(|| {
            crate::storage::Url::of(path).err().unwrap_or_else(|| {
                crate::Error::usage(format!("the name {} does not tell the format", path.display()))
                    .with_help(phrase!(
                        "end it in .parquet, .csv, .ecsv, .xlsx, .tex, .md or .zip, or give {}",
                        setting("format")
                    ))
            })
        })?;
        let view = &self.view;
        let whole =
            ViewOptions { display: view.display.clone(), root: view.root.clone(), ..ViewOptions::default() };
        if format == Bundle && *view != whole {
            return Err(crate::Error::usage(phrase!(
                "a bundle holds the whole store, and of a view takes only {}",
                setting("profile")
            )));
        }
        let (printed, files) = ([Latex, Markdown], [Parquet, Csv, Ecsv, Xlsx, Latex, Markdown]);
        let limits: [(_, _, &[Format], _); 12] = [
            ("no_comment", self.no_comment, &[Csv], "CSV"),
            ("standalone", self.standalone, &[Latex], "LaTeX"),
            ("compression", self.compression.is_some(), &[Parquet, Delta], "Parquet and Delta"),
            ("partition_by", !self.partition_by.is_empty(), &[Delta], "Delta"),
            ("caption", self.caption.is_some(), &printed, "LaTeX and Markdown"),
            ("label", self.label.is_some(), &printed, "LaTeX and Markdown"),
            ("column_title", !self.column_title.is_empty(), &printed, "LaTeX and Markdown"),
            ("license", self.license.is_some(), &[Bundle], "bundles"),
            ("no_inputs", self.no_inputs, &[Bundle], "bundles"),
            ("root", view.root.is_some() && view.run.is_none(), &[Bundle], "bundles and earlier runs"),
            ("row", view.row.is_some(), &files, "single files"),
            ("where", view.r#where.is_some(), &files, "single files"),
        ];
        match limits.into_iter().find(|(_, is_given, formats, _)| *is_given && !formats.contains(&format)) {
            Some((name, .., formats)) => {
                Err(crate::Error::usage(phrase!("{} is for {} only", setting(name), formats)))
            }
            None => Ok(format),
        }
    }
}
