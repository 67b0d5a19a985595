//! Holds a CSV file or a workbook that was handed over against the store that it should have come from.
//!
//! The store's table is written again, in the units of the file's headers, and the two are compared cell by cell.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::{BufRead, BufReader, BufWriter, Read, Write};
use std::path::Path;

use calamine::{Data, Reader as _, Xlsx};

use super::formats::{csv_headers, write_csv, write_xlsx};
use super::{Profile, View, Wishes};
use crate::audit::Past;
use crate::base::{Temporary, catch_panic, counted, no_room, phrase, setting};
use crate::store::{Area, Problem, Reader, StoredTable, Verification};
use crate::units::Registry;
use crate::{Error, Precision, Result};

/// A row, from the headers' 0, and a column.
type Place = (u64, usize);
/// In their order, and without most of the empty ones.
type Cells = Box<dyn Iterator<Item = Result<(Place, String)>>>;

pub(crate) struct Handed<'a> {
    pub path: &'a Path,
    /// As it was given, which may be a URL.
    pub name: String,
    pub registry: Registry,
    /// Without one, each built-in one is tried.
    pub profile: Option<Profile>,
    pub precision: Option<Precision>,
}

struct Sheet {
    is_workbook: bool,
    /// The line that names the ledger's head.
    provenance: String,
    cells: Cells,
}

impl Sheet {
    fn open(path: &Path) -> Result<Self> {
        let unreadable = |cause| Error::io("read", path, cause);
        let mut file = BufReader::new(File::open(path).map_err(unreadable)?);
        let start = file.fill_buf().map_err(unreadable)?;
        if start.starts_with(b"PK\x03\x04") {
            let cells = catch_panic(|| Self::of_workbook(file))
                .and_then(|cells| cells.map_err(|cause| cause.to_string()));
            return cells
                .map_err(|reason| Error::data(format!("it is no workbook that can be read: {reason}")));
        }
        if start.starts_with(b"PAR1") || start.starts_with(b"# %ECSV") {
            return Err(Error::usage(phrase!("{} takes a CSV file or a workbook", setting("export"))));
        }
        let (mark, mut provenance) =
            (if start.starts_with("\u{feff}".as_bytes()) { 3 } else { 0 }, String::new());
        file.consume(mark);
        if file.fill_buf().map_err(unreadable)?.starts_with(b"#") {
            file.by_ref().take(4096).read_line(&mut provenance).map_err(unreadable)?;
        }
        let rows =
            csv::ReaderBuilder::new().has_headers(false).flexible(true).from_reader(file).into_records();
        let cells = (0..).zip(rows).flat_map(|(row, cells)| match cells {
            Ok(cells) => {
                let filled =
                    cells.iter().enumerate().filter(|(column, text)| *column == 0 || !text.is_empty());
                filled.map(|(column, text)| Ok(((row, column), text.to_owned()))).collect()
            }
            Err(cause) => vec![Err(Error::data("it is no CSV file in UTF-8").caused_by(cause))],
        });
        Ok(Self { is_workbook: false, provenance, cells: Box::new(cells) })
    }

    fn of_workbook(file: BufReader<File>) -> Result<Self, calamine::XlsxError> {
        let (mut workbook, mut sheets) = (Xlsx::new(file)?, [Vec::new(), Vec::new()]);
        for (name, cells) in workbook.sheet_names().iter().zip(&mut sheets) {
            let mut reader = workbook.worksheet_cells_reader(name)?;
            while let Some(cell) = reader.next_cell()? {
                let ((row, column), text) =
                    (cell.get_position(), Data::from(cell.get_value().clone()).to_string());
                cells.extend((!text.is_empty()).then(|| ((u64::from(row), column as usize), text)));
            }
        }
        let [cells, about] = sheets;
        let provenance = about.into_iter().next().map(|(_, text)| text).unwrap_or_default();
        Ok(Self { is_workbook: true, provenance, cells: Box::new(cells.into_iter().map(Ok)) })
    }
}

