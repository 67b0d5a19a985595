//! The flags that every command shares for reading units.
