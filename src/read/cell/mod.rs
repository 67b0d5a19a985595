//! The grammar of a cell: numbers, dates and missing codes as people write them.
