//! Whether a file that nobody has named, in a folder or an archive, is a table.

use super::layout::Kind;
use super::{Cells, Piece, Table};

pub(super) const COLUMNAR_ENDINGS: [&str; 7] = ["parquet", "parq", "pq", "arrow", "arrows", "feather", "ipc"];
const OTHER_ENDINGS: [&str; 19] = [
    "csv", "tsv", "tab", "psv", "txt", "dat", "ecsv", "mpt", "rdb", "jsonl", "ndjson", "xlsx", "xlsm",
    "xlsb", "xls", "ods", "nc", "nc4", "cdf",
];
/// Documents may hold a table, and copies and unfinished downloads would give its rows twice.
const NO_TABLE_ENDINGS: [&str; 16] = [
    "md",
    "rst",
    "tex",
    "html",
    "yaml",
    "yml",
    "toml",
    "bak",
    "old",
    "orig",
    "tmp",
    "temp",
    "part",
    "partial",
    "crdownload",
    "filepart",
];
/// Rows that are looked at.
const MOST_ROWS: usize = 200;

/// Hidden files, locks and read-me files, which are passed over without a word.
pub(super) fn is_aside(file_name: &str) -> bool {
    let name = file_name.to_ascii_lowercase();
    let stem = name.split('.').next().unwrap_or_default();
    name.starts_with("~$")
        || ["", "readme", "license", "licence", "__macosx", "_success", "thumbs"].contains(&stem)
}

/// A folder with one of these is a store or a Delta table, whose files are not each a table.
pub(super) const OUTPUT_MARKS: [&str; 2] = ["audit/000001.parquet", "_delta_log/00000000000000000000.json"];

/// The folder that a path with `/` marks so.
pub(super) fn marks_an_output(path: &str) -> Option<&str> {
    let folder = OUTPUT_MARKS.iter().find_map(|mark| path.strip_suffix(mark))?;
    folder.strip_suffix('/').or(folder.is_empty().then_some(""))
}

/// Such a file is read whatever it holds, so that a damaged one is an error.
pub(super) fn has_table_ending(name: &str) -> bool {
    ending(name)
        .is_some_and(|ending| COLUMNAR_ENDINGS.iter().chain(&OTHER_ENDINGS).any(|known| *known == ending))
}

pub(super) fn has_no_table_ending(name: &str) -> bool {
    name.ends_with('~') || ending(name).is_some_and(|ending| NO_TABLE_ENDINGS.contains(&ending.as_str()))
}

/// The ending of a name, in lower case, before that of any compression.
pub(super) fn ending(name: &str) -> Option<String> {
    let name = name.to_ascii_lowercase();
    let unpacked =
        [".gz", ".zst", ".zstd"].iter().find_map(|ending| name.strip_suffix(ending)).unwrap_or(&name);
    unpacked.rsplit_once('.').map(|(_, ending)| ending.to_owned())
}

/// Whether it has a column of numbers or times, and its rows are more than a few lines amid other text.
pub(super) fn is_like_a_table(table: &dyn Table) -> bool {
    let layout = table.layout();
    if layout.columns.iter().any(|facts| facts.data_type.is_some()) {
        return true;
    }
    let Ok(Some(Piece::Rows(decode))) = table.pass().and_then(|mut pass| pass.next_piece()) else {
        return false;
    };
    let Ok(batch) = decode() else { return false };
    let rows = batch.rows.min(MOST_ROWS);
    let holds_values = |cells: &Cells| {
        let Cells::Text(cells) = cells else { return true };
        let kinds = (0..rows).map(|row| Kind::of(cells.get(row)));
        kinds.clone().filter(|kind| kind.is_value()).count()
            > 4 * kinds.filter(|kind| *kind == Kind::Text).count()
    };
    let has_units =
        layout.columns.iter().any(|facts| facts.unit.is_some() || super::layout::has_unit(&facts.header));
    // One JSON object is more often a file's settings than a table.
    let is_most_of_it =
        batch.rows as u64 * 2 >= batch.line_count && rows > if layout.columns.len() > 1 { 1 } else { 2 };
    batch.columns.iter().any(holds_values)
        && batch.surplus.len() <= batch.rows
        && (has_units || is_most_of_it)
}
