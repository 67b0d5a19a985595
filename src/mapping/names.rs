//! The names that a pipeline makes from those of its columns.

use arrow_schema::Schema;

/// The column that names each row's source.
pub(crate) const SOURCE: &str = "source";
/// Field metadata of a part of an uncertainty: the column whose uncertainty it is a part of.
pub(crate) const PART_OF: &str = "uncertainty_part_of";

/// Field metadata: what a unit is qualified by, such as `as N` or `dry wt`.
pub(crate) const BASIS: &str = "basis";

/// Field metadata: for each source whose rows a join fills this column in, the source that it fills them from.
pub(crate) const FILLED_FROM: &str = "filled_from";

/// Field metadata of an uncertainty: the errors that its rows have in common, but that are in no stored part.
pub(crate) const CORRELATED: &str = "correlated_by";

/// Among those, for errors that have no name.
pub(crate) const OF_SOME_ROWS: &str = "errors that some rows have in common";

/// In place of a source's name among the shared errors of a part.
pub(crate) const ANY_SOURCE: &str = "";

/// Metadata of the first field of a table that a step made: how it was made.
pub(crate) const DEFINITION: &str = "aggregate";

pub(crate) fn u(column: &str) -> String {
    format!("{column}_u")
}

pub(crate) fn own(column: &str) -> String {
    format!("{column}_u_own")
}

/// Slots count from 0.
pub(crate) fn shared(column: &str, slot: usize) -> String {
    if slot == 0 { format!("{column}_u_shared") } else { format!("{column}_u_shared_{}", slot + 1) }
}

pub(crate) fn qualifier(column: &str) -> String {
    format!("{column}_qualifier")
}

/// The column in which the right side of a join numbers its rows.
pub(crate) fn row(source: &str) -> String {
    format!("{source}_row")
}

/// A plan's output for a component that is read from a column. `is_alone` says that nothing else needs `NAME_u`.
pub(crate) fn part(column: &str, index: usize, is_alone: bool) -> String {
    if is_alone { u(column) } else { format!("{column}_u_{}", index + 1) }
}

/// A plan's output for each row's unit, in its SI spelling.
pub(crate) fn units(column: &str) -> String {
    format!("{column} (unit)")
}

/// A plan's output for what each row's unit is qualified by, such as `gauge`.
pub(crate) fn bases(column: &str) -> String {
    format!("{column} (basis)")
}

/// A plan's second reading of an output, at full precision.
pub(crate) fn unrounded(output: &str) -> String {
    format!("{output} (unrounded)")
}

/// Whether `name` is one that `column` may need.
pub(crate) fn is_companion(name: &str, column: &str) -> bool {
    let Some(ending) = name.strip_prefix(column) else { return false };
    let ending =
        ending.strip_suffix(" (unrounded)").map_or(ending, |rest| if rest.is_empty() { "_u" } else { rest });
    let unnumbered = ending.trim_end_matches(|c: char| c.is_ascii_digit());
    ["_u", "_u_own", "_u_shared", "_qualifier", " (unit)", " (basis)"].contains(&ending)
        || ["_u_", "_u_shared_"].contains(&unnumbered)
}

pub(crate) fn definition(made: &Schema) -> Option<&String> {
    made.fields().first()?.metadata().get(DEFINITION)
}

/// The second of the rows that an interpolated value lies between.
pub(crate) fn row_above(source: &str) -> String {
    format!("{source}_row_above")
}

/// A plan's output for the cells of a `basis_column`.
pub(crate) fn stated_bases(column: &str) -> String {
    format!("{column} (stated basis)")
}

/// A plan's output for a part of the uncertainty that another store has: its own, and then each shared one.
pub(crate) fn imported(column: &str, index: usize) -> String {
    format!("{column} (imported part {index})")
}

/// A plan's output for the `source` column of that store, which says what error each part is.
pub(crate) fn imported_sources(column: &str) -> String {
    format!("{column} (imported source)")
}
