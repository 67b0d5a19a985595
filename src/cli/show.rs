//! `sicanon show`.

use std::path::PathBuf;

use serde_json::{Map, Value, json};
use unicode_width::UnicodeWidthStr;

use super::{Verdict, output};
use crate::base::counted;
use crate::export::{Cell, Column, View};
use crate::reading::key;
use crate::store::{Area, Reader, StoredTable};
use crate::{Result, Table, ViewOptions};

const GAP: usize = 2;
/// When the output is no terminal.
const USUAL_WIDTH: usize = 120;
/// The widths that text is cut to, one after another, until the table fits.
const TEXT_WIDTHS: [usize; 4] = [usize::MAX, 60, 40, 24];

/// Previews a store's table, with its units.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  sicanon show store
  sicanon show store --profile icao --alternative-units
  sicanon show store --column Temp --unit Temp=degF -n 20
  sicanon show store --table consensus
  sicanon show store --rejects")]
pub(super) struct Args {
    /// The store's folder
    store: PathBuf,
    /// How many rows to show
    #[arg(short = 'n', long, value_name = "N", default_value_t = 10)]
    rows: u64,
    /// The longest line [default: the terminal's width]
    #[arg(long, value_name = "N")]
    width: Option<usize>,
    /// Print the columns and rows as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    view: ViewOptions,
}

impl Args {
    pub(super) fn run(self) -> Result<Verdict> {
        let Table { view, snapshot } = crate::read(&self.store, &self.view)?;
        if self.json {
            output::json(&as_json(&view, self.rows)?)?;
        } else {
            output::result(&self.preview(&view, snapshot.store())?)?;
        }
        view.notices().for_each(|notice| output::notice(&notice));
        Ok(Verdict::Done)
    }

    fn preview(&self, view: &View, store: &Reader) -> Result<String> {
        let width = self.width.or_else(terminal_width).unwrap_or(USUAL_WIDTH);
        let mut strips: Vec<Strip> = view.columns().map(|column| Strip::headed(column, view)).collect();
        for rows in view.first_rows(self.rows) {
            let rows = rows?;
            for (strip, cells) in strips.iter_mut().zip(view.cells(&rows)?) {
                for row in 0..rows.count {
                    let text = cells.get(row)?.into_text();
                    strip.cells.push(printable(&cells.in_notation(row).unwrap_or(text)));
                }
            }
        }
        let widths = fit(&strips, width);
        let (total, hidden) = (view.table().rows(), &strips[widths.len()..]);
        let mut remarks = vec![match (total, self.view.area()) {
            (0, Area::Rejects) => "no cell was rejected".to_owned(),
            _ if self.rows < total => format!("{} of {total} rows", self.rows),
            _ => counted(total, "row"),
        }];
        if !hidden.is_empty() {
            let names: Vec<&str> = hidden.iter().map(|strip| strip.head[0].as_str()).collect();
            remarks.push(format!(
                "{} (--column): {}",
                counted(names.len() as u64, "more column"),
                names.join(", ")
            ));
        }
        if self.view.area() == Area::Data {
            remarks.extend(other_tables(store));
        }
        let remarks: Vec<String> = remarks.iter().map(|remark| output::clip(remark, width)).collect();
        Ok(lay_out(&strips, &widths) + &remarks.join("\n"))
    }
}

fn terminal_width() -> Option<usize> {
    let stated = std::env::var("COLUMNS").ok().and_then(|text| text.parse().ok()).filter(|&width| width > 0);
    stated.or_else(|| terminal_size::terminal_size_of(std::io::stdout()).map(|(width, _)| width.0.into()))
}

fn other_tables(store: &Reader) -> impl Iterator<Item = String> {
    let rejected: u64 =
        store.state().files().filter(|file| file.area == Area::Rejects).map(|file| file.rows).sum();
    let rejects = (rejected > 0).then(|| format!("{} (--rejects)", counted(rejected, "rejected cell")));
    let names = StoredTable::aggregates(store);
    let aggregates = (!names.is_empty())
        .then(|| format!("{} (--table): {}", counted(names.len() as u64, "more table"), names.join(", ")));
    rejects.into_iter().chain(aggregates)
}

fn printable(text: &str) -> String {
    text.chars()
        .map(|c| if c.is_control() { c.escape_default().to_string() } else { c.to_string() })
        .collect()
}

