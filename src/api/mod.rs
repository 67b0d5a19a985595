//! The one way in. The library's users, the command line, Python and Spark all start their work here.

#[cfg(feature = "polars")]
pub(crate) mod frame;
mod inspect;
mod normalized;
mod normalizer;
mod pipeline;
#[cfg(feature = "polars")]
mod polars_bridge;
mod session;
mod status;
mod stream;
mod upkeep;
mod verify;

pub(crate) use self::inspect::Inspection;
pub use self::normalized::Normalized;
pub use self::normalizer::Normalizer;
pub use self::pipeline::PipelineRun;
pub(crate) use self::session::{Session, frame_input};
pub(crate) use self::status::{SourceStanding, Status, status};
pub use self::stream::NormalizedStream;
pub(crate) use self::upkeep::{prune, withdraw};
pub use self::verify::verify;
pub(crate) use self::verify::verify_and;
pub use crate::cluster::{Cluster, perform};
pub(crate) use crate::cluster::{pack, unpack};
pub(crate) use crate::convert::rejects::schema as rejects_schema;
pub(crate) use crate::mapping::duration;
pub(crate) use crate::pipeline::{extensions, json_schema};
pub(crate) use crate::plan::Plan;
pub(crate) use crate::run::{Forecast, Foreseen};
