//! Gives every line of a text file or a worksheet its role, and gathers what the file says about each column.
//!
//! [`find`] places the header among the first rows. A [`Judge`] then goes through the lines below it,
//! and [`Head::settle`] makes a layout of both.

mod columns;
mod evidence;
pub(super) mod formats;
mod header;
mod judge;
mod legend;
mod model;
mod other_tables;
mod place;
mod preamble;
mod profile;
mod remarks;
mod row;
mod short_rows;
mod tables;
mod unit_text;
mod units;

use std::sync::Arc;

use self::formats::Format;
pub(super) use self::judge::{Judge, Judgment};
pub(super) use self::model::RowModel;
use self::profile::Profile;
pub(super) use self::row::{Kind, Row, commonest, mark_bare_comments};
pub(crate) use self::unit_text::is_unit;
pub(super) use self::units::{has_unit, says_no_unit};
use super::{ColumnFacts, Layout, ReadOptions};
use crate::reading::{Lines, Role};
use crate::{Error, Result};

/// The header is looked for in this many rows, or in fewer if they have this many cells.
pub(super) const SAMPLE_ROWS: usize = 1000;
pub(super) const SAMPLE_CELLS: usize = 50_000;

/// The first lines of a file.
#[derive(Clone, Copy)]
pub(super) struct Sample<'a> {
    pub rows: &'a [Row],
    /// Whether there are no more.
    pub is_whole: bool,
}

/// What the first lines show.
#[derive(Clone)]
pub(super) struct Head {
    /// Its format is empty unless one was recognized.
    pub layout: Layout,
    pub is_recognized: bool,
    /// The index of the first row after the header.
    pub data_start: usize,
    /// The cells of the last row of names, as they stand.
    pub names: Vec<String>,
    pub is_split_otherwise: bool,
    /// Whether it has a units row, or units in its names.
    pub has_units: bool,
    pub model: RowModel,
    /// The lines above the data that are no part of the header, where a legend may be.
    preamble: Vec<Row>,
    format: Option<Arc<Format>>,
    /// The first line of a table that may have names, and has none so far.
    unnamed: Option<u32>,
}

/// `format` is the one that the text itself shows, if any.
pub(super) fn find(sample: Sample, format: Option<&Arc<Format>>, options: &ReadOptions) -> Result<Head> {
    if let Some(rows_above) = options.format_1.map(|recorded| recorded.rows_above) {
        return Ok(as_in_format_1(sample.rows, rows_above, options));
    }
    let beside =
        preamble::without_side_block(sample.rows).or_else(|| preamble::with_whole_names(sample.rows));
    let rows = beside.as_deref().unwrap_or(sample.rows);
    let (format, by_format) = formats::recognize(rows, format, options)?;
    let (from_line, is_placed) =
        (format.as_ref().map_or(0, |format| format.table_line(rows)), by_format.is_some());
    let (placement, mut earlier) = place::place(Sample { rows, ..sample }, by_format, from_line, options)?;
    // What a known format has above its table is its settings, unless that has units.
    earlier.retain(|run| format.is_none() || run.has_units());
    let data_line = options.data_line.or(placement.data_line).unwrap_or(0).max(placement.last_line() + 1);
    let data_start = rows.partition_point(|row| row.line < data_line);
    let data = model::first_table(&rows[data_start..]);
    if placement.names.is_empty() && data.is_empty() {
        return Err(Error::data("there is no table: no row holds names or values"));
    }

    let mut layout = Layout { doubts: placement.doubts.clone(), ..Layout::default() };
    let has_row_names =
        columns::describe(&placement, &data, is_placed || options.units_line.is_some(), &mut layout)?;
    if let Some(format) = &format {
        format.mark_spreads(&placement, rows, &mut layout);
    }
    let is_margin = |&column: &usize| {
        layout.columns[column].header.is_empty() && data.iter().all(|row| row.cell(column).is_empty())
    };
    let first_column = (0..layout.columns.len().saturating_sub(1)).take_while(is_margin).count();
    layout.structure.columns = first_column..layout.columns.len();
    layout.structure.last_line = options.last_line;
    layout.columns.drain(..first_column);
    let above: Vec<&Row> = rows[..data_start].iter().collect();
    let is_guessed = !is_placed && options.header_line.is_none();
    preamble::describe(&placement, &above, &earlier, &data, is_guessed, &mut layout);

    let mut names = placement.names.last().map(|row| row.cells.clone()).unwrap_or_default();
    if has_row_names {
        names.insert(0, String::new());
    }
    // The header of an earlier table describes none of this one's columns.
    let heads_a_table = |row: &Row| {
        !is_placed
            && earlier.iter().any(|run| {
                run.is_table() && run.has_units() && (run.first_line()..run.rows[0].line).contains(&row.line)
            })
    };
    let preamble =
        above.iter().filter(|row| !row.is_blank() && placement.role_of(row).is_none() && !heads_a_table(row));
    Ok(Head {
        is_recognized: is_placed && layout.columns.len() > 1,
        data_start,
        is_split_otherwise: placement.names.iter().any(|row| row.is_split_otherwise),
        has_units: placement.units.is_some()
            || placement.names.iter().any(|row| units::has_units_in_names(row)),
        model: RowModel::new(&placement, &above, &data, &names, layout.structure.columns.clone(), options),
        preamble: preamble.map(|row| (*row).clone()).collect(),
        format,
        unnamed: data
            .first()
            .map(|row| row.line)
            .filter(|_| names.is_empty() && options.header_rows.is_none()),
        names,
        layout,
    })
}

