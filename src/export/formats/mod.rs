//! The file formats. Each names the ledger head that it came from, keeps users' text inert, and gives
//! the same bytes for the same view.

mod csv;
mod ecsv;
mod headers;
mod latex;
mod markdown;
mod parquet;
mod printed;
mod spelling;
mod tex;
mod xlsx;

pub(crate) use self::csv::{csv_headers, csv_text, write_csv};
pub(crate) use self::ecsv::write_ecsv;
pub(crate) use self::latex::write_latex;
pub(crate) use self::markdown::write_markdown;
pub(crate) use self::parquet::{shown_batch, write_parquet};
pub(crate) use self::printed::Paper;
pub(super) use self::printed::first_rows;
pub(super) use self::spelling::{Reader, unreadable};
pub(super) use self::tex::raised;
pub(crate) use self::xlsx::write_xlsx;
use super::View;

const HEAD_KEY: &str = "sicanon_ledger_head";

/// One line that says where an export came from.
fn provenance(view: &View) -> String {
    format!("Exported by sicanon {} from ledger head {}", env!("CARGO_PKG_VERSION"), view.table().head())
}
