//! What a file's first rows say of how it fits a written pipeline.

use serde::{Deserialize, Serialize};

use super::engine::Engine;
use super::file::File;
use crate::Result;
use crate::convert::Pieces;
use crate::plan::DateEvidence;
use crate::reading::Supply;
use crate::yaml::Problems;

/// What is kept of the plan that a file's first rows give.
#[derive(Serialize, Deserialize)]
pub(crate) struct Preview {
    pub(super) supply: Supply,
    pub(super) problems: Problems,
    pub(super) dates: DateEvidence,
}

impl Engine<'_> {
    pub(crate) fn preview(&self, file: &File) -> Result<Preview> {
        self.watcher.may_go_on()?;
        let table = self.open(file)?;
        let plan =
            self.first_plan(&self.planner(file, table.layout())?, &*table, &mut Pieces::of(&*table)?)?;
        Ok(Preview {
            supply: self.supply(file, &plan, table.layout())?,
            problems: plan.problems,
            dates: plan.dates,
        })
    }
}
