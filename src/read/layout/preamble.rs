//! The lines above the header and beside the table: their roles, and the doubts about those that could be rows.

use super::header::Placement;
use super::other_tables::{other_table, side_by_side};
use super::profile::Profile;
use super::row::{Kind, Row, commonest};
use super::tables::Run;
use super::units::{has_unit, has_units_in_names};
use crate::Notice;
use crate::base::{phrase, setting};
use crate::read::Layout;
use crate::reading::{Lines, Role};
use crate::units::Registry;

/// The rows without a block of `label:,value` pairs that stands left of the table, if there is one.
pub(super) fn without_side_block(rows: &[Row]) -> Option<Vec<Row>> {
    let content = || rows.iter().filter(|row| row.is_content());
    let starts = || content().filter_map(|row| row.cells.iter().position(|cell| !cell.is_empty()));
    let is_common = |margin: &usize| starts().filter(|start| start == margin).count() * 4 > content().count();
    let margin = commonest(starts().filter(|&start| start > 0)).filter(is_common)?;
    let beside = || content().filter(|row| (0..margin).any(|column| !row.cell(column).is_empty()));
    let (labelled, reaching) = (
        beside().filter(|row| row.is_labelled()).count(),
        beside().filter(|row| row.reach() > margin).count(),
    );
    let is_list = beside().filter(|row| row.kind(0) == Kind::Text).count() > 4;
    let is_block = match margin {
        1 => labelled == beside().count() && reaching > 0,
        _ => {
            (labelled * 2 > beside().count() || is_list)
                && reaching > 1
                && rows.iter().all(|row| row.cell(margin - 1).is_empty())
        }
    };
    let cleared = |row: &Row| {
        let (mut row, mut cells) = (row.clone(), row.cells.clone());
        cells.iter_mut().take(margin).for_each(String::clear);
        row.replace(cells);
        row.text = row.cells.join("\t");
        row
    };
    is_block.then(|| rows.iter().map(cleared).collect())
}

/// `earlier` are the runs of values above the header.
pub(super) fn describe(
    placement: &Placement,
    above: &[&Row],
    earlier: &[Run],
    data: &[&Row],
    is_guessed: bool,
    layout: &mut Layout,
) {
    let lines: Vec<String> = placement.names.iter().map(|row| row.line.to_string()).collect();
    layout
        .details
        .insert("header line".into(), if lines.is_empty() { "none".into() } else { lines.join(", ") });
    layout.details.extend(placement.units.map(|row| ("units line".into(), row.line.to_string())));
    layout.details.extend(placement.grounds.clone().map(|grounds| ("header rule".into(), grounds)));
    let profile = Profile::of(data);
    let is_like_the_rows = |run: &Run| {
        let is_as_wide = |row: &Row| row.filled().count() * 2 > profile.used().count();
        run.rows.len() > 2
            && run.rows.iter().all(|row| profile.fits(row) && is_as_wide(row))
            && profile.kind(0).is_value()
    };
    let tables: Vec<&Run> = earlier.iter().filter(|run| run.is_table() || is_like_the_rows(run)).collect();
    for row in above.iter().filter(|row| row.filled().next().is_some()) {
        let is_in_table = tables.iter().any(|run| (run.first_line()..=run.last_line()).contains(&row.line));
        let role = match placement.role_of(row) {
            Some(role) => role,
            None if row.is_blank() => Role::Rule,
            None if is_in_table => Role::OtherTable,
            None => Role::Remark,
        };
        Lines::one(row.line.into(), role).follow(&mut layout.structure.roles);
    }
    let skipped: Vec<&&Row> =
        above.iter().filter(|row| !row.is_blank() && placement.role_of(row).is_none()).collect();
    let cells = |row: &&&Row| {
        let are_words =
            row.text.split_whitespace().eq(row.cells.iter().flat_map(|cell| cell.split_whitespace()));
        if are_words || row.filled().count() < 2 { vec![row.text.clone()] } else { row.cells.clone() }
    };
    layout.preamble = skipped.iter().map(cells).collect();
    if !skipped.is_empty() {
        layout.details.insert("preamble lines".into(), skipped.len().to_string());
    }
    layout.stray_unit = turned(data, &profile);
    if !is_guessed {
        return;
    }
    layout.doubts.extend(
        tables.iter().take(3).map(|run| other_table(run.first_line(), run.last_line(), run.rows.len())),
    );
    layout.doubts.extend(skipped.last().and_then(|row| passed_over(row, placement, data)));
    let help = phrase!("if it is one, give {} and {}", setting("header_line"), setting("delimiter"));
    let content = || above.iter().chain(data).filter(|row| row.is_content());
    let is_few = data.len() < 4 || layout.columns.len() == 1;
    let has_units = placement.units.is_some() || placement.names.iter().any(|row| has_units_in_names(row));
    let is_keyed = |row: &&&Row| row.text.contains(": ") && !row.text.contains('\t');
    if is_few && !has_units && content().filter(is_keyed).count() * 2 > content().count().max(2) {
        layout.doubts.push(Notice::warning("this looks like lines of text, and no table").with_help(help));
    }
    let goes_on = |pair: &[&Row]| {
        !pair[0].cell(0).is_empty() && pair[1].cell(0).is_empty() && pair[1].text.starts_with("  ")
    };
    if data.len() > 3 && data.chunks_exact(2).all(goes_on) {
        let doubt = Notice::warning(format!(
            "each record seems to take two lines, as {} and {} do, which were read as two rows",
            data[0].line, data[1].line
        ));
        layout.doubts.push(
            doubt.with_help(phrase!("if each line is a row, confirm it with {}", setting("header_line"))),
        );
    }
    layout.doubts.extend(side_by_side(data, &profile, placement));
    let Some(first) = lines.first() else { return };
    if lines.len() > 1 {
        let note = Notice::note(format!("lines {} were joined into one header", lines.join(", ")));
        layout.notices.push(
            note.with_help(phrase!("if only the first holds names, give {}", setting("header_rows").to(1))),
        );
    }
    if tables.is_empty() && skipped.iter().any(|row| !row.is_comment && row.filled().count() > 1) {
        let note =
            Notice::note(format!("the names were found on line {first}; what is above them is not data"));
        layout
            .notices
            .push(note.with_help(phrase!("if they are elsewhere, give {}", setting("header_line"))));
    }
    if data.is_empty() && above.iter().filter(|row| row.is_content()).count() > 2 {
        let doubt =
            Notice::warning(format!("no rows were found under the header on line {}", placement.last_line()));
        layout.doubts.push(doubt.with_help(phrase!(
            "if the table starts higher, give {} and {}",
            setting("header_line"),
            setting("delimiter")
        )));
    }
}

