//! The one way in. The library's users, the command line, Python and Spark all start their work here.

mod deliveries;
mod diff;
mod explain;
mod export;
#[cfg(feature = "polars")]
pub(crate) mod frame;
mod inspect;
mod log;
mod normalized;
mod normalizer;
mod pipeline;
mod plot;
#[cfg(feature = "polars")]
mod polars_bridge;
mod report;
mod session;
mod setters;
mod status;
mod stream;
mod table;
mod units;
mod upkeep;
mod verify;

pub use self::diff::diff;
pub use self::explain::explain;
pub use self::export::export;
pub use self::inspect::Inspection;
pub(crate) use self::log::chosen_runs;
pub use self::log::{log, openlineage};
pub use self::normalized::Normalized;
pub use self::normalizer::Normalizer;
pub use self::pipeline::PipelineRun;
pub use self::plot::{Figure, plot};
pub(crate) use self::report::report_in_terms;
pub use self::report::{Report, report};
pub(crate) use self::session::{Session, frame_input};
pub(crate) use self::status::moment;
pub use self::status::{LastRun, SourceStanding, Status, status};
pub use self::stream::NormalizedStream;
pub use self::table::{Table, read};
pub use self::units::Units;
pub use self::upkeep::{Pruning, Upkeep};
pub(crate) use self::upkeep::{prune, withdraw};
pub use self::verify::{verify, verify_export};
pub use crate::cluster::{Cluster, perform};
pub(crate) use crate::cluster::{pack, unpack};
pub(crate) use crate::convert::rejects::schema as rejects_schema;
pub(crate) use crate::mapping::duration;
pub(crate) use crate::pipeline::json_schema;
pub(crate) use crate::plan::Plan;
pub(crate) use crate::run::{Forecast, Foreseen};
