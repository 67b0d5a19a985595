//! What an auditor asks of a store: do its numbers follow from the inputs, and where does this one come from?
//! Answers execute the ledger's record of how each file was read, and change nothing.

mod compare;
mod execution;
mod explain;
mod format1;
mod rebuild;
mod recorded;
mod replay;
#[cfg(test)]
mod tests;
mod winners;

pub(crate) use self::execution::gathered_inputs;
pub use self::explain::{
    BudgetShare, CellOrigin, ExplainOptions, Explanation, Factors, FormulaBudget, SourceCell, TableStep,
    TableTrail,
};
pub(crate) use self::explain::{Cells, ShownCell, budget_of, explain};
pub(crate) use self::rebuild::Past;
pub(crate) use self::recorded::{by_replayed_run, sources_read};
pub(crate) use self::replay::verify_store;
