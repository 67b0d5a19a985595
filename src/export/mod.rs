//! A store's tables as other people and programs want them. Nothing here changes a store.

mod stored;

pub(crate) use stored::StoredTable;