/// The doubt about the last line that was left out above the rows, if it may well hold the names.
fn passed_over(row: &Row, placement: &Placement, data: &[&Row]) -> Option<Notice> {
    let (first, names) = (data.first()?, placement.names.first()?);
    let are_settings = names.filled().filter(|cell| cell.contains('=')).count() * 2 > names.reach();
    (are_settings && row.line + 1 == names.line && row.is_as_wide_as(names) && !row.text.contains('=')).then(
        || {
            let message = format!(
                "line {} was taken for the names, though it looks like settings for those on line {}",
                names.line, row.line
            );
            Notice::warning(message).with_help(phrase!(
                "give {} and {}",
                setting("header_line").to(row.line),
                setting("data_line").to(first.line)
            ))
        },
    )
}

/// The rows, with the names joined again that a separator inside their brackets has cut: `Altitude (ft, input)`.
pub(super) fn with_whole_names(rows: &[Row]) -> Option<Vec<Row>> {
    let width = commonest(rows.iter().filter(|row| row.has_values()).map(|row| row.cells.len()))?;
    let whole = |row: &Row| {
        let mut cells: Vec<String> = Vec::new();
        for cell in &row.cells {
            match cells
                .last_mut()
                .filter(|last| last.matches(['(', '[']).count() > last.matches([')', ']']).count())
            {
                Some(last) => *last = format!("{last}, {cell}"),
                None => cells.push(cell.clone()),
            }
        }
        Some(cells).filter(|cells| cells.len() == width && row.cells.len() > width && row.text.contains(','))
    };
    let above = rows.iter().position(|row| row.has_values() && row.cells.len() == width)?;
    let (place, cells) =
        rows[..above].iter().enumerate().rev().find_map(|(place, row)| Some((place, whole(row)?)))?;
    let mut rows = rows.to_vec();
    rows[place].replace(cells);
    Some(rows)
}

/// The doubt about a table that has a quantity in each row, named with its unit in the first column.
fn turned(data: &[&Row], profile: &Profile) -> Option<Notice> {
    let first = profile.used().next().filter(|&first| profile.kind(first) == Kind::Text)?;
    let ends_in_unit = |label: &str| {
        label.rsplit_once(' ').is_some_and(|(name, word)| {
            !name.ends_with(char::is_numeric) && Registry::built_in().is_unmistakable(word)
        })
    };
    let labels = data.iter().take(100).map(|row| row.cell(first));
    let with_units: Vec<&str> =
        labels.clone().filter(|label| has_unit(label) || ends_in_unit(label)).collect();
    let label =
        with_units.first().filter(|_| with_units.len() > 1 && with_units.len() * 2 > labels.count())?;
    profile.columns(|kind| kind == Kind::Number).next()?;
    let message = format!("the units stand in the first column, as in {label:?}, so nothing was converted");
    Some(Notice::warning(message).with_help("turn the table, so that each quantity has a column"))
}
