//! One cell, traced to its source.

use std::path::Path;

use crate::Result;
use crate::audit::{self, ExplainOptions, Explanation};
use crate::store::{Area, Reader};

/// Explains one cell of a table in `store`. Rows count from 1.
///
/// Fails if there is no such cell, or if a file that is needed differs from the ledger's record. An input
/// that is gone or has changed is no failure: [`Explanation::notes`] says so.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let (log, store) = (folder.path().join("log.csv"), folder.path().join("store"));
/// # std::fs::write(&log, "depth [ft]\n10\n")?;
/// # sicanon::Normalizer::new().files([log], &store)?;
/// let explanation = sicanon::explain(&store, "depth", 1, &Default::default())?;
/// assert!(explanation.to_string().contains("0.3048"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn explain(store: &Path, column: &str, row: u64, options: &ExplainOptions) -> Result<Explanation> {
    let mut explanation = audit::explain(store, column, row, options)?;
    if options.display != Default::default() {
        let view = options
            .display
            .view(&Reader::open(store)?, &options.aggregate.clone().map_or(Area::Data, Area::Aggregate))?;
        let inputs = explanation.formula.iter().flat_map(|it| &it.inputs).map(|input| &*input.column);
        explanation.shown = view.shown_cells(
            explanation.row,
            &Vec::from_iter([&*explanation.column].into_iter().chain(inputs)),
        )?;
    }
    Ok(explanation)
}
