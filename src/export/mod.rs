//! A store's tables as other people and programs want them. Nothing here changes a store.
//!
//! A [`StoredTable`] gives the rows, a [`View`] converts them as the user's [`Wishes`] and a [`Profile`]
//! ask, and each of the `formats` writes a view.

pub(crate) mod bundle;
mod cells;
mod change;
mod column;
mod decimal;
mod destination;
mod formats;
mod notation;
mod profile;
pub(crate) mod report;
mod single;
mod stored;
mod view;
mod wishes;

pub(crate) use cells::Cell;
pub(crate) use column::Column;
pub(crate) use destination::Destination;
pub(crate) use formats::{write_csv, write_ecsv, write_latex, write_parquet, write_xlsx};
pub(crate) use profile::Profile;
pub(crate) use single::{Displayed, Profiled};
pub(crate) use stored::StoredTable;
pub(crate) use view::View;
pub(crate) use wishes::Wishes;
