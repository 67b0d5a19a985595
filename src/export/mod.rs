//! A store's tables as other people and programs want them. Nothing here changes a store.
//!
//! A [`StoredTable`] gives the rows, a [`View`] converts them as the user's [`Wishes`] and a [`Profile`]
//! ask, and each of the `formats` writes a view.

mod cells;
mod change;
mod choice;
mod column;
mod decimal;
pub(crate) mod delta;
mod destination;
mod diff;
mod display_plan;
mod formats;
mod handed;
mod lineage;
mod notation;
pub(crate) mod plot;
mod profile;
mod protected;
pub(crate) mod report;
mod shown;
mod single;
mod view;

pub(crate) use self::cells::Cell;
pub(crate) use self::choice::{pipeline_folder, registry_of};
pub(crate) use self::column::Column;
pub(crate) use self::destination::{Destination, no_such_rows, unwritten};
pub(crate) use self::diff::compare;
pub use self::diff::{CellDifference, ColumnDifference, Difference, TableDifference};
pub(crate) use self::display_plan::Wishes;
pub(crate) use self::formats::{
    Paper, csv_text, shown_batch, write_csv, write_ecsv, write_latex, write_markdown, write_parquet,
    write_xlsx,
};
pub(crate) use self::handed::Handed;
pub use self::lineage::Moment;
pub(crate) use self::lineage::openlineage;
pub(crate) use self::profile::Profile;
pub(crate) use self::single::{Displayed, Profiled};
pub(crate) use self::view::View;
