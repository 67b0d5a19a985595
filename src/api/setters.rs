//! The settings, as methods of the builders that take them.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use super::normalizer::Normalizer;
use super::pipeline::PipelineRun;
use super::upkeep::Upkeep;
use crate::base::MemoryLimit;
use crate::reading::DecimalMark;
use crate::settings::Audit;
use crate::{Compression, Conflicts, Dialect, Precision};

macro_rules! setters {
    ([$($builder:ty),*] $all:tt) => { $(setters!($builder $all);)* };
    ($builder:ty { $($(#[$about:meta])* $name:ident($value:ident: $type:ty) |$options:ident| $set:expr;)* }) => {
        impl $builder {$(
            $(#[$about])*
            pub fn $name(mut self, $value: $type) -> Self {
                let $options = &mut self.options;
                $set;
                self
            }
        )*}
    };
}

setters!([Normalizer, PipelineRun, Upkeep] {
    /// Limits the threads. The result is the same with any number; the default is one for each core.
    threads(threads: NonZeroUsize) |it| it.machine.threads = Some(threads);
    /// Sets the bytes that joins, aggregates and tables hold before they use the temporary folder.
    memory(bytes: usize) |it| it.machine.memory = Some(MemoryLimit(bytes));
    /// Signs the run with this OpenSSH private key.
    sign(key: impl Into<PathBuf>) |it| it.machine.sign = Some(key.into());
    /// Names sources relative to this folder, and not to the one that holds the store.
    root(folder: impl Into<PathBuf>) |it| it.run.root = Some(folder.into());
    /// Adds a folder to look in, by their digests, for inputs that have left and must be read again.
    archive(folder: impl Into<PathBuf>) |it| it.run.archive.push(folder.into());
});

setters!([Normalizer, PipelineRun] {
    /// Adds a code for a missing value: `"-9999"` in all columns, `"flow=-9999"` in one.
    missing(code: &str) |it| it.settings.add_missing(code);
    /// Sets the digits that a converted value keeps.
    precision(precision: Precision) |it| it.settings.digits.precision = Some(precision);
    /// Makes a column that is not converted, or a rejected cell, an error.
    strict(strict: bool) |it| it.settings.output.strict = Some(strict);
    /// Reads units by the rules of one notation alone.
    dialect(dialect: Dialect) |it| it.settings.units.dialect = Some(dialect);
    /// Makes gauge pressures absolute, with an ambient pressure such as `"101325 Pa"`.
    ambient(pressure: &str) |it| it.settings.units.ambient = Some(pressure.to_owned());
    /// Gives bare decibels a reference, such as `"20 uPa"`.
    reference(quantity: &str) |it| it.settings.units.reference = Some(quantity.to_owned());
    /// Sets the zone of times that a text file gives without one.
    timezone(zone: &str) |it| it.settings.cells.timezone = Some(zone.to_owned());
    /// Sets the `strftime` pattern of a text file's dates.
    date_format(pattern: &str) |it| it.settings.cells.date_format = Some(pattern.to_owned());
    /// Says whether the decimal mark is a comma or a point, where the cells leave it open.
    decimal_comma(is_comma: bool) |it| it.settings.cells.decimal = Some(if is_comma { DecimalMark::Comma } else { DecimalMark::Point });
    /// Adds a YAML file of your own units, header words and formats.
    registry_file(file: impl Into<PathBuf>) |it| it.files.registry.push(file.into());
    /// Sets the codec of a store's files.
    compression(compression: Compression) |it| it.settings.output.compression = Some(compression);
    /// Records each value in the ledger, before and after.
    audit_values(each: bool) |it| it.settings.output.audit = Some(if each { Audit::Values } else { Audit::Columns });
    /// Commits the files that can be read, and reports the others as failed.
    keep_going(keep_going: bool) |it| it.run.keep_going = keep_going;
    /// Reads the given files again, even those that the store has unchanged.
    reread(reread: bool) |it| it.run.reread = reread;
    /// Keeps one row for each value of these columns in the store.
    key(columns: impl IntoIterator<Item = impl Into<String>>) |it| it.run.key = columns.into_iter().map(Into::into).collect();
    /// Says which row stands, of those that have one key and differ. The default is the last to arrive.
    conflicts(conflicts: Conflicts) |it| it.run.conflicts = Some(conflicts);
    /// Says that the files are appended to, so that an unfinished last line waits.
    grows(grows: bool) |it| it.run.grows = grows;
    /// Keeps each input in the store, so that replay and corrections need no inbox.
    keep_inputs(keep: bool) |it| it.run.keep_inputs = keep;
    /// Reads a file even if the store has the same bytes under another name.
    keep_copies(keep: bool) |it| it.run.keep_copies = keep;
});

setters!([Normalizer] {
    /// Sets the kind of file, such as `"toa5"`.
    input_format(format: &str) |it| it.settings.read.input_format = Some(format.to_owned());
    /// Sets the encoding of a text file, such as `"windows-1252"`.
    encoding(name: &str) |it| it.settings.read.encoding = Some(name.to_owned());
    /// Sets what separates cells: one character, `"tab"`, `"space"`, `"aligned"` or `"none"`.
    delimiter(delimiter: &str) |it| it.settings.read.delimiter = Some(delimiter.to_owned());
    /// Sets the character that encloses cells, or `"none"`.
    quote(quote: &str) |it| it.settings.read.quote = Some(quote.to_owned());
    /// Sets what comment lines start with, or `"none"`.
    comment(start: &str) |it| it.settings.read.comment = Some(start.to_owned());
    /// Sets the line that names the columns, counted from 1.
    header_line(line: u32) |it| it.settings.read.header_line = Some(line);
    /// Sets how many rows the names take; 0 if the table has none.
    header_rows(rows: u32) |it| it.settings.read.header_rows = Some(rows);
    /// Sets the line that gives the units; 0 if there is none.
    units_line(line: u32) |it| it.settings.read.units_line = Some(line);
    /// Sets the line where the data starts.
    data_line(line: u32) |it| it.settings.read.data_line = Some(line);
    /// Sets the last line to read.
    last_line(line: u32) |it| it.settings.read.last_line = Some(line);
    /// Chooses a worksheet by name or number, a member of an archive, or a NetCDF variable.
    sheet(name: &str) |it| it.settings.read.sheet = Some(name.to_owned());
});
