//! What a file says, the settings and the registry become a checked, serializable plan.

pub(crate) mod pipeline;