/// One column of the preview.
struct Strip {
    /// Its name, its unit and a remark.
    head: [String; 3],
    cells: Vec<String>,
    is_numeric: bool,
}

impl Strip {
    fn headed(column: &Column, view: &View) -> Self {
        let unit = column.unit.as_ref().map(|unit| unit.target.text.as_str()).or(column.foreign_unit());
        let remark =
            column.distinction(view.registry()).or(column.metadata(key::UNCONVERTED).map(|_| "unconverted"));
        let head = [Some(column.name()), unit, remark].map(|text| printable(text.unwrap_or_default()));
        Self { head, cells: Vec::new(), is_numeric: column.field.data_type().is_numeric() }
    }

    /// Numbers and units are never cut, since a part of one is another.
    fn width(&self, text_width: usize) -> usize {
        let whole = self.head[1..].iter().chain(self.cells.iter().filter(|_| self.is_numeric));
        let cut = self.cells.iter().chain(&self.head[..1]).map(|text| text.width().min(text_width));
        whole.map(|text| text.width()).chain(cut).max().unwrap_or(0)
    }
}

/// The widths of as many columns as fit, and of the first in any case.
fn fit(strips: &[Strip], width: usize) -> Vec<usize> {
    let mut widths = Vec::new();
    for text_width in TEXT_WIDTHS {
        let mut used = 0;
        let fits = |&(place, own): &(usize, usize)| {
            used += own + GAP;
            used - GAP <= width || (place == 0 && text_width <= TEXT_WIDTHS[TEXT_WIDTHS.len() - 1])
        };
        let all = strips.iter().map(|strip| strip.width(text_width.min(width))).enumerate();
        widths = all.take_while(fits).map(|(_, own)| own).collect();
        if widths.len() == strips.len() {
            break;
        }
    }
    widths
}

fn lay_out(strips: &[Strip], widths: &[usize]) -> String {
    let line = |text: &dyn Fn(&Strip, usize) -> String| {
        let cells = strips.iter().zip(widths).map(|(strip, &width)| {
            let text = output::clip(&text(strip, width), width);
            let padding = " ".repeat(width.saturating_sub(text.width()));
            if strip.is_numeric { padding + &text } else { text + &padding }
        });
        cells.collect::<Vec<_>>().join(&" ".repeat(GAP)).trim_end().to_owned() + "\n"
    };
    let head = (0..3).map(|part| line(&|strip, _| strip.head[part].clone()));
    let head = head.chain([line(&|_, width| "─".repeat(width))]).filter(|line| line != "\n");
    let rows = 0..strips.first().map_or(0, |strip| strip.cells.len());
    head.chain(rows.map(|row| line(&|strip, _| strip.cells[row].clone()))).collect()
}

fn as_json(view: &View, limit: u64) -> Result<Value> {
    let mut records = Vec::new();
    for rows in view.first_rows(limit) {
        let rows = rows?;
        let columns = view.cells(&rows)?;
        for row in 0..rows.count {
            let members =
                columns.iter().map(|cells| Ok((cells.column.name().to_owned(), json_of(cells.get(row)?))));
            records.push(members.collect::<Result<Map<_, _>>>()?);
        }
    }
    let describe = |column: &Column| {
        let mut facts = Map::new();
        facts.insert("name".into(), column.name().into());
        facts.insert("type".into(), column.data_type().to_string().into());
        let unit = column.unit.as_ref().map(|unit| unit.target.text.clone());
        facts.extend(column.shown_metadata(unit).into_iter().map(|(key, text)| (key, text.into())));
        facts
    };
    Ok(json!({
        "head": view.table().head(),
        "profile": view.profile(),
        "total_rows": view.table().rows(),
        "columns": view.columns().map(describe).collect::<Vec<_>>(),
        "rows": records,
    }))
}

/// What JSON has no number for is text.
fn json_of(cell: Cell) -> Value {
    match cell {
        Cell::Null => Value::Null,
        Cell::Float(number) if number.is_finite() => number.into(),
        Cell::Rounded(decimal) => decimal.to_f64().into(),
        Cell::Exact(digits) => digits.parse::<i64>().map_or(digits.into(), Value::from),
        Cell::Truth(truth) => truth.into(),
        other => other.into_text().into(),
    }
}
