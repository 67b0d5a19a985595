//! What `normalize` and a written pipeline differ in. All else is one path.

use arrow_array::ArrayRef;
use arrow_schema::SchemaRef;

use super::Reject;
use crate::plan::{Plan, Settings};
use crate::read::Layout;
use crate::store::Event;
use crate::{Digest, Result};

/// How one source becomes rows of the table.
pub(crate) trait Recipe: Sync {
    fn settings(&self) -> &Settings;

    /// Stands for all that decides the result, besides the source's bytes and the registry.
    fn digest(&self) -> Result<Digest>;

    /// Changes the plan that was inferred from the settings. It is called again whenever more of the
    /// source is known, so a fault that later rows could mend belongs in [`Plan::doubts`] or in [`Recipe::accept`].
    fn revise(&self, _layout: &Layout, plan: Plan) -> Result<Plan> {
        Ok(plan)
    }

    /// Judges the plan that the whole source bore out.
    fn accept(&self, _plan: &Plan) -> Result<()> {
        Ok(())
    }

    /// What becomes of the plan's outputs. `None` writes them as they are.
    fn shaper(&self, _source: &str, _plan: &Plan) -> Result<Option<Box<dyn Shaper + '_>>> {
        Ok(None)
    }
}

/// Makes the table's columns from converted ones, a piece at a time, on any thread and in any order.
pub(crate) trait Shaper: Send + Sync {
    fn schema(&self) -> SchemaRef;

    /// `columns` are the plan's outputs, and `first_row` is how many rows of the source precede them.
    fn shape(&self, first_row: u64, rows: usize, columns: Vec<ArrayRef>) -> Result<Shaped>;

    /// What there is to record, once the source's last piece is shaped and its plan confirmed.
    fn finish(self: Box<Self>) -> Result<Vec<Event>>;
}

pub(crate) struct Shaped {
    pub columns: Vec<ArrayRef>,
    /// Outputs of the plan that have no place in the table. The engine gives each the text of its cell, if it has one.
    pub misfits: Vec<Reject>,
    pub rejects: Vec<Reject>,
}

/// `normalize`: the inferred plan, unchanged.
impl Recipe for Settings {
    fn settings(&self) -> &Settings {
        self
    }

    fn digest(&self) -> Result<Digest> {
        Ok(Digest::of(self.to_json()?.to_string().as_bytes()))
    }
}
