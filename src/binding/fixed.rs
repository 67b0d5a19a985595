//! One plan for all the batches of a frame that is spread over a cluster.

use arrow_array::RecordBatch;
use arrow_schema::SchemaRef;

use super::request::Request;
use super::runs::FRAME;
use super::{Control, Rows};
use crate::Result;
use crate::engine::distributed::{pack, unpack};
use crate::engine::{self, Engine, InMemory, Recipe, Unwatched, Watcher, Workers, rejects};
use crate::normalizer::Fixed;
use crate::read::columnar::Frame;
use crate::units::{Extension, Registry};

pub struct FixedPlan {
    recipe: Fixed,
    registry: Registry,
}

impl FixedPlan {
    /// Plans from a sample. Gives the plan for [`FixedPlan::unpack`], and the sample as it is converted.
    pub fn pack(
        schema: SchemaRef,
        sample: Vec<RecordBatch>,
        request: &str,
        control: &Control,
    ) -> Result<(Vec<u8>, Rows)> {
        let (settings, registry) = Request::parse(request)?.resolve()?;
        let InMemory { schema, batches, report, .. } = convert(schema, sample, &settings, &registry)?;
        engine::refuse_unknown_names(std::slice::from_ref(&report))?;
        report.notices().iter().for_each(|notice| control.notice(notice));
        Ok((
            pack(&(Fixed { settings, plan: report.plan }, registry.extensions()))?,
            Rows::in_memory(schema, batches),
        ))
    }

    pub fn unpack(packed: &[u8]) -> Result<Self> {
        let (recipe, extensions): (Fixed, Vec<Extension>) = unpack(packed)?;
        Ok(Self { recipe, registry: Registry::load(&extensions)? })
    }

    /// The rows in SI, and the rejected cells.
    pub fn apply(&self, schema: SchemaRef, batches: Vec<RecordBatch>) -> Result<(Rows, Rows)> {
        let InMemory { schema, batches, rejects, .. } =
            convert(schema, batches, &self.recipe, &self.registry)?;
        Ok((Rows::in_memory(schema, batches), Rows::in_memory(rejects::schema(), rejects)))
    }
}

/// On the caller's thread, since the cluster has shared out the cores.
fn convert(
    schema: SchemaRef,
    batches: Vec<RecordBatch>,
    recipe: &dyn Recipe,
    registry: &Registry,
) -> Result<InMemory> {
    let workers = Workers::new(Some(std::num::NonZeroUsize::MIN))?;
    Engine::new(registry, &workers, &Unwatched).in_memory(
        Box::new(Frame::new(schema, batches)?),
        FRAME,
        recipe,
    )
}
