//! Tables of text that people keep by hand: aliases and corrections.

use crate::mapping::attachment::Correction;
use crate::read::reshape::decoded;
use crate::read::{Batch, BufferedTable, InputFile, ReadOptions, Table};
use crate::reading::Role;
use crate::settings::Settings;
use crate::units::Registry;
use crate::{Error, Result};

/// A row's line, its cells in the wanted columns, and the others that are filled, each with its header.
type Row<const N: usize> = (u64, [String; N], Vec<(String, String)>);

/// The batches of a table, each with the line of each row. A table without lines counts its rows.
pub(super) fn with_lines(table: &dyn Table) -> Result<Vec<(Batch, Vec<u64>)>> {
    let (mut pass, mut all, mut lines, mut rows) = (table.pass()?, Vec::new(), 0, 0);
    while let Some(piece) = pass.next_piece()? {
        let batch = decoded(piece, table.layout().columns.len())?;
        let line =
            |row: usize| batch.lines.get(row).map_or(rows + row as u64, |own| lines + u64::from(*own)) + 1;
        let own = (0..batch.rows).map(line).collect();
        (lines, rows) = (lines + batch.line_count, rows + batch.rows as u64);
        all.push((batch, own));
    }
    Ok(all)
}

/// Text gives a reader little to go by, so what it would leave out is an error here.
fn rows<const N: usize>(input: &InputFile, wanted: [&str; N], registry: &Registry) -> Result<Vec<Row<N>>> {
    let refused = |message: String, line| Error::data(message).in_file(&input.name).at_line(line);
    let open = |line: u32| {
        let mut settings = Settings::default();
        (settings.read.header_line, settings.read.header_rows) = (Some(line), Some(1));
        let table = BufferedTable::of(input.open(&ReadOptions::new(&settings, registry))?)?;
        let place =
            |name: &str| table.layout().columns.iter().position(|it| it.header.eq_ignore_ascii_case(name));
        let places = wanted.iter().map(|name| place(name)).collect::<Option<Vec<_>>>();
        let lacking = || refused(format!("it needs the columns `{}`", wanted.join("`, `")), 1);
        Ok::<_, Error>((places.ok_or_else(lacking)?, table, line))
    };
    // Remarks may stand above the names.
    let (places, table, header) =
        open(1).or_else(|error| (2..=20).find_map(|line| open(line).ok()).ok_or(error))?;
    let layout = table.layout();
    let is_left_out = |role| !matches!(role, Role::Names | Role::RepeatedHeader | Role::Rule);
    if let Some(lines) =
        layout.structure.first_roles().iter().find(|it| it.first > header.into() && is_left_out(it.role))
    {
        let help = format!("each line under the names has a cell for `{}`", wanted.join("`, `"));
        return Err(refused("this is no whole row".into(), lines.first).with_help(help));
    }
    let mut rows = Vec::new();
    for (batch, lines) in with_lines(&table)? {
        if let Some((row, text)) = batch.surplus.first() {
            let error =
                refused(format!("{text:?} belongs to no column"), lines.get(*row).copied().unwrap_or(0));
            return Err(error.with_help("put a text that holds the separator in quotes"));
        }
        let columns = batch.columns.iter().map(|cells| cells.texts()).collect::<Result<Vec<_>>>()?;
        for (row, line) in lines.into_iter().enumerate() {
            let cell = |place: usize| columns[place].get(row).to_owned();
            let others =
                (0..columns.len()).filter(|place| !places.contains(place) && !cell(*place).is_empty());
            let others = others.map(|place| (layout.columns[place].header.clone(), cell(place)));
            rows.push((line, std::array::from_fn(|place| cell(places[place])), others.collect()));
        }
    }
    Ok(rows)
}

pub(super) fn aliases(input: &InputFile, registry: &Registry) -> Result<Vec<(u64, String, String)>> {
    let alias = |(line, [alias, name], _): Row<2>| match alias.is_empty() || name.is_empty() {
        true => Err(Error::data("a row needs both an alias and a name").in_file(&input.name).at_line(line)),
        false => Ok((line, alias, name)),
    };
    rows(input, ["alias", "name"], registry)?.into_iter().map(alias).collect()
}

pub(super) fn corrections(
    input: &InputFile,
    registry: &Registry,
    name_of: &dyn Fn(&str) -> Result<String>,
) -> Result<Vec<Correction>> {
    let correction = |(line, [file, row, column, was, now, reason], more): Row<6>| {
        let refused = |message: String| Error::data(message).in_file(&input.name).at_line(line);
        let number = row.strip_suffix(".0").unwrap_or(&row).parse().ok().filter(|row| *row > 0);
        let row = number.ok_or_else(|| refused(format!("{row:?} is no row: data rows count from 1")))?;
        if [&file, &column, &reason].iter().any(|text| text.is_empty()) {
            return Err(refused("a correction needs its `file`, its `column` and a `reason`".into()));
        }
        Ok(Correction { line, file: name_of(&file)?, row, column, was, now, reason, more })
    };
    rows(input, ["file", "row", "column", "was", "now", "reason"], registry)?
        .into_iter()
        .map(correction)
        .collect()
}
