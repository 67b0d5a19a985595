//! The editions of the arithmetic. A run records its own, and is replayed by it.

use serde::{Deserialize, Serialize};

/// Goes up when the same record would give another result.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct Rules(pub u32);

impl Rules {
    pub(crate) const CURRENT: Self = Self(2);

    /// Under the first, formulas knew no kinds, and numbers at the edges of a double's range went unwatched.
    pub(crate) fn are_first(self) -> bool {
        self.0 <= 1
    }
}

impl Default for Rules {
    fn default() -> Self {
        Self::CURRENT
    }
}