impl Handed<'_> {
    pub(crate) fn check(&self, store: &Reader, root: Option<&Path>, report: &mut Verification) -> Result<()> {
        let name = self.name.clone();
        let Sheet { is_workbook, provenance, cells } =
            Sheet::open(self.path).map_err(|error| error.in_file(&name))?;
        let first = cells.take_while(|cell| !matches!(cell, Ok(((1.., _), _))));
        let headers = first
            .map(|cell| Ok(cell?.1))
            .collect::<Result<Vec<String>>>()
            .map_err(|error| error.in_file(&name))?;
        let mut run = store.runs();
        for earlier in
            store.history(1..=store.runs()).filter(|_| !provenance.contains(&store.head().to_string()))
        {
            let earlier = earlier?;
            run = if provenance.contains(&earlier.head.to_string()) { earlier.number } else { run };
        }
        let then = Reader::as_of(store.folder(), run)?;
        let aggregates =
            StoredTable::aggregates(&then).into_iter().map(|name| Area::Aggregate(name.to_owned()));
        let mut nearest: Option<(Place, String)> = None;
        for area in [Area::Data].into_iter().chain(aggregates).chain([Area::Rejects]) {
            let past = Past::after(run, store, Some(&area), root)?;
            for view in self.views(StoredTable::open(&past.store, &area)?, &headers)? {
                match self.difference(&view, is_workbook, &headers)? {
                    Some(found) => nearest = nearest.filter(|it| it.0 >= found.0).or(Some(found)),
                    None => {
                        let table = if let Area::Aggregate(name) = &area {
                            format!("`{name}`")
                        } else {
                            "the table".into()
                        };
                        let when = if run < store.runs() {
                            format!(" as it was after run {run}")
                        } else {
                            String::new()
                        };
                        report.notes.push(format!(
                            "{name} is {table}{when}, in each cell of {}",
                            counted(view.table().rows(), "row")
                        ));
                        let rounded =
                            view.profile().filter(|_| view.columns().any(|column| column.rounding.is_some()));
                        report.notes.extend(
                            rounded.map(|profile| {
                                format!("{name} is rounded as the profile `{profile}` does it")
                            }),
                        );
                        let lacking = (0..view.columns.len()).filter(|place| !view.shown.contains(place));
                        let lacking =
                            Vec::from_iter(lacking.map(|place| view.columns[place].name())).join("`, `");
                        report
                            .notes
                            .extend((!lacking.is_empty()).then(|| format!("{name} leaves out `{lacking}`")));
                        return Ok(());
                    }
                }
            }
        }
        let message = nearest.map_or("its headers are those of no table of the store".to_owned(), |it| it.1);
        report.fail(Problem::of_file(None, &name, message));
        Ok(())
    }

    /// The different ways in which a table may have been shown under these headers.
    fn views(&self, mut table: StoredTable, headers: &[String]) -> Result<Vec<View>> {
        if headers.first().is_some_and(|first| first == "source_file") {
            table = table.clone().with_source_files().unwrap_or(table);
        }
        let names = Vec::from_iter(table.schema().fields().iter().map(|field| field.name().clone()));
        let place = |header: &String| {
            let is_its = |name: &&String| {
                let rests = [&**header, header.strip_prefix('\'').unwrap_or(header)]
                    .map(|it| it.strip_prefix(&***name));
                rests
                    .into_iter()
                    .flatten()
                    .any(|rest| rest.is_empty() || rest.starts_with(" [") || rest.starts_with(" ("))
            };
            names
                .iter()
                .enumerate()
                .filter(|(_, name)| is_its(name))
                .max_by_key(|(_, name)| name.len())
                .map(|(place, _)| place)
        };
        let Some(shown) =
            headers.iter().map(place).collect::<Option<Vec<usize>>>().filter(|it| !it.is_empty())
        else {
            return Ok(Vec::new());
        };
        let mut profiles = vec![self.profile.clone()];
        for name in Profile::built_in_names().filter(|_| self.profile.is_none()) {
            let profile = Profile::built_in(name, &self.registry)?;
            for one in [profile.clone()].into_iter().chain(profile.with_alternatives().ok()) {
                profiles.extend([Some(one.clone()), Some(one.without_rounding())]);
            }
        }
        let (mut views, mut seen) = (Vec::new(), BTreeSet::new());
        for profile in profiles {
            let mut wishes = Wishes { profile, precision: self.precision, ..Wishes::default() };
            let open = |wishes: &Wishes| {
                View::new(table.clone(), wishes, self.registry.clone())
                    .map(|view| view.showing(shown.clone()))
            };
            let Ok(view) = open(&wishes) else { continue };
            for ((own, theirs), place) in csv_headers(&view)?.iter().zip(headers).zip(&shown) {
                let unit =
                    theirs.strip_suffix(']').and_then(|it| it.rsplit_once(" [")).filter(|_| own != theirs);
                wishes.units.extend(unit.map(|(_, unit)| (names[*place].clone(), unit.to_owned())));
            }
            let view = open(&wishes).unwrap_or(view);
            let manner = view
                .columns()
                .map(|it| (it.unit.as_ref().map(|unit| &unit.target.text), it.rounding, it.notation));
            if seen.insert(format!("{:?}", Vec::from_iter(manner))) {
                views.push(view);
            }
        }
        Ok(views)
    }

    /// The first cell in which the file is not the view.
    fn difference(
        &self,
        view: &View,
        is_workbook: bool,
        headers: &[String],
    ) -> Result<Option<(Place, String)>> {
        let (file, again) = Temporary::file().map_err(no_room)?;
        let mut sink = BufWriter::new(file);
        if is_workbook {
            write_xlsx(view, Default::default(), &mut sink)
        } else {
            write_csv(view, false, &mut sink)
        }?;
        sink.flush().map_err(no_room)?;
        let (mut ours, mut theirs) = (Sheet::open(again.path())?.cells, Sheet::open(self.path)?.cells);
        let types = Vec::from_iter(view.columns().map(|column| column.data_type()));
        // A spreadsheet spells numbers and truth values in its own way.
        let is_same = |(row, column): Place, a: &str, b: &str| match types.get(column).filter(|_| row > 0) {
            Some(kind) if a != b && kind.is_floating() => a.parse::<f64>().is_ok_and(|a| b.parse() == Ok(a)),
            Some(arrow_schema::DataType::Boolean) => a.eq_ignore_ascii_case(b),
            _ => a == b,
        };
        loop {
            let cells = [ours.next().transpose()?, theirs.next().transpose()?];
            let Some(place) = cells.iter().flatten().map(|(place, _)| *place).min() else { return Ok(None) };
            let [wanted, found] = cells
                .each_ref()
                .map(|cell| cell.as_ref().filter(|(own, _)| *own == place).map(|(_, text)| text));
            let shown = |text: Option<&String>| {
                text.filter(|it| !it.is_empty()).map_or("nothing".to_owned(), |it| {
                    format!("{:?}", String::from_iter(it.chars().take(80)))
                })
            };
            let (rows, column) = (
                view.table().rows(),
                headers.get(place.1).cloned().unwrap_or_else(|| (place.1 + 1).to_string()),
            );
            let message = match (wanted, found) {
                (Some(wanted), Some(found)) if is_same(place, wanted, found) => continue,
                _ if place.0 > rows => {
                    format!("it has a row {}, and the store has {}", place.0, counted(rows, "row"))
                }
                _ if cells[1].is_none() && place.1 == 0 => {
                    format!("it ends before row {} of {rows}", place.0)
                }
                _ if place.0 == 0 => {
                    format!("it has the header {}, where the store gives {}", shown(found), shown(wanted))
                }
                _ => format!(
                    "row {}, column {column:?} has {}, where the store gives {}",
                    place.0,
                    shown(found),
                    shown(wanted)
                ),
            };
            return Ok(Some((place, message)));
        }
    }
}
