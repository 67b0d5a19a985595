//! Which sheets to read. Those that are left unread are never left unmentioned.

use super::book::Sheet;
use super::sheet::SheetTable;
use crate::base::{listed, phrase, setting};
use crate::read::ReadOptions;
use crate::read::stack::{Others, have_same_columns};
use crate::{Error, Result};

/// The main table, with any others that have its columns.
pub(super) fn tables<'a>(
    sheets: &'a [Sheet],
    text: &'a str,
    options: &ReadOptions,
) -> Result<(Vec<SheetTable<'a>>, Option<Others>)> {
    match &options.sheet {
        Some(wanted) => Ok((vec![SheetTable::find(named(sheets, wanted)?, text, options)?], None)),
        None => likeliest(sheets, text, options),
    }
}

fn named<'a>(sheets: &'a [Sheet], wanted: &str) -> Result<&'a Sheet> {
    let by_name = sheets.iter().find(|sheet| is_named(sheet, wanted));
    let by_number = || sheets.get(wanted.parse::<usize>().ok()?.checked_sub(1)?);
    by_name.or_else(by_number).ok_or_else(|| {
        Error::data(format!("there is no sheet {wanted:?}")).with_help(phrase!(
            "give {} one of {}",
            setting("sheet"),
            listed(sheets.iter().map(|sheet| &sheet.name))
        ))
    })
}

pub(super) fn is_named(sheet: &Sheet, wanted: &str) -> bool {
    sheet.name.trim().to_lowercase() == wanted.trim().to_lowercase()
}

/// The first sheet that is not dwarfed by another, and has units if any does. Covers and notes are passed over.
fn likeliest<'a>(
    sheets: &'a [Sheet],
    text: &'a str,
    options: &ReadOptions,
) -> Result<(Vec<SheetTable<'a>>, Option<Others>)> {
    let is_our_note = |sheet: &Sheet| {
        sheet.name == "About"
            && text[sheet.cells[0].span.start as usize..].starts_with("Exported by sicanon ")
    };
    let filled = || sheets.iter().filter(|sheet| !sheet.cells.is_empty() && !is_our_note(sheet));
    let is_any_visible = filled().any(|sheet| sheet.is_visible);
    let (mut tables, mut first_error) = (Vec::new(), None);
    for sheet in filled().filter(|sheet| sheet.is_visible || !is_any_visible) {
        match SheetTable::find(sheet, text, options) {
            Ok(table) => tables.push(table),
            Err(error) => first_error = first_error.or(Some(error)),
        }
    }
    let most = tables.iter().map(|table| table.values).max().unwrap_or(0);
    let is_large = |table: &&SheetTable| table.values * 4 >= most;
    let with_units = tables.iter().filter(is_large).find(|table| table.has_units);
    let Some(main) = with_units.or_else(|| tables.iter().find(is_large)) else {
        return Err(first_error.unwrap_or_else(|| Error::data("every sheet is empty")));
    };
    let (sheet, layout, has_units) = (main.sheet, main.layout.clone(), main.has_units);
    let is_read =
        |table: &SheetTable| std::ptr::eq(table.sheet, sheet) || have_same_columns(&table.layout, &layout);
    let (read, rest): (Vec<_>, Vec<_>) = tables.into_iter().partition(is_read);
    let is_rival = |other: &SheetTable| {
        other.values > 0 && (other.has_units || other.values > 20 || (is_large(&other) && !has_units))
    };
    let unread = filled().filter(|sheet| !read.iter().any(|table| std::ptr::eq(table.sheet, *sheet)));
    let names: Vec<String> = unread.map(|sheet| sheet.name.clone()).collect();
    let others = Others { names, may_be_data: first_error.is_some() || rest.iter().any(is_rival) };
    Ok((read, Some(others)))
}