/// A ledger of format 1 says how many rows stood above the data and how many columns there were.
fn as_in_format_1(rows: &[Row], rows_above: usize, options: &ReadOptions) -> Head {
    let above: Vec<&Row> = rows.iter().filter(|row| !row.is_blank()).take(rows_above).collect();
    let last = above.last().map_or(0, |row| row.line).max(options.data_line.unwrap_or(0).saturating_sub(1));
    let data_start = rows.partition_point(|row| row.line <= last);
    let data: Vec<&Row> = rows[data_start..].iter().filter(|row| row.is_content()).collect();
    let names = above.iter().filter(|row| options.header_line.is_some_and(|line| row.line >= line));
    let names: Vec<&Row> = names.take(options.header_rows.unwrap_or(0) as usize).copied().collect();
    let is_margin = |&column: &usize| names.iter().chain(&data).all(|row| row.cell(column).is_empty());
    let reach = names.iter().chain(&data).map(|row| row.reach()).max().unwrap_or(0);
    let first = (0..reach.saturating_sub(1)).take_while(is_margin).count();
    let count = options.format_1.map_or(0, |recorded| recorded.columns);
    let mut layout = Layout { columns: vec![ColumnFacts::default(); count], ..Layout::default() };
    (layout.structure.columns, layout.structure.last_line) = (first..first + count, options.last_line);
    let placement = header::Placement { names, ..Default::default() };
    Head {
        model: RowModel::new(&placement, &above, &data, &[], first..first + count, options),
        layout,
        is_recognized: true,
        data_start,
        names: Vec::new(),
        is_split_otherwise: false,
        has_units: false,
        preamble: Vec::new(),
        format: None,
        unnamed: None,
    }
}

impl Head {
    /// Whether its format's writer ends every line.
    pub(in crate::read) fn ends_lines(&self) -> bool {
        self.format.as_ref().is_some_and(|format| format.ends_lines)
    }

    /// Whether its format says that a line is no row.
    #[inline]
    pub(super) fn is_remark(&self, line: &str) -> bool {
        self.format.as_ref().is_some_and(|format| format.is_remark(line))
    }

    /// The rows of its table among those that it was found in.
    pub(super) fn rows<'a>(&self, sample: &'a [Row]) -> Vec<&'a Row> {
        model::first_table(&sample[self.data_start..])
    }

    /// The layout, with the roles of the lines below the header and whatever the legends say.
    pub(super) fn settle(&self, below: Judgment) -> Layout {
        let mut layout = self.layout.clone();
        layout.structure.roles.extend(below.roles);
        layout.doubts.extend(below.doubts);
        layout.notices.extend(below.notices);
        let profile: &Profile = &self.model.profile;
        let mut used =
            self.format.iter().flat_map(|it| it.read_legend(&self.preamble, &mut layout)).collect::<Vec<_>>();
        used.extend(legend::read(&self.preamble, &below.footer, profile, &mut layout));
        if let Some(format) = &self.format {
            format.apply(&mut layout);
        }
        if layout.columns.iter().all(|facts| facts.header.is_empty()) {
            layout.doubts.extend(self.unnamed.map(place::no_names));
        }
        layout.structure.roles = with_legend(&layout.structure.roles, used);
        layout
    }
}

fn with_legend(roles: &[Lines], mut legend: Vec<u32>) -> Vec<Lines> {
    legend.sort_unstable();
    legend.dedup();
    let (mut all, mut legend) = (Vec::new(), legend.into_iter().map(u64::from).peekable());
    for mut lines in roles.iter().copied() {
        while let Some(line) = legend.next_if(|line| *line <= lines.last) {
            if line >= lines.first {
                (line > lines.first).then(|| Lines { last: line - 1, ..lines }.follow(&mut all));
                Lines::one(line, Role::Legend).follow(&mut all);
                lines.first = line + 1;
            }
        }
        (lines.first <= lines.last).then(|| lines.follow(&mut all));
    }
    all
}
