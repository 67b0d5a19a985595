//! A store's tables as other people and programs want them. Nothing here changes a store.
//!
//! A [`StoredTable`] gives the rows, a [`View`] converts them as the user's [`Wishes`] and a [`Profile`]
//! ask, and each of the `formats` writes a view.

mod cells;
mod change;
mod column;
mod decimal;
mod destination;
mod display_plan;
mod formats;
mod handed;
mod lineage;
mod notation;
mod profile;
mod protected;
pub(crate) mod report;
mod shown;
mod single;
mod view;

pub(crate) use self::cells::Cell;
pub(crate) use self::column::Column;
pub(crate) use self::destination::{Destination, unwritten};
pub(crate) use self::display_plan::Wishes;
pub(crate) use self::formats::{csv_text, write_csv, write_ecsv, write_latex, write_parquet, write_xlsx};
pub(crate) use self::handed::Handed;
pub(crate) use self::lineage::{Moment, openlineage};
pub(crate) use self::profile::Profile;
pub(crate) use self::single::{Displayed, Profiled};
pub(crate) use self::view::View;
